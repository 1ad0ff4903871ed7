//! Tori as shapes and as surfaces of solids, against rational arithmetic and worked cases.

use glam::DVec3;
use num_rational::BigRational as Exact;
use num_traits::{Signed, Zero};
use quadray::{Backend, InsideTest, Ray, SceneBuilder, Show};

use crate::support::*;

fn exact(number: f64) -> Exact {
    Exact::from_float(number).unwrap()
}

/// Coefficients, from the constant up.
type Polynomial = Vec<Exact>;

fn product(a: &[Exact], b: &[Exact]) -> Polynomial {
    let term = |power: usize| (0..=power).filter_map(|i| Some(a.get(i)? * b.get(power - i)?)).sum();
    (0..a.len() + b.len() - 1).map(term).collect()
}

fn add(a: &[Exact], factor: &Exact, b: &[Exact]) -> Polynomial {
    let at = |terms: &[Exact], power: usize| terms.get(power).cloned().unwrap_or_else(Exact::zero);
    let mut sum: Polynomial = (0..a.len().max(b.len())).map(|i| at(a, i) + factor * at(b, i)).collect();
    while sum.pop_if(|last| last.is_zero()).is_some() {}
    sum
}

fn value(polynomial: &[Exact], s: &Exact) -> Exact {
    polynomial.iter().rev().fold(Exact::zero(), |sum, coefficient| sum * s + coefficient)
}

/// By Sturm's theorem.
fn has_root(polynomial: Polynomial, end: &Exact) -> bool {
    let slope = polynomial.iter().zip(0..).skip(1).map(|(term, power)| term * exact(power.into())).collect();
    let mut chain: Vec<Polynomial> = vec![polynomial, slope];
    while let [.., before, last] = &chain[..]
        && last.len() > 1
    {
        let mut rest = before.clone();
        while rest.len() >= last.len() {
            let shifted = [&vec![Exact::zero(); rest.len() - last.len()][..], last].concat();
            rest = add(&rest, &-(&rest[rest.len() - 1] / &last[last.len() - 1]), &shifted);
        }
        chain.push(add(&[], &exact(-1.0), &rest));
    }
    let changes = |s: &Exact| {
        let values = chain.iter().map(|each| value(each, s)).filter(|value| !value.is_zero());
        Vec::from_iter(values.map(|value| value.is_positive()))
            .windows(2)
            .filter(|pair| pair[0] != pair[1])
            .count()
    };
    changes(&Exact::zero()) != changes(end)
}

struct Torus {
    center: DVec3,
    axis: DVec3,
    radius: f64,
}

impl Torus {
    /// |x|² + A² - C² and 4 A² r² along the ray. The point is inside where the first is less than the root of the second.
    fn along(&self, ray: &Ray, tube: f64) -> [Polynomial; 2] {
        let x =
            [0, 1, 2].map(|i| vec![exact(ray.origin[i]) - exact(self.center[i]), exact(ray.direction[i])]);
        let axis = self.axis.to_array().map(exact);
        let square = x.iter().fold(Vec::new(), |sum, x| add(&sum, &exact(1.0), &product(x, x)));
        let height = x.iter().zip(&axis).fold(vec![Exact::zero()], |sum, (x, axis)| add(&sum, axis, x));
        let height = [height, vec![Exact::zero()]].concat();
        let across =
            add(&square, &-axis.iter().map(|x| x * x).sum::<Exact>().recip(), &product(&height, &height));
        let radius = exact(self.radius).pow(2);
        [
            add(&square, &exact(1.0), &[&radius - exact(tube).pow(2)]),
            add(&[], &(radius * exact(4.0)), &across),
        ]
    }

    fn holds(&self, ray: &Ray, s: &Exact, tube: f64) -> bool {
        let [sum, across] = self.along(ray, tube).map(|polynomial| value(&polynomial, s));
        sum.is_negative() || &sum * &sum < across
    }

    /// The false sheet counts too, which lies inside.
    fn is_crossed(&self, ray: &Ray, end: &Exact, tube: f64) -> bool {
        let [sum, across] = self.along(ray, tube);
        has_root(add(&product(&sum, &sum), &exact(-1.0), &across), end)
    }

    /// A point of the tube's middle circle, and a direction across the tube there that leads to the true surface.
    fn place(&self, random: &mut Random) -> (DVec3, DVec3) {
        let (axis, out) = (self.axis.normalize(), random.direction().reject_from(self.axis).normalize());
        let normal = std::iter::repeat_with(|| (random.number() * out + random.number() * axis).normalize())
            .find(|normal| self.radius + normal.dot(out) > 0.05)
            .unwrap();
        (self.center + self.radius * out, normal)
    }
}

/// The tube's radius is 1. `docs/exactness.md` has the bounds.
#[test]
fn hits_on_tori_of_all_proportions_are_within_the_bound_and_no_ray_leaks() {
    let count = std::env::var("QUADRAY_TORUS_RAYS").map_or(24, |count| count.parse().unwrap());
    let mut random = Random(17);
    for radius in [0.5, 1.0, 1.5, 4.0, 30.0, 1000.0] {
        for is_solid in [false, true] {
            let center = 100.0 * random.vector();
            let torus = Torus { center, axis: if is_solid { DVec3::Y } else { random.direction() }, radius };
            let scene = scene(&match is_solid {
                true => format!(
                    "[[object]]\ntype = 'solid'\ntranslate = {:?}\nregion = '(sqrt(x^2 + z^2) - {radius})^2 + y^2 < 1'",
                    center.to_array()
                ),
                false => format!(
                    "[[object]]\ntype = 'torus'\ncenter = {:?}\naxis = {:?}\nradius = {radius}\ntube = 1",
                    center.to_array(),
                    torus.axis.to_array()
                ),
            });
            // Aimed at the tube, grazing it, along the axis or across it, and from inside.
            let make = |kind: usize, random: &mut Random| {
                let ((middle, normal), any) = (torus.place(random), random.direction());
                let (target, direction) = match kind {
                    0 => (middle + 1.2 * random.vector(), any),
                    1 => (
                        middle + normal * (1.0 + random.number() * 10f64.powf(-5.0 - 5.0 * random.number())),
                        any.reject_from(normal),
                    ),
                    2 => (
                        middle + random.number() * normal,
                        [torus.axis, any.reject_from(torus.axis), middle - center][random.below(3)],
                    ),
                    _ => return ray(middle + 0.95 * random.number().abs() * normal, any),
                };
                ray(target - 3.0 * (radius + 1.0) * direction.normalize(), direction)
            };
            let rays = Vec::from_iter((0..count).map(|index| make(index % 4, &mut random)));
            let from_inside = Vec::from_iter((0..500 * count).map(|_| make(3, &mut random)));
            for backend in BACKENDS {
                let size = DVec3::new(radius + 1.0, radius + 1.0, 1.0).length() * 2.0;
                let reach = 6.0 * (radius + 1.0);
                let bound = if backend == Backend::Cpu {
                    2e-14 * (size + reach + center.length())
                } else {
                    4e-6 * size
                };
                assert!(cast(&scene, backend, InsideTest::Auto, &from_inside).iter().all(Option::is_some));
                for (ray, hit) in rays.iter().zip(cast(&scene, backend, InsideTest::Auto, &rays)) {
                    let end = exact(hit.map_or(reach, |hit| hit.t) / DVec3::from(ray.direction).length());
                    let is_on = torus.holds(ray, &end, 1.0 + bound) && !torus.holds(ray, &end, 1.0 - bound);
                    let is_clear = match torus.holds(ray, &Exact::zero(), 1.0) {
                        true => radius <= 1.0 || !torus.is_crossed(ray, &end, 1.0 + bound),
                        false => !torus.is_crossed(ray, &end, 1.0 - bound),
                    };
                    assert!(
                        (hit.is_none() || is_on) && is_clear,
                        "{backend:?} {radius} {is_solid} {ray:?} {hit:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_stretched_torus_has_the_normal_of_its_equation() {
    let mut builder = SceneBuilder::new();
    builder.transform(quadray::Transform::new([1.0, 1.0, 3.0], [0.0; 3], [0.0; 3]));
    builder.torus([0.0; 3], [0.0, 0.0, 1.0], 2.0, 1.0);
    let solid = scene("[[object]]\ntype = 'solid'\nregion = '9 > z^2 + 9(2 - sqrt(x^2 + y^2))^2'");
    for (scene, backend) in
        [builder.build().unwrap(), solid].iter().flat_map(|scene| BACKENDS.map(|backend| (scene, backend)))
    {
        // At r = 2.6 the surface has z = 3 × 0.8.
        let rays = [ray([2.6, 0.0, 10.0], [0.0, 0.0, -1.0]), ray([0.0, 0.0, 10.0], [0.0, 0.0, -1.0])];
        let [Some(hit), None] = cast(scene, backend, InsideTest::Auto, &rays)[..] else {
            panic!("{backend:?}")
        };
        assert!((hit.t - 7.6).abs() < 1e-5);
        assert!(DVec3::from(hit.normal).abs_diff_eq(DVec3::new(0.6, 0.0, 0.8 / 3.0).normalize(), 1e-5));
    }
}

#[test]
fn light_through_both_sides_of_a_glass_ring_is_tinted_four_times() {
    for ring in [
        "type = 'torus', radius = 2, tube = 0.5, axis = [1, 0, 0]",
        "type = 'solid', region = '(sqrt(y^2 + z^2) - 2)^2 + x^2 < 0.25'",
    ] {
        let scene = scene(&format!(
            "environment.ambient = 0\nlight = [{{ direction = [0, 0, -1] }}]
            object = [{{ {ring}, material = {{ transmit = 0.5 }} }}, {{ type = 'plane', point = [0, 0, -5], material = {{ color = 1, highlight = 0 }} }}]"
        ));
        for backend in BACKENDS {
            let lit = render(&scene, backend, &along([1.0, 0.0, -4.0], [-1.0, 0.0, -1.0], Show::Shaded))
                .pixel(0, 0)[0];
            assert!((lit - 0.0625).abs() < 1e-5, "{ring} on {backend:?}: {lit}");
        }
    }
}

#[test]
fn tori_pass_verify_and_explain_themselves_and_other_roots_are_refused() {
    let folder = Folder::new();
    folder.write("tori.toml", include_str!("../meshes/tori.toml"));
    folder.run("verify tori.toml --size 160x90 --rays 20000").text();
    assert!(folder.run("info tori.toml").text().contains("\ntori "));
    let working = folder.run("explain (sqrt(x^2+y^2)-3)^2+z^2<1 --ray -10,0,0,1,0,0").text();
    assert!(working.contains("6, 8, 12, 14"), "{working}");
    for region in [
        "(sqrt(x^2+y^2+1)-3)^2+z^2<1",
        "(sqrt(x^2+y^2)-3)^2+z^2+x^2<1",
        "sqrt(x^2+y^2)<z",
        "(sqrt(x^2+y^2)-3)^2+z^2=1",
    ] {
        folder.run(&format!("info {region}")).fails(2, "write a torus as a region");
    }
}
