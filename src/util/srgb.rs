//! The curve of sRGB, for one channel from 0 to 1.

pub fn linear_from_srgb(srgb: f32) -> f32 {
    if srgb <= 0.040_45 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).powf(2.4) }
}

pub fn srgb_from_linear(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { 12.92 * linear } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

pub fn srgb_bytes(linear: glam::DVec3) -> [u8; 3] {
    linear.as_vec3().to_array().map(|channel| (255.0 * srgb_from_linear(channel)).round() as u8)
}
