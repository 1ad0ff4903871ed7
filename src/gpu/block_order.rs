//! The order in which blocks are traced. Any run of it is spread over the whole grid, so one tile's
//! time foretells the next one's, wherever the costly blocks lie.
//!
//! The order goes in rounds, and a round takes one block from each row. Modulo the grid,
//!
//! ```text
//! row    = turn × row_step
//! column = round × column_step + hash(row)
//! ```
//!
//! The steps spread the blocks evenly over the rows, and along each. The hash keeps the rows out of
//! step: any regular pattern would put all the blocks of some slanted line in one tile.

use std::ops::Range;

use glam::UVec2;

/// The multiples of this share of a circle stay the most evenly spaced.
const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;

/// How far from that share a step is looked for.
const MAX_SEARCH: u32 = 32;

#[derive(Clone, Copy, Debug)]
pub struct BlockOrder {
    /// The numbers of columns and rows.
    pub grid: UVec2,
    /// The column step and the row step.
    pub steps: UVec2,
}

impl BlockOrder {
    pub fn new(grid: UVec2) -> Self {
        Self { grid, steps: grid.map(even_step) }
    }

    pub fn count(&self) -> u32 {
        self.grid.element_product()
    }

    /// The column and row of the block that has this index in the order.
    pub fn scattered_block(&self, order_index: u32) -> UVec2 {
        let (grid, steps) = (self.grid.as_u64vec2(), self.steps.as_u64vec2());
        let (round, turn) = (u64::from(order_index) / grid.y, u64::from(order_index) % grid.y);
        let row = (turn * steps.y % grid.y) as u32;
        UVec2::new(((round * steps.x + u64::from(row_hash(row))) % grid.x) as u32, row)
    }

    /// The indices, among some of the order, of the blocks in one row.
    pub fn indices_in_row(&self, row: u32, among: Range<u32>) -> impl Iterator<Item = u32> + use<> {
        let rows = self.grid.y;
        let turn = (u64::from(row) * modular_inverse(self.steps.y, rows) % u64::from(rows)) as u32;
        let first_round = among.start.saturating_sub(turn).div_ceil(rows);
        (first_round * rows + turn..among.end).step_by(rows as usize)
    }
}

/// The x for which x × `step` is 1 modulo `count`, by Euclid's extended algorithm. The two share no factor.
fn modular_inverse(step: u32, count: u32) -> u64 {
    let (mut remainders, mut factors) = ([i64::from(count), i64::from(step)], [0, 1]);
    while remainders[1] != 0 {
        let quotient = remainders[0] / remainders[1];
        remainders = [remainders[1], remainders[0] - quotient * remainders[1]];
        factors = [factors[1], factors[0] - quotient * factors[1]];
    }
    i64::rem_euclid(factors[0], count.into()) as u64
}

/// 24 bits that show no pattern from row to row.
fn row_hash(row: u32) -> u32 {
    let mixed = row.wrapping_mul(0x9e37_79b9);
    (mixed ^ mixed >> 15).wrapping_mul(0x6a09_e667) >> 8
}

/// A step whose multiples reach every number below `count`, and stay evenly spaced on the way.
fn even_step(count: u32) -> u32 {
    let ideal = (GOLDEN_SHARE * f64::from(count)) as u32;
    let reach = (count / 8 + 1).min(MAX_SEARCH);
    let steps = ideal.saturating_sub(reach)..=ideal + reach;
    let rated = steps.filter_map(|step| Some((clustering(count, step)?, step.abs_diff(ideal), step)));
    rated.min().map_or(1, |(.., step)| step)
}

/// How unevenly the multiples of `step` can be spaced, modulo `count`: the largest term of the continued
/// fraction of their ratio, by Euclid's algorithm. None if they share a factor, and so miss some numbers.
fn clustering(count: u32, step: u32) -> Option<u32> {
    let (mut largest, mut a, mut b) = (0, count, step);
    while b > 0 {
        (largest, a, b) = (largest.max(a / b), b, a % b);
    }
    (a == 1).then_some(largest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_s_indices_are_those_that_lead_to_it() {
        for rows in 1..=40 {
            let order = BlockOrder::new(UVec2::new(7, rows));
            for (row, among) in (0..rows).flat_map(|row| [(row, 0..7 * rows), (row, rows / 3..4 * rows + 2)])
            {
                let expected =
                    Vec::from_iter(among.clone().filter(|&index| order.scattered_block(index).y == row));
                assert_eq!(Vec::from_iter(order.indices_in_row(row, among)), expected, "{row} of {rows}");
            }
        }
    }

    #[test]
    fn every_block_has_one_place() {
        let small = (1..=40).flat_map(|columns| (1..=40).map(move |rows| [columns, rows]));
        for grid in small.chain([[4097, 3], [3, 4097], [480, 270], [510_510, 1]]).map(UVec2::from) {
            let scatter = BlockOrder::new(grid);
            let mut is_taken = vec![false; scatter.count() as usize];
            for block in (0..scatter.count()).map(|order_index| scatter.scattered_block(order_index)) {
                assert!(block.cmplt(grid).all(), "{grid}");
                assert!(
                    !std::mem::replace(&mut is_taken[(block.y * grid.x + block.x) as usize], true),
                    "{grid}"
                );
            }
        }
    }
}
