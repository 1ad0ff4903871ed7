use quadray::{RenderOptions, Renderer, RendererOptions, Scene};

#[test]
fn the_scene_keeps_its_look() -> Result<(), quadray::Error> {
    let scene = Scene::load("tests/golden/bowl.toml")?;
    let mut renderer = Renderer::new(&scene, &RendererOptions::default())?;
    let picture = renderer.render(&RenderOptions::default())?;
    picture.assert_golden("tests/golden/bowl.png");
    Ok(())
}
