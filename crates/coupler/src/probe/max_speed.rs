//! The largest speed.

use super::{Built, Gauge, Kind, Request, water};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "max_speed",
    about: "`NAME`: the largest speed of the water, or of a free block's centre, m/s",
    needs: &["of"],
    takes: &[],
    vertical: false,
    build,
};

fn build(request: &Request, simulation: &Simulation) -> Built {
    let columns = [("", "m/s")];
    if request.of_water {
        return water(simulation).map(|_| Gauge::of_water(&columns, |fluid| vec![fluid.max_speed()]));
    }
    Ok(Gauge::new(&columns, |simulation| {
        let free = simulation.solids().blocks().filter(|block| block.is_free());
        vec![free.map(|block| block.twist().linear.norm()).fold(0.0, f64::max)]
    }))
}
