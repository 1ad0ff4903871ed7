//! Sizes tiles on made-up costs, so that no clock is needed.

use std::collections::VecDeque;

use glam::{DVec2, UVec2};

use super::*;
use crate::gpu::block_order::BlockOrder;

/// In seconds a block: about what a software driver takes for sky, and for a heap of glass beads.
const SKY: f64 = 5e-6;
const COSTLY: f64 = 0.03;

/// Each scheduler, with the number of tiles that are queued before the last one has been timed.
const SCHEDULERS: [(Scheduler, usize); 3] =
    [(Scheduler::HEADLESS, 1), (Scheduler::HEADLESS, 0), (Scheduler::INTERACTIVE, 0)];

/// The seconds of each dispatch of one pass. `seconds` gives a tile's from its blocks.
fn dispatches(
    (mut scheduler, queued): (Scheduler, usize),
    grid: UVec2,
    seconds: impl Fn(&mut dyn Iterator<Item = UVec2>) -> f64,
) -> Vec<f64> {
    let scatter = BlockOrder::new(grid);
    let (mut times, mut running, mut first) = (Vec::new(), VecDeque::new(), 0);
    while first < scatter.count() {
        let tile = scheduler.next_tile(first..scatter.count());
        assert!(tile.start == first && (1..=MAX_TILE_BLOCKS as usize).contains(&tile.len()));
        let time = seconds(&mut tile.clone().map(|place| scatter.scattered_block(place)));
        first = tile.end;
        times.push(time);
        running.push_back((tile, Duration::from_secs_f64(time)));
        if running.len() > queued {
            let (tile, time) = running.pop_front().unwrap();
            scheduler.record(&tile, time);
        }
    }
    assert_eq!(first, scatter.count());
    times
}

/// The longest dispatch of any scheduler, on a device that traces one block after another.
fn longest(grid: UVec2, cost: impl Fn(UVec2) -> f64) -> f64 {
    let times = SCHEDULERS
        .into_iter()
        .flat_map(|scheduler| dispatches(scheduler, grid, |blocks| blocks.map(&cost).sum()));
    times.fold(0.0, f64::max)
}

#[test]
fn no_costly_patch_takes_a_second_whatever_its_shape_and_place() {
    let mut random = fastrand::Rng::with_seed(1);
    for case in 0..1500 {
        // Every third grid is a list of rays.
        let grid = match case % 3 {
            0 => UVec2::new(random.u32(1..40_000), 1),
            _ => UVec2::new(random.u32(1..260), random.u32(1..260)),
        };
        let size = UVec2::from(grid.to_array().map(|side| f64::from(side).powf(random.f64()) as u32));
        let corner = UVec2::new(random.u32(0..=grid.x - size.x), random.u32(0..=grid.y - size.y));
        let is_in_patch = |block: UVec2| block.cmpge(corner).all() && block.cmplt(corner + size).all();
        let time = longest(grid, |block| if is_in_patch(block) { COSTLY } else { SKY });
        assert!(time < 1.0, "{time} s for {size} at {corner} in {grid}");

        let across = DVec2::from_angle(std::f64::consts::PI * random.f64());
        let is_on_line = |block: UVec2| (block.as_dvec2() - corner.as_dvec2()).dot(across).abs() < 0.7;
        let time = longest(grid, |block| if is_on_line(block) { COSTLY } else { SKY });
        assert!(time < 1.0, "{time} s for a line through {corner} across {across} in {grid}");
    }
}

#[test]
fn nor_does_one_at_the_end_of_an_8k_picture_or_one_that_repeats_in_a_list() {
    let in_corner = |block: UVec2| if block.x >= 930 && block.y >= 520 { COSTLY } else { SKY };
    assert!(longest(UVec2::new(960, 540), in_corner) < 1.0);
    // A picture's rays, row by row.
    for (width, height) in [(10, 640), (16, 1024), (30, 1080), (64, 500)] {
        for column in 0..width {
            let cost = |block: UVec2| if block.x % width == column { COSTLY } else { SKY };
            assert!(longest(UVec2::new(width * height, 1), cost) < 1.0, "{column} of {width}x{height}");
        }
    }
}

#[test]
fn blocks_that_are_costly_from_the_first_go_one_at_a_time() {
    assert_eq!(longest(UVec2::new(20, 20), |_| 0.9), 0.9);
}

#[test]
fn an_ordinary_picture_takes_few_dispatches() {
    let full_hd = UVec2::new(240, 135);
    for scheduler in SCHEDULERS {
        let on_hardware =
            dispatches(scheduler.clone(), full_hd, |blocks| 2e-4 + 1e-7 * blocks.count() as f64);
        assert!(on_hardware.len() <= [12, 18][scheduler.1], "{}", on_hardware.len());
        let in_software =
            dispatches(scheduler.clone(), full_hd, |blocks| 2e-4 + 1e-4 * blocks.count() as f64);
        let total: f64 = in_software.iter().sum();
        assert!(total < 1.015 * 1e-4 * 240.0 * 135.0, "{total}");
    }
}

#[test]
fn a_gpu_is_kept_busy_when_one_block_takes_as_long_as_many() {
    let times = dispatches((Scheduler::HEADLESS, 1), UVec2::new(80, 80), |_| 0.1);
    assert!(times.len() < 80 * 80 / 64 + 20, "{}", times.len());
}

#[test]
fn a_stall_is_soon_forgotten() {
    let compile_time = std::cell::Cell::new(5.0);
    let seconds =
        |blocks: &mut dyn Iterator<Item = UVec2>| compile_time.take() + 1e-7 * blocks.count() as f64;
    let times = dispatches((Scheduler::HEADLESS, 0), UVec2::new(16_384, 1), seconds);
    assert!(times.len() < 30, "{}", times.len());
}
