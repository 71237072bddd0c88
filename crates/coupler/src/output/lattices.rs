//! How links and shells are shown.

use gareki_dem::{FacetView, Solids};

use super::arrays::{labels, scalars};
use super::vtk::{Elements, Piece, Topology};
use crate::Simulation;

/// The links that hold, as lines.
pub(super) fn links(simulation: &Simulation) -> Piece {
    let whole: Vec<_> = simulation.solids().links().filter(|link| link.broken_at().is_none()).collect();
    let on_cells = vec![
        scalars("stress", whole.iter().map(|link| link.tension() / link.area())),
        scalars("shear_stress", whole.iter().map(|link| link.shear() / link.area())),
        scalars("plastic_strain", whole.iter().map(|link| link.plastic_strain())),
        labels("body", whole.iter().map(|link| link.body())),
    ];
    Piece {
        points: whole.iter().flat_map(|link| link.ends()).collect(),
        elements: Elements::Lines(Topology::of((0..whole.len() as u32).map(|link| [2 * link, 2 * link + 1]).collect())),
        on_points: Vec::new(),
        on_cells,
    }
}

/// The facets of all shells, and for each block whether it is a particle that one of them stands in for.
pub(super) fn shells(solids: &Solids) -> (Vec<FacetView<'_>>, Vec<bool>) {
    let (facets, mut is_covered): (Vec<_>, _) = (solids.facets().collect(), vec![false; solids.len()]);
    for facet in &facets {
        facet.blocks().into_iter().for_each(|block| is_covered[block] |= solids.block(block).body() == facet.body());
    }
    (facets, is_covered)
}
