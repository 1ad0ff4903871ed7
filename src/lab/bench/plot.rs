//! Results as an SVG picture: lines for each sweep, and bars for each other scene.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::results::{Measurement, Results, SceneResults};
use super::table::machine;
use crate::util::number;
use crate::util::text::printable;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

const WIDTH: u32 = 760;
const ROW_HEIGHT: u32 = 20;
const FONT: (&str, u32) = ("sans-serif", 15);
const GRID: RGBColor = RGBColor(221, 221, 221);

/// Okabe and Ito's colours stay apart for colour-blind readers. Dashes tell later lines apart.
const COLORS: [u32; 7] = [0x000000, 0xe69f00, 0x56b4e9, 0x009e73, 0x0072b2, 0xd55e00, 0xcc79a7];
const DASHES: [u32; 3] = [u16::MAX as u32, 8, 3];

pub fn svg(results: &Results) -> String {
    let over = |scene: &SceneResults| scene.sweep.as_ref().map(|point| point.over.clone());
    let groups = results.scenes.chunk_by(|a, b| over(a).is_some() && over(a) == over(b));
    let height = |group: &[SceneResults]| {
        let least_rows = if group[0].sweep.is_some() { 14 } else { 0 };
        ROW_HEIGHT * (4 + group[0].variants.len().max(least_rows) as u32)
    };
    let mut svg = String::new();
    let mut draw = || -> Drawn {
        let size = (WIDTH, ROW_HEIGHT + groups.clone().map(height).sum::<u32>());
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        page.draw(&Text::new(plain(&machine(results)), (12, 8), (FONT.0, 13)))?;
        let mut rest = page.margin(ROW_HEIGHT, 0, 12, 12);
        for group in groups.clone() {
            let area;
            (area, rest) = rest.split_vertically(height(group));
            let scene = &group[0];
            let name = over(scene).map_or(scene.name.clone(), |over| format!("By {over}"));
            let [width, height] = scene.size;
            let title =
                format!("{name}: millions of rays a second at {width}x{height}, {}", scene.depth_text());
            area.draw(&Text::new(plain(&title), (0, 14), (FONT.0, 16, FontStyle::Bold)))?;
            let area = area.margin(2 * ROW_HEIGHT, 0, 0, 0);
            match over(scene) {
                Some(over) => lines(&area, &over, group)?,
                None => bars(&area, group)?,
            }
        }
        page.present()
    };
    draw().expect("drawing into a string cannot fail");
    svg
}

/// `plotters` escapes markup, but passes on the characters that XML forbids.
fn plain(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// Millions of rays a second: the median less half the spread, the median, and the median plus half the spread.
fn speeds(variant: &Measurement) -> [f64; 3] {
    let speed = (variant.rays_per_second / 1e6).clamp(0.0, 1e9);
    [-0.5, 0.0, 0.5].map(|share| speed * (1.0 + share * variant.spread.clamp(0.0, 2.0)))
}

fn greatest_speed(scenes: &[SceneResults]) -> f64 {
    scenes.iter().flat_map(|scene| &scene.variants).map(|variant| speeds(variant)[2]).fold(1e-6, f64::max)
}

fn color(index: usize) -> RGBColor {
    let [_, red, green, blue] = COLORS[index % COLORS.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

fn label<P>(text: &str, position: P, side: HPos) -> Text<'static, P, String> {
    Text::new(plain(text), position, TextStyle::from(FONT).pos(Pos::new(side, VPos::Center)))
}

fn bars(area: &Area<'_>, scenes: &[SceneResults]) -> Drawn {
    let variants = &scenes[0].variants;
    let chart = ChartBuilder::on(area)
        .margin_left(150)
        .margin_right(160)
        .margin_bottom(2 * ROW_HEIGHT)
        .build_cartesian_2d(0.0..greatest_speed(scenes), variants.len() as f64 - 0.5..-0.5)?;
    let plot = chart.plotting_area();
    for (index, variant) in variants.iter().enumerate() {
        let row = index as f64;
        let [low, speed, high] = speeds(variant);
        let fill = color(if index == 0 { 4 } else { 2 }).filled();
        let figure = match (variant.is_timed(), &variant.fault) {
            (true, None) => number::short(speed, 3),
            (true, Some(_)) => format!("{}, but failed its check", number::short(speed, 3)),
            (false, _) => "failed its check".into(),
        };
        plot.draw(&Rectangle::new([(0.0, row - 0.4), (speed, row + 0.4)], fill))?;
        plot.draw(&ErrorBar::new_horizontal(row, low, speed, high, BLACK.filled(), 4))?;
        plot.draw(&(EmptyElement::at((0.0, row)) + label(&variant.name, (-8, 0), HPos::Right)))?;
        plot.draw(&(EmptyElement::at((high, row)) + label(&figure, (8, 0), HPos::Left)))?;
    }
    Ok(())
}

fn lines(area: &Area<'_>, over: &str, scenes: &[SceneResults]) -> Drawn {
    let values: Vec<u32> =
        scenes.iter().flat_map(|scene| &scene.sweep).map(|point| point.value.max(1)).collect();
    let axis = (values[0]..values[values.len() - 1]).log_scale().with_key_points(values.clone());
    let (left, legend) = area.split_horizontally(WIDTH - 180);
    let mut chart = ChartBuilder::on(&left)
        .margin_right(30)
        .set_left_and_bottom_label_area_size(44)
        .build_cartesian_2d(axis, 0.0..1.05 * greatest_speed(scenes))?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(GRID).label_style(FONT).x_desc(plain(over));
    mesh.y_label_formatter(&|&speed| number::short(speed, 3)).draw()?;

    for (index, Measurement { name, .. }) in scenes[0].variants.iter().enumerate() {
        let style = color(index).stroke_width(2);
        let dash = DASHES[index / COLORS.len() % DASHES.len()];
        let is_shown =
            |other: &&Measurement| other.name == *name && other.is_timed() && other.fault.is_none();
        let mut points = Vec::new();
        for (scene, &value) in scenes.iter().zip(&values) {
            if let Some([low, speed, high]) = scene.variants.iter().find(is_shown).map(speeds) {
                chart.draw_series([ErrorBar::new_vertical(
                    value,
                    low,
                    speed,
                    high,
                    color(index).filled(),
                    5,
                )])?;
                points.push((value, speed));
            }
        }
        chart.draw_series([DashedPathElement::new(points, dash, 3, style)])?;
        let row = 10 + ROW_HEIGHT as i32 * index as i32;
        legend.draw(&DashedPathElement::new([(0, row), (24, row)], dash, 3, style))?;
        legend.draw(&label(name, (30, row), HPos::Left))?;
    }
    Ok(())
}
