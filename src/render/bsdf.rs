//! How a surface scatters light, for the path tracer: a glossy coat over Lambert's lobe, a mirror and glass.
//!
//! The coat and a rough mirror are GGX lobes with Smith's shadowing, whose visible normals are sampled by
//! spherical caps (Dupuy and Benyoub, 2023). For the half vector h, the view o and the light l:
//!
//! ```text
//! D = α² / π(α² cos²θh + sin²θh)²    G(θ) = 2 cos θ / (cos θ + √(α² + (1 - α²) cos²θ))
//! pdf = D G(θo) / 4 cos θo           f cos θl = pdf G(θl)
//! ```
//!
//! What the coat reflects is taken from all that lies beneath it, so no material gives back more than it gets.

use std::f64::consts::{FRAC_1_PI, PI};

use glam::{DVec2, DVec3, DVec4};

use super::interaction::SurfaceInteraction;
use super::media::{Boundary, Media, refraction};
use super::sampler::around;
use crate::scene::SceneMaterial;

/// A lobe with a smaller α is a sharp mirror. A coat keeps this much.
const LEAST_ALPHA: f64 = 1e-3;

/// A coat reflects up to this many times as much at a grazing angle, so a faint highlight stays faint.
const GRAZING_GAIN: f64 = 25.0;

/// After a bounce whose pdf is below 1, such as Lambert's, a coat has at least this α. A sharp highlight of a small light is
/// then found so seldom that it would leave bright specks (Kaplanyan and Dachsbacher, 2013).
const INDIRECT_COAT_ALPHA: f64 = 0.3;

/// Indices of refraction that differ by less than this share are equal, but for rounding.
const SAME_INDEX: f64 = 1e-6;

#[derive(Default)]
pub struct Bsdf {
    normal: DVec3,
    /// The direction toward the viewer, in which the light leaves.
    out: DVec3,
    /// The albedos of the four lobes.
    diffuse: DVec3,
    coat: DVec3,
    mirror: DVec3,
    glass: f64,
    /// What the glass tints light with.
    color: DVec3,
    coat_alpha: f64,
    /// GGX's α for the mirror and the glass, or 0 if they are sharp.
    alpha: f64,
    /// The probability with which each of the four lobes is sampled.
    lobe_pmf: DVec4,
}

/// For one direction of the light: f cos θ, and the pdf with which `sample` gives it. Sharp lobes have no part in these.
pub struct BsdfEval {
    pub value: DVec3,
    pub pdf: f64,
}

pub struct BsdfSample {
    pub direction: DVec3,
    pub weight: DVec3,
    /// 0 for a lobe that no light was sampled for.
    pub pdf: f64,
    /// For a ray that goes through: the ratio of the indices of refraction, and the media behind.
    pub through: Option<(f64, Media)>,
}

impl Bsdf {
    /// `pdf` is that of the bounce that came in `direction`.
    #[inline(always)]
    pub fn new(
        interaction: &SurfaceInteraction,
        material: &SceneMaterial,
        direction: DVec3,
        pdf: f64,
    ) -> Self {
        let normal = if interaction.shading_normal.dot(direction) < 0.0 {
            interaction.shading_normal
        } else {
            interaction.normal
        };
        let (mut coated, mut coat_alpha) = (0.0, 1.0);
        if material.highlight > 0.0 {
            // The coat takes the width and the energy of Phong's lobe.
            coat_alpha = (2.0 * material.shininess + 1.0).sqrt().recip().max(LEAST_ALPHA);
            let head_on = (2.0 * material.highlight / (material.shininess + 2.0)).min(1.0);
            let grazing = ((GRAZING_GAIN * head_on).min(1.0) * (1.0 - coat_alpha)).max(head_on);
            coated = head_on + (grazing - head_on) * (1.0 + normal.dot(direction)).max(0.0).powi(5);
            coat_alpha = coat_alpha.max(if pdf > 0.0 && pdf < 1.0 { INDIRECT_COAT_ALPHA } else { 0.0 });
        }
        let diffuse = material.diffuse * material.color;
        let total = diffuse.max_element() + material.reflect + material.transmit;
        if coated + material.reflect + material.transmit == 0.0 && total <= 1.0 {
            let (none, lobe_pmf) = (DVec3::ZERO, if total > 0.0 { DVec4::X } else { DVec4::ZERO });
            return Self {
                normal,
                out: -direction,
                diffuse,
                coat: none,
                mirror: none,
                glass: 0.0,
                color: none,
                coat_alpha,
                alpha: 0.0,
                lobe_pmf,
            };
        }
        let beneath = (1.0 - coated) / total.max(1.0);
        let (diffuse, tint, glass) =
            (beneath * diffuse, material.specular_tint(), beneath * material.transmit);
        let (coat, mirror) = (coated * tint, beneath * material.reflect * tint);
        let weights = DVec4::new(diffuse.max_element(), coat.max_element(), mirror.max_element(), glass);
        let alpha = Some(material.roughness * material.roughness)
            .filter(|&alpha| alpha >= LEAST_ALPHA)
            .unwrap_or(0.0);
        let lobe_pmf = weights * weights.element_sum().max(f64::MIN_POSITIVE).recip();
        Self {
            normal,
            out: -direction,
            diffuse,
            coat,
            mirror,
            glass,
            color: material.color,
            coat_alpha,
            alpha,
            lobe_pmf,
        }
    }

    /// Whether it has Lambert's lobe alone, so that `sample` has no choice to make.
    #[inline]
    pub fn is_matte(&self) -> bool {
        self.lobe_pmf.x == 1.0
    }

    /// Whether any lobe is wide enough for lights to be sampled.
    #[inline]
    pub fn is_wide(&self) -> bool {
        self.lobe_pmf.x + self.lobe_pmf.y + self.alpha * self.lobe_pmf.z > 0.0
    }

    #[inline(always)]
    pub fn eval(&self, light: DVec3) -> BsdfEval {
        let cosine = self.normal.dot(light).max(0.0);
        let mut sum = BsdfEval {
            value: self.diffuse * (cosine * FRAC_1_PI),
            pdf: self.lobe_pmf.x * cosine * FRAC_1_PI,
        };
        for (albedo, alpha, probability) in
            [(self.coat, self.coat_alpha, self.lobe_pmf.y), (self.mirror, self.alpha, self.lobe_pmf.z)]
        {
            if alpha * probability * cosine > 0.0 {
                let pdf = self.ggx_pdf(alpha, light);
                sum.value += albedo * (pdf * smith_masking(alpha, cosine));
                sum.pdf += probability * pdf;
            }
        }
        sum
    }

    fn ggx_pdf(&self, alpha: f64, light: DVec3) -> f64 {
        let (half, cosine) = (self.out + light, self.normal.dot(self.out));
        let spread = ((alpha * self.normal.dot(half)).powi(2) + self.normal.cross(half).length_squared())
            / half.length_squared();
        alpha * alpha / (2.0 * PI * spread * spread * (cosine + smith_root(alpha, cosine)))
    }

    /// A normal of the microfacets, in proportion to the area that is in sight.
    fn facet(&self, alpha: f64, random: DVec2) -> DVec3 {
        if alpha == 0.0 {
            return self.normal;
        }
        let stretched = |v: DVec3| {
            (alpha * v + (1.0 - alpha) * v.dot(self.normal) * self.normal).normalize_or(self.normal)
        };
        let out = stretched(self.out);
        let z = 1.0 - random.x * (1.0 + out.dot(self.normal));
        stretched(out + z * self.normal + (1.0 - z * z).max(0.0).sqrt() * around(self.normal, random.y))
    }

    /// A direction of Lambert's lobe. A unit sphere that rests on the surface is hit with the pdf cos θ / π.
    #[inline(always)]
    pub fn lambert_direction(&self, on_sphere: DVec3) -> DVec3 {
        (self.normal + on_sphere).normalize_or(self.normal)
    }

    /// `choice` selects the lobe, and `random`, with its `lambert_direction`, the direction. None if the light is absorbed.
    #[inline(always)]
    pub fn sample<'a>(
        &self,
        choice: f64,
        (random, lambert_direction): (DVec2, DVec3),
        boundary: impl FnOnce() -> Boundary<'a>,
    ) -> Option<BsdfSample> {
        let (lobe_pmf, opaque) = (self.lobe_pmf, 1.0 - self.lobe_pmf.w);
        let direction = if choice < lobe_pmf.x {
            let direction = lambert_direction;
            if self.is_matte() {
                let pdf = FRAC_1_PI * self.normal.dot(direction);
                return Some(BsdfSample { direction, weight: self.diffuse, pdf, through: None });
            }
            direction
        } else if choice < lobe_pmf.x + lobe_pmf.y {
            (-self.out).reflect(self.facet(self.coat_alpha, random))
        } else if choice < opaque && lobe_pmf.z > 0.0 {
            let direction = (-self.out).reflect(self.facet(self.alpha, random));
            if self.alpha == 0.0 {
                return Some(BsdfSample {
                    direction,
                    weight: self.mirror / lobe_pmf.z,
                    pdf: 0.0,
                    through: None,
                });
            }
            direction
        } else {
            return (lobe_pmf.w > 0.0)
                .then(|| self.sample_glass((choice - opaque) / lobe_pmf.w, random, boundary()))?;
        };
        let BsdfEval { value, pdf } = self.eval(direction);
        (pdf > 0.0).then(|| BsdfSample { direction, weight: value * pdf.recip(), pdf, through: None })
    }

    fn sample_glass(&self, choice: f64, random: DVec2, boundary: Boundary<'_>) -> Option<BsdfSample> {
        // Between equal indices there is no surface, however rough.
        let alpha = if (boundary.eta - 1.0).abs() < SAME_INDEX { 0.0 } else { self.alpha };
        let facet = self.facet(alpha, random);
        let (mirrored, bent) = refraction(-self.out, facet, boundary.eta);
        let (direction, side, tint, through) = match choice < mirrored {
            true => ((-self.out).reflect(facet), 1.0, DVec3::ONE, None),
            // Radiance is multiplied by η² as light enters a denser medium.
            false => (
                bent,
                -1.0,
                boundary.eta.powi(2) * self.color * boundary.tint(),
                Some((boundary.eta, boundary.beyond)),
            ),
        };
        let cosine = side * direction.dot(self.normal);
        let weight = || tint * (self.glass / self.lobe_pmf.w * smith_masking(alpha, cosine));
        (cosine > 0.0).then(|| BsdfSample { direction, weight: weight(), pdf: 0.0, through })
    }
}

fn smith_root(alpha: f64, cosine: f64) -> f64 {
    (alpha * alpha + (1.0 - alpha * alpha) * cosine * cosine).sqrt()
}

/// G, the share of the microfacets that no other hides from a direction.
fn smith_masking(alpha: f64, cosine: f64) -> f64 {
    2.0 * cosine / (cosine + smith_root(alpha, cosine))
}
