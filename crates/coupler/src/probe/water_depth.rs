//! The depth of water at a place.

use super::{Built, Gauge, Kind, Request, given, water};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "water_depth",
    about: "`NAME`: the length of water on the vertical at `[x, y]`, m",
    needs: &["at"],
    takes: &[],
    vertical: true,
    build,
};

fn build(request: &Request, simulation: &Simulation) -> Built {
    let (at, fluid) = (given(request.at)?, water(simulation)?);
    Ok(Gauge::of_water(&[("", "m")], move |fluid| vec![fluid.depth_at(at.x, at.y)]).placed_over(at, fluid))
}
