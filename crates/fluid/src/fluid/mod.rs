//! The fluid and its time step.
//!
//! Positions and pressures belong to whole steps and velocities to the half steps between, as in leapfrog. A step is
//! [`Fluid::project`], which finds the pressure now and the velocity over the coming step, then [`Fluid::advance`],
//! which moves the water with that velocity, then [`Fluid::place`], which cuts the covers where the solids have got to.

mod balancing;
mod divergence;
mod pacing;
mod state;
mod stored;

use gareki_geometry::{Aabb, Pose, Twist, Vec3, Wrench};

pub use divergence::Divergence;
use state::{Common, Ledger, Passage, Present};
pub use stored::{Mismatch, Part, State};

use crate::{
    Mesh, Response, Settings, Solid, Surface, Water,
    cover::{Beyond, Covers, Face, Space},
    edges, fill,
    linear::Clusters,
    openings, parallel,
    pressure::Projection,
    ranks::{territory::Territories, zone::LAYERS},
    remap,
    scene::{Flow, Loads, Scene},
    seepage, shear, skin, spray,
    surface::FreeSurface,
    tidy,
    transport::Transport,
};

/// The share that one substep of transport may replace. Above 1, the busiest cover holds its outflow back a little.
const MOST_COURANT: f64 = 1.1;

/// What stays the same until the water is divided anew among ranks, and the covers, which follow from the state.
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

    /// Takes up this rank's part of the mesh, or all of it for a rank that is alone.
    fn move_to(&mut self, territories: Option<&Territories>) {
        let Self { space, settings, .. } = self;
        let ranks = &settings.ranks;
        let region = territories.map_or(Aabb::EVERYTHING, |territories| territories.bounds(ranks.rank()));
        if space.hold(&region, LAYERS + 1) || self.clusters.is_empty() {
            self.sources = space.mesh.corners_of(|surface| settings.boundary(surface).lets_in()).collect();
            self.clusters = Clusters::new(&space.mesh);
        }
        if let Some(territories) = territories {
            space.settle_in(ranks, territories);
        }
    }
}

/// Incompressible water with a free surface, among moving solids.
pub struct Fluid {
    model: Model,
    pub(crate) state: Present,
    /// How often the state has been restored, which may number the nodes anew.
    pub(crate) epoch: u64,
}

impl Fluid {
    /// The water at time `start`, among solids at their first poses.
    pub fn new(mesh: Mesh, settings: Settings, waters: &[Water], solids: &[Solid], start: f64) -> Self {
        let territories = (!settings.ranks.is_alone()).then(|| balancing::first_territories(&mesh, &settings, waters));
        let (space, surfaces) =
            (Space::new(mesh, solids, &settings), solids.iter().map(|solid| solid.surface).collect());
        let (clusters, sources, covers) = Default::default();
        let mut model = Model { space, settings, surfaces, clusters, sources, covers };
        model.move_to(territories.as_ref());
        let pools = fill::pools(&model.space, waters);
        let mut nodes = fill::touched_nodes(&model.space, &pools);
        nodes.extend(&model.sources);
        nodes.sort_unstable();
        nodes.dedup();
        model.covers = Covers::new(&model.space, model.space.zone.complete(nodes), &Covers::default(), &[]);
        let flow = fill::fill(model.scene(start), &pools);
        let common = Common {
            time: start,
            twists: vec![Twist::default(); solids.len()],
            territories,
            loads: Loads::none(solids.len()),
            ledger: Ledger { initial: model.covers.sum(|cover| flow.water[cover]), ..Ledger::default() },
            ..Common::default()
        };
        let mut fluid = Self { model, state: Present { common, flow, ..Present::default() }, epoch: 0 };
        fluid.place(&solids.iter().map(|solid| solid.pose).collect::<Vec<_>>());
        fluid
    }

    pub(crate) fn scene(&self) -> Scene<'_> {
        self.model.scene(self.state.common.time)
    }

    pub(crate) fn covers_and_flow(&mut self) -> (&Covers, &mut Flow) {
        (&self.model.covers, &mut self.state.flow)
    }

    /// The mesh. Of a box, each of several ranks holds its own part.
    pub fn mesh(&self) -> &Mesh {
        &self.model.space.mesh
    }

    /// The settings.
    pub fn settings(&self) -> &Settings {
        &self.model.settings
    }

    /// The time reached.
    pub fn time(&self) -> f64 {
        self.state.common.time
    }

    /// Finds the pressure now and the velocity over a coming step of this length. Gives the iterations taken.
    ///
    /// `shaking` is an acceleration of all the water beside gravity, such as the opposite of the ground's.
    pub fn project(&mut self, step: f64, shaking: Vec3, response: &dyn Response) -> Result<usize, Divergence> {
        let kept = self.kept_subscale(step);
        let Present { common, flow, surface, passage } = &mut self.state;
        let Common { time, lag, memory, twists, loads, ledger, .. } = common;
        let (scene, duration) = (self.model.scene(*time), *lag + step / 2.0);
        let covers = scene.covers;
        *loads = Loads::none(twists.len());
        let solids = (&twists[..], response);

        let before = flow.velocity.clone();
        skin::absorb(scene, surface, flow, duration);
        spray::fall(scene, surface, flow, duration);
        spray::strike(scene, surface, flow, solids, duration, loads);
        edges::sharpen(scene, surface, flow, solids, duration, loads);
        let force = |cover: usize| scene.body_force(cover) + shaking;
        shear::apply(scene, surface, flow, force, solids, duration, loads);
        let weight = accelerate(scene, flow, force, duration);
        spray::keep_inside(scene, surface, flow, duration, loads);
        covers.halo.share(&mut flow.velocity);
        let mut openings = openings::find(scene, surface, flow, step, duration);
        let seeping = seepage::faces(scene, surface, response);
        // What a step that was cut short did not use of its subscale is kept too.
        *memory = *memory * kept + (common.step / 2.0 - *lag).max(0.0);
        let projection = Projection { memory: *memory, scene, surface, seeping: &seeping, step, duration };
        let mut projected = projection.run(flow, &mut openings, loads, response, &self.model.clusters);
        let wet_water = |cover: usize| flow.water[cover] * f64::from(surface.is_wet(cover));
        covers.groups.average(&mut flow.velocity, wet_water);
        covers.groups.average(&mut flow.push, wet_water);
        covers.halo.share(&mut flow.velocity);
        covers.halo.share(&mut flow.push);
        skin::extend(covers, surface, flow);
        *memory += duration;
        parallel::update(&mut flow.recent, |cover, recent| {
            *recent = recent.lerp(&flow.push[cover].push(flow.head[cover]), duration / *memory)
        });
        spray::keep_inside(scene, surface, flow, duration, loads);
        covers.groups.average(&mut flow.velocity, |cover| flow.water[cover].max(0.0));
        covers.halo.share(&mut flow.velocity);
        loads.add_up(scene);

        let squares = covers.sum(|cover| flow.water[cover] * before[cover].dot(&flow.velocity[cover]));
        ledger.kinetic_energy = scene.settings.density * squares.max(0.0) / 2.0;
        ledger.from_weight += weight * duration;
        ledger.from_outside -= loads.outside * duration;
        ledger.from_solids -= loads.solids.iter().map(|load| load.force).sum::<Vec3>() * duration;
        let (pace, outflows) = Transport { scene, surface, openings: &openings }.pace(flow, &mut projected.fluxes);
        *passage = Passage { fluxes: projected.fluxes, outflows, openings, seeping };
        (common.step, common.twists, common.pace) = (step, projected.twists, pace);
        divergence::check(scene, flow, pace, step).map(|()| projected.iterations)
    }

    /// The water's load on each solid, about its origin, from the last projection.
    pub fn loads(&self) -> &[Wrench] {
        &self.state.common.loads.solids
    }

    /// The solids' mean twists over the coming step, as the last projection expects them.
    pub fn twists(&self) -> &[Twist] {
        &self.state.common.twists
    }

    /// Moves the water through the step last projected, or about as long, among the solids as they were cut.
    pub fn advance(&mut self, step: f64) {
        self.rebalance();
        let Present { common, flow, surface, passage } = &mut self.state;
        let Common { time, lag, twists, pace, ledger, .. } = common;
        let scene = self.model.scene(*time);
        let mut growths = vec![0.0; flow.water.len()];
        let growth = |cover: usize, face: &Face| {
            let Beyond::Solid(solid) = face.beyond else { return None };
            Some((cover, face.area * face.normal.dot(&twists[solid].at(scene.arm(cover, face, solid)))))
        };
        scene.covers.gather_faces(growth).for_each(|(cover, growth)| growths[cover] += growth);
        let substeps = (pace.all * step / MOST_COURANT).ceil().max(1.0) as usize;
        let transport = Transport { scene, surface, openings: &passage.openings };
        let (fractions, passed) =
            transport.run(flow, &mut passage.fluxes, std::mem::take(&mut passage.outflows), growths, step, substeps);
        tidy::level(scene, surface, flow, &fractions, step);
        for passed in scene.settings.ranks.gather(passed) {
            ledger.entered += passed.entered;
            ledger.left += passed.left;
            ledger.from_outside += passed.momentum * scene.settings.density;
        }
        (*time, *lag) = (*time + step, step - common.step / 2.0);
    }

    /// Makes the covers for where the water and the solids now are, and finds the free surface on them.
    pub fn place(&mut self, poses: &[Pose]) {
        let (Model { space, covers, sources, settings, .. }, state) = (&mut self.model, &mut self.state);
        let changed = space.barriers.follow(&space.mesh, poses);
        state.common.poses = space.barriers.poses().to_vec();
        let nodes = space.zone.complete(remap::active_nodes(&space.mesh, covers, &state.flow.water, sources));
        if settings.ranks.any(!changed.is_empty() || nodes != covers.nodes) {
            let next = Covers::new(space, nodes, covers, &changed);
            let flow = std::mem::take(&mut state.flow);
            state.flow = remap::transfer(&space.mesh, covers, &next, flow, settings.gravity.norm());
            std::mem::replace(covers, next).discard();
        }
        tidy::spill(covers, &mut state.flow);
        state.surface = FreeSurface::locate(self.model.scene(state.common.time), &state.flow);
    }
}

/// Accelerates the water by a force per unit mass, and gives the total of that force and the weight, N.
fn accelerate(scene: Scene, flow: &mut Flow, force: impl Fn(usize) -> Vec3 + Sync, duration: f64) -> Vec3 {
    let totals = parallel::by_chunk_mut(&mut flow.velocity, |start, velocities| {
        let accelerate = |(cover, velocity): (usize, &mut Vec3)| {
            let force = force(cover);
            *velocity += force * duration;
            if scene.covers.halo.owns(cover) {
                (force + scene.settings.gravity) * flow.water[cover]
            } else {
                Vec3::zeros()
            }
        };
        (start..).zip(velocities).map(accelerate).sum::<Vec3>()
    });
    scene.settings.ranks.sum(totals.iter().sum::<Vec3>()) * scene.settings.density
}
