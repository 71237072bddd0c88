//! Viscosity, and the friction of walls and solids.
//!
//! A cover's velocity stands for the water at its centre, a distance y from a wall. The wall takes the stress
//! τ/ρ = k u, with u the slip along it and
//!
//! ```text
//! k = max(ν/y, |u|/u₊²)        u₊ = ln(1 + y/y₀)/κ        y₀ = kₛ/30 + 0.11 ν u₊/|u|
//! ```
//!
//! in m/s: no-slip where the mesh resolves the boundary layer, and the law of the wall where it does not. Between
//! covers the stress is Galerkin's ν wᵢⱼ (uⱼ − uᵢ), with the difference continued from the centres to the nodes along
//! the wall's linear profile. That is exact for a linear profile along any flat wall, wherever it cuts the mesh.
//!
//! The step is implicit, and acts on the velocity with the body force and the last pressure included, so a steady flow does not
//! depend on the step's length.

use gareki_geometry::{Twist, Vec3};
use nalgebra::Matrix3;

use crate::{
    Response, Surface,
    cover::{Face, Link},
    linear::{Entry, Matrix, Seams, Stitch, conjugate_gradients},
    parallel,
    response::Recoil,
    rows::Rows,
    scene::{Flow, Loads, Scene},
    surface::FreeSurface,
    transport::velocity_gradient,
};

/// Von Kármán's constant.
const KAPPA: f64 = 0.41;
/// Under this value of u y/ν the laminar stress is the greater, and the law of the wall is not continued further.
const LAMINAR: f64 = 100.0;
/// A cover's centre is taken to be at least this far from a wall, in cells. It can be nearer only round a corner.
const NEAREST: f64 = 0.02;
/// Viscosity between covers is left out while ν τ/h² is under this: transport smooths a hundred times more.
const NEGLIGIBLE: f64 = 1e-4;
/// The implicit solve stops at this share of the change in velocity.
const ERROR: f64 = 1e-3;

/// k for a slip speed at a distance from a wall.
fn friction_speed(slip: f64, distance: f64, viscosity: f64, roughness: f64) -> f64 {
    let reynolds = (slip * distance / viscosity).max(LAMINAR);
    // The iteration contracts by 1/(κ u₊), so three rounds from a typical value are within a per cent.
    let plus = (0..3)
        .fold(15.0, |plus: f64, _| (roughness / (30.0 * distance) + 0.11 * plus / reynolds).recip().ln_1p() / KAPPA);
    (viscosity / distance).max(slip / (plus * plus))
}

/// The hold of one face on the water.
struct Grip<'a> {
    cover: usize,
    face: &'a Face,
    /// k times the wetted area, m³/s.
    conductance: f64,
    distance: f64,
    /// The water's velocity relative to the face and along it, with the coming forces and without them.
    slip: Vec3,
    present_slip: Vec3,
}

/// Applies viscosity and friction over `duration`, and adds the friction to the loads.
/// `force` is the body force that the water is about to get, per unit mass.
pub(crate) fn apply(
    scene: Scene,
    surface: &FreeSurface,
    flow: &mut Flow,
    force: impl Fn(usize) -> Vec3 + Sync,
    (twists, response): (&[Twist], &dyn Response),
    duration: f64,
    loads: &mut Loads,
) {
    let covers = scene.covers;
    let viscosity = scene.settings.viscosity / scene.settings.density;
    let resolved = viscosity * duration > NEGLIGIBLE * scene.space.barriers.spacing().powi(2);
    let mut centres = parallel::map(covers.len(), |cover| scene.position(cover) + covers.stencil(cover).centre);
    covers.groups.average(&mut centres, |cover| covers.volumes[cover]);
    let mut ahead = parallel::map(covers.len(), |cover| {
        flow.velocity[cover] + (flow.push[cover] * f64::from(surface.is_wet(cover)) + force(cover)) * duration
    });
    covers.groups.average(&mut ahead, |cover| flow.water[cover]);

    let grip = |cover: usize, face| {
        let Some((Surface::NoSlip { roughness }, wall)) = scene.wall(cover, face, twists) else { return None };
        let Face { normal, area, centre, .. } = face;
        // Water that fills a cover only in part wets all of a bed, in a thinner layer, and part of any other face.
        let (fraction, bed) = (surface.fractions[cover].min(1.0), (-normal.dot(&scene.space.up)).max(0.0));
        let distance = normal.dot(&(scene.position(cover) + centre - centres[cover])) * (1.0 - bed * (1.0 - fraction));
        let distance = distance.max(NEAREST * scene.size(cover));
        let along = |velocity: Vec3| velocity - wall - normal * normal.dot(&(velocity - wall));
        let (slip, present_slip) = (along(ahead[cover]), along(flow.velocity[cover]));
        let wetted = area * (fraction + bed * (1.0 - fraction));
        let conductance = wetted * friction_speed(slip.norm(), distance, viscosity, roughness);
        Some(Grip { cover, face, conductance, distance, slip, present_slip })
    };
    let touched = covers.gather_faces(|cover, face| if flow.water[cover] > 0.0 { grip(cover, face) } else { None });
    let mut grips: Vec<Grip> = touched.collect();
    let held = grips.iter().map(|grip| (grip.face.beyond, (grip.conductance * duration).min(flow.water[grip.cover])));
    let recoil = Recoil::new(scene, response, held);
    grips.iter_mut().for_each(|grip| grip.conductance *= recoil.share(grip.face.beyond));

    // The force on each cover at the present velocities, and its resistance to a change.
    let mut forces = vec![Vec3::zeros(); covers.len()];
    let mut inertias: Vec<f64> = flow.water.iter().map(|water| water / duration).collect();
    for grip in &grips {
        forces[grip.cover] -= grip.slip * grip.conductance;
        inertias[grip.cover] += grip.conductance;
    }
    let changes = if resolved || scene.settings.eddy_viscosity > 0.0 {
        covers.halo.share(&mut centres);
        covers.halo.share(&mut ahead);
        let viscosities = covers.map(|cover| {
            viscosity + if surface.is_wet(cover) { eddy_viscosity(scene, surface, flow, cover) } else { 0.0 }
        });
        let (gradients, areas) = wall_gradients(scene, &grips, &viscosities);
        let rise = |from: usize, to: usize, link: &Link| {
            let (rise, area) = (ahead[to] - ahead[from], areas[from] + areas[to]);
            if area == 0.0 {
                return rise;
            }
            rise + (gradients[from] + gradients[to]) * (link.span - (centres[to] - centres[from])) / area
        };
        diffuse(scene, surface, rise, &viscosities, forces, inertias)
    } else {
        covers.groups.pool(&mut forces);
        covers.groups.pool(&mut inertias);
        parallel::map(covers.len(), |cover| forces[cover] / inertias[cover].max(f64::MIN_POSITIVE))
    };
    parallel::update(&mut flow.velocity, |cover, velocity| *velocity += changes[cover]);
    grips
        .iter()
        .for_each(|grip| loads.add(scene, grip.cover, grip.face, (grip.slip + changes[grip.cover]) * grip.conductance));
}

/// Smagorinsky's (C h)² √(2 S:S).
fn eddy_viscosity(scene: Scene, surface: &FreeSurface, flow: &Flow, cover: usize) -> f64 {
    if scene.settings.eddy_viscosity == 0.0 {
        return 0.0;
    }
    let gradient = Matrix3::from_columns(
        &velocity_gradient(scene.covers, surface, &flow.velocity, cover).map(|along| along.xyz()),
    );
    (scene.settings.eddy_viscosity * scene.size(cover)).powi(2) * (gradient + gradient.transpose()).norm() / 2f64.sqrt()
}

/// ∇u of the walls' profiles times the walls' area, and that area, for each cover.
fn wall_gradients(scene: Scene, grips: &[Grip], viscosities: &[f64]) -> (Vec<Matrix3<f64>>, Vec<f64>) {
    let mut gradients = vec![Matrix3::zeros(); viscosities.len()];
    let mut areas = vec![0.0; viscosities.len()];
    for Grip { cover, face, conductance, distance, present_slip, .. } in grips {
        let steepness = (conductance / viscosities[*cover]).min(face.area / distance);
        gradients[*cover] -= present_slip * face.normal.transpose() * steepness;
        areas[*cover] += face.area;
    }
    scene.covers.groups.pool(&mut gradients);
    scene.covers.groups.pool(&mut areas);
    scene.covers.halo.share(&mut gradients);
    scene.covers.halo.share(&mut areas);
    (gradients, areas)
}

/// The change in velocity under these forces and the viscous ones, with one unknown for each group.
/// `rise` is the difference in velocity between the nodes of a link.
fn diffuse(
    scene: Scene,
    surface: &FreeSurface,
    rise: impl Fn(usize, usize, &Link) -> Vec3 + Sync,
    viscosities: &[f64],
    mut forces: Vec<Vec3>,
    mut inertias: Vec<f64>,
) -> Vec<Vec3> {
    let covers = scene.covers;
    let links = |cover: usize| {
        let takes_part = surface.is_wet(cover) && covers.halo.owns(cover);
        let live = move |other: usize| takes_part && surface.is_wet(other) && !covers.groups.together(cover, other);
        let links = covers.links(cover).filter(move |&(other, link)| link.weight != 0.0 && live(other));
        links.map(move |(other, link)| (other, link, link.weight * (viscosities[cover] + viscosities[other]) / 2.0))
    };
    parallel::update(&mut forces, |cover, force| {
        *force += links(cover).map(|(other, link, conductance)| rise(cover, other, link) * conductance).sum::<Vec3>();
    });
    covers.groups.pool(&mut forces);
    covers.groups.pool(&mut inertias);
    let leaders = &covers.map(|cover| covers.groups.members_with(cover).next().unwrap_or(cover) as u32);
    let leader = |cover: usize| leaders[cover] as usize;
    let is_unknown = |cover: usize| covers.halo.owns(cover) && leader(cover) == cover;
    let rows = Rows::build(covers.len(), |cover, row: &mut Vec<Entry>| {
        if is_unknown(cover) {
            let all = covers.groups.members_with(cover).flat_map(links).filter(|link| covers.halo.owns(link.0));
            row.extend(
                all.map(|(other, _, conductance)| Entry { column: leader(other) as u32, weight: conductance as f32 }),
            );
        }
    });
    inertias.iter_mut().for_each(|inertia| *inertia = inertia.max(f64::MIN_POSITIVE));
    let tolerance = ERROR * ERROR * covers.sum(|cover| forces[cover].norm_squared() / inertias[cover]);
    let seams = Seams::new(&covers.halo, |cover| {
        links(cover).map(move |(other, _, conductance)| (other, Stitch::new(leaders, cover, other, conductance)))
    });
    let matrix = Matrix::new(rows, inertias, seams);
    let parts = [0, 1, 2].map(|axis| {
        let forces = parallel::map(covers.len(), |cover| if is_unknown(cover) { forces[cover][axis] } else { 0.0 });
        conjugate_gradients(
            &scene.settings.ranks,
            forces,
            tolerance,
            |x, product| matrix.apply(x, product),
            |b, x| matrix.smooth(b, x),
        )
        .0
    });
    covers.map(|cover| Vec3::from_fn(|axis, _| parts[axis][leader(cover)]))
}
