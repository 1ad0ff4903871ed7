//! The tile of a lattice that a ray is in, and where it leaves.
//!
//! A point is origin + α across + β up + γ height. Tiles are made of bands between parallel planes:
//! three families for a rectangular lattice. A hexagonal one has 2α + β, α + 2β and β - α, whose
//! whole values cut each hexagon into six triangles, and γ.

use glam::{DMat2, DMat3, DVec2, DVec3, DVec4, UVec3, Vec3Swizzles};

use crate::geometry::Bounds;

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    /// The centre of the tile 0,0,0.
    pub origin: DVec3,
    /// The steps to the next tile in a row and to the next row, as columns.
    pub steps: DMat2,
    pub steps_inverse: DMat2,
    /// The step to the next layer: 0 if the one layer has no end.
    pub height: f64,
    /// A hexagonal lattice fills part of a rhombus.
    pub counts: UVec3,
    pub is_hexagonal: bool,
}

impl Grid {
    pub fn new(
        origin: DVec3,
        [across, up]: [DVec2; 2],
        height: f64,
        counts: UVec3,
        is_hexagonal: bool,
    ) -> Self {
        let steps = DMat2::from_cols(across, up);
        Self { origin, steps, steps_inverse: steps.inverse(), height, counts, is_hexagonal }
    }

    /// How far an offset goes through each family. The family of layers is z.
    pub fn bands(&self, offset: DVec3) -> DVec4 {
        let DVec2 { x: alpha, y: beta } = self.steps_inverse * offset.xy();
        let gamma = if self.height > 0.0 { offset.z / self.height } else { 0.0 };
        if self.is_hexagonal {
            DVec4::new(2.0 * alpha + beta, alpha + 2.0 * beta, gamma, beta - alpha)
        } else {
            DVec4::new(alpha, beta, gamma, 0.0)
        }
    }

    /// Band n of each family is where this is from n to n + 1.
    pub fn position(&self, point: DVec3) -> DVec4 {
        self.bands(point - self.origin) + if self.is_hexagonal { 0.5 * DVec4::Z } else { DVec4::splat(0.5) }
    }

    /// The tile's three indices just after `t`, and the t at which the ray leaves it. The first and
    /// last bands of `range` have no outer wall.
    #[inline]
    pub fn tile_at(&self, origin: DVec3, direction: DVec3, t: f64, range: &Bounds) -> (DVec3, f64) {
        let (start, rate) = (self.position(origin), self.bands(direction));
        let (low, high) = (range.min.extend(f64::NEG_INFINITY), range.max.extend(f64::INFINITY));
        let (is_rising, is_falling) = (rate.cmpgt(DVec4::ZERO), rate.cmplt(DVec4::ZERO));
        let (ahead, inverse) = (DVec4::select(is_rising, DVec4::ONE, DVec4::ZERO), rate.recip());

        // The wall's own t decides whether it is passed, as it does for any surface.
        let mut band = floor(start + t * rate);
        let is_passed = (is_rising | is_falling) & ((band + ahead - start) * inverse).cmple(DVec4::splat(t));
        band = DVec4::select(is_passed, band + 2.0 * ahead - 1.0, band).max(low).min(high);

        // Rounding can give bands that share no triangle, but only at a corner. The ray is then past it.
        if self.is_hexagonal && !(0.0..=1.0).contains(&(band.y - band.x - band.w)) {
            band = ((start + t * rate).round() + ahead - 1.0).with_z(band.z);
        }

        let (mut tile, mut wall) = (band.truncate(), band + ahead);
        if self.is_hexagonal {
            let (i, j) = (((band.x - band.w + 1.5) / 3.0).floor(), ((band.y + band.w + 2.5) / 3.0).floor());
            let side = DVec4::new(2.0 * i + j, i + 2.0 * j, 0.0, j - i) + 2.0 * ahead - 1.0;
            tile = DVec3::new(i, j, band.z);
            wall = DVec4::select(is_rising, wall.max(side), wall.min(side)).with_z(wall.z);
        }
        let has_wall = (is_rising & band.cmplt(high)) | (is_falling & band.cmpgt(low));
        let until = DVec4::select(has_wall, (wall - start) * inverse, DVec4::INFINITY).min_element();
        // Even where t is too large to tell tiles apart, the traversal must move on.
        (tile, if until > t { until } else { t.next_up() })
    }

    /// The normal of one family's walls, scaled by the number of its bands in a unit of length.
    pub fn wall_normal(&self, family: usize) -> DVec3 {
        DVec3::AXES.map(|axis| self.bands(axis)[family]).into()
    }

    /// The normal of the wall that a ray crosses at `t`.
    pub fn crossed_wall_normal(&self, origin: DVec3, direction: DVec3, t: f64) -> DVec3 {
        let (start, rate) = (self.position(origin), self.bands(direction));
        let walls = ((start + t * rate).round() - start) * rate.recip();
        self.wall_normal(
            DVec4::select(rate.cmpne(DVec4::ZERO), (walls - t).abs(), DVec4::INFINITY).min_position(),
        )
    }

    pub fn center(&self, tile: DVec3) -> DVec3 {
        self.origin + (self.steps * tile.xy()).extend(self.height * tile.z)
    }

    /// The tile's index in the lattice's table, where rows follow each other from the lowest.
    pub fn place(&self, tile: DVec3) -> Option<usize> {
        let counts = self.counts.as_dvec3();
        (tile.cmpge(DVec3::ZERO).all() && tile.cmplt(counts).all())
            .then_some((tile.x + counts.x * (tile.y + counts.y * tile.z)) as usize)
    }

    pub fn tile(&self, place: usize) -> DVec3 {
        let (across, rows) = (self.counts.x as usize, self.counts.y as usize);
        DVec3::new((place % across) as f64, (place / across % rows) as f64, (place / across / rows) as f64)
    }

    /// The least and greatest indices of the tiles that may reach into `bounds`.
    pub fn tiles_near(&self, bounds: Bounds) -> Bounds {
        let [across, up] =
            [self.steps_inverse.x_axis, self.steps_inverse.y_axis].map(|column| column.extend(0.0));
        let layers = DVec3::Z * if self.height > 0.0 { self.height.recip() } else { 0.0 };
        let near = bounds.translated(-self.origin).grown(self.tile_bounds().max);
        let centers = near.mapped(DMat3::from_cols(across, up, layers));
        Bounds { min: centers.min.ceil(), max: centers.max.floor() }
    }

    /// The indices of each tile in such a range.
    pub fn tiles_in(range: Bounds) -> impl Iterator<Item = DVec3> {
        let [x, y, z] = (range.size() + 1.0).to_array().map(|count| count as usize);
        (0..x * y * z).map(move |place| {
            range.min + DVec3::new((place % x) as f64, (place / x % y) as f64, (place / x / y) as f64)
        })
    }

    /// The box around one tile, measured from its centre.
    pub fn tile_bounds(&self) -> Bounds {
        let (across, up) = (self.steps.x_axis, self.steps.y_axis);
        let half = if self.is_hexagonal {
            (across + up).abs().max((2.0 * up - across).abs()).max((2.0 * across - up).abs()) / 3.0
        } else {
            0.5 * (across + up)
        };
        Bounds::around(
            DVec3::ZERO,
            half.extend(if self.height > 0.0 { 0.5 * self.height } else { f64::INFINITY }),
        )
    }
}

/// `DVec4::floor`, without a call for each lane where the processor has no instruction for it.
fn floor(x: DVec4) -> DVec4 {
    // A sum this large has no fraction.
    const SHIFT: f64 = 1.5 * (1u64 << 52) as f64;
    let nearest = (x + SHIFT) - SHIFT;
    DVec4::select(nearest.cmpgt(x), nearest - 1.0, nearest)
}
