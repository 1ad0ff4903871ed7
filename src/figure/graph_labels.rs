//! Places the numbers and names of a graph's axes. They go beside the box's outline, where nothing can hide them.

use glam::{DVec2, DVec3};

use super::lettering::Label;
use crate::geometry::Bounds;
use crate::scene::{Graph, View};
use crate::util::number;

/// The text's height is this share of the picture's shorter side, but never under `LEAST_HEIGHT` pixels.
const TEXT_SHARE: f64 = 1.0 / 40.0;
const LEAST_HEIGHT: f64 = 10.0;

/// A picture whose shorter side has fewer pixels has no room for text.
const LEAST_SIDE: f64 = 120.0;

/// The width of a digit, as a share of the text's height.
const DIGIT_WIDTH: f64 = 0.52;

/// An automatic eye steps back by this factor, at most this often, to make room for the text.
const BACK_STEP: f64 = 1.03;
const MOST_BACK_STEPS: usize = 32;

impl Label {
    fn half_size(&self) -> DVec2 {
        0.5 * self.height * DVec2::new(DIGIT_WIDTH * self.text.chars().count() as f64, 0.8)
    }

    fn crowds(&self, other: &Self) -> bool {
        let room = self.half_size() + other.half_size() + self.height * DVec2::new(0.6, 0.15);
        (self.center - other.center).abs().cmplt(room).all()
    }

    /// How far it reaches from its centre in a direction.
    fn reach(&self, direction: DVec2) -> f64 {
        self.half_size().dot(direction.abs())
    }
}

impl Graph {
    /// The multiples of the step within the box, each with its count of steps and its text.
    fn ticks(&self, axis: usize) -> impl Iterator<Item = (i64, f64, String)> + use<> {
        let (step, Bounds { min, max }) = (self.step[axis], self.bounds);
        let counts = (min[axis] / step - 1e-6).ceil() as i64..=(max[axis] / step + 1e-6).floor() as i64;
        counts.map(move |count| {
            (count, count as f64 * step, number::short(count as f64 * step, 14).replace('-', "−"))
        })
    }

    /// `view`, from so much farther back that the labels are in the picture, also in the views that `others` makes of it.
    pub fn leaving_room<V: IntoIterator<Item = View>>(&self, view: View, others: impl Fn(View) -> V) -> View {
        let size = DVec2::from(view.size.map(f64::from));
        let is_inside = |label: &Label| {
            let reach = label.half_size() + 0.3 * label.height;
            label.center.cmpge(reach).all() && (label.center + reach).cmple(size).all()
        };
        let farther =
            |view: &View| Some(View { eye: view.look_at + BACK_STEP * (view.eye - view.look_at), ..*view });
        let mut views = std::iter::successors(Some(view), farther).take(MOST_BACK_STEPS);
        views
            .find(|&view| others(view).into_iter().all(|view| self.labels(&view).iter().all(is_inside)))
            .unwrap_or(view)
    }

    pub fn labels(&self, view: &View) -> Vec<Label> {
        let side = f64::from(view.size[0].min(view.size[1]));
        let mut labels = Vec::new();
        for axis in (0..3).rev().filter(|_| side >= LEAST_SIDE) {
            self.label_axis(view, axis, (TEXT_SHARE * side).max(LEAST_HEIGHT), &mut labels);
        }
        labels
    }

    fn label_axis(&self, view: &View, axis: usize, height: f64, labels: &mut Vec<Label>) -> Option<()> {
        let (corner, [from, to]) = self.outline_edge(view, axis)?;
        let across = Some(to - from).filter(|edge| edge.length() > 2.0 * height)?.normalize().perp();
        let outward = across * across.dot(from - view.pixel_of(self.bounds.center())?).signum();
        let beside = |text: String, foot: DVec2, gap: f64, height: f64| {
            let label = Label { text, center: foot, height };
            Label { center: foot + outward * (gap + label.reach(outward)), ..label }
        };
        let numbers: Vec<(i64, Label)> = self
            .ticks(axis)
            .filter_map(|(count, value, text)| {
                let foot = view.pixel_of(corner + DVec3::AXES[axis] * (value - corner[axis]))?;
                Some((count, beside(text, foot, 0.35 * height, height)))
            })
            .collect();
        let every = |stride: i64| {
            numbers.iter().filter(move |(count, _)| count % stride == 0).map(|number| &number.1)
        };
        let is_legible = |&stride: &i64| every(stride).zip(every(stride).skip(1)).all(|(a, b)| !a.crowds(b));
        let stride = (1..=numbers.len() as i64).find(is_legible)?;
        let depth = every(stride).map(|label| 2.0 * label.reach(outward)).fold(0.0, f64::max);
        let name =
            beside(["x", "y", "z"][axis].into(), from.midpoint(to), 0.7 * height + depth, 1.25 * height);
        // At a corner, the axis that came first keeps its number.
        let earlier = labels.len();
        for label in every(stride).cloned().chain([name]) {
            if !labels[..earlier].iter().any(|other| other.crowds(&label)) {
                labels.push(label);
            }
        }
        Some(())
    }

    /// A point of the edge along `axis` that takes the numbers, and the pixels of its ends. The edge parts a wall
    /// that faces the eye from a wall that does not. Of two such edges the lower is taken, or the left one if they
    /// are upright.
    fn outline_edge(&self, view: &View, axis: usize) -> Option<(DVec3, [DVec2; 2])> {
        let (center, half) = (self.bounds.center(), 0.5 * self.bounds.size());
        let [u, v] = [1, 2].map(|turn| DVec3::AXES[(axis + turn) % 3]);
        let edges = [(u, v), (u, -v), (-u, v), (-u, -v)].into_iter().filter_map(|(first, second)| {
            let middle = center + (first + second) * half;
            let to_eye = if view.divergence == 0.0 { -view.forward } else { (view.eye - middle).normalize() };
            let end = |sign: f64| view.pixel_of(middle + sign * half * DVec3::AXES[axis]);
            let is_outline = (first.dot(to_eye) > 1e-9) != (second.dot(to_eye) > 1e-9);
            is_outline.then_some((middle, [end(-1.0)?, end(1.0)?]))
        });
        let edges: Vec<_> = edges.collect();
        let is_upright = edges.iter().all(|(_, [from, to])| (to - from).y.abs() > 4.0 * (to - from).x.abs());
        let merit = |[from, to]: &[DVec2; 2]| if is_upright { -(from + to).x } else { (from + to).y };
        edges.into_iter().max_by(|a, b| merit(&a.1).total_cmp(&merit(&b.1)))
    }
}
