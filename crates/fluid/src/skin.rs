//! The velocity at the free surface.
//!
//! The water in a skin cover has no pressure of its own. It moves with the wet covers next to it, and hands them
//! whatever other momentum has reached it, such as that of falling spray.

use gareki_geometry::Vec3;

use crate::{
    cover::Covers,
    parallel,
    scene::{Flow, Scene},
    surface::{FreeSurface, Phase},
    transport::smaller,
};

/// The viscosity of the links at the surface, in units of √(g h) h. It damps ripples one cell long, which the mesh
/// cannot carry and which the smoothed level does not restore.
const RIPPLE_VISCOSITY: f64 = 0.02;
/// The most that a cover's velocity moves towards its neighbours' in a step, which keeps slivers stable.
const MOST_MIXING: f64 = 0.5;

/// How strongly each cover holds the skin, per unit area of a link: its fraction if it is wet.
fn holds(surface: &FreeSurface) -> Vec<f64> {
    parallel::map(surface.phases.len(), |cover| {
        if surface.is_wet(cover) { surface.fractions[cover].clamp(f64::EPSILON, 1.0) } else { 0.0 }
    })
}

/// The mean of a field over the wet neighbours of a skin cover, and the sum of its weights.
#[inline(always)]
fn wet_mean(covers: &Covers, holds: &[f64], skin: usize, field: &[Vec3]) -> (Vec3, f64) {
    let (mut sum, mut total) = (Vec3::zeros(), f64::MIN_POSITIVE);
    for (other, link) in covers.all_links(skin) {
        sum += field[other] * (holds[other] * link.area);
        total += holds[other] * link.area;
    }
    (sum / total, total)
}

/// Passes the skin's own momentum to the wet covers, and damps ripples over `duration`.
pub(crate) fn absorb(scene: Scene, surface: &FreeSurface, flow: &mut Flow, duration: f64) {
    let (covers, holds) = (scene.covers, holds(surface));
    // Each skin cover's excess velocity and its water, per unit of hold.
    let offers = covers.map(|cover| {
        if surface.phases[cover] != Phase::Skin || flow.water[cover] == 0.0 {
            return (Vec3::zeros(), 0.0);
        }
        let (mean, weight) = wet_mean(covers, &holds, cover, &flow.velocity);
        (flow.velocity[cover] - mean, flow.water[cover] / weight)
    });
    let merged = covers.map(|cover| {
        if surface.phases[cover] != Phase::Shallow {
            return flow.velocity[cover];
        }
        let (mut momentum, mut water) = (Vec3::zeros(), flow.water[cover].max(f64::MIN_POSITIVE));
        for (other, link) in covers.all_links(cover) {
            let taken = offers[other].1 * holds[cover] * link.area;
            momentum += offers[other].0 * taken;
            water += taken;
        }
        flow.velocity[cover] + momentum / water
    });
    // The depth of water that a cover may exchange through each unit of its links' area.
    let depths = parallel::map(covers.len(), |cover| {
        let stencil = covers.stencil(cover);
        let wanted = RIPPLE_VISCOSITY * duration * (scene.g * stencil.uncut.size).sqrt();
        wanted.min(MOST_MIXING * stencil.volume / stencil.link_area)
    });
    flow.velocity = covers.map(|cover| {
        let mut gain = Vec3::zeros();
        if surface.phases[cover] == Phase::Shallow {
            for (other, link) in covers.all_links(cover) {
                let depth =
                    if surface.phases[other] == Phase::Shallow { smaller(depths[cover], depths[other]) } else { 0.0 };
                gain += (merged[other] - merged[cover]) * (link.area * depth);
            }
        }
        merged[cover] + gain / covers.volumes[cover]
    });
}

/// Gives the skin the velocity and acceleration of the wet covers next to it.
pub(crate) fn extend(covers: &Covers, surface: &FreeSurface, flow: &mut Flow) {
    let holds = holds(surface);
    for field in [&mut flow.velocity, &mut flow.push] {
        *field = covers.map(|cover| match surface.phases[cover] {
            Phase::Skin => wet_mean(covers, &holds, cover, field).0,
            _ => field[cover],
        });
    }
}
