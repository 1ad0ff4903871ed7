//! What is written to a device, and renders on one with tighter limits than the adapter has.

use super::*;
use crate::gpu::{self, Fetch};
use crate::{Mesh, SceneBuilder, Show, Transform};

fn limited(scene: &Scene, limits: wgpu::Limits) -> Renderer {
    let gpu = Gpu::open_with_limits(&gpu::choose_adapter(gpu::adapters(), None).unwrap(), limits).unwrap();
    Renderer::on_device(scene, Some(gpu), &RendererOptions { fetch: Fetch::Buffer, ..Default::default() })
}

#[test]
fn an_8k_picture_renders_within_default_limits() {
    let scene = Scene::from_toml(
        "camera = { eye = [0, 0, 5], look_at = [0, 0, 0], up = [0, 1, 0], ortho = 4320 }
         object = [{ type = 'disk', center = [900, -100, 0], radius = 2000 }]",
    );
    let options = RenderOptions { size: Some([7680, 4320]), show: Show::Id, ..Default::default() };
    let picture = limited(&scene.unwrap(), wgpu::Limits::default()).render(&options).unwrap();
    for (pixel, index) in picture.pixels().iter().zip(0..) {
        let radius = (f64::from(index % 7680) - 4739.5).hypot(f64::from(index / 7680) - 2259.5);
        assert!((pixel[0] == 0.0) == (radius < 2000.0) || (radius - 2000.0).abs() < 0.01, "pixel {index}");
    }
}

#[test]
fn a_scene_is_split_over_bindings_until_there_are_none_left() {
    // With its share of the nodes, a sphere takes 70 to 112 bytes.
    let row = |count: u32| {
        let sphere = |i| format!("[[object]]\ntype = 'sphere'\nradius = 0.4\ncenter = [{i}, 0, 0]\n");
        Scene::from_toml(&(0..count).map(sphere).collect::<String>()).unwrap()
    };
    let limits = wgpu::Limits { max_storage_buffer_binding_size: 1 << 18, ..Default::default() };
    let options = RenderOptions {
        size: Some([9001, 1]),
        eye: Some([4500.0, -5.0, 0.0]),
        look_at: Some([4500.0, 0.0, 0.0]),
        ortho: Some(1.0),
        region: Some(crate::Region { x: 7000, y: 0, width: 2001, height: 1 }),
        show: Show::Id,
        ..Default::default()
    };
    for x in [0, 2000, 4000, 6000, 7000] {
        let region = options.region.map(|region| crate::Region { x, ..region });
        let picture =
            limited(&row(9001), limits.clone()).render(&RenderOptions { region, ..options.clone() }).unwrap();
        assert!(picture.pixels().iter().zip(x..).all(|(pixel, id)| pixel[0] == id as f32));
    }

    let mut too_large = limited(&row(20_000), limits);
    let error = too_large.render(&options).unwrap_err();
    assert!(matches!(&error, Error::Device(message) if message.ends_with("has room for 1.0 MiB")), "{error}");
    too_large.tracer.may_fall_back = true;
    assert_eq!(too_large.render(&options).unwrap().pixel(0, 0)[0], 7000.0);
    assert!(too_large.adapter().is_none() && too_large.take_notes()[0].ends_with("tracing on the CPU"));
}

#[test]
fn a_close_up_that_f32_cannot_draw_goes_to_the_cpu_or_gets_a_note() {
    let text = "<geometry><surface id='1' type='sphere' coeffs='0 0 0 100'/><cell id='1' material='1' region='-1'/></geometry>";
    let scene =
        crate::formats::Format::OpenMc.read(&crate::formats::Source::new("ball", text), None).unwrap();
    let rim = |height: f64| RenderOptions {
        size: Some([8, 1]),
        eye: Some([100.0, 0.0, 200.0]),
        look_at: Some([100.0, 0.0, 0.0]),
        up: Some([0.0, 1.0, 0.0]),
        ortho: Some(height),
        show: Show::Id,
        ..Default::default()
    };
    let mut renderer = limited(&scene, wgpu::Limits::default());
    renderer.render(&rim(1.0)).unwrap();
    assert!(renderer.take_notes().is_empty());
    renderer.render(&rim(1e-7)).unwrap();
    assert!(renderer.take_notes()[0].contains("closer than"));
    renderer.tracer.may_fall_back = true;
    let ids: Vec<f32> = renderer.render(&rim(1e-7)).unwrap().pixels().iter().map(|pixel| pixel[0]).collect();
    assert!(ids == [0.0, 0.0, 0.0, 0.0, -1.0, -1.0, -1.0, -1.0] && renderer.adapter().is_some());
}

#[test]
fn the_camera_uploads_nothing_and_an_object_only_the_top_level() {
    let vertices: Vec<[f64; 3]> =
        (0..5002).map(|at| [f64::from(at) / 5000.0, f64::from(at % 2), 0.0]).collect();
    let mesh = Mesh::new(&vertices, &Vec::from_iter((0..5000).map(|at| [at, at + 1, at + 2]))).unwrap();
    let with_height = |height: f64| {
        let mut builder = SceneBuilder::new();
        builder.plane([0.0, 0.0, -1.0], [0.0, 0.0, 1.0]).mesh(&mesh).sphere([2.0, 0.0, 0.0], 0.5);
        builder.transform(Transform::new([1.0; 3], [0.0; 3], [0.0, 0.0, height])).mesh(&mesh);
        builder.build().unwrap()
    };
    let mut renderer = limited(&with_height(1.0), wgpu::Limits::default());
    let depth_from = |renderer: &mut Renderer, eye: [f64; 3]| {
        let view = RenderOptions {
            size: Some([9, 9]),
            eye: Some(eye),
            look_at: Some([0.5; 3]),
            up: Some([0.0, 1.0, 0.0]),
            show: Show::Depth,
            ..Default::default()
        };
        (
            renderer.render(&view).unwrap().pixel(4, 4)[0],
            renderer.tracer.gpu.as_ref().unwrap().written().unwrap(),
        )
    };
    let (depth, first) = depth_from(&mut renderer, [0.5, 0.5, 5.0]);
    assert!((depth - 4.0).abs() < 1e-5 && first.1 > 25_000);
    for eye in [[4.0, 0.0, 2.0], [-3.0, 2.0, 1.0], [90.0, 40.0, 70.0]] {
        assert_eq!(depth_from(&mut renderer, eye).1, first);
    }
    renderer.set_scene(&with_height(2.0));
    let (depth, moved) = depth_from(&mut renderer, [0.5, 0.5, 5.0]);
    assert!((depth - 3.0).abs() < 1e-5 && moved.0 == first.0 && moved.1 - first.1 < 100, "{moved:?}");
}

#[test]
fn a_transparent_turntable_compiles_one_kernel_and_all_the_modes_of_first_hits_one_more() {
    let mut renderer = limited(&Scene::gallery("glass").unwrap(), wgpu::Limits::default());
    for (shows, kernels) in
        [(&[Show::Shaded][..], 1), (&[Show::Depth, Show::Normal, Show::Id, Show::Shaded], 2)]
    {
        for (&show, turn) in shows.iter().flat_map(|show| [0.0, 0.3, 0.7].map(|turn| (show, Some(turn)))) {
            let (size, samples) = (Some([16, 9]), Some(2));
            renderer
                .render(&RenderOptions { size, samples, show, turn, transparent: true, ..Default::default() })
                .unwrap();
        }
        assert_eq!(renderer.tracer.gpu.as_ref().unwrap().kernel_count(), kernels);
    }
}

fn ball_on_device() -> Renderer {
    limited(&Scene::from_toml("object = [{ type = 'sphere', radius = 1 }]").unwrap(), wgpu::Limits::default())
}

#[test]
fn meshes_of_like_size_share_one_kernel() {
    let strip = |faces: u32| {
        let vertices =
            Vec::from_iter((0..faces + 2).map(|at| [f64::from(at).powi(2), f64::from(at % 2), 0.0]));
        let mesh = Mesh::new(&vertices, &Vec::from_iter((0..faces).map(|at| [at, at + 1, at + 2]))).unwrap();
        let mut builder = SceneBuilder::new();
        builder.mesh(&mesh);
        builder.build().unwrap()
    };
    let sources = [300, 2000, 9000].map(|faces| {
        let scene = strip(faces);
        let job = Job::new(&scene, &Default::default()).unwrap();
        limited(&scene, wgpu::Limits::default()).tracer.kernel_source(&job).unwrap().unwrap()
    });
    assert!(sources[0] == sources[1] && sources[1] == sources[2]);
}

#[test]
fn a_batch_of_rays_goes_on_at_the_pace_of_the_last() {
    let mut renderer = ball_on_device();
    let rays = vec![Ray { origin: [0.0, 0.0, 3.0], direction: [0.0, 0.0, -1.0] }; 4096];
    let mut waits = Vec::new();
    for _ in 0..12 {
        assert!(renderer.cast(&rays).unwrap().iter().all(|hit| (hit.unwrap().t - 2.0).abs() < 1e-5));
        waits.push(renderer.tracer.gpu.as_ref().unwrap().scheduler.waits);
    }
    // Starting anew, each batch would take two tiles.
    assert!(waits[11] - waits[0] <= 14, "{waits:?}");
}

#[test]
fn polling_alone_draws_a_picture_and_never_waits() {
    let mut renderer = ball_on_device();
    let options = RenderOptions { size: Some([100, 60]), samples: Some(6), ..Default::default() };
    let job = Job::new(renderer.tracer.scene(), &options).unwrap();
    let mut film = crate::render::Film::blank(&job).unwrap();
    let waits = renderer.tracer.try_gpu("pixels", |tracer, oracle| {
        let scene = tracer.upload(oracle, gpu::Focus::of(oracle, &job.view), 0.0)?;
        let mut work = gpu::FilmWork::new(tracer.kernel(oracle, &scene, &job)?, oracle, &job, &mut film);
        while tracer.scheduler.poll(&mut work)?.is_pending() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        Ok((tracer.scheduler.waits, work.repair.pixels))
    });
    assert!(waits.unwrap() == Some(0) && renderer.take_notes().is_empty());
    assert!(
        Picture::developed(&job, film, &[Show::Shaded]).unwrap()[0] == renderer.render(&options).unwrap()
    );
}

#[test]
fn a_draft_that_is_like_the_last_is_one_submission() {
    let mut renderer = ball_on_device();
    let draw_drafts = |tracer: &mut gpu::GpuTracer, oracle: crate::render::Oracle<'_>| {
        let mut scheduler = gpu::Scheduler::new(&tracer.gpu, gpu::Patience::DRAFT);
        let converter = Converter::new(&tracer.gpu);
        let mut steps = Vec::new();
        for frame in 0..30 {
            let turn = Some(0.01 * f64::from(frame));
            let job =
                Job::new(oracle.scene, &RenderOptions { size: Some([96, 64]), turn, ..Default::default() })?;
            let scene = tracer.upload(oracle, gpu::Focus::of(oracle, &job.view), 0.0)?;
            let kernel = tracer.kernel(oracle, &scene, &job)?;
            scheduler.begin(gpu::Load::probed(&kernel, &job, oracle.probe(&job).tests.total()));
            let screen = gpu::Screen::Device(gpu::DeviceScreen::new(&tracer.gpu, &converter, &job));
            let mut work = gpu::ScreenWork::new(kernel, oracle, &job, screen, true);
            steps.push(0);
            while work.shown.passes < 1.0 {
                scheduler.step(&mut work)?;
                steps[frame as usize] += 1;
            }
        }
        Ok((steps, gpu::Undone::default()))
    };
    let steps = renderer.tracer.try_gpu("pixels", draw_drafts).unwrap().unwrap();
    // The first draft has no pace to go by, and a stall of this machine may split a few more.
    assert!(steps[0] > 1 && steps.iter().filter(|&&count| count == 1).count() >= 15, "{steps:?}");
}
