//! Decides whether a scene is a graph, and gives it the look of one.

mod fit;
mod grid_lines;
mod principal;
mod view_direction;

use std::sync::Arc;

use glam::DVec3;

use crate::geometry::Bounds;
use crate::scene::{Environment, Graph, Graphed, Lens, MAX_GRID_LINES, Primitive, Scene, SceneMaterial};
use fit::fitted;
use principal::surfaces;
use view_direction::best_view_direction;

/// A long lens keeps the box's edges nearly parallel.
const GRAPH_LENS: Lens = Lens::Perspective { fov: 24.0 };

const PAPER: Environment =
    Environment { background: DVec3::ONE, sky: DVec3::ONE, ambient: DVec3::splat(0.26) };

/// The colours of the outside and the inside, for each surface in turn.
const SIDES: [[[f64; 3]; 2]; 4] = [
    [[0.95, 0.40, 0.07], [0.10, 0.34, 0.85]],
    [[0.16, 0.60, 0.22], [0.50, 0.22, 0.72]],
    [[0.82, 0.12, 0.20], [0.10, 0.62, 0.66]],
    [[0.90, 0.72, 0.12], [0.28, 0.30, 0.42]],
];

/// A surface that has a material keeps its colour, and has this share of it on the inside.
const INNER_SHADE: f64 = 0.4;

impl Scene {
    /// Whether it is best first seen as a graph: it states no camera, and has a curved surface with no end or only bare equations.
    pub(crate) fn suits_a_graph(&self) -> bool {
        let is_bare = |primitive: &Primitive| primitive.material == 0;
        let are_all_equations = self.provenance.definitions.len() == self.objects.count as usize;
        let is_endless = |primitive: &Primitive| {
            surfaces(&primitive.geometry).any(|surface| surface.is_curved())
                && !primitive.geometry.bounds().is_finite()
        };
        let mut equations = self.provenance.definitions.keys().flat_map(|&object| self.primitives_of(object));
        !self.camera.is_stated()
            && (are_all_equations && self.objects.primitives.iter().all(is_bare) || equations.any(is_endless))
            && self.model.is_none()
    }

    /// The box that shows the form of each of its surfaces.
    pub(crate) fn graph_bounds(&self) -> Bounds {
        fitted(&self.objects.primitives)
    }

    /// Gives the scene the surroundings and the camera of a graph, where it states none. The walls are not yet
    /// among the cuts.
    pub(super) fn within_graph(mut self, bounds: Bounds) -> Self {
        if self.environment == Environment::DEFAULT {
            self.environment = PAPER;
        }
        let mut graph = Graph::new(bounds, self.environment.background);
        self.add_grid_lines(&mut graph);
        if !self.camera.is_stated() {
            self.camera.lens = Some(GRAPH_LENS);
            self.camera.view_direction = Some(best_view_direction(&self.objects.primitives, &graph));
        }
        self.presentation.graph = Some(graph);
        Self { framing: bounds, ..self }
    }

    /// Gives each opaque equation and region a material with two sides and grid lines.
    fn add_grid_lines(&mut self, graph: &mut Graph) {
        let (mut turns, materials) = (SIDES.iter().cycle(), Arc::make_mut(&mut self.objects.materials));
        for primitive in Arc::make_mut(&mut self.objects.primitives) {
            let own = &materials[primitive.material as usize];
            if !self.provenance.definitions.contains_key(&primitive.object) || !own.is_opaque() {
                continue;
            }
            let [color, inner_color] = match (primitive.material == 0).then(|| turns.next()).flatten() {
                Some(sides) => sides.map(DVec3::from),
                None => [own.color, INNER_SHADE * own.color],
            };
            let own_grid_lines = grid_lines::for_surface(&primitive.geometry, graph.bounds, graph.step)
                .filter(|lines| graph.grid_lines.len() < MAX_GRID_LINES && lines.rows.is_finite());
            let grid_lines = own_grid_lines.map_or(0, |_| graph.grid_lines.len());
            graph.grid_lines.extend(own_grid_lines);
            materials.push(SceneMaterial {
                color,
                graphed: Some(Graphed { inner_color, grid_lines }),
                ..own.clone()
            });
            primitive.set_material(materials.len() as u32 - 1);
        }
    }
}
