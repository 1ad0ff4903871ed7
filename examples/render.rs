//! Loads a scene file, or else a built-in scene, and writes `picture.png`.
//!
//! ```text
//! cargo run --example render -- [SCENE]
//! ```

use quadray::{RenderOptions, Renderer, RendererOptions, Scene};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let scene = std::env::args_os().nth(1).map_or_else(|| Scene::gallery("solids"), Scene::load)?;
    scene.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

    let mut options = RenderOptions::default();
    options.size = Some([640, 360]);
    options.samples = Some(16);
    let picture = Renderer::new(&scene, &RendererOptions::default())?.render(&options)?;
    std::fs::write("picture.png", picture.to_png()?)?;
    println!("Wrote picture.png");
    Ok(())
}
