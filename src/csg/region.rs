//! Intersections and unions of half-spaces. A complement is pushed down to them by De Morgan's laws.

use glam::DVec3;

use super::solid::implicit::Implicit;

#[derive(Clone, Debug, PartialEq)]
pub enum Csg {
    /// One side of a surface, given by its place in a list.
    Half {
        surface: u32,
        is_positive: bool,
    },
    All(Vec<Csg>),
    Any(Vec<Csg>),
}

impl Csg {
    pub const EVERYTHING: Self = Self::All(Vec::new());
    pub const NOTHING: Self = Self::Any(Vec::new());

    pub fn constant(holds: bool) -> Self {
        if holds { Self::EVERYTHING } else { Self::NOTHING }
    }

    pub fn is_everything(&self) -> bool {
        matches!(self, Self::All(parts) if parts.is_empty())
    }

    pub fn is_nothing(&self) -> bool {
        matches!(self, Self::Any(parts) if parts.is_empty())
    }

    pub fn intersection(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(true, parts)
    }

    pub fn union(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(false, parts)
    }

    /// The intersection or the union of `parts`, flattened and without constants.
    fn joined(is_all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match part {
                Self::All(inner) if is_all => kept.extend(inner),
                Self::Any(inner) if !is_all => kept.extend(inner),
                Self::All(ref inner) | Self::Any(ref inner) if inner.is_empty() => return part,
                _ => kept.push(part),
            }
        }
        match <[Self; 1]>::try_from(kept) {
            Ok([only]) => only,
            Err(kept) if is_all => Self::All(kept),
            Err(kept) => Self::Any(kept),
        }
    }

    pub fn complement(self) -> Self {
        match self {
            Self::Half { surface, is_positive } => Self::Half { surface, is_positive: !is_positive },
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::complement).collect()),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::complement).collect()),
        }
    }

    /// The region with each half-space replaced by what `replace` makes of its surface and side.
    pub fn mapped(&self, replace: &impl Fn(u32, bool) -> Self) -> Self {
        match self {
            &Self::Half { surface, is_positive } => replace(surface, is_positive),
            Self::All(parts) => Self::intersection(parts.iter().map(|part| part.mapped(replace))),
            Self::Any(parts) => Self::union(parts.iter().map(|part| part.mapped(replace))),
        }
    }

    /// What is left to decide in a place that is known to be on one side of some surfaces.
    pub fn given(&self, side_of: &impl Fn(u32) -> Option<bool>) -> Self {
        self.mapped(&|surface, is_positive| {
            side_of(surface)
                .map_or(Self::Half { surface, is_positive }, |side| Self::constant(side == is_positive))
        })
    }

    /// Calls `visit` with each half-space's surface and side.
    pub fn for_each_half(&self, visit: &mut impl FnMut(u32, bool)) {
        match self {
            &Self::Half { surface, is_positive } => visit(surface, is_positive),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.for_each_half(visit)),
        }
    }

    /// The surface and side of each half-space that all of it plainly lies in.
    pub fn outer_halves(&self) -> impl Iterator<Item = (u32, bool)> + Clone {
        let parts = if let Self::All(parts) = self { parts } else { std::slice::from_ref(self) };
        parts.iter().filter_map(|part| match *part {
            Self::Half { surface, is_positive } => Some((surface, is_positive)),
            _ => None,
        })
    }

    pub fn half_count(&self) -> usize {
        let mut count = 0;
        self.for_each_half(&mut |_, _| count += 1);
        count
    }

    pub fn contains(&self, surfaces: &[Implicit], point: DVec3) -> bool {
        match self {
            &Self::Half { surface, is_positive } => {
                (surfaces[surface as usize].value(point) >= 0.0) == is_positive
            }
            Self::All(parts) => parts.iter().all(|part| part.contains(surfaces, point)),
            Self::Any(parts) => parts.iter().any(|part| part.contains(surfaces, point)),
        }
    }
}
