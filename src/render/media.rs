//! Refraction, and the glass that a ray is in, for glass within glass.
//!
//! A ray keeps a list of the media that it has entered and not left, and is in the last of them. Media are told
//! apart by their index of refraction. So where two overlap, leaving the first is no change of medium.

use glam::DVec3;

use super::intersection::Intersection;
use crate::scene::{Scene, SceneMaterial};

/// Beyond this many, the outermost is forgotten.
const MOST_MEDIA: usize = 4;

/// A ray ends once it has gone through this many surfaces of glass. Glass may trap a ray, so it reflects far fewer.
pub const MAX_TRANSMISSIONS: u32 = 1024;

const NO_MEDIUM: u32 = u32::MAX;

/// Indices of materials, the innermost first.
#[derive(Clone, Copy, Debug)]
pub struct Media([u32; MOST_MEDIA]);

/// The glass that a job's eye rays start in.
#[derive(Clone, Copy, Debug)]
pub struct EyeMedia {
    pub media: Media,
    /// If the rays start in different media, this is the height along the zenith at which `media` holds.
    pub ceiling: Option<f64>,
}

/// What a ray finds at a surface of glass.
pub struct Boundary<'a> {
    /// The index of refraction before the surface, over that behind it.
    pub eta: f64,
    pub beyond: Media,
    /// The glass that touches it from the other side.
    neighbour: Option<&'a SceneMaterial>,
}

impl Boundary<'_> {
    /// What the neighbour's surface passes.
    pub fn tint(&self) -> DVec3 {
        self.neighbour.map_or(DVec3::ONE, |outer| outer.transmit * outer.color)
    }

    /// The share of a light that passes, along a ray that is not bent. Its angle is taken as that in the thinner medium,
    /// so both faces of a pane pass what they would of the bent ray.
    pub fn straight_through(&self, material: &SceneMaterial, direction: DVec3, normal: DVec3) -> DVec3 {
        let (reflectance, _) = refraction(direction, normal, self.eta.min(self.eta.recip()));
        let total = material.diffuse * material.color.max_element() + material.reflect + material.transmit;
        (1.0 - reflectance) * material.transmit / total.max(1.0) * material.color * self.tint()
    }
}

impl Media {
    pub const AIR: Self = Self([NO_MEDIUM; MOST_MEDIA]);

    pub fn of(materials: &[u32]) -> Self {
        materials.iter().rev().fold(Self::AIR, |media, &material| media.entered(material))
    }

    pub fn materials(self) -> Vec<u32> {
        self.0.into_iter().take_while(|&medium| medium != NO_MEDIUM).collect()
    }

    /// Whether the two lists have the same indices of refraction.
    pub fn is_like(self, scene: &Scene, other: Self) -> bool {
        self.0.map(|medium| ior_of(scene, medium)) == other.0.map(|medium| ior_of(scene, medium))
    }

    fn index_of(self, scene: &Scene, material: u32) -> Option<usize> {
        self.0
            .iter()
            .position(|&medium| medium != NO_MEDIUM && ior_of(scene, medium) == ior_of(scene, material))
    }

    fn entered(self, material: u32) -> Self {
        let [a, b, c, _] = self.0;
        Self([material, a, b, c])
    }

    fn without(mut self, scene: &Scene, material: u32) -> Self {
        if let Some(index) = self.index_of(scene, material) {
            self.0.copy_within(index + 1.., index);
            self.0[MOST_MEDIA - 1] = NO_MEDIUM;
        }
        self
    }
}

fn ior_of(scene: &Scene, medium: u32) -> f64 {
    scene.objects.materials.get(medium as usize).map_or(1.0, |material| material.ior)
}

pub fn boundary<'a>(
    scene: &'a Scene,
    media: Media,
    hit: &Intersection<'_>,
    is_entering: bool,
) -> Boundary<'a> {
    let own = hit.material() as u32;
    if !scene.objects.nests_glass {
        let ior = ior_of(scene, own);
        return Boundary { eta: if is_entering { ior.recip() } else { ior }, beyond: media, neighbour: None };
    }
    // Two solids are known to face each other. Of other shapes, the list tells whether the ray leaves one as it enters the other.
    let others = if is_entering { media } else { media.without(scene, own) };
    let is_opposite =
        |&other: &u32| hit.solid.is_some() || others.index_of(scene, other).is_some() == is_entering;
    let neighbour = hit.neighbour.filter(is_opposite);
    let left = if is_entering { neighbour } else { Some(own) };
    // A ray that leaves what it never entered began in it.
    let before = left.filter(|&left| media.index_of(scene, left).is_none()).unwrap_or(media.0[0]);
    // The ray leaves the other glass if it is in it, and otherwise enters it.
    let beyond = match hit.neighbour {
        Some(other) if neighbour.is_some() == is_entering => others.without(scene, other),
        Some(other) => others.entered(other),
        None => others,
    };
    let beyond = if is_entering { beyond.entered(own) } else { beyond };
    let neighbour = neighbour.map(|index| &scene.objects.materials[index as usize]);
    Boundary { eta: ior_of(scene, before) / ior_of(scene, beyond.0[0]), beyond, neighbour }
}

/// The share that is reflected, and the direction of the rest by Snell's law: sin θt = η sin θi.
/// Without a solution, reflection is total and that direction is 0. The normal faces the ray.
#[inline(always)]
pub fn refraction(direction: DVec3, normal: DVec3, eta: f64) -> (f64, DVec3) {
    let cos_in = -direction.dot(normal);
    let cos_out_squared = 1.0 - eta * eta * (1.0 - cos_in * cos_in);
    if cos_out_squared <= 0.0 {
        return (1.0, DVec3::ZERO);
    }
    let cos_out = cos_out_squared.sqrt();
    (fresnel(eta, cos_in, cos_out), eta * direction + (eta * cos_in - cos_out) * normal)
}

/// The share of unpolarised light that a dielectric reflects.
fn fresnel(eta: f64, cos_in: f64, cos_out: f64) -> f64 {
    let across = (eta * cos_in - cos_out) / (eta * cos_in + cos_out);
    let along = (cos_in - eta * cos_out) / (cos_in + eta * cos_out);
    0.5 * (across * across + along * along)
}
