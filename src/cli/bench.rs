//! `quadray bench`

use std::path::PathBuf;

use clap::Args;

use super::bench_files::Folders;
use super::bench_tables::Tables;
use super::declared::{Flags, Selection, choice};
use super::flags::{self, ParameterFlags, variant_names};
use super::outcome::Outcome;
use crate::backend::{Backend, RendererOptions};
use crate::formats::Origin;
use crate::gpu::{self, Gpu, Shaders};
use crate::lab::Setup;
use crate::lab::bench::{
    Bench, DEFAULT_RUNS, Entrant, Results, SceneResults, Sweep, SweepPoint, fingerprint, plot, table,
};
use crate::lab::variant::{DEFAULT, EDITED, VARIANTS, Variant};
use crate::render::RenderOptions;
use crate::scene::Scene;
use crate::showing::options::ShowingOptions;
use crate::util::error::{Error, Result};
use crate::util::options::Choice;
use crate::util::options::Declaration;
use crate::util::output::{self, Output, Outputs};
use crate::util::text::printable;

const BUILT_IN: [&str; 2] = ["polygons", "quadrics"];

#[derive(Args)]
#[command(mut_arg("size", |size| size.help("The picture's width and height").default_value("320x240")))]
#[command(mut_arg("samples", |samples| samples.help("Rays per pixel").default_value("1")))]
pub struct Arguments {
    /// Scene files, models' folders, or built-in scenes [default: polygons and quadrics, unless there is a sweep]
    #[arg(value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// What to compare with the default, with commas between [default: all that matter to the scene]
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = variant_names(|_| true))]
    variants: Vec<String>,
    /// Also run generated scenes that differ in this; repeats
    #[arg(long, value_parser = choice::<Sweep>(), value_name = "WHAT")]
    sweep: Vec<Sweep>,
    /// End each sweep at this number
    #[arg(long, value_name = "N", requires = "sweep")]
    up_to: Option<u32>,
    /// Timed runs of each variant; under 5, every difference is within the noise
    #[arg(long, value_name = "N", default_value_t = DEFAULT_RUNS, value_parser = clap::value_parser!(u32).range(1..=10_000))]
    runs: u32,
    /// Add the variant `edited`, whose shaders are replaced by those of the same names in this folder; repeats
    #[arg(long, value_name = "FOLDER")]
    shaders: Vec<PathBuf>,
    /// Time a variant even if it fails its check
    #[arg(long)]
    time_failed: bool,
    /// Write the difference picture of each variant that fails its check into this folder
    #[arg(long, value_name = "FOLDER")]
    differences: Option<PathBuf>,
    /// Write each variant's kernel into this folder, as WGSL, SPIR-V, HLSL and MSL
    #[arg(long, value_name = "FOLDER")]
    kernels: Option<PathBuf>,
    /// Write the results as JSON; - is standard output, in place of the table
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Write a plot as SVG
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Add the speed against the results in an earlier JSON file
    #[arg(long, value_name = "FILE")]
    compare: Option<PathBuf>,
    #[command(flatten)]
    parameters: ParameterFlags,
    #[command(flatten)]
    picture: Flags<RenderOptions, Self>,
    #[command(flatten)]
    showing: Flags<ShowingOptions>,
    #[command(flatten)]
    tracer: Flags<RendererOptions>,
}

impl Selection for Arguments {
    fn takes(option: &Declaration) -> bool {
        option.name != "transparent"
    }
}

pub fn run(arguments: &Arguments) -> Result<Outcome> {
    let built_in = BUILT_IN.map(PathBuf::from);
    let paths = if arguments.scenes.is_empty() && arguments.sweep.is_empty() {
        &built_in[..]
    } else {
        &arguments.scenes
    };
    let mut tables = Tables::new(arguments.compare.as_deref())?;
    // Every error in the input is found before the long work starts.
    let scenes: Vec<Scene> = paths
        .iter()
        .map(|path| flags::shown(&arguments.parameters.load(path)?, &arguments.showing))
        .collect::<Result<_>>()?;
    let shaders = arguments.shaders.iter().flat_map(|folder| Shaders::files_of(folder));
    let inputs = scenes.iter().flat_map(Scene::inputs).chain(shaders).chain(arguments.compare.clone());
    let mut outputs = Outputs::apart_from(inputs);
    let json = arguments.json.as_deref().map(|path| outputs.open(path)).transpose()?;
    let svg = arguments.svg.as_deref().map(|path| outputs.open(path)).transpose()?;
    let (entrants, bench) = (arguments.entrants()?, arguments.bench()?);
    let mut folders = Folders::new(arguments.differences.clone(), arguments.kernels.clone(), outputs)?;

    let mut results = Results::new(bench.gpu.as_ref());
    tables.is_piped = [&json, &svg].contains(&&Some(Output::Stdout));
    tables.print_machine(&results)?;

    let mut measure = |name: &str, scene: &Scene, fingerprint, sweep: Option<(Sweep, u32)>| {
        let is_chosen =
            |entrant: &&Entrant| arguments.is_chosen(&bench, entrant.setup.variant, scene, sweep.unzip().0);
        let chosen: Vec<Entrant> = entrants.iter().filter(is_chosen).cloned().collect();
        let progress = |message: String| tables.show_progress(&message);
        let measured =
            bench.run(name, scene, &chosen, &progress, |evidence| folders.write(name, evidence))?;
        let sweep = sweep.map(|(sweep, value)| SweepPoint { over: sweep.name().into(), value });
        let measured = SceneResults { fingerprint, sweep, ..measured };
        tables.print_scene(&measured).map(|()| results.scenes.push(measured))
    };
    let measure_all = || {
        for (path, scene) in paths.iter().zip(scenes) {
            measure(&path.to_string_lossy(), &scene, fingerprint(&Origin::named(path)?, &scene), None)?;
        }
        for &sweep in Sweep::ALL.iter().filter(|sweep| arguments.sweep.contains(sweep)) {
            let last = arguments.up_to.unwrap_or(u32::MAX).max(sweep.values()[0]);
            for &value in sweep.values().iter().filter(|&&value| value <= last) {
                measure(
                    &format!("{value} {}", sweep.name()),
                    &sweep.scene(value),
                    None,
                    Some((sweep, value)),
                )?;
            }
        }
        tables.print(table::LEGEND)
    };
    let measured = measure_all();
    tables.finish();
    // What was measured before a device failed is written, unless that would replace an existing file.
    let is_wanted = |output: &Output| measured.is_ok() || (!results.scenes.is_empty() && !output.exists());
    if let Some(output) = json.filter(is_wanted) {
        output.write(output::json(&results)?.as_bytes())?;
    }
    if let Some(output) = svg.filter(is_wanted) {
        output.write(plot::svg(&results).as_bytes())?;
    }
    // The variant `textbook` is there to show what goes wrong, so its faults do not change the exit status.
    let is_exact = |name: &str| VARIANTS.iter().all(|variant| variant.name != name || variant.is_exact());
    let mut variants = results.scenes.iter().flat_map(|scene| &scene.variants);
    let has_fault = variants.any(|variant| variant.fault.is_some() && is_exact(&variant.name));
    measured.map(|()| if has_fault { Outcome::FoundFault } else { Outcome::Success })
}

impl Arguments {
    fn names(&self, variant: &str) -> bool {
        self.variants.iter().any(|wanted| wanted == variant)
    }

    /// Every variant, with `edited` once for each folder.
    fn entrants(&self) -> Result<Vec<Entrant>> {
        let options = self.tracer.clone();
        if self.shaders.is_empty() && self.names(EDITED) {
            return Err(Error::input("the variant `edited` needs --shaders FOLDER"));
        }
        let needs_kernel = |variant: &&Variant| match variant.name {
            DEFAULT | "cpu" => false,
            EDITED => !self.shaders.is_empty(),
            name => self.names(name) && !variant.is_for_both_back_ends(),
        };
        if options.backend == Backend::Cpu
            && let Some(Variant { name, .. }) = VARIANTS.iter().find(needs_kernel)
        {
            let message =
                format!("the variant `{name}` is of the kernel, so it cannot run with --backend cpu");
            return Err(Error::input(message));
        }
        let kernels = self.kernels.as_ref().and_then(|folder| folder.canonicalize().ok());
        let is_for_kernels = |folder: &&PathBuf| kernels.is_some() && folder.canonicalize().ok() == kernels;
        if let Some(folder) = self.shaders.iter().find(is_for_kernels) {
            let name = printable(&folder.to_string_lossy());
            return Err(Error::input(format!("{name}: --kernels needs another folder than --shaders")));
        }
        let mut entrants = Vec::new();
        for variant in VARIANTS {
            let mut add = |name, shaders| {
                entrants.push(Entrant { name, setup: Setup::new(options.clone(), shaders, variant) })
            };
            if variant.name != EDITED {
                add(variant.name.into(), Shaders::default());
                continue;
            }
            for folder in &self.shaders {
                let suffix = (self.shaders.len() > 1).then(|| format!(":{}", folder.display()));
                add(format!("{EDITED}{}", suffix.unwrap_or_default()), Shaders::with_folder(folder)?);
            }
        }
        Ok(entrants)
    }

    fn bench(&self) -> Result<Bench> {
        let options = &self.tracer;
        let ray_queries =
            VARIANTS.iter().any(|variant| self.names(variant.name) && variant.makes_ray_queries());
        let gpu = match options.backend {
            Backend::Cpu if self.kernels.is_some() => {
                return Err(Error::input("--backend cpu has no kernel for --kernels to write"));
            }
            Backend::Cpu => None,
            _ => {
                let adapter = gpu::choose_adapter(gpu::adapters(), options.adapter.as_deref())?;
                Some(Gpu::open_for(&adapter, ray_queries)?)
            }
        };
        Ok(Bench {
            runs: self.runs,
            times_failures: self.time_failed,
            shows_sources: self.kernels.is_some(),
            ..Bench::new(gpu, self.picture.clone())
        })
    }

    fn is_chosen(&self, bench: &Bench, variant: &Variant, scene: &Scene, sweep: Option<Sweep>) -> bool {
        match variant.name {
            DEFAULT => true,
            _ if bench.gpu.is_none() && !variant.is_for_both_back_ends() => false,
            EDITED => !self.shaders.is_empty(),
            name if !self.variants.is_empty() => self.names(name),
            _ if !self.shaders.is_empty() => false,
            name => sweep.map_or_else(|| variant.matters_to(scene), |sweep| sweep.variants().contains(&name)),
        }
    }
}
