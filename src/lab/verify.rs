//! Compares the kernel's first hits with the oracle's, on a picture's pixels and on aimed rays.

use glam::DVec2;
use rayon::prelude::*;

use super::aim::aimed_ray;
use super::judge::{Judge, Verdict};
use crate::cast::Hit;
use crate::error::Result;
use crate::geometry::Ray;
use crate::gpu::Focus;
use crate::job::{Job, RenderOptions, Show};
use crate::picture::Picture;
use crate::renderer::Renderer;

/// Aimed rays are made and judged this many at a time, to keep memory small.
const BATCH: u64 = 1 << 18;

pub struct Plan {
    pub picture: RenderOptions,
    pub rays: u64,
    pub seed: u64,
    /// How many of the worst rays to keep.
    pub worst: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Finding {
    pub ray: Ray,
    pub verdict: Verdict,
    /// The distance of the kernel's hit from its surface, in units of the bound.
    pub error: f64,
    pub found: Option<Hit>,
    pub expected: Option<Hit>,
    /// The column and row, for a pixel's ray.
    pub pixel: Option<[u32; 2]>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub agreeing: u64,
    pub borderline: u64,
    pub faults: u64,
    /// The greatest `Finding::error`.
    pub error: f64,
}

pub struct Report {
    pub pixels: Tally,
    pub rays: Tally,
    /// Faults first, then by error.
    pub worst: Vec<Finding>,
    /// The scene in dim grey, with borderline pixels yellow and faults red.
    pub difference: Picture,
}

impl Report {
    fn add(&mut self, findings: Vec<Finding>, keep: usize) {
        for finding in &findings {
            let tally = if finding.pixel.is_some() { &mut self.pixels } else { &mut self.rays };
            *match finding.verdict {
                Verdict::Agrees => &mut tally.agreeing,
                Verdict::Borderline => &mut tally.borderline,
                Verdict::Fault(_) => &mut tally.faults,
            } += 1;
            tally.error = tally.error.max(finding.error);
        }
        self.worst.extend(findings);
        let is_fault = |finding: &Finding| matches!(finding.verdict, Verdict::Fault(_));
        self.worst.par_sort_by(|a, b| is_fault(b).cmp(&is_fault(a)).then(b.error.total_cmp(&a.error)));
        self.worst.truncate(keep);
    }
}

/// `renderer` is the one under test.
pub fn verify(renderer: &mut Renderer, plan: &Plan) -> Result<Report> {
    let scene = renderer.oracle().scene.clone();
    let job = Job::new(&scene, &RenderOptions { show: Show::Shaded, ..plan.picture.clone() })?;
    let mut report = Report {
        pixels: Tally::default(),
        rays: Tally::default(),
        worst: Vec::new(),
        difference: Picture::blank(&job)?,
    };

    let [depths, ids, normals] = [Show::Depth, Show::Id, Show::Normal]
        .map(|show| renderer.render(&RenderOptions { show, ..plan.picture.clone() }));
    let (depths, ids, normals) = (depths?, ids?, normals?);
    let (oracle, width) = (renderer.oracle(), depths.width());
    let focus = Focus::of(oracle, &job.view);
    let pixel_count = job.pixel_count() as u32;
    for first in (0..pixel_count).step_by(BATCH as usize) {
        let judge_pixel = |judge: &mut Judge<'_>, index: u32| {
            let (x, y) = (index % width, index / width);
            let ray = job.view.ray(DVec2::new(x.into(), y.into()) + 0.5);
            let (object, t, normal) =
                (ids.pixel(x, y)[0], depths.pixel(x, y)[0].into(), normals.pixel(x, y).map(f64::from));
            finding(
                judge,
                ray,
                (object >= 0.0).then_some(Hit {
                    t,
                    object: object as u32,
                    normal,
                    location: None,
                    material: 0,
                }),
                Some([x, y]),
            )
        };
        let indices = (first..pixel_count.min(first + BATCH as u32)).into_par_iter();
        let findings: Vec<Finding> =
            indices.map_init(|| Judge::new(oracle, focus, false), judge_pixel).collect();
        for (pixel, finding) in report.difference.pixels_mut()[first as usize..].iter_mut().zip(&findings) {
            *pixel = color(finding);
        }
        report.add(findings, plan.worst);
    }

    for first in (0..plan.rays).step_by(BATCH as usize) {
        let indices = (first..plan.rays.min(first + BATCH)).into_par_iter();
        let rays: Vec<Ray> = indices.filter_map(|index| aimed_ray(&scene, plan.seed, index)).collect();
        let hits = renderer.cast_normalized(&rays)?;
        let oracle = renderer.oracle();
        let focus = Focus::of_rays(oracle, &rays);
        let judged = rays.par_iter().zip(hits).map_init(
            || Judge::new(oracle, focus, true),
            |judge, (&ray, found)| finding(judge, ray, found, None),
        );
        report.add(judged.collect(), plan.worst);
    }
    Ok(report)
}

fn finding(judge: &mut Judge<'_>, ray: Ray, found: Option<Hit>, pixel: Option<[u32; 2]>) -> Finding {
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
