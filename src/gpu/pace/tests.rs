//! Sizes tiles on made-up costs, so that no clock is needed.

use std::collections::VecDeque;

use glam::{DVec2, UVec2};

use super::*;
use crate::gpu::block_order::BlockOrder;

/// In seconds a block: about what a software driver takes for sky, and for a heap of glass beads.
const SKY: f64 = 5e-6;
const COSTLY: f64 = 0.03;

const PATIENCES: [Patience; 3] = [Patience::HEADLESS, Patience::DRAFT, Patience::INTERACTIVE];

const FULL_HD: UVec2 = UVec2::new(240, 135);

type Blocks<'a> = &'a mut dyn Iterator<Item = UVec2>;

/// The seconds of each tile of one pass, queued as a scheduler queues them. `seconds` gives a tile's from its blocks.
fn tiles(pace: &mut Pace, grid: UVec2, seconds: impl Fn(Blocks<'_>) -> f64) -> Vec<f64> {
    let order = BlockOrder::new(grid);
    let (mut times, mut running, mut first) = (Vec::new(), VecDeque::new(), 0);
    while first < order.count() || !running.is_empty() {
        while first < order.count() && (running.is_empty() || (running.len() < 2 && pace.is_steady())) {
            let blocks = even_part(order.count() - first, pace.tile_blocks());
            times.push(seconds(&mut (first..first + blocks).map(|index| order.scattered_block(index))));
            running.push_back((blocks, Duration::from_secs_f64(times[times.len() - 1])));
            first += blocks;
        }
        let (blocks, time) = running.pop_front().unwrap();
        pace.record(blocks, time, time);
    }
    times
}

/// The longest tile on a device that traces one block after another, both when it is new and after a picture of sky.
fn longest(grid: UVec2, cost: impl Fn(UVec2) -> f64) -> f64 {
    let mut used = Pace::new(Patience::HEADLESS);
    used.record(1000, Duration::from_secs_f64(1000.0 * SKY), Duration::from_secs_f64(1000.0 * SKY));
    used.restart();
    let paces = PATIENCES.map(Pace::new).into_iter().chain([used]);
    paces.flat_map(|mut pace| tiles(&mut pace, grid, |blocks| blocks.map(&cost).sum())).fold(0.0, f64::max)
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
    let times =
        tiles(&mut Pace::new(Patience::HEADLESS), UVec2::new(20, 20), |blocks| 0.9 * blocks.count() as f64);
    assert_eq!(times, [0.9; 400]);
}

#[test]
fn an_ordinary_picture_takes_few_tiles_and_the_next_like_it_one() {
    let on_hardware = |blocks: Blocks<'_>| 2e-4 + 1e-7 * blocks.count() as f64;
    for mut pace in PATIENCES.map(Pace::new) {
        assert!(tiles(&mut pace, FULL_HD, on_hardware).len() <= 10);
        pace.resume(FULL_HD.element_product());
        assert_eq!(tiles(&mut pace, FULL_HD, on_hardware).len(), 1);
        pace.restart();
        assert!(tiles(&mut pace, FULL_HD, on_hardware).len() <= 3);
    }
    for mut pace in PATIENCES.map(Pace::new) {
        let total: f64 = tiles(&mut pace, FULL_HD, |blocks| 2e-4 + 1e-4 * blocks.count() as f64).iter().sum();
        assert!(total < 1.015 * 1e-4 * 240.0 * 135.0, "{total}");
    }
}

#[test]
fn tiles_grow_while_that_does_not_lengthen_them() {
    for (floor, most) in [(0.06, 10), (0.1, 13), (0.18, 40)] {
        let times = tiles(&mut Pace::new(Patience::HEADLESS), FULL_HD, |_| floor);
        assert!(times.len() <= most, "{} tiles at {floor} s", times.len());
    }
}

/// A GPU takes as long as its slowest block for each thousand, and only the later tiles meet a slow one.
#[test]
fn a_floor_that_shows_late_does_not_shrink_the_tiles() {
    for every in [3, 40] {
        let seconds = |blocks: Blocks<'_>| {
            let blocks = Vec::from_iter(blocks);
            let is_slow = blocks.iter().any(|block| (block.x + 7 * block.y) % every == 1);
            (if is_slow { 0.08 } else { 2e-4 }) * (blocks.len() as f64 / 1000.0).max(1.0)
        };
        let times = tiles(&mut Pace::new(Patience::HEADLESS), FULL_HD, seconds);
        assert!(times.iter().sum::<f64>() < 2.0 * 0.08 * 32.4, "{times:?}");
        assert!(times.iter().all(|&time| time < 0.5), "{times:?}");
    }
}

#[test]
fn a_stall_is_soon_forgotten() {
    let compile_time = std::cell::Cell::new(5.0);
    let seconds = |blocks: Blocks<'_>| compile_time.take() + 2e-4 + 1e-7 * blocks.count() as f64;
    let times = tiles(&mut Pace::new(Patience::HEADLESS), UVec2::new(16_384, 1), seconds);
    assert!(times.len() < 30, "{}", times.len());
}
