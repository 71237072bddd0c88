//! Where the free surface is: which covers are wet, and where their links leave the water.
//!
//! A cover's water fraction α is averaged with its neighbours', s = Σ ωⱼ αⱼ. Its level η is the height of the plane
//! that would give the same average, Σ ωⱼ Tⱼ(η) = s, where T is a cover's filling profile. A flat surface is thus
//! found exactly, on any mesh and beside any solid. The cover is wet if η is above its gauge height, and the surface
//! crosses a link where η minus the gauge height, taken as linear, vanishes.

use serde::{Deserialize, Serialize};

use crate::{
    cover::{Covers, solve_level},
    parallel,
    scene::{Flow, Scene},
    transport::smaller,
};

/// A cover's own weight in the average. Without the neighbours, still water on an irregular mesh starts to move; with
/// more of them, waves much lower than a cell grow.
const OWN_WEIGHT: f64 = 0.55;
/// The gauge height is the node's, unless less than this share of the cover lies under it or over it, as on a bed.
const LEAST_SHARE: f64 = 0.3;
/// A cover with less water than this is not wet, whatever its neighbours hold: it has no mass to carry a pressure.
const LEAST_FRACTION: f64 = 0.05;
/// Nor is a pocket under this share of a cell, in which the least movement of a solid would make any pressure at all.
const SPECK: f64 = 1e-4;
/// A sliver is wet if its group is this full. Any void in a group rises to its top, where it could pass for a surface.
const FULL_GROUP: f64 = 0.7;
/// The surface is taken to be at least this share of a link from the wet node, which bounds the link's conductance.
const LEAST_REACH: f64 = 0.02;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Phase {
    /// Away from the wet covers. It is empty, or holds spray or a film.
    #[default]
    Dry,
    /// Not wet, but next to a wet cover, with which it moves.
    Skin,
    /// Wet, and next to the skin.
    Shallow,
    /// Wet, as are all its neighbours.
    Deep,
}

impl Phase {
    #[inline(always)]
    pub fn is_wet(self) -> bool {
        matches!(self, Self::Shallow | Self::Deep)
    }
}

/// Where a link from a wet cover meets the free surface.
pub(crate) struct Crossing {
    /// θ, the share of the link that is in the water.
    pub reach: f64,
    pub height: f64,
}

#[derive(Default)]
pub(crate) struct FreeSurface {
    /// α
    pub fractions: Vec<f64>,
    pub phases: Vec<Phase>,
    /// η, for skin and shallow covers; the level of its own water for the others.
    pub levels: Vec<f64>,
    pub gauges: Vec<f64>,
}

impl FreeSurface {
    pub fn locate(scene: Scene, flow: &Flow) -> Self {
        let covers = scene.covers;
        let fractions = covers.map(|cover| flow.water[cover] / covers.volumes[cover]);
        let gauges = covers.map(|cover| {
            covers.heights[cover].clamp(covers.level(cover, LEAST_SHARE), covers.level(cover, 1.0 - LEAST_SHARE))
        });
        let average = |cover: usize| smoothed(covers, cover, |other| (smaller(fractions[other], 1.0), 0.0)).0;
        let wet = covers.map(
            #[inline(always)]
            |cover| {
                // The average under a plane at the gauge height is never nearer to 1 than this.
                const SURELY_WET: f64 = 1.0 - OWN_WEIGHT * LEAST_SHARE;
                let (held, volume) = covers.groups.members_with(cover).fold((0.0, 0.0), |(held, volume), member| {
                    (held + flow.water[member], volume + covers.volumes[member])
                });
                if volume < SPECK * covers.stencil(cover).uncut.volume {
                    return false;
                } else if held > FULL_GROUP * volume && covers.volumes[cover] < volume / 2.0 {
                    return true;
                }
                fractions[cover] > LEAST_FRACTION && {
                    let average = average(cover);
                    average > SURELY_WET || average > under(covers, cover, gauges[cover]).0
                }
            },
        );
        let mut phases = parallel::map(covers.len(), |cover| {
            match (wet[cover], covers.neighbours(cover).fold(false, |mixed, other| mixed | (wet[other] != wet[cover])))
            {
                (false, false) => Phase::Dry,
                (false, true) => Phase::Skin,
                (true, true) => Phase::Shallow,
                (true, false) => Phase::Deep,
            }
        });
        // Seepage looks for wetted faces farther away than anything else.
        covers.halo.share_widely(&mut phases);
        let levels = covers.map(
            #[inline(always)]
            |cover| {
                let own = covers.level(cover, fractions[cover]);
                if matches!(phases[cover], Phase::Dry | Phase::Deep) {
                    return own;
                }
                let reach = 2.0 * scene.space.up.abs().dot(&covers.stencil(cover).uncut.pitch);
                let partial = 0.0 < fractions[cover] && fractions[cover] < 1.0;
                let guess = if partial || scene.g == 0.0 { own } else { flow.head[cover] / scene.g };
                let (low, high) = (covers.heights[cover] - reach, covers.heights[cover] + reach);
                solve_level(average(cover), guess, low, high, |level| under(covers, cover, level))
            },
        );
        Self { fractions, phases, levels, gauges }
    }

    #[inline(always)]
    pub fn is_wet(&self, cover: usize) -> bool {
        self.phases[cover].is_wet()
    }

    #[inline(always)]
    pub fn gauge(&self, cover: usize) -> f64 {
        self.gauges[cover]
    }

    #[inline(always)]
    pub fn crossing(&self, wet: usize, skin: usize) -> Crossing {
        let depth = (self.levels[wet] - self.gauges[wet]).max(f64::MIN_POSITIVE);
        let reach = depth / (depth + (self.gauges[skin] - self.levels[skin]).max(0.0));
        let height = self.levels[wet] + reach * (self.levels[skin] - self.levels[wet]);
        Crossing { reach: reach.max(LEAST_REACH), height }
    }
}

/// The average of a pair of values over a cover and its neighbours, weighted by the faces between them.
#[inline(always)]
fn smoothed(covers: &Covers, cover: usize, value: impl Fn(usize) -> (f64, f64)) -> (f64, f64) {
    let scale = (1.0 - OWN_WEIGHT) / covers.stencil(cover).link_area.max(f64::MIN_POSITIVE);
    let mut around = (0.0, 0.0);
    for (other, link) in covers.all_links(cover) {
        let (value, area) = (value(other), if other == cover { 0.0 } else { link.area });
        around = (around.0 + area * value.0, around.1 + area * value.1);
    }
    let own = value(cover);
    (OWN_WEIGHT * own.0 + scale * around.0, OWN_WEIGHT * own.1 + scale * around.1)
}

/// The average fraction under a level plane, and its derivative.
#[inline(always)]
fn under(covers: &Covers, cover: usize, level: f64) -> (f64, f64) {
    smoothed(covers, cover, |other| covers.stencil(other).profile.fraction_and_slope(level - covers.heights[other]))
}
