//! Follows the water and the solids with a new set of covers, and hands the unknowns on to them.
//!
//! A node's new cover inherits from an old one that touched the same solid from the same side. One that a solid has
//! just uncovered starts empty and shares its group's water. One that a solid has swept away leaves its water to a
//! neighbour on its own side. So no water crosses a wall, however thin, as the wall crosses nodes.

use std::{collections::VecDeque, sync::Arc};

use gareki_geometry::Vec3;
use smallvec::SmallVec;

use crate::{
    Mesh,
    cover::{Beyond, Covers, Face, Stencil},
    parallel,
    scene::Flow,
};

/// Two covers are on the same side if their [`agreement`] is above this. A cover's agreement with itself is about one
/// over the number of its faces.
const SAME_SIDE: f64 = 0.03;
/// A cover larger than this share of its uncut volume cannot be swept away in a step, so it lives on in some form.
const LASTING: f64 = 0.25;

/// The nodes that hold water, their neighbours, and the `sources` where water may enter. It is right in this
/// rank's territory.
pub(crate) fn active_nodes(mesh: &Mesh, covers: &Covers, water: &[f64], sources: &[u32]) -> Vec<u32> {
    let mut watered = vec![false; mesh.nodes().len()];
    covers.node_of.iter().zip(water).for_each(|(&node, &water)| watered[node as usize] |= water != 0.0);
    sources.iter().for_each(|&node| watered[node as usize] = true);
    let lists = parallel::by_chunk(covers.nodes.len(), |places| {
        let (mut kept, mut added) = (Vec::with_capacity(places.len()), Vec::new());
        for &node in &covers.nodes[places] {
            let neighbours = mesh.neighbours(node);
            if watered[node as usize] && !is_surrounded(covers, node) {
                added.extend(neighbours.iter().filter(|&&other| covers.place(other).is_none()));
            }
            if watered[node as usize] || neighbours.iter().any(|&other| watered[other as usize]) {
                kept.push(node);
            }
        }
        (kept, added)
    });
    let mut added: Vec<u32> = lists.iter().flat_map(|list| &list.1).copied().collect();
    added.sort_unstable();
    added.dedup();
    let mut nodes: Vec<u32> = lists.iter().flat_map(|list| &list.0).copied().chain(added).collect();
    nodes.sort(); // merges the two rising runs
    nodes
}

/// Whether a node is uncut and none of its links leaves the graph, so that all its neighbours are active.
fn is_surrounded(covers: &Covers, node: u32) -> bool {
    let cover = covers.of_node(node).start;
    covers.split(node).is_none() && !covers.ends.row(cover).contains(&(cover as u32))
}

/// The unknowns on the new covers. Water is lost only if solids leave it no cover anywhere.
pub(crate) fn transfer(mesh: &Mesh, old: &Covers, new: &Covers, mut flow: Flow, g: f64) -> Flow {
    let unchanged =
        |node: u32| old.place(node).is_some() && old.split(node).map(Arc::as_ptr) == new.split(node).map(Arc::as_ptr);
    let bequests = parallel::gather(old.len(), |cover| {
        let node = old.node_of[cover];
        (new.place(node).is_some() && !unchanged(node)).then(|| (cover, heirs(old.stencil(cover), new, node)))
    });
    let mut heirless = vec![false; old.len()];
    bequests.iter().for_each(|(cover, heirs)| heirless[*cover] = heirs.is_empty());
    let lives = |cover: usize| !heirless[cover] && new.place(old.node_of[cover]).is_some();
    let swept = bequests.iter().map(|&(cover, _)| cover).filter(|&cover| heirless[cover] && old.halo.owns(cover));
    let bequeath = |cover: usize| Some((cover, survivor(mesh, old, cover, lives)?, flow.water[cover]));
    let moves: Vec<_> = swept.filter(|&cover| flow.water[cover] != 0.0).filter_map(bequeath).collect();
    flow.pour(old, moves.into_iter());
    // A node's new covers may be another rank's than its old ones. Every rank that holds such a node hands them on.
    let changes_hands = |cover: usize| {
        let node = old.node_of[cover];
        new.of_node(node).any(|heir| new.halo.owner(heir) != old.halo.owner(cover))
    };
    flow.share_widely(old, changes_hands);

    let sources = parallel::map(new.len(), |cover| {
        let node = new.node_of[cover];
        unchanged(node).then(|| (old.of_node(node).start + cover - new.of_node(node).start) as u32)
    });
    let copied = |field: &[Vec3]| {
        parallel::map(new.len(), |cover| sources[cover].map_or(Vec3::zeros(), |old| field[old as usize]))
    };
    let mut next = Flow {
        water: parallel::map(new.len(), |cover| sources[cover].map_or(0.0, |old| flow.water[old as usize])),
        head: parallel::map(new.len(), |cover| {
            sources[cover].map_or(g * new.heights[cover], |old| flow.head[old as usize])
        }),
        velocity: copied(&flow.velocity),
        push: copied(&flow.push),
        recent: parallel::map(new.len(), |cover| {
            sources[cover].map_or(Vec3::zeros().push(g * new.heights[cover]), |old| flow.recent[old as usize])
        }),
    };
    for (cover, heirs) in &bequests {
        let volume: f64 = heirs.iter().map(|&heir| new.volumes[heir]).sum();
        for &heir in heirs {
            let water = flow.water[*cover] * (new.volumes[heir] / volume);
            next.water[heir] += water;
            let share = if next.water[heir] > 0.0 { (water / next.water[heir]).clamp(0.0, 1.0) } else { 1.0 };
            next.velocity[heir] = next.velocity[heir].lerp(&flow.velocity[*cover], share);
            next.push[heir] = next.push[heir].lerp(&flow.push[*cover], share);
            next.recent[heir] = next.recent[heir].lerp(&flow.recent[*cover], share);
            next.head[heir] += (flow.head[*cover] - next.head[heir]) * share;
        }
    }
    for members in new.groups.iter() {
        let fullest = members.clone().max_by(|&a, &b| next.water[a].total_cmp(&next.water[b])).unwrap_or_default();
        for cover in members.filter(|&cover| sources[cover].is_none() && next.water[cover] == 0.0) {
            (next.velocity[cover], next.head[cover]) = (next.velocity[fullest], next.head[fullest]);
            (next.push[cover], next.recent[cover]) = (next.push[fullest], next.recent[fullest]);
        }
    }
    new.halo.share(&mut next.head);
    new.halo.share(&mut next.push);
    new.halo.share(&mut next.recent);
    next
}

/// The new covers of a node that continue an old one.
fn heirs(old: &Stencil, new: &Covers, node: u32) -> SmallVec<[usize; 2]> {
    let is_lasting = old.volume > LASTING * old.uncut.volume;
    if is_lasting && new.of_node(node).len() == 1 {
        return new.of_node(node).collect();
    }
    let mut heirs: SmallVec<[usize; 2]> =
        new.of_node(node).filter(|&cover| agreement(old, new.stencil(cover)) > SAME_SIDE).collect();
    if is_lasting && !heirs.iter().any(|&heir| new.volumes[heir] > LASTING * old.volume) {
        let likeness = |cover: &usize| {
            new.volumes[*cover].min(old.volume)
                / ((new.stencil(*cover).centre - old.centre).norm() + LASTING * old.uncut.size)
        };
        let likest = new.of_node(node).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        heirs.extend(likest.filter(|likest| !heirs.contains(likest)));
    }
    heirs
}

/// From −1 to 1, how far two covers touch the same solids from the same side. Faces count by their areas, since the
/// hairline ledges between a wall's blocks look the same way on both of its sides.
fn agreement(old: &Stencil, new: &Stencil) -> f64 {
    let on_solid = |face: &&Face| matches!(face.beyond, Beyond::Solid(_));
    let (mut agreed, mut total) = (0.0, f64::MIN_POSITIVE);
    for face in old.faces.iter().filter(on_solid) {
        for other in new.faces.iter().filter(on_solid) {
            agreed += face.area * other.area * face.normal.dot(&other.normal) * f64::from(face.beyond == other.beyond);
            total += face.area * other.area;
        }
    }
    agreed / total
}

/// The nearest cover that lives on: through the water if there is a way, and else through the solid that closed on it.
fn survivor(mesh: &Mesh, covers: &Covers, start: usize, lives: impl Fn(usize) -> bool) -> Option<usize> {
    let linked = |cover: usize| {
        let mut links: Vec<_> = covers.links(cover).collect();
        links.sort_by(|a, b| (b.1.area * covers.volumes[b.0]).total_cmp(&(a.1.area * covers.volumes[a.0])));
        links.into_iter().map(|(other, _)| other).collect::<Vec<_>>()
    };
    let adjacent = |cover: usize| {
        let node = covers.node_of[cover];
        mesh.neighbours(node).iter().chain([&node]).flat_map(|&other| covers.of_node(other)).collect::<Vec<_>>()
    };
    let search = |around: &dyn Fn(usize) -> Vec<usize>| {
        let mut seen = std::collections::HashSet::from([start]);
        let mut pending = VecDeque::from([start]);
        while let Some(cover) = pending.pop_front() {
            if lives(cover) {
                return Some(cover);
            }
            pending.extend(around(cover).into_iter().filter(|&other| seen.insert(other)));
        }
        None
    };
    search(&linked).or_else(|| search(&adjacent))
}
