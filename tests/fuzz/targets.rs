//! What the fuzzer runs: each parser, and then whatever its result is used for. None may panic or hang.
//!
//! This is a module of the library, since most parsers are private. `tests/fuzz/run` builds it with libFuzzer.

use std::path::Path;

use crate::analysis::CheckOptions;
use crate::backend::RendererOptions;
use crate::formats::{Asset, Folder, Format, Source, csv, obj, typed};
use crate::gpu::packed_words;
use crate::lab::bench::{Results, plot, table};
use crate::lab::explain::Explanation;
use crate::render::{Job, RenderOptions};
use crate::renderer::Renderer;
use crate::scene::{Integrator, Scene, Visibility};

fn draw(format: Format, source: &Source) {
    format.read(source, None).iter().for_each(draw_scene);
}

fn draw_scene(scene: &Scene) {
    let options =
        RenderOptions { size: Some([4, 3]), samples: Some(1), depth: Some(3), ..RenderOptions::default() };
    let cut = Visibility { cuts: vec![[0.0, -1.0, 0.0, 0.0]], ..Visibility::default() };
    let Ok((scene, _)) = scene.first_view(&cut, Default::default(), &options) else { return };
    let Ok(job) = Job::new(&scene, &options) else { return };
    let mut renderer = Renderer::on_device(&scene, None, &RendererOptions::default());
    for integrator in [Integrator::Whitted, Integrator::Path].map(Some) {
        let picture =
            renderer.render(&RenderOptions { integrator, ..options.clone() }).expect("the job was sound");
        assert!(picture.pixels().as_flattened().iter().all(|channel| !channel.is_nan()));
    }
    Explanation::new(renderer.tracer.oracle(), &job, &job.view.ray(glam::DVec2::new(2.1, 1.4)), None);
    packed_words(renderer.tracer.oracle());
    renderer.locate(&[[0.1, 0.2, 0.3]]).expect("the point is finite");
    scene
        .model
        .iter()
        .for_each(|model| _ = model.check(&CheckOptions { rays: 0, ..Default::default() }, &[]));
}

/// `bytes` are a file for the parser that `target` names.
pub fn run(target: &str, bytes: &[u8]) {
    if let Some(asset) = Asset::of_path(&Path::new("input").with_extension(target)) {
        return asset.read("input", bytes, &Folder::empty()).iter().for_each(draw_scene);
    }
    let Ok(source) = Source::from_reader("input", bytes) else { return };
    let within_toml =
        |keys: &str| Source::new("input", &format!("[[object]]\n{keys} = '''{}'''", source.text));
    match target {
        "toml" => draw(Format::Toml, &source),
        "nff" => draw(Format::Nff, &source),
        "obj" => draw(Format::Obj, &source),
        "openmc" => draw(Format::OpenMc, &source),
        "mtl" => _ = obj::mtl::read(&source),
        // A region is made of equations.
        "equation" => {
            draw(Format::Toml, &within_toml("type = 'quadric'\nequation"));
            draw(Format::Toml, &within_toml("type = 'solid'\nregion"));
            let parameters =
                ["a=2", "x0=-1e-3", "r_or=0"].map(|text| text.parse().expect("it is an assignment"));
            typed::read(&source, &parameters).iter().for_each(draw_scene);
        }
        "tables" => {
            _ = csv::read_rows(&source, ["x", "y", "z"], Ok);
            _ = crate::cli::scan::read_vertices(&source);
        }
        "results" => {
            let Ok(results) = Results::read(&source) else { return };
            plot::svg(&results);
            results.scenes.iter().for_each(|scene| _ = table::table(scene, Some(&results)));
        }
        _ => panic!("there is no target `{target}`"),
    }
}

/// # Safety
/// `data` points to `size` bytes.
#[cfg(fuzzing)]
#[unsafe(export_name = "LLVMFuzzerTestOneInput")]
pub unsafe extern "C" fn test_one_input(data: *const u8, size: usize) -> i32 {
    static TARGET: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
        // On this thread alone, so that an input always takes the same path.
        rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .use_current_thread()
            .build_global()
            .expect("it is the first");
        std::env::var("QUADRAY_FUZZ_TARGET").expect("QUADRAY_FUZZ_TARGET names the target")
    });
    run(&TARGET, unsafe { std::slice::from_raw_parts(data, size) });
    0
}

/// Each folder of `inputs` is named for its target, and holds its seeds and all that the fuzzer has found.
#[test]
fn every_seed_and_finding_passes() {
    let mut count = 0;
    for folder in Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fuzz/inputs")).read_dir().unwrap() {
        let folder = folder.unwrap();
        for file in folder.path().read_dir().unwrap().map(|file| file.unwrap().path()) {
            println!("{}", file.display());
            run(folder.file_name().to_str().unwrap(), &std::fs::read(file).unwrap());
            count += 1;
        }
    }
    assert!(count >= 8);
}
