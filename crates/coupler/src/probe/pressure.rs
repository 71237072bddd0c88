//! The pressure at a point.

use super::{Built, Gauge, Kind, Request, given, water};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "pressure",
    about: "`NAME`: the gauge pressure, Pa; 0 in air, and on a surface that of the water's side",
    needs: &["at"],
    takes: &[],
    vertical: false,
    build,
};

fn build(request: &Request, simulation: &Simulation) -> Built {
    let (at, fluid) = (given(request.at)?, water(simulation)?);
    Ok(Gauge::of_water(&[("", "Pa")], move |fluid| vec![fluid.pressure_at(at)]).placed_at(at, fluid, simulation))
}
