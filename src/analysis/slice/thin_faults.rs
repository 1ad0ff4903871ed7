//! The faults in a plane that are too thin for a picture's samples to meet.
//!
//! Each row and column of pixels is followed as a ray, which finds any fault that is a pixel long. For shorter ones the
//! picture is quartered again and again, wherever the steps could lead to a fault, and rays cross the smallest patches.

use std::collections::BTreeMap;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use crate::analysis::check::{CheckOptions, SearchRay, Segment, least_thickness};
use crate::csg::{Grid, Implicit, Interior, Link, StepKind, Steps, Trail};
use crate::geometry::Bounds;

/// A ray that meets too many tiles to follow goes on from at most this many pixels further.
const STRIDE: f64 = 64.0;

/// A pixel is halved this many times.
const PIXEL_HALVINGS: i32 = 24;

/// About `LARGE_PATCHES` are kept of each size above a pixel, and `SMALL_PATCHES` of each other size.
const LARGE_PATCHES: usize = 1 << 14;
const SMALL_PATCHES: usize = 1 << 11;

/// A patch that is divided by more than this many surfaces and tiles may hold anything.
const MAX_FORKS: f64 = 24.0;

/// The points center + a sides[0] + b sides[1], for a and b from -1 to 1.
#[derive(Clone, Copy)]
pub struct Patch {
    pub center: DVec3,
    pub sides: [DVec3; 2],
}

impl Patch {
    fn bounds(&self) -> Bounds {
        Bounds::around(self.center, self.sides[0].abs() + self.sides[1].abs())
    }

    /// The side of `surface` that all of it lies on, if the change of f across it is less than f in the middle.
    fn side_of(&self, surface: &Implicit) -> Option<bool> {
        let [u, v] = self.sides.map(|side| surface.local(side));
        let slope = surface.gradient(self.center);
        let (value, change) = match surface.ring {
            Some(ring) => {
                let section = ring.section(surface.local(self.center - surface.anchor));
                (section.length() - ring.tube, (u + v).length().max((u - v).length()))
            }
            None => {
                let bend = surface.diagonal.abs().dot((u.abs() + v.abs()).map(|x| x * x));
                (
                    surface.value(self.center),
                    slope.dot(self.sides[0]).abs() + slope.dot(self.sides[1]).abs() + bend,
                )
            }
        };
        (value.abs() > change).then_some(value > 0.0)
    }
}

/// A place where a fault is narrower than a pixel.
pub struct ThinFault {
    pub pixel: [usize; 2],
    pub interior: Interior,
    pub point: DVec3,
    /// The model's surfaces on either side, in order.
    pub surfaces: [Option<u32>; 2],
}

struct Section<'a> {
    steps: &'a Steps,
    picture: Patch,
    /// In pixels.
    size: DVec2,
}

/// `steps` lead to the faults alone. The sides of `picture` run along its rows and down its columns.
pub fn thin_faults(steps: &Steps, picture: Patch, size: [u32; 2]) -> Vec<ThinFault> {
    let section = Section { steps, picture, size: DVec2::from(size.map(f64::from)) };
    let lines = [0, 1]
        .into_par_iter()
        .flat_map(|axis: usize| (0..size[1 - axis]).into_par_iter().map(move |line| (axis, line)));
    let along = |(axis, line): (usize, u32)| {
        let mut middle = 0.5 * section.size;
        middle[1 - axis] = f64::from(line) + 0.5;
        section.along(middle, axis, middle[axis] + 1.0).0
    };
    lines.flat_map_iter(along).chain(section.specks()).collect()
}

impl Section<'_> {
    /// The square about a place in the picture, both of which are given in pixels.
    fn patch(&self, middle: DVec2, half: f64) -> Patch {
        let [across, down] = [0, 1].map(|axis| 2.0 * self.picture.sides[axis] / self.size[axis]);
        let offset = middle - 0.5 * self.size;
        Patch {
            center: self.picture.center + offset.x * across + offset.y * down,
            sides: [half * across, half * down],
        }
    }

    /// The thin faults within `reach` pixels of `middle` along one axis, and whether there was a fault of any width.
    fn along(&self, middle: DVec2, axis: usize, reach: f64) -> (Vec<ThinFault>, bool) {
        let Patch { center, sides } = self.patch(middle, 1.0);
        let (direction, pixel) = sides[axis].normalize_and_length();
        let ray = SearchRay { origin: center, direction, reach: reach * pixel };
        let tolerance = CheckOptions::default().tolerance;
        let (mut thin, mut has_fault) = (Vec::new(), false);
        let mut take = |segment: Segment| {
            let point = segment.middle();
            let interior = self.steps.solid.interior(segment.interior);
            if let Some(interior) = interior.filter(|_| segment.depth() > least_thickness(tolerance, point)) {
                has_fault = true;
                let place = middle + DVec2::AXES[axis] * (point - center).dot(direction) / pixel;
                let is_shown = place.cmpge(DVec2::ZERO).all() && place.cmplt(self.size).all();
                if is_shown && segment.is_closed() && segment.length() < pixel {
                    let pixel = place.to_array().map(|x| x as usize);
                    thin.push(ThinFault { pixel, interior, point, surfaces: segment.surfaces() });
                }
            }
            true
        };
        let (mut trail, mut t) = (Trail::default(), -ray.reach);
        while t < ray.reach {
            t = self.steps.traverse(&mut trail, &ray, t, &mut take).max(t + STRIDE * pixel);
        }
        (thin, has_fault)
    }

    /// The faults that lie between the rows and the columns.
    fn specks(&self) -> Vec<ThinFault> {
        let (mut found, top) = (Vec::new(), self.size.max_element().log2().ceil() as i32);
        let mut middles = vec![DVec2::splat(2f64.powi(top - 1))];
        for level in (-PIXEL_HALVINGS..top).rev() {
            let half = 2f64.powi(level - 1);
            let quarters = middles.par_iter().flat_map_iter(|&middle| {
                [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]]
                    .map(|signs| middle + half * DVec2::from(signs))
            });
            let suspect = |middle: DVec2| {
                let mut patch = self.patch(middle, half);
                patch.center -= self.steps.solid.anchor;
                let mut traversal = PatchTraversal { steps: self.steps, assumed: Vec::new(), forks: 0.0 };
                // A fault that fills a pixel is met by its samples.
                let step = traversal.fork_to_fault(self.steps.solid.root, patch, Link::EMPTY);
                step.filter(|&step| step != Link::EMPTY || level < 0).map(|step| (step, middle))
            };
            let suspects =
                quarters.filter(|middle| (*middle - half).cmplt(self.size).all()).filter_map(suspect);
            middles = fair_share(suspects.collect(), if level > 0 { LARGE_PATCHES } else { SMALL_PATCHES });
            if level < 0 {
                let cross = |&middle: &DVec2| [0, 1].map(|axis| self.along(middle, axis, 3.0 * half));
                let crossed: Vec<_> = middles.par_iter().map(cross).collect();
                let mut are_open = crossed.iter().map(|[row, column]| !row.1 && !column.1);
                middles.retain(|_| are_open.next() == Some(true));
                found.extend(crossed.into_iter().flatten().flat_map(|line| line.0));
            }
        }
        found
    }
}

/// Gives each step an equal share of `total` patches, so that a long seam which the compiler could not close
/// crowds out no speck.
fn fair_share(suspects: Vec<(Link, DVec2)>, total: usize) -> Vec<DVec2> {
    let mut groups: BTreeMap<Link, Vec<DVec2>> = BTreeMap::new();
    suspects.into_iter().for_each(|(step, middle)| groups.entry(step).or_default().push(middle));
    let mut groups = Vec::from_iter(groups.into_values());
    groups.sort_by_key(Vec::len);
    let mut kept = Vec::new();
    for (index, group) in groups.iter().enumerate() {
        let share = (total - kept.len()).div_ceil(groups.len() - index);
        kept.extend(group.iter().take(share));
    }
    kept
}

/// Takes a whole patch through the steps, and so both ways at a surface that crosses it.
struct PatchTraversal<'a> {
    steps: &'a Steps,
    /// The sides that have been taken at the surfaces that cross the patch.
    assumed: Vec<(u32, bool)>,
    forks: f64,
}

impl PatchTraversal<'_> {
    /// The last step that divides the patch on some way from `link` to a fault, or else `fork`. None if there is no such way.
    fn fork_to_fault(&mut self, mut link: Link, mut patch: Patch, fork: Link) -> Option<Link> {
        let solid = &self.steps.solid;
        loop {
            match link.kind() {
                StepKind::Interior | StepKind::Listed => return (link != Link::EMPTY).then_some(fork),
                StepKind::Fill => {
                    let fill = &solid.fills[link.index()];
                    let rotation = fill.rotation.unwrap_or_default();
                    patch.center = rotation * (patch.center - fill.translation);
                    (patch.sides, link) = (patch.sides.map(|side| rotation * side), fill.next);
                }
                StepKind::Lattice => return self.through_tiles(link, patch, fork),
                _ => {
                    let test = &solid.tests[link.index()];
                    let assumed =
                        self.assumed.iter().find(|known| known.0 == test.surface).map(|known| known.1);
                    if let Some(side) =
                        assumed.or_else(|| patch.side_of(&solid.surfaces[test.surface as usize]))
                    {
                        link = test.next[usize::from(side)];
                        continue;
                    }
                    self.forks += 1.0;
                    if self.forks > MAX_FORKS {
                        return Some(link);
                    }
                    return [false, true].into_iter().find_map(|side| {
                        self.assumed.push((test.surface, side));
                        let found = self.fork_to_fault(test.next[usize::from(side)], patch, link);
                        self.assumed.pop();
                        found
                    });
                }
            }
        }
    }

    fn through_tiles(&mut self, link: Link, patch: Patch, fork: Link) -> Option<Link> {
        let lattice = &self.steps.solid.lattices[link.index()];
        let (grid, table) = (&lattice.grid, &self.steps.solid.tables[lattice.table]);
        let range = grid.tiles_near(patch.bounds());
        let count = (range.size() + 1.0).element_product();
        self.forks += count - 1.0;
        if self.forks > MAX_FORKS {
            return Some(link);
        }
        Grid::tiles_in(range).find_map(|tile| {
            let next = grid.place(tile).map_or(lattice.outer, |place| table.links[place]);
            let inner = Patch { center: patch.center - grid.center(tile), ..patch };
            self.fork_to_fault(next, inner, if count > 1.0 { link } else { fork })
        })
    }
}
