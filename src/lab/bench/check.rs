//! Whether a variant draws what the oracle does, and a picture of where it does not.

use glam::Vec3;

use crate::backend::Stats;
use crate::lab::{Plan, Verdict, verify};
use crate::picture::Picture;
use crate::render::{Job, RenderOptions, Show};
use crate::renderer::Renderer;
use crate::util::error::Result;

/// First hits are verified on a picture of this size, and on this many aimed rays.
const VERIFIED_SIZE: [u32; 2] = [128, 128];
const VERIFIED_RAYS: u64 = 4000;

/// Two pixels differ if a channel is off by this much, or for a distance by this share.
const VISIBLE: f32 = 0.02;

pub struct Checked {
    /// The share of pixels that differ from the oracle's.
    pub differing: f64,
    /// Why the variant fails, if it does.
    pub fault: Option<String>,
    /// The scene in dim grey, with what is wrong in red.
    pub difference: Picture,
}

/// `job` was made from `options`, and `expected` is the oracle's picture of it. `allowed` is the share of pixels that may differ.
pub fn check(
    renderer: &mut Renderer,
    job: &Job,
    options: &RenderOptions,
    expected: &Picture,
    allowed: f64,
) -> Result<Checked> {
    let (picture, stats) = renderer.run(job)?;
    let mut difference = Picture::blank(&Job { show: Show::Shaded, ..job.clone() })?;
    let mut count = 0;
    for ((shown, &found), &wanted) in
        difference.pixels_mut().iter_mut().zip(picture.pixels()).zip(expected.pixels())
    {
        let (found, wanted) = (Vec3::from(found), Vec3::from(wanted));
        let is_alike = match job.show {
            // The back ends need not make the same tests.
            Show::Cost => true,
            Show::Depth => found.abs_diff_eq(wanted, VISIBLE * wanted.x.abs()),
            _ => found.abs_diff_eq(wanted, VISIBLE),
        };
        count += usize::from(!is_alike);
        *shown = if is_alike { [0.12 * wanted.max_element().clamp(0.0, 1.0); 3] } else { [1.0, 0.0, 0.0] };
    }
    let differing = count as f64 / job.pixel_count() as f64;
    let too_many = format!("{:.2}% of its pixels differ from the oracle's", 100.0 * differing);
    if let Some(fault) = cut_short(&stats).or((differing > allowed).then_some(too_many)) {
        return Ok(Checked { differing, fault: Some(fault), difference });
    }
    let picture = RenderOptions { size: Some(VERIFIED_SIZE), region: None, ..options.clone() };
    let report = verify(renderer, &Plan { picture, rays: VERIFIED_RAYS, seed: 1, worst: 1 })?;
    let Some(Verdict::Fault(fault)) = report.worst.first().map(|worst| worst.verdict) else {
        let unfinished = report.unfinished;
        let fault = (unfinished > 0).then(|| format!("the driver cut {unfinished} of verify's rays short"));
        return Ok(Checked { differing, fault, difference });
    };
    let fault = Some(format!("{} rays fail verify, such as one where {fault}", report.faults()));
    Ok(Checked { differing, fault, difference: report.difference })
}

pub fn cut_short(stats: &Stats) -> Option<String> {
    (stats.cpu_finished_pixels > 0)
        .then(|| format!("the driver cut {} pixels short", stats.cpu_finished_pixels))
}
