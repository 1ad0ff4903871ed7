//! Two ways to check a picture in tests of your own: against arithmetic, and against a stored PNG.
//!
//! Both use the CPU, which every machine has. Put the functions under `#[test]`.

use std::error::Error;
use std::path::Path;

use quadray::{Backend, Picture, RenderOptions, Renderer, RendererOptions, Scene, Show};

fn render(show: Show) -> Result<Picture, quadray::Error> {
    let scene = Scene::from_toml(
        "camera = { eye = [0, -5, 0], look_at = [0, 0, 0] }
         object = [{ type = 'sphere', radius = 1 }]",
    )?;
    let mut tracer = RendererOptions::default();
    tracer.backend = Backend::Cpu;
    let mut options = RenderOptions::default();
    (options.size, options.show) = (Some([101, 101]), show);
    Renderer::new(&scene, &tracer)?.render(&options)
}

fn the_ball_is_four_away() -> Result<(), Box<dyn Error>> {
    let depth = render(Show::Depth)?;
    assert!((depth.pixel(50, 50)[0] - 4.0).abs() < 1e-6);
    assert_eq!(depth.pixel(0, 0)[0], 0.0, "a miss has no depth");
    Ok(())
}

/// The first run stores the picture. Look at it, and keep it with the test.
fn the_ball_looks_as_it_did(stored: &Path) -> Result<(), Box<dyn Error>> {
    let picture = render(Show::Shaded)?;
    if !stored.exists() {
        println!("Storing {}", stored.display());
        std::fs::write(stored, picture.to_png()?)?;
    }
    // Rounding differs between machines, by a step of colour or a pixel on an edge.
    let (expected, found) = (image::open(stored)?.into_rgb8(), picture.to_srgb8());
    let differs = |(a, b): &(&image::Rgb<u8>, &[u8; 3])| a.0.iter().zip(*b).any(|(a, b)| a.abs_diff(*b) > 1);
    assert_eq!(expected.dimensions(), (picture.width(), picture.height()));
    assert!(expected.pixels().zip(&found).filter(differs).count() <= found.len() / 1000);
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    the_ball_is_four_away()?;
    the_ball_looks_as_it_did(Path::new("ball.png"))?;
    println!("Both checks passed");
    Ok(())
}
