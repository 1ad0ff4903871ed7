//! The viewer on a device that fails.

use image::RgbImage;

use super::window::Viewer;
use super::{BALLS, SMALL, shows_both_balls};
use crate::faults::{DROP, LOSE, dispatch_count, inject};

/// Every dispatch takes its turn: the warm-up, and the tiles and conversions of the draft and of each sample.
fn survives_at_every_dispatch(fault: &str) {
    let open = |number: usize| {
        let backend = ["auto", "gpu"][number % 2];
        let flags = format!("--size 160x120 --samples 2 --no-occlusion --backend {backend}");
        Viewer::open_with(BALLS, &flags, |command| inject(command, fault, number))
    };
    let expected = open(0).picture_when("the balls", |picture| {
        picture.pixels().all(|pixel| pixel.0.iter().any(|&channel| channel > 128))
            && [[255, 0, 0], [0, 255, 0]].iter().all(|color| picture.pixels().any(|pixel| pixel.0 == *color))
    });
    let is_expected = |shown: &RgbImage| shown.iter().zip(expected.iter()).all(|(a, b)| a.abs_diff(*b) <= 1);
    for number in 1.. {
        let viewer = open(number);
        viewer.picture_when(&format!("the balls under {fault}={number}"), is_expected);
        let (status, log) = viewer.quit();
        assert!(status == Some(0) && !log.contains("panicked"), "{fault}={number}: {log}");
        if dispatch_count(&log) < number {
            assert!(number > 10, "{log}");
            break;
        }
        assert_eq!(log.matches("opening it again").count(), usize::from(fault == LOSE), "{number}: {log}");
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn it_survives_a_loss_at_every_dispatch() {
    survives_at_every_dispatch(LOSE);
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn it_makes_up_for_every_skipped_dispatch() {
    survives_at_every_dispatch(DROP);
}

/// Only a debug build has the key that destroys the device.
#[test]
#[cfg(debug_assertions)]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_device_that_keeps_failing_hands_over_to_the_cpu() {
    let mut viewer =
        Viewer::open_with(BALLS, &format!("{SMALL} --backend auto"), |command| inject(command, DROP, 0));
    for line in ["opening it again", "opening it again", "tracing on the CPU"] {
        viewer.send("key F12");
        viewer.wait_for_line(line);
    }
    viewer.wait_until_refined();
    viewer.picture_when("the balls from the CPU", shows_both_balls);
    assert_eq!(viewer.quit().0, Some(0));
}
