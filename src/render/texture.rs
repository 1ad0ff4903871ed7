//! The material at one point of a surface: with its textures, its vertices' colours and a graph's lines.

use std::borrow::Cow;
use std::f64::consts::{PI, TAU};

use glam::{DMat2, DVec2, DVec3, Vec3Swizzles};

use super::grid_lines::{is_inner, surface_tint};
use super::interaction::SurfaceInteraction;
use super::intersection::Intersection;
use super::job::Job;
use super::sampler::tangent_of;
use super::texture_filter::filtered;
use crate::geometry::TINY;
use crate::scene::{Map, Mapping, Scene, SceneMaterial, UvMapping};

/// A footprint grows no longer as a ray grazes the surface more closely than this cosine.
const GRAZING_COSINE: f64 = 1e-3;

/// A surface with no coordinates takes a footprint this large, and so the texture's mean.
const WHOLE_PICTURE: f64 = 1e6;

#[inline(always)]
pub fn evaluate_material<'a>(
    scene: &'a Scene,
    job: &Job,
    hit: &Intersection<'_>,
    interaction: &SurfaceInteraction,
    direction: DVec3,
) -> Cow<'a, SceneMaterial> {
    let material = &scene.objects.materials[hit.material()];
    let turns_matte = material.roughness > 0.0 && job.integrator_has(|properties| !properties.blurs_mirrors);
    if interaction.tint.is_none() && material.graphed.is_none() && material.maps.is_none() && !turns_matte {
        return Cow::Borrowed(material);
    }
    let mut material =
        apply_textures(scene, hit, interaction, direction, pixel_width(job, interaction), &Map::ALL);
    material.color = match (&job.graph, material.graphed) {
        (Some(graph), Some(graphed)) => {
            let side = if is_inner(graph, interaction) { graphed.inner_color } else { material.color };
            side * surface_tint(
                graph,
                &graph.grid_lines[graphed.grid_lines],
                &job.view,
                interaction,
                direction,
            )
        }
        _ => interaction.tint.unwrap_or(DVec3::ONE) * material.color,
    };
    Cow::Owned(if turns_matte { material.without_blur() } else { material })
}

/// Whether a cut-out leaves half of the surface or less at a hit, or the surface covers nothing anywhere.
pub fn is_hole(
    scene: &Scene,
    hit: &Intersection<'_>,
    interaction: &SurfaceInteraction,
    direction: DVec3,
) -> bool {
    apply_textures(scene, hit, interaction, direction, 0.0, &[Map::Coverage]).coverage
        <= 0.5 * scene.objects.materials[hit.material()].coverage
}

/// What is seen in a mirror or by a bounce is filtered as if the eye saw it, which needs no record of the path.
fn pixel_width(job: &Job, interaction: &SurfaceInteraction) -> f64 {
    job.footprint.x + job.footprint.y * interaction.point.distance(job.view.eye)
}

/// The material with the `wanted` maps applied, for a beam of this `width`.
pub fn apply_textures(
    scene: &Scene,
    hit: &Intersection<'_>,
    interaction: &SurfaceInteraction,
    direction: DVec3,
    width: f64,
    wanted: &[Map],
) -> SceneMaterial {
    let plain = &scene.objects.materials[hit.material()];
    let mut material = SceneMaterial { name: None, maps: None, ..*plain };
    if plain.maps.is_none() {
        return material;
    }
    let across =
        interaction.normal.cross(direction).try_normalize().unwrap_or_else(|| tangent_of(interaction.normal));
    let tangents = [across.cross(interaction.normal), across];
    let lengths = DVec2::new(width / interaction.normal.dot(direction).abs().max(GRAZING_COSINE), width);
    let piece = hit.leaf.piece as usize;
    let own = hit.primitive.geometry.as_instance().filter(|instance| instance.mesh.has_coordinates(piece));
    let uv = match own {
        Some(instance) => Some(instance.coordinates(piece, interaction.point, tangents)),
        None => scene
            .objects
            .uv_mappings
            .get(hit.primitive.uv_mapping as usize)
            .map(|uv_mapping| mapped_uv(uv_mapping, interaction.point, interaction.normal, tangents)),
    };
    let (center, sides) = uv.map_or((DVec2::ZERO, WHOLE_PICTURE * DMat2::IDENTITY), |(center, slopes)| {
        (center, slopes * DMat2::from_diagonal(lengths))
    });
    for (map, texture) in wanted.iter().filter_map(|&map| Some((map, plain.map(map)?))) {
        let value = filtered(texture, center, sides);
        match map {
            Map::Pattern => material.color = material.color.lerp(texture.color, value.w),
            Map::Color => material.color *= value.truncate(),
            Map::Coverage => material.coverage *= value.w,
            Map::Emit => material.emit *= value.truncate(),
            Map::Finish => {
                material = material.with_finish(plain.metallic * value.z, plain.roughness * value.y)
            }
        }
    }
    material
}

/// The texture coordinates that a mapping gives a point, and their slopes along two tangents.
fn mapped_uv(uv_mapping: &UvMapping, point: DVec3, normal: DVec3, tangents: [DVec3; 2]) -> (DVec2, DMat2) {
    let q = uv_mapping.mapping_from_world * (point - uv_mapping.origin);
    let across_squared = q.xy().length_squared().max(TINY);
    // The middle of a picture faces -y.
    let (turn, turn_slope) =
        (0.5 + q.x.atan2(-q.y) / TAU, q.xy().perp().extend(0.0) / (TAU * across_squared));
    let (center, [u_slope, v_slope]) = match uv_mapping.mapping {
        Mapping::Flat => (q.xy(), [DVec3::X, DVec3::Y]),
        Mapping::Round => (DVec2::new(turn, q.z), [turn_slope, DVec3::Z]),
        Mapping::Globe => {
            let across = across_squared.sqrt();
            let slope = (-q.z / across * q.xy()).extend(across) / (PI * q.length_squared().max(TINY));
            (DVec2::new(turn, 0.5 + q.z.atan2(across) / PI), [turn_slope, slope])
        }
        Mapping::Boxed => {
            // The weights settle a face at 45°, which rounding would mottle.
            let axes = match ((uv_mapping.mapping_from_world * normal).abs() * DVec3::new(1.0, 1.01, 1.02))
                .max_position()
            {
                0 => [DVec3::Y, DVec3::Z],
                1 => [DVec3::X, DVec3::Z],
                _ => [DVec3::X, DVec3::Y],
            };
            (DVec2::from(axes.map(|axis| axis.dot(q))), axes)
        }
    };
    let [a, b] = tangents
        .map(|tangent| uv_mapping.mapping_from_world * tangent)
        .map(|step| DVec2::new(u_slope.dot(step), v_slope.dot(step)));
    (center, DMat2::from_cols(a, b))
}
