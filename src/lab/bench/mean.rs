//! Judges a variant that draws other samples than the default by whether its picture has the same mean.
//!
//! Both draw replicates of a small picture, with the same random numbers, so the noise that they share cancels. If the means
//! are equal, each difference d between two pixels has the mean 0, and over any area z = Σd / √Σd² is close to a standard normal
//! variable, whatever each pixel's variance is. Neighbours' errors tend to cancel, which only makes z smaller.
//!
//! Each channel is tested over the whole picture, and over its parts in grids of 2x2, 4x4 and 8x8. That makes 255 tests.

use glam::{DVec3, UVec2, Vec3};

use super::noise::{REPLICATE_SIDE, replicate};
use super::results::MeanShift;
use crate::lab::shading::tolerance_at;
use crate::picture::Picture;
use crate::render::{Job, RenderOptions, Show};
use crate::renderer::Renderer;
use crate::scene::Scene;
use crate::util::error::Result;

/// The finest grid has this many cells each way.
const CELLS: u32 = 8;

/// The picture is at least this wide and high, so that each cell has pixels enough.
const LEAST_SIDE: u32 = 4 * CELLS;

/// A pixel of one replicate has no more samples than this.
const MOST_SAMPLES: u32 = 64;

/// After this many samples in all, a variant passes unless a test is in doubt. It then gets four times as many.
const FIRST_SAMPLES: u64 = 1 << 19;

/// A test is in doubt above this z, or if the whole picture's standard error is above this share of its mean.
const DOUBTFUL_Z: f64 = 4.0;
const DOUBTFUL_ERROR: f64 = 0.005;

/// Chance takes one of the 255 tests above this z less than once in 6,000 times.
const FAILING_Z: f64 = 5.0;

/// A standard error above this share of the mean could hide a plain fault.
const FAILING_ERROR: f64 = 0.05;

/// Rounding sends a sample another way in no more than this share of the pixels.
const STRAY_SHARE: f64 = 0.001;

/// The small picture by which a variant is judged.
pub struct Trial(Job);

pub struct Judged {
    /// There is none if the variant's pixels are not finite, or the picture is black.
    pub shift: Option<MeanShift>,
    /// Why the variant fails, and the picture in dim grey with the smallest parts that fail in red.
    pub fault: Option<(String, Picture)>,
}

/// Sums over the pixels of a part of the picture, in every replicate.
#[derive(Clone, Copy, Default)]
struct Sums {
    count: f64,
    expected: DVec3,
    difference: DVec3,
    /// The sums of the squares of each channel's difference, and of the three differences added up.
    squares: DVec3,
    grey_squares: f64,
}

/// A square of cells.
struct Part {
    corner: UVec2,
    side: u32,
    sums: Sums,
}

impl Trial {
    /// Has the view of `options`, whose picture has this `size`. There is no trial if nothing in it is random.
    pub fn new(scene: &Scene, options: &RenderOptions, size: [u32; 2], show: Show) -> Result<Option<Self>> {
        let size = size.map(|side| (REPLICATE_SIDE * side / size[0].max(size[1])).max(LEAST_SIDE));
        let samples = options.settings_for(scene).samples().min(MOST_SAMPLES);
        let small =
            RenderOptions { size: Some(size), samples: Some(samples), region: None, show, ..options.clone() };
        Ok(Some(Job::new(scene, &small)?).filter(Job::is_random).map(Self))
    }

    /// Whether the two renderers draw different samples.
    pub fn tells_apart(&self, renderer: &mut Renderer, reference: &mut Renderer) -> Result<bool> {
        let [found, expected] = self.draw(0, renderer, reference)?;
        let differs = |&(found, expected): &(DVec3, DVec3)| {
            !(found - expected).abs().cmple(tolerance_at(expected)).all()
        };
        let count = colors(&found).zip(colors(&expected)).filter(differs).count();
        Ok(count as f64 > STRAY_SHARE * self.0.pixel_count() as f64)
    }

    pub fn judge(&self, renderer: &mut Renderer, reference: &mut Renderer) -> Result<Judged> {
        let mut parts = Part::all();
        let first_count = FIRST_SAMPLES.div_ceil(self.0.sample_count()) as u32;
        for replicates in [0..first_count, first_count..4 * first_count] {
            for index in replicates {
                let [found, expected] = self.draw(index, renderer, reference)?;
                let mut cells = [Sums::default(); (CELLS * CELLS) as usize];
                for (pixel, (found, expected)) in colors(&found).zip(colors(&expected)).enumerate() {
                    let cell = self.cell_of(pixel);
                    cells[(cell.y * CELLS + cell.x) as usize].add(&Sums::of_pixel(found, expected));
                }
                parts.iter_mut().for_each(|part| part.add(&cells));
            }
            let is_precise = parts[0].sums.shift().is_none_or(|shift| shift.standard_error <= DOUBTFUL_ERROR);
            if is_precise && parts.iter().all(|part| part.sums.z() <= DOUBTFUL_Z) {
                break;
            }
        }
        let shift = parts[0].sums.shift();
        parts.retain(|part| part.sums.z() > FAILING_Z);
        let worst = parts.iter().max_by(|a, b| a.sums.z().total_cmp(&b.sums.z()));
        let cause = match (worst, shift) {
            (Some(worst), _) => worst.fault(),
            (None, Some(MeanShift { standard_error, .. })) if standard_error > FAILING_ERROR => {
                format!("it is too noisy to judge: its mean is known only to {:.0}%", 100.0 * standard_error)
            }
            (None, _) => return Ok(Judged { shift, fault: None }),
        };
        Ok(Judged { shift, fault: Some((cause, self.difference(&parts, reference)?)) })
    }

    fn draw(&self, index: u32, renderer: &mut Renderer, reference: &mut Renderer) -> Result<[Picture; 2]> {
        let job = replicate(&self.0, index);
        Ok([renderer.tracer.trace(&job)?.0, reference.tracer.trace(&job)?.0])
    }

    fn cell_of(&self, pixel: usize) -> UVec2 {
        let size = UVec2::from(self.0.view.size);
        CELLS * UVec2::new(pixel as u32 % size.x, pixel as u32 / size.x) / size
    }

    fn difference(&self, failed: &[Part], reference: &mut Renderer) -> Result<Picture> {
        let smallest = failed.iter().map(|part| part.side).min();
        let mut picture = reference.tracer.trace(&self.0)?.0;
        for (index, pixel) in picture.pixels_mut().iter_mut().enumerate() {
            let is_red =
                failed.iter().any(|part| Some(part.side) == smallest && part.has(self.cell_of(index)));
            *pixel = marked(*pixel, is_red);
        }
        Ok(Picture::of_light(picture.size(), picture.pixels, None, picture.source))
    }
}

/// A pixel of a difference picture: red if it is wrong, and otherwise the `expected` one in dim grey.
pub fn marked(expected: [f32; 3], is_wrong: bool) -> [f32; 3] {
    if is_wrong { [1.0, 0.0, 0.0] } else { [0.12 * Vec3::from(expected).max_element().clamp(0.0, 1.0); 3] }
}

fn colors(picture: &Picture) -> impl Iterator<Item = DVec3> {
    picture.pixels().iter().map(|&pixel| Vec3::from(pixel).as_dvec3())
}

impl Sums {
    fn of_pixel(found: DVec3, expected: DVec3) -> Self {
        let difference = found - expected;
        let grey_squares = difference.element_sum().powi(2);
        Self { count: 1.0, expected, difference, squares: difference * difference, grey_squares }
    }

    fn add(&mut self, other: &Self) {
        self.count += other.count;
        self.expected += other.expected;
        self.difference += other.difference;
        self.squares += other.squares;
        self.grey_squares += other.grey_squares;
    }

    /// Each channel's z, for as much of its difference as rounding does not explain.
    fn channel_zs(&self) -> DVec3 {
        let excess = self.difference.abs() - self.count * tolerance_at(self.expected / self.count);
        excess.max(DVec3::ZERO) / self.squares.map(f64::sqrt).max(DVec3::splat(f64::MIN_POSITIVE))
    }

    fn z(&self) -> f64 {
        if self.squares.is_finite() { self.channel_zs().max_element() } else { f64::INFINITY }
    }

    fn shift(&self) -> Option<MeanShift> {
        let light = self.expected.element_sum();
        let share = self.difference.element_sum() / light;
        share.is_finite().then(|| MeanShift { share, standard_error: self.grey_squares.sqrt() / light })
    }
}

impl Part {
    /// The whole picture comes first.
    fn all() -> Vec<Self> {
        let grid = |side: u32| {
            let count = CELLS / side;
            let corners =
                (0..count * count).map(move |index| side * UVec2::new(index % count, index / count));
            corners.map(move |corner| Self { corner, side, sums: Sums::default() })
        };
        (0..=CELLS.ilog2()).flat_map(|level| grid(CELLS >> level)).collect()
    }

    fn has(&self, cell: UVec2) -> bool {
        cell / self.side == self.corner / self.side
    }

    fn add(&mut self, cells: &[Sums]) {
        for (sums, index) in cells.iter().zip(0..) {
            if self.has(UVec2::new(index % CELLS, index / CELLS)) {
                self.sums.add(sums);
            }
        }
    }

    fn fault(&self) -> String {
        if !self.sums.squares.is_finite() {
            return "some of its pixels are not finite".into();
        }
        let channel = self.sums.channel_zs().max_position();
        let name = ["red", "green", "blue"][channel];
        let expected = self.sums.expected[channel] / self.sums.count;
        let found = expected + self.sums.difference[channel] / self.sums.count;
        let middle = 50 * (2 * self.corner + self.side) / CELLS;
        let place = match self.side {
            CELLS => "over the whole picture".into(),
            _ => format!("about {}% across and {}% down", middle.x, middle.y),
        };
        let z = self.sums.z();
        format!(
            "it is biased: {place}, the mean {name} is {found:.4} and not {expected:.4} ({z:.0} standard errors)"
        )
    }
}
