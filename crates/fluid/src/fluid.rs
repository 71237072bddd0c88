//! The fluid and its time step.
//!
//! Positions and pressures belong to whole steps and velocities to the half steps between, as in leapfrog. A step is
//! [`Fluid::project`], which finds the pressure now and the velocity over the coming step, then [`Fluid::advance`],
//! which moves the water with that velocity, then [`Fluid::place`], which cuts the covers where the solids have got to.

use gareki_geometry::{Pose, Twist, Vec3, Wrench};
use serde::{Deserialize, Serialize};

use crate::{
    Boundary, Mesh, Response, Settings, Solid, Surface, Water,
    cover::{Beyond, Covers, Space},
    fill,
    linear::Clusters,
    openings::{self, Opening},
    parallel,
    pressure::Projection,
    remap,
    scene::{Flow, Loads, Scene},
    shear, skin, spray,
    surface::FreeSurface,
    tidy,
    transport::Transport,
};

/// The step, in units of √(h/g). The shortest surface wave turns unstable at about 1.1.
const WAVE_STEP: f64 = 0.5;
/// The share of the busiest cover's content that a step aims to replace.
const COURANT: f64 = 0.95;
/// The share that one substep of transport may replace. Above 1, the busiest cover holds its outflow back a little.
const MOST_COURANT: f64 = 1.1;
/// The farthest that a wetted solid moves in a step, in cells: the covers that it uncovers are then still slivers.
const SOLID_COURANT: f64 = 0.4;
/// How much longer a step may be than the last, and how long the first is beside the limit.
const GROWTH: f64 = 1.25;
const FIRST_STEP: f64 = 0.25;
/// A flow that needs this many substeps has sped up by as many times in one step, which no real one does.
const MOST_SUBSTEPS: f64 = 200.0;

/// The flow has diverged.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the water's speed {} at t = {time:.6} s near ({:.4}, {:.4}, {:.4})",
    if speed.is_finite() { format!("jumped to {speed:.3e} m/s") } else { "is no longer finite".into() },
    place.x, place.y, place.z)]
#[non_exhaustive]
pub struct Divergence {
    /// When.
    pub time: f64,
    /// Where.
    pub place: Vec3,
    /// The speed there, m/s.
    pub speed: f64,
}

/// A stored state does not belong to this mesh and these solids.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the stored water does not fit this mesh and these solids")]
#[non_exhaustive]
pub struct Mismatch;

/// What has crossed the water's boundary since the start.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Ledger {
    pub initial: f64,
    pub entered: f64,
    pub left: f64,
    /// Impulses on the water, N s.
    pub from_weight: Vec3,
    pub from_outside: Vec3,
    pub from_solids: Vec3,
}

/// The motion over the coming step, as the last projection found it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Motion {
    step: f64,
    fluxes: Vec<f64>,
    openings: Vec<Opening>,
    twists: Vec<Twist>,
    /// How often a second the busiest cover's content is replaced.
    pace: f64,
}

/// All that the fluid needs to go on from an instant, bit for bit.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct State {
    time: f64,
    /// The length that the last step was projected for, or zero before the first.
    last_step: f64,
    nodes: Vec<u32>,
    /// Where each solid was when it was last cut.
    poses: Vec<Pose>,
    pub(crate) flow: Flow,
    pub(crate) surface: FreeSurface,
    motion: Motion,
    loads: Loads,
    pub(crate) ledger: Ledger,
}

/// What stays the same through a run, and the covers, which follow from the state.
pub(crate) struct Model {
    space: Space,
    settings: Settings,
    surfaces: Vec<Surface>,
    clusters: Clusters,
    /// The nodes through which water may enter.
    sources: Vec<u32>,
    covers: Covers,
}

impl Model {
    fn scene(&self, time: f64) -> Scene<'_> {
        let Self { space, covers, settings, surfaces, .. } = self;
        Scene { space, covers, settings, surfaces, g: settings.gravity.norm(), time }
    }
}

/// Incompressible water with a free surface, among moving solids.
pub struct Fluid {
    model: Model,
    pub(crate) state: State,
}

impl Fluid {
    /// The water at time `start`, among solids at their first poses.
    pub fn new(mesh: Mesh, settings: Settings, waters: &[Water], solids: &[Solid], start: f64) -> Self {
        let lets_in = |boundary: &Boundary| !boundary.is_wall() && !matches!(boundary, Boundary::Open);
        let inlets = mesh.boundary_faces().iter().filter(|face| lets_in(settings.boundary(face.surface)));
        let sources: Vec<u32> = inlets.flat_map(|face| face.nodes).collect();
        let clusters = Clusters::new(&mesh);
        let space = Space::new(mesh, solids, settings.up());
        let pools = fill::pools(&space, waters);
        let mut nodes = fill::touched_nodes(&space, &pools);
        nodes.extend(&sources);
        nodes.sort_unstable();
        nodes.dedup();
        let covers = Covers::new(&space, nodes, &Covers::default(), &[]);
        let surfaces = solids.iter().map(|solid| solid.surface).collect();
        let model = Model { space, settings, surfaces, clusters, sources, covers };
        let flow = fill::fill(model.scene(start), &pools);
        let state = State {
            time: start,
            ledger: Ledger { initial: flow.water.iter().sum(), ..Ledger::default() },
            flow,
            motion: Motion { twists: vec![Twist::default(); solids.len()], ..Motion::default() },
            loads: Loads::none(solids.len()),
            ..State::default()
        };
        let mut fluid = Self { model, state };
        fluid.place(&solids.iter().map(|solid| solid.pose).collect::<Vec<_>>());
        fluid
    }

    pub(crate) fn scene(&self) -> Scene<'_> {
        self.model.scene(self.state.time)
    }

    /// The mesh.
    pub fn mesh(&self) -> &Mesh {
        &self.model.space.mesh
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.model.settings
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.state.time
    }

    /// The state, to be stored.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// Goes back or on to a state of the same mesh, settings and solids.
    pub fn restore(&mut self, state: State) -> Result<(), Mismatch> {
        let Model { space, covers, surfaces, .. } = &mut self.model;
        let known = |node: &u32| (*node as usize) < space.mesh.nodes().len();
        if state.poses.len() != surfaces.len()
            || !state.nodes.is_sorted_by(|a, b| a < b)
            || !state.nodes.iter().all(known)
        {
            return Err(Mismatch);
        }
        space.barriers.place(&space.mesh, state.poses.clone());
        let restored = Covers::new(space, state.nodes.clone(), &Covers::default(), &[]);
        if restored.len() != state.flow.water.len() {
            space.barriers.place(&space.mesh, self.state.poses.clone());
            return Err(Mismatch);
        }
        (*covers, self.state) = (restored, state);
        Ok(())
    }

    /// The longest step that is accurate and stable from here, if the solids keep about these twists.
    pub fn stable_step(&self, twists: &[Twist]) -> f64 {
        let (scene, State { flow, motion, last_step, .. }) = (self.scene(), &self.state);
        let first = *last_step == 0.0;
        let (cell_pace, _) = parallel::greatest(flow.water.len(), |cover| {
            let size = scene.size(cover);
            let (waves, moving) = ((scene.g / size).sqrt() / WAVE_STEP, flow.velocity[cover].norm() / size);
            if flow.water[cover] == 0.0 {
                0.0
            } else if first {
                waves.max(moving)
            } else {
                waves
            }
        });
        let face_pace = |(cover, face)| {
            let speed = match scene.wall(cover, face, twists) {
                Some((_, wall)) if flow.water[cover] > 0.0 => wall.dot(&face.normal).abs() / SOLID_COURANT,
                Some(_) => 0.0,
                None => openings::entry_speed(scene, cover, face),
            };
            speed / scene.size(cover)
        };
        let pace = scene.covers.faces().map(face_pace).fold(cell_pace.max(motion.pace / COURANT), f64::max);
        let pace = pace.max((scene.g / scene.space.barriers.spacing()).sqrt() * f64::from(cell_pace == 0.0));
        if first { FIRST_STEP / pace } else { pace.recip().min(GROWTH * last_step) }
    }

    /// Finds the pressure now and the velocity over a coming step of this length. Gives the iterations taken.
    ///
    /// `shaking` is an acceleration of all the water beside gravity, such as the opposite of the ground's.
    pub fn project(&mut self, step: f64, shaking: Vec3, response: &dyn Response) -> Result<usize, Divergence> {
        let State { time, last_step, flow, surface, motion, loads, ledger, .. } = &mut self.state;
        let (scene, duration) = (self.model.scene(*time), (*last_step + step) / 2.0);
        let covers = scene.covers;
        *loads = Loads::none(motion.twists.len());
        let solids = (&motion.twists[..], response);

        skin::absorb(scene, surface, flow, duration);
        let weight = apply_body_force(scene, flow, shaking, duration);
        spray::fall(scene, surface, flow, duration);
        spray::strike(scene, surface, flow, solids, duration, loads);
        shear::apply(scene, surface, flow, solids, duration, loads);
        spray::keep_inside(scene, surface, flow, duration, loads);
        let mut openings = openings::find(scene, surface, flow, step, duration);
        let projection = Projection { scene, surface, step, duration };
        let mut projected = projection.run(flow, &mut openings, loads, response, &self.model.clusters);
        covers.groups.average(&mut flow.velocity, |cover| flow.water[cover] * f64::from(surface.is_wet(cover)));
        skin::extend(covers, surface, flow);
        covers.groups.average(&mut flow.velocity, |cover| flow.water[cover]);
        spray::keep_inside(scene, surface, flow, duration, loads);

        ledger.from_weight += weight * duration;
        ledger.from_outside -= loads.outside * duration;
        ledger.from_solids -= loads.solids.iter().map(|load| load.force).sum::<Vec3>() * duration;
        let (pace, busiest) = Transport { scene, surface, openings: &openings }.pace(flow, &mut projected.fluxes);
        *motion = Motion { step, fluxes: projected.fluxes, openings, twists: projected.twists, pace };
        if pace * step < MOST_SUBSTEPS {
            Ok(projected.iterations)
        } else {
            Err(Divergence { time: *time, place: scene.position(busiest), speed: pace * scene.size(busiest) })
        }
    }

    /// The water's load on each solid, about its origin, from the last projection.
    pub fn loads(&self) -> &[Wrench] {
        &self.state.loads.solids
    }

    /// The solids' mean twists over the coming step, as the last projection expects them.
    pub fn twists(&self) -> &[Twist] {
        &self.state.motion.twists
    }

    /// Moves the water through the step last projected, or a part of it, among the solids as they were cut.
    pub fn advance(&mut self, step: f64) {
        let State { time, last_step, flow, surface, motion, ledger, .. } = &mut self.state;
        let scene = self.model.scene(*time);
        let mut growths = vec![0.0; flow.water.len()];
        for (cover, face) in scene.covers.faces() {
            if let Beyond::Solid(solid) = face.beyond {
                growths[cover] += face.area * face.normal.dot(&motion.twists[solid].at(scene.arm(cover, face, solid)));
            }
        }
        let substeps = (motion.pace * step / MOST_COURANT).ceil().max(1.0) as usize;
        let transport = Transport { scene, surface, openings: &motion.openings };
        let (fractions, passed) = transport.run(flow, &mut motion.fluxes, growths, step, substeps);
        tidy::level(scene, surface, flow, &fractions, step);
        ledger.entered += passed.entered;
        ledger.left += passed.left;
        ledger.from_outside += passed.momentum * scene.settings.density;
        (*time, *last_step) = (*time + step, motion.step);
    }

    /// Makes the covers for where the water and the solids now are, and finds the free surface on them.
    pub fn place(&mut self, poses: &[Pose]) {
        let (Model { space, covers, sources, settings, .. }, state) = (&mut self.model, &mut self.state);
        let changed = space.barriers.follow(&space.mesh, poses);
        state.poses = space.barriers.poses().to_vec();
        state.nodes = remap::active_nodes(&space.mesh, covers, &state.flow.water, sources);
        if !changed.is_empty() || state.nodes != covers.nodes {
            let next = Covers::new(space, state.nodes.clone(), covers, &changed);
            let flow = std::mem::take(&mut state.flow);
            let lost;
            (state.flow, lost) = remap::transfer(&space.mesh, covers, &next, flow, settings.gravity.norm());
            state.ledger.left += lost;
            *covers = next;
        }
        tidy::spill(covers, &mut state.flow);
        state.surface = FreeSurface::locate(self.model.scene(state.time), &state.flow);
    }
}

/// Accelerates the water by `shaking` and the body force, and gives the total of those and its weight, N.
fn apply_body_force(scene: Scene, flow: &mut Flow, shaking: Vec3, duration: f64) -> Vec3 {
    let force = |cover: usize| match &scene.settings.body_force {
        Some(field) => shaking + field.at(scene.position(cover) + scene.covers.stencil(cover).centre, scene.time),
        None => shaking,
    };
    let totals = parallel::by_chunk_mut(&mut flow.velocity, |start, velocities| {
        let accelerate = |(cover, velocity): (usize, &mut Vec3)| {
            let force = force(cover);
            *velocity += force * duration;
            (force + scene.settings.gravity) * flow.water[cover]
        };
        (start..).zip(velocities).map(accelerate).sum::<Vec3>()
    });
    totals.iter().sum::<Vec3>() * scene.settings.density
}
