//! Results as text for a terminal.

use super::results::{MeanShift, Measurement, NOISY_SPREAD, Results, SceneResults, SpeedRatio};
use crate::util::number;
use crate::util::text::printable;

pub const LEGEND: &str = "
device and wall are the median times by those clocks. A row with no device time is compared by the wall's.
spread is the interquartile range. ~ marks a difference that is within the noise.
";

const RAY_HEADINGS: [&str; 7] =
    ["", "eye Mrays/s", "shadow Mrays/s", "diffuse Mrays/s", "box/ray", "polygon/ray", "quadric/ray"];

const REMEDY: &str = "try a larger --size, more --runs or a quieter machine";

pub fn machine(results: &Results) -> String {
    let cpu = format!("the CPU with {} threads", results.cpu_threads);
    match (&results.adapter, &results.driver) {
        (Some(adapter), Some(driver)) => format!("{} ({}), and {cpu}", printable(adapter), printable(driver)),
        _ => cpu,
    }
}

/// The closing lines of a report on a GPU.
pub fn verdict(results: &Results) -> String {
    let Some(summary) = &results.report else { return String::new() };
    let failed = results.scenes.iter().filter(|scene| scene.variants[0].fault.is_some());
    let failed = Vec::from_iter(failed.map(|scene| printable(&scene.name))).join(", ");
    let mut text = match (summary.passed, &*failed) {
        (true, _) => "Passed: the adapter draws what the oracle does.\n".into(),
        (false, "") => "FAILED: the device stopped working.\n".into(),
        (false, _) => format!("FAILED: the adapter did not pass its check on {failed}.\n"),
    };
    if !summary.skipped.is_empty() {
        let cause = if summary.failure.is_some() { "" } else { ", for lack of time" };
        text += &format!("Neither verified nor timed{cause}: {}.\n", printable(&summary.skipped.join(", ")));
    }
    if results.is_software == Some(true) {
        text += "This is a software adapter, which runs on the CPU. Its times say nothing of any GPU.\n";
    }
    text
}

/// A warning if the runs are too uneven for small differences to show.
pub fn noise_warning(scene: &SceneResults) -> Option<String> {
    let spread = scene.variants.iter().map(|variant| variant.spread).fold(0.0, f64::max);
    let name = printable(&scene.name);
    let percent = 100.0 * spread;
    let warning =
        format!("{name}: the runs spread by up to {percent:.0}%, so trust only large differences; {REMEDY}");
    (spread > NOISY_SPREAD).then_some(warning)
}

/// Why the last column of the table lacks some speeds.
pub fn comparison_warning(scene: &SceneResults, earlier: &Results) -> Option<String> {
    let name = printable(&scene.name);
    let Some(before) = earlier.counterpart(scene) else {
        let other = earlier.scenes.iter().find(|other| other.name == scene.name)?;
        let picture = printable(&other.picture());
        return Some(format!("the earlier results have another picture of {name}: {picture}"));
    };
    if scene.has_changed_from(before) {
        return Some(format!(
            "{name} has changed since the earlier results, so its times are not compared with them"
        ));
    }
    let is_noisy = |variant: &&Measurement| {
        namesake(before, variant).is_some_and(|old| variant.is_too_noisy_beside(old))
    };
    let noisy: Vec<String> =
        scene.variants.iter().filter(is_noisy).map(|variant| printable(&variant.name)).collect();
    (!noisy.is_empty()).then(|| {
        format!(
            "{name}: the runs of {} spread by more than {:.0}%, now or earlier, so they are not compared; {REMEDY}",
            noisy.join(", "),
            100.0 * NOISY_SPREAD
        )
    })
}

fn namesake<'a>(scene: &'a SceneResults, variant: &Measurement) -> Option<&'a Measurement> {
    scene.variants.iter().find(|other| other.name == variant.name)
}

fn against_earlier(scene: &SceneResults, variant: &Measurement, before: Option<&SceneResults>) -> String {
    match before.and_then(|before| Some((before, namesake(before, variant)?))) {
        None => "not run".into(),
        Some((before, _)) if scene.has_changed_from(before) => "scene changed".into(),
        Some((_, old)) if old.fault.is_some() => "failed then".into(),
        Some((_, old)) if variant.is_too_noisy_beside(old) => "too noisy".into(),
        Some((_, old)) => speed(variant.compared_with(old)),
    }
}

/// One scene's two tables, of times and of rays. If `earlier` results are given, a last column has the speed against them.
pub fn table(scene: &SceneResults, earlier: Option<&Results>) -> String {
    let first = &scene.variants[0];
    let has_errors = scene.variants.iter().any(|variant| variant.error.is_some());
    let mut headings = ["variant", "device", "wall", "waits", "spread", "Mrays/s"].map(String::from).to_vec();
    headings.push(format!("vs {}", printable(&first.name)));
    if has_errors {
        headings.extend(["error", "efficiency"].map(String::from));
    }
    headings.extend(earlier.map(|_| "vs earlier".into()));
    let mut times = vec![headings];
    let mut rays = vec![RAY_HEADINGS.map(String::from).to_vec()];
    let before = earlier.and_then(|earlier| earlier.counterpart(scene));

    for (index, variant) in scene.variants.iter().enumerate().filter(|(_, variant)| variant.is_timed()) {
        let mut row = time_cells(variant);
        row.push(speed(variant.compared_in_turns(first).filter(|_| index > 0)));
        if has_errors {
            row.push(variant.error.map_or(String::new(), |error| number::short(error, 3)));
            row.push(speed(variant.efficiency_against(first).filter(|_| index > 0)));
        }
        row.extend(earlier.map(|_| against_earlier(scene, variant, before)));
        times.push(row);
        rays.push(ray_cells(variant));
    }

    let [width, height] = scene.size;
    let name = printable(&scene.name);
    let title = format!("{name}: {width}x{height}, samples {}, {}", scene.samples, scene.depth_text());
    let notes: String = scene.variants.iter().filter_map(note).collect();
    let tables = if times.len() > 1 { aligned(&times) + &aligned(&rays) } else { String::new() };
    format!("\n{title}\n{tables}{notes}")
}

/// What there is to say of a variant's check.
fn note(variant: &Measurement) -> Option<String> {
    let name = printable(&variant.name);
    if let Some(fault) = &variant.fault {
        let timing =
            if variant.is_timed() { "so its time is that of a wrong picture" } else { "and was not timed" };
        return Some(format!("{name} FAILED its check, {timing}:\n  {}\n", printable(fault)));
    }
    let MeanShift { share, standard_error } = variant.mean_shift?;
    let (share, error) = (100.0 * share, 100.0 * standard_error);
    Some(format!(
        "{name} draws other samples, and passed by its mean: {share:+.2}% ± {error:.2}% against the default's\n"
    ))
}

/// The first column is flush left, and the others flush right.
fn aligned(rows: &[Vec<String>]) -> String {
    let widths: Vec<usize> = (0..rows[0].len())
        .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0))
        .collect();
    let line = |row: &Vec<String>| {
        let rest: String =
            row.iter().zip(&widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}")).collect();
        format!("{:1$}{rest}", row[0], widths[0]).trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn time_cells(variant: &Measurement) -> Vec<String> {
    let milliseconds = |seconds: f64| format!("{} ms", number::short(1e3 * seconds, 4));
    vec![
        printable(&variant.name) + if variant.fault.is_some() { " (FAILED)" } else { "" },
        if variant.clock == "timestamps" { milliseconds(variant.median) } else { String::new() },
        milliseconds(variant.wall_median),
        variant.waits.map_or(String::new(), |waits| waits.to_string()),
        format!("{:.1}%", 100.0 * variant.spread),
        format!("{:.2}", variant.rays_per_second / 1e6),
    ]
}

fn ray_cells(variant: &Measurement) -> Vec<String> {
    let (rates, tests) = (variant.rates, variant.tests_per_ray);
    let mut cells = vec![format!("  {}", printable(&variant.name))];
    let millions = |rate: Option<f64>| rate.map_or("-".into(), |rate| format!("{:.2}", rate / 1e6));
    cells.extend([rates.eye, rates.shadow, rates.diffuse].map(millions));
    cells.extend([tests.boxes, tests.polygon, tests.quadric].map(|count| format!("{count:.2}")));
    cells
}

fn speed(comparison: Option<SpeedRatio>) -> String {
    comparison.map_or(String::new(), |found| {
        format!("{}{:.2}x", if found.is_noise { "~" } else { "" }, found.speed)
    })
}
