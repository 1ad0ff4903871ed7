//! Closes in on a region that fills little of its box, by halving the box and dropping what the region cannot reach.

use fastrand::Rng;
use glam::DVec3;

use crate::csg::{CellChoice, Csg, Implicit, Interior, Link, Model, Steps, Trail, region_steps};
use crate::geometry::{Bounds, COINCIDENT, random_direction, random_point};

/// A cover's boxes are halved at least `HALVINGS` times, and no box more than `MAX_HALVINGS` times.
const HALVINGS: usize = 9;
const MAX_HALVINGS: usize = 120;

/// A cover stops growing at this many boxes and this many half-spaces in all of them, or at `GROWTH` times its first size.
const MAX_BOXES: usize = 1 << 14;
const MAX_HALVES: usize = 1 << 17;
const GROWTH: usize = 8;

/// A box this many times as large as the mean is worth halving, however little the last round gained.
const OUTSIZE: f64 = 16.0;

/// The search for a spot keeps this many boxes.
const SEARCH_WIDTH: usize = 48;

/// A region fills much of a box if it holds one of this many random points.
const RANDOM_POINTS: usize = 6;

/// A box, and what is left of a region there.
#[derive(Clone)]
struct CoverBox {
    /// The index of the box that it was cut from.
    whole: usize,
    bounds: Bounds,
    region: Csg,
}

impl CoverBox {
    fn new(surfaces: &[Implicit], region: &Csg, whole: usize, within: Bounds) -> Option<Self> {
        let interior = within.interior();
        let region = region.given(&|surface| surfaces[surface as usize].side_of(interior));
        // Only in an intersection is a tilted quadric solved together with the box.
        let region = if matches!(region, Csg::Half { .. }) { Csg::All(vec![region]) } else { region };
        let bounds = region.bounds(surfaces, within);
        bounds.has_volume().then_some(Self { whole, bounds, region })
    }

    fn volume(&self) -> f64 {
        self.bounds.size().element_product()
    }

    fn halved(&self, surfaces: &[Implicit]) -> [Option<Self>; 2] {
        let (axis, [mut low, mut high]) = (self.bounds.size().max_position(), [self.bounds; 2]);
        (low.max[axis], high.min[axis]) = (self.bounds.center()[axis], self.bounds.center()[axis]);
        [low, high].map(|half| Self::new(surfaces, &self.region, self.whole, half))
    }
}

/// Small boxes around what `region` has of `boxes`, each with the index of the one that it was cut from.
/// They are halved for as long as that halves their volume, as it does for a wire or for parts that lie far apart.
pub fn tight_cover(
    surfaces: &[Implicit],
    region: &Csg,
    boxes: &[Bounds],
) -> impl Iterator<Item = (usize, Bounds)> + use<> {
    let total = |pieces: &[CoverBox]| pieces.iter().map(CoverBox::volume).sum::<f64>();
    let halves = |pieces: &[CoverBox]| pieces.iter().map(|piece| piece.region.half_count()).sum::<usize>();
    let mut pieces = Vec::from_iter(
        boxes
            .iter()
            .enumerate()
            .filter_map(|(whole, &bounds)| CoverBox::new(surfaces, region, whole, bounds)),
    );
    let most = GROWTH * halves(&pieces);
    let least_halvings = HALVINGS.max(region.half_count().max(1).ilog2() as usize + 2);
    for halving in 1..=MAX_HALVINGS {
        let before = total(&pieces);
        let small = 0.25 * before / pieces.len() as f64;
        let parts = |piece: CoverBox| {
            if piece.volume() < small { [Some(piece), None] } else { piece.halved(surfaces) }
        };
        pieces = pieces.into_iter().flat_map(parts).flatten().collect();

        let after = total(&pieces);
        let is_uneven = pieces.iter().any(|piece| piece.volume() * pieces.len() as f64 > OUTSIZE * after);
        let is_settled = halving >= least_halvings && after >= 0.5 * before && !is_uneven;
        if is_settled || pieces.len() > MAX_BOXES.max(most) || halves(&pieces) > MAX_HALVES.max(most) {
            break;
        }
    }
    pieces.into_iter().map(|piece| (piece.whole, piece.bounds))
}

impl Model {
    /// A random point of `region`. One is found only if the region fills much of the finite box.
    pub(super) fn random_point_in(&self, region: &Csg, bounds: Bounds) -> Option<DVec3> {
        let mut random = Rng::with_seed(1);
        let mut points = (0..RANDOM_POINTS).map(|_| random_point(bounds, &mut random));
        points.find(|&point| region.contains(&self.surfaces, point))
    }

    /// A cube about a point of `region` that is `within` a finite box, and as wide as a chord through that point is long.
    /// A line meets a foil at once, and a wire or a speck when its box has become small.
    pub(super) fn spot_in(&self, universe: u32, region: &Csg, within: Bounds) -> Option<Bounds> {
        let first = CoverBox::new(&self.surfaces, region, 0, within)?;
        let mut steps = Steps::empty();
        let inside = steps.interior(Some(Interior { object: 0, material: 0, model_material: 0 }));
        let choice =
            CellChoice { cell: Some(0), region: &first.region, bounds: first.bounds, outcome: inside };
        let root = region_steps(self, universe, choice, (DVec3::ZERO, first.bounds), &mut steps);
        if root == Link::EMPTY {
            return None;
        }
        let (mut random, mut trail) = (Rng::with_seed(1), Trail::default());
        let mut chord_in = |bounds: Bounds, random: &mut Rng| {
            let origin = random_point(bounds, random);
            let direction = (bounds.size() * random_direction(random)).normalize();
            let exits = ((bounds.min - origin) / direction).max((bounds.max - origin) / direction);
            let mut along =
                steps.solid.stretches(&mut trail, root, origin, direction, 0.0..exits.min_element());
            along.find_map(|stretch| {
                let middle = origin + stretch.enter.midpoint(stretch.leave) * direction;
                let length = stretch.leave - stretch.enter;
                let is_spot = stretch.interior == inside && length > 10.0 * COINCIDENT * middle.length();
                is_spot.then(|| Bounds::around(middle, DVec3::splat(0.5 * length)))
            })
        };
        let mut pieces = vec![first];
        for _ in 0..MAX_HALVINGS {
            if let Some(spot) = pieces.iter().find_map(|piece| chord_in(piece.bounds, &mut random)) {
                return Some(spot);
            }
            pieces = pieces.iter().flat_map(|piece| piece.halved(&self.surfaces)).flatten().collect();
            random.shuffle(&mut pieces);
            pieces.truncate(SEARCH_WIDTH);
        }
        None
    }
}
