//! Results as text for a terminal.

use super::results::{Measurement, NOISY_SPREAD, Results, SceneResults, SpeedRatio};
use crate::util::number;
use crate::util::text::printable;

pub const LEGEND: &str = "\nspread is the interquartile range. ~ marks a difference that is within the noise.\nRows with different clocks are compared by the wall clock, which the JSON has for each.\n";

const HEADINGS: [&str; 8] =
    ["variant", "median", "spread", "Mrays/s", "box/ray", "polygon/ray", "quadric/ray", "clock"];

const REMEDY: &str = "try a larger --size, more --runs or a quieter machine";

pub fn machine(results: &Results) -> String {
    let cpu = format!("the CPU with {} threads", results.cpu_threads);
    match (&results.adapter, &results.driver) {
        (Some(adapter), Some(driver)) => format!("{} ({}), and {cpu}", printable(adapter), printable(driver)),
        _ => cpu,
    }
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

/// One scene's table. If `earlier` results are given, a last column has the speed against them.
pub fn table(scene: &SceneResults, earlier: Option<&Results>) -> String {
    let first = &scene.variants[0];
    let mut headings = HEADINGS.map(String::from).to_vec();
    headings.push(format!("vs {}", first.name));
    headings.extend(earlier.map(|_| "vs earlier".into()));
    let mut rows = vec![headings];
    let before = earlier.and_then(|earlier| earlier.counterpart(scene));

    let mut faults = String::new();
    for (index, variant) in scene.variants.iter().enumerate() {
        if let Some(fault) = &variant.fault {
            let timing = if variant.is_timed() {
                "so its time is that of a wrong picture"
            } else {
                "and was not timed"
            };
            faults += &format!("{} FAILED its check, {timing}: {fault}\n", printable(&variant.name));
        }
        if !variant.is_timed() {
            continue;
        }
        let mut row = cells(variant);
        row.push(speed(variant.compared_in_turns(first).filter(|_| index > 0)));
        row.extend(earlier.map(|_| against_earlier(scene, variant, before)));
        rows.push(row);
    }

    let widths: Vec<usize> = (0..rows[0].len())
        .map(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0))
        .collect();
    let line = |row: &Vec<String>| {
        let rest: String =
            row.iter().zip(&widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}")).collect();
        format!("{:1$}{rest}", row[0], widths[0]).trim_end().to_owned() + "\n"
    };
    let [width, height] = scene.size;
    let name = printable(&scene.name);
    let title = format!("{name}: {width}x{height}, samples {}, {}", scene.samples, scene.depth_text());
    format!("\n{title}\n{}{faults}", rows.iter().map(line).collect::<String>())
}

fn cells(variant: &Measurement) -> Vec<String> {
    let tests = variant.tests_per_ray;
    let mut cells = vec![
        printable(&variant.name) + if variant.fault.is_some() { " (FAILED)" } else { "" },
        format!("{} ms", number::short(1e3 * variant.median, 4)),
        format!("{:.1}%", 100.0 * variant.spread),
    ];
    let figures = [variant.rays_per_second / 1e6, tests.boxes, tests.polygon, tests.quadric];
    cells.extend(figures.map(|value| format!("{value:.2}")));
    cells.push(variant.clock.clone());
    cells
}

fn speed(comparison: Option<SpeedRatio>) -> String {
    comparison.map_or(String::new(), |found| {
        format!("{}{:.2}x", if found.is_noise { "~" } else { "" }, found.speed)
    })
}
