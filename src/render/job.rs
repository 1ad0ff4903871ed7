//! The job that the user's options and the scene add up to.

use std::sync::{Arc, OnceLock};

use glam::{DVec2, DVec3, UVec2};

use super::channel::{Channel, Channels};
use super::media::EyeMedia;
use super::options::{RenderOptions, Show};
use crate::figure::{MAX_PIXELS, Region};
use crate::geometry::{Plane, unit_vector};
use crate::scene::{
    Camera, Environment, Graph, Integrator, IntegratorProperties, Lens, Light, Map, Panorama, Primitive,
    RenderSettings, Scene, SceneMaterial, View,
};
use crate::util::error::{Error, Result};
use crate::util::options::Options;
use crate::util::progress::Progress;

/// Ambient light is blocked by what lies within this many times the view's scale.
const OCCLUSION_REACH: f64 = 0.6;

/// A model gets a strong headlight, so that no lane between pins is too dark to read.
const MODEL_HEADLIGHT: f64 = 0.45;

/// A weak headlight joins the automatic lights, so that holes are not black.
const AUTOMATIC_HEADLIGHT: f64 = 0.2;

/// However many samples share a pixel, textures are filtered over at least this share of its width.
const LEAST_FOOTPRINT: f64 = 0.25;

/// What a picture may leave out for speed, while the viewer's camera moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    Full,
    /// Mirrors and glass at the depth limit show the background, not black.
    Draft,
    /// A draft with no shadow rays.
    Unshadowed,
}

/// Small changes with which `verify` finds out what rounding could do to a pixel. A render has none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Perturbation {
    /// The nudge is added to each pair of random numbers.
    pub nudge: DVec2,
    /// Shadow rays start this much farther back, as the kernel's may.
    pub extra_step: f64,
}

/// Everything that a back end needs besides the shapes.
#[derive(Clone, Debug)]
pub struct Job {
    pub view: View,
    pub lights: Vec<Light>,
    /// The strength of a light that shines along each ray, and so casts no shadows.
    pub headlight: f64,
    pub cuts: Vec<Plane>,
    pub graph: Option<Graph>,
    pub environment: Environment,
    pub panorama: Option<Panorama>,
    pub zenith: DVec3,
    /// The direction that is a quarter turn to the right of the panorama's middle.
    pub east: DVec3,
    /// At the distance d from the eye, textures are filtered over the width x + y d.
    pub footprint: DVec2,
    pub perturbation: Perturbation,
    pub region: Region,
    /// Where in the pixel each sample lies, from 0 to 1.
    pub samples: Vec<DVec2>,
    /// This is added to a pixel's coordinates where they choose its random numbers, so another shift gives other noise.
    pub sampler_shift: UVec2,
    pub depth: u32,
    /// Whether surfaces of glass do not count toward the depth. They count only if a depth was stated.
    pub follows_glass: bool,
    /// The oracle works this out when it is first needed.
    pub eye_media: Arc<OnceLock<EyeMedia>>,
    /// 0 turns ambient occlusion off.
    pub occlusion_reach: f64,
    /// There is none if the film has only channels that are measured at the pixel's centre.
    pub integrator: Option<Integrator>,
    /// The scene's settings, overridden by the options. Where a field of the job has the same subject, that field holds.
    pub settings: RenderSettings,
    /// The first of the modes that were asked for.
    pub show: Show,
    pub channels: Channels,
    pub is_transparent: bool,
    /// Whether the pixel's centre needs a ray of its own. It needs none if the integrator's one eye ray finds the same hit.
    pub has_center_ray: bool,
    pub detail: Detail,
    /// The distances from the eye that the depth picture's shades span.
    pub depth_range: (f64, f64),
    /// Whether to count rays and tests.
    pub count: bool,
    pub progress: Progress,
}

impl Scene {
    /// `options` with the size, eye, target, up direction and lens filled in as a render would choose them.
    ///
    /// # Errors
    /// [`Error::Input`] for options that make no sense.
    pub fn framed(&self, options: &RenderOptions) -> Result<RenderOptions, Error> {
        let Job { view, zenith, .. } = Job::new(self, options)?;
        let is_parallel = view.divergence == 0.0;
        Ok(RenderOptions {
            size: Some(view.size),
            eye: Some(view.eye.into()),
            look_at: Some(view.look_at.into()),
            up: options.up.or(Some(zenith.into())),
            fov: (!is_parallel).then(|| 2.0 * view.divergence.atan().to_degrees()),
            ortho: is_parallel.then_some(2.0 * view.aperture),
            turn: None,
            ..options.clone()
        })
    }
}

impl Job {
    pub fn new(scene: &Scene, options: &RenderOptions) -> Result<Self> {
        Self::showing(scene, options, &[options.show])
    }

    /// The job whose film has all of `shows`, in place of `options.show`. The cost must be alone, since it replaces the colour.
    pub fn showing(scene: &Scene, options: &RenderOptions, shows: &[Show]) -> Result<Self> {
        options.check_ranges()?;
        Self::resolve(scene, options, shows).map_err(Error::input)
    }

    fn resolve(scene: &Scene, options: &RenderOptions, shows: &[Show]) -> Result<Self, String> {
        let settings = options.settings_for(scene);
        let size = settings.size();
        let integrator = settings.integrator();
        let (view, zenith) = view_and_zenith(scene, options, size)?;
        let channels = channels_for(shows, options.transparent);
        let is_sampled = shows.iter().any(|show| show.is_sampled());
        let is_lit = channels.has(Channel::Color);
        let shades = channels.has_any(Channels::MEANS);

        // One random ray per pixel is only noise, so a single sample has hard shadows and no
        // occlusion, unless the user insists on the latter.
        let samples = if is_sampled { settings.samples() } else { 1 };
        let IntegratorProperties { is_random, has_ambient, .. } = integrator.properties();
        let (mut lights, headlight) = match (&scene.lights[..], &scene.model) {
            ([], _) if !has_ambient && lights_itself(scene) => (Vec::new(), 0.0),
            ([], _) if !has_ambient => (Light::automatic_for_paths(&view), 0.0),
            (_, Some(_)) => (vec![Light::key_for_model(&view)], MODEL_HEADLIGHT),
            ([], None) => (Light::automatic(&view, scene.presentation.graph.is_none()), AUTOMATIC_HEADLIGHT),
            (lights, None) => (lights.to_vec(), 0.0),
        };
        if samples == 1 && !is_random {
            lights.iter_mut().for_each(|light| light.spread = 0.0);
        }
        let occlusion = is_lit
            && has_ambient
            && settings.occlusion == Some(true)
            && (samples > 1 || options.occlusion.is_some());
        let footprint = 2.0 * f64::from(samples).sqrt().recip().max(LEAST_FOOTPRINT) / f64::from(size[1]);
        Ok(Self {
            view,
            lights,
            headlight,
            graph: scene.presentation.graph.clone().filter(|_| is_sampled),
            cuts: scene.presentation.cuts.clone(),
            environment: scene.environment,
            panorama: scene.panorama.clone(),
            zenith,
            east: east_of(zenith, scene.panorama.as_ref().map_or(0.0, |panorama| panorama.degrees)),
            footprint: footprint * DVec2::new(view.aperture, view.divergence),
            perturbation: Perturbation::default(),
            region: region(options.region, size)?,
            samples: sample_positions(samples),
            sampler_shift: UVec2::ZERO,
            depth: if is_lit { settings.depth() } else { 1 },
            follows_glass: is_lit && settings.depth.is_none(),
            eye_media: Arc::default(),
            occlusion_reach: if occlusion { OCCLUSION_REACH * view.scale() } else { 0.0 },
            integrator: shades.then_some(integrator),
            settings,
            show: shows[0],
            channels,
            is_transparent: options.transparent,
            has_center_ray: channels.has_any(Channels::CENTERED)
                && (!shades
                    || samples > 1
                    || scene.objects.materials.iter().any(SceneMaterial::is_dissolved)),
            detail: Detail::Full,
            depth_range: depth_range(scene, &view),
            count: false,
            progress: options.progress.clone().unwrap_or_default(),
        })
    }

    /// Fails if the film cannot be traced. A job that serves only for its view may have too few samples.
    pub fn check_samples(&self) -> Result<()> {
        if self.channels.has(Channel::Variance)
            && self.samples.len() < Show::Variance.fewest_samples() as usize
        {
            return Err(Error::input("a variance needs at least two samples of each pixel; raise `samples`"));
        }
        Ok(())
    }

    /// Whether rays and tests are counted, for the user or for a picture of the cost.
    pub fn is_counting(&self) -> bool {
        self.count || self.show == Show::Cost
    }

    /// Whether the job shades, with an integrator that has some `property`.
    pub fn integrator_has(&self, property: impl FnOnce(IntegratorProperties) -> bool) -> bool {
        self.integrator.map(Integrator::properties).is_some_and(property)
    }

    /// Whether any ray takes a random direction.
    pub fn is_random(&self) -> bool {
        self.integrator_has(|properties| properties.is_random)
            || self.occlusion_reach > 0.0
            || self.lights.iter().any(|light| light.spread > 0.0)
    }

    /// How many bits number a pixel's samples.
    pub fn sample_bits(&self) -> u32 {
        self.samples.len().next_power_of_two().ilog2()
    }

    /// The pixel in the middle of each cell of a `grid` over the region, row by row.
    pub fn grid_pixels(&self, grid: UVec2) -> Vec<UVec2> {
        let corner = UVec2::new(self.region.x, self.region.y);
        let size = UVec2::new(self.region.width, self.region.height);
        let cells = (0..grid.element_product()).map(|index| UVec2::new(index % grid.x, index / grid.x));
        cells.map(|cell| corner + (2 * cell + 1) * size / (2 * grid)).collect()
    }

    pub fn pixel_count(&self) -> usize {
        self.region.width as usize * self.region.height as usize
    }

    /// The samples of all the pixels together.
    pub fn sample_count(&self) -> u64 {
        self.pixel_count() as u64 * self.samples.len() as u64
    }
}

fn channels_for(shows: &[Show], is_transparent: bool) -> Channels {
    let mut channels = Vec::from_iter(shows.iter().copied().map(Channel::of));
    if channels.contains(&Channel::Variance) {
        channels.push(Channel::Color);
    }
    // A channel of the pixel's centre is its own alpha, since it tells a hit from a miss.
    if is_transparent && Channels::of(&channels).has_any(Channels::MEANS) {
        channels.push(Channel::Background);
    }
    Channels::of(&channels)
}

/// Whether a path tracer needs no automatic lights. A texture that glows is more often a detail than a lamp.
fn lights_itself(scene: &Scene) -> bool {
    let Environment { background, sky, .. } = scene.environment;
    let has_own_sky =
        sky != Environment::DEFAULT.sky && background.max(sky) != DVec3::ZERO && scene.model.is_none();
    let is_lamp =
        |material: &SceneMaterial| material.emit != DVec3::ZERO && material.map(Map::Emit).is_none();
    let uses_lamp = |primitive: &Primitive| {
        let materials = primitive
            .geometry
            .as_instance()
            .map_or(std::slice::from_ref(&primitive.material), |instance| &instance.materials);
        materials.iter().filter_map(|&material| scene.objects.materials.get(material as usize)).any(is_lamp)
    };
    let has_lamp =
        scene.objects.materials.iter().any(is_lamp) && scene.objects.primitives.iter().any(uses_lamp);
    has_own_sky || has_lamp || scene.panorama.is_some()
}

fn east_of(zenith: DVec3, degrees: f64) -> DVec3 {
    let east = DVec3::X.reject_from(zenith).normalize_or(DVec3::Y);
    let (sine, cosine) = degrees.to_radians().sin_cos();
    cosine * east + sine * zenith.cross(east)
}

fn view_and_zenith(scene: &Scene, options: &RenderOptions, size: [u32; 2]) -> Result<(View, DVec3), String> {
    let camera = camera(scene, options)?;
    let mut view = camera.view(scene.framing, size)?;
    let zenith = view.zenith(scene.zenith(), options.up.and_then(|up| unit_vector(up.into())));
    if camera.eye.is_none() {
        if options.turn.is_some() {
            view = camera.stood_back(view, scene.framing, zenith);
        }
        if let Some(graph) = &scene.presentation.graph {
            view = graph.leaving_room(view, |view| {
                view.all_round(zenith).take(options.turn.map_or(1, |_| usize::MAX))
            });
        }
    }
    Ok((view.turned(zenith, options.turn.unwrap_or(0.0)), zenith))
}

/// The scene's camera, overridden by the options.
fn camera(scene: &Scene, options: &RenderOptions) -> Result<Camera, String> {
    let up = options.up.map(|up| unit_vector(up.into()).ok_or("up must not be 0,0,0")).transpose()?;
    let lens = match (options.fov, options.ortho) {
        (Some(_), Some(_)) => return Err("a view has either `fov` or `ortho`, not both".into()),
        (Some(fov), None) => Some(Lens::Perspective { fov }.checked()?),
        (None, Some(height)) => Some(Lens::Orthographic { height }.checked()?),
        (None, None) => scene.camera.lens,
    };
    let eye = options.eye.map(DVec3::from);
    let camera = Camera {
        eye: eye.or(scene.camera.eye),
        look_at: options.look_at.map(DVec3::from).or(scene.camera.look_at),
        up,
        lens,
        hither: if eye.is_some() { 0.0 } else { scene.camera.hither },
        ..scene.camera
    };
    // The scene's own `up` is not checked, since it gives way to a view along it.
    camera.check()?;
    Ok(Camera { up: up.or(scene.camera.up), ..camera })
}

fn region(wanted: Option<Region>, [width, height]: [u32; 2]) -> Result<Region, String> {
    let region = wanted.unwrap_or(Region { x: 0, y: 0, width, height });
    let fits = |start: u32, length: u32, side: u32| length > 0 && start.saturating_add(length) <= side;
    if !fits(region.x, region.width, width) || !fits(region.y, region.height, height) {
        let Region { x, y, width: w, height: h } = region;
        return Err(format!(
            "the region {x},{y},{w},{h} is empty or reaches outside the {width}x{height} picture"
        ));
    }
    if u64::from(region.width) * u64::from(region.height) > MAX_PIXELS {
        return Err(format!(
            "{}x{} is more than the {MAX_PIXELS} pixels that one render can hold; render it in regions",
            region.width, region.height
        ));
    }
    Ok(region)
}

pub fn depth_range(scene: &Scene, view: &View) -> (f64, f64) {
    let framing = scene.framing.translated(-view.eye);
    let (near, far) = if view.divergence == 0.0 {
        framing.range_along(view.forward)
    } else {
        (framing.nearest_point(DVec3::ZERO).length(), framing.magnitude().length())
    };
    let near = near.max(0.0);
    (near, far.max(near + 0.01 * framing.size().length()))
}

/// One sample in each of `count` columns and rows, the rows in golden-ratio order. That is the
/// centre for one sample and the rotated grid for four, and always has its mean at the centre.
fn sample_positions(count: u32) -> Vec<DVec2> {
    let golden =
        |i: u32| (0.5 + (f64::from(i) - 0.5 * f64::from(count - 1)) * 0.618_033_988_749_895).rem_euclid(1.0);
    let mut columns: Vec<u32> = (0..count).collect();
    columns.sort_by(|&a, &b| golden(a).total_cmp(&golden(b)));
    let cell = |(column, row): (u32, u32)| (DVec2::new(column.into(), row.into()) + 0.5) / f64::from(count);
    let mut cells: Vec<(u32, u32)> = columns.into_iter().zip(0..).collect();
    // In this order the first few are already spread out, for a picture that is shown as it refines.
    cells.sort_by_key(|&(_, row)| ((row + count / 2) % count).reverse_bits());
    cells.into_iter().map(cell).collect()
}
