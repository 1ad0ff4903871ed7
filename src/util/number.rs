//! Numbers as people and our readers like them.

use glam::DVec3;

/// The shortest text that reads back as `value`.
pub fn exact(value: f64) -> String {
    let value = value + 0.0;
    if value == 0.0 || (1e-5..1e15).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// `value` to `digits` significant digits, less one for each power of ten by which it is below
/// `reference`. Rounding noise beside larger numbers so becomes 0.
pub fn rounded(value: f64, reference: f64, digits: i32) -> f64 {
    let exponent = |x: f64| x.abs().max(f64::MIN_POSITIVE).log10().floor() as i32;
    if !value.is_finite() {
        return value;
    }
    match usize::try_from(digits - 1 - (exponent(reference) - exponent(value)).max(0)) {
        Ok(decimals) => format!("{value:.decimals$e}").parse().unwrap_or(value),
        Err(_) => 0.0,
    }
}

/// Writes `value` to `digits` significant digits.
pub fn short(value: f64, digits: i32) -> String {
    exact(rounded(value, 0.0, digits))
}

/// `[x, y, z]`, with `digits` digits for the largest finite one.
pub fn vector(vector: DVec3, digits: i32) -> String {
    let largest = vector.map(|x| if x.is_finite() { x.abs() } else { 0.0 }).max_element();
    format!("[{}]", vector.to_array().map(|x| exact(rounded(x, largest, digits))).join(", "))
}

/// The least of 1, 2 and 5 times a power of ten that is no less than `least`.
pub fn round_step(least: f64) -> f64 {
    let power = 10f64.powf(least.log10().floor());
    power * [1.0, 2.0, 5.0].into_iter().find(|digit| digit * power >= least).unwrap_or(10.0)
}
