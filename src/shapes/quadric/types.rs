//! The types of quadric, and their names.

use std::fmt;

use glam::{BVec3, DMat3, DVec3};

use crate::shapes::kind::Description;

/// Curvatures that differ by less than this share are the same but for rounding.
const ROUND: f64 = 1e-12;

/// The 17 normal forms, and the plane, whose equation has degree 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum QuadricType {
    Ellipsoid,
    ImaginaryEllipsoid,
    HyperboloidOfOneSheet,
    HyperboloidOfTwoSheets,
    Cone,
    ImaginaryCone,
    EllipticParaboloid,
    HyperbolicParaboloid,
    EllipticCylinder,
    ImaginaryEllipticCylinder,
    HyperbolicCylinder,
    ParabolicCylinder,
    IntersectingPlanes,
    ImaginaryIntersectingPlanes,
    ParallelPlanes,
    ImaginaryParallelPlanes,
    CoincidentPlanes,
    Plane,
}

impl QuadricType {
    /// Why there is no surface to draw, if there is none.
    pub fn why_invisible(self) -> Option<&'static str> {
        match self {
            Self::ImaginaryEllipsoid | Self::ImaginaryEllipticCylinder | Self::ImaginaryParallelPlanes => {
                Some("has no real points")
            }
            Self::ImaginaryCone => Some("is a single point"),
            Self::ImaginaryIntersectingPlanes => Some("is a single line"),
            _ => None,
        }
    }

    /// A compact form is listed under its `own_name`, after the general one.
    pub fn describe(self, own_name: Option<&str>) -> Description {
        let name = own_name.map_or_else(|| self.to_string(), str::to_owned);
        Description { family: "quadrics", name, order: 2 * self as u32 + u32::from(own_name.is_some()) }
    }

    /// The number of squares in its normal form.
    pub fn curved_axes(self) -> usize {
        use QuadricType::*;
        match self {
            Ellipsoid
            | ImaginaryEllipsoid
            | HyperboloidOfOneSheet
            | HyperboloidOfTwoSheets
            | Cone
            | ImaginaryCone => 3,
            ParabolicCylinder | ParallelPlanes | ImaginaryParallelPlanes => 1,
            // A double plane is kept as a single one.
            CoincidentPlanes | Plane => 0,
            _ => 2,
        }
    }

    /// Whether its normal form has a term of degree 1.
    pub fn has_slope(self) -> bool {
        matches!(self, Self::EllipticParaboloid | Self::HyperbolicParaboloid | Self::ParabolicCylinder)
            || self.curved_axes() == 0
    }

    /// Whether a surface of this type is a sphere, if `square` is its part of degree 2 on the world's axes.
    pub fn is_sphere(self, square: DMat3) -> bool {
        let curvature = square.x_axis.x;
        self == Self::Ellipsoid && square.abs_diff_eq(DMat3::IDENTITY * curvature, ROUND * curvature.abs())
    }

    /// Whether the surface looks alike at every scale.
    pub fn is_conical(self) -> bool {
        matches!(self, Self::Cone | Self::IntersectingPlanes)
    }

    /// Classifies xᵀ diag(`diagonal`) x + 2 `linear`·x + `constant`, which has no fewer positive squares than negative.
    pub fn of(diagonal: DVec3, linear: DVec3, constant: f64) -> Self {
        let is_flat = diagonal.cmpeq(DVec3::ZERO);
        let is_parabolic = (is_flat & linear.cmpne(DVec3::ZERO)).any();
        let at_center =
            constant - DVec3::select(is_flat, DVec3::ZERO, linear * (linear / diagonal)).element_sum();
        let by_sign = |negative, zero, positive| match at_center {
            ..0.0 => negative,
            0.0 => zero,
            _ => positive,
        };
        match (sign_counts(diagonal), is_parabolic) {
            ((3, _), _) => by_sign(Self::Ellipsoid, Self::ImaginaryCone, Self::ImaginaryEllipsoid),
            ((2, 1), _) => by_sign(Self::HyperboloidOfOneSheet, Self::Cone, Self::HyperboloidOfTwoSheets),
            ((2, _), true) => Self::EllipticParaboloid,
            ((2, _), false) => by_sign(
                Self::EllipticCylinder,
                Self::ImaginaryIntersectingPlanes,
                Self::ImaginaryEllipticCylinder,
            ),
            ((1, 1), true) => Self::HyperbolicParaboloid,
            ((1, 1), false) => {
                by_sign(Self::HyperbolicCylinder, Self::IntersectingPlanes, Self::HyperbolicCylinder)
            }
            ((1, _), true) => Self::ParabolicCylinder,
            ((1, _), false) => {
                by_sign(Self::ParallelPlanes, Self::CoincidentPlanes, Self::ImaginaryParallelPlanes)
            }
            _ => Self::Plane,
        }
    }
}

impl fmt::Display for QuadricType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Ellipsoid => "ellipsoid",
            Self::ImaginaryEllipsoid => "imaginary ellipsoid",
            Self::HyperboloidOfOneSheet => "hyperboloid of one sheet",
            Self::HyperboloidOfTwoSheets => "hyperboloid of two sheets",
            Self::Cone => "elliptic cone",
            Self::ImaginaryCone => "imaginary cone",
            Self::EllipticParaboloid => "elliptic paraboloid",
            Self::HyperbolicParaboloid => "hyperbolic paraboloid",
            Self::EllipticCylinder => "elliptic cylinder",
            Self::ImaginaryEllipticCylinder => "imaginary elliptic cylinder",
            Self::HyperbolicCylinder => "hyperbolic cylinder",
            Self::ParabolicCylinder => "parabolic cylinder",
            Self::IntersectingPlanes => "intersecting planes",
            Self::ImaginaryIntersectingPlanes => "imaginary intersecting planes",
            Self::ParallelPlanes => "parallel planes",
            Self::ImaginaryParallelPlanes => "imaginary parallel planes",
            Self::CoincidentPlanes => "coincident planes",
            Self::Plane => "plane",
        })
    }
}

/// Counts the positive values and the negative values.
pub fn sign_counts(values: DVec3) -> (u32, u32) {
    let count = |mask: BVec3| mask.bitmask().count_ones();
    (count(values.cmpgt(DVec3::ZERO)), count(values.cmplt(DVec3::ZERO)))
}
