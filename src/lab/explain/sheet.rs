//! The sections and rows that an explanation is written in, and how its numbers are printed.

use std::fmt;

use glam::DVec3;

use crate::geometry::{WorldRay, flush};
use crate::util::number;

pub const DIGITS: i32 = 7;

/// A sum of a few products is 0 if it is less than this share of their sizes.
pub const NOISE: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Debug)]
pub struct Section {
    pub title: String,
    /// Labels and values. A row with no label goes on from the one above, or is a remark.
    pub rows: Vec<(String, String)>,
}

#[derive(Default)]
pub struct Sheet {
    pub sections: Vec<Section>,
}

impl Sheet {
    pub fn section(&mut self, title: impl Into<String>) {
        self.sections.push(Section { title: title.into(), rows: Vec::new() });
    }

    pub fn row(&mut self, label: impl Into<String>, value: impl Into<String>) {
        if let Some(section) = self.sections.last_mut() {
            section.rows.push((label.into(), value.into()));
        }
    }
}

impl fmt::Display for Section {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", self.title)?;
        let width = self.rows.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
        self.rows.iter().try_for_each(|(label, value)| writeln!(formatter, "  {label:width$}  {value}"))
    }
}

/// The oracle's answer for the shape that is being explained.
pub struct OracleAnswer {
    /// The t at which the ray meets the shape.
    pub traced: Option<f64>,
    /// The remark that follows the traced t.
    pub verdict: String,
    /// The interval of t in which the cuts keep the ray.
    pub kept: [f64; 2],
    /// The remark on an earlier root that lies ahead of the ray's origin, and is not cut away.
    pub why_not: &'static str,
}

impl OracleAnswer {
    /// The oracle's t, if the plain formula's gives another point.
    pub fn correction(&self, ray: &WorldRay, plain: Option<f64>) -> Option<f64> {
        let traced = self.traced?;
        let size = point_at(ray, traced).length().clamp(1e-6 * traced.abs(), traced.abs());
        plain.is_none_or(|t| (t - traced).abs() > 1e-6 * size).then_some(traced)
    }

    pub fn write_correction(&self, sheet: &mut Sheet, ray: &WorldRay, plain: Option<f64>) {
        if let Some(traced) = self.correction(ray, plain) {
            sheet.row("traced t", format!("{}; the plain formula loses digits here", number::exact(traced)));
        }
    }

    pub fn why_passed_over(&self, ray: &WorldRay, t: f64) -> &'static str {
        let is_kept = (self.kept[0]..=self.kept[1]).contains(&t);
        behind(ray, t).unwrap_or(if is_kept { self.why_not } else { "cut away, or outside the graph's box" })
    }
}

pub fn behind(ray: &WorldRay, t: f64) -> Option<&'static str> {
    (t <= ray.t_min).then_some(if t > 0.0 { "nearer than `hither`" } else { "not ahead of p, since t ≤ 0" })
}

/// p + t d, without the noise of the sum.
pub fn point_at(ray: &WorldRay, t: f64) -> DVec3 {
    let (point, size) = (ray.origin + t * ray.direction, ray.origin.abs() + (t * ray.direction).abs());
    [0, 1, 2].map(|axis| flush(point[axis], NOISE * size[axis])).into()
}

pub fn scalar(value: f64) -> String {
    number::short(value, DIGITS)
}

pub fn list(values: &[f64]) -> String {
    list_with(values, DIGITS)
}

/// Prints each value with `digits` digits. A value that is within the rounding of the largest is printed as 0.
pub fn list_with(values: &[f64], digits: i32) -> String {
    let noise = NOISE * values.iter().fold(0.0, |most: f64, value| most.max(value.abs()));
    let shown: Vec<String> = values.iter().map(|&value| number::short(flush(value, noise), digits)).collect();
    format!("[{}]", shown.join(", "))
}

pub fn vector(vector: DVec3) -> String {
    list(&vector.to_array())
}
