//! The water's load on a body.

use super::group::Group;
use super::{Built, Kind, Request, water};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "fluid_force",
    about: "`NAME.x .y .z .mx .my .mz`: the water's force, N, and its moment about the body's centre of mass, N m",
    needs: &["body"],
    takes: &[],
    vertical: false,
    build,
};

fn build(request: &Request, simulation: &Simulation) -> Built {
    water(simulation)?;
    Ok(Group::of(request, simulation.solids())?.load_gauge(Simulation::fluid_wrench))
}
