//! The list of parts that may touch before it is next made (Verlet 1967).
//!
//! Each block is given a margin, and the list holds until one of them has used its own up. Margins grow with speed, so
//! one fast block does not make the list short-lived for all.

use gareki_geometry::{Aabb, AabbTree, Vec3};

use crate::assembly::Assembly;
use crate::block::{Frame, Role, Scene, Transform};
use crate::contact::{Contact, USUAL_CONTACTS};
use crate::grains::{self, Pair};
use crate::material::Pairing;
use crate::part::{Form, Part};
use crate::state::State;

/// A block's margin at rest, relative to its thickness.
const SKIN: f64 = 0.05;

/// The steps for which a block that keeps its speed stays within its margin.
const HORIZON: f64 = 40.0;

/// Calls `visit` with each pair of parts, of different blocks and not both fixed, that may be within the sum of their
/// blocks' margins. The part of lower rank, or else of lower number, comes first.
pub(crate) fn near_pairs(parts: &[Part], scene: Scene, margins: &[f64], mut visit: impl FnMut([u32; 2])) {
    let (unbounded, bounded): (Vec<u32>, Vec<u32>) =
        (0..parts.len() as u32).partition(|&part| parts[part as usize].form.rank() == 0);
    let margin = |part: &Part| margins[part.block as usize];
    let boxes: Vec<Aabb> = (bounded.iter().map(|&part| &parts[part as usize]))
        .map(|part| bounds(&part.form, &scene.block(part.block).to_world()).grown(margin(part)))
        .collect();
    let mut offer = |pair: [u32; 2]| {
        let blocks = pair.map(|part| parts[part as usize].block);
        if blocks[0] != blocks[1] && blocks.iter().any(|&block| scene.cores[block as usize].role != Role::Fixed) {
            visit(pair);
        }
    };

    AabbTree::new(&boxes).pairs(|a, b| {
        let (first, second) = (&parts[bounded[a] as usize], &parts[bounded[b] as usize]);
        if let (Form::Ball(_), Form::Ball(_)) = (&first.form, &second.form) {
            let reach = (boxes[a].size().x + boxes[b].size().x) / 2.0;
            if (boxes[a].center() - boxes[b].center()).norm_squared() > reach * reach {
                return;
            }
        }
        offer(if first.form.rank() <= second.form.rank() {
            [bounded[a], bounded[b]]
        } else {
            [bounded[b], bounded[a]]
        });
    });

    for first in unbounded {
        let part = &parts[first as usize];
        let shift = scene.block(part.block).kinematics.position;
        for (&second, region) in bounded.iter().zip(&boxes) {
            let region = Aabb::new(region.min - shift, region.max - shift).grown(margin(part));
            let is_near = match &part.form {
                Form::HalfSpace(plane) => {
                    plane.distance(region.center()) <= plane.normal.abs().dot(&region.size()) / 2.0
                }
                Form::Ground(ground) => ground.is_near(&region),
                Form::Hull(_) | Form::Ball(_) => false,
            };
            if is_near {
                offer([first, second]);
            }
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
    let thinnest = assembly.free().map(|block| assembly.blocks[block].thickness).fold(f64::INFINITY, f64::min);
    let margins: Vec<f64> = (assembly.blocks.iter().zip(scene.cores).zip(scene.kinematics))
        .map(|((block, core), kinematics)| {
            let speed = kinematics.twist.linear.norm() + core.sweep(kinematics.twist.angular);
            match core.role {
                Role::Fixed => 0.0,
                Role::Driven if thinnest.is_infinite() => f64::INFINITY,
                Role::Driven => SKIN * thinnest + speed * HORIZON * step,
                Role::Grain | Role::Free => SKIN * block.thickness + speed * HORIZON * step,
            }
        })
        .collect();
    for ((record, kinematics), margin) in state.records.iter_mut().zip(scene.kinematics).zip(&margins) {
        record.listed_until = (kinematics.odometer + margin).min(f64::MAX);
    }
    if thinnest.is_infinite() {
        return;
    }

    let (mut general, mut between_grains) = (Vec::new(), Vec::new());
    let is_first_list = state.listings == 0;
    let old = &state.contacts;
    near_pairs(&assembly.parts, scene, &margins, |pair| {
        // Grains that start inside something stay on the general path, which can forgive that, until they part.
        let needs_relief = |short: &Pair| match is_first_list {
            true => is_embedded(assembly, short.blocks, short.overlap(assembly, scene).depth),
            false => state.has_embedded_grains && old.binary_search_by_key(&pair, |contact| contact.parts).is_ok(),
        };
        let is_free = |&part: &u32| assembly.cores[assembly.parts[part as usize].block as usize].role.is_free();
        match Pair::new(assembly, pair) {
            Some(short) if !needs_relief(&short) => between_grains.push(short),
            _ if pair.iter().any(is_free) => general.push(pair),
            _ => {}
        }
    });
    general.sort_unstable();

    let mut old = std::mem::take(&mut state.contacts).into_iter().peekable();
    let keep_or_make = |pair: [u32; 2]| {
        while old.next_if(|contact| contact.parts < pair).is_some() {}
        old.next_if(|contact| contact.parts == pair).unwrap_or_else(|| new_contact(assembly, state, pair))
    };
    let contacts: Vec<Contact> = general.into_iter().map(keep_or_make).collect();
    state.contacts = contacts;
    note_crowding(&mut state.contacts, assembly.blocks.len());
    state.has_embedded_grains = state.contacts.iter().any(|contact| Pair::new(assembly, contact.parts).is_some());
    grains::relist(&mut state.grains, &between_grains, assembly, scene);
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
