//! Keeps the ranks equally busy as the water moves.
//!
//! Work is counted, not timed, so that a run on the same number of ranks repeats bit for bit.

use gareki_geometry::{Aabb, Twist, Vec3};

use super::Fluid;
use crate::{
    Mesh, Settings, Water,
    cover::{Beyond, Face},
    parallel,
    ranks::territory::{Territories, Work},
    surface::Phase,
};

/// The work of a step on a cover, beside that on a deep one: away from the water, at its surface, and on a solid that
/// moves, where it is cut again.
const DRY_WORK: f64 = 0.6;
const SURFACE_WORK: f64 = 1.5;
const CUTTING_WORK: f64 = 8.0;
/// Samples each way of a body of water at the start.
const SAMPLES: usize = 100;

/// A first division, from the boxes round the bodies of water and round the surfaces where it may enter.
pub(super) fn first_territories(mesh: &Mesh, settings: &Settings, waters: &[Water]) -> Territories {
    let inlet =
        |surface: usize| Aabb::around(mesh.corners_of(|face| face == Some(surface)).map(|node| mesh.node(node)));
    let inlets = (0..settings.boundaries.len()).filter(|&surface| settings.boundaries[surface].lets_in()).map(inlet);
    let boxes: Vec<Aabb> = (waters.iter().map(|water| water.reach(water.shape.bounds())).chain(inlets))
        .map(|seed| seed.grown(mesh.spacing()))
        .map(|seed| Aabb { min: seed.min.sup(&mesh.bounds().min), max: seed.max.inf(&mesh.bounds().max) })
        .filter(|seed| seed.size().min() > 0.0)
        .collect();
    let samples = |seed: &Aabb| {
        let (corner, size) = (seed.min, seed.size());
        // Water that starts on one side of the mesh will run towards the other, at up to half a cell a step.
        let travel = (mesh.bounds().center() - seed.center()).component_div(&mesh.bounds().size()) * mesh.spacing();
        (0..SAMPLES * SAMPLES).map(move |sample| {
            let at = Vec3::new((sample / SAMPLES) as f64, (sample % SAMPLES) as f64, 0.0).add_scalar(0.5);
            Work { place: corner + size.component_mul(&at) / SAMPLES as f64, amount: size.product(), travel }
        })
    };
    let extent = Aabb::around(boxes.iter().flat_map(|seed| [seed.min, seed.max]));
    let named = if settings.ranks.rank() == 0 { &boxes[..] } else { &[] };
    Territories::new(&settings.ranks, mesh, extent, named.iter().flat_map(samples))
}

impl Fluid {
    /// The work of a step on a cover.
    pub(super) fn work(&self, cover: usize) -> f64 {
        let twists = &self.state.common.twists;
        let moves = |face: &Face| matches!(face.beyond, Beyond::Solid(solid) if twists[solid] != Twist::default());
        match self.state.surface.phases[cover] {
            _ if self.model.covers.stencil(cover).faces.iter().any(moves) => CUTTING_WORK,
            Phase::Dry => DRY_WORK,
            Phase::Skin | Phase::Shallow => SURFACE_WORK,
            Phase::Deep => 1.0,
        }
    }

    /// Divides the water anew if that is due.
    pub(super) fn rebalance(&mut self) {
        let Some(mut territories) = self.state.common.territories.take_if(|territories| territories.is_due()) else {
            return;
        };
        let (mesh, covers) = (self.mesh(), &self.model.covers);
        let work = parallel::sum(covers.len(), |cover| if covers.halo.owns(cover) { self.work(cover) } else { 0.0 });
        let extent = Aabb::around(covers.nodes.iter().map(|&node| mesh.node(node)));
        if territories.is_outworn(&covers.halo.ranks, mesh, work, extent) {
            self.restore(self.state()).expect("the fluid's own state fits it");
        } else {
            self.state.common.territories = Some(territories);
        }
    }
}
