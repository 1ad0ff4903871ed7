//! `quadray bench`

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};

use super::flags::{self, CameraFlags, HidingFlags, TracerFlags, files_of, load_scene, output_apart};
use super::outcome::Outcome;
use crate::format::Source;
use crate::gpu::{self, Gpu, Shaders};
use crate::lab::bench::{
    Bench, DEFAULT, EDITED, Results, SceneResults, Setup, Sweep, SweepPoint, VARIANTS, VERSION, Variant,
    plot, table,
};
use crate::renderer::Backend;
use crate::request::RenderOptions;
use crate::scene::Scene;
use crate::support::error::{Error, Result};
use crate::support::output::{self, Output, report};
use crate::support::text::printable;

const BUILT_IN: [&str; 2] = ["polygons", "quadrics"];

#[derive(Args)]
pub struct Arguments {
    /// Scene files, models' folders, or built-in scenes [default: polygons and quadrics, unless there is a sweep]
    #[arg(value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// What to compare with the default, with commas between [default: all that matter to the scene]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = variant_names())]
    variants: Vec<String>,
    /// Also run generated scenes that differ in this; repeats
    #[arg(long, value_enum, value_name = "WHAT")]
    sweep: Vec<Sweep>,
    /// End each sweep at this number
    #[arg(long, value_name = "N", requires = "sweep")]
    up_to: Option<u32>,
    /// Timed runs of each variant; under 5, every difference is within the noise
    #[arg(long, value_name = "N", default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    runs: u32,
    /// Add the variant `edited`, whose shaders are replaced by those of the same names in this folder
    #[arg(long, value_name = "FOLDER")]
    shaders: Option<PathBuf>,
    /// Write the results as JSON; - is standard output, in place of the table
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write a plot as SVG
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Add the speed against the results in an earlier JSON file
    #[arg(long, value_name = "FILE")]
    compare: Option<PathBuf>,
    /// The picture's size
    #[arg(long, value_name = "WxH", value_parser = flags::size, default_value = "320x240")]
    size: [u32; 2],
    /// Rays per pixel
    #[arg(long, value_name = "N", default_value_t = 1)]
    samples: u32,
    /// The depth of the ray tree [default: the scene's, or 5]
    #[arg(long, value_name = "N")]
    depth: Option<u32>,
    #[command(flatten)]
    camera: CameraFlags,
    #[command(flatten)]
    hiding: HidingFlags,
    #[command(flatten)]
    tracer: TracerFlags,
}

fn variant_names() -> PossibleValuesParser {
    PossibleValuesParser::new(
        VARIANTS.iter().map(|variant| PossibleValue::new(variant.name).help(variant.about)),
    )
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let built_in = BUILT_IN.map(PathBuf::from);
    let paths = if arguments.scenes.is_empty() && arguments.sweep.is_empty() {
        &built_in[..]
    } else {
        &arguments.scenes
    };
    let earlier =
        arguments.compare.as_deref().map(|path| Results::read(&Source::from_file(path)?)).transpose()?;
    // Every mistake in the input is found before the long work starts.
    let visibility = arguments.hiding.visibility();
    let scenes: Vec<Scene> =
        paths.iter().map(|path| load_scene(path)?.showing(&visibility)).collect::<Result<_>>()?;
    let inputs: Vec<PathBuf> =
        paths.iter().zip(&scenes).flat_map(|(path, scene)| files_of(path, scene)).collect();
    let [json, svg] = arguments.outputs(&inputs)?;
    let bench = arguments.bench()?;

    let mut results = Results {
        version: VERSION,
        quadray: env!("CARGO_PKG_VERSION").into(),
        adapter: bench.gpu.as_ref().map(|gpu| gpu.info.name.clone()),
        driver: bench.gpu.as_ref().map(|gpu| gpu::describe_adapter(&gpu.info)),
        cpu_threads: rayon::current_num_threads(),
        scenes: Vec::new(),
    };
    let is_piped = [&json, &svg].contains(&&Some(Output::Stdout));
    let print = |text: &str| if is_piped { Ok(()) } else { Output::Stdout.write(text.as_bytes()) };
    print(&format!("On {}\n", table::machine(&results)))?;
    if let Some(earlier) =
        earlier.as_ref().map(table::machine).filter(|earlier| *earlier != table::machine(&results))
    {
        report("warning", &format!("the earlier results are from {earlier}"));
    }

    let mut add = |scene: SceneResults| {
        print(&table::table(&scene, earlier.as_ref())).map(|()| results.scenes.push(scene))
    };
    let measured = (|| {
        for (path, scene) in paths.iter().zip(scenes) {
            add(arguments.measure(&bench, &path.to_string_lossy(), &scene, None)?)?;
        }
        for &sweep in Sweep::value_variants().iter().filter(|sweep| arguments.sweep.contains(sweep)) {
            for &value in sweep
                .values()
                .iter()
                .filter(|&&value| value <= arguments.up_to.unwrap_or(value).max(sweep.values()[0]))
            {
                let (name, point) =
                    (format!("{value} {}", sweep.name()), SweepPoint { over: sweep.name().into(), value });
                add(SceneResults {
                    sweep: Some(point),
                    ..arguments.measure(&bench, &name, &sweep.scene(value), Some(sweep))?
                })?;
            }
        }
        print(table::LEGEND)
    })();
    // What was measured before a device failed is kept, unless it would replace something.
    let is_wanted = |output: &Output| measured.is_ok() || (!results.scenes.is_empty() && !output.exists());
    if let Some(output) = json.filter(is_wanted) {
        output.write(output::json(&results)?.as_bytes())?;
    }
    if let Some(output) = svg.filter(is_wanted) {
        output.write(plot::svg(&results).as_bytes())?;
    }
    let has_fault =
        results.scenes.iter().flat_map(|scene| &scene.variants).any(|variant| variant.fault.is_some());
    measured.map(|()| if has_fault { Outcome::FoundFault } else { Outcome::Success })
}

impl Arguments {
    /// The JSON may replace the one that it is compared with, which has been read by then.
    fn outputs(&self, inputs: &[PathBuf]) -> Result<[Option<Output>; 2]> {
        let json = self.json.as_deref().map(|path| output_apart(path, inputs.to_vec())).transpose()?;
        let svg = self
            .svg
            .as_deref()
            .map(|path| output_apart(path, inputs.iter().chain(&self.compare).cloned()))
            .transpose()?;
        if json.is_some() && json == svg {
            return Err(Error::Input("the JSON and the plot cannot go to the same place".into()));
        }
        Ok([json, svg])
    }

    fn names(&self, variant: &str) -> bool {
        self.variants.iter().any(|wanted| wanted == variant)
    }

    fn bench(&self) -> Result<Bench> {
        let options = self.tracer.options();
        if self.shaders.is_none() && self.names(EDITED) {
            return Err(Error::Input("the variant `edited` needs --shaders FOLDER".into()));
        }
        let needs_kernel = |variant: &&Variant| match variant.name {
            DEFAULT | "cpu" => false,
            EDITED => self.shaders.is_some(),
            name => self.names(name) && !variant.is_for_both_back_ends(),
        };
        if let Some(variant) = VARIANTS.iter().find(needs_kernel).filter(|_| options.backend == Backend::Cpu)
        {
            return Err(Error::Input(format!(
                "the variant `{}` is of the kernel, so it cannot run with --backend cpu",
                variant.name
            )));
        }
        let edited = self.shaders.as_deref().map(Shaders::with_folder).transpose()?.unwrap_or_default();
        let gpu = match options.backend {
            Backend::Cpu => None,
            _ => Some(Gpu::open(&gpu::choose_adapter(gpu::adapters(), options.adapter.as_deref())?)?),
        };
        let picture = RenderOptions {
            size: Some(self.size),
            samples: Some(self.samples),
            depth: self.depth,
            ..self.camera.options()
        };

        Ok(Bench { gpu, base: Setup { options, ..Setup::default() }, edited, picture, runs: self.runs })
    }

    fn is_chosen(&self, bench: &Bench, variant: &Variant, scene: &Scene, sweep: Option<Sweep>) -> bool {
        match variant.name {
            DEFAULT => true,
            _ if bench.gpu.is_none() && !variant.is_for_both_back_ends() => false,
            EDITED => self.shaders.is_some(),
            name if !self.variants.is_empty() => self.names(name),
            _ if self.shaders.is_some() => false,
            name => sweep.map_or_else(|| variant.matters_to(scene), |sweep| sweep.variants().contains(&name)),
        }
    }

    fn measure(
        &self,
        bench: &Bench,
        name: &str,
        scene: &Scene,
        sweep: Option<Sweep>,
    ) -> Result<SceneResults> {
        let variants: Vec<&Variant> =
            VARIANTS.iter().filter(|variant| self.is_chosen(bench, variant, scene, sweep)).collect();
        let style =
            ProgressStyle::with_template("{wide_msg}").unwrap_or_else(|_| ProgressStyle::default_spinner());
        let status = ProgressBar::new_spinner().with_style(style);
        let measured = bench.run(name, scene, &variants, &|message| status.set_message(printable(&message)));
        status.finish_and_clear();
        measured
    }
}
