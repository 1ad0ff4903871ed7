//! A quadric is the polynomial that was written: tilted ones of every type, printed with 6 to 17
//! digits up to 10,000 from the origin, against exact arithmetic on those digits.
//!
//! `QUADRAY_QUADRICS=100000 tests/run rounded_quadrics` is the long run.

mod printed;

use glam::{DMat3, DVec3};
use quadray::{Backend, Hit, Ray, Scene};

use crate::openmc::model;
use crate::support::*;
use printed::Printed;

/// One scene holds a cube of quadrics with this many a side, each clipped at `REACH` from its centre.
const SIDE: usize = 5;
const REACH: f64 = 6.0;
const SPACING: f64 = 4.0 * REACH;

const RAYS: usize = 6;

/// A ray, and the t at which it leaves the part of space that its quadric has to itself.
struct Probe {
    origin: DVec3,
    direction: DVec3,
    exit: f64,
}

/// How many answers were checked, and on each back end the largest distance of a hit, in units of δ.
#[derive(Default, Debug)]
struct Tally {
    hits: usize,
    points: usize,
    bounded: usize,
    error: [f64; 2],
    wrong: Vec<String>,
}

/// Rays from inside the ball about `center`, most of them toward its middle.
fn probes(center: DVec3, random: &mut Random) -> Vec<Probe> {
    let probe = |_| {
        let offset = 0.5 * REACH * random.vector();
        let direction = (2.0 * random.vector() - offset).normalize();
        let along = offset.dot(direction);
        let exit = (along * along + REACH * REACH - offset.length_squared()).sqrt() - along;
        Probe { origin: center + offset, direction, exit }
    };
    (0..RAYS).map(probe).collect()
}

fn rays<'a>(probes: impl IntoIterator<Item = &'a Probe>) -> Vec<Ray> {
    probes.into_iter().map(|probe| ray(probe.origin, probe.direction)).collect()
}

/// The manual's δ near a point. On the kernel it is for shapes of the given `size`, and on the oracle
/// for an anchor up to 4P and 1,000 radii away.
fn bound(backend: Backend, quadric: &Printed, point: DVec3, size: f64) -> f64 {
    let restoring = if quadric.is_restored { 1e-7 * (point.length() + REACH) } else { 0.0 };
    restoring + if backend == Backend::Cpu { 2e-14 * (5.0 * point.length() + 3e3) } else { 1e-5 * size }
}

impl Tally {
    fn require(&mut self, is_right: bool, case: impl Fn() -> String) {
        self.wrong.extend((!is_right).then(case));
    }

    /// A hit lies within δ of the surface, and the ray was nowhere on the other side by more than δ before it.
    fn check_hit(
        &mut self,
        quadric: &Printed,
        probe: &Probe,
        hit: Option<Hit>,
        (backend, size): (Backend, f64),
        form: &str,
    ) {
        let delta = bound(backend, quadric, probe.origin, size);
        let distance = |t: f64| quadric.distance(probe.origin + t * probe.direction) / delta;
        let [first, second] = quadric.roots(probe.origin, probe.direction);
        let case = || {
            let ray = rays([probe])[0];
            format!(
                "{form} on {backend:?}: {}\n{ray:?}\n{hit:?}, not {first}; δ = {delta:e}",
                quadric.coefficients()
            )
        };
        let reached = hit.map_or(probe.exit, |hit| hit.t.min(probe.exit));
        if reached < probe.exit - 4.0 * delta {
            let error = distance(reached).abs();
            self.require(error <= 1.0, || format!("{error} δ off the surface as {}", case()));
            let worst = &mut self.error[usize::from(backend == Backend::Gpu)];
            *worst = worst.max(if quadric.is_restored { 0.0 } else { error });
            self.hits += 1;
        }
        if first < reached && distance(0.0).abs() > 1.0 {
            let depth = -distance(first.midpoint(second.min(reached))) * distance(0.0).signum();
            self.require(depth <= 1.0, || format!("passed {depth} δ through the surface as {}", case()));
        }
    }

    fn check_casts(
        &mut self,
        scene: &Scene,
        cases: &[(&Printed, &[Probe])],
        tracer: (Backend, f64),
        form: &str,
    ) {
        let hits = cast(scene, tracer.0, Default::default(), &rays(cases.iter().flat_map(|case| case.1)));
        let probes =
            cases.iter().flat_map(|&(quadric, probes)| probes.iter().map(move |probe| (quadric, probe)));
        probes
            .zip(hits)
            .for_each(|((quadric, probe), hit)| self.check_hit(quadric, probe, hit, tracer, form));
    }

    /// The rays' origins, and points just before and behind their exact hits. Cells 2n and 2n + 1 are quadric n's sides.
    fn check_points(
        &mut self,
        scene: &Scene,
        cases: &[(&Printed, &[Probe])],
        (backend, size): (Backend, f64),
    ) {
        let mut clear = Vec::new();
        for (&(quadric, probes), index) in cases.iter().zip(1..) {
            let delta = bound(backend, quadric, quadric.center, size);
            for probe in probes {
                let root = quadric.roots(probe.origin, probe.direction)[0];
                for t in [0.0, root - 3.0 * delta, root + 3.0 * delta]
                    .into_iter()
                    .filter(|&t| t >= 0.0 && t < 0.9 * probe.exit)
                {
                    let point = probe.origin + t * probe.direction;
                    let distance = quadric.distance(point);
                    clear.extend((distance.abs() > delta).then_some((
                        point.to_array(),
                        2 * index + u32::from(distance > 0.0),
                        quadric,
                    )));
                }
            }
        }
        let found = renderer(scene, backend, Default::default())
            .locate(&clear.iter().map(|case| case.0).collect::<Vec<_>>());
        for ((point, cell, quadric), found) in clear.iter().zip(found.unwrap()) {
            let is_right = found.map(|found| found.cell) == Some(*cell);
            self.require(is_right, || {
                format!("{point:?} is in {found:?} on {backend:?}: {}", quadric.coefficients())
            });
        }
        self.points += clear.len();
    }

    fn check_bounds(&mut self, scene: &Scene, point: DVec3, quadric: &Printed) {
        let margin = bound(Backend::Cpu, quadric, point, 0.0) + 1e-11 * point.length();
        let holds =
            |[min, max]: [[f64; 3]; 2]| point.max(min.into()).min(max.into()).abs_diff_eq(point, margin);
        let bounds = scene.bounds();
        self.require(bounds.is_some_and(holds), || {
            format!("{point} is not in {bounds:?}: {}", quadric.coefficients())
        });
        self.bounded += 1;
    }

    /// With no clip, also far along its axis, where a rounded cylinder is no cylinder.
    fn check_alone(&mut self, quadric: &Printed, backends: &[Backend], random: &mut Random) {
        let scene =
            scene(&format!("object = [{{ type = 'quadric', equation = '{}' }}]", quadric.polynomial()));
        for along in [0.0, 3e3 * random.number()] {
            let probes = probes(quadric.center + along * quadric.axis, random);
            for &backend in backends {
                self.check_casts(
                    &scene,
                    &[(quadric, &probes)],
                    (backend, 16.0 * REACH),
                    "an endless quadric",
                );
            }
            for Probe { origin, direction, exit } in probes {
                let [root, beyond] = quadric.roots(origin, direction);
                let inside = quadric.distance(origin + root.midpoint(beyond.min(exit)).min(exit) * direction);
                if root < exit && inside.abs() > bound(Backend::Cpu, quadric, origin, 0.0) {
                    self.check_bounds(&scene, origin + root * direction, quadric);
                }
            }
        }
    }

    /// Either side, between some pairs of slanted planes that may or may not close it.
    fn check_solid(&mut self, quadric: &Printed, random: &mut Random) {
        let (turn, is_inside): (DMat3, bool) = (random.rotation(), random.below(4) > 0);
        let slab = |axis: usize| {
            let (DVec3 { x, y, z }, middle) = (turn.col(axis), turn.col(axis).dot(quadric.center));
            format!(" & {} < {x:e} x + {y:e} y + {z:e} z < {}", middle - REACH, middle + REACH)
        };
        let slabs: String = (0..=random.below(3)).map(slab).collect();
        let region = format!("{} {} 0{slabs}", quadric.polynomial(), if is_inside { '<' } else { '>' });
        let scene = scene(&format!("object = [{{ type = 'solid', region = '{region}' }}]"));
        self.check_casts(&scene, &[(quadric, &probes(quadric.center, random))], (Backend::Cpu, 0.0), &region);
        for _ in 0..RAYS {
            let point = quadric.center + turn * (REACH * random.vector().map(|x| x * x.abs()));
            let distance = quadric.distance(point);
            if (distance < 0.0) == is_inside && distance.abs() > bound(Backend::Cpu, quadric, point, 0.0) {
                self.check_bounds(&scene, point, quadric);
            }
        }
    }

    fn check_batch(&mut self, distance: f64, random: &mut Random) {
        let place = distance * random.direction();
        let quadric = |index: usize| {
            let steps = DVec3::from(
                [1, SIDE, SIDE * SIDE].map(|stride| (index / stride % SIDE) as f64 - (SIDE / 2) as f64),
            );
            let quadric = Printed::random(place + SPACING * steps + random.vector(), random);
            let probes = probes(quadric.center, random);
            (quadric, probes)
        };
        let quadrics: Vec<_> = (0..SIDE.pow(3)).map(quadric).collect();
        let cases: Vec<(&Printed, &[Probe])> =
            quadrics.iter().map(|(quadric, probes)| (quadric, &probes[..])).collect();

        let (mut objects, mut geometry) = (String::new(), String::new());
        for (&(quadric, _), index) in cases.iter().zip(1..) {
            let formula = match index % 2 {
                0 => format!("equation = '{}'", quadric.polynomial()),
                _ => format!("matrix = {}", quadric.matrix()),
            };
            let [min, max] = [-REACH, REACH].map(|reach| (quadric.center + reach).to_array());
            objects += &format!(
                "[[object]]\ntype = 'quadric'\n{formula}\nbounds = {{ min = {min:?}, max = {max:?} }}\n"
            );
            let (first, second, DVec3 { x, y, z }) = (2 * index, 2 * index + 1, quadric.center);
            geometry += &format!(
                "<surface id='{first}' type='quadric' coeffs='{}'/><surface id='{second}' type='sphere' coeffs='{x} {y} {z} {REACH}'/>
                 <cell id='{first}' material='1' region='-{first} -{second}'/><cell id='{second}' material='2' region='{first} -{second}'/>\n",
                quadric.coefficients()
            );
        }
        let (clipped, model) = (scene(&objects), model(&format!("<geometry>{geometry}</geometry>")));
        for backend in BACKENDS {
            self.check_casts(&clipped, &cases, (backend, 2.0 * REACH * 3f64.sqrt()), "a clipped quadric");
            self.check_casts(&model, &cases, (backend, SIDE as f64 * SPACING), "a model's surface");
            self.check_points(&model, &cases, (backend, SIDE as f64 * SPACING));
        }
        // A kernel takes far longer to compile than a quadric to check.
        for (index, (quadric, _)) in cases.iter().enumerate() {
            self.check_alone(quadric, if index == 0 { &BACKENDS } else { &[Backend::Cpu] }, random);
            self.check_solid(quadric, random);
        }
    }
}

#[test]
fn hits_cells_and_bounds_are_those_of_the_printed_digits() {
    let count: usize = std::env::var("QUADRAY_QUADRICS").map_or(1500, |count| count.parse().unwrap());
    let (mut tally, batches) = (Tally::default(), count.div_ceil(SIDE.pow(3)));
    for batch in 0..batches {
        tally.check_batch([0.0, 100.0, 1000.0, 10_000.0][batch % 4], &mut Random(batch as u64));
    }
    assert!(tally.wrong.is_empty(), "{} are wrong:\n{}", tally.wrong.len(), tally.wrong.join("\n\n"));
    println!("{} quadrics: {tally:.2?}", batches * SIDE.pow(3));
    assert!(tally.hits > 5 * count && tally.points > 10 * count && tally.bounded > 3 * count, "{tally:?}");
}

#[test]
fn a_small_piece_far_from_its_surface_s_centre_is_as_exact_as_its_size() {
    let (mut tally, mut random) = (Tally::default(), Random(5));
    for (numbers, center) in [
        (
            "8.43206600e-1 3.11757968e-3 1.53675820e-1 1.02542942e-1 4.37765515e-2 7.19945737e-1 7.45168681e1 9.72491763e0 2.87817210e1 -1.98542014e3",
            DVec3::new(-255.5, 912.0, 364.8),
        ),
        (
            "-5.36364692e-16 4.98338879e-16 1.07142950e-16 -2.12298249e-16 6.23750568e-16 1.12845781e-16 9.10745882e0 4.77166906e0 1.16756080e1 -1.58421641e4",
            DVec3::new(741.5, 392.4, 618.1),
        ),
    ] {
        let quadric = Printed::of(Vec::from_iter(numbers.split(' ').map(String::from)).try_into().unwrap());
        let [min, max] = [-REACH, REACH].map(|reach| (center + reach).to_array());
        let scene = scene(&format!(
            "object = [{{ type = 'quadric', equation = '{}', bounds = {{ min = {min:?}, max = {max:?} }} }}]",
            quadric.polynomial()
        ));
        let probes: Vec<Probe> = (0..100).flat_map(|_| probes(center, &mut random)).collect();
        tally.check_casts(&scene, &[(&quadric, &probes)], (Backend::Gpu, 2.0 * REACH), "a clipped quadric");
    }
    assert!(tally.wrong.is_empty() && tally.hits > 300, "{tally:?}");
}

/// Cylinders as CAD converters print them. Each t is that of exact arithmetic, from the ball's centre along x.
#[test]
fn cylinders_that_once_vanished_or_swallowed_their_surroundings() {
    for (numbers, center, t) in [
        (
            "0.5770230530922 0.7931046737896 0.6298722731182 -0.5916483868312 0.5534535094937 0.7913418878901 125.2771710153 -156.838394294 16.66223897807 10138.33446884",
            [-90.080, 59.227, 17.339],
            2.709_251_40,
        ),
        (
            "0.4091306078607 0.84609917873462 0.74477021340468 -0.60310955791071 -0.39638402474573 -0.77667874661644 -40.444028515795 23.810021456283 43.047689563922 1007.2686541925",
            [-46.609, -46.013, -65.447],
            4.036_818_79,
        ),
        (
            "2.0 3.37445951099e-32 1.0 -4.89858719659e-16 -1.22464679915e-16 -3.67394039744e-16 -17.72 1.05197160047e-15 18.26 122.380852633",
            [4.43, -3.02, -9.13],
            0.336_041_19,
        ),
    ] {
        let [x, y, z] = center;
        let geometry = format!(
            "<geometry><surface id='1' type='quadric' coeffs='{numbers}'/><surface id='2' type='sphere' coeffs='{x} {y} {z} 12' boundary='vacuum'/>
             <cell id='1' material='1' region='-1 -2'/><cell id='2' material='2' region='1 -2'/></geometry>"
        );
        let terms = numbers.split(' ').zip(["x^2", "y^2", "z^2", "xy", "yz", "xz", "x", "y", "z", ""]);
        let equation = terms.map(|(number, term)| format!("{number} {term}")).collect::<Vec<_>>().join(" + ");
        let object = format!("object = [{{ type = 'quadric', equation = '{equation}' }}]");
        for scene in [model(&geometry), scene(&object)] {
            assert_eq!(scene.warnings(), [""; 0]);
            for (backend, tolerance) in [(Backend::Cpu, 1e-8), (Backend::Gpu, 1e-4)] {
                let hit = cast(&scene, backend, Default::default(), &[ray(center, DVec3::X)])[0];
                assert!(
                    hit.is_some_and(|hit| (hit.t - t).abs() < tolerance),
                    "{backend:?}: {hit:?}, not {t}"
                );
            }
        }
        for (name, text) in [("a.xml", geometry), ("a.toml", object)] {
            let folder = Folder::new();
            folder.write(name, text);
            folder.run(&format!("verify {name} --size 64x48 --rays 5000")).text();
            assert!(folder.run(&format!("info {name}")).text().contains("\n  elliptic cylinder "));
        }
    }
}

/// A tilted cylinder about (300, -200, 100), as a program prints it that multiplies it by `factor` first.
fn cylinder(radius: f64, factor: f64, digits: usize) -> [String; 10] {
    let (axis, center) = (DVec3::new(2.0, -3.0, 5.0).normalize(), DVec3::new(300.0, -200.0, 100.0));
    let a = (DMat3::IDENTITY - DMat3::from_cols(axis * axis.x, axis * axis.y, axis * axis.z)) * factor;
    let (mixed, linear) = (2.0 * DVec3::new(a.x_axis.y, a.y_axis.z, a.x_axis.z), -2.0 * (a * center));
    let constant = center.dot(a * center) - factor * radius * radius;
    [a.x_axis.x, a.y_axis.y, a.z_axis.z, mixed.x, mixed.y, mixed.z, linear.x, linear.y, linear.z, constant]
        .map(|number| format!("{number:.*e}", digits - 1))
}

#[test]
fn copies_of_a_rounded_surface_are_merged_and_a_foil_is_not() {
    let across = DVec3::new(3.0, 2.0, 0.0).normalize();
    for (outer, factor, cell) in [(1.0, 0.37, 3), (1.0, -7.1, 3), (1.000_01, 0.37, 2)] {
        let side = |is_inside: bool| if is_inside == (factor > 0.0) { "-2" } else { "2" };
        // Planes that stand for "endless" are most of the surfaces, and must not set the scale.
        let far: String =
            (10..16).map(|id| format!("<surface id='{id}' type='x-plane' coeffs='{id}e20'/>")).collect();
        let scene = model(&format!(
            "<geometry><surface id='1' type='quadric' coeffs='{}'/><surface id='2' type='quadric' coeffs='{}'/>
             <surface id='3' type='sphere' coeffs='300 -200 100 9'/>{far}
             <cell id='1' material='1' region='-1 -3'/><cell id='2' material='2' region='1 {} -3'/><cell id='3' material='3' region='{} -3'/></geometry>",
            cylinder(1.0, 1.0, 17).join(" "),
            cylinder(outer, factor, 17).join(" "),
            side(true),
            side(false),
        ));
        let rays = [-5.0, 0.0, 5.0].map(|along| {
            ray(DVec3::new(300.0, -200.0, 100.0) + along * DVec3::new(2.0, -3.0, 5.0).normalize(), across)
        });
        for hit in cast(&scene, Backend::Cpu, Default::default(), &rays) {
            let hit = hit.unwrap();
            assert!(
                (hit.t - 1.0).abs() < 1e-9 && hit.location.unwrap().cell == cell,
                "{outer} {factor}: {hit:?}"
            );
        }
    }
}

#[test]
fn slanted_planes_close_a_rounded_cylinder() {
    for digits in 8..=17 {
        let terms = cylinder(1.0, 1.0, digits)
            .into_iter()
            .zip(["x^2", "y^2", "z^2", "xy", "yz", "xz", "x", "y", "z", ""]);
        let polynomial =
            terms.map(|(number, term)| format!("{number} {term}")).collect::<Vec<_>>().join(" + ");
        let scene =
            scene(&format!("object = [{{ type = 'solid', region = '{polynomial} < 0 & 95 < z < 105' }}]"));
        let [min, max] = scene.bounds().unwrap().map(DVec3::from);
        assert!((max - min).max_element() < 15.0, "{digits} digits: {min} to {max}");
    }
}
