//! Writes a solid's steps as words: its own record, then interiors, tests, fills, lattices and tables.

use glam::{DMat3, DVec3, Vec2, Vec3};

use super::implicit::Implicit;
use super::{LatticeStep, Link, Solid, StepKind};
use crate::geometry::{AxesRecord, Bounds, FAR, KernelPart, NO_LINK, RecordWriter, records, words_of};

records! { RECORDS:
    SolidRecord { low: Vec3, root: u32, high: Vec3, slots: u32 }
    ImplicitRecord { anchor: Vec3, constant: f32, diagonal: Vec3, negative: u32, linear: Vec3, positive: u32 }
    FillRecord { translation: Vec3, next: u32, slot: u32 } + 3
    LatticeRecord {
        origin: Vec3, height: f32,
        across: Vec2, up: Vec2,
        counts: Vec3, is_hexagonal: u32,
        low: Vec3, table: u32,
        high: Vec3, outer: u32
    }
    InteriorRecord { object: u32, material: u32, model_material: u32 } + 1
}

/// How many marks the kernel keeps, of three numbers each.
const MAX_MARKS: u32 = 8;
pub const MARKS_BYTES: usize = 3 * size_of::<u32>() * MAX_MARKS as usize;

pub const SOLID_PART: KernelPart =
    KernelPart { shaders: &[], records: RECORDS, constants: &[("MAX_MARKS", MAX_MARKS)] };

/// What a scene's solids contain, so that the kernel can leave out the code for the rest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SolidContents {
    /// A bit for each `StepKind`.
    pub step_kinds: u32,
    pub levels: usize,
    pub has_rotations: bool,
    pub has_hexagons: bool,
}

const FILL_WORDS: usize = words_of::<FillRecord>() + words_of::<AxesRecord>();

/// The address that each step will have.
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
            words_of::<ImplicitRecord>() + if is_tilted { words_of::<AxesRecord>() } else { 0 }
        };
        let per_tile = if solid.slots.is_empty() { 1 } else { 2 };
        take(words_of::<SolidRecord>());
        Self {
            interiors: take(solid.interiors.len() * words_of::<InteriorRecord>()),
            tests: solid.tests.iter().map(|test| take(test_words(test.surface))).collect(),
            fills: take(solid.fills.len() * FILL_WORDS),
            lattices: take(solid.lattices.len() * words_of::<LatticeRecord>()),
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
            StepKind::Interior => self.interiors + link.index() * words_of::<InteriorRecord>(),
            StepKind::Listed => link.index(),
            StepKind::Fill => self.fills + link.index() * FILL_WORDS,
            StepKind::Lattice => self.lattices + link.index() * words_of::<LatticeRecord>(),
            _ => self.tests[link.index()],
        };
        crate::geometry::link(link.kind() as u32, address)
    }
}

/// `material_address` gives the address of one of the scene's materials.
pub fn pack_solid(
    solid: &Solid,
    writer: &mut RecordWriter,
    material_address: impl Fn(u32) -> u32,
    contents: &mut SolidContents,
) {
    let (addresses, unit) = (Addresses::new(solid, writer.address()), writer.unit);
    contents.levels = contents.levels.max(solid.levels);
    contents.has_rotations |= solid.fills.iter().any(|fill| fill.rotation.is_some());
    contents.has_hexagons |= solid.lattices.iter().any(|lattice| lattice.grid.is_hexagonal);
    let mut link = |link: Link| {
        contents.step_kinds |= 1 << link.kind() as u32;
        addresses.link(link)
    };

    let Bounds { min, max } = solid.roomy_box();
    let [low, high] = [min, max].map(|corner| (corner / unit).map(|x| x.clamp(-FAR, FAR)).as_vec3());
    writer.push(SolidRecord { low, root: link(solid.root), high, slots: addresses.slots as u32 });
    for interior in &solid.interiors {
        let material = material_address(interior.material);
        writer.push(InteriorRecord {
            object: interior.object,
            material,
            model_material: interior.model_material,
            padding: [0],
        });
    }
    for test in &solid.tests {
        let surface = &solid.surfaces[test.surface as usize];
        writer.push(implicit_record(surface, unit, test.next.map(&mut link)));
        surface.local_from_world.into_iter().for_each(|axes| writer.push_matrix(axes));
    }
    for fill in &solid.fills {
        let translation = offset(fill.translation, unit);
        writer.push(FillRecord { translation, next: link(fill.next), slot: fill.slot, padding: [0; 3] });
        writer.push_matrix(fill.rotation.unwrap_or(DMat3::IDENTITY));
    }
    for lattice in &solid.lattices {
        writer.push(lattice_record(lattice, unit, addresses.tables[lattice.table], link(lattice.outer)));
    }
    for table in &solid.tables {
        let slots = table.slots.iter().copied().chain(std::iter::repeat(0));
        let slots = slots.take(if solid.slots.is_empty() { 0 } else { table.links.len() });
        writer.push_table(table.links.iter().map(|&each| link(each)).chain(slots));
    }
    writer.push_table(solid.slots.iter().map(|&each| link(each)));
}

/// What lies beyond the horizon is clamped to the horizon.
fn offset(world: DVec3, unit: f64) -> Vec3 {
    (world / unit).clamp_length_max(0.1 * FAR).as_vec3()
}

fn implicit_record(surface: &Implicit, unit: f64, [negative, positive]: [u32; 2]) -> ImplicitRecord {
    if let Some(ring) = surface.ring {
        let (constant, diagonal) = ((ring.tube / unit) as f32, Vec3::splat((ring.radius / unit) as f32));
        let anchor = offset(surface.anchor, unit);
        return ImplicitRecord { anchor, constant, diagonal, negative, linear: Vec3::ZERO, positive };
    }
    let diagonal = surface.diagonal * unit;
    let largest = diagonal.abs().max(surface.linear.abs()).max_element();
    ImplicitRecord {
        anchor: offset(surface.anchor, unit),
        constant: (surface.constant / unit / largest).clamp(-FAR * FAR, FAR * FAR) as f32,
        diagonal: (diagonal / largest).as_vec3(),
        negative,
        linear: (surface.linear / largest).as_vec3(),
        positive,
    }
}

fn lattice_record(
    LatticeStep { grid, range, .. }: &LatticeStep,
    unit: f64,
    table: usize,
    outer: u32,
) -> LatticeRecord {
    let [low, high] = [range.min, range.max].map(|bands| bands.map(|band| band.clamp(-FAR, FAR)).as_vec3());
    LatticeRecord {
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
