//! Programs that between them use all of the library of quadray 0.1.0.

mod building;
mod probing;
mod rendering;

use quadray::{Backend, Renderer, RendererOptions, Scene};

fn input(name: &str) -> String {
    format!("{}/tests/released/0.1.0/inputs/{name}", env!("CARGO_MANIFEST_DIR"))
}

fn on(backend: Backend, scene: &Scene) -> Renderer {
    let mut options = RendererOptions::default();
    options.backend = backend;
    Renderer::new(scene, &options).unwrap()
}
