//! One call for each type of object that a scene file has.

use super::SceneBuilder;
use crate::formats::Mesh;
use crate::formats::source::MAX_MAGNITUDE;
use crate::formats::toml::given::Given::{self, Flag, List, Number, Numbers, Points, Text};
use crate::formats::toml::object;

impl SceneBuilder {
    /// Whether rays pass into the spheres, cylinders and cones that follow, and hit them on their way out.
    pub fn inside_only(&mut self, is_inside_only: bool) -> &mut Self {
        self.is_inside_only = is_inside_only;
        self
    }

    /// Whether the cylinders and cones that follow are left without caps.
    pub fn open(&mut self, is_open: bool) -> &mut Self {
        self.is_open = is_open;
        self
    }

    /// Convex or concave, in either winding.
    pub fn polygon(&mut self, vertices: &[[f64; 3]]) -> &mut Self {
        self.object(&[("vertices", Points(vertices))], object::read_polygon)
    }

    /// Each hole is an outline in the polygon's plane.
    pub fn polygon_with_holes(
        &mut self,
        vertices: &[[f64; 3]],
        holes: &[impl AsRef<[[f64; 3]]>],
    ) -> &mut Self {
        let holes: Vec<_> = holes.iter().map(|hole| Points(hole.as_ref())).collect();
        self.object(&[("vertices", Points(vertices)), ("holes", List(&holes))], object::read_polygon)
    }

    /// One normal for each vertex shades it smoothly.
    pub fn polygon_with_normals(&mut self, vertices: &[[f64; 3]], normals: &[[f64; 3]]) -> &mut Self {
        self.object(&[("vertices", Points(vertices)), ("normals", Points(normals))], object::read_polygon)
    }

    /// A box along the axes, made of six polygons.
    #[doc(alias = "box")]
    pub fn cuboid(&mut self, min: [f64; 3], max: [f64; 3]) -> &mut Self {
        self.object(&[("min", Numbers(&min)), ("max", Numbers(&max))], object::read_box)
    }

    /// The radius must be above 0.
    pub fn disk(&mut self, center: [f64; 3], normal: [f64; 3], radius: f64) -> &mut Self {
        let keys = [("center", Numbers(&center)), ("normal", Numbers(&normal)), ("radius", Number(radius))];
        self.object(&keys, object::read_disk)
    }

    /// The endless plane through `point`.
    pub fn plane(&mut self, point: [f64; 3], normal: [f64; 3]) -> &mut Self {
        self.object(&[("point", Numbers(&point)), ("normal", Numbers(&normal))], object::read_plane)
    }

    /// The radius must be above 0.
    pub fn sphere(&mut self, center: [f64; 3], radius: f64) -> &mut Self {
        let keys = [
            ("center", Numbers(&center)),
            ("radius", Number(radius)),
            ("inside_only", Flag(self.is_inside_only)),
        ];
        self.object(&keys, object::read_sphere)
    }

    /// The radii are along x, y and z.
    pub fn ellipsoid(&mut self, center: [f64; 3], radii: [f64; 3]) -> &mut Self {
        self.object(&[("center", Numbers(&center)), ("radii", Numbers(&radii))], object::read_ellipsoid)
    }

    /// A tube of the radius `tube`, about a circle of the given `radius` that is square to `axis`.
    pub fn torus(&mut self, center: [f64; 3], axis: [f64; 3], radius: f64, tube: f64) -> &mut Self {
        let keys = [
            ("center", Numbers(&center)),
            ("axis", Numbers(&axis)),
            ("radius", Number(radius)),
            ("tube", Number(tube)),
        ];
        self.object(&keys, object::read_torus)
    }

    /// `base` and `top` are the centres of its ends.
    pub fn cylinder(&mut self, base: [f64; 3], top: [f64; 3], radius: f64) -> &mut Self {
        self.frustum([base, top], radius, None, object::read_cylinder)
    }

    /// `radius` is that of the base. One of the two radii may be 0.
    pub fn cone(&mut self, base: [f64; 3], top: [f64; 3], radius: f64, top_radius: f64) -> &mut Self {
        self.frustum([base, top], radius, Some(top_radius), object::read_cone)
    }

    fn frustum(
        &mut self,
        [base, top]: [[f64; 3]; 2],
        radius: f64,
        top_radius: Option<f64>,
        read: object::Reader,
    ) -> &mut Self {
        let keys = [
            ("base", Numbers(&base)),
            ("top", Numbers(&top)),
            ("radius", Number(radius)),
            ("top_radius", Given::number(top_radius)),
            ("open", Flag(self.is_open)),
            ("inside_only", Flag(self.is_inside_only)),
        ];
        self.object(&keys, read)
    }

    /// The part of a surface such as `"x^2 + y^2 - z^2 = 1"` between two corners, which may be infinite.
    /// It is clipped before it is transformed.
    pub fn quadric(&mut self, equation: &str, min: [f64; 3], max: [f64; 3]) -> &mut Self {
        self.clipped_quadric(("equation", Text(equation)), [min, max])
    }

    /// Adds the quadric xᵀQx = 0 within a box, given the four rows of the symmetric Q, where x = (x, y, z, 1).
    pub fn quadric_from_matrix(&mut self, rows: [[f64; 4]; 4], min: [f64; 3], max: [f64; 3]) -> &mut Self {
        self.clipped_quadric(("matrix", List(&rows.each_ref().map(|row| Numbers(row)))), [min, max])
    }

    fn clipped_quadric(&mut self, formula: (&'static str, Given<'_>), corners: [[f64; 3]; 2]) -> &mut Self {
        // Programs also say that there is no limit with the likes of `f64::MAX`.
        let limit = |number: f64| if number.abs() > MAX_MAGNITUDE { number * f64::INFINITY } else { number };
        let [min, max] = corners.map(|corner| corner.map(limit));
        let bounds = [("min", Numbers(&min)), ("max", Numbers(&max))];
        self.object(&[formula, ("bounds", Given::Table(&bounds))], object::read_quadric)
    }

    /// One object, which is an *instance* of the mesh: it shares the geometry, and has its own transform and material.
    pub fn mesh(&mut self, mesh: &Mesh) -> &mut Self {
        self.object(&[], |_, transform, builder| builder.add_mesh(mesh, transform, false))
    }

    /// Places a mesh with the materials, textures and vertex colours of the file that it was loaded from.
    pub fn mesh_with_own_materials(&mut self, mesh: &Mesh) -> &mut Self {
        self.object(&[], |_, transform, builder| builder.add_mesh(mesh, transform, true))
    }

    /// A region such as `"x^2 + y^2 + z^2 < 4 & ~(x^2 + y^2 < 1)"`.
    pub fn solid(&mut self, region: &str) -> &mut Self {
        self.object(&[("region", Text(region))], object::read_solid)
    }
}
