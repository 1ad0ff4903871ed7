//! Watching long calls from another thread, and cancelling them.

use quadray::{Backend, CheckOptions, Error, Progress, RenderOptions, Renderer, RendererOptions, Show};

use super::device::Host;
use super::inspecting::faulty_model;
use crate::faults::{DROP, inject};
use crate::support::*;

const BALL: &str = "object = [{ type = 'sphere', radius = 1 }]";

/// Cancels `work` once it has begun. It must then stop with nearly all of it undone.
fn assert_stops(work: impl FnOnce(Progress) -> Result<(), Error> + Send) {
    let progress = Progress::new();
    let result = std::thread::scope(|scope| {
        let working = scope.spawn(|| work(progress.clone()));
        while progress.fraction() == 0.0 && !working.is_finished() {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        progress.cancel();
        working.join().unwrap()
    });
    assert!(matches!(result, Err(Error::Cancelled)), "{result:?}");
    assert!(progress.fraction() > 0.0 && progress.fraction() < 0.1, "{}", progress.fraction());
}

fn watched(samples: u32, side: u32, progress: Progress) -> RenderOptions {
    let mut options = options([side; 2], Show::Shaded);
    (options.samples, options.progress) = (Some(samples), Some(progress));
    options
}

#[test]
fn a_render_counts_up_to_1_and_stops_when_it_is_cancelled() {
    for backend in [Backend::Cpu, Backend::Gpu, Backend::Auto] {
        let mut tracer = RendererOptions::default();
        tracer.backend = backend;
        let mut renderer = Renderer::new(&scene(BALL), &tracer).unwrap();
        let (was_on_gpu, _) = (renderer.adapter().is_some(), renderer.take_notes());
        let progress = Progress::new();
        let before = draw(&mut renderer, &watched(3, 21, progress.clone()));
        assert_eq!(progress.fraction(), 1.0);

        assert_stops(|progress| renderer.render(&watched(65_536, 512, progress)).map(drop));
        // The device has not been given up, and `draw` finds no note about it.
        assert!(draw(&mut renderer, &watched(3, 21, Progress::new())) == before);
        assert_eq!(renderer.adapter().is_some(), was_on_gpu);

        progress.cancel();
        assert!(matches!(renderer.render(&watched(1, 1, progress)), Err(Error::Cancelled)));
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_cancelled_render_does_not_fall_back_from_hardware() {
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    again.arg("a_render_counts_up_to_1_and_stops_when_it_is_cancelled");
    inject(&mut again, DROP, 0);
    assert!(Outcome::of(again, b"").text().contains("1 passed"));
}

#[test]
fn a_render_into_a_texture_is_watched_and_cancelled() {
    let host = Host::new();
    let mut renderer = host.renderer(&scene(BALL));
    assert_stops(|progress| {
        renderer.render_to_texture(&watched(65_536, 512, progress), &host.texture([512; 2]))
    });
    let progress = Progress::new();
    renderer.render_to_texture(&watched(3, 21, progress.clone()), &host.texture([21; 2])).unwrap();
    assert_eq!(progress.fraction(), 1.0);
}

#[test]
fn a_check_is_watched_and_cancelled() {
    let check = |rays: u64, progress: Progress| {
        let mut options = CheckOptions::default();
        (options.rays, options.progress) = (rays, Some(progress));
        faulty_model().check(&options).map(drop)
    };
    assert_stops(|progress| check(1 << 40, progress));
    let progress = Progress::new();
    check(100, progress.clone()).unwrap();
    assert_eq!(progress.fraction(), 1.0);
}

#[test]
fn options_are_equal_only_if_they_share_their_progress() {
    let options = watched(1, 1, Progress::new());
    assert!(options == options.clone() && options != watched(1, 1, Progress::new()));
}
