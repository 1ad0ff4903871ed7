//! Two ways to check a picture in tests of your own: against arithmetic, and against another picture.
//!
//! Put the functions under `#[test]`. `Picture::assert_golden` holds a picture to a stored PNG in one line.

use quadray::{Error, Picture, RenderOptions, Renderer, RendererOptions, Scene, Show};

fn render(object: &str, show: Show) -> Result<Picture, Error> {
    let scene = Scene::from_toml(&format!(
        "camera = {{ eye = [0, -5, 0], look_at = [0, 0, 0] }}\nobject = [{object}]"
    ))?;
    let mut options = RenderOptions::default();
    (options.size, options.show) = (Some([101, 101]), show);
    Renderer::new(&scene, &RendererOptions::default())?.render(&options)
}

const BALL: &str = "{ type = 'sphere', radius = 1 }";

fn the_ball_is_four_away() -> Result<(), Error> {
    let depth = render(BALL, Show::Depth)?;
    assert!((depth.pixel(50, 50)[0] - 4.0).abs() < 1e-5);
    assert_eq!(depth.pixel(0, 0)[0], 0.0, "a miss has no depth");
    Ok(())
}

fn the_ball_looks_like_its_equation() -> Result<(), Error> {
    let equation = render("{ type = 'quadric', equation = 'x^2 + y^2 + z^2 = 1' }", Show::Shaded)?;
    let comparison = render(BALL, Show::Shaded)?.compare(&equation);
    assert!(comparison.passes(), "the score is {}", comparison.score());
    Ok(())
}

fn main() -> Result<(), Error> {
    the_ball_is_four_away()?;
    the_ball_looks_like_its_equation()?;
    println!("Both checks passed");
    Ok(())
}
