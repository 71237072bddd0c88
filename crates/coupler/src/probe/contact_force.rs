//! The load of other bodies and walls on a body.

use super::group::Group;
use super::{Built, Kind, Request};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "contact_force",
    about: "the same as `fluid_force`, from other bodies and walls through contacts and joints: the present value in a \
            dry case, and else the mean over the water's step",
    needs: &["body"],
    takes: &[],
    vertical: false,
    build,
};

fn build(request: &Request, simulation: &Simulation) -> Built {
    Ok(Group::of(request, simulation.solids())?.load_gauge(Simulation::contact_wrench))
}
