//! Whether a first view is a graph, and what the user is told of it.

use glam::DVec3;

use crate::geometry::{Bounds, ClipInterval, MAX_EXTENT};
use crate::render::{Oracle, RenderOptions, Traverser};
use crate::scene::{Camera, Graph, Scene, Visibility};
use crate::shapes::InsideTest;
use crate::util::error::{Error, Result};
use crate::util::options::{Form, OptionType, OptionValue};

/// A graph is looked at with this many rays each way.
const RAYS_EACH_WAY: u32 = 48;

/// Whether to draw a scene as a graph.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Graphing {
    /// Draw a graph if that suits the scene, and the camera is automatic.
    #[default]
    Auto,
    /// Draw the scene whole and plain.
    Never,
    /// Draw a graph within a box that suits the scene.
    Fitted,
    /// Draw a graph within the box that has this least corner and this greatest.
    Within([[f64; 3]; 2]),
}

impl Graphing {
    /// `wanted`, with the graph's box if there is to be one.
    pub(crate) fn applied_to(
        self,
        scene: &Scene,
        wanted: &Visibility,
        options: &RenderOptions,
    ) -> Result<Visibility> {
        let within = |bounds| Visibility { graph: Some(bounds), ..wanted.clone() };
        Ok(match self {
            Self::Within(corners) => within(graph_box(corners)?),
            Self::Fitted => within(scene.graph_bounds()),
            Self::Auto if scene.suits_a_graph() && !options.places_camera() => {
                Some(within(scene.graph_bounds()))
                    .filter(|graph| graph.room_for_cuts().is_some())
                    .unwrap_or(wanted.clone())
            }
            Self::Auto | Self::Never => wanted.clone(),
        })
    }
}

/// As an option, a graph is on, off, or the least and the greatest x, y and z of its box.
impl OptionType for Graphing {
    const FORM: Form = Form {
        is_switch: true,
        is_optional: true,
        ..Form::of(
            "ranges of x, y and z, each from a finite number up to a clearly greater one",
            "-2,2,-2,2,0,4",
        )
    };

    fn read(value: &OptionValue) -> Option<Self> {
        if let OptionValue::Switch(is_on) = *value {
            return Some(if is_on { Self::Fitted } else { Self::Never });
        }
        let [x0, x1, y0, y1, z0, z1] = OptionType::read(value)?;
        let corners = [[x0, y0, z0], [x1, y1, z1]];
        graph_box(corners).is_ok().then_some(Self::Within(corners))
    }

    fn write(&self) -> OptionValue {
        match *self {
            Self::Auto => OptionValue::Absent,
            Self::Never => OptionValue::Switch(false),
            Self::Fitted => OptionValue::Switch(true),
            Self::Within([[x0, y0, z0], [x1, y1, z1]]) => [x0, x1, y0, y1, z0, z1].write(),
        }
    }
}

pub fn graph_box([min, max]: [[f64; 3]; 2]) -> Result<Bounds> {
    let bounds = Bounds { min: min.into(), max: max.into() };
    let reach = bounds.magnitude().max_element();
    let least = (1e-12 * reach).max(MAX_EXTENT.recip());
    let is_sound = reach <= MAX_EXTENT && bounds.size().to_array().iter().all(|&side| side > least);
    is_sound
        .then_some(bounds)
        .ok_or_else(|| Error::input("each range must run from a finite number up to a clearly greater one"))
}

pub fn graph_note(scene: &Scene, bounds: Bounds) -> String {
    let subject = match &scene.objects.primitives[..] {
        [only] => only.geometry.as_shape().map_or("region".into(), |shape| shape.describe().name),
        _ => "scene".into(),
    };
    let ranges = Graphing::Within([bounds.min.into(), bounds.max.into()]).write().word(",");
    format!(
        "drew the {subject} as a graph within --graph={ranges}; --no-graph or --eye draws it whole and plain"
    )
}

/// Returns a note if coarse pictures from all round would show nothing, or only the faces where the box cuts a solid off.
pub fn blank_graph_note(scene: &Scene, graph: &Graph) -> Option<String> {
    let is_equations = scene.objects.primitives.len() == scene.provenance.definitions.len();
    let bvh = is_equations.then(|| scene.hierarchy())?;
    let mut traverser = Traverser::new(Oracle { scene, bvh: &bvh, inside_test: InsideTest::Auto });
    let view = Camera::default().view(graph.bounds, [RAYS_EACH_WAY; 2]).ok()?;
    let walls = &scene.presentation.cuts[scene.own_cuts().len()..];
    let mut is_capped = false;
    for view in [0.0, 0.3, 0.6].map(|turn| view.turned(DVec3::Z, turn)) {
        for ray in view.pixel_rays() {
            let Some(hit) = traverser.first_hit(&ray) else { continue };
            if hit.solid.is_none() || hit.t != ClipInterval::of(&ray, walls).enter.t {
                return None;
            }
            is_capped = true;
        }
    }
    Some(match is_capped {
        true => "the region fills the walls of the graph's box; --cut shows what is inside".into(),
        false => "little or nothing of the scene is within the graph's box; --graph=… chooses another".into(),
    })
}
