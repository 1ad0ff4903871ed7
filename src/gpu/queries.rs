//! The questions that the kernel answers besides pictures: rays' first hits, the cells at points, and chords of cells.

use glam::{DVec3, Vec3};

use super::dispatch::{Kernel, Undone};
use super::frame::Frame;
use super::layout::{BLOCK_PIXELS, CastHit, CastRay, Located, PointRecord};
use super::list::{ListWork, Query};
use super::load::Load;
use super::materials::MATERIAL_WORDS;
use super::scheduler::Scheduler;
use crate::bvh::Space;
use crate::csg::{Rows, Span};
use crate::geometry::{Bounds, ClipInterval, FAR, NO_LINK, Plane, WorldRay, split};
use crate::render::{CellAt, Hit, Oracle};
use crate::util::error::Result;

/// The host skips this share of the way to a cut. The rest is left, so that the cap is still ahead of the ray.
const SKIPPED_SHARE: f64 = 0.99;

/// A kernel for lists, with all that it needs to answer one.
pub struct Asking<'a> {
    pub kernel: Kernel,
    pub scheduler: &'a mut Scheduler,
    pub oracle: Oracle<'a>,
}

/// Each of these fills the `answers`, and says how many the kernel left for the oracle.
impl Asking<'_> {
    /// Each ray's first hit.
    pub fn cast(self, rays: &[WorldRay], answers: &mut [Option<Hit>]) -> Result<Undone> {
        let Self { kernel, scheduler, oracle } = self;
        let tests = Load::tests_for(&kernel, || oracle.probe_rays(rays));
        let query = FirstHits { kernel: &kernel, oracle, rays };
        answer(
            scheduler,
            &kernel,
            Some(tests),
            ListWork::new(&kernel, &query, Frame::default(), answers, rays.len()),
        )
    }

    /// What is at each point of the scene's one solid. Any two points cost about the same.
    pub fn locate(self, points: &[DVec3], answers: &mut [CellAt]) -> Result<Undone> {
        let Self { kernel, scheduler, oracle } = self;
        let point = |index: usize| points[index];
        let query = Cells::<_, _, BLOCK_PIXELS> { space: kernel.space, oracle, point, convert: |cell| cell };
        answer(
            scheduler,
            &kernel,
            Some(0),
            ListWork::new(&kernel, &query, Frame::default(), answers, points.len()),
        )
    }

    /// What `convert` makes of the cell at each point of a slice. The kernel is given only the first point of each block.
    pub fn locate_rows<T: Send>(
        self,
        rows: &Rows,
        convert: impl Fn(CellAt) -> T + Sync,
        answers: &mut [T],
    ) -> Result<Undone> {
        let Self { kernel, scheduler, oracle } = self;
        let point = |index: usize| rows.point(rows.starts[index / rows.columns], index % rows.columns);
        let query = Cells::<_, _, 1> { space: kernel.space, oracle, point, convert };
        let row_step =
            (rows.direction * (rows.step / kernel.space.unit).min(FAR / BLOCK_PIXELS as f64)).as_vec3();
        let frame = Frame { row_step, ..Frame::default() };
        answer(scheduler, &kernel, Some(0), ListWork::new(&kernel, &query, frame, answers, rows.columns))
    }

    /// The length of each span that is in its cell. One cell's chords say nothing of the next one's cost.
    pub fn chords(self, spans: &[Span], answers: &mut [f64]) -> Result<Undone> {
        let Self { kernel, scheduler, oracle } = self;
        let query = Chords { space: kernel.space, oracle, spans };
        answer(
            scheduler,
            &kernel,
            None,
            ListWork::new(&kernel, &query, Frame::default(), answers, spans.len()),
        )
    }
}

fn answer<Q: Query>(
    scheduler: &mut Scheduler,
    kernel: &Kernel,
    tests: Option<u64>,
    mut work: ListWork<'_, Q>,
) -> Result<Undone> {
    scheduler.begin(Load {
        pipeline: kernel.pipeline.clone(),
        blocks: work.block_count(),
        view: None,
        tests,
    });
    scheduler.finish(&mut work).map(|()| work.undone)
}

struct FirstHits<'a> {
    kernel: &'a Kernel,
    oracle: Oracle<'a>,
    rays: &'a [WorldRay],
}

impl FirstHits<'_> {
    fn skip(&self, ray: &WorldRay) -> f64 {
        empty_stretch(ray, self.oracle.bvh.bounds, &self.oracle.scene.presentation.cuts)
    }
}

impl Query for FirstHits<'_> {
    type Record = CastRay;
    type Found = CastHit;
    type Answer = Option<Hit>;

    fn record(&self, index: usize) -> CastRay {
        let ray = &self.rays[index];
        ray_record(ray, self.skip(ray), &self.oracle.scene.presentation.cuts, &self.kernel.space)
    }

    fn stamp(found: &CastHit) -> u32 {
        found.stamp
    }

    fn answer(&self, index: usize, found: &CastHit) -> Option<Hit> {
        let (ray, scene) = (&self.rays[index], self.oracle.scene);
        (found.object != NO_LINK).then(|| Hit {
            t: self.skip(ray) + (f64::from(found.slide) + f64::from(found.t)) * self.kernel.space.unit,
            object: found.object,
            normal: found.normal.as_dvec3().normalize_or(-ray.direction).into(),
            location: scene.location(found.object, found.part),
            face: Some(found.part).filter(|&face| face != NO_LINK && scene.model.is_none()),
            material: (found.material - self.kernel.tables.materials) / MATERIAL_WORDS as u32,
        })
    }

    fn by_oracle(&self, indices: &[usize]) -> Vec<Option<Hit>> {
        self.oracle.cast(&Vec::from_iter(indices.iter().map(|&index| self.rays[index])))
    }
}

/// `point` gives the point that has an index.
struct Cells<'a, P, C, const BLOCK_RECORDS: usize> {
    space: Space,
    oracle: Oracle<'a>,
    point: P,
    convert: C,
}

impl<T, P, C, const BLOCK_RECORDS: usize> Query for Cells<'_, P, C, BLOCK_RECORDS>
where
    T: Send,
    P: Fn(usize) -> DVec3 + Sync,
    C: Fn(CellAt) -> T + Sync,
{
    type Record = PointRecord;
    type Found = Located;
    type Answer = T;
    const BLOCK_RECORDS: usize = BLOCK_RECORDS;

    fn record(&self, index: usize) -> PointRecord {
        let (base, offset) = split_within_horizon(self.space.point((self.point)(index)));
        PointRecord { base, offset, ..PointRecord::default() }
    }

    fn stamp(found: &Located) -> u32 {
        found.stamp
    }

    fn answer(&self, _: usize, found: &Located) -> T {
        (self.convert)((found.object != NO_LINK).then_some((found.object, found.material)))
    }

    fn by_oracle(&self, indices: &[usize]) -> Vec<T> {
        let points = Vec::from_iter(indices.iter().copied().map(&self.point));
        self.oracle.locate(&points).into_iter().map(&self.convert).collect()
    }
}

struct Chords<'a> {
    space: Space,
    oracle: Oracle<'a>,
    spans: &'a [Span],
}

impl Query for Chords<'_> {
    type Record = CastRay;
    type Found = CastHit;
    type Answer = f64;

    fn record(&self, index: usize) -> CastRay {
        let span = &self.spans[index];
        CastRay {
            cell: span.cell,
            leave: (span.length / self.space.unit) as f32,
            ..ray_record(&WorldRay::new(span.origin, span.direction), 0.0, &[], &self.space)
        }
    }

    fn stamp(found: &CastHit) -> u32 {
        found.stamp
    }

    fn answer(&self, _: usize, found: &CastHit) -> f64 {
        f64::from(found.t) * self.space.unit
    }

    fn by_oracle(&self, indices: &[usize]) -> Vec<f64> {
        self.oracle.chords(&Vec::from_iter(indices.iter().map(|&index| self.spans[index])))
    }
}

/// Beyond the horizon no shape is left, and f32 would overflow.
fn split_within_horizon(point: DVec3) -> (Vec3, Vec3) {
    split(point.clamp(DVec3::splat(-0.1 * FAR), DVec3::splat(0.1 * FAR)))
}

/// How far a ray goes before it can meet anything that counts. The host skips that in f64.
fn empty_stretch(ray: &WorldRay, scene: Bounds, cuts: &[Plane]) -> f64 {
    let to_scene = if scene.is_finite() {
        (scene.center() - ray.origin).dot(ray.direction) - scene.size().length()
    } else {
        0.0
    };
    to_scene.max(SKIPPED_SHARE * ClipInterval::of(ray, cuts).enter.t).max(ray.t_min)
}

fn ray_record(ray: &WorldRay, skip: f64, cuts: &[Plane], space: &Space) -> CastRay {
    let (base, offset) = split_within_horizon(space.point(ray.origin + skip * ray.direction));
    let (direction, direction_residual) = split(ray.direction);
    let ClipInterval { enter, leave } = ClipInterval::of(ray, cuts);
    let length = |world: f64| (world / space.unit).clamp(-FAR, FAR) as f32;
    let [enter_t_error, leave_t_error] = [enter, leave].map(|end| {
        length(end.t_error) + if end.t.is_finite() { f32::EPSILON * length(end.t - skip).abs() } else { 0.0 }
    });
    CastRay {
        base,
        gap: 0,
        offset,
        enter_t_error,
        direction,
        leave_t_error,
        direction_residual,
        cell: 0,
        enter_normal: enter.normal.as_vec3(),
        enter: length(enter.t - skip),
        leave_normal: leave.normal.as_vec3(),
        leave: length(leave.t - skip),
    }
}
