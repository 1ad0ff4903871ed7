//! Both back ends against rational arithmetic on the very numbers that they were given.

use glam::{DMat3, DMat4, DVec3};
use num_rational::BigRational as Exact;
use num_traits::{Signed, ToPrimitive, Zero};
use quadray::{Backend, Ray};

use crate::support::*;

/// Below this cosine a hit counts as grazing.
const GRAZING: f64 = 0.1;

/// The most that t may be off, on the oracle and the kernel. `docs/exactness.md` publishes what is reached.
const TOLERANCES: [(Backend, f64); 2] = [(Backend::Cpu, 2e-10), (Backend::Gpu, 2e-5)];

/// What a ray should meet: its distance and the cosine there. The cosine of a miss says how clear it is.
type Truth = (Option<f64>, f64);

fn exact(vector: impl IntoIterator<Item = f64>) -> Vec<Exact> {
    vector.into_iter().map(|x| Exact::from_float(x).unwrap()).collect()
}

/// The decimal number that a scene file gets for `number`.
fn as_printed(number: f64) -> Exact {
    let text = format!("{number:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap();
    let decimals = mantissa.split_once('.').map_or(0, |(_, fraction)| fraction.len() as i32);
    let digits: Exact = mantissa.replace('.', "").parse().unwrap();
    digits * Exact::from_integer(10.into()).pow(exponent.parse::<i32>().unwrap() - decimals)
}

fn dot(a: &[Exact], b: &[Exact]) -> Exact {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn minus(a: &[Exact], b: &[Exact]) -> Vec<Exact> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

fn cross(a: &[Exact], b: &[Exact]) -> Vec<Exact> {
    (0..3).map(|i| &a[(i + 1) % 3] * &b[(i + 2) % 3] - &a[(i + 2) % 3] * &b[(i + 1) % 3]).collect()
}

fn float(number: &Exact) -> f64 {
    number.to_f64().unwrap()
}

fn length(vector: &[Exact]) -> f64 {
    float(&dot(vector, vector)).sqrt()
}

/// a, b, c and b² - ac are exact. Only the last square root and division round.
fn on_quadric(q: &[Vec<Exact>], ray: &Ray) -> Truth {
    let (p, d) = (exact(ray.origin.into_iter().chain([1.0])), exact(ray.direction.into_iter().chain([0.0])));
    let [qp, qd] = [&p, &d].map(|x| q.iter().map(|row| dot(row, x)).collect::<Vec<_>>());
    let (a, b, c) = (dot(&d, &qd), dot(&d, &qp), dot(&p, &qp));
    let discriminant = float(&(&b * &b - &a * &c));
    let cosine_at = |t: f64| {
        let t = Exact::from_float(t).unwrap();
        discriminant.abs().sqrt()
            / length(&d)
            / length(&(0..3).map(|i| &qp[i] + &t * &qd[i]).collect::<Vec<_>>())
    };
    let stable = -(float(&b) + discriminant.sqrt().copysign(float(&b)));
    let nearest = [stable / float(&a), float(&c) / stable]
        .into_iter()
        .filter(|t| *t > 0.0 && t.is_finite())
        .reduce(f64::min);
    match nearest {
        Some(t) => (Some(t * length(&d)), cosine_at(t)),
        None => (None, if discriminant < 0.0 { cosine_at(-float(&b) / float(&a)) } else { 1.0 }),
    }
}

/// The ray passes inside if it goes the same way round every edge.
fn on_triangle(corners: [DVec3; 3], ray: &Ray) -> Truth {
    let d = exact(ray.direction);
    let [a, b, c] = corners.map(|corner| minus(&exact(corner.to_array()), &exact(ray.origin)));
    let sides = [dot(&d, &cross(&a, &b)), dot(&d, &cross(&b, &c)), dot(&d, &cross(&c, &a))];
    let normal = cross(&minus(&b, &a), &minus(&c, &a));
    let approach = dot(&normal, &d);
    let t = float(&(dot(&normal, &a) / &approach)) * length(&d);
    let is_inside = sides.iter().all(|side| side.is_zero() || side.is_positive() == approach.is_positive());
    let is_near_an_edge = sides.iter().any(|side| float(&(side / &approach)).abs() < 1e-3);
    (
        (is_inside && t > 0.0).then_some(t),
        if is_near_an_edge { 0.0 } else { float(&approach).abs() / length(&d) / length(&normal) },
    )
}

/// One unit-sized shape 30,000 from the origin, met by rays from near it and from the origin.
/// Returns the number of hits checked, and the worst error in t on each back end.
fn check(
    object: &str,
    center: DVec3,
    random: &mut Random,
    truth: impl Fn(&Ray) -> Truth,
) -> (usize, [f64; 2]) {
    // Specks on the far side keep the scene's middle, and the start of its bounds, far from the shape.
    let specks = format!("[[object]]\ntype = 'sphere'\nradius = 1e-3\ncenter = {:?}\n", (-center).to_array())
        .repeat(2);
    let scene = scene(&format!("[[object]]\n{object}\n{specks}"));
    let aimed = |count: usize| {
        let origin =
            if count.is_multiple_of(2) { center + 4.0 * random.vector() } else { 10.0 * random.vector() };
        ray(origin, (center + random.vector() - origin) * 10f64.powf(3.0 * random.number()))
    };
    let rays: Vec<Ray> = (0..60).map(aimed).collect();
    // An endless surface may also be met far from where it is unit-sized.
    let is_near = |ray: &Ray, t: f64| {
        (DVec3::from(ray.origin) + t * DVec3::from(ray.direction).normalize()).distance(center) < 10.0
    };
    let clear: Vec<(Ray, Option<f64>)> = rays
        .iter()
        .map(|ray| (*ray, truth(ray)))
        .filter(|(ray, (t, cosine))| *cosine > GRAZING && t.is_none_or(|t| is_near(ray, t)))
        .map(|(ray, (t, _))| (ray, t))
        .collect();

    let worst = TOLERANCES.map(|(backend, tolerance)| {
        let hits =
            cast(&scene, backend, Default::default(), &clear.iter().map(|pair| pair.0).collect::<Vec<_>>());
        let error = |(hit, (ray, t)): (Option<quadray::Hit>, &(Ray, Option<f64>))| {
            let error = hit.zip(*t).map_or(0.0, |(hit, t)| (hit.t - t).abs());
            assert!(
                hit.is_some() == t.is_some() && error <= tolerance,
                "{backend:?}\n{object}\n{ray:?}\n{hit:?}, not {t:?}"
            );
            error
        };
        hits.into_iter().zip(&clear).map(error).fold(0.0, f64::max)
    });
    (clear.iter().filter(|pair| pair.1.is_some()).count(), worst)
}

fn sum_up(name: &str, results: Vec<(usize, [f64; 2])>) {
    let hits: usize = results.iter().map(|result| result.0).sum();
    let [cpu, gpu] = [0, 1].map(|backend| results.iter().map(|result| result.1[backend]).fold(0.0, f64::max));
    println!("{name}: {hits} hits; t is off by at most {cpu:.1e} on the CPU and {gpu:.1e} on the GPU");
    assert!(hits > 4 * results.len());
}

#[test]
fn world_space_matrices_with_and_without_a_centre() {
    let mut random = Random(13);
    let forms = [
        ([1.0, 2.0, 3.0, -1.0], 0.0),
        ([1.0, 1.5, -1.0, -0.5], 0.0),
        ([1.0, 1.5, -1.0, 0.3], 0.0),
        ([1.0, 2.0, -1.0, 0.0], 0.0),
        ([1.0, 2.0, 0.0, 0.0], -0.5),
        ([1.0, -1.0, 0.0, 0.0], -0.5),
        ([1.0, 2.0, 0.0, -1.0], 0.0),
        ([1.0, -1.0, 0.0, -0.5], 0.0),
        ([1.0, 0.0, 0.0, 0.0], -0.5),
        ([1.0, 0.0, 0.0, -0.5], 0.0),
    ];
    let results = forms.iter().cycle().take(30).map(|&(diagonal, linear)| {
        let center = 30_000.0 * random.direction();
        let mut q = DMat4::from_diagonal(diagonal.into());
        (q.z_axis.w, q.w_axis.z) = (linear, linear);
        let local_from_world = DMat4::from_mat3(random.rotation()) * DMat4::from_translation(-center);
        let q = local_from_world.transpose() * q * local_from_world;
        let rows = (q + q.transpose()).to_cols_array_2d();
        let exact_rows = rows.map(|row| row.map(as_printed).to_vec());
        check(&format!("type = 'quadric'\nmatrix = {rows:?}"), center, &mut random, |ray| {
            on_quadric(&exact_rows, ray)
        })
    });
    sum_up("matrices", results.collect());
}

#[test]
fn spheres_cylinders_and_triangles() {
    let mut random = Random(14);
    let mut results = Vec::new();
    for _ in 0..8 {
        let center = 30_000.0 * random.direction();
        // |x - c|² - ((x - c)·w)² / w·w = r²: a cylinder about w, or with w = 0 a sphere.
        let axis = (40.0 * random.direction()).round();
        let (center, c) =
            ((center * 1024.0).round() / 1024.0, exact(((center * 1024.0).round() / 1024.0).to_array()));
        for w in [DVec3::ZERO, axis] {
            let outer = DMat3::from_cols(w * w.x, w * w.y, w * w.z);
            let scale = w.length_squared().max(1.0);
            let square = (DMat3::IDENTITY * scale - outer).to_cols_array_2d().map(exact);
            let linear: Vec<Exact> = square.iter().map(|row| -dot(row, &c)).collect();
            let constant = -dot(&linear, &c) - Exact::from_float(0.5625 * scale).unwrap();
            let mut q: Vec<Vec<Exact>> = square
                .iter()
                .zip(&linear)
                .map(|(row, last)| [&row[..], std::slice::from_ref(last)].concat())
                .collect();
            q.push([linear, vec![constant]].concat());
            let [middle, base, top] = [center, center - w, center + w].map(|point| point.to_array());
            let object = match w {
                DVec3::ZERO => format!("type = 'sphere'\nradius = 0.75\ncenter = {middle:?}"),
                _ => format!("type = 'cylinder'\nradius = 0.75\nbase = {base:?}\ntop = {top:?}\nopen = true"),
            };
            results.push(check(&object, center, &mut random, |ray| on_quadric(&q, ray)));
        }
        let corners = [0; 3].map(|_| center + 1.5 * random.direction());
        results.push(check(
            polygon(&corners).trim_start_matches("[[object]]\n"),
            center,
            &mut random,
            |ray| on_triangle(corners, ray),
        ));
    }
    sum_up("compact forms and triangles", results);
}
