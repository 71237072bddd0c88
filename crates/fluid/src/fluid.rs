//! The fluid and its time step.
//!
//! Positions and pressures belong to whole steps and velocities to the half steps between, as in leapfrog. A step is
//! [`Fluid::project`], which finds the pressure now and the velocity over the coming step, then [`Fluid::advance`],
//! which moves the water with that velocity, then [`Fluid::place`], which cuts the covers where the solids have got to.

use gareki_geometry::{Pose, Twist, Vec3, Wrench};
use serde::{Deserialize, Serialize};

use crate::{
    Boundary, Mesh, Response, Settings, Solid, Surface, Water,
    cover::{Beyond, Covers, Face, Space},
    fill,
    linear::Clusters,
    openings::{self, Opening},
    parallel,
    pressure::Projection,
    remap,
    scene::{Flow, Loads, Scene},
    seepage, shear, skin, spray,
    surface::FreeSurface,
    tidy,
    transport::{Pace, Transport},
};

/// The step, in units of √(h/g). The shortest surface wave turns unstable at about 1.1.
const WAVE_STEP: f64 = 0.5;
/// The share of the busiest cover's content that a step aims to replace.
const COURANT: f64 = 0.8;
/// The share that one substep of transport may replace. Above 1, the busiest cover holds its outflow back a little.
const MOST_COURANT: f64 = 1.1;
/// The farthest that a wetted solid's face moves in a step, for solids up to each radius, both in cells. One under a cell
/// parts no water. A larger one must uncover only slivers. The covers hold still through a step, which drags on a solid
/// in proportion, and once the mesh resolves the flow round it that is the larger error.
const SOLID_COURANTS: [(f64, f64); 3] = [(1.0, 0.8), (3.0, 0.4), (f64::INFINITY, 0.2)];
/// How much longer a step may be than the last, and how long the first is beside the limit.
const GROWTH: f64 = 1.25;
const FIRST_STEP: f64 = 0.25;
/// The longest step, in units of h²/ν, within which the shear at a wall follows the flow.
const VISCOUS_STEP: f64 = 2.0;
/// The step when nothing at all sets one, s.
const IDLE_STEP: f64 = 1.0;
/// Water that overfills its covers by this share of its volume is being crushed: transport leaves a hundred times less.
const CRUSHED: f64 = 0.1;
/// A flow that needs this many substeps has sped up by as many times in one step, which no real one does.
const MOST_SUBSTEPS: f64 = 200.0;

/// Why the flow cannot go on.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the water diverged at t = {time:.6} s near ({:.4}, {:.4}, {:.4}): {cause}", place.x, place.y, place.z)]
#[non_exhaustive]
pub struct Divergence {
    /// When.
    pub time: f64,
    /// Where.
    pub place: Vec3,
    /// What was seen, and its likely cause.
    pub cause: &'static str,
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
    /// The kinetic energy at the last pressure solve, ½ m u⁻·u⁺, which is the one that leapfrog conserves.
    pub kinetic_energy: f64,
}

/// The motion over the coming step, as the last projection found it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Motion {
    step: f64,
    fluxes: Vec<f64>,
    openings: Vec<Opening>,
    twists: Vec<Twist>,
    pace: Pace,
}

/// All that the fluid needs to go on from an instant, bit for bit.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct State {
    time: f64,
    /// How far the velocity is behind the time: half the last step, unless that was not as long as projected.
    lag: f64,
    /// The time over which the subscale is remembered.
    memory: f64,
    nodes: Vec<u32>,
    /// Where each solid was when it was last cut.
    poses: Vec<Pose>,
    pub(crate) flow: Flow,
    pub(crate) surface: FreeSurface,
    motion: Motion,
    pub(crate) loads: Loads,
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
        let space = Space::new(mesh, solids, &settings);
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

    pub(crate) fn covers_and_flow(&mut self) -> (&Covers, &mut Flow) {
        (&self.model.covers, &mut self.state.flow)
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
        self.eased(self.natural_step(twists))
    }

    /// The step that the flow and the solids allow.
    fn natural_step(&self, twists: &[Twist]) -> f64 {
        let (scene, State { flow, motion, .. }) = (self.scene(), &self.state);
        let first = motion.step == 0.0;
        let viscosity = scene.settings.viscosity / scene.settings.density;
        let (cell_pace, _) = parallel::greatest(flow.water.len(), |cover| {
            let size = scene.size(cover);
            let waves = ((scene.g + scene.body_force(cover).norm()) / size).sqrt() / WAVE_STEP;
            let moving = if first { flow.velocity[cover].norm() / size } else { 0.0 };
            waves.max(moving).max(viscosity / (VISCOUS_STEP * size * size))
        });
        let face_pace = |(cover, face): (usize, &Face)| {
            let speed = match (scene.wall(cover, face, twists), face.beyond) {
                (None, _) => openings::entry_speed(scene, cover, face),
                _ if flow.water[cover] == 0.0 => 0.0,
                (Some((_, wall)), Beyond::Solid(solid)) => {
                    let radius = scene.space.barriers.radius(solid) / scene.size(cover);
                    let (_, courant) = SOLID_COURANTS[SOLID_COURANTS.partition_point(|limit| limit.0 < radius)];
                    wall.dot(&face.normal).abs() / courant
                }
                (Some((_, wall)), Beyond::Outside(_)) => wall.norm() * f64::from(first),
            };
            speed / scene.size(cover)
        };
        let pace = scene.covers.faces().map(face_pace).fold(cell_pace.max(motion.pace.wet / COURANT), f64::max);
        if pace > 0.0 { pace.recip() } else { IDLE_STEP }
    }

    /// A step as long as may follow the last.
    fn eased(&self, step: f64) -> f64 {
        let State { motion, lag, .. } = &self.state;
        // After a step that was cut short, the next must still take the velocity forwards.
        if motion.step == 0.0 { FIRST_STEP * step } else { step.min(GROWTH * motion.step).max(motion.step / 2.0 - lag) }
    }

    /// The share of the subscale that outlasts a step. It is none unless the caller keeps the steps short.
    fn kept_subscale(&self, step: f64) -> f64 {
        let motion = &self.state.motion;
        if step == motion.step { (1.0 - step / self.natural_step(&motion.twists)).max(0.0).sqrt() } else { 0.0 }
    }

    /// Finds the pressure now and the velocity over a coming step of this length. Gives the iterations taken.
    ///
    /// `shaking` is an acceleration of all the water beside gravity, such as the opposite of the ground's.
    pub fn project(&mut self, step: f64, shaking: Vec3, response: &dyn Response) -> Result<usize, Divergence> {
        let kept = self.kept_subscale(step);
        let State { time, lag, memory, flow, surface, motion, loads, ledger, .. } = &mut self.state;
        let (scene, duration) = (self.model.scene(*time), *lag + step / 2.0);
        let covers = scene.covers;
        *loads = Loads::none(motion.twists.len());
        let solids = (&motion.twists[..], response);

        let before = flow.velocity.clone();
        skin::absorb(scene, surface, flow, duration);
        spray::fall(scene, surface, flow, duration);
        spray::strike(scene, surface, flow, solids, duration, loads);
        let force = |cover: usize| scene.body_force(cover) + shaking;
        shear::apply(scene, surface, flow, force, solids, duration, loads);
        let weight = accelerate(scene, flow, force, duration);
        spray::keep_inside(scene, surface, flow, duration, loads);
        let mut openings = openings::find(scene, surface, flow, step, duration);
        let seeping = seepage::faces(scene, surface, response);
        // What a step that was cut short did not use of its subscale is kept too.
        *memory = *memory * kept + (motion.step / 2.0 - *lag).max(0.0);
        let projection = Projection { memory: *memory, scene, surface, seeping: &seeping, step, duration };
        let mut projected = projection.run(flow, &mut openings, loads, response, &self.model.clusters);
        let wet_water = |cover: usize| flow.water[cover] * f64::from(surface.is_wet(cover));
        covers.groups.average(&mut flow.velocity, wet_water);
        covers.groups.average(&mut flow.push, wet_water);
        skin::extend(covers, surface, flow);
        *memory += duration;
        parallel::update(&mut flow.recent, |cover, recent| {
            *recent = recent.lerp(&flow.push[cover].push(flow.head[cover]), duration / *memory)
        });
        spray::keep_inside(scene, surface, flow, duration, loads);
        covers.groups.average(&mut flow.velocity, |cover| flow.water[cover].max(0.0));

        let squares = parallel::sum(before.len(), |cover| flow.water[cover] * before[cover].dot(&flow.velocity[cover]));
        ledger.kinetic_energy = scene.settings.density * squares.max(0.0) / 2.0;
        ledger.from_weight += weight * duration;
        ledger.from_outside -= loads.outside * duration;
        ledger.from_solids -= loads.solids.iter().map(|load| load.force).sum::<Vec3>() * duration;
        let pace = Transport { scene, surface, openings: &openings }.pace(flow, &mut projected.fluxes);
        *motion = Motion { step, fluxes: projected.fluxes, openings, twists: projected.twists, pace };
        check(scene, flow, motion).map(|()| projected.iterations)
    }

    /// The water's load on each solid, about its origin, from the last projection.
    pub fn loads(&self) -> &[Wrench] {
        &self.state.loads.solids
    }

    /// The solids' mean twists over the coming step, as the last projection expects them.
    pub fn twists(&self) -> &[Twist] {
        &self.state.motion.twists
    }

    /// Moves the water through the step last projected, or about as long, among the solids as they were cut.
    pub fn advance(&mut self, step: f64) {
        let State { time, lag, flow, surface, motion, ledger, .. } = &mut self.state;
        let scene = self.model.scene(*time);
        let mut growths = vec![0.0; flow.water.len()];
        for (cover, face) in scene.covers.faces() {
            if let Beyond::Solid(solid) = face.beyond {
                growths[cover] += face.area * face.normal.dot(&motion.twists[solid].at(scene.arm(cover, face, solid)));
            }
        }
        let substeps = (motion.pace.all * step / MOST_COURANT).ceil().max(1.0) as usize;
        let transport = Transport { scene, surface, openings: &motion.openings };
        let (fractions, passed) =
            transport.run(flow, &mut motion.fluxes, std::mem::take(&mut motion.pace.outflows), growths, step, substeps);
        tidy::level(scene, surface, flow, &fractions, step);
        ledger.entered += passed.entered;
        ledger.left += passed.left;
        ledger.from_outside += passed.momentum * scene.settings.density;
        (*time, *lag) = (*time + step, step - motion.step / 2.0);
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
            state.flow = remap::transfer(&space.mesh, covers, &next, flow, settings.gravity.norm());
            std::mem::replace(covers, next).discard();
        }
        tidy::spill(covers, &mut state.flow);
        state.surface = FreeSurface::locate(self.model.scene(state.time), &state.flow);
    }
}

/// Fails if the flow has run away, or water has been forced where there is no room for it.
fn check(scene: Scene, flow: &Flow, motion: &Motion) -> Result<(), Divergence> {
    let fail = |cover: usize, cause| Err(Divergence { time: scene.time, place: scene.position(cover), cause });
    let excess = |cover: usize| (flow.water[cover] - scene.covers.volumes[cover]).max(0.0);
    let count = flow.water.len();
    if parallel::sum(count, excess) > CRUSHED * parallel::sum(count, |cover| flow.water[cover].abs()) {
        let cause = "it has no room. An inflow or a driven body is probably forcing it into a closed space";
        return fail(parallel::greatest(count, excess).1, cause);
    }
    if (motion.pace.all * motion.step).partial_cmp(&MOST_SUBSTEPS) != Some(std::cmp::Ordering::Less) {
        let cause =
            "its speed ran away. A boundary or a driven body may start too abruptly, or an element is nearly flat";
        return fail(motion.pace.busiest, cause);
    }
    Ok(())
}

/// Accelerates the water by a force per unit mass, and gives the total of that force and the weight, N.
fn accelerate(scene: Scene, flow: &mut Flow, force: impl Fn(usize) -> Vec3 + Sync, duration: f64) -> Vec3 {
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
