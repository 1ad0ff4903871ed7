//! How time and memory grow with a generated file of each format.

use fastrand::Rng;

use crate::run::{Outcome, ROUNDS, Render, Tracer, median};

type Generator = fn(u32) -> String;

/// What is counted, the file's extension, the smaller count, and how many of the tracers to run.
const FILES: [(&str, &str, Generator, u32, usize); 4] = [
    ("NFF, spheres", "nff", nff, 100_000, 2),
    ("OBJ, triangles", "obj", obj, 100_000, 2),
    ("TOML, spheres", "toml", toml, 10_000, 1),
    ("OpenMC, cells of one universe", "xml", pebbles, 2_000, 1),
];

pub fn print(tracers: &[Tracer]) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    println!(
        "\n| File | Count | Back end | Load | Load and build | Trace | Peak memory |\n|---|--:|---|--:|--:|--:|--:|"
    );
    for (name, extension, generate, count, backends) in FILES {
        let paths = ["small", "large"].map(|stem| folder.path().join(format!("{stem}.{extension}")));
        std::fs::write(&paths[0], generate(count))?;
        std::fs::write(&paths[1], generate(10 * count))?;
        for tracer in &tracers[..backends] {
            let flags = "--size 512x512 --eye 2,-3,2 --look-at 0,0,0 --up 0,0,1";
            let runs: Vec<Render> =
                (0..2 * ROUNDS).map(|turn| tracer.render(&paths[turn % 2], flags)).collect::<Outcome<_>>()?;
            let cell = |unit: &str, digits: usize, value: fn(&Render) -> f64| {
                let [small, large] = [0, 1].map(|size| median(runs.iter().skip(size).step_by(2).map(value)));
                format!("{large:.digits$} {unit} ({:.1}x)", large / small)
            };
            let cells = [
                cell("s", 2, |run| run.load),
                cell("s", 2, |run| run.load + run.build),
                cell("s", 2, |run| run.trace),
                cell("MiB", 0, |run| run.peak_mebibytes),
            ];
            println!("| {name} | {} | {} | {} |", 10 * count, tracer.name, cells.join(" | "));
        }
    }

    let path = folder.path().join("core.xml");
    std::fs::write(&path, core())?;
    println!(
        "\n| 10,015,584 pin segments, coolant hidden | Load and build | Trace | Peak memory |\n|---|--:|--:|--:|"
    );
    for tracer in &tracers[..2] {
        let run = tracer.render(&path, "--hide material:2 --samples 1")?;
        println!(
            "| {} | {:.3} s | {:.2} s | {:.0} MiB |",
            tracer.name,
            run.load + run.build,
            run.trace,
            run.peak_mebibytes
        );
    }
    Ok(())
}

/// Centres and the radius of spheres that fill 2% of a cube.
fn spheres(count: u32) -> impl Iterator<Item = ([f64; 3], f64)> {
    let mut random = Rng::with_seed(1);
    (0..count).map(move |_| ([0; 3].map(|_| 2.0 * random.f64() - 1.0), 0.337 / f64::from(count).cbrt()))
}

fn nff(count: u32) -> String {
    let entries = spheres(count).map(|([x, y, z], radius)| format!("s {x:.6} {y:.6} {z:.6} {radius:.6}\n"));
    ["l 4 -4 6\n".into()].into_iter().chain(entries).collect()
}

fn toml(count: u32) -> String {
    spheres(count)
        .map(|(center, radius)| {
            format!("[[object]]\ntype = 'sphere'\ncenter = {center:.6?}\nradius = {radius:.6}\n")
        })
        .collect()
}

/// A mesh of rolling ground.
fn obj(count: u32) -> String {
    let side = f64::from(count / 2).sqrt().ceil() as u32;
    let vertex = |index: u32| {
        let [x, y] = [index % (side + 1), index / (side + 1)]
            .map(|step| 2.0 * f64::from(step) / f64::from(side) - 1.0);
        format!("v {x:.6} {y:.6} {:.6}\n", 0.1 * (9.0 * x).sin() * (7.0 * y).cos())
    };
    let square = |index: u32| {
        let (a, c) = (1 + index + index / side, 3 + side + index + index / side);
        format!("f {a} {} {c}\nf {a} {c} {}\n", a + 1, c - 1)
    };
    (0..(side + 1).pow(2)).map(vertex).chain((0..count / 2).map(square)).collect()
}

/// A model of pebbles, with the void around them as one cell.
fn pebbles(count: u32) -> String {
    let ball = |(([x, y, z], radius), id): (([f64; 3], f64), u32)| {
        format!(
            "<surface id='{id}' type='sphere' coeffs='{x} {y} {z} {radius}'/><cell id='{id}' material='1' region='-{id}'/>\n"
        )
    };
    let outside: String = (1..=count).map(|id| format!("{id} ")).collect();
    format!(
        "<geometry><cell id='0' material='void' region='{outside}'/>\n{}</geometry>",
        spheres(count).zip(1..).map(ball).collect::<String>()
    )
}

/// A reactor core of 19 x 19 assemblies of 17 x 17 pins, in 96 layers.
fn core() -> String {
    format!(
        "<geometry><surface id='1' type='z-cylinder' coeffs='0 0 0.475'/>
        <cell id='1' universe='1' material='1' region='-1'/><cell id='2' universe='1' material='2' region='1'/>
        <lattice id='5' dimension='17 17' lower_left='-10.71 -10.71' pitch='1.26 1.26' universes='{}'/><cell id='3' universe='2' fill='5'/>
        <lattice id='6' dimension='19 19 96' lower_left='-203.49 -203.49 -192' pitch='21.42 21.42 4' universes='{}'/><cell id='4' fill='6'/></geometry>",
        "1 ".repeat(17 * 17),
        "2 ".repeat(19 * 19 * 96),
    )
}
