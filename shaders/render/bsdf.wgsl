// How a surface scatters light, for the path tracer: a glossy coat over Lambert's lobe, a mirror and glass.
//
// The coat and a rough mirror are GGX lobes with Smith's shadowing, whose visible normals are sampled by
// spherical caps (Dupuy and Benyoub, 2023). For the half vector h, the view o and the light l:
//
//     D = α² / π(α² cos²θh + sin²θh)²    G(θ) = 2 cos θ / (cos θ + √(α² + (1 - α²) cos²θ))
//     pdf = D G(θo) / 4 cos θo           f cos θl = pdf G(θl)
//
// What the coat reflects is taken from all that lies beneath it, so no material gives back more than it gets.

import package::geometry::arithmetic;
import package::scene::material;
import package::render::{interaction, media, sampler};

// A lobe with a smaller α is a sharp mirror. A coat keeps this much.
const LEAST_ALPHA: f32 = 1e-3;

// A coat reflects up to this many times as much at a grazing angle, so a faint highlight stays faint.
const GRAZING_GAIN: f32 = 25.0;

// After a bounce whose pdf is below 1, such as Lambert's, a coat has at least this α. A sharp highlight of a small light is
// then found so seldom that it would leave bright specks (Kaplanyan and Dachsbacher, 2013).
const INDIRECT_COAT_ALPHA: f32 = 0.3;

// Indices of refraction that differ by less than this share are equal, but for rounding.
const SAME_INDEX: f32 = 1e-6;

struct Bsdf {
    normal: vec3f,
    // The direction toward the viewer, in which the light leaves.
    out: vec3f,
    // The albedos of the four lobes.
    diffuse: vec3f,
    coat: vec3f,
    mirror: vec3f,
    glass: f32,
    coat_alpha: f32,
    // GGX's α for the mirror and the glass, or 0 if they are sharp.
    alpha: f32,
    // The probability with which each of the four lobes is sampled.
    lobe_pmf: vec4f,
}

// For one direction of the light: f cos θ, and the pdf with which `bsdf_sample` gives it. Sharp lobes have no part in these.
struct BsdfEval {
    value: vec3f,
    pdf: f32,
}

struct BsdfSample {
    direction: vec3f,
    // 0 if the light is absorbed.
    weight: vec3f,
    // 0 for a lobe that no light was sampled for.
    pdf: f32,
    is_through: bool,
}

// `pdf` is that of the bounce that came in `direction`.
fn bsdf_new(interaction: SurfaceInteraction, material: Material, direction: vec3f, pdf: f32) -> Bsdf {
    let normal = select(interaction.normal, interaction.shading_normal, dot(interaction.shading_normal, direction) < 0.0);
    // The coat takes the width and the energy of Phong's lobe.
    let coat_alpha = max(inverseSqrt(2.0 * material.shininess + 1.0), LEAST_ALPHA);
    let head_on = min(2.0 * material.highlight / (material.shininess + 2.0), 1.0);
    let grazing = max(min(GRAZING_GAIN * head_on, 1.0) * (1.0 - coat_alpha), head_on);
    let low = saturate(1.0 + dot(normal, direction));
    let coated = select(0.0, mix(head_on, grazing, (low * low) * (low * low) * low), COATS);
    let reflects = select(0.0, material.reflect, SCATTERS);
    let transmits = select(0.0, material.transmit, HAS_GLASS);
    let beneath = (1.0 - coated) / max(material.diffuse * max_element(material.color) + reflects + transmits, 1.0);
    let diffuse = beneath * material.diffuse * material.color;
    let coat = coated * specular_tint(material);
    let mirror = beneath * reflects * specular_tint(material);
    let weights = vec4f(max_element(diffuse), max_element(coat), max_element(mirror), beneath * transmits);
    let alpha = material.roughness * material.roughness;
    let lobe_pmf = weights / max(dot(weights, vec4f(1.0)), TINY);
    let regularized_alpha = max(coat_alpha, select(0.0, INDIRECT_COAT_ALPHA, pdf > 0.0 && pdf < 1.0));
    return Bsdf(normal, -direction, diffuse, coat, mirror, weights.w, regularized_alpha, select(0.0, alpha, ROUGH && alpha >= LEAST_ALPHA), lobe_pmf);
}

// Whether any lobe is wide enough for lights to be sampled.
fn bsdf_is_wide(bsdf: Bsdf) -> bool {
    return bsdf.lobe_pmf.x + bsdf.lobe_pmf.y + bsdf.alpha * bsdf.lobe_pmf.z > 0.0;
}

fn bsdf_eval(bsdf: Bsdf, light: vec3f) -> BsdfEval {
    let cosine = max(dot(bsdf.normal, light), 0.0);
    var sum = vec4f(bsdf.diffuse, bsdf.lobe_pmf.x) * (cosine / PI);
    if COATS && bsdf.lobe_pmf.y * cosine > 0.0 {
        sum += ggx_pdf(bsdf, bsdf.coat_alpha, light) * vec4f(bsdf.coat * smith_masking(bsdf.coat_alpha, cosine), bsdf.lobe_pmf.y);
    }
    if ROUGH && bsdf.alpha * bsdf.lobe_pmf.z * cosine > 0.0 {
        sum += ggx_pdf(bsdf, bsdf.alpha, light) * vec4f(bsdf.mirror * smith_masking(bsdf.alpha, cosine), bsdf.lobe_pmf.z);
    }
    return BsdfEval(sum.xyz, sum.w);
}

fn ggx_pdf(bsdf: Bsdf, alpha: f32, light: vec3f) -> f32 {
    let halfway = normalize_or(bsdf.out + light, bsdf.normal);
    let cosine = dot(bsdf.normal, bsdf.out);
    let along = alpha * dot(bsdf.normal, halfway);
    let spread = along * along + length_squared(cross(bsdf.normal, halfway));
    return alpha * alpha / (TAU * spread * spread * (cosine + smith_root(alpha, cosine)));
}

// A normal of the microfacets, in proportion to the area that is in sight.
fn bsdf_facet(bsdf: Bsdf, alpha: f32, random: vec2f) -> vec3f {
    let n = bsdf.normal;
    if !(COATS || ROUGH) || alpha == 0.0 {
        return n;
    }
    let out = normalize_or(mix(dot(bsdf.out, n) * n, bsdf.out, alpha), n);
    let z = 1.0 - random.x * (1.0 + dot(out, n));
    let halfway = out + z * n + sqrt(max(1.0 - z * z, 0.0)) * around(n, random.y);
    return normalize_or(mix(dot(halfway, n) * n, halfway, alpha), n);
}

// `choice` selects the lobe, and `random` the direction.
fn bsdf_sample(bsdf: Bsdf, choice: f32, random: vec2f, color: vec3f, crossed: Boundary) -> BsdfSample {
    let lobe_pmf = bsdf.lobe_pmf;
    let opaque = 1.0 - lobe_pmf.w;
    // A unit sphere that rests on the surface is hit with the pdf cos θ / π.
    var direction = normalize_or(bsdf.normal + sphere_point(random), bsdf.normal);
    // The function returns in one place. With several, AMD's compiler holds the result of the last bounce in registers until the next.
    var sampled = BsdfSample();
    var is_wide = true;
    if (COATS || SCATTERS) && choice >= lobe_pmf.x {
        let is_coat = COATS && choice < lobe_pmf.x + lobe_pmf.y;
        let facet = bsdf_facet(bsdf, select(bsdf.alpha, bsdf.coat_alpha, is_coat), random);
        direction = reflect(-bsdf.out, facet);
        if HAS_GLASS && !is_coat && lobe_pmf.w > 0.0 && (choice >= opaque || lobe_pmf.z == 0.0) {
            sampled = sample_glass(bsdf, (choice - opaque) / lobe_pmf.w, facet, color, crossed);
            is_wide = false;
        } else if !is_coat && bsdf.alpha == 0.0 {
            sampled = BsdfSample(direction, bsdf.mirror / max(lobe_pmf.z, TINY), 0.0, false);
            is_wide = false;
        }
    }
    if is_wide {
        let eval = bsdf_eval(bsdf, direction);
        sampled = BsdfSample(direction, eval.value / max(eval.pdf, TINY), eval.pdf, false);
    }
    return sampled;
}

fn sample_glass(bsdf: Bsdf, choice: f32, facet: vec3f, color: vec3f, crossed: Boundary) -> BsdfSample {
    // Between equal indices there is no surface, however rough.
    let is_smooth = ROUGH && abs(crossed.eta - 1.0) < SAME_INDEX;
    let bent = refraction(-bsdf.out, select(facet, bsdf.normal, is_smooth), crossed.eta);
    let is_through = choice >= bent.w && bent.w < 1.0;
    let direction = select(reflect(-bsdf.out, facet), bent.xyz, is_through);
    // Radiance is multiplied by η² as light enters a denser medium.
    let tint = select(vec3f(1.0), crossed.eta * crossed.eta * color * boundary_tint(crossed), is_through);
    let cosine = max(select(1.0, -1.0, is_through) * dot(direction, bsdf.normal), 0.0);
    return BsdfSample(direction, tint * (bsdf.glass / bsdf.lobe_pmf.w * smith_masking(select(bsdf.alpha, 0.0, is_smooth), cosine)), 0.0, is_through);
}

fn smith_root(alpha: f32, cosine: f32) -> f32 {
    return sqrt(alpha * alpha + (1.0 - alpha * alpha) * cosine * cosine);
}

// G, the share of the microfacets that no other hides from a direction.
fn smith_masking(alpha: f32, cosine: f32) -> f32 {
    return 2.0 * cosine / max(cosine + smith_root(alpha, cosine), TINY);
}
