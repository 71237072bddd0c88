//! The fluid and its time step.
//!
//! Positions and pressures belong to whole steps and velocities to the half steps between, as in leapfrog. A step is
//! [`Fluid::project`], which finds the pressure now and the velocity over the coming step, then [`Fluid::advance`],
//! which moves the water with that velocity, then [`Fluid::place`], which cuts the covers where the solids have got to.

mod divergence;
mod pacing;
mod state;

use gareki_geometry::{Pose, Twist, Vec3, Wrench};

pub use divergence::Divergence;
use state::{Ledger, Motion};
pub use state::{Mismatch, State};

use crate::{
    Boundary, Mesh, Response, Settings, Solid, Surface, Water,
    cover::{Beyond, Covers, Space},
    fill,
    linear::Clusters,
    openings, parallel,
    pressure::Projection,
    remap,
    scene::{Flow, Loads, Scene},
    seepage, shear, skin, spray,
    surface::FreeSurface,
    tidy,
    transport::Transport,
};

/// The share that one substep of transport may replace. Above 1, the busiest cover holds its outflow back a little.
const MOST_COURANT: f64 = 1.1;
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
        divergence::check(scene, flow, motion).map(|()| projected.iterations)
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
