//! Compares the kernel with the oracle: the first hits and colours of a picture's pixels, and aimed rays.

use glam::{DVec2, UVec2, Vec3};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::edge_rays::edge_ray;
use super::judge::{Judge, Verdict};
use super::shading::{judge_shading, judge_strays};
use crate::geometry::WorldRay;
use crate::gpu::Focus;
use crate::picture::Picture;
use crate::render::{Hit, Job, RenderOptions, Show};
use crate::renderer::Renderer;
use crate::scene::RenderSettings;
use crate::util::error::Result;

/// Aimed rays are made and judged this many at a time, to keep memory small.
const BATCH: u64 = 1 << 18;

/// A pixel gets this many samples unless more are asked for. Two bring in soft shadows, occlusion and the sum of samples.
const SAMPLES: u32 = 2;

pub struct Plan {
    pub picture: RenderOptions,
    pub rays: u64,
    pub seed: u64,
    /// How many of the worst rays to keep.
    pub worst: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub ray: WorldRay,
    pub verdict: Verdict,
    /// The distance of the kernel's hit from its surface, in units of the bound.
    pub error: f64,
    pub found: Option<Hit>,
    pub expected: Option<Hit>,
    /// The column and row, for a pixel's ray.
    pub pixel: Option<[u32; 2]>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub agreeing: u64,
    pub borderline: u64,
    pub faults: u64,
    /// The greatest `Finding::error`.
    pub error: f64,
}

pub struct Report {
    pub pixels: Tally,
    pub shading: Tally,
    pub rays: Tally,
    /// The pixels and rays that the kernel did not finish. Their answers are the oracle's own, and so prove nothing.
    pub unfinished: u64,
    /// The unfinished pixels and rays that the device skipped. The others met the driver's limit on loops, which is no fault.
    pub skipped: u64,
    /// The worst rays, with faults first and then in the order of their errors.
    pub worst: Vec<Finding>,
    /// The scene in dim grey, with borderline pixels yellow and faults red.
    pub difference: Picture,
}

impl Finding {
    fn is_fault(&self) -> bool {
        matches!(self.verdict, Verdict::Fault(_))
    }

    fn add_to(&self, tally: &mut Tally) {
        tally.add(self.verdict);
        tally.error = tally.error.max(self.error);
    }
}

impl Tally {
    fn add(&mut self, verdict: Verdict) {
        *match verdict {
            Verdict::Agrees => &mut self.agreeing,
            Verdict::Borderline => &mut self.borderline,
            Verdict::Fault(_) => &mut self.faults,
        } += 1;
    }
}

impl Report {
    pub fn faults(&self) -> u64 {
        self.pixels.faults + self.shading.faults + self.rays.faults + self.skipped
    }

    /// Counts a pixel's first hit and its shading, and returns one finding for both.
    fn add_pixel(&mut self, mut finding: Finding, shading: Verdict) -> Finding {
        finding.add_to(&mut self.pixels);
        self.shading.add(shading);
        // A wrong hit says more than the wrong colour that follows from it.
        if !finding.is_fault() {
            finding.verdict = finding.verdict.max(shading);
        }
        if let Some([x, y]) = finding.pixel {
            let index = y as usize * self.difference.width() as usize + x as usize;
            self.difference.pixels_mut()[index] = color(&finding);
        }
        finding
    }

    fn keep_worst(&mut self, findings: Vec<Finding>, keep: usize) {
        self.worst.extend(findings);
        self.worst.par_sort_by(|a, b| b.is_fault().cmp(&a.is_fault()).then(b.error.total_cmp(&a.error)));
        self.worst.truncate(keep);
    }
}

/// Checks the answers of `renderer` against its own oracle.
pub fn verify(renderer: &mut Renderer, plan: &Plan) -> Result<Report> {
    let scene = renderer.tracer.oracle().scene.clone();
    let undone_before = renderer.tracer.undone;
    let scene_samples =
        RenderOptions { samples: None, ..plan.picture.clone() }.settings_for(&scene).samples();
    let samples = plan.picture.samples.or(Some(scene_samples.min(SAMPLES)));
    let shaded = RenderOptions { show: Show::Shaded, samples, ..plan.picture.clone() };
    let job = Job::new(&scene, &shaded)?;
    let mut report = Report {
        pixels: Tally::default(),
        shading: Tally::default(),
        rays: Tally::default(),
        unfinished: 0,
        skipped: 0,
        worst: Vec::new(),
        difference: Picture::blank(&Job { settings: RenderSettings::default(), ..job.clone() })?,
    };

    let first_hits = renderer.render_all(&plan.picture, &[Show::Depth, Show::Id, Show::Normal])?;
    let [depths, ids, normals] = [0, 1, 2].map(|index| &first_hits[index]);
    let colors = renderer.tracer.trace(&job)?.0;
    let (oracle, width) = (renderer.tracer.oracle(), depths.width());
    let focus = Focus::of(oracle, &job.view);
    let pixel_count = job.pixel_count() as u32;
    let mut strays = Vec::new();
    for first in (0..pixel_count).step_by(BATCH as usize) {
        let judge_pixel = |judge: &mut Judge<'_>, index: u32| {
            let (x, y) = (index % width, index / width);
            let ray = job.view.ray(DVec2::new(x.into(), y.into()) + 0.5);
            let object = ids.pixel(x, y)[0];
            let t = depths.pixel(x, y)[0].into();
            let normal = normals.pixel(x, y).map(f64::from);
            let found = Hit { t, object: object as u32, normal, location: None, face: None, material: 0 };
            let color = Vec3::from(colors.pixel(x, y)).as_dvec3();
            let first_hit = finding(judge, ray, (object >= 0.0).then_some(found), Some([x, y]));
            (first_hit, judge_shading(judge, &job, UVec2::new(x, y), color))
        };
        let indices = (first..pixel_count.min(first + BATCH as u32)).into_par_iter();
        let judged: Vec<_> = indices.map_init(|| Judge::new(oracle, focus, false), judge_pixel).collect();
        let mut findings = Vec::with_capacity(judged.len());
        for (finding, shading) in judged {
            match shading {
                Some(shading) => findings.push(report.add_pixel(finding, shading)),
                None => strays.push(finding),
            }
        }
        report.keep_worst(findings, plan.worst);
    }
    let stray_pixels: Vec<_> = strays.iter().filter_map(|stray| stray.pixel.map(UVec2::from)).collect();
    let verdicts = judge_strays(renderer, &job, &stray_pixels)?;
    let findings =
        strays.into_iter().zip(verdicts).map(|(stray, shading)| report.add_pixel(stray, shading)).collect();
    report.keep_worst(findings, plan.worst);

    for first in (0..plan.rays).step_by(BATCH as usize) {
        let indices = (first..plan.rays.min(first + BATCH)).into_par_iter();
        let rays: Vec<WorldRay> = indices.filter_map(|index| edge_ray(&scene, plan.seed, index)).collect();
        let hits = renderer.tracer.cast(&rays)?;
        let oracle = renderer.tracer.oracle();
        let focus = Focus::of_rays(oracle, &rays);
        let judged = rays.par_iter().zip(hits).map_init(
            || Judge::new(oracle, focus, true),
            |judge, (&ray, found)| finding(judge, ray, found, None),
        );
        let findings: Vec<Finding> = judged.collect();
        findings.iter().for_each(|finding| finding.add_to(&mut report.rays));
        report.keep_worst(findings, plan.worst);
    }
    report.unfinished = (renderer.tracer.undone.count - undone_before.count) as u64;
    report.skipped = (renderer.tracer.undone.skipped - undone_before.skipped) as u64;
    Ok(report)
}

fn finding(judge: &mut Judge<'_>, ray: WorldRay, found: Option<Hit>, pixel: Option<[u32; 2]>) -> Finding {
    let (verdict, error, expected) = judge.judge(&ray, found);
    Finding { ray, verdict, error, found, expected, pixel }
}

fn color(finding: &Finding) -> [f32; 3] {
    let facing =
        finding.expected.map_or(0.0, |hit| 0.1 - glam::DVec3::from(hit.normal).dot(finding.ray.direction));
    match finding.verdict {
        Verdict::Agrees => [0.12 * facing as f32; 3],
        Verdict::Borderline => [1.0, 0.8, 0.0],
        Verdict::Fault(_) => [1.0, 0.0, 0.0],
    }
}

#[cfg(test)]
mod tests;
