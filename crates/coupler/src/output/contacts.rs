//! The contact forces as lines, which show the chains that carry a load through sand.

use gareki_dem::ContactView;
use gareki_geometry::Shape;

use super::arrays::scalars;
use super::vtk::{Elements, Piece, Topology};
use crate::Simulation;

/// Each line runs from one centre to the other. For a wall, or a support that is no sphere, it ends at the contact.
pub(super) fn lines(simulation: &Simulation) -> Piece {
    let (solids, contacts) = (simulation.solids(), simulation.solids().contacts());
    let ends = |contact: &ContactView| {
        [Some(contact.first), contact.second].map(|block| {
            let block = block.map(|block| solids.block(block));
            let centred = block.filter(|block| block.is_free() || matches!(block.shape(), Shape::Sphere { .. }));
            centred.map_or(contact.point, |block| block.pose().translation.vector)
        })
    };
    Piece {
        points: contacts.iter().flat_map(ends).collect(),
        elements: Elements::Lines(Topology::of(
            (0..contacts.len() as u32).map(|line| [2 * line, 2 * line + 1]).collect(),
        )),
        on_points: Vec::new(),
        on_cells: vec![
            scalars("normal_force", contacts.iter().map(|contact| contact.force.dot(&contact.normal))),
            scalars("shear_force", contacts.iter().map(|contact| contact.force.cross(&contact.normal).norm())),
        ],
    }
}
