//! Renders pictures, reads their pixels and encodes them, on each back end and on a device of its own.

use quadray::{
    Backend, Error, Fetch, InsideTest, Region, RenderOptions, Renderer, RendererOptions, Scene, Show, wgpu,
};

use super::on;

/// A square in the top left quarter of the view, lit head on.
fn square() -> Scene {
    let text = "environment = { background = [0, 0, 1], ambient = 0 }
        light = [{ direction = [0, 0, -1] }]
        material.matte = { color = [0.6, 0.25, 0], highlight = 0 }
        object = [{ type = 'polygon', vertices = [[-9, 0, 0], [0, 0, 0], [0, 9, 0], [-9, 9, 0]], material = 'matte' }]";
    Scene::from_toml(text).unwrap()
}

fn from_above(show: Show) -> RenderOptions {
    let mut options = RenderOptions::default();
    (options.size, options.samples, options.depth, options.occlusion) =
        (Some([4, 2]), Some(1), Some(2), Some(false));
    (options.eye, options.look_at, options.up) =
        (Some([0.0, 0.0, 5.0]), Some([0.0; 3]), Some([0.0, 1.0, 0.0]));
    (options.ortho, options.show) = (Some(2.0), show);
    options
}

fn is_near(a: [f32; 3], b: [f32; 3]) -> bool {
    (0..3).all(|channel| (a[channel] - b[channel]).abs() < 1e-5)
}

#[test]
fn each_mode_gives_its_values_row_by_row_from_the_top_left() {
    let mut renderer = on(Backend::Cpu, &square());
    for (show, hit, miss) in [
        (Show::Shaded, [0.6, 0.25, 0.0], [0.0, 0.0, 1.0]),
        (Show::Normal, [0.0, 0.0, 1.0], [0.0; 3]),
        (Show::Depth, [5.0; 3], [0.0; 3]),
        (Show::Id, [0.0; 3], [-1.0; 3]),
    ] {
        let picture = renderer.render(&from_above(show)).unwrap();
        assert_eq!((picture.width(), picture.height(), picture.pixels().len()), (4, 2, 8));
        let expected = [hit, hit, miss, miss, miss, miss, miss, miss];
        assert!(picture.pixels().iter().zip(expected).all(|(&a, b)| is_near(a, b)), "{picture:?}");
        assert!(is_near(picture.pixel(1, 0), hit) && is_near(picture.pixel(0, 1), miss));
    }
    assert!(renderer.render(&from_above(Show::Cost)).unwrap().pixel(0, 0)[0] >= 1.0);
    assert!(renderer.adapter().is_none() && renderer.take_notes().is_empty());
}

#[test]
fn a_region_of_a_perspective_view_is_encoded() {
    let (mut renderer, mut options) = (on(Backend::Cpu, &square()), from_above(Show::Shaded));
    (options.ortho, options.fov) = (None, Some(30.0));
    options.region = Some(Region { x: 1, y: 0, width: 2, height: 1 });
    let picture = renderer.render(&options).unwrap();
    assert_eq!(picture.to_srgb8(), [[203, 137, 0], [0, 0, 255]]);
    let [png, exr] =
        [picture.to_png(), picture.to_exr()].map(|file| image::load_from_memory(&file.unwrap()).unwrap());
    assert_eq!(png.into_rgb8().as_raw(), picture.to_srgb8().as_flattened());
    assert_eq!(exr.into_rgb32f().as_raw(), picture.pixels().as_flattened());

    options.region = Some(Region { x: 3, y: 0, width: 2, height: 1 });
    assert!(matches!(renderer.render(&options), Err(Error::Input(_))));
}

#[test]
fn an_adapter_is_chosen_by_name_or_a_device_is_lent() {
    let mut options = RendererOptions::default();
    options.adapter = on(Backend::Gpu, &square()).adapter().map(str::to_uppercase);
    (options.inside_test, options.fetch) = (InsideTest::Angle, Fetch::Buffer);
    let (device, queue): (wgpu::Device, wgpu::Queue) = crate::support::open_device(wgpu::Limits::default());
    let lent = Renderer::with_device(&square(), &device, &queue, &options);
    for mut renderer in [Renderer::new(&square(), &options).unwrap(), lent] {
        let picture = renderer.render(&from_above(Show::Depth)).unwrap();
        assert!(is_near(picture.pixel(0, 0), [5.0; 3]) && renderer.adapter().is_some());
    }
    options.adapter = Some("no such adapter".into());
    assert!(matches!(Renderer::new(&square(), &options), Err(Error::Device(_))));
}
