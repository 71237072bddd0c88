//! Carries water and its momentum along the links.
//!
//! A link's flux F is water and air together. The share of water in it comes from a plane in the donor cover, normal to
//! ∇α and placed by the donor's fraction α, and is bounded so that the donor gives neither more water nor more air than
//! it has. Momentum rides on that water at the donor's velocity, plus a van Leer slope between wet covers. This
//! upwinding is the streamline stabilization, and it vanishes to second order where the flow is smooth.
//!
//! What one cover gives, another takes, so every pool keeps its volume to rounding.

use gareki_geometry::Vec3;
use nalgebra::{Matrix3, Vector4};

use crate::{
    cover::{Covers, Link},
    openings::Opening,
    parallel,
    scene::{Flow, Scene},
    surface::{FreeSurface, Phase},
};

/// The depth over which a link's share of water goes from none to all, in cells. A narrower band damps waves and a
/// wider one amplifies them.
const BAND: f64 = 0.9;
/// A cover with less air than this is full, and needs no plane. The pressure solve's tolerance leaves about as much.
const FULL: f64 = 1e-3;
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

/// What passed the mesh's boundary.
#[derive(Default)]
pub(crate) struct Passed {
    pub entered: f64,
    pub left: f64,
    /// The momentum that entered less that which left, per unit density.
    pub momentum: Vec3,
}

/// What a cover gives to a link that leaves it.
#[derive(Clone, Default)]
struct Donor {
    /// The velocity, and 1.
    carried: Vector4<f64>,
    /// Twice the velocity's derivative along each axis.
    gradient: [Vector4<f64>; 3],
    /// The share of the slope that is used.
    sloping: f64,
    /// The link's share of water is `middle − tilt·span`, kept within the bounds.
    middle: f64,
    tilt: Vec3,
    least: f64,
    most: f64,
}

impl Donor {
    #[inline(always)]
    fn give(&self, taker: &Self, span: Vec3, volume: f64, both_wet: bool) -> Content {
        let water = volume * (self.middle - self.tilt.dot(&span)).max(self.least).min(self.most);
        let ahead = taker.carried - self.carried;
        let behind = self.gradient[0] * span.x + self.gradient[1] * span.y + self.gradient[2] * span.z - ahead;
        let slope = ahead
            .zip_map(&behind, |a, b| (a * b.abs() + a.abs() * b) / (2.0 * (a.abs() + b.abs()) + f64::MIN_POSITIVE));
        (self.carried + slope * if both_wet { self.sloping } else { 0.0 }) * water
    }
}

/// ∇u of a wet cover, from its wet neighbours. Column k is the derivative along axis k.
#[inline]
pub(crate) fn velocity_gradient(
    covers: &Covers,
    surface: &FreeSurface,
    velocity: &[Vec3],
    cover: usize,
) -> Matrix3<f64> {
    let wet = covers.all_links(cover).filter(|&(other, _)| surface.is_wet(other));
    wet.map(|(other, link)| (velocity[other] - velocity[cover]) * link.outward.transpose()).sum::<Matrix3<f64>>()
        / covers.volumes[cover]
}

impl Transport<'_> {
    /// How often a second the busiest cover's content is replaced, and that cover.
    pub fn pace(&self, flow: &Flow, fluxes: &mut [f64]) -> (f64, usize) {
        let covers = self.scene.covers;
        let outflows = self.outflows(&self.surface.fractions, &flow.velocity, fluxes);
        let mut volumes = parallel::map(covers.len(), |cover| covers.volumes[cover]);
        covers.groups.pool(&mut volumes);
        parallel::greatest(covers.len(), |cover| {
            let volume = volumes[cover].max(LEAST_VOLUME * covers.stencil(cover).uncut.volume);
            let weight = match self.surface.phases[cover] {
                Phase::Deep | Phase::Shallow => 1.0,
                _ if self.surface.fractions[cover] > THIN_SPRAY => 0.5,
                _ => 0.0,
            };
            weight * outflows[cover] / volume
        })
    }

    /// Moves the water for `step` in equal substeps, and gives the fraction of each cover at the end.
    /// `growths` is how fast the solids' motion enlarges each cover, m³/s.
    pub fn run(
        &self,
        flow: &mut Flow,
        fluxes: &mut [f64],
        mut growths: Vec<f64>,
        step: f64,
        substeps: usize,
    ) -> (Vec<f64>, Passed) {
        let covers = self.scene.covers;
        let substep = step / substeps as f64;
        let mut volumes = covers.volumes.clone();
        covers.groups.pool(&mut volumes);
        covers.groups.pool(&mut growths);
        let stretch = |cover: usize, done: usize| {
            (1.0 + done as f64 * substep * growths[cover] / volumes[cover]).max(LEAST_STRETCH)
        };
        let mut fractions = self.surface.fractions.clone();
        let mut passed = Passed::default();
        for done in 0..substeps {
            let outflows = self.outflows(&fractions, &flow.velocity, fluxes);
            let mut held = flow.water.clone();
            covers.groups.pool(&mut held);
            let donors = parallel::map(covers.len(), |cover| {
                let volume = volumes[cover] * stretch(cover, done);
                let courant = outflows[cover] * substep / volume;
                self.donor(cover, &fractions, &flow.velocity, (held[cover] / volume, courant), substep)
            });
            let mut gains = covers.exchange(|cover, other, link: &Link, number| {
                let volume = fluxes[number] * substep;
                let (from, to, sign) = if volume > 0.0 { (cover, other, 1.0) } else { (other, cover, -1.0) };
                let both_wet = self.surface.is_wet(cover) & self.surface.is_wet(other);
                (volume != 0.0).then(|| donors[from].give(&donors[to], link.span * sign, volume, both_wet))
            });
            for opening in self.openings {
                let (donor, volume) = (&donors[opening.cover], opening.flux * substep);
                let gain = if volume > 0.0 {
                    donor.carried * -volume * fractions[opening.cover].min(1.0).clamp(donor.least, donor.most)
                } else {
                    opening.entering_velocity().push(1.0) * -volume * opening.fraction
                };
                gains[opening.cover] += gain;
                passed.momentum += gain.xyz();
                *if volume > 0.0 { &mut passed.left } else { &mut passed.entered } += gain.w.abs();
            }
            receive(covers, flow, gains);
            fractions = parallel::map(covers.len(), |cover| flow.water[cover] / stretch(cover, done + 1));
            covers.groups.settle(covers, &mut fractions);
            parallel::update(&mut flow.water, |cover, water| *water = fractions[cover] * stretch(cover, done + 1));
            parallel::update(&mut fractions, |cover, fraction| *fraction /= covers.volumes[cover]);
        }
        (fractions, passed)
    }

    /// Sets the fluxes between covers that are not wet, and gives the flux out of each cover's group.
    fn outflows(&self, fractions: &[f64], velocity: &[Vec3], fluxes: &mut [f64]) -> Vec<f64> {
        let (covers, phases) = (self.scene.covers, &self.surface.phases);
        let mut outflows = covers.ends.map_with(fluxes, |cover, fluxes| {
            if !phases[cover].is_wet() {
                for ((other, link), flux) in covers.all_links(cover).zip(&mut *fluxes) {
                    let shares = [cover, other].map(|end| fractions[end].min(1.0));
                    if phases[other].is_wet() {
                    } else if other == cover || shares[0] + shares[1] == 0.0 {
                        *flux = 0.0;
                    } else {
                        let [own, theirs] = [cover, other].map(|end| link.normal().dot(&velocity[end]));
                        // Spray enters the skin at its own velocity, or it would hang over a rising surface.
                        *flux = match (phases[cover], phases[other]) {
                            (Phase::Dry, Phase::Skin) if own * shares[0] > 0.0 => own,
                            (Phase::Skin, Phase::Dry) if theirs * shares[1] < 0.0 => theirs,
                            _ => (own * shares[0] + theirs * shares[1]) / (shares[0] + shares[1]),
                        };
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
            fluxes.iter().map(|flux| flux.max(0.0)).sum::<f64>()
        });
        self.openings.iter().for_each(|opening| outflows[opening.cover] += opening.flux.max(0.0));
        covers.groups.pool(&mut outflows);
        outflows
    }

    /// A cover as a donor, given its group's fraction and the share of the group's volume that leaves in the substep.
    #[inline]
    fn donor(
        &self,
        cover: usize,
        fractions: &[f64],
        velocity: &[Vec3],
        (held, courant): (f64, f64),
        substep: f64,
    ) -> Donor {
        let (covers, up) = (self.scene.covers, self.scene.space.up);
        let plain = (held / courant.max(1.0)).min(1.0);
        let mut donor = Donor { carried: velocity[cover].push(1.0), least: plain, most: plain, ..Donor::default() };
        if held <= 0.0 || courant <= 0.0 || courant >= 1.0 || self.surface.phases[cover] == Phase::Dry {
            return donor;
        }
        if self.surface.is_wet(cover) {
            let gradient = velocity_gradient(covers, self.surface, velocity, cover);
            donor.gradient = [0, 1, 2].map(|axis| gradient.column(axis).push(0.0) * 2.0);
            donor.sloping = (1.0 - courant / held.min(1.0)).max(0.0);
        }
        if held > 1.0 - FULL {
            return donor;
        }
        let fraction = fractions[cover].min(1.0);
        let downhill =
            covers.all_links(cover).map(|(other, link)| link.outward * (fraction - fractions[other].min(1.0)));
        if let Some(normal) = downhill.sum::<Vec3>().try_normalize(0.0) {
            let stencil = covers.stencil(cover);
            let (pitch, travel) =
                (normal.component_mul(&stencil.uncut.pitch).norm(), normal.dot(&velocity[cover]) * substep);
            // The plane's distance from the node. The profile gives it for a level surface, and a slab for the others.
            let level = normal.dot(&up).max(0.0).powi(2);
            let mean = stencil.profile.mean();
            let offset = normal.dot(&(stencil.centre + up * (mean - up.dot(&stencil.centre))))
                + level * (stencil.profile.level(fraction) - mean)
                + (1.0 - level) * (fraction - 0.5) * pitch;
            let band = (BAND * pitch).max(travel.abs());
            (donor.middle, donor.tilt) = (0.5 + (offset + travel / 2.0) / band, normal / (2.0 * band));
            (donor.least, donor.most) = ((1.0 - (1.0 - held) / courant).max(0.0), (held / courant).min(1.0));
        }
        donor
    }
}

/// Adds water and momentum to the covers. A group shares its velocity; its water is left for the caller to settle.
pub(crate) fn receive(covers: &Covers, flow: &mut Flow, mut gains: Vec<Content>) {
    /// What is left of a cover's water after this share of it has gone is rounding, and so is its momentum.
    const EMPTIED: f64 = 1e-9;
    parallel::update(&mut flow.water, |cover, water| *water += gains[cover].w);
    parallel::update(&mut gains, |cover, gain| *gain += flow.velocity[cover].push(1.0) * (flow.water[cover] - gain.w));
    covers.groups.pool(&mut gains);
    parallel::update(&mut flow.velocity, |cover, velocity| {
        if gains[cover].w > EMPTIED * covers.volumes[cover] {
            *velocity = gains[cover].xyz() / gains[cover].w;
        }
    });
}
