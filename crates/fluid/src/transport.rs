//! Carries water and its momentum along the links.
//!
//! A link's flux F is water and air together. The share of water in it comes from a plane in the donor cover, normal to
//! ∇α and placed by the donor's fraction α, and is bounded so that the donor gives neither more water nor more air than
//! it has. What one cover gives, another takes, so every pool keeps its volume to rounding.
//!
//! Momentum rides on that water. From a wet cover i to a wet cover j at the distance d, over a substep δt, its velocity is
//!
//! ```text
//! uᵢ + (uⱼ − uᵢ)/6 + ∇uᵢ·(d/3 − uᵢ δt/2)
//! ```
//!
//! That is Galerkin's mean of the two, plus a streamline stabilization that vanishes wherever u is linear, and the
//! change over half the substep. In deep water, the half step by which the velocity lags is made up too.

use gareki_geometry::Vec3;
use nalgebra::{Matrix3, Vector4};
use serde::{Deserialize, Serialize};

use crate::{
    cover::{Covers, Link},
    fit::Fit,
    openings::Opening,
    parallel,
    scene::{Flow, Scene},
    spray,
    surface::{FreeSurface, Phase},
};

/// The share of the donor that fills while the face of a link that leads straight out of the water goes from dry to
/// wet. It is about the thickness of such a face. A link along the surface carries the donor's own fraction.
const CROSSING_BAND: f64 = 0.4;
/// A cover whose layer is thinner than this, in cells, lies mostly beyond it, and has only its α to go by.
const LEAST_LAYER: f64 = 0.3;
/// A cover with less air than this is full, and needs no plane. The pressure solve's tolerance leaves about as much.
const FULL: f64 = 1e-3;
/// Between these fractions a donor's velocity gradient fades in. A cover that may empty must give all its momentum.
const FADE: [f64; 2] = [0.1, 0.5];
/// They fade out again where |∇u| δt is above this. The flow is not resolved there, and the expansion would feed itself.
const MOST_STRAIN: f64 = 0.6;
/// The weight of a link to the skin in the fit of a shallow cover's gradient, in which it asks for no change.
const SKIN_WEIGHT: f64 = 0.3;
/// A cover smaller than this share of its uncut volume counts as that large in the pace. If more flows through it than
/// it holds, it passes on what it has.
const LEAST_VOLUME: f64 = 0.3;
/// Spray thinner than this does not set the pace, and may lag behind its velocity.
const THIN_SPRAY: f64 = 0.05;
/// A solid that sweeps a group away within the step leaves it this share of its volume until the covers are cut again.
const LEAST_STRETCH: f64 = 0.1;

/// Momentum per unit density, and volume.
type Content = Vector4<f64>;

/// The flow over one step.
pub(crate) struct Transport<'a> {
    pub scene: Scene<'a>,
    pub surface: &'a FreeSurface,
    pub openings: &'a [Opening],
}

/// How often a second the content of the busiest covers is replaced.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Pace {
    /// Among the wet covers, with spray at half weight. It sets the step.
    pub wet: f64,
    /// Among all. It sets the substeps.
    pub all: f64,
    /// Where that is.
    pub busiest: Vec3,
}

/// What passed this rank's part of the mesh's boundary.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Passed {
    pub entered: f64,
    pub left: f64,
    /// The momentum that entered less that which left, per unit density.
    pub momentum: Vec3,
}

/// What a cover gives to a link that leaves it.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Donor {
    /// The velocity, and 1.
    velocity: Vector4<f64>,
    /// The same half a substep later, and the derivative along each axis, both as far as they have faded in.
    later: Vector4<f64>,
    gradient: [Vector4<f64>; 3],
    fade: f64,
    /// Its fraction half a substep later, and the surface's normal over the length of a cell.
    fraction: f64,
    tilt: Vec3,
    /// Bounds on a link's share of water.
    least: f64,
    most: f64,
}

impl Donor {
    #[inline(always)]
    fn give(&self, taker: &Self, span: Vec3, volume: f64, both_wet: bool) -> Content {
        // How far the link leads out of the water, from −1 to 1 for a link that crosses one layer of cells.
        let outwards = self.tilt.dot(&span);
        let band = 1.0 - (1.0 - CROSSING_BAND) * smaller(outwards.abs(), 1.0);
        let share = 0.5 + (self.fraction - 0.5 - outwards / 2.0) / band;
        let water = volume * larger(smaller(share, self.most), self.least);
        let rise = self.gradient[0] * span.x + self.gradient[1] * span.y + self.gradient[2] * span.z;
        let (own, between) = if both_wet { (1.0 / 3.0, self.fade / 6.0) } else { (0.5, 0.0) };
        (self.later + rise * own + (taker.velocity - self.velocity) * between) * water
    }
}

/// `f64::max` without its care for NaN, which costs a branch or several instructions in the innermost loops.
#[inline(always)]
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(crate) fn smaller(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// The derivative of a wet cover's velocity along each axis: Galerkin's if it is deep, and else a fit.
#[inline(always)]
pub(crate) fn velocity_gradient(
    covers: &Covers,
    surface: &FreeSurface,
    velocity: &[Vec3],
    cover: usize,
) -> [Vector4<f64>; 3] {
    let mut sums = [Vector4::zeros(); 3];
    let add = |sums: [Vector4<f64>; 3], other: usize, weights: Vec3| {
        let rise = (velocity[other] - velocity[cover]).push(0.0);
        [sums[0] + rise * weights.x, sums[1] + rise * weights.y, sums[2] + rise * weights.z]
    };
    if surface.phases[cover] == Phase::Deep {
        for (other, link) in covers.all_links(cover) {
            sums = add(sums, other, link.outward);
        }
        let scale = covers.volumes[cover].recip();
        return [sums[0] * scale, sums[1] * scale, sums[2] * scale];
    }
    let mut fit = Fit::default();
    for (other, link) in covers.all_links(cover) {
        let wet = surface.is_wet(other);
        sums = add(sums, other, link.span * if wet { link.fit_weight } else { 0.0 });
        fit.add(link, if wet { 1.0 } else { SKIN_WEIGHT });
    }
    let inverse: Matrix3<f64> = fit.inverse();
    let along =
        |axis: usize| sums[0] * inverse[(axis, 0)] + sums[1] * inverse[(axis, 1)] + sums[2] * inverse[(axis, 2)];
    [along(0), along(1), along(2)]
}

impl Transport<'_> {
    /// Sets the fluxes between the covers that are not wet, and finds the pace and the flux out of each cover's group.
    pub fn pace(&self, flow: &Flow, fluxes: &mut [f64]) -> (Pace, Vec<f64>) {
        let (covers, surface) = (self.scene.covers, self.surface);
        let outflows = self.outflows(&surface.fractions, &flow.velocity, fluxes);
        let mut volumes = covers.volumes.clone();
        covers.groups.pool(&mut volumes);
        let pace = |spray_weight: f64| {
            self.scene.greatest(|cover| {
                let volume = larger(volumes[cover], LEAST_VOLUME * covers.stencil(cover).uncut.volume);
                let spray = spray_weight * f64::from(surface.fractions[cover] > THIN_SPRAY);
                outflows[cover] / volume * if surface.is_wet(cover) { 1.0 } else { spray }
            })
        };
        let ((wet, _), (all, busiest)) = (pace(0.5), pace(1.0));
        (Pace { wet, all, busiest }, outflows)
    }

    /// Moves the water for `step` in equal substeps, and gives the fraction of each cover at the end.
    /// `growths` is how fast the solids' motion enlarges each cover, m³/s.
    pub fn run(
        &self,
        flow: &mut Flow,
        fluxes: &mut [f64],
        mut outflows: Vec<f64>,
        mut growths: Vec<f64>,
        step: f64,
        substeps: usize,
    ) -> (Vec<f64>, Passed) {
        let (covers, phases) = (self.scene.covers, &self.surface.phases);
        let substep = step / substeps as f64;
        let mut volumes = covers.volumes.clone();
        covers.groups.pool(&mut volumes);
        covers.groups.pool(&mut growths);
        let stretch = |cover: usize, done: usize| {
            larger(1.0 + done as f64 * substep * growths[cover] / volumes[cover], LEAST_STRETCH)
        };
        let mut fractions = self.surface.fractions.clone();
        let mut passed = Passed::default();
        for done in 0..substeps {
            if done > 0 {
                outflows = self.outflows(&fractions, &flow.velocity, fluxes);
            }
            let mut held = flow.water.clone();
            covers.groups.pool(&mut held);
            let donors = covers.map(
                #[inline(always)]
                |cover| {
                    let scale = (volumes[cover] * stretch(cover, done)).recip();
                    self.donor(
                        cover,
                        &fractions,
                        &flow.velocity,
                        (held[cover] * scale, outflows[cover] * substep * scale),
                        substep,
                    )
                },
            );
            let mut gains = covers.exchange(
                |_| true,
                #[inline(always)]
                |cover, other, link: &Link, number| {
                    let volume = fluxes[number] * substep;
                    let (from, to, sign) = if volume > 0.0 { (cover, other, 1.0) } else { (other, cover, -1.0) };
                    let both_wet = phases[cover].is_wet() & phases[other].is_wet();
                    if volume == 0.0 {
                        None
                    } else {
                        Some(donors[from].give(&donors[to], link.span * sign, volume, both_wet))
                    }
                },
            );
            self.centre_in_time(flow, fluxes, &fractions, &donors, substep * step / 2.0, &mut gains);
            for opening in self.openings {
                let (donor, volume) = (&donors[opening.cover], opening.flux * substep);
                let gain = if volume > 0.0 {
                    donor.velocity * -volume * fractions[opening.cover].min(donor.most).max(donor.least)
                } else {
                    opening.entering_velocity().push(1.0) * -volume * opening.fraction
                };
                gains[opening.cover] += gain;
                passed.momentum += gain.xyz();
                *if volume > 0.0 { &mut passed.left } else { &mut passed.entered } += gain.w.abs();
            }
            receive(covers, self.surface, flow, gains);
            fractions = parallel::map(covers.len(), |cover| flow.water[cover] / stretch(cover, done + 1));
            covers.groups.settle(covers, &mut fractions);
            parallel::update(&mut flow.water, |cover, water| *water = fractions[cover] * stretch(cover, done + 1));
            parallel::update(&mut fractions, |cover, fraction| *fraction /= covers.volumes[cover]);
            flow.share_content(covers);
            covers.halo.share(&mut fractions);
        }
        (fractions, passed)
    }

    /// Centres advection in time for the deep covers: adds −(u·∇)push − (∂u/∂t·∇)u, times the volume and `scale`, s².
    fn centre_in_time(
        &self,
        flow: &Flow,
        fluxes: &[f64],
        fractions: &[f64],
        donors: &[Donor],
        scale: f64,
        gains: &mut [Content],
    ) {
        let covers = self.scene.covers;
        parallel::update(
            gains,
            #[inline(always)]
            |cover, gain| {
                if self.surface.phases[cover] == Phase::Deep && covers.halo.owns(cover) {
                    let mut carried = Vec3::zeros();
                    for (other, flux) in covers.neighbours(cover).zip(&fluxes[covers.ends.span(cover)]) {
                        carried += (flow.push[other] - flow.push[cover]) * larger(-flux, 0.0);
                    }
                    let along =
                        |by: Vec3| (0..3).map(|axis| donors[cover].gradient[axis].xyz() * by[axis]).sum::<Vec3>();
                    carried -= along(flow.push[cover] - along(flow.velocity[cover])) * covers.volumes[cover];
                    *gain += carried.push(0.0) * (scale * donors[cover].fade * smaller(fractions[cover], 1.0).powi(2));
                }
            },
        );
    }

    /// Sets the fluxes between covers that are not wet, and gives the flux out of each cover's group.
    fn outflows(&self, fractions: &[f64], velocity: &[Vec3], fluxes: &mut [f64]) -> Vec<f64> {
        let (covers, phases) = (self.scene.covers, &self.surface.phases);
        let mut outflows = covers.ends.map_with(
            fluxes,
            #[inline(always)]
            |cover, fluxes| {
                if !covers.halo.owns(cover) {
                    return 0.0;
                } else if !phases[cover].is_wet() {
                    let own_share = smaller(fractions[cover], 1.0);
                    for ((other, link), flux) in covers.all_links(cover).zip(&mut *fluxes) {
                        let their_share = smaller(fractions[other], 1.0);
                        if phases[other].is_wet() {
                        } else if other == cover || own_share + their_share == 0.0 {
                            *flux = 0.0;
                        } else {
                            let own = (phases[cover], own_share, &velocity[cover]);
                            *flux = spray::flux(link, own, (phases[other], their_share, &velocity[other]));
                        }
                    }
                }
                if covers.groups.together(cover, cover) {
                    let inner = covers
                        .neighbours(cover)
                        .zip(&mut *fluxes)
                        .filter(|&(other, _)| covers.groups.together(cover, other));
                    inner.for_each(|(_, flux)| *flux = 0.0);
                }
                // Unlike `larger`, this lets a flux that is not a number through, to be noticed.
                fluxes.iter().fold(0.0, |sum, flux| sum + (flux + flux.abs())) / 2.0
            },
        );
        self.openings.iter().for_each(|opening| outflows[opening.cover] += opening.flux.max(0.0));
        covers.groups.pool(&mut outflows);
        outflows
    }

    /// A cover as a donor, given its group's fraction and the share of the group's volume that leaves in the substep.
    #[inline(always)]
    fn donor(
        &self,
        cover: usize,
        fractions: &[f64],
        velocity: &[Vec3],
        (held, courant): (f64, f64),
        substep: f64,
    ) -> Donor {
        let (covers, up, own) = (self.scene.covers, self.scene.space.up, velocity[cover]);
        let plain = smaller(larger(held, 0.0) / larger(courant, 1.0), 1.0);
        let mut donor =
            Donor { velocity: own.push(1.0), later: own.push(1.0), least: plain, most: plain, ..Donor::default() };
        if held <= 0.0 || courant <= 0.0 || courant >= 1.0 || self.surface.phases[cover] == Phase::Dry {
            return donor;
        }
        if self.surface.is_wet(cover) {
            let [x, y, z] = velocity_gradient(covers, self.surface, velocity, cover);
            let strain = (x.norm_squared() + y.norm_squared() + z.norm_squared()) * (substep / MOST_STRAIN).powi(2);
            donor.fade = ((held - FADE[0]) / (FADE[1] - FADE[0])).clamp(0.0, 1.0) / larger(strain, 1.0);
            donor.gradient = [x * donor.fade, y * donor.fade, z * donor.fade];
            donor.later -= (x * own.x + y * own.y + z * own.z) * (donor.fade * substep / 2.0);
        }
        if held > 1.0 - FULL {
            return donor;
        }
        let fraction = smaller(fractions[cover], 1.0);
        let mut downhill = Vec3::zeros();
        for (other, link) in covers.all_links(cover) {
            downhill += link.outward * (fraction - smaller(fractions[other], 1.0));
        }
        if let Some(normal) = downhill.try_normalize(0.0) {
            let stencil = covers.stencil(cover);
            let pitch = normal.component_mul(&stencil.uncut.pitch).norm();
            // Under a level surface, covers of different shapes agree on the level but not on α. The share of the layer
            // that is under the level stands for α there. On a bed that layer is thinner than a cell.
            let [bottom, top] = stencil.layer;
            let level = larger(normal.dot(&up), 0.0).powi(2) * f64::from(top - bottom > LEAST_LAYER * pitch);
            let layered = (stencil.profile.level(fraction) - bottom) / larger(top - bottom, LEAST_LAYER * pitch);
            let travel = normal.dot(&own) * substep / (pitch + level * (top - bottom - pitch));
            (donor.fraction, donor.tilt) = (fraction + level * (layered - fraction) + travel / 2.0, normal / pitch);
            (donor.least, donor.most) = (larger(1.0 - (1.0 - held) / courant, 0.0), smaller(held / courant, 1.0));
        }
        donor
    }
}

/// Adds water and momentum to this rank's covers. A group shares its velocity; its water is left for the caller to settle.
pub(crate) fn receive(covers: &Covers, surface: &FreeSurface, flow: &mut Flow, mut gains: Vec<Content>) {
    /// What is left of a cover's water after this share of it has gone is rounding, and so is its momentum.
    const EMPTIED: f64 = 1e-9;
    /// A wet cover gives water at velocities that differ from its own, and what stays must make up the difference.
    /// If less than this share stays, it makes up only as much as this share would.
    const LEAST_KEPT: f64 = 0.3;
    let mut floors = parallel::map(covers.len(), |cover| {
        EMPTIED * covers.volumes[cover] + LEAST_KEPT * flow.water[cover] * f64::from(surface.is_wet(cover))
    });
    parallel::update(&mut flow.water, |cover, water| *water += gains[cover].w);
    // From here a gain is the momentum beyond that at the cover's own velocity, and all the water.
    parallel::update(&mut gains, |cover, gain| {
        *gain = (gain.xyz() - flow.velocity[cover] * gain.w).push(flow.water[cover])
    });
    covers.groups.pool(&mut gains);
    covers.groups.pool(&mut floors);
    parallel::update(&mut flow.velocity, |cover, velocity| {
        *velocity += gains[cover].xyz() / larger(gains[cover].w, floors[cover])
    });
}
