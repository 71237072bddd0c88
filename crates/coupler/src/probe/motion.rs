//! Where a body or a block is, and how it moves.

use super::group::Group;
use super::{Built, Column, Gauge, Kind, Request};
use crate::Simulation;

pub(super) const KIND: Kind = Kind {
    name: "motion",
    about: "`NAME.x .y .z .vx .vy .vz`: the centre of mass of the body (of all free bodies if none is named), or of \
            its block that starts nearest `at`. For one block also `.qw .qx .qy .qz`, its rotation since t = 0, and \
            `.wx .wy .wz`, its spin in world axes",
    needs: &[],
    takes: &["body", "at"],
    vertical: false,
    build,
};

const TRANSLATION: [Column; 6] =
    [(".x", "m"), (".y", "m"), (".z", "m"), (".vx", "m/s"), (".vy", "m/s"), (".vz", "m/s")];
const ROTATION: [Column; 7] =
    [(".qw", ""), (".qx", ""), (".qy", ""), (".qz", ""), (".wx", "rad/s"), (".wy", "rad/s"), (".wz", "rad/s")];

fn build(request: &Request, simulation: &Simulation) -> Built {
    let solids = simulation.solids();
    let mut group = Group::of(request, solids)?;
    if let Some(at) = request.at {
        let distance = |block: usize| (solids.block(block).origin() - at).norm();
        let nearest = group.0.iter().map(|&(block, _)| block).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        group.0 = nearest.map(|block| (block, 1.0)).into_iter().collect();
    }
    let single = (group.0.len() == 1).then(|| (group.0[0].0, solids.block(group.0[0].0).pose().rotation.inverse()));
    let columns = [&TRANSLATION[..], if single.is_some() { &ROTATION } else { &[] }].concat();
    Ok(Gauge::new(&columns, move |simulation| {
        let solids = simulation.solids();
        let (center, velocity) = (group.center(solids), group.mean(solids, |block| block.twist().linear));
        let mut values: Vec<f64> = (center + simulation.origin()).iter().chain(&velocity).copied().collect();
        if let Some((block, back_to_start)) = single {
            let (turn, spin) =
                (solids.block(block).pose().rotation * back_to_start, solids.block(block).twist().angular);
            values.extend([turn.w, turn.i, turn.j, turn.k, spin.x, spin.y, spin.z]);
        }
        values
    }))
}
