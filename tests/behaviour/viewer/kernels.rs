//! Which back end the viewer traces on, and shaders that are edited while it runs.

use super::window::Viewer;
use super::{BALLS, SMALL, shows_both_balls};
use crate::support::{Folder, shader_text};

#[test]
fn the_cpu_drafts_until_the_kernel_is_compiled() {
    let (_, log) = Viewer::open(BALLS, SMALL).quit();
    let shown: Vec<&str> = log.lines().filter(|line| line.contains("Showed a")).collect();
    let is_from_cpu = |line: &&str| line.contains("from CPU");
    assert!(
        shown[0].contains("Showed a draft") && shown[0].ends_with("CPU, while the kernel compiles"),
        "{log}"
    );
    assert!(!shown.iter().filter(|line| !line.contains("draft")).any(is_from_cpu), "{log}");
}

#[test]
fn with_no_hardware_it_traces_on_the_cpu() {
    let viewer = Viewer::open(BALLS, &format!("{SMALL} --backend auto"));
    viewer.picture_when("the balls", shows_both_balls);
    let (_, log) = viewer.quit();
    assert!(log.contains("no hardware GPU was found; tracing on the CPU"), "{log}");
    assert!(
        log.lines().filter(|line| line.contains("Showed a")).all(|line| line.ends_with("from CPU")),
        "{log}"
    );
}

#[test]
fn saved_shaders_are_reloaded_and_the_last_good_kernel_stays() {
    let shaders = Folder::new();
    let save_sky = |color: &str| {
        shaders.write(
            "environment.wgsl",
            shader_text("environment").replace("mix(frame.sky, frame.background, haze)", color),
        );
    };
    save_sky("vec3f(1.0, 1.0, 0.0)");
    let mut viewer =
        Viewer::open_with(BALLS, SMALL, |command| _ = command.arg("--shaders").arg(shaders.path("")));
    let expect_sky = |viewer: &Viewer, color: [u8; 3]| {
        viewer.picture_when("the edited sky", |picture| picture.get_pixel(390, 290).0 == color);
    };
    expect_sky(&viewer, [255, 255, 0]);
    save_sky("vec3f(0.0, 1.0, 1.0)");
    viewer.wait_for_line("Reloaded the shaders");
    viewer.wait_until_refined();
    expect_sky(&viewer, [0, 255, 255]);
    assert!(viewer.copied_command().contains(" --shaders "));

    save_sky("vec2f(1.0)");
    assert!(viewer.wait_for_line("environment.wgsl:").contains("return type"));
    viewer.send("key p");
    viewer.wait_until_refined();
    expect_sky(&viewer, [0, 255, 255]);

    // Valid WGSL, which only the device refuses.
    shaders.write("render.wgsl", shader_text("render").replace("fn render(", "fn renamed("));
    save_sky("vec3f(1.0, 0.0, 1.0)");
    viewer.wait_for_line("the device refuses these shaders");
    viewer.wait_until_refined();
    expect_sky(&viewer, [0, 255, 255]);
    assert_eq!(viewer.quit().0, Some(0));
}
