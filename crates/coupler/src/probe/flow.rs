//! The depth-averaged flow at a place, as design codes use it.

use super::{Built, Gauge, Kind, Request, given, water};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "flow",
    about: "`NAME.depth`, `.speed` and `.momentum_flux`: on the vertical at `[x, y]`, the depth h, the horizontal \
            speed u of the mean velocity, and hu², m³/s²",
    needs: &["at"],
    takes: &[],
    vertical: true,
    build,
};

fn build(request: &Request, simulation: &Simulation) -> Built {
    let (at, fluid) = (given(request.at)?, water(simulation)?);
    let vertical = fluid.vertical(at.x, at.y);
    let gauge = Gauge::of_water(&[(".depth", "m"), (".speed", "m/s"), (".momentum_flux", "m³/s²")], move |fluid| {
        let column = fluid.column(&vertical);
        let speed = column.velocity.xy().norm();
        vec![column.depth, speed, column.depth * speed * speed]
    });
    Ok(gauge.placed_over(at, fluid))
}
