//! Checks the keys of each type of object, and makes its shapes.

use glam::{DMat4, DVec3};

use super::{Assembly, Result};
use crate::formats::builder::Builder;
use crate::formats::equation::{self, ParseError};
use crate::formats::inequality;
use crate::geometry::{Bounds, Transform, unit_vector};
use crate::scene::Formula;
use crate::scene::description::Range::{self, Finite, Limit, NotNegative, Positive};
use crate::scene::description::{
    Cause, Corners, Digits, KeyError, Object, ObjectShape, Point, Step, coefficient, direction,
};
use crate::shapes::{
    Coefficient, Cone, Disk, Outline, Polynomial, Quadric, Reduced, Ring, Shape, Sphere, Torus,
};

/// Entries of Q that differ from their mirror image by more than this share are likely a slip.
const SYMMETRY_TOLERANCE: f64 = 1e-9;

impl Assembly<'_> {
    /// For a quadric or a solid, returns its formula and the box that clips it.
    pub(super) fn add_shapes(
        &mut self,
        object: &Object,
        transform: &Transform,
    ) -> Result<Option<(Formula, Bounds)>> {
        let builder = &mut self.builder;
        match object.shape {
            ObjectShape::Polygon { ref vertices, ref holes, ref normals } => {
                builder.add_outline(polygon(vertices, holes, normals)?.transformed(transform))?;
            }
            ObjectShape::Quadric { ref equation, ref matrix, ref bounds } => {
                let (Reduced { form, equation }, formula) = polynomial(equation, matrix, builder)?;
                let clip =
                    bounds.as_deref().map_or(Ok(Bounds::ALL), clip).map_err(|error| error.under("bounds"))?;
                if let Some(equation) = equation {
                    builder.add_equation(equation.transformed(transform), clip);
                }
                builder.add_quadric(Quadric::new(&form, clip).transformed(transform))?;
                return Ok(Some((formula, clip)));
            }
            ObjectShape::Solid { ref region } => {
                let parsed = inequality::parse(region, builder.parameters(), transform);
                let (csg, surfaces) = parsed.map_err(|error| in_text("region", error))?;
                builder.add_solid(csg, surfaces)?;
                return Ok(Some((Formula::Region(region.clone()), Bounds::ALL)));
            }
            ObjectShape::Sphere { center, radius, inside_only } => {
                let sphere = Sphere {
                    center: point("center", center)?,
                    radius: Positive.number("radius", radius)?,
                    inside_only: inside_only == Some(true),
                };
                builder.add_shape(Shape::sphere(sphere, transform))?;
            }
            ObjectShape::Ellipsoid { center, radii } => {
                let ellipsoid =
                    Quadric::ellipsoid(point("center", center)?, Positive.vector("radii", radii)?);
                builder.add_quadric(ellipsoid.transformed(transform))?;
            }
            ObjectShape::Cylinder { base, top, radius, open, inside_only } => {
                let radii = [Positive.number("radius", radius)?; 2];
                add_frustum((base, top), radii, open, inside_only, transform, builder)?;
            }
            ObjectShape::Cone { base, top, radius, top_radius, open, inside_only } => {
                let top_radius = NotNegative.number("top_radius", top_radius.unwrap_or(0.0))?;
                let radii = [NotNegative.number("radius", radius)?, top_radius];
                if radii == [0.0; 2] {
                    return Err(KeyError::new("a cone needs `radius` or `top_radius` above 0"));
                }
                add_frustum((base, top), radii, open, inside_only, transform, builder)?;
            }
            ObjectShape::Torus { center, axis, radius, tube } => {
                let axis = unit_vector(axis_or_z("axis", axis)?).unwrap_or(DVec3::Z);
                let ring = Ring {
                    radius: NotNegative.number("radius", radius)?,
                    tube: Positive.number("tube", tube)?,
                };
                let torus = Torus::about(point("center", center)?, axis, ring, tube);
                builder.add_shape(Shape::Torus(Box::new(torus.transformed(transform))))?;
            }
            ObjectShape::Disk { center, normal, radius } => {
                let radius = Positive.number("radius", radius)?;
                builder.add_shape(disk(
                    point("center", center)?,
                    axis_or_z("normal", normal)?,
                    radius,
                    transform,
                ))?;
            }
            ObjectShape::Plane { point: on_plane, normal } => {
                let normal = axis_or_z("normal", normal)?;
                builder.add_shape(disk(point("point", on_plane)?, normal, f64::INFINITY, transform))?;
            }
            ObjectShape::Box { min, max } => add_box(corners(Finite, min, max)?, transform, builder)?,
            ObjectShape::Mesh { ref file } => self.add_mesh(file, transform, object.material.is_none())?,
        }
        Ok(None)
    }
}

/// An absent point is the origin.
fn point(key: &str, point: Option<Point>) -> Result<DVec3> {
    Finite.vector(key, point.unwrap_or_default())
}

fn axis_or_z(key: &str, axis: Option<Point>) -> Result<DVec3> {
    axis.map_or(Ok(DVec3::Z), |axis| direction(key, axis))
}

fn in_text(key: &str, error: ParseError) -> KeyError {
    KeyError::from(Cause::InText(error.at, error.cause)).under(key)
}

fn disk(center: DVec3, normal: DVec3, radius: f64, transform: &Transform) -> Shape {
    Shape::Disk(Box::new(Disk::new(center, normal, radius, transform)))
}

fn loop_of(key: impl Into<Step>, points: &[Point]) -> Result<Vec<DVec3>> {
    let checked = match points.len() {
        count @ ..3 => Err(KeyError::new(format!("an outline needs at least 3 vertices, not {count}"))),
        _ => points.iter().enumerate().map(|(index, &point)| Finite.vector(index, point)).collect(),
    };
    checked.map_err(|error| error.under(key))
}

fn polygon(
    vertices: &[Point],
    holes: &Option<Vec<Vec<Point>>>,
    normals: &Option<Vec<Point>>,
) -> Result<Outline> {
    let vertices = loop_of("vertices", vertices)?;
    let normals = match normals {
        None => Ok(Vec::new()),
        Some(_) if holes.is_some() => return Err(KeyError::not_both("holes", "normals")),
        Some(normals) if normals.len() != vertices.len() => {
            Err(KeyError::new(format!("there are {} normals for {} vertices", normals.len(), vertices.len())))
        }
        Some(normals) => {
            normals.iter().enumerate().map(|(index, &normal)| direction(index, normal)).collect()
        }
    };
    let mut outline = Outline::new(&vertices, &normals.map_err(|error| error.under("normals"))?);
    for (index, hole) in holes.iter().flatten().enumerate() {
        outline.add_hole(&loop_of(index, hole).map_err(|error| error.under("holes"))?);
    }
    Ok(outline)
}

fn corners(range: Range, min: Point, max: Point) -> Result<Bounds> {
    let bounds = Bounds { min: range.vector("min", min)?, max: range.vector("max", max)? };
    if bounds.is_empty() || bounds.size().is_nan() {
        return Err(KeyError::new("`min` must not be above `max` on any axis"));
    }
    Ok(bounds)
}

fn clip(Corners { min, max }: &Corners) -> Result<Bounds> {
    corners(Limit, min.unwrap_or([f64::NEG_INFINITY; 3]), max.unwrap_or([f64::INFINITY; 3]))
}

fn polynomial(
    equation: &Option<String>,
    matrix: &Option<Box<[[Digits; 4]; 4]>>,
    builder: &mut Builder<'_>,
) -> Result<(Reduced, Formula)> {
    match (equation, matrix) {
        (Some(text), None) => {
            let reduced =
                equation::parse(text, builder.parameters()).map_err(|error| in_text("equation", error))?;
            Ok((reduced, Formula::Equation(text.clone())))
        }
        (None, Some(matrix)) => polynomial_of_matrix(matrix, builder).map_err(|error| error.under("matrix")),
        (Some(_), Some(_)) => Err(KeyError::not_both("equation", "matrix")),
        (None, None) => Err(KeyError::needs("the key `equation` or `matrix`")),
    }
}

fn polynomial_of_matrix(matrix: &[[Digits; 4]; 4], builder: &mut Builder<'_>) -> Result<(Reduced, Formula)> {
    let mut rows = [[Coefficient::exact(0.0); 4]; 4];
    for (row, entries) in matrix.iter().enumerate() {
        for (column, digits) in entries.iter().enumerate() {
            rows[row][column] = coefficient(column, digits).map_err(|error| error.under(row))?;
        }
    }
    let q = DMat4::from_cols_array_2d(&rows.map(|row| row.map(Coefficient::value)));
    let is_lopsided = |(a, b): (f64, f64)| (a - b).abs() > SYMMETRY_TOLERANCE * (a.abs() + b.abs());
    if q.to_cols_array().into_iter().zip(q.transpose().to_cols_array()).any(is_lopsided) {
        builder.warn("the matrix is not symmetric; drew xᵀQx = 0 as it stands");
    }
    let polynomial = Polynomial::from_matrix(rows);
    let reduced = Reduced::new(|origin| polynomial.about(origin)).ok_or_else(|| {
        KeyError::new("the matrix does not depend on x, y or z, or its entries differ too much in size")
    })?;
    Ok((reduced, Formula::Matrix(Box::new(q))))
}

fn add_frustum(
    (base, top): (Option<Point>, Point),
    radii: [f64; 2],
    open: Option<bool>,
    inside_only: Option<bool>,
    transform: &Transform,
    builder: &mut Builder<'_>,
) -> Result<()> {
    let (base, top) = (point("base", base)?, Finite.vector("top", top)?);
    let cone = Cone::between(base, radii[0], top, radii[1])
        .ok_or_else(|| KeyError::new("`base` and `top` are the same point"))?;
    builder.add_shape(Shape::cone(Cone { inside_only: inside_only == Some(true), ..cone }, transform))?;
    for (center, normal, radius) in [(base, -cone.axis, radii[0]), (top, cone.axis, radii[1])] {
        if open != Some(true) && radius > 0.0 {
            builder.add_shape(disk(center, normal, radius, transform))?;
        }
    }
    Ok(())
}

fn add_box(Bounds { min, max }: Bounds, transform: &Transform, builder: &mut Builder<'_>) -> Result<()> {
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
