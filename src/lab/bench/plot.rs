//! Results as an SVG picture: lines for each sweep, and bars for each other scene.

use super::results::{Measurement, Results, SceneResults};
use super::table::machine;
use crate::util::number;
use crate::util::text::xml_text;

const WIDTH: f64 = 760.0;
const BAR_HEIGHT: f64 = 20.0;
const PLOT_HEIGHT: f64 = 280.0;

/// Okabe and Ito's colours, which stay apart for colour-blind readers. Dashes tell later lines apart.
const COLORS: [&str; 7] = ["#000000", "#e69f00", "#56b4e9", "#009e73", "#0072b2", "#d55e00", "#cc79a7"];

/// The elements so far, and how far down they reach.
#[derive(Default)]
struct Drawing {
    body: String,
    bottom: f64,
}

pub fn svg(results: &Results) -> String {
    let mut drawing = Drawing { bottom: 22.0, ..Drawing::default() };
    drawing.text([12.0, 20.0], "start", r##"fill="#555" font-size="11""##, &machine(results));
    let over = |scene: &SceneResults| scene.sweep.as_ref().map(|point| point.over.clone());
    for group in results.scenes.chunk_by(|a, b| over(a).is_some() && over(a) == over(b)) {
        match over(&group[0]) {
            Some(over) => drawing.lines(&over, group),
            None => drawing.bars(&group[0]),
        }
    }
    let Drawing { body, bottom } = drawing;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{WIDTH}\" height=\"{bottom}\" viewBox=\"0 0 {WIDTH} {bottom}\" \
         font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"{WIDTH}\" height=\"{bottom}\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

/// Millions of rays a second, and that less and plus half the spread.
fn speeds(variant: &Measurement) -> [f64; 3] {
    [1.0, 1.0 - 0.5 * variant.spread.min(1.0), 1.0 + 0.5 * variant.spread]
        .map(|share| share * variant.rays_per_second / 1e6)
}

/// A round step, and the multiple of it that holds every speed.
fn scale(scenes: &[SceneResults]) -> (f64, f64) {
    let most = scenes
        .iter()
        .flat_map(|scene| &scene.variants)
        .map(|variant| speeds(variant)[2])
        .fold(1e-6, f64::max);
    let decade = 10f64.powf((most / 6.0).log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|step| 6.0 * step >= most)
        .unwrap_or(10.0 * decade);
    (step, (most / step).ceil() * step)
}

impl Drawing {
    fn text(&mut self, [x, y]: [f64; 2], anchor: &str, style: &str, text: &str) {
        let text = xml_text(text);
        self.body +=
            &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" {style}>{text}</text>\n");
    }

    fn line(&mut self, points: &[[f64; 2]], style: &str) {
        let points: Vec<String> = points.iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        self.body += &format!("<polyline points=\"{}\" fill=\"none\" {style}/>\n", points.join(" "));
    }

    fn title(&mut self, name: &str, scene: &SceneResults) {
        let [width, height] = scene.size;
        let title = format!("{name}: millions of rays a second at {width}x{height}, depth {}", scene.depth);
        self.text([12.0, self.bottom + 24.0], "start", r#"font-weight="bold" font-size="13""#, &title);
        self.bottom += 40.0;
    }

    fn bars(&mut self, scene: &SceneResults) {
        self.title(&scene.name, scene);
        let (left, top) = (130.0, scale(std::slice::from_ref(scene)).1);
        let x = |speed: f64| left + (WIDTH - left - 60.0) * speed / top;
        for (index, variant) in scene.variants.iter().enumerate() {
            let (y, [speed, low, high]) = (self.bottom, speeds(variant));
            let (color, length) = (COLORS[if index == 0 { 4 } else { 2 }], x(speed) - left);
            self.body += &format!(
                "<rect x=\"{left}\" y=\"{y}\" width=\"{length:.1}\" height=\"{}\" fill=\"{color}\"/>\n",
                BAR_HEIGHT - 4.0
            );
            self.line(&[[x(low), y + 8.0], [x(high), y + 8.0]], r#"stroke="black""#);
            self.text([left - 8.0, y + 12.0], "end", "", &variant.name);
            let label = match (variant.is_timed(), &variant.fault) {
                (true, None) => number::short(speed, 3),
                (true, Some(_)) => format!("{}, but failed its check", number::short(speed, 3)),
                (false, _) => "failed its check".into(),
            };
            self.text([x(high) + 6.0, y + 12.0], "start", "", &label);
            self.bottom += BAR_HEIGHT;
        }
        self.bottom += 8.0;
    }

    /// The swept number is on a logarithmic axis.
    fn lines(&mut self, over: &str, scenes: &[SceneResults]) {
        self.title(&format!("By {over}"), &scenes[0]);
        let value = |scene: &SceneResults| scene.sweep.as_ref().map_or(1, |point| point.value);
        let [first, last] = [&scenes[0], &scenes[scenes.len() - 1]].map(|scene| f64::from(value(scene)).ln());
        let ((step, top), left, right, base) =
            (scale(scenes), 56.0, WIDTH - 190.0, self.bottom + PLOT_HEIGHT);
        let x = |scene: &SceneResults| {
            left + (right - left) * (f64::from(value(scene)).ln() - first) / (last - first).max(1e-9)
        };
        let y = |speed: f64| base - PLOT_HEIGHT * speed / top;
        for tick in (0..=(top / step).round() as u32).map(|index| f64::from(index) * step) {
            self.line(&[[left, y(tick)], [right, y(tick)]], r##"stroke="#ddd""##);
            self.text([left - 8.0, y(tick) + 4.0], "end", "", &number::short(tick, 3));
        }
        for scene in scenes {
            self.text([x(scene), base + 18.0], "middle", "", &value(scene).to_string());
        }
        self.text([left.midpoint(right), base + 38.0], "middle", "", over);

        for (index, name) in scenes[0].variants.iter().map(|variant| &variant.name).enumerate() {
            let dashes = ["none", "6 3", "2 2"][index / COLORS.len() % 3];
            let style = format!(
                "stroke=\"{}\" stroke-width=\"2\" stroke-dasharray=\"{dashes}\"",
                COLORS[index % COLORS.len()]
            );
            let mut points = Vec::new();
            for scene in scenes {
                for [speed, low, high] in scene
                    .variants
                    .iter()
                    .filter(|variant| variant.name == *name && variant.is_timed() && variant.fault.is_none())
                    .map(speeds)
                {
                    self.line(&[[x(scene), y(low) + 1.0], [x(scene), y(high) - 1.0]], &style);
                    points.push([x(scene), y(speed)]);
                }
            }
            self.line(&points, &style);
            let row = self.bottom + 10.0 + 18.0 * index as f64;
            self.line(&[[right + 30.0, row], [right + 54.0, row]], &style);
            self.text([right + 60.0, row + 4.0], "start", "", name);
        }
        self.bottom = base + 50.0;
    }
}
