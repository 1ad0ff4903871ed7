//! The list of the kinds of shape, and `Shape`, which is any one of them.

use fearless_simd::Simd;
use glam::DVec3;

use super::cone::Cone;
use super::disk::Disk;
use super::kind::{Contact, Description, Form, PackChoices, Packing, ShapeKind};
use super::polygon::Polygon;
use super::polygon::inside::InsideTest;
use super::quadric::Quadric;
use super::sphere::Sphere;
use super::torus::Torus;
use crate::bvh::{LANES, Lanes, Packet, Space};
use crate::geometry::{
    Bounds, ClipInterval, Crossing, KernelPart, LocalRay, MAX_EXTENT, RecordWriter, Surface, Transform,
    WorldRay,
};

/// What the kernel is told of a kind.
pub struct KindEntry {
    pub name: &'static str,
    pub form: Form,
    pub kernel: KernelPart,
}

/// Declares `Shape`, with each method passed on to the kind. A large kind is held in a `Box`.
macro_rules! kinds {
    ($($kind:ident($held:ty),)*) => {
        #[derive(Clone, Debug)]
        pub enum Shape {
            $($kind($held),)*
        }

        enum KindIndex { $($kind,)* }

        pub const KINDS: &[KindEntry] = &[$(KindEntry { name: $kind::NAME, form: $kind::FORM, kernel: $kind::KERNEL },)*];

        macro_rules! with_kind {
            ($any:expr, $shape:ident => $body:expr) => {
                match $any {
                    $(Shape::$kind($shape) => $body,)*
                }
            };
        }

        impl Shape {
            /// The index of the shape's kind in `KINDS`.
            #[inline(always)]
            pub fn kind(&self) -> usize {
                match self {
                    $(Self::$kind(_) => KindIndex::$kind as usize,)*
                }
            }
        }
    };
}

kinds! {
    Polygon(Box<Polygon>),
    Disk(Box<Disk>),
    Sphere(Sphere),
    Cone(Box<Cone>),
    Quadric(Box<Quadric>),
    Torus(Box<Torus>),
}

pub const KIND_COUNT: usize = KINDS.len();

/// A mesh's whole polygons are traced by this kind's code too.
pub const POLYGON_KIND: usize = KindIndex::Polygon as usize;

impl Shape {
    /// A sphere keeps its compact form unless the transform stretches it.
    pub fn sphere(sphere: Sphere, transform: &Transform) -> Self {
        match transform.uniform_scale() {
            Some(scale) => Self::Sphere(Sphere {
                center: transform.point(sphere.center),
                radius: sphere.radius * scale,
                ..sphere
            }),
            None => Self::Quadric(Box::new(sphere.general_form().transformed(transform))),
        }
    }

    /// A cone keeps its compact form unless the transform stretches it.
    pub fn cone(cone: Cone, transform: &Transform) -> Self {
        match transform.uniform_scale() {
            Some(scale) => Self::Cone(Box::new(Cone {
                center: transform.point(cone.center),
                axis: (transform.vector(cone.axis) / scale).normalize(),
                half_height: cone.half_height * scale,
                radius: cone.radius * scale,
                ..cone
            })),
            None => Self::Quadric(Box::new(cone.general_form().transformed(transform))),
        }
    }

    /// None if it is no curved quadric.
    pub fn as_quadric(&self) -> Option<Quadric> {
        match self {
            Self::Sphere(sphere) => Some(sphere.general_form()),
            Self::Cone(cone) => Some(cone.general_form()),
            Self::Quadric(quadric) => Some(**quadric),
            _ => None,
        }
    }

    #[inline]
    pub fn as_polygon(&self) -> Option<&Polygon> {
        if let Self::Polygon(polygon) = self { Some(polygon) } else { None }
    }

    #[inline(always)]
    pub fn form(&self) -> Form {
        KINDS[self.kind()].form
    }

    #[inline(always)]
    pub fn anchor(&self) -> DVec3 {
        with_kind!(self, shape => shape.anchor())
    }

    pub fn bounds(&self) -> Bounds {
        with_kind!(self, shape => shape.bounds())
    }

    /// Whether the shape's numbers are ones that both back ends can compute with.
    pub fn is_in_range(&self) -> bool {
        let is_near = |point: DVec3| point.abs().cmple(DVec3::splat(MAX_EXTENT)).all();
        let ends_near = |corner: DVec3| is_near(corner.map(|x| if x.is_infinite() { 0.0 } else { x }));
        let bounds = self.bounds();
        with_kind!(self, shape => shape.is_well_formed())
            && is_near(self.anchor())
            && ends_near(bounds.min)
            && ends_near(bounds.max)
    }

    #[inline(always)]
    pub fn hit(
        &self,
        ray: &WorldRay,
        clip: Option<&ClipInterval>,
        t_max: f64,
        inside_test: InsideTest,
    ) -> Crossing {
        with_kind!(self, shape => shape.hit(&local_ray(ray, clip, shape.anchor()), t_max, inside_test))
    }

    /// `hit` for some rays of a packet, whose arguments `ray_of` gives. It sets the `crossings` of those that hit, and returns them.
    #[inline(always)]
    pub fn hit_each<'r>(
        &self,
        lanes: Lanes,
        ray_of: impl Fn(usize) -> (&'r WorldRay, Option<&'r ClipInterval>, f64),
        inside_test: InsideTest,
        crossings: &mut [Crossing; LANES],
    ) -> Lanes {
        let mut hitting = Lanes(0);
        with_kind!(self, shape => for lane in lanes.iter() {
            let (ray, clip, t_max) = ray_of(lane);
            crossings[lane] = shape.hit(&local_ray(ray, clip, shape.anchor()), t_max, inside_test);
            hitting.add_if(lane, crossings[lane].count > 0);
        });
        hitting
    }

    /// The `lanes` that a quick test does not rule out.
    #[inline(always)]
    pub fn may_hit<S: Simd>(&self, simd: S, space: &Space, rays: &Packet, lanes: Lanes) -> Lanes {
        with_kind!(self, shape => rays.cull(simd, lanes, space, shape.anchor(), #[inline(always)] |rays| shape.cull(rays)))
    }

    /// The surface at a hit, with its point measured from the anchor.
    #[inline(always)]
    pub fn surface(&self, ray: &WorldRay, t: f64) -> Surface {
        with_kind!(self, shape => shape.surface(ray.localize(shape.anchor()).point_at(t), ray.direction))
    }

    pub fn pack(&self, writer: &mut RecordWriter, choices: &PackChoices) -> Packing {
        with_kind!(self, shape => shape.pack(writer, choices))
    }

    pub fn contact(&self, ray: &WorldRay, t: f64) -> Contact {
        with_kind!(self, shape => shape.contact(ray, t))
    }

    pub fn is_within_edges(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        with_kind!(self, shape => shape.is_within_edges(ray, t, bound))
    }

    pub fn is_grazed(&self, ray: &WorldRay, t: f64, bound: f64) -> bool {
        with_kind!(self, shape => shape.is_grazed(ray, t, bound))
    }

    pub fn describe(&self) -> Description {
        with_kind!(self, shape => shape.describe())
    }
}

#[inline(always)]
fn local_ray(ray: &WorldRay, clip: Option<&ClipInterval>, anchor: DVec3) -> LocalRay {
    let local = ray.localize(anchor);
    match clip {
        Some(clip) => clip.shortened(local),
        None => local,
    }
}
