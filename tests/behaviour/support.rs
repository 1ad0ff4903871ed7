//! What the tests share.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use glam::DVec3;
use quadray::{
    Backend, Hit, InsideTest, Picture, Ray, RenderOptions, Renderer, RendererOptions, Scene, Show, wgpu,
};

pub const BACKENDS: [Backend; 2] = [Backend::Cpu, Backend::Gpu];
pub const INSIDE_TESTS: [InsideTest; 5] =
    [InsideTest::Auto, InsideTest::Planes, InsideTest::Edges, InsideTest::Crossings, InsideTest::Angle];

/// The names of the files in `scenes/`, so that a scene left out of the binary fails its tests.
pub fn gallery() -> Vec<String> {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap();
    let names: Vec<String> =
        files.map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().into()).collect();
    assert!(names.len() >= 4);
    names
}

/// A gallery scene's file name and text.
pub fn gallery_file(name: &str) -> (String, String) {
    let read = |file: String| {
        Some((
            file.clone(),
            std::fs::read_to_string(format!("{}/scenes/{file}", env!("CARGO_MANIFEST_DIR"))).ok()?,
        ))
    };
    read(format!("{name}.toml")).or_else(|| read(format!("{name}.xml"))).unwrap()
}

/// The files in a folder of the project, and in its folders.
pub fn files_under(folder: &str) -> Vec<PathBuf> {
    let (mut files, mut waiting) = (Vec::new(), vec![PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(folder)]);
    while let Some(path) = waiting.pop() {
        match path.read_dir() {
            Ok(entries) => waiting.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => files.push(path),
        }
    }
    files.sort();
    files
}

/// The text of a shader, by its file name.
pub fn shader_text(name: &str) -> String {
    let path = files_under("shaders").into_iter().find(|path| path.file_stem().unwrap() == name);
    std::fs::read_to_string(path.unwrap()).unwrap()
}

pub fn scene(text: &str) -> Scene {
    Scene::from_toml(text).unwrap_or_else(|error| panic!("{error}"))
}

/// Fails, and never falls back, if `Backend::Gpu` finds no adapter.
pub fn renderer(scene: &Scene, backend: Backend, inside_test: InsideTest) -> Renderer {
    let mut options = RendererOptions::default();
    (options.backend, options.inside_test) = (backend, inside_test);
    let renderer = Renderer::new(scene, &options).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(renderer.adapter().is_some(), backend == Backend::Gpu);
    renderer
}

/// A device such as a program opens for itself.
pub fn open_device(required_limits: wgpu::Limits) -> (wgpu::Device, wgpu::Queue) {
    // Some drivers do not survive being loaded and unloaded from several threads.
    static INSTANCE: std::sync::LazyLock<wgpu::Instance> = std::sync::LazyLock::new(|| {
        wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle())
    });
    let adapter = pollster::block_on(INSTANCE.request_adapter(&Default::default())).unwrap();
    let descriptor = wgpu::DeviceDescriptor { required_limits, ..Default::default() };
    pollster::block_on(adapter.request_device(&descriptor)).unwrap()
}

/// Fails if the CPU had to finish any of a GPU's work.
pub fn draw(renderer: &mut Renderer, options: &RenderOptions) -> Picture {
    let picture = renderer.render(options).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(renderer.take_notes(), [""; 0]);
    picture
}

pub fn render(scene: &Scene, backend: Backend, options: &RenderOptions) -> Picture {
    draw(&mut renderer(scene, backend, InsideTest::Auto), options)
}

pub fn ray(origin: impl Into<[f64; 3]>, direction: impl Into<[f64; 3]>) -> Ray {
    Ray { origin: origin.into(), direction: direction.into() }
}

/// Every back end with every inside test.
pub fn tracers() -> impl Iterator<Item = (Backend, InsideTest)> {
    BACKENDS.into_iter().flat_map(|backend| INSIDE_TESTS.map(|test| (backend, test)))
}

/// Fails if the CPU had to finish any of a GPU's work.
pub fn cast(scene: &Scene, backend: Backend, inside_test: InsideTest, rays: &[Ray]) -> Vec<Option<Hit>> {
    let mut renderer = renderer(scene, backend, inside_test);
    let hits = renderer.cast(rays).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!((renderer.take_notes().len(), hits.len()), (0, rays.len()));
    hits
}

pub fn polygon(vertices: &[DVec3]) -> String {
    let vertices: Vec<[f64; 3]> = vertices.iter().map(DVec3::to_array).collect();
    format!("[[object]]\ntype = 'polygon'\nvertices = {vertices:?}\n")
}

pub fn options(size: [u32; 2], show: Show) -> RenderOptions {
    let mut options = RenderOptions::default();
    (options.size, options.samples, options.show) = (Some(size), Some(1), show);
    options
}

/// The same, by Whitted's method even if the scene asks for paths.
pub fn noiseless(size: [u32; 2], show: Show) -> RenderOptions {
    let mut options = options(size, show);
    options.integrator = Some(quadray::Integrator::Whitted);
    options
}

/// A picture of one pixel, whose ray is the one given.
pub fn along(origin: [f64; 3], direction: [f64; 3], show: Show) -> RenderOptions {
    let mut options = options([1, 1], show);
    options.eye = Some(origin);
    options.look_at = Some((DVec3::from(origin) + DVec3::from(direction)).into());
    options
}

/// An orthographic view down the z axis from z = 10, with `height` units of y in the picture.
pub fn from_above(size: [u32; 2], center: [f64; 2], height: f64, show: Show) -> RenderOptions {
    let mut options = options(size, show);
    options.eye = Some([center[0], center[1], 10.0]);
    options.look_at = Some([center[0], center[1], 0.0]);
    (options.up, options.ortho) = (Some([0.0, 1.0, 0.0]), Some(height));
    options
}

pub fn vector(pixel: [f32; 3]) -> DVec3 {
    DVec3::from(pixel.map(f64::from))
}

/// Each pixel with its column and row.
pub fn pixels(picture: &Picture) -> impl Iterator<Item = (u32, u32, DVec3)> {
    (0..picture.height())
        .flat_map(move |y| (0..picture.width()).map(move |x| (x, y, vector(picture.pixel(x, y)))))
}

/// The share of pixels that differ by more than `tolerance`, relative to 1 or their value.
pub fn share_differing(a: &Picture, b: &Picture, tolerance: f64) -> f64 {
    assert_eq!((a.width(), a.height()), (b.width(), b.height()));
    let agree = |a: DVec3, b: DVec3| a.abs_diff_eq(b, tolerance * a.abs().max_element().max(1.0));
    let differing = a.pixels().iter().zip(b.pixels()).filter(|(a, b)| !agree(vector(**a), vector(**b)));
    differing.count() as f64 / a.pixels().len() as f64
}

/// A seeded stream of numbers from -1 to 1 (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn number(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) as i64 as f64 / 2f64.powi(63)
    }

    pub fn below(&mut self, limit: usize) -> usize {
        (self.number().abs() * limit as f64) as usize % limit
    }

    pub fn direction(&mut self) -> DVec3 {
        self.vector().normalize()
    }

    pub fn rotation(&mut self) -> glam::DMat3 {
        glam::DMat3::from_axis_angle(self.direction(), 3.0 * self.number())
    }

    pub fn vector(&mut self) -> DVec3 {
        DVec3::new(self.number(), self.number(), self.number())
    }
}

/// A folder of its own, in which the program runs.
pub struct Folder(tempfile::TempDir);

pub struct Outcome {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Outcome {
    pub fn of(mut command: Command, input: &[u8]) -> Self {
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // A program that fails early never reads its input.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        Self {
            status: output.status.code().unwrap_or_else(|| panic!("killed: {stderr}")),
            stdout: output.stdout,
            stderr,
        }
    }

    /// Standard output, of a run that must have succeeded.
    #[track_caller]
    pub fn text(&self) -> String {
        let text = String::from_utf8_lossy(&self.stdout).into_owned();
        assert_eq!(self.status, 0, "{}{text}", self.stderr);
        text
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    #[track_caller]
    pub fn fails(&self, status: i32, message: &str) {
        assert!(
            self.status == status && self.stderr.contains(message),
            "wanted {status} `{message}`, got {} {}",
            self.status,
            self.stderr
        );
    }
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn image(&self, name: &str) -> image::DynamicImage {
        image::open(self.path(name)).unwrap()
    }

    /// `arguments` are split at white space.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_quadray"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        // The program must keep Mesa quiet without the help of `tests/run`.
        command.env_remove("NODEVICE_SELECT");
        command
    }

    /// `scene`, which may have spaces in it, comes after the `arguments`.
    pub fn run_on(&self, scene: &str, arguments: &str) -> Outcome {
        let mut command = self.command(arguments);
        command.arg(scene);
        Outcome::of(command, b"")
    }

    /// Runs another program here, which must succeed.
    pub fn run_other(&self, program: impl AsRef<std::ffi::OsStr>, arguments: &[&str]) -> String {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).args(arguments);
        Outcome::of(command, b"").text()
    }

    /// The scene of a file that is written here.
    pub fn scene(&self, name: &str, contents: impl AsRef<[u8]>) -> Scene {
        Scene::load(self.write(name, contents)).unwrap_or_else(|error| panic!("{error}"))
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(self.command(arguments), b"")
    }
}

pub fn nff(text: &str) -> Scene {
    Scene::load(Folder::new().write("scene.nff", text)).unwrap_or_else(|error| panic!("{error}"))
}

/// The one that has the other programs of the conformance tests.
pub fn python() -> std::ffi::OsString {
    std::env::var_os("QUADRAY_OPENMC_PYTHON").expect("see tests/install-openmc")
}

/// Red and green above, and blue and transparent white below, each 8 texels square.
pub fn four_colors() -> image::RgbaImage {
    let colors = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [255, 255, 255, 0]];
    image::RgbaImage::from_fn(16, 16, |x, y| image::Rgba(colors[(x / 8 + y / 8 * 2) as usize]))
}
