//! The mean of a texture over a pixel's footprint, so that it does not shimmer.
//!
//! The footprint's short side chooses the levels of the mip map, and a row of taps covers its long side.

use glam::{DMat2, DVec2, DVec4, IVec2};

use crate::scene::{Texture, Wrap};

/// A footprint that is longer than this many times its width is blurred across.
const MOST_TAPS: f64 = 9.0;

/// Even a point is taken to be this many texels wide.
const LEAST_WIDTH: f64 = 1e-3;

/// Coordinates beyond this are rounding, near a plane's horizon.
const MOST_COORDINATE: f64 = 1e6;

/// The columns of `sides` are those of the footprint, in the surface's coordinates.
pub fn filtered(texture: &Texture, center: DVec2, sides: DMat2) -> DVec4 {
    let (image, map) = (&texture.image, texture.picture_from_surface);
    let within = |x: DVec2| x.max(DVec2::splat(-MOST_COORDINATE)).min(DVec2::splat(MOST_COORDINATE));
    let (size, center) = (image.size.as_dvec2(), within(map.transform_point2(center)));
    let [a, b] = [sides.x_axis, sides.y_axis].map(|side| within(map.transform_vector2(side)) * size);
    let long_side = if a.length() > b.length() { a } else { b };
    let long = long_side.length().max(LEAST_WIDTH);
    let short = a.length().min(b.length()).max(long / MOST_TAPS).max(1.0);
    let level = short.log2().min((image.levels.len() - 1) as f64);
    let blur = match texture.is_blocky {
        true => (a * a + b * b).map(f64::sqrt).clamp(DVec2::splat(LEAST_WIDTH), DVec2::ONE),
        false => DVec2::ONE,
    };

    let (taps, step) = ((long / short).max(1.0), long_side * (short / long) / size);
    let (reach, mut sum) = ((0.5 * (taps - 1.0)).ceil() as i32, DVec4::ZERO);
    for tap in (-reach..=reach).map(f64::from) {
        let weight = (0.5 * (taps + 1.0) - tap.abs()).min(1.0) / taps;
        for (level, share) in [(level as usize, 1.0 - level.fract()), (level as usize + 1, level.fract())] {
            if share > 0.0 {
                sum += weight * share * bilinear(texture, level, center + tap * step, blur);
            }
        }
    }
    if texture.is_mask { sum.with_w(((sum.w - 0.5) / long.min(1.0) + 0.5).clamp(0.0, 1.0)) } else { sum }
}

/// One texel gives way to the next over `blur` of the distance between them.
fn bilinear(texture: &Texture, level: usize, point: DVec2, blur: DVec2) -> DVec4 {
    let (image, size) = (&texture.image, texture.image.level_size(level).as_ivec2());
    let position = folded(texture.wrap, point) * size.as_dvec2() - 0.5;
    let share = ((position - position.floor() - 0.5) / blur + 0.5).clamp(DVec2::ZERO, DVec2::ONE);
    let texel = |x: i32, y: i32| {
        let at = position.floor().as_ivec2() + IVec2::new(x, y);
        let repeats = texture.wrap.map(|wrap| wrap == Wrap::Repeat);
        let at = IVec2::select(repeats.into(), at.rem_euclid(size), at.clamp(IVec2::ZERO, size - 1));
        image.decoded(image.levels[level][(at.y * size.x + at.x) as usize]).as_dvec4()
    };
    texel(0, 0).lerp(texel(1, 0), share.x).lerp(texel(0, 1).lerp(texel(1, 1), share.x), share.y)
}

/// The point of the picture, from 0 to 1, that is seen at any other.
fn folded(wrap: [Wrap; 2], point: DVec2) -> DVec2 {
    DVec2::from([0, 1].map(|axis| match wrap[axis] {
        Wrap::Repeat => point[axis].rem_euclid(1.0),
        Wrap::Mirror => 1.0 - (point[axis].rem_euclid(2.0) - 1.0).abs(),
        Wrap::Clamp => point[axis].clamp(0.0, 1.0),
    }))
}
