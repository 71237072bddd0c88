//! The columns of `history.csv`, which every run has whatever its probes.

use gareki_geometry::{Aabb, Vec3};

use super::group::{WRENCH, parts, total};
use super::{Gauge, broken_share};
use crate::Simulation;
use crate::simulation::is_ground;
use gareki_fluid::Balance;

pub(crate) fn history(simulation: &Simulation) -> Vec<Gauge> {
    let (solids, base) = (simulation.solids(), base_point(simulation));
    let (wet, has_free) = (simulation.fluid().is_some(), solids.blocks().any(|block| block.is_free()));
    let structures: Vec<usize> = (0..solids.len()).filter(|&block| !is_ground(solids.block(block).shape())).collect();
    let loaded = wet && !structures.is_empty();

    let water = Gauge::of_water(
        &[("_volume", "m³"), ("_error", ""), ("_kinetic_energy", "J"), ("_potential_energy", "J")],
        |fluid| {
            let balance = fluid.balance();
            vec![balance.present, water_error(&balance), balance.kinetic_energy, balance.potential_energy]
        },
    );
    let fluid_force = Gauge::new(&WRENCH, move |simulation| {
        parts(total(simulation, structures.iter().copied(), Simulation::fluid_wrench, base))
    });
    // Forces between free blocks cancel in the sum, which leaves those of the supports.
    let base_force = Gauge::new(&WRENCH, move |simulation| {
        let free = (0..simulation.solids().len()).filter(|&block| simulation.solids().block(block).is_free());
        parts(total(simulation, free, Simulation::contact_wrench, base))
    });
    let broken = Gauge::new(&[("", "")], |simulation| vec![broken_share(simulation.solids().joints())]);
    let kinetic = Gauge::new(&[("", "J")], |simulation| vec![simulation.solids().kinetic_energy()]);

    let all = [
        ("water", wet, water),
        ("fluid_force", loaded, fluid_force),
        ("base_force", has_free, base_force),
        ("broken_joints", solids.joints().len() > 0, broken),
        ("solids_kinetic_energy", has_free, kinetic),
    ];
    let present = all.into_iter().filter(|(_, applies, _)| *applies);
    present.map(|(name, _, gauge)| Gauge { name: name.to_owned(), ..gauge }).collect()
}

/// The point that overturning moments are about: the middle of the underside of the box around the joined blocks as
/// they were put, or around all blocks if none is joined.
pub(crate) fn base_point(simulation: &Simulation) -> Vec3 {
    let solids = simulation.solids();
    let around = |blocks: &mut dyn Iterator<Item = usize>| {
        let bounded = blocks.map(|block| solids.block(block)).filter(|block| !is_ground(block.shape()));
        Aabb::around(bounded.flat_map(|block| block.shape().bounds().corners().map(|corner| corner + block.origin())))
    };
    let joined = solids.joints().flat_map(|joint| [Some(joint.blocks().0), joint.blocks().1]).flatten();
    let joined = around(&mut joined.filter(|&block| solids.block(block).is_free()));
    let bounds = if joined == Aabb::EMPTY { around(&mut (0..solids.len())) } else { joined };
    let bounds = if bounds == Aabb::EMPTY { simulation.bounds() } else { bounds };
    Vec3::new(bounds.center().x, bounds.center().y, bounds.min.z.max(simulation.bounds().min.z))
}

/// Initial + entered − left − present, as a share of all the water that there has been.
pub(crate) fn water_error(balance: &Balance) -> f64 {
    let all = balance.initial + balance.entered;
    if all > 0.0 { (all - balance.left - balance.present) / all } else { 0.0 }
}
