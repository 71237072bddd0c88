//! Water too thin to carry a pressure, and the walls that stop it.
//!
//! Spray falls freely. A film on the ground is driven by the slope of its level, −g ∇η, as shallow water is, so a
//! lake's thin rim stays at rest. What either loses to a wall is a load on that wall.

use gareki_geometry::{Twist, Vec3};
use nalgebra::Matrix3;

use crate::{
    Response,
    cover::{Beyond, Face},
    parallel,
    response::Recoil,
    scene::{Flow, Loads, Scene},
    surface::{FreeSurface, Phase},
};

/// A face is ground if the cosine of its slope is above this. Water on anything steeper than 60° just falls.
const GROUND: f64 = 0.5;
/// Added to the fit of a film's slope, relative to its size, for when its neighbours lie on one line.
const RIDGE: f64 = 1e-3;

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
