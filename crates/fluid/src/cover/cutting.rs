//! Cuts the patches of many nodes at once, each element only once.

use std::sync::Arc;

use gareki_geometry::{crew, cut::Cutter};
use smallvec::SmallVec;

use super::{
    Space,
    assembly::Patch,
    barriers::Nearby,
    integrals::{Pieces, Shelf},
    stencil::Stencil,
};
use crate::parallel::vectorised;

/// Nodes whose elements are cut before their covers are made. Those elements' pieces take about 5 kB a node.
const BATCH: usize = 1024;
/// Elements and nodes in one task, each some 100 µs of work.
const ELEMENTS: usize = 128;
const NODES: usize = 32;

/// The covers of a node whose patch is cut. A buried node has none.
#[derive(Default)]
pub(crate) struct Split {
    pub(super) stencils: SmallVec<[Arc<Stencil>; 2]>,
    /// (tetrahedron, piece, cover) in rising order, left empty if there is one cover.
    owners: Vec<(u32, u16, u16)>,
}

impl Split {
    pub(super) fn owner(&self, tetrahedron: u32, piece: usize) -> usize {
        let place = self.owners.binary_search_by_key(&(tetrahedron, piece), |owner| (owner.0, owner.1.into()));
        place.map_or(0, |place| self.owners[place].2.into())
    }
}

/// How the solids split each of these nodes, which are in rising order; `None` where they leave it whole.
pub(super) fn split(space: &Space, nodes: &[u32]) -> Vec<Option<Arc<Split>>> {
    let look = |&node: &u32| {
        // Makes the whole cover, if it is new, while the threads are at work.
        space.library.whole(&space.mesh, node);
        space.barriers.nearby(&space.mesh, node)
    };
    let nearby: Vec<Nearby> = crew::map_in_batches(nodes, NODES, look);
    let buried = Arc::new(Split::default());
    let mut splits: Vec<_> = nearby.iter().map(|nearby| nearby.buried.then(|| buried.clone())).collect();
    let near: Vec<usize> = (0..nodes.len()).filter(|&at| !nearby[at].is_empty() && !nearby[at].buried).collect();
    if near.is_empty() {
        return splits;
    }
    // One more than each element's place on the shelves, or zero if it has not been listed.
    let mut places = vec![0_u32; space.mesh.tetrahedra().len()];
    // Each shelf, with the last node that can use an element of it.
    let mut shelves: Vec<(Shelf, u32)> = Vec::new();
    for batch in near.chunks(BATCH) {
        let mut listed = Vec::new();
        for &at in batch {
            for &tetrahedron in space.mesh.patch(nodes[at]) {
                if places[tetrahedron as usize] == 0 {
                    listed.push((tetrahedron, &nearby[at]));
                    places[tetrahedron as usize] = (ELEMENTS * shelves.len() + listed.len()) as u32;
                }
            }
        }
        shelves.extend(crew::map(listed.chunks(ELEMENTS), |elements| {
            let users = elements.iter().flat_map(|element| space.mesh.tetrahedra()[element.0 as usize]);
            (cut(space, elements), users.max().unwrap_or(0))
        }));
        let of_task = |task: &[usize]| {
            let pieces = |&tetrahedron: &u32| {
                let place = places[tetrahedron as usize] as usize - 1;
                shelves[place / ELEMENTS].0.get(place % ELEMENTS)
            };
            let (mut elements, mut patch) = (Vec::new(), Patch::default());
            let of_node = |&at: &usize| {
                elements.clear();
                elements.extend(space.mesh.patch(nodes[at]).iter().map(pieces));
                elements
                    .iter()
                    .any(|pieces| pieces.outline.is_cut)
                    .then(|| assemble(space, nodes[at], &elements, &mut patch))
            };
            task.iter().map(of_node).collect::<Vec<_>>()
        };
        let made = crew::map(batch.chunks(NODES), of_task);
        batch.iter().zip(made.into_iter().flatten()).for_each(|(&at, split)| splits[at] = split);
        let done = nodes[batch[batch.len() - 1]];
        shelves.iter_mut().filter(|shelf| shelf.1 <= done).for_each(|shelf| shelf.0 = Shelf::default());
    }
    splits
}

/// Cuts elements, each given with what is near one of its nodes.
fn cut(space: &Space, elements: &[(u32, &Nearby)]) -> Shelf {
    let (mut shelf, mut cutter) = (Shelf::new(elements.len()), Cutter::default());
    vectorised(
        #[inline(always)]
        || {
            for &(tetrahedron, nearby) in elements {
                let element = space.mesh.element(tetrahedron);
                let cut = space.barriers.cut_with(&mut cutter, nearby, &element);
                shelf.add(&space.mesh, (tetrahedron, &element), cut, space.up);
            }
        },
    );
    shelf
}

/// The covers of a node, from the pieces of each element of its patch.
fn assemble(space: &Space, node: u32, elements: &[Pieces], patch: &mut Patch) -> Arc<Split> {
    let Space { mesh, library, up, .. } = space;
    let (layout, whole) = (library.layout(mesh, node), library.whole(mesh, node));
    vectorised(
        #[inline(always)]
        || {
            let count = patch.sum(layout, elements, mesh.neighbours(node).len());
            let mut stencils = SmallVec::new();
            for cover in 0..count {
                stencils.push(Arc::new(patch.cut_cover(mesh, node, cover, whole, *up)));
            }
            let owners = if count > 1 { patch.owners(mesh.patch(node), elements) } else { Vec::new() };
            Arc::new(Split { stencils, owners })
        },
    )
}
