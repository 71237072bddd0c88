//! The water's velocity at a point.

use super::{Built, Gauge, Kind, Request, given, water};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "velocity",
    about: "`NAME.x .y .z`: the water's velocity, m/s; 0 in air",
    needs: &["at"],
    takes: &[],
    vertical: false,
    build,
};

fn build(request: &Request, simulation: &Simulation) -> Built {
    let (at, fluid) = (given(request.at)?, water(simulation)?);
    let columns = [(".x", "m/s"), (".y", "m/s"), (".z", "m/s")];
    let gauge = Gauge::of_water(&columns, move |fluid| fluid.velocity_at(at).as_slice().to_vec());
    Ok(gauge.placed_at(at, fluid, simulation))
}
