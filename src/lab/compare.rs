//! Whether two pictures show the same.
//!
//! A `Measure` makes each pixel a point, such that a distance of about 2 is just noticeable. Two renderers may
//! put an edge on either side of a pixel's centre, or let the odd ray through, and neither is a change.
//! So what counts is how far a pixel lies outside the range of the other picture's 3x3 pixels around it,
//! and only as far as three of the 3x3 pixels agree on that. It is measured twice, and the greater holds:
//!
//! - Detail: on the pictures as they are. Here lone pixels count too, as far as there are more than a few.
//! - Tone: on their medians over 5x5 pixels, which show a faint change through texture and noise. It is
//!   never more than the median of their difference.
//!
//! The score is that of the worst pixel, so a small object counts as much in a large picture as in a small one.

use glam::{UVec2, Vec4};
use rayon::prelude::*;

use super::measure::{FULL_SCORE, Measure, Statistics};
use crate::picture::{Picture, PixelSource};
use crate::util::srgb::linear_from_srgb;

/// Fewer differing pixels than this within 3x3 are stray rays.
const LEAST_CLUSTER: usize = 3;

/// A picture may have this many stray pixels, or one for each `PIXELS_PER_STRAY` if that is more.
const FEW_STRAYS: usize = 6;
const PIXELS_PER_STRAY: usize = 40_000;

/// Strays count in full once there are this many times the allowed number.
/// Paths that rounding turns aside leave faint strays, which must count for less.
const MANY_OVER_FEW: usize = 5;

/// How far two pictures differ. [`Picture::compare`] makes one.
#[derive(Clone, Debug)]
pub struct Comparison {
    size: [u32; 2],
    other_size: [u32; 2],
    /// Each pixel's score. There are none if the pictures' sizes differ.
    scores: Vec<f32>,
    /// The first picture's L*, to show the differences on.
    lightness: Vec<f32>,
}

impl Picture {
    /// Compares light as the eye would, and light above white and data such as depth as they are. Alpha counts too.
    /// An edge that moves by one pixel and a few stray pixels are no difference.
    pub fn compare(&self, other: &Self) -> Comparison {
        let (size, other_size) = (self.size(), other.size());
        let statistics = <[_; 2]>::from(rayon::join(|| Statistics::of(self), || Statistics::of(other)));
        let lightness = {
            let legible = statistics[0].legible(self);
            Grid::of(self, |index| Measure::Shown.point(&legible, index).x).values
        };
        if size != other_size {
            return Comparison { size, other_size, scores: Vec::new(), lightness };
        }
        let mut scores = unmatched_nans(self, other);
        for measure in Measure::all_for([self, other], &statistics) {
            let [first, second] =
                [self, other].map(|picture| Grid::of(picture, |index| measure.point(picture, index)));
            if first.values != second.values {
                for (score, new) in scores.iter_mut().zip(scores_of(first, second)) {
                    *score = score.max(new);
                }
            }
        }
        Comparison { size, other_size, scores, lightness }
    }
}

fn scores_of(first: Grid<Vec4>, second: Grid<Vec4>) -> Vec<f32> {
    let detail = first.beyond_range(&second);
    let difference = first.map(|index| first.values[index] - second.values[index]);
    let [first, second] = [first, second].map(|points| points.map(|index| points.median(index)));
    let tone = first.beyond_range(&second);
    // Between two colours, one stray pixel can tip a median, but it does not tip the median of the difference.
    let tone = first.map(|index| match tone.values[index] {
        0.0 => 0.0,
        gap => gap.min(difference.median(index).length()),
    });
    let widespread = detail.widespread();
    let stray = |index: usize| detail.values[index].min(widespread);
    first.map(|index| detail.clustered(index).max(tone.clustered(index)).max(stray(index))).values
}

/// Rounding makes no NaN, so even one differs fully, unless the other picture has one within a pixel of it.
fn unmatched_nans(first: &Picture, second: &Picture) -> Vec<f32> {
    let nans = |picture: &Picture| {
        Grid::of(picture, |index| picture.pixels[index].iter().any(|value| value.is_nan()))
    };
    let (first, second) = (nans(first), nans(second));
    let lacks = |one: &Grid<bool>, other: &Grid<bool>, index: usize| {
        one.values[index] && !other.around::<9>(index, false).contains(&true)
    };
    first
        .map(|index| FULL_SCORE * f32::from(lacks(&first, &second, index) || lacks(&second, &first, index)))
        .values
}

impl Comparison {
    /// The score up to which two pictures show the same: about the least difference of colour that can be seen.
    pub const DEFAULT_THRESHOLD: f64 = 2.0;

    /// The most memory that [`Picture::compare`] takes, for [`ensure_memory`](crate::ensure_memory).
    pub const BYTES_PER_PIXEL: usize = 88;

    /// The difference at the worst place. For light it is a distance in CIELAB: 0 for none, and 100 from black to white.
    /// It is infinite if the pictures' sizes differ.
    pub fn score(&self) -> f64 {
        self.scores.iter().copied().reduce(f32::max).map_or(f64::INFINITY, f64::from)
    }

    /// Whether the score is no more than [`DEFAULT_THRESHOLD`](Self::DEFAULT_THRESHOLD).
    pub fn passes(&self) -> bool {
        self.score() <= Self::DEFAULT_THRESHOLD
    }

    /// The first picture in dim grey, with red where the score is above `threshold` and yellow where it is above half of that.
    pub fn difference(&self, threshold: f64) -> Picture {
        let pixel =
            |(index, lightness): (usize, &f32)| match self.scores.get(index).map(|&score| f64::from(score)) {
                Some(score) if score <= 0.5 * threshold => [linear_from_srgb(0.1 + 0.005 * lightness); 3],
                Some(score) if score <= threshold => [1.0, 0.8, 0.0],
                _ => [1.0, 0.0, 0.0],
            };
        let pixels = self.lightness.iter().enumerate().map(pixel).collect();
        Picture::of_light(self.size, pixels, None, PixelSource::Srgb8)
    }

    /// One line for a person to read.
    pub fn verdict(&self, threshold: f64) -> String {
        let ([width, height], score) = (self.size, self.score());
        let Some(worst) = self.scores.iter().position(|&one| f64::from(one) == score) else {
            let [other_width, other_height] = self.other_size;
            return format!("different: the sizes are {width}x{height} and {other_width}x{other_height}");
        };
        if score <= threshold {
            return format!("same: score {score:.2}, threshold {threshold}");
        }
        let count = self.scores.iter().filter(|&&one| f64::from(one) > threshold).count();
        let (x, y) = (worst % width as usize, worst / width as usize);
        format!(
            "different: score {score:.2}, threshold {threshold}; {count} pixels are above it, the worst at {x},{y}"
        )
    }
}

struct Grid<T> {
    size: UVec2,
    values: Vec<T>,
}

impl<T: Copy + Send + Sync> Grid<T> {
    fn of(picture: &Picture, value: impl Fn(usize) -> T + Sync + Send) -> Self {
        let values = (0..picture.pixels.len()).into_par_iter().map(value).collect();
        Self { size: picture.size().into(), values }
    }

    fn map<U: Send>(&self, value: impl Fn(usize) -> U + Sync + Send) -> Grid<U> {
        Grid { size: self.size, values: (0..self.values.len()).into_par_iter().map(value).collect() }
    }

    /// The `N` values of the square around a pixel, with `beyond` for those outside the picture.
    fn around<const N: usize>(&self, index: usize, beyond: T) -> [T; N] {
        let (side, width, height) = (N.isqrt(), self.size.x as usize, self.size.y as usize);
        std::array::from_fn(|place| {
            let [x, y] = [index % width + place % side, index / width + place / side]
                .map(|at| at.wrapping_sub(side / 2));
            if x < width && y < height { self.values[y * width + x] } else { beyond }
        })
    }
}

impl Grid<Vec4> {
    fn beyond_range(&self, other: &Self) -> Grid<f32> {
        self.map(|index| {
            let (a, b) = (self.values[index], other.values[index]);
            if a == b { 0.0 } else { other.gap_to(index, a).max(self.gap_to(index, b)) }
        })
    }

    /// The distance from `color` to the box that holds the 3x3 colours around a pixel.
    fn gap_to(&self, index: usize, color: Vec4) -> f32 {
        let near = self.around::<9>(index, self.values[index]);
        let (least, most) =
            near.iter().fold((near[0], near[0]), |(least, most), &one| (least.min(one), most.max(one)));
        color.distance(color.clamp(least, most))
    }

    fn median(&self, index: usize) -> Vec4 {
        let near = self.around::<25>(index, self.values[index]);
        if near.iter().all(|&color| color == near[0]) {
            return near[0];
        }
        Vec4::from_array(std::array::from_fn(|channel| {
            *near.map(|color| color[channel]).select_nth_unstable_by(near.len() / 2, f32::total_cmp).1
        }))
    }
}

impl Grid<f32> {
    /// The greatest value that more than a few pixels reach, weighted by how many they are.
    fn widespread(&self) -> f32 {
        let count = self.values.len();
        // A tiny picture is allowed fewer strays, but always at least two.
        let few = (count / 100).clamp(LEAST_CLUSTER - 1, FEW_STRAYS).max(count / PIXELS_PER_STRAY);
        let many = MANY_OVER_FEW * few;
        let mut ranked = Vec::from_iter(self.values.iter().copied().filter(|&value| value > 0.0));
        ranked.par_sort_unstable_by(|a, b| b.total_cmp(a));
        let weighted = |rank: usize| Some(ranked.get(rank)? * rank as f32 / many as f32);
        (few..=many).map_while(weighted).fold(0.0, f32::max)
    }

    /// A pixel's value, lowered until `LEAST_CLUSTER` of the 3x3 pixels around it reach that value.
    fn clustered(&self, index: usize) -> f32 {
        let mut near = self.around::<9>(index, 0.0);
        let rank = LEAST_CLUSTER.min(self.values.len()) - 1;
        let shared = *near.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
        shared.min(self.values[index])
    }
}
