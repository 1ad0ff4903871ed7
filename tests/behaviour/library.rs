//! Scenes built in code, and a device of the caller's own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use quadray::{Backend, Error, Material, Renderer, RendererOptions, SceneBuilder, Show, wgpu};

use crate::support::*;

#[test]
fn a_built_scene_is_the_one_that_its_file_gives() {
    let (mut builder, mut glass) = (SceneBuilder::new(), Material::default());
    (glass.color, glass.transmit) = ([0.9, 1.0, 0.8], 0.7);
    builder.light([3.0, -4.0, 5.0], [1.0; 3]).polygon(&[
        [-3.0, -3.0, 0.0],
        [3.0, -3.0, 0.0],
        [0.0, 3.0, 0.0],
    ]);
    builder
        .quadric("z = x^2 + y^2", [f64::NEG_INFINITY; 3], [9.0, 9.0, 1.0])
        .material(glass)
        .sphere([2.0, 0.0, 1.0], 0.8)
        .solid("(x + 2)^2 + y^2 < 0.5 & 0 < z < 1");
    let from_file = scene(
        "light = [{ position = [3, -4, 5] }]\nmaterial.glass = { color = [0.9, 1, 0.8], transmit = 0.7 }\nobject = [
        { type = 'polygon', vertices = [[-3, -3, 0], [3, -3, 0], [0, 3, 0]] }, { type = 'quadric', equation = 'z = x^2 + y^2', bounds = { max = [9, 9, 1] } },
        { type = 'sphere', center = [2, 0, 1], radius = 0.8, material = 'glass' }, { type = 'solid', region = '(x + 2)^2 + y^2 < 0.5 & 0 < z < 1', material = 'glass' }]",
    );
    let built = builder.build().unwrap();
    for show in [Show::Shaded, Show::Id] {
        assert!(
            render(&built, Backend::Cpu, &options([64, 64], show))
                == render(&from_file, Backend::Cpu, &options([64, 64], show))
        );
    }
}

#[test]
fn a_builder_keeps_its_first_mistake() {
    let mistake = |add: fn(&mut SceneBuilder) -> &mut SceneBuilder| {
        let mut builder = SceneBuilder::new();
        add(builder.sphere([0.0; 3], 1.0)).polygon(&[]);
        builder.build().unwrap_err().to_string()
    };
    assert!(
        mistake(|builder| builder.sphere([f64::NAN; 3], 1.0))
            .starts_with("object 1: the centre must be finite")
    );
    assert!(
        mistake(|builder| builder.sphere([0.0; 3], f64::NAN))
            .starts_with("object 1: a radius must be above 0")
    );
    assert!(mistake(|builder| builder.quadric("x^3 = 1", [0.0; 3], [1.0; 3])).contains("degree 3"));
    assert!(mistake(|builder| builder.light([0.0; 3], [-1.0; 3])).contains("a light's colour"));
    assert!(mistake(|builder| builder).starts_with("object 1: a polygon needs at least 3 vertices"));
    assert!(SceneBuilder::new().build().is_err());
}

#[test]
fn a_caller_s_device_traces_and_keeps_its_error_handler() {
    let open = |limits: wgpu::Limits| {
        let (device, queue) = open_device(limits);
        let heard = Arc::new(AtomicU32::new(0));
        let counter = Arc::clone(&heard);
        device.on_uncaptured_error(Arc::new(move |_| _ = counter.fetch_add(1, Ordering::Relaxed)));
        (device, queue, heard)
    };
    let (ball, view) = (
        scene("object = [{ type = 'sphere', radius = 1 }]"),
        along([0.0, 0.0, 5.0], [0.0, 0.0, -1.0], Show::Depth),
    );

    let (device, queue, heard) = open(wgpu::Limits::default());
    let mut renderer = Renderer::with_device(&ball, &device, &queue, &RendererOptions::default());
    assert!((draw(&mut renderer, &view).pixel(0, 0)[0] - 4.0).abs() < 1e-5 && renderer.adapter().is_some());
    assert!((renderer.cast(&[ray([0.0; 3], [1.0, 0.0, 0.0])]).unwrap()[0].unwrap().t - 1.0).abs() < 1e-5);
    _ = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 4,
        usage: wgpu::BufferUsages::empty(),
        mapped_at_creation: false,
    });
    assert_eq!(heard.load(Ordering::Relaxed), 1);

    // What goes wrong in our work comes back as an error, and never reaches their handler.
    let (device, queue, heard) =
        open(wgpu::Limits { max_storage_buffers_per_shader_stage: 1, ..wgpu::Limits::default() });
    assert!(matches!(
        Renderer::with_device(&ball, &device, &queue, &RendererOptions::default()).render(&view),
        Err(Error::Device(_))
    ));
    assert_eq!(heard.load(Ordering::Relaxed), 0);
}
