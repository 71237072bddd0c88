//! The hardest blow that a body has taken, however short it was.

use super::{Built, Gauge, Kind, Request};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "peak_contact_force",
    about: "`NAME`: the greatest net force of contacts and joints so far, at any step of the solids, N; of several \
            bodies, the greatest on any one",
    needs: &["body"],
    takes: &[],
    vertical: false,
    build,
};

fn build(request: &Request, simulation: &Simulation) -> Built {
    let bodies = request.bodies.clone().unwrap_or_else(|| (0..simulation.bodies().len()).collect());
    Ok(Gauge::new(&[("", "N")], move |simulation| {
        vec![bodies.iter().map(|&body| simulation.solids().body_peak_force(body)).fold(0.0, f64::max)]
    }))
}
