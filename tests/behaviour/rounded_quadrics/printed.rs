//! Random quadrics as other programs print them, and exact arithmetic on the printed digits.

use glam::{DMat3, DMat4, DVec3, DVec4};
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use crate::support::Random;

/// The signs of x², y², z², z and the constant, for the 17 types and the plane.
const TYPES: [[i8; 5]; 18] = [
    [1, 1, 1, 0, -1],
    [1, 1, 1, 0, 1],
    [1, 1, -1, 0, -1],
    [1, 1, -1, 0, 1],
    [1, 1, -1, 0, 0],
    [1, 1, 1, 0, 0],
    [1, 1, 0, -1, 0],
    [1, -1, 0, -1, 0],
    [1, 1, 0, 0, -1],
    [1, 1, 0, 0, 1],
    [1, -1, 0, 0, -1],
    [1, 0, 0, -1, 0],
    [1, -1, 0, 0, 0],
    [1, 1, 0, 0, 0],
    [1, 0, 0, 0, -1],
    [1, 0, 0, 0, 1],
    [1, 0, 0, 0, 0],
    [0, 0, 0, 1, 0],
];
const CYLINDER: [i8; 5] = TYPES[8];
const DOUBLE_PLANE: [i8; 5] = TYPES[16];

/// The terms in OpenMC's order, each with its row and column in Q.
const TERMS: [(&str, usize, usize); 10] = [
    ("x^2", 0, 0),
    ("y^2", 1, 1),
    ("z^2", 2, 2),
    ("xy", 0, 1),
    ("yz", 1, 2),
    ("xz", 0, 2),
    ("x", 0, 3),
    ("y", 1, 3),
    ("z", 2, 3),
    ("", 3, 3),
];

/// Coordinates are whole multiples of 2^-80.
const GRID: f64 = (1u128 << 80) as f64;

pub struct Printed {
    pub center: DVec3,
    /// Of the surface before it was rounded.
    pub axis: DVec3,
    /// Whether it is a double plane that the manual allows to be drawn as that plane.
    pub is_restored: bool,
    numbers: [String; 10],
    /// The same numbers, all times one power of ten.
    whole: [BigInt; 10],
    /// Their part of degree 2.
    square: DMat3,
}

impl Printed {
    pub fn random(center: DVec3, random: &mut Random) -> Self {
        // Cylinders are what converters mostly write.
        let signs = if random.below(4) == 0 { CYLINDER } else { TYPES[random.below(TYPES.len())] };
        let is_round = random.below(2) == 0;
        let mut size = |is_one: bool| if is_one { 1.0 } else { 3f64.powf(random.number()) };
        let sizes = [size(true), size(is_round), size(false), size(false), size(false).powi(2)];
        let [a, b, c, g, j] = std::array::from_fn(|index| f64::from(signs[index]) * sizes[index]);
        let mut q = DMat4::from_diagonal(DVec4::new(a, b, c, j));
        (q.z_axis.w, q.w_axis.z) = (g, g);

        let rotation = match random.below(5) {
            // Quarter turns leave terms of 1e-16 and 1e-32.
            0 => {
                let [x, y, z] = [0; 3].map(|_| random.below(4) as f64 * std::f64::consts::FRAC_PI_2);
                DMat3::from_rotation_z(z) * DMat3::from_rotation_y(y) * DMat3::from_rotation_x(x)
            }
            1 => DMat3::from_axis_angle(random.direction(), 10f64.powf(-8.0 * random.number().abs())),
            _ => random.rotation(),
        };
        let local_from_world = DMat4::from_mat3(rotation) * DMat4::from_translation(-center);
        let factor =
            if random.below(2) == 0 { 1.0 } else { random.number().signum() * 1e3f64.powf(random.number()) };
        let q = local_from_world.transpose() * q * local_from_world * factor;

        let (digits, has_noise) = (6 + random.below(12), random.below(4) == 0);
        let numbers = TERMS.map(|(_, i, j)| {
            let value = if i == j { q.col(i)[i] } else { 2.0 * q.col(i)[j] };
            let noise =
                if has_noise && value == 0.0 && i < 3 { 1e-16 * factor * random.number() } else { 0.0 };
            format!("{:.*e}", digits - 1, value + noise)
        });
        let is_restored = signs == DOUBLE_PLANE && digits >= 15;
        Self { center, axis: rotation.row(2), is_restored, ..Self::of(numbers) }
    }

    pub fn of(numbers: [String; 10]) -> Self {
        let parts = numbers.each_ref().map(|number| {
            let (mantissa, exponent) = number.split_once('e').unwrap();
            let decimals = mantissa.split_once('.').unwrap().1.len() as i32;
            (
                mantissa.replace('.', "").parse::<BigInt>().unwrap(),
                exponent.parse::<i32>().unwrap() - decimals,
            )
        });
        let least = parts.iter().map(|part| part.1).min().unwrap();
        let whole = parts.map(|(digits, exponent)| digits * BigInt::from(10).pow((exponent - least) as u32));
        let mut square = DMat3::ZERO;
        for (number, (_, i, j)) in whole.iter().zip(TERMS).take(6) {
            square.col_mut(i)[j] += 0.5 * number.to_f64().unwrap();
            square.col_mut(j)[i] += 0.5 * number.to_f64().unwrap();
        }
        Self { center: DVec3::ZERO, axis: DVec3::Z, is_restored: false, numbers, whole, square }
    }

    pub fn coefficients(&self) -> String {
        self.numbers.join(" ")
    }

    pub fn polynomial(&self) -> String {
        let terms: Vec<String> =
            self.numbers.iter().zip(TERMS).map(|(number, term)| format!("{number} {}", term.0)).collect();
        terms.join(" + ")
    }

    /// Each mixed term stands in one entry, so that it keeps its digits.
    pub fn matrix(&self) -> String {
        let entry = |i, j| {
            TERMS.iter().position(|term| (term.1, term.2) == (i, j)).map_or("0", |at| &self.numbers[at])
        };
        format!(
            "[{}]",
            [0, 1, 2, 3].map(|i| format!("[{}]", [0, 1, 2, 3].map(|j| entry(i, j)).join(", "))).join(", ")
        )
    }

    /// Half the gradient of f, and f. Only the results are rounded.
    fn at(&self, point: DVec3) -> (DVec3, f64) {
        let x = point.extend(1.0).to_array().map(|x| BigInt::from_f64(x * GRID).unwrap());
        let (mut value, mut gradient) = (BigInt::default(), [0; 4].map(BigInt::from));
        for (number, (_, i, j)) in self.whole.iter().zip(TERMS) {
            let product = number * &x[i];
            value += &product * &x[j];
            gradient[j] += product;
            gradient[i] += number * &x[j];
        }
        let half = [0, 1, 2].map(|axis| 0.5 * gradient[axis].to_f64().unwrap() / GRID);
        (half.into(), value.to_f64().unwrap() / GRID / GRID)
    }

    /// To the surface, with the sign of f. Close to the surface it is right, and it is never too large.
    pub fn distance(&self, point: DVec3) -> f64 {
        let (linear, value) = self.at(point);
        let bend = self.square.to_cols_array().map(|entry| entry * entry).iter().sum::<f64>().sqrt();
        let divisor = linear.length() + (linear.length_squared() + bend * value.abs()).sqrt();
        if value == 0.0 { 0.0 } else { value / divisor }
    }

    /// Those ahead of the ray, the nearer first. A root that does not exist is infinite.
    pub fn roots(&self, origin: DVec3, direction: DVec3) -> [f64; 2] {
        let (linear, c) = self.at(origin);
        let (a, b) = (direction.dot(self.square * direction), linear.dot(direction));
        let q = -(b + (b * b - a * c).sqrt().copysign(b));
        let [first, second] = [q / a, c / q].map(|t| if t > 0.0 { t } else { f64::INFINITY });
        [first.min(second), first.max(second)]
    }
}
