//! Devices that are lost, that skip a dispatch in silence, or that cut a loop short.
//!
//! The ignored tests inject their faults with the corpus's `gpus/on`, which wraps a Vulkan driver.

use std::process::Command;
use std::sync::LazyLock;

use quadray::{Error, Renderer, RendererOptions, Show, wgpu};

use crate::conformance::corpus;
use crate::support::*;

pub const LOSE: &str = "SHIM_LOSE";
pub const DROP: &str = "SHIM_DROP";
const DROP_AT_GROUP: &str = "SHIM_DROP_AT_GROUP";

/// No pixel of it is black, so none that was left out can pass for right.
const BALL: &str = "
camera = { eye = [0, -5, 0], look_at = [0, 0, 0] }
environment = { background = [0.1, 0.2, 0.3], sky = [0.9, 0.6, 0.3], ambient = 0.5 }
object = [{ type = 'sphere', center = [0.2, 0, 0.3], radius = 1 }]";

const SHELLS: &str = "<geometry>
<surface id='1' type='sphere' coeffs='0 0 0 1'/><surface id='2' type='sphere' coeffs='0 0 0 2'/>
<cell id='7' material='3' region='-1'/><cell id='8' material='4' region='1 -2'/></geometry>";

/// Puts the command on a driver that calls itself hardware, logs its dispatches, and has this fault.
/// A `number` of 0 is no fault.
pub fn inject(command: &mut Command, fault: &str, number: usize) {
    static DRIVER: LazyLock<String> = LazyLock::new(|| {
        let mut on = Command::new(corpus("gpus/on"));
        on.args(["discrete", "env", "-0"]);
        Outcome::of(on, b"").text()
    });
    let variables = DRIVER.split('\0').filter_map(|line| line.split_once('='));
    command.envs(variables.filter(|(name, _)| name.starts_with("SHIM_") || name.starts_with("VK_")));
    command.env("NODEVICE_SELECT", "1").env("SHIM_LOG", "1").env(fault, number.to_string());
}

pub fn dispatch_count(log: &str) -> usize {
    log.matches(", dispatch ").count()
}

fn run_with(folder: &Folder, arguments: &str, fault: &str, number: usize) -> Outcome {
    let mut command = folder.command(arguments);
    inject(&mut command, fault, number);
    let outcome = Outcome::of(command, b"");
    assert!(!outcome.stderr.contains("panicked"), "{fault}={number} {arguments}: {}", outcome.stderr);
    outcome
}

/// Runs the command with each fault at each of its dispatches, and holds the numbers that `answer`
/// takes from it to those from the CPU back end. The command compiles so many `shaders`.
fn survives_every_fault(
    folder: &Folder,
    arguments: &str,
    shaders: usize,
    answer: impl Fn(&Outcome) -> Vec<f64>,
) {
    let expected = answer(&folder.run(&format!("{arguments} --backend cpu")));
    for (fault, backend) in [(LOSE, "auto"), (LOSE, "gpu"), (DROP, "auto"), (DROP, "gpu")] {
        for number in 1.. {
            let outcome = run_with(folder, &format!("{arguments} --backend {backend}"), fault, number);
            let is_past_the_end = dispatch_count(&outcome.stderr) < number;
            if (fault, backend, is_past_the_end) == (LOSE, "gpu", false) {
                outcome.fails(3, "the device was lost");
                assert!(outcome.stdout.is_empty());
                continue;
            }
            let context = format!("{fault}={number} {arguments} --backend {backend}: {}", outcome.stderr);
            let found = answer(&outcome);
            assert_eq!(found.len(), expected.len(), "{context}");
            assert!(found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-4), "{context}");
            // Each shader's first dispatch only makes the driver compile it, so nothing is missed if it is skipped.
            let is_harmless = is_past_the_end || (fault == DROP && number <= shaders);
            assert_eq!(outcome.stderr.contains("the CPU"), !is_harmless, "{context}");
            if is_past_the_end {
                assert!(number > 3, "{context}");
                break;
            }
        }
    }
}

/// Every field of a CSV file's rows. One that is no number counts as -9.
fn fields(outcome: &Outcome) -> Vec<f64> {
    outcome.text().split([',', '\n']).map(|field| field.parse().unwrap_or(-9.0)).collect()
}

fn channels(folder: &Folder) -> Vec<f64> {
    folder.image("a.exr").into_rgb32f().iter().map(|&channel| channel.into()).collect()
}

fn folder_with_inputs() -> Folder {
    let folder = Folder::new();
    folder.write("ball.toml", BALL);
    folder.write("shells.xml", SHELLS);
    let row = |index: i32| format!("{0},0.1,5,0,0,-1,{0},0.1,0.2\n", f64::from(index - 250) / 101.0);
    folder.write("a.csv", format!("ox,oy,oz,dx,dy,dz,x,y,z\n{}", (0..500).map(row).collect::<String>()));
    folder
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn verify_fails_on_a_device_that_skips_a_dispatch() {
    let folder = folder_with_inputs();
    let run = |number: usize| run_with(&folder, "verify ball.toml --size 8x8 --rays 64", DROP, number);
    let sound = run(0);
    assert_eq!(sound.status, 0);
    // The second draws the depths, and the last casts the aimed rays.
    for outcome in [2, dispatch_count(&sound.stderr)].map(run) {
        let report = String::from_utf8(outcome.stdout).unwrap();
        assert!(outcome.status == 1 && report.contains("the kernel did not finish"), "{report}");
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn render_and_its_counts_survive_every_fault() {
    let folder = folder_with_inputs();
    let arguments = "render ball.toml -o a.exr --size 30x20 --samples 3 --count --stats -";
    survives_every_fault(&folder, arguments, 2, |outcome| {
        let stats = outcome.json();
        let counts = ["eye", "eye_hit", "shadow"].map(|kind| stats["rays"][kind].as_f64().unwrap());
        channels(&folder).into_iter().chain(counts).collect()
    });
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn cast_and_locate_survive_every_fault() {
    let folder = folder_with_inputs();
    survives_every_fault(&folder, "cast ball.toml a.csv", 1, fields);
    survives_every_fault(&folder, "locate shells.xml a.csv", 1, fields);
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_slice_and_all_the_channels_survive_a_skipped_dispatch() {
    let folder = folder_with_inputs();
    let slice = "slice shells.xml --bare --size 100x30 -o shaded.png";
    let render = "render ball.toml --size 30x20 --samples 5 --show shaded,depth,albedo,variance --transparent -o {show}.png";
    for (arguments, names) in [(slice, &["shaded"][..]), (render, &["shaded", "depth", "albedo", "variance"])]
    {
        let bytes = || {
            Vec::from_iter(names.iter().flat_map(|name| folder.image(&format!("{name}.png")).into_bytes()))
        };
        let dispatches = dispatch_count(&run_with(&folder, arguments, DROP, 0).stderr);
        let expected = bytes();
        for number in [3, 4, dispatches - 1] {
            assert!(run_with(&folder, arguments, DROP, number).stderr.contains("the CPU finished"));
            assert!(bytes().iter().zip(&expected).all(|(a, b)| a.abs_diff(*b) <= 1), "{number} {arguments}");
        }
    }
}

/// A buffer that one tile has filled is used again for a later one, whose dispatch is skipped.
#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_dispatch_skipped_in_a_large_picture_leaves_no_stale_pixels() {
    let folder = folder_with_inputs();
    let arguments = "render ball.toml -o a.exr --size 1600x800 --samples 2 --stats -";
    assert_eq!(run_with(&folder, arguments, DROP, 0).json()["cpu_finished_pixels"], 0);
    let expected = channels(&folder);
    for workgroups in [9000, 20_000, 40_000, 60_000] {
        let stats = run_with(&folder, arguments, DROP_AT_GROUP, workgroups).json();
        assert!(stats["cpu_finished_pixels"].as_u64().unwrap() > 0, "{workgroups}");
        // The CPU puts the odd sample on the other side of the ball's edge. A block has 192 channels.
        let differing =
            channels(&folder).iter().zip(&expected).filter(|(a, b)| (*a - *b).abs() > 1e-3).count();
        assert!(differing < 16, "{workgroups}: {differing}");
    }
}

#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn bench_times_no_run_that_had_a_fault() {
    let folder = folder_with_inputs();
    let arguments = "bench ball.toml --variants default --size 8x8 --runs 2 --look-at 0,-9,0";
    let sound = run_with(&folder, arguments, DROP, 0);
    sound.text();
    // A run is one dispatch. The camera sees nothing, so only three runs of eye rays follow the last timed one.
    let workgroups = sound
        .stderr
        .lines()
        .filter_map(|line| line.strip_suffix(" workgroups")?.rsplit(' ').next()?.parse::<usize>().ok());
    let skipped = run_with(&folder, arguments, DROP_AT_GROUP, workgroups.sum::<usize>() - 4);
    assert!(skipped.status == 1 && String::from_utf8_lossy(&skipped.stdout).contains("cut 64 pixels short"));
    for number in [1, 2, dispatch_count(&sound.stderr) / 2] {
        run_with(&folder, arguments, LOSE, number).fails(3, "the device was lost");
    }
}

/// Each call must fail, also on a renderer that is made after the loss.
fn fails_on_a_lost_device(device: &wgpu::Device, queue: &wgpu::Queue, lose: impl FnOnce(&mut Renderer)) {
    let shells = quadray::Scene::load(Folder::new().write("shells.xml", SHELLS)).unwrap();
    let new = || Renderer::with_device(&shells, device, queue, &RendererOptions::default());
    let mut first = new();
    lose(&mut first);
    for mut renderer in [first, new()] {
        let errors = [
            renderer.render(&options([32, 32], Show::Id)).err(),
            renderer.cast(&[ray([0.0; 3], [1.0; 3])]).err(),
            renderer.locate(&[[0.0; 3]]).err(),
        ];
        assert!(errors.iter().all(|error| matches!(error, Some(Error::Device(_)))), "{errors:?}");
    }
}

#[test]
fn a_caller_s_device_that_is_destroyed_gives_errors() {
    let (device, queue) = open_device(wgpu::Limits::default());
    fails_on_a_lost_device(&device, &queue, |renderer| {
        draw(renderer, &options([32, 32], Show::Id));
        device.destroy();
    });
}

/// The driver is chosen when a process starts, so this test runs itself in another.
#[test]
#[ignore = "needs QUADRAY_CORPUS"]
fn a_caller_s_device_that_is_lost_gives_errors_and_tells_its_owner() {
    if std::env::var_os(LOSE).is_some() {
        let (device, queue) = open_device(wgpu::Limits::default());
        let (sender, losses) = std::sync::mpsc::channel();
        device.set_device_lost_callback(move |reason, _| _ = sender.send(reason));
        fails_on_a_lost_device(&device, &queue, |_| ());
        assert_eq!(losses.try_recv(), Ok(wgpu::DeviceLostReason::Unknown));
        return;
    }
    for number in 1..=4 {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["--ignored", "--nocapture", "a_caller_s_device_that_is_lost"]);
        inject(&mut command, LOSE, number);
        let outcome = Outcome::of(command, b"");
        assert!(
            outcome.text().contains("1 passed") && !outcome.stderr.contains("panicked"),
            "{}",
            outcome.stderr
        );
    }
}

/// Whether the driver leaves a loop early, by a shader that owes nothing to the kernel's own check.
fn cuts_a_loop_short(device: &wgpu::Device, queue: &wgpu::Queue, turns: u32) -> bool {
    use wgpu::BufferUsages as Usage;
    let step = |state: u32, turn: u32| state.wrapping_mul(state) ^ turn;
    let source = format!(
        "@group(0) @binding(0) var<storage, read_write> state: u32;
         @compute @workgroup_size(1) fn main() {{
             for (var turn = 0u; turn < {turns}u; turn++) {{ state = (state * state) ^ turn; }}
         }}"
    );
    let module =
        wgpu::ShaderModuleDescriptor { label: None, source: wgpu::ShaderSource::Wgsl(source.into()) };
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label: None,
        layout: None,
        module: &device.create_shader_module(module),
        entry_point: None,
        compilation_options: Default::default(),
        cache: None,
    });
    let [state, copy] = [Usage::STORAGE | Usage::COPY_SRC, Usage::MAP_READ | Usage::COPY_DST].map(|usage| {
        device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: 4,
            usage,
            mapped_at_creation: false,
        })
    });
    let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: None,
        layout: &pipeline.get_bind_group_layout(0),
        entries: &[wgpu::BindGroupEntry { binding: 0, resource: state.as_entire_binding() }],
    });
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut pass = encoder.begin_compute_pass(&Default::default());
    pass.set_pipeline(&pipeline);
    pass.set_bind_group(0, &group, &[]);
    pass.dispatch_workgroups(1, 1, 1);
    drop(pass);
    encoder.copy_buffer_to_buffer(&state, 0, &copy, 0, 4);
    queue.submit([encoder.finish()]);
    copy.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
    *copy.get_mapped_range(..).unwrap() != (0..turns).fold(0, step).to_le_bytes()
}

/// No tree can separate these, so every ray tests them all. The CPU must finish the rays if this
/// driver limits loops, as lavapipe in Mesa 22 does, and the kernel must if it does not.
#[test]
fn a_walk_that_the_driver_cuts_short_is_still_right() {
    let count = 70_000;
    let scene = nff(&(0..count)
        .map(|i| format!("s 0 0 0 {}\n", if i == 12_345 { 1.001 } else { 1.0 }))
        .collect::<String>());
    let (device, queue) = open_device(wgpu::Limits::default());
    let is_limited = cuts_a_loop_short(&device, &queue, count);
    let mut renderer = Renderer::with_device(&scene, &device, &queue, &RendererOptions::default());

    let picture = renderer.render(&from_above([2, 2], [0.0, 0.0], 1.0, Show::Id)).unwrap();
    assert_eq!(picture.pixels(), [[12_345.0; 3]; 4]);
    let hits = renderer.cast(&[ray([0.0, 0.0, 2.0], [0.0, 0.0, -1.0])]).unwrap();
    assert_eq!(hits[0].unwrap().object, 12_345);

    let notes =
        ["4 pixels", "1 rays"].map(|items| format!("the driver cut {items} short; the CPU finished them"));
    assert_eq!(renderer.take_notes(), notes[..if is_limited { 2 } else { 0 }]);
}
