//! The state in a form that does not depend on how the water is divided among ranks.
//!
//! It is what a checkpoint holds, and also how the water moves from rank to rank when it is divided anew.

use gareki_geometry::{Aabb, Vec3};
use nalgebra::Vector4;
use serde::{Deserialize, Serialize};

use super::{
    Fluid,
    state::{Common, Passage, Present},
};
use crate::{
    cover::{Covers, Halo},
    openings::Opening,
    parallel,
    ranks::territory::{Territories, Work},
    scene::Flow,
    surface::{FreeSurface, Phase},
};

/// A stored state does not belong to this mesh and these solids.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error("the stored water does not fit this mesh and these solids")]
#[non_exhaustive]
pub struct Mismatch;

/// All that the fluid needs to go on from an instant: bit for bit on as many ranks, and to its tolerances on others.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct State {
    common: Common,
    part: Part,
}

/// What one rank has of a [`State`], and the others do not.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Part {
    /// Active nodes, by their numbers in the whole mesh.
    nodes: Vec<u32>,
    records: Vec<Record>,
}

impl State {
    /// Takes out this rank's part. What is left is the same on every rank.
    pub fn take_part(&mut self) -> Part {
        std::mem::take(&mut self.part)
    }

    /// Adds a part. To be restored, each part must be in the state of one rank, whichever that is.
    pub fn add_part(&mut self, part: Part) {
        self.part.nodes.extend(part.nodes);
        self.part.records.extend(part.records);
    }
}

/// One cover.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Record {
    /// Its node's number in the whole mesh, and which of that node's covers it is.
    key: (u32, u16),
    work: f32,
    water: f64,
    velocity: Vec3,
    head: f64,
    push: Vec3,
    recent: Vector4<f64>,
    fraction: f64,
    phase: Phase,
    level: f64,
    gauge: f64,
    /// These are empty before the first projection.
    outflow: Option<f64>,
    fluxes: Box<[f64]>,
    openings: Box<[Opening]>,
}

impl Fluid {
    /// The state, to be stored. Of several ranks, each gets its own [`Part`] in it.
    pub fn state(&self) -> State {
        let (scene, Present { common, flow, surface, passage }) = (self.scene(), &self.state);
        let (mesh, covers) = (self.mesh(), scene.covers);
        let record = |cover: usize| {
            let (node, openings) = (covers.node_of[cover], &passage.openings);
            let later = openings[openings.partition_point(|opening| opening.cover < cover)..].iter();
            Record {
                key: (mesh.in_whole(node), (cover - covers.of_node(node).start) as u16),
                work: self.work(cover) as f32,
                water: flow.water[cover],
                velocity: flow.velocity[cover],
                head: flow.head[cover],
                push: flow.push[cover],
                recent: flow.recent[cover],
                fraction: surface.fractions[cover],
                phase: surface.phases[cover],
                level: surface.levels[cover],
                gauge: surface.gauges[cover],
                outflow: passage.outflows.get(cover).copied(),
                fluxes: passage.fluxes.get(covers.ends.span(cover)).unwrap_or_default().into(),
                openings: later.take_while(|opening| opening.cover == cover).copied().collect(),
            }
        };
        let own: Vec<usize> = (0..covers.len()).filter(|&cover| covers.halo.owns(cover)).collect();
        let nodes = covers.nodes.iter().filter(|&&node| scene.space.zone.owns(node)).map(|&node| mesh.in_whole(node));
        let part = Part { nodes: nodes.collect(), records: parallel::map(own.len(), |place| record(own[place])) };
        State { common: common.clone(), part }
    }

    /// Goes back or on to a state of the same mesh, settings and solids. After a mismatch there is no water left.
    pub fn restore(&mut self, State { mut common, mut part }: State) -> Result<(), Mismatch> {
        let (ranks, model) = (self.model.settings.ranks.clone(), &mut self.model);
        let solids = model.surfaces.len();
        self.epoch += 1;
        (model.covers, self.state.flow, self.state.surface, self.state.passage) = Default::default();
        let nodes = part.nodes.iter().copied().chain(part.records.iter().map(|record| record.key.0));
        let unknown = nodes.max().is_some_and(|node| node as usize >= model.space.mesh.node_count());
        if ranks.any(unknown) || [common.poses.len(), common.twists.len(), common.loads.solids.len()] != [solids; 3] {
            return Err(Mismatch);
        }

        let (mesh, step) = (&model.space.mesh, common.step);
        let divide = || {
            let extent = Aabb::around(part.nodes.iter().map(|&node| mesh.place_in_whole(node)));
            // Water that has spread is likely to go on, and with this much room a long run-up needs few divisions.
            let room = extent.size().xy().push(0.0).sup(&Vec3::zeros()) / 2.0;
            let extent = Aabb { min: extent.min - room, max: extent.max + room };
            let work = |record: &Record| Work {
                place: mesh.place_in_whole(record.key.0),
                amount: record.work.into(),
                travel: record.velocity * (step * f64::from(record.water > 0.0)),
            };
            Territories::new(&ranks, mesh, extent, part.records.iter().map(work))
        };
        let kept = common.territories.take().filter(|territories| territories.len() == ranks.size());
        common.territories = (!ranks.is_alone()).then(|| kept.unwrap_or_else(divide));
        if let Some(territories) = &common.territories {
            let owner = |&node: &u32| territories.owner(mesh.place_in_whole(node)).unwrap_or(0);
            part.nodes = ranks.deal(part.nodes, owner);
            part.records = ranks.deal(part.records, |record| owner(&record.key.0));
            model.move_to(Some(territories));
        }

        let space = &mut model.space;
        space.barriers.place(&space.mesh, common.poses.clone());
        let mut nodes: Vec<u32> = part.nodes.iter().filter_map(|&node| space.mesh.in_part(node)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let covers = Covers::new(space, space.zone.complete(nodes), &Covers::default(), &[]);
        let by_node = Halo::by_node(&covers, space);
        part.records.sort_unstable_by_key(|record| record.key);
        let own = || (0..covers.len()).filter(|&cover| by_node.owns(cover));
        let fits = |(cover, record): (usize, &Record)| {
            let links = if record.outflow.is_some() { covers.ends.row(cover).len() } else { record.fluxes.len() };
            record.key.0 == space.mesh.in_whole(covers.node_of[cover]) && record.fluxes.len() == links
        };
        if ranks.any(own().count() != part.records.len() || !own().zip(&part.records).all(fits)) {
            return Err(Mismatch);
        }
        let mut records = part.records;
        records.reserve_exact(covers.len() - records.len());
        records.resize(covers.len(), Record::default());
        let places: Vec<usize> = own().collect();
        places.iter().enumerate().rev().for_each(|(place, &cover)| records.swap(place, cover));
        by_node.share_widely(&mut records);
        self.state = unpack(common, &records, &covers);
        model.covers = covers;
        Ok(())
    }
}

/// The present, from a record for each cover.
fn unpack(common: Common, records: &[Record], covers: &Covers) -> Present {
    fn column<T>(records: &[Record], value: impl Fn(&Record) -> T) -> Vec<T> {
        records.iter().map(value).collect()
    }
    let flow = Flow {
        water: column(records, |record| record.water),
        velocity: column(records, |record| record.velocity),
        head: column(records, |record| record.head),
        push: column(records, |record| record.push),
        recent: column(records, |record| record.recent),
    };
    let surface = FreeSurface {
        fractions: column(records, |record| record.fraction),
        phases: column(records, |record| record.phase),
        levels: column(records, |record| record.level),
        gauges: column(records, |record| record.gauge),
    };
    let mut passage =
        Passage { outflows: records.iter().filter_map(|record| record.outflow).collect(), ..Passage::default() };
    for (cover, record) in records.iter().enumerate() {
        passage.fluxes.extend_from_slice(&record.fluxes);
        passage
            .openings
            .extend(record.openings.iter().filter(|_| covers.halo.owns(cover)).map(|opening| opening.at(cover)));
    }
    Present { common, flow, surface, passage }
}
