//! Local moves of water that keep the surface sharp. Each passes water along a link, so none changes a pool's volume.

use nalgebra::Vector4;

use crate::{
    cover::{Covers, Link},
    parallel,
    scene::{Flow, Scene},
    surface::{FreeSurface, Phase},
    transport::receive,
};

/// The speed at which water runs from a higher level to a lower, in units of √(g h) for a difference of one cell.
/// It removes ripples too short for the pressure to see, and drains water that transport has smeared upwards.
const LEVELLING: f64 = 0.15;
/// The greatest difference of level that counts, in cells, so that a steep front slumps no faster than a gentle one.
const STEEPEST: f64 = 0.5;
/// Levelling slows once a giver has less water, or a taker less room, than this.
const MOBILE: f64 = 0.25;
/// Spray under this fraction gathers in one neighbour, where transport would spread it without end.
const MIST: f64 = 1e-3;
/// An excess under this fraction is left to the pressure, whose tolerance is of that size.
const SLIGHT_EXCESS: f64 = 1e-3;
/// Rounds in which excess water is passed on. It must reach a cell or two; the pressure relieves the rest.
const SPILLS: usize = 3;
/// A full neighbour's claim on excess water, beside an empty one's 1, so that an excess deep in the water spreads.
const FULL_CLAIM: f64 = 0.05;

/// Lets water near the surface run downhill for `step`, and gathers mist.
pub(crate) fn level(scene: Scene, surface: &FreeSurface, flow: &mut Flow, fractions: &[f64], step: f64) {
    let covers = scene.covers;
    // Each cover's level, and the depth of water that it may pass through each unit of its links' area.
    let reaches = parallel::map(covers.len(), |cover| {
        let stencil = covers.stencil(cover);
        let depth = LEVELLING * step * (scene.g * stencil.uncut.size).sqrt();
        (covers.level(cover, fractions[cover]), depth.min(MOBILE / STEEPEST * stencil.volume / stencil.link_area))
    });
    let refuges = parallel::map(covers.len(), |cover| refuge(covers, surface, flow, fractions, cover));
    let gains = parallel::map(covers.len(), |cover| {
        if surface.phases[cover] == Phase::Deep {
            return Vector4::zeros();
        }
        let given = |from: usize, to: usize, link: &Link| {
            let mobility = (fractions[from].min(1.0 - fractions[to]) / MOBILE).clamp(0.0, 1.0);
            if mobility == 0.0 || reaches[from].0 <= reaches[to].0 || refuges[from].is_some() {
                return Vector4::zeros();
            }
            let slope = (2.0 * (reaches[from].0 - reaches[to].0) / (scene.size(from) + scene.size(to))).min(STEEPEST);
            flow.velocity[from].push(1.0) * (reaches[from].1.min(reaches[to].1) * link.area * mobility * slope)
        };
        let near = covers.links(cover).filter(|&(other, _)| surface.phases[other] != Phase::Deep);
        near.map(|(other, link)| given(other, cover, link) - given(cover, other, link)).sum()
    });
    let mut gains = gains;
    for (cover, refuge) in refuges.iter().enumerate().filter_map(|(cover, refuge)| Some((cover, (*refuge)?))) {
        let content = flow.velocity[cover].push(1.0) * flow.water[cover];
        gains[cover] -= content;
        gains[refuge as usize] += content;
    }
    receive(covers, flow, gains);
}

/// The fuller neighbour that takes a cover's mist, if it holds no more than that.
fn refuge(covers: &Covers, surface: &FreeSurface, flow: &Flow, fractions: &[f64], cover: usize) -> Option<u32> {
    if surface.phases[cover] != Phase::Dry || flow.water[cover] == 0.0 || fractions[cover] >= MIST {
        return None;
    }
    let fullest = covers.neighbours(cover).max_by(|&a, &b| flow.water[a].total_cmp(&flow.water[b]))?;
    (flow.water[fullest] > flow.water[cover]).then_some(fullest as u32)
}

/// Levels the groups, and passes what overfills a cover to its neighbours, most to those with room.
pub(crate) fn spill(covers: &Covers, flow: &mut Flow) {
    covers.groups.settle(covers, &mut flow.water);
    let excess = |flow: &Flow, cover: usize| flow.water[cover] - covers.volumes[cover];
    let overfull = |flow: &Flow, cover: usize| excess(flow, cover) > SLIGHT_EXCESS * covers.volumes[cover];
    for _ in 0..SPILLS {
        let known = &*flow;
        let moves = parallel::by_chunk(covers.len(), |range| {
            let mut moves = Vec::new();
            for cover in range.filter(|&cover| overfull(known, cover)) {
                let claims = covers.links(cover).filter(|&(other, _)| !covers.groups.together(cover, other));
                let claims = claims.map(|(other, link)| {
                    (other, link.area * (FULL_CLAIM + (-excess(known, other) / covers.volumes[other]).max(0.0)))
                });
                let share = excess(known, cover) / claims.clone().map(|(_, claim)| claim).sum::<f64>();
                moves.extend(
                    claims.map(|(other, claim)| (cover, other, claim * share)).filter(|step| step.2.is_finite()),
                );
            }
            moves
        });
        if moves.iter().all(Vec::is_empty) {
            break;
        }
        for (from, to, water) in moves.into_iter().flatten() {
            flow.pour(from, to, water);
        }
        covers.groups.settle(covers, &mut flow.water);
    }
    covers.groups.average(&mut flow.velocity, |cover| flow.water[cover]);
}
