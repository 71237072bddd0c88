//! Several blocks taken as one.

use gareki_dem::{BlockView, Solids};
use gareki_geometry::{Vec3, Wrench};

use super::{Column, Gauge, Request};
use crate::Simulation;

pub(super) const WRENCH: [Column; 6] =
    [(".x", "N"), (".y", "N"), (".z", "N"), (".mx", "N m"), (".my", "N m"), (".mz", "N m")];

/// Blocks, each with its share of their mass.
pub(super) struct Group(pub Vec<(usize, f64)>);

impl Group {
    /// The blocks of the bodies that are named, or else all free ones.
    pub fn of(request: &Request, solids: &Solids) -> Result<Self, String> {
        let blocks: Vec<usize> = match &request.bodies {
            Some(bodies) => bodies.iter().flat_map(|&body| solids.body_blocks(body)).collect(),
            None => (0..solids.len()).filter(|&block| solids.block(block).is_free()).collect(),
        };
        // A fixed body need not have a material, and a plane has not even a volume.
        let measures: [fn(BlockView) -> f64; 3] =
            [|block| block.mass(), |block| block.shape().mass_properties().map_or(0.0, |mass| mass.volume), |_| 1.0];
        let weigh = |measure: fn(BlockView) -> f64| blocks.iter().map(|&block| measure(solids.block(block))).collect();
        let weights =
            measures.into_iter().map(weigh).find(|weights: &Vec<f64>| weights.iter().all(|&weight| weight > 0.0));
        let weights = weights.filter(|weights| !weights.is_empty()).ok_or("the case has no free body to follow")?;
        let total: f64 = weights.iter().sum();
        Ok(Self(blocks.iter().zip(weights).map(|(&block, weight)| (block, weight / total)).collect()))
    }

    /// The mean of something over the blocks, by mass.
    pub fn mean(&self, solids: &Solids, of: impl Fn(BlockView) -> Vec3) -> Vec3 {
        self.0.iter().map(|&(block, share)| of(solids.block(block)) * share).sum()
    }

    pub fn center(&self, solids: &Solids) -> Vec3 {
        self.mean(solids, |block| block.pose().translation.vector)
    }

    /// A gauge of the sum of `load` over the blocks, about their centre of mass.
    pub fn load_gauge(self, load: fn(&Simulation, usize) -> Wrench) -> Gauge {
        Gauge::new(&WRENCH, move |simulation| {
            let center = self.center(simulation.solids());
            parts(total(simulation, self.0.iter().map(|&(block, _)| block), load, center))
        })
    }
}

/// The sum of `load` over some blocks, about a point.
pub(super) fn total(
    simulation: &Simulation,
    blocks: impl Iterator<Item = usize>,
    load: fn(&Simulation, usize) -> Wrench,
    about: Vec3,
) -> Wrench {
    let arm = |block| simulation.solids().block(block).pose().translation.vector - about;
    blocks.map(|block| load(simulation, block).acting_at(arm(block))).sum()
}

pub(super) fn parts(wrench: Wrench) -> Vec<f64> {
    wrench.force.iter().chain(&wrench.torque).copied().collect()
}
