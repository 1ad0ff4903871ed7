//! A colour for each id: the same from run to run, and apart from the others.

use glam::{DMat3, DVec3};

/// Colours nearer than this in Oklab look alike once they are shaded.
const DISTINCT: f64 = 0.085;

/// No more than about this many colours can be told apart at all.
const MOST_DISTINCT: usize = 48;

const ATTEMPTS: u32 = 40;

/// A linear colour for each id. A colour depends on its id alone, unless it would look like that of a smaller id.
pub fn colors(ids: &[u32]) -> Vec<DVec3> {
    let mut chosen: Vec<DVec3> = ids.iter().map(|&id| candidate(id, 0)).collect();
    if ids.len() <= MOST_DISTINCT {
        let mut order: Vec<usize> = (0..ids.len()).collect();
        order.sort_by_key(|&index| ids[index]);
        for (rank, &index) in order.iter().enumerate() {
            let room = |color: DVec3| {
                order[..rank].iter().map(|&other| chosen[other].distance(color)).fold(DISTINCT, f64::min)
            };
            let candidates = (0..ATTEMPTS).rev().map(|attempt| candidate(ids[index], attempt));
            chosen[index] = candidates.max_by(|&a, &b| room(a).total_cmp(&room(b))).unwrap_or_default();
        }
    }
    chosen.into_iter().map(|color| linear_from_oklab(color).clamp(DVec3::splat(0.01), DVec3::ONE)).collect()
}

/// A colour for an id, in Oklab. Successive ids are a golden angle apart in hue.
fn candidate(id: u32, attempt: u32) -> DVec3 {
    let number = id.wrapping_add(attempt.wrapping_mul(1_000_003));
    let fraction = |step: u32| f64::from(number.wrapping_mul(step)) / 2f64.powi(32);
    let hue = glam::DVec2::from_angle(std::f64::consts::TAU * fraction(0x9e37_79b9) + 0.5);
    let chroma = hue * (0.15 - 0.05 * fraction(0xbb67_ae85));
    DVec3::new(0.58 + 0.28 * fraction(0x6a09_e667), chroma.x, chroma.y)
}

/// Converts with Björn Ottosson's published matrices.
fn linear_from_oklab(color: DVec3) -> DVec3 {
    let cones = DMat3::from_cols_array(&[
        1.0, 1.0, 1.0, 0.396338, -0.105561, -0.089484, 0.215804, -0.063854, -1.291486,
    ]);
    let linear = DMat3::from_cols_array(&[
        4.076742, -1.268438, -0.004196, -3.307712, 2.609757, -0.703419, 0.230970, -0.341319, 1.707615,
    ]);
    linear * (cones * color).map(|x| x * x * x)
}
