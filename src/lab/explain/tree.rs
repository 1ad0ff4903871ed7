//! The rays that follow a hit, as rows of an explanation.

use glam::DVec3;

use super::sheet::{Sheet, list_with, point_at};
use crate::render::{Job, RayRole, RayTree, TreeRay};
use crate::scene::Scene;
use crate::util::number;

const DIGITS: i32 = 4;

/// Names an object. In a model, the objects are its cells.
pub fn object_name(scene: &Scene, object: u32) -> String {
    let cell = scene.model.as_ref().and_then(|model| model.cells.get(object as usize));
    match (cell, &scene.model) {
        (Some(cell), _) => format!("cell {}", cell.id),
        (None, Some(_)) => "a fault".into(),
        (None, None) => format!("object {object}"),
    }
}

/// Whether rays go on through the scene's glass beyond the job's depth.
pub fn follows_glass(scene: &Scene, job: &Job) -> bool {
    job.follows_glass && scene.objects.materials.iter().any(|material| material.is_transparent())
}

pub fn write(sheet: &mut Sheet, scene: &Scene, job: &Job, tree: &RayTree) {
    let beyond = if follows_glass(scene, job) { " and on through glass" } else { "" };
    sheet.section(format!("The tree of rays, to depth {}{beyond}", job.depth));
    for TreeRay { role, generation, ray, share, length, object } in &tree.rays {
        let name = match role {
            RayRole::Eye => "eye",
            RayRole::Mirror => "mirror",
            RayRole::Glass => "glass",
            RayRole::Passing => "passing",
            RayRole::Shadow(..) => "shadow",
        };
        let light = |index: &usize| {
            if scene.lights.is_empty() { "the automatic light".into() } else { format!("light {index}") }
        };
        let mut end = match (role, object.map(|object| object_name(scene, object))) {
            (RayRole::Shadow(index, DVec3::ONE), _) => format!("reaches {}", light(index)),
            (RayRole::Shadow(index, DVec3::ZERO), object) => {
                format!("meets {}, and does not reach {}", object.unwrap_or("a surface".into()), light(index))
            }
            (RayRole::Shadow(index, passed), _) => {
                format!("reaches {}, tinted {}", light(index), number::vector(*passed, DIGITS))
            }
            (_, Some(object)) => {
                format!("hits {object} at {}", list_with(&point_at(ray, *length).to_array(), DIGITS))
            }
            (_, None) => format!("leaves along {}", number::vector(ray.direction, DIGITS)),
        };
        if *share < 1.0 && !matches!(role, RayRole::Shadow(..)) {
            end = format!("with {}% of the pixel, {end}", number::short(100.0 * share, 2));
        }
        sheet.row(format!("{}{name}", " ".repeat(*generation.min(&12))), end);
    }
    if tree.is_cut_short {
        sheet.row("", "The rest of the tree is not listed.");
    }
}
