//! Links between particles, of which shells and creeping solids are made.
//!
//! A lattice has *sites*. Each is a particle, which is a block like any other, or else a point of the block that it is
//! welded to. A link joins two sites. Its [`strain`] is measured in axes that turn with them, and its [`law`] turns
//! that into a force and a moment.
//!
//! Every link is first measured and then answers, so that a law can see the strain of the links that cross it.

mod basic;
mod creep;
mod draft;
mod fold;
mod lattice;
mod law;
mod outline;
mod refined;
mod strain;
mod ties;
mod view;
mod weld;

use std::ops::Range;

use gareki_geometry::{Twist, Vec3, Wrench, crew};
use nalgebra::UnitQuaternion;
use serde::{Deserialize, Serialize};

pub use self::basic::BasicShell;
pub use self::creep::Creep;
use self::fold::Folds;
pub use self::lattice::{Lattice, Layout};
pub use self::law::LinkLaw;
use self::law::{Crossing, Law, Listed, Memories, Substance, Task, Trial};
pub use self::outline::Outline;
pub use self::refined::RefinedShell;
use self::strain::{Gauge, Spot};
pub(crate) use self::ties::{Hold, holds};
pub use self::view::{FacetView, LinkView};
pub(crate) use self::weld::{lay, link_up};
use crate::assembly::Assembly;
use crate::block::{Frame, Scene};
use crate::forces::Clock;
use crate::lanes::vectorised;
use crate::state::State;

/// Links in one task: some 20 µs of work.
const BATCH: usize = 256;

/// All the lattices of a model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Network {
    sites: Vec<Site>,
    webs: Vec<Web>,
    facets: Vec<Facet>,
}

/// A point at which links end.
#[derive(Clone, Copy, Debug)]
struct Site {
    block: u32,
    /// From the block's centre, in its frame.
    arm: Vec3,
    /// Where it was put.
    origin: Vec3,
    /// The mass that it stands for, kg.
    mass: f64,
    /// How near to it other things can come, m.
    radius: f64,
    /// The spring of its contacts, N/m.
    stiffness: f64,
    friction: f64,
}

/// The links of one body.
#[derive(Clone, Debug)]
struct Web {
    body: usize,
    law: LinkLaw,
    substance: Substance,
    sites: Range<usize>,
    links: Vec<Link>,
    /// Links that cross another, each with its weight. The weights in one direction add up to one.
    crossings: Vec<(u32, f64)>,
}

/// A bar between two sites. Its axes are x along it, y across its width and z through its depth.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    ends: [u32; 2],
    crossings: Range<u32>,
    axes: UnitQuaternion<f64>,
    length: f64,
    width: f64,
    depth: f64,
    /// The elastic stiffness along each axis, N/m, and about it, N·m/rad.
    springs: Wrench,
}

/// One cell of a shell.
#[derive(Clone, Copy, Debug)]
struct Facet {
    web: u32,
    corners: [u32; 4],
    /// Its sides, among the links of its web.
    sides: [u32; 4],
}

/// What changes about all links during a run.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Links {
    webs: Vec<WebState>,
    /// The energy in the contacts between folds, J.
    in_folds: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct WebState {
    links: Vec<LinkState>,
    memories: Memories,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
struct LinkState {
    strain: Twist,
    /// In the link's axes, in the sense of the strain.
    load: Wrench,
    /// What it shows to the links that cross it.
    shown: [f64; 2],
    /// The work done on it, J.
    work: f64,
    /// When it broke, s, and the energy that it then held, J.
    broken: Option<(f64, f64)>,
}

/// Where the work done on links has gone, J.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spent {
    pub stored: f64,
    pub plastic: f64,
    pub fracture: f64,
}

/// Space and caches that are reused from step to step. No result depends on them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    spots: Vec<Spot>,
    webs: Vec<WebScratch>,
    folds: Folds,
}

#[derive(Clone, Debug, Default)]
struct WebScratch {
    gauges: Vec<Gauge>,
    shown: Vec<Crossing>,
    /// The force on the second end, and the torques on both.
    pushes: Vec<(Vec3, [Vec3; 2])>,
}

impl Network {
    pub fn is_empty(&self) -> bool {
        self.webs.is_empty()
    }

    /// The pairs of blocks that a link holds together.
    pub fn joined<'a>(&'a self, links: &'a Links) -> impl Iterator<Item = [u32; 2]> + 'a {
        let all = self.webs.iter().zip(&links.webs).flat_map(|(web, state)| web.links.iter().zip(&state.links));
        all.filter(|(_, state)| state.broken.is_none())
            .map(|(link, _)| link.ends.map(|site| self.sites[site as usize].block))
    }
}

impl Web {
    #[inline(always)]
    fn crossing(&self, link: &Link) -> &[(u32, f64)] {
        &self.crossings[link.crossings.start as usize..link.crossings.end as usize]
    }
}

impl Facet {
    fn is_whole(&self, links: &Links) -> bool {
        self.sides.iter().all(|&side| links.webs[self.web as usize].links[side as usize].broken.is_none())
    }
}

impl Links {
    pub fn new(network: &Network) -> Self {
        let fresh = |web: &Web| WebState {
            links: vec![LinkState::default(); web.links.len()],
            memories: web.law.memories(web.links.len()),
        };
        Self { webs: network.webs.iter().map(fresh).collect(), in_folds: 0.0 }
    }

    /// Whether it can have come from this network.
    pub fn fits(&self, network: &Network) -> bool {
        self.webs.len() == network.webs.len()
            && self.webs.iter().zip(&network.webs).all(|(state, web)| {
                state.links.len() == web.links.len() && web.law.count(&state.memories) == Some(web.links.len())
            })
    }

    pub fn spent(&self, network: &Network) -> Spent {
        let mut spent = Spent { stored: self.in_folds, ..Spent::default() };
        for (web, state) in network.webs.iter().zip(&self.webs) {
            let stored = web.law.with(Stored { web, state });
            let fracture: f64 = state.links.iter().filter_map(|link| link.broken).map(|(_, energy)| energy).sum();
            spent.stored += stored;
            spent.fracture += fracture;
            spent.plastic += state.links.iter().map(|link| link.work).sum::<f64>() - stored - fracture;
        }
        spent
    }
}

/// Sums the energy in the springs of a web.
struct Stored<'a> {
    web: &'a Web,
    state: &'a WebState,
}

impl Task for Stored<'_> {
    type Output = f64;

    fn run<L: Listed>(self, law: &L) -> f64 {
        let (web, memories) = (self.web, L::memories(&self.state.memories));
        let of_link = |((link, state), memory): ((&Link, &LinkState), &L::Memory)| {
            let crossing = web.crossing(link).iter().map(|&(other, weight)| (&memories[other as usize], weight));
            law.stored(link, &web.substance, &state.load, memory, crossing)
        };
        web.links.iter().zip(&self.state.links).zip(memories).map(of_link).sum()
    }
}

/// Advances every link and every contact between folds to the blocks' present positions, and adds their wrenches.
pub(crate) fn update(assembly: &Assembly, state: &mut State, frames: &[Frame], scratch: &mut Scratch, clock: Clock) {
    let network = &assembly.network;
    if network.is_empty() {
        return;
    }
    let scene = Scene { cores: &assembly.cores, kinematics: &state.kinematics, frames };
    let Scratch { spots, webs, folds } = scratch;
    spots.clear();
    spots.extend(network.sites.iter().map(|site| Spot::new(site, scene)));
    webs.resize_with(network.webs.len(), WebScratch::default);
    let tasks = network.webs.iter().zip(&mut state.links.webs).zip(&mut *webs);
    crew::each(tasks, |((web, state), scratch)| web.law.with(Step { web, state, scratch, spots, clock }));

    let mut push = |site: u32, wrench: Wrench| {
        let spot = &spots[site as usize];
        state.wrenches[spot.block as usize] += wrench.acting_at(spot.arm);
    };
    for (web, scratch) in network.webs.iter().zip(&*webs) {
        for (link, &(force, torques)) in web.links.iter().zip(&scratch.pushes) {
            push(link.ends[0], Wrench { force: -force, torque: torques[0] });
            push(link.ends[1], Wrench { force, torque: torques[1] });
        }
    }
    let mut losses = Default::default();
    state.links.in_folds = folds.update(network, &state.links, (spots, scene), clock.step, &mut losses, push);
    state.accounts.losses += losses;
}

/// Advances the links of a web, and leaves their pushes in its scratch space.
struct Step<'a> {
    web: &'a Web,
    state: &'a mut WebState,
    scratch: &'a mut WebScratch,
    spots: &'a [Spot],
    clock: Clock,
}

impl Task for Step<'_> {
    type Output = ();

    fn run<L: Listed>(self, law: &L) {
        let Self { web, state, scratch: WebScratch { gauges, shown, pushes }, spots, clock } = self;
        gauges.resize(web.links.len(), Gauge::default());
        shown.resize(web.links.len(), Crossing::default());
        pushes.resize(web.links.len(), Default::default());

        let outputs = gauges.chunks_mut(BATCH).zip(shown.chunks_mut(BATCH));
        let batches = web.links.chunks(BATCH).zip(state.links.chunks_mut(BATCH)).zip(outputs);
        crew::each(batches, |((links, states), (gauges, shown))| {
            vectorised(
                #[inline(always)]
                || {
                    for ((link, state), (gauge, shown)) in links.iter().zip(states).zip(gauges.iter_mut().zip(shown)) {
                        *shown = state.measure(law, link, spots, gauge);
                    }
                },
            );
        });

        let states = state.links.chunks_mut(BATCH).zip(L::memories_mut(&mut state.memories).chunks_mut(BATCH));
        let batches = web.links.chunks(BATCH).zip(gauges.chunks(BATCH)).zip(states);
        crew::each(batches.zip(pushes.chunks_mut(BATCH)), |(((links, gauges), (states, memories)), pushes)| {
            vectorised(
                #[inline(always)]
                || {
                    let all = links.iter().zip(gauges).zip(states.iter_mut().zip(memories)).zip(pushes);
                    for (((link, gauge), (state, memory)), push) in all {
                        *push = Default::default();
                        if state.broken.is_none() {
                            let trial = Trial {
                                link,
                                substance: &web.substance,
                                strain: gauge.strain,
                                change: gauge.strain - state.strain,
                                shown: state.shown,
                                crossing: Crossing::mean(web.crossing(link), shown),
                                clock,
                            };
                            state.answer(law, &trial, gauge.is_doubled_back(), memory);
                            *push = gauge.push(&state.load);
                        }
                    }
                },
            );
        });
    }
}

impl LinkState {
    /// Sets the gauge, and gives what the links that cross this one see of it.
    #[inline(always)]
    fn measure<L: Law>(&mut self, law: &L, link: &Link, spots: &[Spot], gauge: &mut Gauge) -> Crossing {
        if self.broken.is_some() {
            return Crossing { shown: self.shown, change: [0.0; 2], broken: 1.0 };
        }
        *gauge = Gauge::new(link, [&spots[link.ends[0] as usize], &spots[link.ends[1] as usize]]);
        let (before, now) = (self.shown, law.show(link, &gauge.strain));
        self.shown = now;
        Crossing { shown: now, change: [now[0] - before[0], now[1] - before[1]], broken: 0.0 }
    }

    #[inline(always)]
    fn answer<L: Law>(&mut self, law: &L, trial: &Trial, is_doubled_back: bool, memory: &mut L::Memory) {
        let mut load = law.respond(trial, memory);
        if !trial.clock.is_elastic && (is_doubled_back || law.breaks(trial, &load)) {
            let held = law.stored(trial.link, trial.substance, &load, memory, std::iter::empty());
            (self.broken, *memory, load) = (Some((trial.clock.time, held)), Default::default(), Wrench::default());
        }
        self.work += (self.load + load).power(&trial.change) / 2.0;
        (self.strain, self.load) = (trial.strain, load);
    }
}
