//! Writes a solid's steps as words: its own record, then interiors, tests, fills, lattices and tables.

use bytemuck::Pod;
use glam::{DMat3, DVec3};

use super::layout::{self, FAR, NO_LINK, WORD_BYTES, Word};
use super::pack::MATERIAL_WORDS;
use crate::geometry::Bounds;
use crate::shapes::{Implicit, LatticeStep, Link, Solid, StepKind};

/// What a scene's solids contain, so that the kernel can leave out the code for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SolidContents {
    /// A bit for each `StepKind`.
    pub step_kinds: u32,
    pub levels: usize,
    pub has_rotations: bool,
    pub has_hexagons: bool,
}

const fn words_of<T>() -> usize {
    size_of::<T>() / WORD_BYTES
}

const FILL_WORDS: usize = words_of::<layout::Fill>() + words_of::<layout::Axes>();

/// Where each step will be.
struct Addresses {
    interiors: usize,
    tests: Vec<usize>,
    fills: usize,
    lattices: usize,
    tables: Vec<usize>,
    slots: usize,
}

impl Addresses {
    fn new(solid: &Solid, mut next: usize) -> Self {
        let mut take = |words: usize| {
            next += words;
            next - words
        };
        let test_words = |surface: u32| {
            let is_tilted = solid.surfaces[surface as usize].local_from_world.is_some();
            words_of::<layout::Implicit>() + if is_tilted { words_of::<layout::Axes>() } else { 0 }
        };
        let per_tile = if solid.slots.is_empty() { 1 } else { 2 };
        take(words_of::<layout::Solid>());
        Self {
            interiors: take(solid.interiors.len() * words_of::<layout::Interior>()),
            tests: solid.tests.iter().map(|test| take(test_words(test.surface))).collect(),
            fills: take(solid.fills.len() * FILL_WORDS),
            lattices: take(solid.lattices.len() * words_of::<layout::Lattice>()),
            tables: solid
                .tables
                .iter()
                .map(|table| take((per_tile * table.links.len()).div_ceil(4)))
                .collect(),
            slots: take(0),
        }
    }

    fn link(&self, link: Link) -> u32 {
        let address = match link.kind() {
            _ if link == Link::EMPTY => return NO_LINK,
            StepKind::Interior => self.interiors + link.index() * words_of::<layout::Interior>(),
            StepKind::Listed => link.index(),
            StepKind::Fill => self.fills + link.index() * FILL_WORDS,
            StepKind::Lattice => self.lattices + link.index() * words_of::<layout::Lattice>(),
            _ => self.tests[link.index()],
        };
        (address as u32) << 3 | link.kind() as u32
    }
}

/// Lengths are divided by `unit`.
pub fn pack_solid(
    solid: &Solid,
    unit: f64,
    first_material: usize,
    words: &mut Vec<Word>,
    contents: &mut SolidContents,
) {
    let addresses = Addresses::new(solid, words.len());
    contents.levels = contents.levels.max(solid.levels);
    contents.has_rotations |= solid.fills.iter().any(|fill| fill.rotation.is_some());
    contents.has_hexagons |= solid.lattices.iter().any(|lattice| lattice.grid.is_hexagonal);
    let mut link = |link: Link| {
        contents.step_kinds |= 1 << link.kind() as u32;
        addresses.link(link)
    };

    let Bounds { min, max } = solid.roomy_box();
    let [low, high] = [min, max].map(|corner| (corner / unit).map(|x| x.clamp(-FAR, FAR)).as_vec3());
    push(words, layout::Solid { low, root: link(solid.root), high, slots: addresses.slots as u32 });
    for interior in &solid.interiors {
        let material = (first_material + interior.material as usize * MATERIAL_WORDS) as u32;
        push(
            words,
            layout::Interior {
                object: interior.object,
                material,
                substance: interior.substance,
                padding: [0],
            },
        );
    }
    for test in &solid.tests {
        let surface = &solid.surfaces[test.surface as usize];
        push(words, implicit_record(surface, unit, test.next.map(&mut link)));
        surface.local_from_world.into_iter().for_each(|axes| push(words, axes_record(axes)));
    }
    for fill in &solid.fills {
        let translation = offset(fill.translation, unit);
        push(words, layout::Fill { translation, next: link(fill.next), slot: fill.slot, padding: [0; 3] });
        push(words, axes_record(fill.rotation.unwrap_or(DMat3::IDENTITY)));
    }
    for lattice in &solid.lattices {
        push(words, lattice_record(lattice, unit, addresses.tables[lattice.table], link(lattice.outer)));
    }
    for table in &solid.tables {
        let slots = table.slots.iter().copied().chain(std::iter::repeat(0));
        let slots = slots.take(if solid.slots.is_empty() { 0 } else { table.links.len() });
        push_numbers(words, table.links.iter().map(|&each| link(each)).chain(slots));
    }
    push_numbers(words, solid.slots.iter().map(|&each| link(each)));
}

fn push(words: &mut Vec<Word>, record: impl Pod) {
    words.extend_from_slice(bytemuck::cast_slice(&[record]));
}

/// Four to a word.
fn push_numbers(words: &mut Vec<Word>, numbers: impl Iterator<Item = u32>) {
    let start = words.len();
    for (index, number) in numbers.enumerate() {
        words.resize(start + index / 4 + 1, Word::default());
        words[start + index / 4][index % 4] = number;
    }
}

/// What lies beyond the horizon is brought in to it.
fn offset(world: DVec3, unit: f64) -> glam::Vec3 {
    (world / unit).clamp_length_max(0.1 * FAR).as_vec3()
}

fn implicit_record(surface: &Implicit, unit: f64, [negative, positive]: [u32; 2]) -> layout::Implicit {
    let diagonal = surface.diagonal * unit;
    let largest = diagonal.abs().max(surface.linear.abs()).max_element();
    layout::Implicit {
        anchor: offset(surface.anchor, unit),
        constant: (surface.constant / unit / largest).clamp(-FAR * FAR, FAR * FAR) as f32,
        diagonal: (diagonal / largest).as_vec3(),
        negative,
        linear: (surface.linear / largest).as_vec3(),
        positive,
    }
}

fn axes_record(matrix: DMat3) -> layout::Axes {
    let matrix = matrix.as_mat3();
    layout::Axes { x: matrix.x_axis, y: matrix.y_axis, z: matrix.z_axis, ..Default::default() }
}

fn lattice_record(
    LatticeStep { grid, range, .. }: &LatticeStep,
    unit: f64,
    table: usize,
    outer: u32,
) -> layout::Lattice {
    let [low, high] = [range.min, range.max].map(|bands| bands.map(|band| band.clamp(-FAR, FAR)).as_vec3());
    layout::Lattice {
        origin: offset(grid.origin, unit),
        height: (grid.height / unit) as f32,
        across: (grid.steps.x_axis / unit).as_vec2(),
        up: (grid.steps.y_axis / unit).as_vec2(),
        counts: grid.counts.as_vec3(),
        is_hexagonal: grid.is_hexagonal.into(),
        low,
        table: table as u32,
        high,
        outer,
    }
}
