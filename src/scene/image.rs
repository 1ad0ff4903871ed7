//! A texture's picture, with ever smaller copies of it for views from afar: a mip map.

use std::sync::LazyLock;

use glam::{UVec2, Vec4};
use rayon::prelude::*;

use crate::util::srgb::{linear_from_srgb, srgb_from_linear};

static LINEAR: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|byte| linear_from_srgb(byte as f32 / 255.0)));

/// Red, green, blue and alpha.
pub type Texel = [u8; 4];

#[derive(PartialEq)]
pub struct Image {
    pub size: UVec2,
    /// Each level has half the size of the one before, rounded down, until it is one texel. Rows run from the top.
    pub levels: Vec<Vec<Texel>>,
    /// Whether the colour channels are sRGB, and not linear. Alpha is always linear.
    pub is_srgb: bool,
}

impl std::fmt::Debug for Image {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "a picture of {}x{} texels", self.size.x, self.size.y)
    }
}

impl Image {
    pub fn new(size: UVec2, texels: Vec<Texel>, is_srgb: bool) -> Self {
        let mut image = Self { size, levels: vec![texels], is_srgb };
        while image.level_size(image.levels.len() - 1) != UVec2::ONE {
            image.levels.push(image.halved(image.levels.len() - 1));
        }
        image
    }

    pub fn level_size(&self, level: usize) -> UVec2 {
        (self.size >> level as u32).max(UVec2::ONE)
    }

    /// Drops the levels that have more than `most` texels. The last one stays.
    pub fn reduced(mut self, most: usize) -> Self {
        let dropped = self.levels.partition_point(|level| level.len() > most.max(1));
        self.size = self.level_size(dropped);
        self.levels.drain(..dropped);
        self
    }

    pub fn mean(&self) -> Vec4 {
        self.decoded(self.levels[self.levels.len() - 1][0])
    }

    #[inline(always)]
    pub fn decoded(&self, texel: Texel) -> Vec4 {
        let [red, green, blue, _] = texel.map(usize::from);
        let plain = Vec4::from(texel.map(f32::from)) / 255.0;
        if self.is_srgb { Vec4::new(LINEAR[red], LINEAR[green], LINEAR[blue], plain.w) } else { plain }
    }

    /// Each texel is the mean, in linear light, of the area that it covers. What is cut out adds no colour.
    fn halved(&self, level: usize) -> Vec<Texel> {
        let (from, to, texels) = (self.level_size(level), self.level_size(level + 1), &self.levels[level]);
        let texel = |index: u32| {
            let mut sum = Vec4::ZERO;
            for (y, height) in overlaps(index / to.x, from.y, to.y) {
                for (x, width) in overlaps(index % to.x, from.x, to.x) {
                    let texel = self.decoded(texels[(y * from.x + x) as usize]);
                    sum += width * height * (texel.w + LEAST_WEIGHT) * texel.with_w(1.0);
                }
            }
            let color = sum.truncate() / sum.w;
            let color = if self.is_srgb { color.map(srgb_from_linear) } else { color };
            color.extend(sum.w - LEAST_WEIGHT).to_array().map(|channel| (255.0 * channel + 0.5) as u8)
        };
        (0..to.element_product()).into_par_iter().with_min_len(4096).map(texel).collect()
    }
}

/// Every texel has at least this weight, so that an area that is wholly cut out still has a colour.
const LEAST_WEIGHT: f32 = 1e-3;

/// The texels of a row of `from` that lie under one of a row of `to`, each with its share of that one.
fn overlaps(index: u32, from: u32, to: u32) -> impl Iterator<Item = (u32, f32)> {
    let (start, end) = (index * from, (index + 1) * from);
    (start / to..end.div_ceil(to))
        .map(move |at| (at, (end.min((at + 1) * to) - start.max(at * to)) as f32 / from as f32))
}
