//! The `[[object]]` tables.

use glam::{DMat4, DVec3};

use super::appearance::MATERIAL_KEYS;
use super::files::{MESH, NamedFiles};
use super::value::{Table, Value};
use crate::formats::builder::Builder;
use crate::formats::{equation, inequality};
use crate::geometry::{Bounds, Transform, unit_vector};
use crate::scene::{Definition, Formula};
use crate::shapes::{
    Coefficient, Cone, Disk, Outline, Polynomial, Quadric, Reduced, Ring, Shape, Sphere, Torus,
};
use crate::util::error::Result;

pub type Reader = fn(&Table<'_>, &Transform, &mut Builder<'_>) -> Result<()>;

const COMMON_KEYS: [&str; 5] = ["type", "material", "scale", "rotate", "translate"];

/// Each type's name, its own keys and its reader.
const TYPES: [(&str, &[&str], Reader); 12] = [
    ("polygon", &["vertices", "holes", "normals"], read_polygon),
    ("quadric", &["equation", "matrix", "bounds"], read_quadric),
    ("sphere", &["center", "radius", "inside_only"], read_sphere),
    ("ellipsoid", &["center", "radii"], read_ellipsoid),
    ("cylinder", &["base", "top", "radius", "open", "inside_only"], read_cylinder),
    ("cone", &["base", "top", "radius", "top_radius", "open", "inside_only"], read_cone),
    ("torus", &["center", "axis", "radius", "tube"], read_torus),
    ("disk", &["center", "normal", "radius"], read_disk),
    ("plane", &["point", "normal"], read_plane),
    ("box", &["min", "max"], read_box),
    ("solid", &["region"], read_solid),
    // A mesh is read apart from the other types, since it needs the scene's files.
    (MESH, &["file"], |_, _, _| Ok(())),
];

/// Entries of Q that differ from their mirror image by more than this share are likely a slip.
const SYMMETRY_TOLERANCE: f64 = 1e-9;

pub fn read(table: &Table<'_>, files: &mut NamedFiles<'_>, builder: &mut Builder<'_>) -> Result<()> {
    if table.get("type").is_none() {
        // Perhaps it is there, misspelt.
        let keys: Vec<_> = TYPES.iter().flat_map(|kind| kind.1).chain(&COMMON_KEYS).copied().collect();
        table.allow_with(&keys, material_remedy)?;
    }
    let name = table.required("type", |value| value.one_of("type", TYPES.iter().map(|kind| kind.0)))?;
    TYPES.iter().filter(|kind| kind.0 == name).try_for_each(|(_, keys, reader)| {
        table.allow_with(&[keys, &COMMON_KEYS[..]].concat(), |key| match (name, key) {
            ("quadric", "region") => Some("a region is the shape of an object with type = \"solid\"".into()),
            ("solid", "equation") => {
                Some("a solid has a `region`, and an equation needs type = \"quadric\"".into())
            }
            ("solid", "bounds") => {
                Some("bound a solid in its `region`, as in x^2 + y^2 < 1 & 0 < z < 2".into())
            }
            _ => material_remedy(key),
        })?;
        let [scale, rotate, translate] = read_placement(table)?;
        let transform = Transform::placing(scale, rotate, translate);
        builder.orient(transform);
        if name == MESH {
            files.place_mesh(table, &transform, builder)
        } else {
            reader(table, &transform, builder)
        }
    })
}

fn material_remedy(key: &str) -> Option<String> {
    let key = if key == "colour" { "color" } else { key };
    let value = if key == "color" { "[0.9, 0.3, 0.1]" } else { "…" };
    MATERIAL_KEYS
        .contains(&key)
        .then(|| format!("it belongs in the object's `material`, as in material = {{ {key} = {value} }}"))
}

/// `scale`, `rotate` and `translate`.
fn read_placement(table: &Table<'_>) -> Result<[DVec3; 3]> {
    let factor = |value: Value<'_>| match value.number()? {
        0.0 => Err(value.error("a scale of 0 leaves nothing to draw")),
        factor => Ok(factor),
    };
    let scale = table.optional("scale", |value| value.vector_or_number(factor))?.unwrap_or(DVec3::ONE);
    Ok([scale, point_or_origin(table, "rotate")?, point_or_origin(table, "translate")?])
}

fn point_or_origin(table: &Table<'_>, key: &'static str) -> Result<DVec3> {
    Ok(table.optional(key, Value::vector)?.unwrap_or(DVec3::ZERO))
}

fn flag(table: &Table<'_>, key: &'static str) -> Result<bool> {
    Ok(table.optional(key, Value::boolean)?.unwrap_or(false))
}

fn read_ring(value: Value<'_>) -> Result<Vec<DVec3>> {
    match value.list("a list of points", Value::vector)? {
        points if points.len() < 3 => {
            Err(value.error(format!("an outline needs at least 3 vertices, not {}", points.len())))
        }
        points => Ok(points),
    }
}

pub fn read_polygon(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    let vertices = table.required("vertices", read_ring)?;
    let (mut normals, mut holes) = (Vec::new(), Vec::new());
    match table.at_most_one_of(["holes", "normals"])? {
        Some(("holes", value)) => holes = value.list("a list of outlines", read_ring)?,
        Some((_, value)) => {
            normals = value.list("a list of directions", Value::direction)?;
            if normals.len() != vertices.len() {
                return Err(value.error(format!(
                    "there are {} normals for {} vertices",
                    normals.len(),
                    vertices.len()
                )));
            }
        }
        None => (),
    }
    let mut outline = Outline::new(&vertices, &normals);
    for hole in &holes {
        outline.add_hole(hole);
    }
    builder.add_outline(outline.transformed(transform))
}

/// `min` and `max`. If the box may be `open`, either can be left out or hold infinities.
fn read_corners(table: &Table<'_>, open: bool) -> Result<Bounds> {
    let corner = |key: &'static str, default: DVec3| match open {
        true => Ok(table.optional(key, |value| value.vector_of(Value::limit))?.unwrap_or(default)),
        false => table.required(key, Value::vector),
    };
    let bounds = Bounds { min: corner("min", Bounds::ALL.min)?, max: corner("max", Bounds::ALL.max)? };
    if bounds.is_empty() || bounds.size().is_nan() {
        return Err(table.error("`min` must not be above `max` on any axis"));
    }
    Ok(bounds)
}

fn read_matrix(value: Value<'_>, builder: &mut Builder<'_>) -> Result<(Reduced, Formula)> {
    let rows = value.array("4 rows", |row| row.array("4 numbers in each row", Value::coefficient))?;
    let q = DMat4::from_cols_array_2d(&rows.map(|row| row.map(Coefficient::value)));
    let is_lopsided = |(a, b): (f64, f64)| (a - b).abs() > SYMMETRY_TOLERANCE * (a.abs() + b.abs());
    if q.to_cols_array().into_iter().zip(q.transpose().to_cols_array()).any(is_lopsided) {
        builder.warn("the matrix is not symmetric; drew xᵀQx = 0 as it stands");
    }
    let polynomial = Polynomial::from_matrix(rows);
    Reduced::new(|origin| polynomial.about(origin))
        .map(|reduced| (reduced, Formula::Matrix(Box::new(q))))
        .ok_or_else(|| {
            value.error("the matrix does not depend on x, y or z, or its entries differ too much in size")
        })
}

fn define(table: &Table<'_>, formula: Formula, clip: Bounds, builder: &mut Builder<'_>) -> Result<()> {
    // A program's transform may be a shear, which a definition cannot state.
    if table.is_written() {
        let [scale, rotate, translate] = read_placement(table)?;
        builder.define(Definition { formula, clip, scale, rotate, translate });
    }
    Ok(())
}

pub fn read_quadric(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    let (Reduced { form, equation }, formula) = match table.exactly_one_of(["equation", "matrix"])? {
        ("equation", value) => {
            let text = value.string()?;
            let reduced = equation::parse(text, builder.parameters())
                .map_err(|error| value.error_in_string(error.at, error.cause))?;
            (reduced, Formula::Equation(text.into()))
        }
        (_, value) => read_matrix(value, builder)?,
    };
    let clip = table.optional("bounds", |value| {
        let table = value.table()?;
        table.allow(&["min", "max"])?;
        read_corners(&table, true)
    })?;
    let clip = clip.unwrap_or(Bounds::ALL);
    define(table, formula, clip, builder)?;
    if let Some(equation) = equation {
        builder.add_equation(equation.transformed(transform), clip);
    }
    builder.add_quadric(Quadric::new(&form, clip).transformed(transform))
}

pub fn read_solid(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    let (region, surfaces) = table.required("region", |value| {
        define(table, Formula::Region(value.string()?.into()), Bounds::ALL, builder)?;
        inequality::parse(value.string()?, builder.parameters(), transform)
            .map_err(|error| value.error_in_string(error.at, error.cause))
    })?;
    builder.add_solid(region, surfaces)
}

pub fn read_sphere(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    let (center, radius) = (point_or_origin(table, "center")?, table.required("radius", Value::positive)?);
    builder.add_shape(Shape::sphere(
        Sphere { center, radius, inside_only: flag(table, "inside_only")? },
        transform,
    ))
}

pub fn read_ellipsoid(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    let radii = table.required("radii", |value| value.vector_of(Value::positive))?;
    builder.add_quadric(Quadric::ellipsoid(point_or_origin(table, "center")?, radii).transformed(transform))
}

pub fn read_cylinder(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    add_frustum(table, [table.required("radius", Value::positive)?; 2], transform, builder)
}

pub fn read_cone(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    let radii = [
        table.required("radius", Value::not_negative)?,
        table.optional("top_radius", Value::not_negative)?.unwrap_or(0.0),
    ];
    if radii == [0.0; 2] {
        return Err(table.error("a cone needs `radius` or `top_radius` above 0"));
    }
    add_frustum(table, radii, transform, builder)
}

fn add_frustum(
    table: &Table<'_>,
    radii: [f64; 2],
    transform: &Transform,
    builder: &mut Builder<'_>,
) -> Result<()> {
    let (base, top) = (point_or_origin(table, "base")?, table.required("top", Value::vector)?);
    let cone = Cone::between(base, radii[0], top, radii[1])
        .ok_or_else(|| table.error("`base` and `top` are the same point"))?;
    builder.add_shape(Shape::cone(Cone { inside_only: flag(table, "inside_only")?, ..cone }, transform))?;
    let is_open = flag(table, "open")?;
    for (center, normal, radius) in [(base, -cone.axis, radii[0]), (top, cone.axis, radii[1])] {
        if !is_open && radius > 0.0 {
            builder.add_shape(Shape::Disk(Box::new(Disk::new(center, normal, radius, transform))))?;
        }
    }
    Ok(())
}

pub fn read_torus(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    let axis = table.optional("axis", Value::direction)?.and_then(unit_vector).unwrap_or(DVec3::Z);
    let ring = Ring {
        radius: table.required("radius", Value::not_negative)?,
        tube: table.required("tube", Value::positive)?,
    };
    let torus = Torus::about(point_or_origin(table, "center")?, axis, ring, ring.tube);
    builder.add_shape(Shape::Torus(Box::new(torus.transformed(transform))))
}

fn add_disk(
    table: &Table<'_>,
    center: DVec3,
    radius: f64,
    transform: &Transform,
    builder: &mut Builder<'_>,
) -> Result<()> {
    let normal = table.optional("normal", Value::direction)?.unwrap_or(DVec3::Z);
    builder.add_shape(Shape::Disk(Box::new(Disk::new(center, normal, radius, transform))))
}

pub fn read_disk(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    add_disk(
        table,
        point_or_origin(table, "center")?,
        table.required("radius", Value::positive)?,
        transform,
        builder,
    )
}

pub fn read_plane(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    add_disk(table, point_or_origin(table, "point")?, f64::INFINITY, transform, builder)
}

pub fn read_box(table: &Table<'_>, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
    let Bounds { min, max } = read_corners(table, false)?;
    for axis in 0..3 {
        let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
        // Each face winds counterclockwise as seen from outside.
        for (level, corners) in [
            (max, [(min, min), (max, min), (max, max), (min, max)]),
            (min, [(min, min), (min, max), (max, max), (max, min)]),
        ] {
            let face = corners.map(|(along_u, along_v)| {
                let mut corner = level;
                (corner[u], corner[v]) = (along_u[u], along_v[v]);
                corner
            });
            builder.add_outline(Outline::new(&face, &[]).transformed(transform))?;
        }
    }
    Ok(())
}
