//! The water inside one piece of one element, as linear functions, for probes and pictures.

use gareki_geometry::{
    Vec3,
    cut::{Cut, Weights},
};

use crate::{Fluid, mesh::Element, surface::Phase};

/// A cover with less water than this, away from the wet ones, is drawn and probed as empty.
const TRACE: f64 = 0.02;
/// How far under its bottom such a cover's level is put, in cells, so that dry ground does not look wet.
const SUNK: f64 = 0.25;

/// Values at the element's four nodes, from the covers that the piece belongs to.
pub(crate) struct Local {
    /// The depth under the free surface, m. Positive everywhere in a piece that the surface does not enter.
    pub depths: Weights,
    /// The share of water under the surface, and of spray over it.
    pub under: Weights,
    pub over: Weights,
    pub fractions: Weights,
    /// Pa, continued past the surface.
    pub pressures: Weights,
    pub velocities: [Vec3; 4],
}

impl Local {
    /// The share of water at a point.
    pub fn wetness(&self, at: &Weights) -> f64 {
        if self.depths.dot(at) > 0.0 { self.under.dot(at) } else { self.over.dot(at) }
    }

    pub fn pressure(&self, at: &Weights) -> f64 {
        if self.depths.dot(at) > 0.0 { self.pressures.dot(at) } else { 0.0 }
    }

    /// The velocity at a point, from the nodes that have water.
    pub fn velocity(&self, at: &Weights) -> Vec3 {
        let weights = Weights::from_fn(|k, _| if self.fractions[k] > 0.0 { at[k].max(f64::EPSILON) } else { 0.0 });
        (0..4).map(|k| self.velocities[k] * weights[k]).sum::<Vec3>() / weights.sum().max(f64::MIN_POSITIVE)
    }
}

impl Fluid {
    /// Whether an element is this rank's, as its first node is, and any cover of its nodes holds water.
    pub(crate) fn is_watered(&self, tetrahedron: u32) -> bool {
        let covers = self.scene().covers;
        let nodes = self.mesh().tetrahedra()[tetrahedron as usize];
        self.scene().space.zone.owns(nodes[0])
            && nodes.iter().flat_map(|&node| covers.of_node(node)).any(|cover| self.state.flow.water[cover] > 0.0)
    }

    /// An element and its free space.
    pub(crate) fn cut_element(&self, tetrahedron: u32) -> (Element, Cut) {
        let (scene, element) = (self.scene(), self.mesh().element(tetrahedron));
        (element, scene.covers.cut(scene.space, &element).unwrap_or_else(Cut::whole))
    }

    /// Whether a cover holds no more than a trace of spray.
    pub(crate) fn is_trace(&self, cover: usize) -> bool {
        self.state.surface.phases[cover] == Phase::Dry && self.state.surface.fractions[cover] < TRACE
    }

    /// How far a cover's node lies under the free surface, m.
    pub(crate) fn depth(&self, cover: usize) -> f64 {
        let (scene, surface) = (self.scene(), &self.state.surface);
        surface.levels[cover]
            - scene.covers.heights[cover]
            - if self.is_trace(cover) { SUNK * scene.size(cover) } else { 0.0 }
    }

    pub(crate) fn local(&self, tetrahedron: u32, piece: usize) -> Local {
        let (scene, flow, surface) = (self.scene(), &self.state.flow, &self.state.surface);
        let (spacing, zeros) = (scene.space.barriers.spacing(), Weights::zeros());
        // A node with no cover here is dry.
        let mut local = Local {
            depths: Weights::repeat(-spacing),
            under: Weights::repeat(1.0),
            over: zeros,
            fractions: zeros,
            pressures: zeros,
            velocities: [Vec3::zeros(); 4],
        };
        let mut wet_corners = 0;
        for (k, node) in self.mesh().tetrahedra()[tetrahedron as usize].into_iter().enumerate() {
            let Some(cover) = scene.covers.holding(node, tetrahedron, piece) else { continue };
            let (fraction, phase) = (surface.fractions[cover].clamp(0.0, 1.0), surface.phases[cover]);
            let head = if surface.is_wet(cover) { flow.head[cover] } else { scene.g * surface.levels[cover] };
            local.depths[k] = self.depth(cover);
            local.under[k] = if phase == Phase::Deep { fraction } else { 1.0 };
            local.over[k] = if phase == Phase::Dry { fraction } else { 0.0 };
            local.fractions[k] = fraction;
            local.pressures[k] = scene.settings.density * (head - scene.g * scene.covers.heights[cover]);
            local.velocities[k] = flow.velocity[cover];
            wet_corners += usize::from(surface.is_wet(cover));
        }
        if wet_corners == 4 {
            local.depths = Weights::repeat(spacing);
        }
        local
    }
}
