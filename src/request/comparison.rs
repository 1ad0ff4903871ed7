//! Whether two pictures show the same.
//!
//! Colours are compared in CIELAB, where a distance (ΔE) of about 2 is just noticeable. Two renderers may
//! put an edge on either side of a pixel's centre, or let the odd ray through, and neither is a change.
//! So what counts is how far a pixel's colour lies outside the range of the other picture's 3x3 pixels around it,
//! and only as far as three of the 3x3 pixels agree on that. It is measured twice, and the greater holds:
//!
//! - Detail: on the pictures as they are.
//! - Tone: on their medians over 5x5 pixels, which show a faint change through texture and noise. It is
//!   never more than the median of their difference.
//!
//! The score is that of the worst pixel, so a small object counts as much in a large picture as in a small one.

use glam::{Mat3, UVec2, Vec3, Vec4};
use rayon::prelude::*;

use super::picture::Picture;
use crate::support::srgb::linear_from_srgb;

/// Fewer differing pixels than this within 3x3 are stray rays.
const LEAST_CLUSTER: usize = 3;

/// The whole range of alpha counts as much as that from black to white.
const ALPHA_SCALE: f32 = 100.0;

/// CIE XYZ from linear sRGB, each over that of the white D65.
const XYZ_FROM_RGB: Mat3 = Mat3::from_cols_array(&[
    0.433_950, 0.212_673, 0.017_757, 0.376_210, 0.715_152, 0.109_468, 0.189_840, 0.072_175, 0.872_775,
]);

/// How far two pictures differ to the eye. [`Picture::compare`] makes one.
#[derive(Clone, Debug)]
pub struct Comparison {
    size: [u32; 2],
    other_size: [u32; 2],
    /// For each pixel. Empty if the pictures' sizes differ.
    scores: Vec<f32>,
    /// The first picture's L*, to show the differences on.
    lightness: Vec<f32>,
}

impl Picture {
    /// Compares the two as a screen shows them, and their alphas. An edge that moves by one pixel and a stray
    /// pixel or two are no difference.
    pub fn compare(&self, other: &Self) -> Comparison {
        let [size, other_size] = [self, other].map(|picture| [picture.width(), picture.height()]);
        let first = Grid { size: size.into(), values: colors(self) };
        let lightness = first.values.iter().map(|color| color.x).collect();
        if size != other_size {
            return Comparison { size, other_size, scores: Vec::new(), lightness };
        }
        let second = Grid { size: size.into(), values: colors(other) };
        let detail = first.beyond_range(&second);
        let difference = first.map(|index| first.values[index] - second.values[index]);
        let [first, second] = [first, second].map(|colors| colors.map(|index| colors.median(index)));
        let tone = first.beyond_range(&second);
        // Between two colours, one stray pixel can tip a median. It does not tip that of the difference.
        let tone = first.map(|index| match tone.values[index] {
            0.0 => 0.0,
            gap => gap.min(difference.median(index).length()),
        });
        let scores = first.map(|index| detail.clustered(index).max(tone.clustered(index)));
        Comparison { size, other_size, scores: scores.values, lightness }
    }
}

impl Comparison {
    /// The score up to which two pictures show the same: about the least difference of colour that can be seen.
    pub const DEFAULT_THRESHOLD: f64 = 2.0;

    /// The difference at the worst place, as a distance in CIELAB: 0 for none, and 100 from black to white.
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
        Picture::of_light(self.size, self.lightness.iter().enumerate().map(pixel).collect(), None)
    }

    /// One line for a person to read.
    pub fn verdict(&self, threshold: f64) -> String {
        let ([width, height], score) = (self.size, self.score());
        let Some(worst) = self.scores.iter().position(|&one| f64::from(one) == score) else {
            return format!(
                "different: the sizes are {width}x{height} and {}x{}",
                self.other_size[0], self.other_size[1]
            );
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

/// L*, a*, b* and alpha. A transparent picture is seen over middle grey.
fn colors(picture: &Picture) -> Vec<Vec4> {
    let unit = |x: f32| if x > 0.0 { x.min(1.0) } else { 0.0 };
    let color = |index: usize| {
        let alpha = picture.alpha().map_or(1.0, |alpha| unit(alpha[index]));
        let light =
            Vec3::splat(0.18).lerp(picture.shown(index).map(|srgb| linear_from_srgb(unit(srgb))), alpha);
        let [x, y, z] = (XYZ_FROM_RGB * light).map(lab_curve).into();
        Vec4::new(116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z), ALPHA_SCALE * alpha)
    };
    (0..picture.pixels().len()).into_par_iter().map(color).collect()
}

fn lab_curve(x: f32) -> f32 {
    const KNEE: f32 = 6.0 / 29.0;
    if x > KNEE.powi(3) { x.cbrt() } else { x / (3.0 * KNEE * KNEE) + 4.0 / 29.0 }
}

struct Grid<T> {
    size: UVec2,
    values: Vec<T>,
}

impl<T: Copy + Sync> Grid<T> {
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

    /// From `color` to the box that holds the 3x3 colours around a pixel.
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
    /// A pixel's own value, as far as `LEAST_CLUSTER` of the 3x3 around it reach that.
    fn clustered(&self, index: usize) -> f32 {
        let shared = *self
            .around::<9>(index, 0.0)
            .select_nth_unstable_by(LEAST_CLUSTER.min(self.values.len()) - 1, |a, b| b.total_cmp(a))
            .1;
        shared.min(self.values[index])
    }
}
