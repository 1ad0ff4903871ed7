//! Specialises the kernel for a scene and a job: its constants, its conditions and the shaders that are generated.
//!
//! No shader is copied for a variant. The linker and the compiler drop what a variant does not use.

use super::layout::{self, FIRST_SHAPE_TAG, PIECE_TAG, SOLID_TAG};
use super::linker::{LinkedShader, Modules};
use super::memory::Arrangement;
use super::pack::Contents;
use super::parts::parts;
use super::tuning::{Stack, Tuning};
use crate::csg::{SolidContents, StepKind};
use crate::geometry::{RecordLayout, WORD_BYTES};
use crate::picture::HEAT;
use crate::render::{Channel, Channels, Counts, Detail, Job, MOST_FORKS, Oracle, Show};
use crate::scene::{EmitterShape, Integrator, Map, Mapping};
use crate::shapes::{Form, KIND_COUNT, KINDS, POLYGON_KIND, piece_conditions};
use crate::util::options::Choice;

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
    /// None if it stops at the first hit.
    pub integrator: Option<Integrator>,
    /// Whether the scene has glass, which does not count toward the depth.
    pub follows_glass: bool,
    /// Whether the eye rays start in several media.
    pub is_split: bool,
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
    /// The channels that it can write.
    pub channels: Channels,
    pub has_center_ray: bool,
    pub task: Task,
    /// Room for the rays that wait their turn.
    pub max_waiting: u32,
}

impl KernelKey {
    pub fn new(contents: Contents, arrangement: Arrangement, oracle: Oracle<'_>, job: &Job) -> Self {
        let shades = job.integrator.is_some();
        let forks = contents.has_forks && job.integrator_has(|properties| properties.forks);
        let follows_glass = shades && job.follows_glass && contents.has_glass;
        let waiting = match (forks, follows_glass) {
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
            integrator: job.integrator,
            follows_glass,
            is_split: shades && oracle.eye_media(job).ceiling.is_some(),
            lights: shades && !job.lights.is_empty(),
            panorama: shades && job.panorama.is_some(),
            counts: job.is_counting(),
            shadows: job.detail != Detail::Unshadowed
                || job.integrator_has(|properties| !properties.can_skip_shadows),
            cuts: !job.cuts.is_empty(),
            random: shades && job.is_random(),
            fills: shades && job.lights.iter().any(|light| !light.casts_shadows),
            graph: shades && job.graph.is_some(),
            channels: job.channels.with(if job.channels.has_any(Channels::CENTERED) {
                Channels::CENTERED
            } else {
                job.channels
            }),
            has_center_ray: job.has_center_ray,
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
            integrator: None,
            follows_glass: false,
            is_split: false,
            lights: false,
            panorama: false,
            shadows: false,
            counts: false,
            cuts,
            random: false,
            fills: false,
            graph: false,
            channels: Channels::default(),
            has_center_ray: false,
            task,
            max_waiting: 1,
        }
    }

    /// Kernels for a scene that has everything. Between them they link every shader.
    pub fn examples() -> Vec<Self> {
        let usual = Tuning::default();
        let list = |tuning, task| Self::for_list(everything(tuning), Arrangement::Texture, task, true);
        let mut examples = Vec::new();
        for integrator in Integrator::ALL.iter().copied() {
            examples.push(Self {
                integrator: Some(integrator),
                is_split: true,
                graph: true,
                channels: Channels::of(&Channel::ALL),
                has_center_ray: true,
                ..list(usual, Task::Pixels)
            });
        }
        let software = Tuning { is_for_software: true, ..usual };
        examples.push(Self { integrator: Some(Integrator::Path), ..list(software, Task::Pixels) });
        examples.extend([Task::Rays, Task::Points, Task::Chords].map(|task| list(usual, task)));
        for tuning in [
            Tuning { planes_on_the_fly: true, ..software },
            Tuning { textbook: true, ..usual },
            Tuning { ray_queries: true, ..usual },
        ] {
            let mut key = list(tuning, Task::Rays);
            key.contents.is_one_primitive = true;
            examples.push(key);
        }
        examples
    }

    pub fn link(&self, modules: &Modules<'_>) -> LinkedShader {
        let root = match self.task {
            Task::Pixels => "kernels/render",
            Task::Rays | Task::Chords => "kernels/cast",
            Task::Points => "kernels/locate",
        };
        self.link_from(root, modules)
    }

    /// Whether this kernel does just what the `wanted` one would. It may have more room on its stacks.
    pub fn serves(&self, wanted: &Self) -> bool {
        let contents = Contents { stack_size: wanted.contents.stack_size, ..self.contents };
        Self { contents, max_waiting: wanted.max_waiting, ..*self } == *wanted
            && self.contents.stack_size >= wanted.contents.stack_size
            && self.max_waiting >= wanted.max_waiting
    }

    /// Every shader may use the constants, `fetch`, and the loader of each record whose struct is linked.
    fn link_from(&self, root: &'static str, modules: &Modules<'_>) -> LinkedShader {
        let shapes = self.shapes_module();
        let integrator = self.integrator.map_or_else(String::new, |integrator| {
            import_of(&format!("render/integrators/{}", integrator.properties().shader))
        });
        let mut modules = modules.clone();
        modules.extend([("generated/shapes", &*shapes), ("generated/integrator", &*integrator)]);

        let directive = if self.contents.tuning.ray_queries { "enable wgpu_ray_query;\n" } else { "" };
        let prelude = [directive, &self.constants(), &self.arrangement.wgsl()].concat();
        let mut linked = LinkedShader::new(prelude, root, &modules, &self.conditions());
        let records = parts().flat_map(|part| part.records);
        let loaders: String =
            records.filter(|record| linked.structs.contains(record.wgsl_name())).map(loader).collect();
        linked.append(&loaders);
        linked
    }

    fn has_kind(&self, tag: u32) -> bool {
        self.contents.kinds & 1 << tag != 0
    }

    /// An `@if` may test each of these, and each is a constant too.
    fn conditions(&self) -> Vec<(&'static str, bool)> {
        let tuning = self.contents.tuning;
        let is_one_mesh = self.contents.is_one_primitive && self.has_kind(PIECE_TAG);
        let regenerates = tuning.regenerates(self.integrator, self.counts);
        let conditions = [
            ("MESHES", self.has_kind(PIECE_TAG)),
            ("SOLIDS", self.has_kind(SOLID_TAG)),
            ("POLYGONS", self.has_kind(FIRST_SHAPE_TAG + POLYGON_KIND as u32)),
            ("PRELOADS", tuning.is_for_software && self.task == Task::Pixels),
            ("REGENERATES", regenerates),
            ("SWEEPS", tuning.sweeps() && !regenerates),
            ("ONE_MESH", is_one_mesh),
            ("POSTPONES_LEAVES", is_one_mesh && tuning.is_for_software && !tuning.ray_queries),
            ("ONE_PRIMITIVE", self.contents.is_one_primitive),
            ("TURNS", self.contents.has_turns),
            ("HAS_GLASS", self.contents.has_glass),
            ("NESTS", self.contents.has_glass && self.contents.nests_glass),
            ("SEAMS", self.contents.has_seams),
            ("DISSOLVES", self.contents.has_dissolve),
            ("FORKS", self.contents.has_forks),
            (
                "BLURS_MIRRORS",
                self.integrator.is_some_and(|integrator| integrator.properties().blurs_mirrors),
            ),
            ("TEXTURES", self.contents.maps != 0),
            ("FOLLOWS_GLASS", self.follows_glass),
            ("SPLIT_VIEW", self.is_split),
            ("LIGHTS", self.lights),
            ("PANORAMA", self.panorama),
            ("GLOWS", self.contents.has_glow),
            ("ROUGH", self.contents.has_roughness),
            ("COATS", self.contents.has_highlights),
            ("UV_MAPPINGS", self.contents.has_uv_mappings),
            ("CUTOUTS", self.contents.maps & 1 << Map::Coverage as u32 != 0),
            ("COUNTS", self.counts),
            ("CASTS", self.task == Task::Rays),
            ("LOCATES", self.task == Task::Points),
            ("CUTS", self.cuts),
            ("RANDOM", self.random),
            ("FILLS", self.fills),
            ("GRAPH", self.graph),
            ("SHADES", self.integrator.is_some()),
            (
                "SEES",
                self.channels
                    .has_any(Channels::of(&[Channel::Albedo, Channel::Background]).with(Channels::CENTERED)),
            ),
            ("CENTERED", self.channels.has_any(Channels::CENTERED)),
            ("CENTER_RAY", self.has_center_ray),
            ("HAS_ASSETS", self.contents.has_assets),
            ("SCATTERS", self.contents.has_glass || self.contents.has_mirrors),
            ("HAS_ROTATIONS", self.contents.solids.has_rotations),
            ("HAS_HEXAGONS", self.contents.solids.has_hexagons),
            ("SHADOWS", self.shadows),
        ];
        let piece_flags = if self.has_kind(PIECE_TAG) { self.contents.piece_flags } else { 0 };
        conditions.into_iter().chain(piece_conditions(piece_flags)).chain(tuning.conditions()).collect()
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
            ("EMITTER_SHAPES", self.contents.emitter_shapes),
            ("FACE_TEST", self.contents.face_test),
            ("STACK_SIZE", self.contents.stack_size as u32),
            (
                "STACK",
                self.contents.tuning.stack_of(self.contents.stack_size, self.has_kind(SOLID_TAG)) as u32,
            ),
            ("STACK_WORKGROUP", Stack::Workgroup as u32),
            ("STACK_REGISTERS", Stack::Registers as u32),
            ("STACK_PRIVATE", Stack::Private as u32),
            ("STEP_KINDS", self.contents.solids.step_kinds),
            ("LEVELS", self.contents.solids.levels.max(1) as u32),
            ("MAX_WAITING", self.max_waiting),
            ("WORKGROUP_SIZE", self.contents.tuning.workgroup_size),
            ("CHANNELS", self.channels.0),
            ("DETAIL_FULL", Detail::Full as u32),
            ("COUNTERS", Counts::NAMES.len() as u32),
        ];
        let mut text = shared_constants();
        text.extend(numbers.map(|(name, value)| number(name, value)));
        text.extend(self.conditions().iter().map(|(name, value)| format!("const {name}: bool = {value};\n")));
        text.extend(StepKind::ALL.map(|kind| number(&format!("step_{kind:?}"), kind as u32)));
        text.extend(Channel::ALL.map(|channel| number(&format!("channel_{channel:?}"), channel as u32)));
        text.extend(Map::ALL.map(|map| number(&format!("map_{map:?}"), map as u32)));
        text.extend(Mapping::ALL.map(|mapping| number(&format!("mapping_{mapping:?}"), mapping as u32)));
        text.extend(EmitterShape::ALL.map(|shape| number(&format!("emitter_{shape:?}"), shape as u32)));
        text.extend(parts().flat_map(|part| part.constants).map(|&(name, value)| number(name, value)));
        for record in parts().flat_map(|part| part.records) {
            text += &number(&format!("{}_words", snake_name(record)), (record.size / WORD_BYTES) as u32);
        }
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

    /// The imports of the scene's kinds of shape, and `shape_hit` and `shape_surface`, which pass a call on to the link's kind.
    fn shapes_module(&self) -> String {
        let present =
            KINDS.iter().zip(FIRST_SHAPE_TAG..).filter(|&(_, tag)| self.has_kind(tag)).map(|(kind, _)| kind);
        let imports: String =
            present.clone().flat_map(|kind| kind.kernel.shaders).map(|shader| import_of(shader)).collect();
        let function = |name: &str, parameters: &str, arguments: &str, result: &str, default: &str| {
            let branch = |kind: &str| {
                format!(
                    "if is_kind(header.link, KIND_{}) {{\n        result = {kind}_{name}(at, header, {arguments});\n    }}",
                    kind.to_uppercase()
                )
            };
            let branches = present.clone().map(|kind| branch(kind.name)).collect::<Vec<_>>().join(" else ");
            format!(
                "fn shape_{name}(header: Header, {parameters}) -> {result} {{\n    \
             let at = link_address(header.link);\n    var result = {default};\n    {branches}\n    return result;\n}}\n"
            )
        };
        imports
            + &function("hit", "ray: LocalRay, t_max: f32", "ray, t_max", "Crossing", "MISS")
            + &function(
                "surface",
                "point: vec3f, direction: vec3f",
                "point, direction",
                "Surface",
                "Surface()",
            )
    }
}

fn everything(tuning: Tuning) -> Contents {
    Contents {
        kinds: u32::MAX,
        shape_flags: [u32::MAX; KIND_COUNT],
        piece_flags: u32::MAX,
        has_turns: true,
        has_glass: true,
        nests_glass: true,
        has_seams: true,
        has_mirrors: true,
        has_dissolve: true,
        has_forks: true,
        has_glow: true,
        has_roughness: true,
        has_highlights: true,
        has_uv_mappings: true,
        maps: u32::MAX,
        emitter_shapes: u32::MAX,
        solids: SolidContents { step_kinds: u32::MAX, levels: 5, has_rotations: true, has_hexagons: true },
        tuning,
        ..Contents::default()
    }
}

fn import_of(module: &str) -> String {
    format!("import package::{};\n", module.replace('/', "::"))
}

/// A mesh of up to some millions of faces needs no more entries on the stack, so all such meshes share one kernel.
const MESH_STACK: usize = 16;

fn with_stack_rounded(contents: Contents) -> Contents {
    let least = if contents.kinds & 1 << PIECE_TAG != 0 { MESH_STACK } else { 1 };
    Contents { stack_size: contents.stack_size.max(least).next_multiple_of(4), ..contents }
}

fn number(name: &str, value: u32) -> String {
    format!("const {}: u32 = {value}u;\n", name.to_uppercase())
}

fn shared_constants() -> String {
    let modes = Show::ALL.iter();
    let modes: String = modes.map(|&show| number(&format!("show_{show:?}"), show as u32)).collect();
    modes + &number("BLOCK_SIDE", layout::BLOCK_SIDE) + &number("BLOCK_BITS", layout::BLOCK_PIXELS.ilog2())
}

/// The text of a shader that serves every scene: `kernels/accumulate` or `kernels/display`.
pub fn helper_source(root: &'static str, modules: &Modules<'_>) -> String {
    let heat = HEAT.map(|[red, green, blue]| format!("vec3f({red:?}, {green:?}, {blue:?})")).join(", ");
    let steps = HEAT.len() - 1;
    let prelude =
        format!("{}const HEAT = array({heat});\nconst HEAT_STEPS: f32 = {steps}.0;\n", shared_constants());
    LinkedShader::new(prelude, root, modules, &[]).text
}

/// A record's WGSL name in snake case.
fn snake_name(record: &RecordLayout) -> String {
    let mut snake = String::new();
    for letter in record.wgsl_name().chars() {
        if letter.is_uppercase() && !snake.is_empty() {
            snake.push('_');
        }
        snake.push(letter.to_ascii_lowercase());
    }
    snake
}

/// Generates `load_name` for a record. The compiler drops the fetch of a word that goes unused.
fn loader(record: &RecordLayout) -> String {
    let name = record.wgsl_name();
    let snake = snake_name(record);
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
        "fn load_{snake}(at: u32) -> {name} {{\n{fetches}    var record: {name};\n{fields}    return record;\n}}\n"
    )
}

#[cfg(test)]
mod tests;
