//! Results as text for a terminal.

use super::results::{Comparison, Measurement, Results, SceneResults};
use crate::support::number;
use crate::support::text::printable;

pub const LEGEND: &str =
    "\nspread is the interquartile range. ~ marks a difference that is within the noise.\n";

pub fn machine(results: &Results) -> String {
    let cpu = format!("the CPU with {} threads", results.cpu_threads);
    match (&results.adapter, &results.driver) {
        (Some(adapter), Some(driver)) => format!("{} ({}), and {cpu}", printable(adapter), printable(driver)),
        _ => cpu,
    }
}

/// With a last column for the speed against `earlier`, if that is given.
pub fn table(scene: &SceneResults, earlier: Option<&Results>) -> String {
    let ([width, height], first) = (scene.size, &scene.variants[0]);
    let against = format!("vs {}", first.name);
    let mut rows = vec![
        [
            "variant",
            "median",
            "spread",
            "Mrays/s",
            "box/ray",
            "polygon/ray",
            "quadric/ray",
            "clock",
            &against,
        ]
        .map(String::from)
        .to_vec(),
    ];
    rows[0].extend(earlier.map(|_| "vs earlier".into()));
    let before = earlier.and_then(|earlier| earlier.counterpart(scene));

    let mut faults = String::new();
    for (index, variant) in scene.variants.iter().enumerate() {
        if let Some(fault) = &variant.fault {
            faults += &format!("{} FAILED its check, and was not timed: {fault}\n", variant.name);
            continue;
        }
        let mut row = cells(variant);
        row.push(speed(variant.compared_in_turns(first).filter(|_| index > 0)));
        let old = before.and_then(|before| before.variants.iter().find(|old| old.name == variant.name));
        row.extend(earlier.map(|_| old.map_or("not run".into(), |old| speed(variant.compared_with(old)))));
        rows.push(row);
    }

    let widths: Vec<usize> = (0..rows[0].len())
        .map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0))
        .collect();
    let line = |row: &Vec<String>| {
        let rest: String =
            row.iter().zip(&widths).skip(1).map(|(cell, width)| format!("  {cell:>width$}")).collect();
        format!("{:1$}{rest}", row[0], widths[0]).trim_end().to_owned() + "\n"
    };
    let title = format!(
        "{}: {width}x{height}, samples {}, depth {}",
        printable(&scene.name),
        scene.samples,
        scene.depth
    );
    format!("\n{title}\n{}{faults}", rows.iter().map(line).collect::<String>())
}

fn cells(variant: &Measurement) -> Vec<String> {
    let tests = variant.tests_per_ray;
    let mut cells = vec![
        variant.name.clone(),
        format!("{} ms", number::short(1e3 * variant.median, 4)),
        format!("{:.1}%", 100.0 * variant.spread),
    ];
    cells.extend(
        [variant.rays_per_second / 1e6, tests.boxes, tests.polygon, tests.quadric]
            .map(|value| format!("{value:.2}")),
    );
    cells.push(variant.clock.clone());
    cells
}

fn speed(comparison: Option<Comparison>) -> String {
    comparison.map_or(String::new(), |found| {
        format!("{}{:.2}x", if found.is_noise { "~" } else { "" }, found.speed)
    })
}
