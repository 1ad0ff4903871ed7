//! Path tracing in the window.

use super::window::Viewer;
use super::{BALLS, shows_both_balls};

/// The balls have only ambient light, which paths leave out, and they reflect none of the blue around them.
#[test]
fn a_key_switches_to_paths_which_refine_and_the_command_repeats_them() {
    let mut viewer =
        Viewer::open(BALLS, "--size 400x300 --samples 24 --no-occlusion --exposure -1 --backend cpu");
    let brightest = |picture: &image::RgbImage| picture.pixels().map(|pixel| pixel[0]).max().unwrap();
    // Half of full red is 188 in sRGB.
    viewer.picture_when("the exposure", |picture| brightest(picture) == 188);
    viewer.send("key i");
    viewer.wait_for_line("depth 16, sample 1 of 24");
    viewer.wait_until_refined();
    viewer.picture_when("the paths", |picture| brightest(picture) < 30 && !shows_both_balls(picture));
    assert!(
        viewer.copied_command().contains(" --samples 24 --no-occlusion --integrator path --exposure -1 ")
    );
    viewer.send("key i");
    viewer.picture_when("Whitted's picture", |picture| brightest(picture) == 188);
    assert_eq!(viewer.quit().0, Some(0));
}
