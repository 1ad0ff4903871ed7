//! Times each kind of ray by itself. The kinds are those of Aila and Laine (2009): coherent rays to their first hits,
//! rays that stop at any hit, and incoherent rays to their first hits.

use glam::{DVec3, UVec2};

use crate::backend::timed;
use crate::geometry::{WorldRay, random_direction};
use crate::gpu::BlockGrid;
use crate::render::{Detail, Job, Oracle, RenderOptions, Show};
use crate::renderer::Renderer;
use crate::scene::Integrator;
use crate::util::error::Result;

/// Diffuse rays start from no more than this many blocks of 8x8 pixels, to keep their list small.
const MOST_BLOCKS: u32 = 1 << 15;

/// A diffuse ray starts this share of the view's scale off its surface, which is far more than f32 rounds.
const CLEARANCE: f64 = 1e-4;

#[derive(Clone, Copy)]
pub enum RayKind {
    Eye,
    Shadow,
    Diffuse,
}

/// The rays of each kind for one view. Every variant traces the same ones.
pub struct RaySets {
    /// A picture of depths, which takes one eye ray for each pixel and no shading.
    eye: Job,
    /// Two pictures of direct light, which differ only in the first one's shadow rays.
    shadowed: Job,
    unshadowed: Job,
    shadow_count: u64,
    diffuse: Vec<WorldRay>,
}

impl RayKind {
    pub const ALL: [Self; 3] = [Self::Eye, Self::Shadow, Self::Diffuse];

    pub fn name(self) -> &'static str {
        ["eye", "shadow", "diffuse"][self as usize]
    }
}

impl RaySets {
    pub fn new(oracle: &mut Renderer, options: &RenderOptions) -> Result<Self> {
        let direct = RenderOptions {
            show: Show::Shaded,
            integrator: Some(Integrator::Whitted),
            samples: Some(1),
            depth: Some(1),
            occlusion: Some(false),
            ..options.clone()
        };
        let eye = Job::showing(oracle.tracer.scene(), &direct, &[Show::Depth])?;
        // The second has a kernel with no code for shadows, since a software adapter pays for code that no ray runs.
        let shadowed = Job { detail: Detail::Draft, ..Job::new(oracle.tracer.scene(), &direct)? };
        let unshadowed = Job { detail: Detail::Unshadowed, ..shadowed.clone() };
        let shadow_count =
            oracle.tracer.trace(&Job { count: true, ..shadowed.clone() })?.1.counts.rays.shadow;
        let diffuse = diffuse_rays(oracle.tracer.oracle(), &eye);
        Ok(Self { eye, shadowed, unshadowed, shadow_count, diffuse })
    }

    pub fn count(&self, kind: RayKind) -> u64 {
        match kind {
            RayKind::Eye => self.eye.pixel_count() as u64,
            RayKind::Shadow => self.shadow_count,
            RayKind::Diffuse => self.diffuse.len() as u64,
        }
    }

    /// The seconds that the rays of one kind take, by the device's clock if it has one. None if the CPU had to finish any.
    pub fn seconds(&self, kind: RayKind, renderer: &mut Renderer) -> Result<Option<f64>> {
        let undone_before = renderer.tracer.undone.count;
        let seconds = match kind {
            RayKind::Eye => frame_seconds(renderer, &self.eye)?,
            RayKind::Shadow => {
                steady_seconds(renderer, &self.shadowed)? - steady_seconds(renderer, &self.unshadowed)?
            }
            RayKind::Diffuse => {
                let mut wall = 0.0;
                timed(&mut wall, || renderer.tracer.cast(&self.diffuse))?;
                let device = renderer.tracer.gpu.as_mut().map(|tracer| tracer.scheduler.device_seconds());
                device.transpose()?.flatten().unwrap_or(wall)
            }
        };
        Ok((renderer.tracer.undone.count == undone_before).then_some(seconds))
    }
}

fn frame_seconds(renderer: &mut Renderer, job: &Job) -> Result<f64> {
    let stats = renderer.tracer.expose(job)?.1;
    Ok(stats.device_seconds.unwrap_or(stats.seconds.trace))
}

/// After other work a frame starts in small tiles, which leave most of a GPU idle. So hardware draws it twice.
fn steady_seconds(renderer: &mut Renderer, job: &Job) -> Result<f64> {
    if renderer.tracer.gpu.as_ref().is_some_and(|tracer| !tracer.tuning.is_for_software) {
        frame_seconds(renderer, job)?;
    }
    frame_seconds(renderer, job)
}

/// One ray from each pixel's first hit, with the pdf cos θ / π. They are in the order in which the kernel takes the pixels.
fn diffuse_rays(oracle: Oracle<'_>, job: &Job) -> Vec<WorldRay> {
    let grid = BlockGrid::of(job.region);
    let corner = UVec2::new(job.region.x, job.region.y);
    let end = corner + UVec2::new(job.region.width, job.region.height);
    let pixels = (0..grid.order.count().min(MOST_BLOCKS)).flat_map(|block| grid.pixels(block));
    let pixels = pixels.filter(|pixel| (pixel.cmpge(corner) & pixel.cmplt(end)).all());
    let eye_rays = Vec::from_iter(pixels.map(|pixel| job.view.ray(pixel.as_dvec2() + 0.5)));
    let mut random = fastrand::Rng::with_seed(1);
    let mut rays = Vec::new();
    for (ray, hit) in eye_rays.iter().zip(oracle.cast(&eye_rays)) {
        let Some(hit) = hit else { continue };
        let normal = DVec3::from(hit.normal);
        let origin = ray.origin + hit.t * ray.direction + CLEARANCE * job.view.scale() * normal;
        rays.push(WorldRay::new(origin, (normal + random_direction(&mut random)).normalize_or(normal)));
    }
    rays
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::{Backend, RendererOptions};
    use crate::scene::Scene;

    /// A floor that fills the view, under two lights and over a third.
    const FLOOR: &str = "camera = { eye = [0, -1, 5], look_at = [0, 0, 0] }
        light = [{ position = [0, 0, 3] }, { direction = [1, 0, -1] }, { position = [0, 0, -3] }]
        object = [{ type = 'plane' }]";

    #[test]
    fn each_set_has_the_rays_of_its_kind() {
        let scene = Scene::from_toml(FLOOR).unwrap();
        let on = |backend| Renderer::new(&scene, &RendererOptions { backend, ..Default::default() }).unwrap();
        let options = RenderOptions { size: Some([50, 30]), ..Default::default() };
        let sets = RaySets::new(&mut on(Backend::Cpu), &options).unwrap();
        assert_eq!(RayKind::ALL.map(|kind| sets.count(kind)), [1500, 3000, 1500]);
        // Under the pdf cos θ / π, the cosine has the mean 2/3 and the variance 1/18. Its mean here is good to 0.006.
        let mean = sets.diffuse.iter().map(|ray| ray.direction.z).sum::<f64>() / 1500.0;
        assert!((mean - 2.0 / 3.0).abs() < 0.025 && sets.diffuse.iter().all(|ray| ray.origin.z > 0.0));

        for mut renderer in [Backend::Cpu, Backend::Gpu].map(on) {
            let rays = [&sets.shadowed, &sets.unshadowed].map(|job| {
                let rays = renderer.tracer.expose(&Job { count: true, ..job.clone() }).unwrap().1.counts.rays;
                (rays.total(), rays.shadow)
            });
            assert_eq!(rays, [(4500, 3000), (1500, 0)]);
        }
    }
}
