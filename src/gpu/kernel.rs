//! Assembles the kernel: a generated prelude, then the files of `shaders/`.
//!
//! A variant is only a set of constants, so no shader is copied and the compiler drops what a
//! variant does not use.

use super::layout::{self, FIRST_SHAPE_TAG, PIECE_TAG, SOLID_TAG};
use super::memory::Arrangement;
use super::pack::Contents;
use super::parts::parts;
use super::tuning::{Stack, Tuning};
use crate::csg::StepKind;
use crate::geometry::{RecordLayout, WORD_BYTES};
use crate::picture::HEAT;
use crate::render::{Counts, Detail, Job, Layer, MOST_FORKS, Show};
use crate::scene::{EmitterShape, Map, Mapping};
use crate::shapes::{Form, KINDS};

/// What a kernel works through.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    Pixels,
    Rays,
    Points,
    Chords,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct KernelKey {
    pub contents: Contents,
    pub arrangement: Arrangement,
    /// Whether it follows the ray tree, or stops at the first hit.
    pub shades: bool,
    /// Whether it does that by path tracing.
    pub paths: bool,
    /// Whether the scene has glass, which does not count toward the depth.
    pub follows_glass: bool,
    pub lights: bool,
    pub panorama: bool,
    pub shadows: bool,
    pub counts: bool,
    pub cuts: bool,
    /// Whether it has soft shadows or occlusion.
    pub random: bool,
    /// Whether any light casts no shadows.
    pub fills: bool,
    pub graph: bool,
    /// Whether it traces the layers of a transparent picture.
    pub layers: bool,
    pub task: Task,
    /// Room for the rays that wait their turn.
    pub max_waiting: u32,
}

impl KernelKey {
    pub fn new(contents: Contents, arrangement: Arrangement, job: &Job) -> Self {
        let (shades, paths) = (job.integrator.is_some(), job.is_path_traced());
        let follows_glass = shades && job.follows_glass && contents.has_glass;
        let waiting = match (shades && !paths && contents.has_forks, follows_glass) {
            (false, _) => 0,
            (true, false) => job.depth - 1,
            (true, true) if contents.has_dissolve => MOST_FORKS + job.depth - 1,
            (true, true) => MOST_FORKS,
        };
        // Sizes are rounded up, so that small changes need no new kernel.
        let max_waiting = if waiting == 0 { 1 } else { waiting.max(4).next_power_of_two() };
        Self {
            contents: with_stack_rounded(contents),
            arrangement,
            shades,
            paths,
            follows_glass,
            lights: paths && !job.lights.is_empty(),
            panorama: shades && job.panorama.is_some(),
            counts: job.count || job.show == Show::Cost,
            shadows: paths || job.detail != Detail::Unshadowed,
            cuts: !job.cuts.is_empty(),
            random: shades && job.is_random(),
            fills: shades && job.lights.iter().any(|light| !light.casts_shadows),
            graph: shades && job.graph.is_some(),
            layers: shades && job.layer != Layer::Whole,
            task: Task::Pixels,
            max_waiting,
        }
    }

    pub fn for_list(contents: Contents, arrangement: Arrangement, task: Task, cuts: bool) -> Self {
        // A workgroup of a list is always one block.
        let tuning = Tuning { workgroup_size: layout::BLOCK_PIXELS as u32, ..contents.tuning };
        Self {
            contents: with_stack_rounded(Contents { tuning, ..contents }),
            arrangement,
            shades: false,
            paths: false,
            follows_glass: false,
            lights: false,
            panorama: false,
            shadows: false,
            counts: false,
            cuts,
            random: false,
            fills: false,
            graph: false,
            layers: false,
            task,
            max_waiting: 1,
        }
    }

    pub fn source(&self, shaders: impl Iterator<Item = String>) -> String {
        let directive = if self.contents.tuning.ray_queries { "enable wgpu_ray_query;" } else { "" };
        let generated = [
            directive.into(),
            self.constants(),
            self.arrangement.wgsl(),
            shape_functions(self.contents.kinds),
        ];
        let loaders = parts().flat_map(|part| part.records).map(loader);
        generated.into_iter().chain(loaders).chain(shaders).collect::<Vec<_>>().join("\n")
    }

    fn constants(&self) -> String {
        let tags_of = |form: Form| {
            KINDS
                .iter()
                .zip(FIRST_SHAPE_TAG..)
                .filter(|(kind, _)| kind.form == form)
                .map(|(_, tag)| 1 << tag)
                .sum::<u32>()
        };
        let numbers = [
            ("KINDS", self.contents.kinds),
            ("FLAT_KINDS", tags_of(Form::Flat) | 1 << PIECE_TAG),
            ("CONVEX_KINDS", tags_of(Form::Convex)),
            ("PIECE_FLAGS", self.contents.piece_flags),
            ("MAPS", self.contents.maps),
            ("TARGETS", self.contents.targets),
            ("FACE_TEST", self.contents.face_test),
            ("STACK_SIZE", self.contents.stack_size as u32),
            (
                "STACK",
                self.contents
                    .tuning
                    .stack_of(self.contents.stack_size, self.contents.kinds & 1 << SOLID_TAG != 0)
                    as u32,
            ),
            ("STACK_WORKGROUP", Stack::Workgroup as u32),
            ("STACK_REGISTERS", Stack::Registers as u32),
            ("STACK_PRIVATE", Stack::Private as u32),
            ("STEP_KINDS", self.contents.solids.step_kinds),
            ("LEVELS", self.contents.solids.levels.max(1) as u32),
            ("MAX_WAITING", self.max_waiting),
            ("WORKGROUP_SIZE", self.contents.tuning.workgroup_size),
            ("ROOT", self.contents.root),
            ("DETAIL_FULL", Detail::Full as u32),
            ("LAYER_MATTE", Layer::Matte as u32),
            ("COUNTERS", Counts::NAMES.len() as u32),
        ];
        let switches = [
            ("MESHES", self.contents.kinds & 1 << PIECE_TAG != 0),
            ("ONE_PRIMITIVE", self.contents.is_one_primitive),
            ("TURNS", self.contents.has_turns),
            ("HAS_GLASS", self.contents.has_glass),
            ("NESTS", self.contents.has_glass && self.contents.nests_glass),
            ("SEAMS", self.contents.has_seams),
            ("DISSOLVES", self.contents.has_dissolve),
            ("FORKS", self.contents.has_forks),
            ("SHADES", self.shades),
            ("PATHS", self.paths),
            ("FOLLOWS_GLASS", self.follows_glass),
            ("LIGHTS", self.lights),
            ("PANORAMA", self.panorama),
            ("GLOWS", self.contents.has_glow),
            ("ROUGH", self.contents.has_roughness),
            ("COATS", self.contents.has_highlights),
            ("UV_MAPPINGS", self.contents.has_uv_mappings),
            ("CUTOUTS", self.contents.maps & 1 << Map::Coverage as u32 != 0),
            ("COUNTS", self.counts),
            ("CASTS", self.task == Task::Rays),
            ("CUTS", self.cuts),
            ("RANDOM", self.random),
            ("FILLS", self.fills),
            ("GRAPH", self.graph),
            ("LAYERS", self.layers),
            ("SCATTERS", self.contents.has_glass || self.contents.has_mirrors),
            ("HAS_ROTATIONS", self.contents.solids.has_rotations),
            ("HAS_HEXAGONS", self.contents.solids.has_hexagons),
            ("SHADOWS", self.shadows),
        ];

        let mut text = shared_constants();
        text.extend(numbers.map(|(name, value)| number(name, value)));
        let switches = switches.into_iter().chain(self.contents.tuning.switches());
        text.extend(switches.map(|(name, value)| format!("const {name}: bool = {value};\n")));
        text.extend(StepKind::ALL.map(|kind| number(&format!("step_{kind:?}"), kind as u32)));
        text.extend(Map::ALL.map(|map| number(&format!("map_{map:?}"), map as u32)));
        text.extend(Mapping::ALL.map(|mapping| number(&format!("mapping_{mapping:?}"), mapping as u32)));
        text.extend(EmitterShape::ALL.map(|target| number(&format!("target_{target:?}"), target as u32)));
        text.extend(parts().flat_map(|part| part.constants).map(|&(name, value)| number(name, value)));
        for ((kind, flags), tag) in KINDS.iter().zip(self.contents.shape_flags).zip(FIRST_SHAPE_TAG..) {
            text.extend([
                number(&format!("kind_{}", kind.name), tag),
                number(&format!("{}_flags", kind.name), flags),
            ]);
        }
        text.extend(
            Counts::NAMES.iter().zip(0..).map(|(name, index)| number(&format!("count_{name}"), index)),
        );
        text
    }
}

/// `shape_hit` and `shape_surface`, which pass a call on to the link's kind.
fn shape_functions(kinds: u32) -> String {
    let function = |name: &str, parameters: &str, arguments: &str, result: &str, default: &str| {
        let branch = |kind: &str| {
            format!(
                "if is_kind(header.link, KIND_{}) {{\n        result = {kind}_{name}(at, header, {arguments});\n    }}",
                kind.to_uppercase()
            )
        };
        let present = KINDS.iter().zip(FIRST_SHAPE_TAG..).filter(|(_, tag)| kinds & 1 << tag != 0);
        let branches = present.map(|(kind, _)| branch(kind.name)).collect::<Vec<_>>().join(" else ");
        format!(
            "fn shape_{name}(header: Header, {parameters}) -> {result} {{\n    \
             let at = link_address(header.link);\n    var result = {default};\n    {branches}\n    return result;\n}}\n"
        )
    };
    function("hit", "ray: LocalRay, t_max: f32", "ray, t_max", "Crossing", "MISS")
        + &function("surface", "point: vec3f, direction: vec3f", "point, direction", "Surface", "Surface()")
}

fn with_stack_rounded(contents: Contents) -> Contents {
    Contents { stack_size: contents.stack_size.max(1).next_multiple_of(4), ..contents }
}

fn number(name: &str, value: u32) -> String {
    format!("const {}: u32 = {value}u;\n", name.to_uppercase())
}

fn shared_constants() -> String {
    let modes = <Show as clap::ValueEnum>::value_variants().iter();
    let modes: String = modes.map(|&show| number(&format!("show_{show:?}"), show as u32)).collect();
    modes + &number("BLOCK_SIDE", layout::BLOCK_SIDE)
}

/// The shader that turns sums into colours for the screen.
pub fn display_source() -> String {
    let heat = HEAT.map(|[red, green, blue]| format!("vec3f({red:?}, {green:?}, {blue:?})")).join(", ");
    let steps = HEAT.len() - 1;
    let text = concat!(
        include_str!("../../shaders/kernels/block_order.wgsl"),
        include_str!("../../shaders/kernels/display.wgsl")
    );
    format!("{}const HEAT = array({heat});\nconst HEAT_STEPS: f32 = {steps}.0;\n{text}", shared_constants())
}

/// `NAME_WORDS` and `load_name` for a record. The compiler drops the fetch of a word that goes unused.
fn loader(record: &RecordLayout) -> String {
    let name = record.wgsl_name();
    let snake: String = name
        .char_indices()
        .flat_map(|(index, letter)| {
            [(index > 0 && letter.is_uppercase()).then_some('_'), Some(letter.to_ascii_lowercase())]
        })
        .flatten()
        .collect();
    let words = record.size / WORD_BYTES;
    let fetches: String =
        (0..words).map(|word| format!("    let word_{word} = fetch(at + {word}u);\n")).collect();
    let fields: String = record
        .fields
        .iter()
        .map(|field| {
            let (word, lanes) =
                (field.offset / WORD_BYTES, &"xyzw"[field.offset % WORD_BYTES / 4..][..field.size / 4]);
            format!("    record.{} = bitcast<{}>(word_{word}.{lanes});\n", field.name, field.wgsl_type)
        })
        .collect();
    format!(
        "const {}_WORDS: u32 = {words}u;\n\
         fn load_{snake}(at: u32) -> {name} {{\n{fetches}    var record: {name};\n{fields}    return record;\n}}\n",
        snake.to_uppercase()
    )
}

#[cfg(test)]
mod tests;
