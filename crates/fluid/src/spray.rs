//! Water too thin to carry a pressure, and the walls that stop it.
//!
//! Spray falls freely. A film on the ground is driven by the slope of its level, −g ∇η, as shallow water is, so a
//! lake's thin rim stays at rest. What either loses to a wall is a load on that wall.

use gareki_geometry::{Twist, Vec3};
use nalgebra::Matrix3;

use crate::{
    Response,
    cover::{Beyond, Face, Link},
    parallel,
    response::Recoil,
    scene::{Flow, Loads, Scene},
    surface::{FreeSurface, Phase},
};

/// A face is ground if the cosine of its slope is above this. Water on anything steeper than 60° just falls.
const GROUND: f64 = 0.5;
/// Added to the fit of a film's slope, relative to its size, for when its neighbours lie on one line.
const RIDGE: f64 = 1e-3;
/// Spray that crosses a link's face at less than this share of its speed runs along it. The link's two ends know that
/// face only to rounding, and if one took the spray to enter and the other did not, water would be made or lost.
const GRAZING: f64 = 1e-6;

/// The flux along a link between two covers that are not wet, each given by its phase, fraction and velocity.
#[inline(always)]
pub(crate) fn flux(link: &Link, own: (Phase, f64, &Vec3), theirs: (Phase, f64, &Vec3)) -> f64 {
    let (leaving, arriving) = (link.normal.dot(own.2), link.normal.dot(theirs.2));
    let enters = |flux: f64, (_, fraction, velocity): (Phase, f64, &Vec3)| {
        fraction > 0.0 && flux > GRAZING * link.area * velocity.amax()
    };
    // Spray enters the skin at its own velocity, or it would hang over a rising surface.
    match (own.0, theirs.0) {
        (Phase::Dry, Phase::Skin) if enters(leaving, own) => leaving,
        (Phase::Skin, Phase::Dry) if enters(-arriving, theirs) => arriving,
        _ => (leaving * own.1 + arriving * theirs.1) / (own.1 + theirs.1),
    }
}

/// The faces of a cover that water can lie on.
fn ground<'a>(scene: Scene<'a>, cover: usize) -> impl Iterator<Item = &'a Face> {
    let solid = move |face: &Face| match face.beyond {
        Beyond::Solid(_) => true,
        Beyond::Outside(surface) => scene.settings.boundary(surface).is_wall(),
    };
    scene
        .covers
        .stencil(cover)
        .faces
        .iter()
        .filter(move |face| -face.normal.dot(&scene.space.up) > GROUND && solid(face))
}

/// The horizontal slope of a film's level, fitted to its neighbours on the ground. Dry ground above it does not count.
fn film_slope(scene: Scene, surface: &FreeSurface, cover: usize) -> Vec3 {
    let up = scene.space.up;
    let (mut normal, mut right) = (Matrix3::zeros(), Vec3::zeros());
    for (other, link) in scene.covers.links(cover).filter(|&(other, _)| ground(scene, other).next().is_some()) {
        let rise = surface.levels[other] - surface.levels[cover];
        if rise < 0.0 || surface.fractions[other] > 0.0 {
            let span = link.span + scene.covers.stencil(other).centre - scene.covers.stencil(cover).centre;
            let span = span - up * up.dot(&span);
            normal += span * span.transpose() * link.area;
            right += span * (rise * link.area);
        }
    }
    let ridge = Matrix3::identity() * RIDGE * scene.covers.stencil(cover).link_area * scene.size(cover).powi(2);
    (normal + ridge).try_inverse().map_or(Vec3::zeros(), |inverse| inverse * right)
}

/// Accelerates spray and films over `duration`.
pub(crate) fn fall(scene: Scene, surface: &FreeSurface, flow: &mut Flow, duration: f64) {
    let Flow { water, velocity, push, .. } = flow;
    parallel::update(push, |cover, push| {
        if surface.phases[cover] != Phase::Dry {
            return;
        }
        let gravity = scene.settings.gravity;
        *push = match ground(scene, cover).map(|face| face.normal * face.area).sum::<Vec3>().try_normalize(0.0) {
            _ if water[cover] == 0.0 => Vec3::zeros(),
            None => gravity,
            Some(down) => {
                let driven = film_slope(scene, surface, cover) * -scene.g;
                driven + down * down.dot(&(gravity - driven))
            }
        };
    });
    parallel::update(velocity, |cover, velocity| {
        if surface.phases[cover] == Phase::Dry {
            *velocity += push[cover] * duration;
        }
    });
}

/// Stops spray and films from moving into walls and solids, and adds the force of that over `duration` to the loads.
pub(crate) fn strike(
    scene: Scene,
    surface: &FreeSurface,
    flow: &mut Flow,
    (twists, response): (&[Twist], &dyn Response),
    duration: f64,
    loads: &mut Loads,
) {
    let holds_spray = |cover: usize| surface.phases[cover] == Phase::Dry && flow.water[cover] > 0.0;
    let struck: Vec<usize> = scene.covers.bounded.iter().copied().filter(|&cover| holds_spray(cover)).collect();
    let faces = |cover: usize| scene.covers.stencil(cover).faces.iter();
    let volumes = struck.iter().flat_map(|&cover| faces(cover).map(move |face| (cover, face)));
    let recoil = Recoil::new(scene, response, volumes.map(|(cover, face)| (face.beyond, flow.water[cover])));
    for cover in struck {
        // Rough ground acts first as a whole, so that a film at rest on it is not nudged by each facet in turn.
        let down = ground(scene, cover).map(|face| face.normal * face.area).sum::<Vec3>().try_normalize(0.0);
        let bed = ground(scene, cover).max_by(|a, b| a.area.total_cmp(&b.area)).zip(down);
        let steep = faces(cover).filter(|face| -face.normal.dot(&scene.space.up) <= GROUND);
        for (face, normal) in bed.into_iter().chain(steep.map(|face| (face, face.normal))) {
            if let Some((_, wall)) = scene.wall(cover, face, twists) {
                let lost = normal * (flow.velocity[cover] - wall).dot(&normal).max(0.0) * recoil.share(face.beyond);
                flow.velocity[cover] -= lost;
                loads.add(scene, cover, face, lost * (flow.water[cover] / duration));
            }
        }
    }
}

/// Removes the velocity through the mesh's walls from wet covers and the skin, and adds that force to the loads.
/// The nodes lie on those walls, so the condition that the pressure imposes weakly is exact for them.
pub(crate) fn keep_inside(scene: Scene, surface: &FreeSurface, flow: &mut Flow, duration: f64, loads: &mut Loads) {
    let on_wall = |cover: usize, face: &Face| {
        let Beyond::Outside(name) = face.beyond else { return None };
        (surface.phases[cover] != Phase::Dry && scene.settings.boundary(name).is_wall()).then_some((cover, face.normal))
    };
    for (cover, normal) in scene.covers.gather_faces(on_wall) {
        let speed = flow.velocity[cover].dot(&normal);
        if surface.is_wet(cover) || speed > 0.0 {
            flow.velocity[cover] -= normal * speed;
            loads.outside += normal * (speed * flow.water[cover] / duration) * scene.settings.density;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ends_of_a_link_find_one_flux_however_the_spray_crosses_it() {
        let link =
            |sign: f64, rounding: f64| Link { normal: Vec3::new(sign, 0.0, rounding), area: 1.0, ..Link::default() };
        let skin = (Phase::Skin, 0.3, &Vec3::x());
        for across in [-1.0, -1e-17, 0.0, 1e-17, 1.0] {
            for roundings in [[1e-16, 1e-16], [-1e-16, -1e-16], [1e-16, 0.0], [0.0, 1e-16]] {
                let spray = (Phase::Dry, 0.1, &Vec3::new(across, 0.0, -2.0));
                let (there, back) =
                    (flux(&link(1.0, roundings[0]), spray, skin), flux(&link(-1.0, roundings[1]), skin, spray));
                assert!((there + back).abs() < 1e-15, "{there} against {back}");
            }
        }
    }
}
