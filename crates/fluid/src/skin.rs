//! The velocity at the free surface.
//!
//! The water in a skin cover has no pressure of its own. It moves with the wet covers next to it, and hands them
//! whatever other momentum has reached it, such as that of falling spray.

use gareki_geometry::Vec3;

use crate::{
    cover::{Covers, Link},
    parallel,
    scene::{Flow, Scene},
    surface::{FreeSurface, Phase},
};

/// The viscosity of the links at the surface, in units of √(g h) h. It damps ripples one cell long, which the mesh
/// cannot carry and which the smoothed level does not restore.
const RIPPLE_VISCOSITY: f64 = 0.03;
/// The most that a cover's velocity moves towards its neighbours' in a step, which keeps slivers stable.
const MOST_MIXING: f64 = 0.5;

#[inline]
fn bond(surface: &FreeSurface, wet: usize, link: &Link) -> f64 {
    link.area * surface.fractions[wet].min(1.0)
}

/// The mean of a field over the wet neighbours of a skin cover, and the sum of its weights.
#[inline]
fn wet_mean(covers: &Covers, surface: &FreeSurface, skin: usize, field: &[Vec3]) -> (Vec3, f64) {
    let wet = covers.links(skin).filter(|&(other, _)| surface.is_wet(other));
    let (sum, weight) = wet.fold((Vec3::zeros(), f64::MIN_POSITIVE), |(sum, weight), (other, link)| {
        (sum + field[other] * bond(surface, other, link), weight + bond(surface, other, link))
    });
    (sum / weight, weight)
}

/// Passes the skin's own momentum to the wet covers, and damps ripples over `duration`.
pub(crate) fn absorb(scene: Scene, surface: &FreeSurface, flow: &mut Flow, duration: f64) {
    let covers = scene.covers;
    // Each skin cover's excess velocity and its water, per unit of bond.
    let offers = parallel::map(covers.len(), |cover| {
        if surface.phases[cover] != Phase::Skin || flow.water[cover] == 0.0 {
            return (Vec3::zeros(), 0.0);
        }
        let (mean, weight) = wet_mean(covers, surface, cover, &flow.velocity);
        (flow.velocity[cover] - mean, flow.water[cover] / weight)
    });
    let merged = parallel::map(covers.len(), |cover| {
        if surface.phases[cover] != Phase::Shallow {
            return flow.velocity[cover];
        }
        let (momentum, water) = covers.links(cover).fold((Vec3::zeros(), flow.water[cover]), |sum, (other, link)| {
            let water = offers[other].1 * bond(surface, cover, link);
            (sum.0 + offers[other].0 * water, sum.1 + water)
        });
        flow.velocity[cover] + momentum / water
    });
    // The depth of water that a cover may exchange through each unit of its links' area.
    let depths = parallel::map(covers.len(), |cover| {
        let stencil = covers.stencil(cover);
        let wanted = RIPPLE_VISCOSITY * duration * (scene.g * stencil.uncut.size).sqrt();
        if surface.is_wet(cover) { wanted.min(MOST_MIXING * stencil.volume / stencil.link_area) } else { 0.0 }
    });
    parallel::update(&mut flow.velocity, |cover, velocity| {
        if surface.is_wet(cover) {
            let shallow = |cover: usize| surface.phases[cover] == Phase::Shallow;
            let mixing = covers.links(cover).filter(|&(other, _)| shallow(cover) || shallow(other));
            let gain: Vec3 = mixing
                .map(|(other, link)| (merged[other] - merged[cover]) * (link.area * depths[cover].min(depths[other])))
                .sum();
            *velocity = merged[cover] + gain / covers.volumes[cover];
        }
    });
}

/// Gives the skin the velocity and acceleration of the wet covers next to it.
pub(crate) fn extend(covers: &Covers, surface: &FreeSurface, flow: &mut Flow) {
    let skin = parallel::gather(covers.len(), |cover| {
        let mean = |field| wet_mean(covers, surface, cover, field).0;
        (surface.phases[cover] == Phase::Skin).then(|| (cover, mean(&flow.velocity), mean(&flow.push)))
    });
    for (cover, velocity, push) in skin {
        (flow.velocity[cover], flow.push[cover]) = (velocity, push);
    }
}
