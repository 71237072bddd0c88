//! Local moves of water that keep the surface sharp. Each passes water along a link, so none changes a pool's volume.

use serde::{Deserialize, Serialize};

use crate::{
    cover::Covers,
    parallel,
    scene::{Flow, Scene},
    surface::{FreeSurface, Phase},
    transport::{larger, receive, smaller},
};

/// The speed at which water runs from a higher level to a lower, in units of √(g h) for a difference of one cell.
/// It removes ripples too short for the pressure to see, and drains water that transport has smeared upwards.
const LEVELLING: f64 = 0.3;
/// The greatest difference of level that counts, in cells, so that a steep front slumps no faster than a gentle one.
const STEEPEST: f64 = 0.5;
/// Up to this much of the smooth surface's own slope is a wave that the mesh resolves, and is not levelled.
const WAVE_SLOPE: f64 = 0.2;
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

/// How the water stands in a cover.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Stand {
    level: f64,
    /// The level of the free surface there, if it is near.
    smooth_level: Option<f64>,
    size: f64,
    /// The depth of water that it may pass through each unit of its links' area.
    depth: f64,
    /// From 0 to 1, how freely it gives and takes.
    giving: f64,
    taking: f64,
}

impl Stand {
    /// The depth of water that runs to a lower stand through a unit of area.
    #[inline(always)]
    fn run_off(&self, lower: &Self) -> Option<f64> {
        let mobility = smaller(self.giving, lower.taking);
        if mobility == 0.0 {
            return None;
        }
        let scale = 2.0 / (self.size + lower.size);
        let wave = self.smooth_level.zip(lower.smooth_level).map_or(0.0, |(own, theirs)| (own - theirs) * scale);
        let slope = (self.level - lower.level) * scale - larger(smaller(wave, WAVE_SLOPE), 0.0);
        Some(smaller(self.depth, lower.depth) * mobility * larger(smaller(slope, STEEPEST), 0.0))
    }
}

/// Lets water near the surface run downhill for `step`, and gathers mist.
pub(crate) fn level(scene: Scene, surface: &FreeSurface, flow: &mut Flow, fractions: &[f64], step: f64) {
    let covers = scene.covers;
    let refuges = parallel::map(covers.len(), |cover| refuge(covers, surface, flow, fractions, cover));
    let stands = covers.map(|cover| {
        let (stencil, phase) = (covers.stencil(cover), surface.phases[cover]);
        let depth = LEVELLING * step * (scene.g * stencil.uncut.size).sqrt();
        let mobility = |share: f64| (share / MOBILE).clamp(0.0, 1.0) * f64::from(phase != Phase::Deep);
        Stand {
            level: covers.level(cover, fractions[cover]),
            smooth_level: (phase != Phase::Dry).then_some(surface.levels[cover]),
            size: stencil.uncut.size,
            depth: depth.min(MOBILE / STEEPEST * stencil.volume / stencil.link_area),
            giving: mobility(smaller(fractions[cover], flow.water[cover] / stencil.volume))
                * f64::from(refuges[cover].is_none()),
            taking: mobility(1.0 - fractions[cover]),
        }
    });
    let mut gains = covers.exchange(
        |cover| surface.phases[cover] != Phase::Deep,
        #[inline(always)]
        |cover, other, link, _| {
            let (from, to, sign) =
                if stands[cover].level > stands[other].level { (cover, other, 1.0) } else { (other, cover, -1.0) };
            stands[from].run_off(&stands[to]).map(|depth| flow.velocity[from].push(1.0) * (sign * depth * link.area))
        },
    );
    let mut fled = Vec::new();
    for (cover, refuge) in refuges.iter().enumerate().filter_map(|(cover, refuge)| Some((cover, (*refuge)?))) {
        let content = flow.velocity[cover].push(1.0) * flow.water[cover];
        gains[cover] -= content;
        fled.push((refuge as usize, content));
    }
    covers.halo.deliver(fled).into_iter().for_each(|(refuge, content)| gains[refuge] += content);
    receive(covers, surface, flow, gains);
    covers.halo.share(&mut flow.water);
}

/// The fuller neighbour that takes a cover's mist, if it holds no more than that.
fn refuge(covers: &Covers, surface: &FreeSurface, flow: &Flow, fractions: &[f64], cover: usize) -> Option<u32> {
    if surface.phases[cover] != Phase::Dry
        || flow.water[cover] == 0.0
        || fractions[cover] >= MIST
        || !covers.halo.owns(cover)
    {
        return None;
    }
    let fullest = covers.neighbours(cover).max_by(|&a, &b| flow.water[a].total_cmp(&flow.water[b]))?;
    (flow.water[fullest] > flow.water[cover]).then_some(fullest as u32)
}

/// Gives each group one velocity and one level.
fn settle(covers: &Covers, flow: &mut Flow) {
    covers.groups.average(&mut flow.velocity, |cover| flow.water[cover].max(0.0));
    covers.groups.settle(covers, &mut flow.water);
    flow.share_content(covers);
}

/// Levels the groups, and passes what overfills a cover to its neighbours, most to those with room.
pub(crate) fn spill(covers: &Covers, flow: &mut Flow) {
    settle(covers, flow);
    let excess = |flow: &Flow, cover: usize| flow.water[cover] - covers.volumes[cover];
    let overfull = |flow: &Flow, cover: usize| excess(flow, cover) > SLIGHT_EXCESS * covers.volumes[cover];
    for _ in 0..SPILLS {
        let known = &*flow;
        let moves = parallel::by_chunk(covers.len(), |range| {
            let mut moves = Vec::new();
            for cover in range.filter(|&cover| overfull(known, cover) && covers.halo.owns(cover)) {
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
        if !covers.halo.ranks.any(moves.iter().any(|moves| !moves.is_empty())) {
            break;
        }
        flow.pour(covers, moves.into_iter().flatten());
        settle(covers, flow);
    }
}
