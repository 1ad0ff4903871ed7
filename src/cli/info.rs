//! `quadray info`

use std::collections::{BTreeMap, HashMap};

use clap::Args;
use glam::DVec3;

use super::flags::SceneArgument;
use crate::csg::{Model, ModelMaterial};
use crate::geometry::Word;
use crate::gpu::packed_words;
use crate::render::{Job, Oracle, RenderOptions};
use crate::scene::{Geometry, Lens, Scene};
use crate::shapes::{InsideTest, MeshData, Polygon, QuadricType};
use crate::util::error::Result;
use crate::util::number;
use crate::util::output::Output;
use crate::util::text::printable;

/// Bounds are printed with few enough digits to hide their margins.
const DIGITS: i32 = 9;

/// More materials or boundaries than this are counted, not named.
const MOST_NAMES: usize = 40;

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArgument,
}

/// A label and its value.
type Row = (String, String);

pub fn run(arguments: &Arguments) -> Result<()> {
    let scene = arguments.scene.load()?;
    let job = Job::new(&scene, &RenderOptions::default())?;
    let bvh = scene.hierarchy();
    let oracle = Oracle { scene: &scene, bvh: &bvh, inside_test: InsideTest::Auto };
    let bytes = (packed_words(oracle) * size_of::<Word>()) as f64;
    let bounds = scene.model.as_ref().map_or(bvh.bounds, |model| model.bounds());

    let mut rows = scene.model.as_deref().map_or_else(|| object_rows(&scene), model_rows);
    rows.extend([
        row(
            "lights",
            if scene.lights.is_empty() { "automatic".into() } else { scene.lights.len().to_string() },
        ),
        row(
            "bounds",
            if bounds.is_empty() {
                "none".into()
            } else {
                format!("{} to {}", point(bounds.min), point(bounds.max))
            },
        ),
        row("camera", camera(&scene, &job)),
        row(
            "hierarchy nodes",
            bvh.nodes.len() + meshes(&scene).map(|(mesh, _)| mesh.hierarchy().nodes.len()).sum::<usize>(),
        ),
        row(
            "GPU memory",
            if bytes < 1048576.0 {
                format!("{:.1} KiB", bytes / 1024.0)
            } else {
                format!("{:.1} MiB", bytes / 1048576.0)
            },
        ),
    ]);
    let width = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    let text: String = rows.iter().map(|(label, value)| format!("{label:width$}  {value}\n")).collect();
    Output::Stdout.write(text.as_bytes())
}

fn row(label: &str, value: impl ToString) -> Row {
    (label.into(), value.to_string())
}

fn model_rows(model: &Model) -> Vec<Row> {
    let mut kinds: BTreeMap<QuadricType, usize> = BTreeMap::new();
    let quadrics = model.surfaces.iter().filter(|surface| surface.ring.is_none());
    quadrics.clone().for_each(|surface| *kinds.entry(surface.kind).or_default() += 1);
    let mut rows = vec![row("surfaces", model.surfaces.len())];
    let spheres = quadrics.clone().filter(|surface| surface.kind.is_sphere(surface.square())).count();
    for (kind, count) in kinds {
        rows.push(row(&format!("  {kind}"), count));
        rows.extend((kind == QuadricType::Ellipsoid && spheres > 0).then(|| row("    sphere", spheres)));
    }
    let tori = model.surfaces.len() - quadrics.count();
    rows.extend((tori > 0).then(|| row("  torus", tori)));

    rows.push(row("boundaries", model.boundaries.len()));
    let boundary = |(id, condition): (&u32, &&str)| {
        let name = model.surface_names.get(id).map_or(String::new(), |name| format!(", {}", printable(name)));
        row(&format!("  surface {id}"), format!("{condition}{name}"))
    };
    if model.boundaries.len() > MOST_NAMES {
        rows.push(row("  ids", id_ranges(model.boundaries.keys().copied().collect())));
    } else {
        rows.extend(model.boundaries.iter().map(boundary));
    }

    let leaves = model.cells.iter().filter(|cell| cell.placement().is_none());
    let instances =
        leaves.fold(0u64, |sum, cell| sum.saturating_add(model.universes[cell.universe as usize].instances));
    rows.extend([
        row(
            "universes",
            format!("{}; the root is {}", model.universes.len(), model.universes[model.root as usize].id),
        ),
        row("lattices", model.lattices.len()),
        row("cells", model.cells.len()),
        row("  ids", id_ranges(model.cells.iter().map(|cell| cell.id).collect())),
        row("  instances", format!("{instances} that hold a material or void")),
        row("materials", model.materials.len()),
    ]);
    if model.materials.len() > MOST_NAMES {
        rows.push(row("  ids", id_ranges(model.materials.iter().map(|material| material.id).collect())));
    } else {
        let name = |material: &ModelMaterial| material.name.as_deref().map_or("(no name)".into(), printable);
        rows.extend(
            model.materials.iter().map(|material| row(&format!("  {}", material.id), name(material))),
        );
    }
    rows
}

/// Writes ids as ranges, such as `1-5, 8, 11-12`.
fn id_ranges(mut ids: Vec<u32>) -> String {
    ids.sort_unstable();
    let range = |run: &[u32]| {
        if let [first, .., last] = run { format!("{first}-{last}") } else { run[0].to_string() }
    };
    let mut ranges: Vec<String> = ids.chunk_by(|a, b| a + 1 == *b).map(range).collect();
    if ranges.len() > MOST_NAMES {
        ranges.splice(MOST_NAMES - 1..ranges.len() - 1, ["…".into()]);
    }
    ranges.join(", ")
}

/// Each mesh, with the number of its instances.
fn meshes(scene: &Scene) -> impl Iterator<Item = (&MeshData, usize)> {
    let mut meshes = HashMap::new();
    for instance in scene.instances() {
        meshes.entry(instance.mesh.key()).or_insert((&*instance.mesh, 0)).1 += 1;
    }
    meshes.into_values()
}

fn object_rows(scene: &Scene) -> Vec<Row> {
    let (mut polygons, mut convex, mut most_vertices) = (0, 0, 0);
    let mut add_polygons = |count: usize, (is_convex, vertices): (bool, usize)| {
        polygons += count;
        convex += count * usize::from(is_convex);
        most_vertices = most_vertices.max(vertices);
    };
    let form = |polygon: &Polygon| (polygon.is_convex(), polygon.vertex_count());
    for (mesh, instances) in meshes(scene) {
        for piece in 0..mesh.pieces.len() {
            add_polygons(
                instances,
                mesh.polygon(piece).map_or((true, 3 + usize::from(mesh.is_quad(piece))), form),
            );
        }
    }
    let mut families = BTreeMap::from([("disks", BTreeMap::new()), ("quadrics", BTreeMap::new())]);
    let mut solids = 0;
    let drawn = scene.objects.primitives.iter().filter_map(|primitive| {
        solids += usize::from(matches!(primitive.geometry, Geometry::Solid(_)));
        let shape = primitive.geometry.as_shape()?;
        shape.as_polygon().map(|polygon| add_polygons(1, form(polygon))).is_none().then(|| shape.describe())
    });
    for description in drawn.chain(scene.provenance.undrawn_quadrics.iter().map(|kind| kind.describe(None))) {
        *families
            .entry(description.family)
            .or_default()
            .entry((description.order, description.name))
            .or_insert(0) += 1;
    }

    let mut rows = vec![row("objects", scene.objects.count), row("polygons", polygons)];
    if polygons > 0 {
        rows.extend([
            row("  convex", convex),
            row("  concave or with holes", polygons - convex),
            row("  most vertices", most_vertices),
        ]);
    }
    for (family, names) in families {
        rows.push(row(family, names.values().sum::<usize>()));
        let kinds = names.into_iter().filter(|((_, name), _)| !family.starts_with(name) && name != "torus");
        rows.extend(kinds.map(|((_, name), count)| row(&format!("  {name}"), count)));
    }
    rows.push(row("solids", solids));
    if scene.instances().next().is_some() {
        rows.extend([row("meshes", meshes(scene).count()), row("  instances", scene.instances().count())]);
    }
    rows.push(row("materials", materials(scene)));
    let parameters = scene.provenance.parameters.iter();
    let values = parameters.map(|one| format!("{} = {}", one.name, number::exact(one.value.value())));
    rows.extend(values.reduce(|all, one| format!("{all}, {one}")).map(|all| row("parameters", all)));
    rows
}

/// The file's own materials: the first of the scene's is the default.
fn materials(scene: &Scene) -> String {
    let count = scene.objects.materials.len() - 1;
    let names: Vec<String> = scene
        .objects
        .materials
        .iter()
        .filter_map(|material| material.name.as_deref())
        .map(printable)
        .collect();
    if names.is_empty() || names.len() > MOST_NAMES {
        count.to_string()
    } else {
        format!("{count} ({})", names.join(", "))
    }
}

fn camera(scene: &Scene, job: &Job) -> String {
    let lens = match scene.camera.lens {
        Some(Lens::Orthographic { height }) => format!("ortho {}", number::short(height, DIGITS)),
        _ => format!("fov {}", number::short(2.0 * job.view.divergence.atan().to_degrees(), DIGITS)),
    };
    let origin = if scene.camera.eye.is_none() { " (automatic)" } else { "" };
    format!("eye {}, looking at {}, {lens}{origin}", point(job.view.eye), point(job.view.look_at))
}

fn point(point: DVec3) -> String {
    number::vector(point, DIGITS)
}
