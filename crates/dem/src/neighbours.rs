//! The list of parts that may touch before it is next made (Verlet 1967).
//!
//! Each block is given a margin, and the list holds until one of them has used its own up. Margins grow with speed, so
//! one fast block does not make the list short-lived for all.

use gareki_geometry::{Aabb, AabbTree, Vec3};
use rayon::prelude::*;

use crate::assembly::Assembly;
use crate::block::{Frame, Role, Scene, Transform};
use crate::contact::{Contact, USUAL_CONTACTS};
use crate::grains::{Pair, Search};
use crate::material::Pairing;
use crate::part::{Form, Part};
use crate::state::State;

/// A block's margin at rest, relative to its thickness.
const SKIN: f64 = 0.05;

/// The steps for which a block that keeps its speed stays within its margin.
const HORIZON: f64 = 40.0;

/// The same two for a grain. Its list takes as long to make as 30 steps, and costs little to keep, since it is sifted.
const GRAIN_SKIN: f64 = 0.1;
const GRAIN_HORIZON: f64 = 120.0;

/// Blocks whose margins are found in one task.
const BATCH: usize = 4096;

/// Calls `visit` with each pair of parts, of different blocks and not both fixed, that may be within the sum of their
/// blocks' margins. The part of lower rank, or else of lower number, comes first.
pub(crate) fn near_pairs(parts: &[Part], scene: Scene, margins: &[f64], visit: impl FnMut([u32; 2])) {
    Field::new(parts, scene, margins, |_| true).pairs(visit);
}

/// Some of the parts, with their margins, ready to be searched.
pub(crate) struct Field<'a> {
    parts: &'a [Part],
    scene: Scene<'a>,
    margins: &'a [f64],
    unbounded: Vec<u32>,
    bounded: Vec<u32>,
    /// Around each of `bounded`.
    boxes: Vec<Aabb>,
    tree: AabbTree,
}

impl<'a> Field<'a> {
    /// The parts of the blocks whose role is `wanted`.
    fn new(parts: &'a [Part], scene: Scene<'a>, margins: &'a [f64], wanted: impl Fn(Role) -> bool) -> Self {
        let chosen =
            (0..parts.len() as u32).filter(|&part| wanted(scene.cores[parts[part as usize].block as usize].role));
        let (unbounded, bounded): (Vec<u32>, Vec<u32>) =
            chosen.partition(|&part| parts[part as usize].form.rank() == 0);
        let boxes: Vec<Aabb> = (bounded.iter().map(|&part| &parts[part as usize]))
            .map(|part| bounds(&part.form, &scene.block(part.block).to_world()).grown(margins[part.block as usize]))
            .collect();
        Self { parts, scene, margins, unbounded, bounded, tree: AabbTree::new(&boxes), boxes }
    }

    /// The pair with the part of lower rank, or else of lower number, first.
    pub fn ordered(&self, mut pair: [u32; 2]) -> [u32; 2] {
        pair.sort_by_key(|&part| (self.parts[part as usize].form.rank(), part));
        pair
    }

    /// Calls `visit` with each part that may reach into `region`.
    pub fn near(&self, region: &Aabb, mut visit: impl FnMut(u32)) {
        self.unbounded.iter().filter(|&&part| self.reaches(part, region)).for_each(|&part| visit(part));
        self.tree.search(region, |index| visit(self.bounded[index]));
    }

    /// Whether an unbounded part may reach into `region`.
    fn reaches(&self, part: u32, region: &Aabb) -> bool {
        let part = &self.parts[part as usize];
        let shift = self.scene.block(part.block).kinematics.position;
        let region = Aabb::new(region.min - shift, region.max - shift).grown(self.margins[part.block as usize]);
        match &part.form {
            Form::HalfSpace(plane) => plane.distance(region.center()) <= plane.normal.abs().dot(&region.size()) / 2.0,
            Form::Ground(ground) => ground.is_near(&region),
            Form::Hull(_) | Form::Ball(_) => false,
        }
    }

    /// See [`near_pairs`].
    fn pairs(&self, mut visit: impl FnMut([u32; 2])) {
        let Self { parts, scene, bounded, boxes, .. } = self;
        let mut offer = |pair: [u32; 2]| {
            let blocks = pair.map(|part| parts[part as usize].block);
            if blocks[0] != blocks[1] && blocks.iter().any(|&block| scene.cores[block as usize].role != Role::Fixed) {
                visit(pair);
            }
        };
        self.tree.pairs(|a, b| {
            if let (Form::Ball(_), Form::Ball(_)) = (&parts[bounded[a] as usize].form, &parts[bounded[b] as usize].form)
            {
                let reach = (boxes[a].size().x + boxes[b].size().x) / 2.0;
                if (boxes[a].center() - boxes[b].center()).norm_squared() > reach * reach {
                    return;
                }
            }
            offer(self.ordered([bounded[a], bounded[b]]));
        });
        for &first in &self.unbounded {
            let near = bounded.iter().zip(boxes).filter(|(_, region)| self.reaches(first, region));
            near.for_each(|(&second, _)| offer([first, second]));
        }
    }
}

fn bounds(form: &Form, to_world: &Transform) -> Aabb {
    match form {
        Form::Hull(hull) => Aabb::around(hull.convex.vertices().iter().map(|&vertex| to_world.apply(vertex))),
        Form::Ball(radius) => Aabb::new(to_world.shift, to_world.shift).grown(*radius),
        Form::HalfSpace(_) | Form::Ground(_) => Aabb::EVERYTHING,
    }
}

/// Makes the lists anew. Pairs that stay on them keep their history.
pub(crate) fn relist(assembly: &Assembly, state: &mut State, frames: &[Frame], step: f64) {
    let scene = Scene { cores: &assembly.cores, kinematics: &state.kinematics, frames };
    let thinnest = assembly.thinnest;
    let margins: Vec<f64> = (assembly.blocks.par_iter().zip(scene.cores).zip(scene.kinematics).with_min_len(BATCH))
        .map(|((block, core), kinematics)| {
            let speed = kinematics.twist.linear.norm() + core.sweep(kinematics.twist.angular);
            match core.role {
                Role::Fixed => 0.0,
                Role::Driven if thinnest.is_infinite() => f64::INFINITY,
                Role::Driven => SKIN * thinnest + speed * HORIZON * step,
                Role::Grain => GRAIN_SKIN * block.thickness + speed * GRAIN_HORIZON * step,
                Role::Free => SKIN * block.thickness + speed * HORIZON * step,
            }
        })
        .collect();
    (state.records.par_iter_mut().zip(scene.kinematics).zip(&margins).with_min_len(BATCH))
        .for_each(|((record, kinematics), margin)| record.listed_until = (kinematics.odometer + margin).min(f64::MAX));
    if thinnest.is_infinite() {
        return;
    }

    let (is_first_list, has_embedded, old) = (state.listings == 0, state.has_embedded_grains, &state.contacts);
    // Grains that start inside something stay on the general path, which can forgive that, until they part.
    let admit = |parts: [u32; 2]| {
        Pair::new(assembly, parts).filter(|short| match is_first_list {
            true => !is_embedded(assembly, short.blocks, short.overlap(assembly, scene).depth),
            false => !has_embedded || old.binary_search_by_key(&parts, |contact| contact.parts).is_err(),
        })
    };
    let is_alike = assembly.surfaces.windows(2).all(|two| (two[0].lumped.normal > 0.0) == (two[1].lumped.normal > 0.0));
    let admits_all_grains = is_alike && !is_first_list && !has_embedded;
    let others = Field::new(&assembly.parts, scene, &margins, |role| role != Role::Grain);
    let search = Search { assembly, scene, margins: &margins, others: &others, admit: &admit, admits_all_grains };
    let mut general = state.grains.relist(&search);
    let is_free = |&part: &u32| assembly.cores[assembly.parts[part as usize].block as usize].role.is_free();
    others.pairs(|pair| general.extend(pair.iter().any(is_free).then_some(pair)));
    general.sort_unstable();
    general.dedup();

    let mut old = std::mem::take(&mut state.contacts).into_iter().peekable();
    let keep_or_make = |pair: [u32; 2]| {
        while old.next_if(|contact| contact.parts < pair).is_some() {}
        old.next_if(|contact| contact.parts == pair).unwrap_or_else(|| new_contact(assembly, state, pair))
    };
    let contacts: Vec<Contact> = general.into_iter().map(keep_or_make).collect();
    state.contacts = contacts;
    note_crowding(&mut state.contacts, assembly.blocks.len());
    state.has_embedded_grains = state.contacts.iter().any(|contact| Pair::new(assembly, contact.parts).is_some());
    state.listings += 1;
}

fn note_crowding(contacts: &mut [Contact], blocks: usize) {
    let mut counts = vec![0.0; blocks];
    contacts
        .iter()
        .filter(|contact| !contact.is_muted)
        .flat_map(|contact| contact.blocks)
        .for_each(|block| counts[block as usize] += 1.0);
    for contact in contacts {
        contact.crowding = contact.blocks.map(|block| (counts[block as usize] / USUAL_CONTACTS).max(1.0));
    }
}

fn new_contact(assembly: &Assembly, state: &State, pair: [u32; 2]) -> Contact {
    let blocks = pair.map(|part| assembly.parts[part as usize].block);
    let first = assembly.faces.partition_point(|face| face.parts < pair);
    let count = assembly.faces[first..].partition_point(|face| face.parts == pair);
    if count > 0 {
        let is_muted = state.joints[first..first + count].iter().all(|joint| joint.is_tight);
        return Contact::new(pair, blocks, assembly.faces[first].cracked, is_muted);
    }
    let [first, second] = blocks.map(|block| &assembly.blocks[block as usize].surface);
    Contact::new(pair, blocks, Pairing::new(first, second), false)
}

/// Blocks that start deeper in each other than this, relative to the thinner one, were drawn overlapping. Less may be
/// a compression that was meant.
const EMBEDDED: f64 = 1e-3;

fn is_embedded(assembly: &Assembly, blocks: [u32; 2], depth: f64) -> bool {
    blocks.iter().any(|&block| depth > EMBEDDED * assembly.blocks[block as usize].thickness)
}

/// Lets the contacts of blocks that start inside each other begin with no force, and returns them with their depth.
pub(crate) fn forgive_embedding(assembly: &Assembly, state: &mut State, frames: &[Frame]) -> Vec<([u32; 2], f64)> {
    let scene = Scene { cores: &assembly.cores, kinematics: &state.kinematics, frames };
    let mut embedded = Vec::new();
    for contact in state.contacts.iter_mut().filter(|contact| !contact.is_muted) {
        let depth = contact.overlaps(&assembly.parts, scene).iter().map(|overlap| overlap.depth).fold(0.0, f64::max);
        if is_embedded(assembly, contact.blocks, depth) {
            contact.take_over(Vec3::zeros());
            embedded.push((contact.blocks, depth));
        }
    }
    embedded
}
