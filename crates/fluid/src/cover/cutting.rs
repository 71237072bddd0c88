//! Cuts the patches of many nodes at once, each element only once.

use std::sync::Arc;

use rayon::prelude::*;
use smallvec::SmallVec;

use super::{Space, barriers::Nearby, integrals::Pieces, stencil::Stencil};

/// Nodes cut at a time. Their elements' pieces take about 10 kB a node until the covers are made.
const BATCH: usize = 2048;

/// The covers of a node whose patch is cut. A buried node has none.
#[derive(Default)]
pub(crate) struct Split {
    pub(super) stencils: SmallVec<[Arc<Stencil>; 2]>,
    /// (tetrahedron, piece, cover), left empty if there is one cover.
    owners: Vec<(u32, u16, u16)>,
}

impl Split {
    pub(super) fn owner(&self, tetrahedron: u32, piece: usize) -> usize {
        let owner = self.owners.iter().find(|owner| (owner.0, usize::from(owner.1)) == (tetrahedron, piece));
        owner.map_or(0, |owner| owner.2.into())
    }
}

/// How the solids split each of these nodes, which are in rising order; `None` where they leave it whole.
pub(super) fn split(space: &Space, nodes: &[u32]) -> Vec<Option<Arc<Split>>> {
    let look = |&node: &u32| {
        // Makes the whole cover, if it is new, while the threads are at work.
        space.library.whole(&space.mesh, node);
        space.barriers.nearby(&space.mesh, node)
    };
    let nearby: Vec<Nearby> = nodes.par_iter().with_min_len(64).map(look).collect();
    let buried = Arc::new(Split::default());
    let mut splits: Vec<_> = nearby.iter().map(|nearby| nearby.buried.then(|| buried.clone())).collect();
    let near: Vec<usize> = (0..nodes.len()).filter(|&at| !nearby[at].is_empty() && !nearby[at].buried).collect();
    for batch in near.chunks(BATCH) {
        let batch_nodes: Vec<u32> = batch.iter().map(|&at| nodes[at]).collect();
        let batch_splits = split_batch(space, &batch_nodes, |index| &nearby[batch[index]]);
        batch.iter().zip(batch_splits).for_each(|(&at, split)| splits[at] = split);
    }
    splits
}

fn split_batch<'a>(
    space: &Space,
    nodes: &[u32],
    nearby: impl Fn(usize) -> &'a Nearby + Sync,
) -> Vec<Option<Arc<Split>>> {
    let Space { mesh, barriers, up, library, .. } = space;
    // An element is cut by the lowest of its nodes that is in the batch.
    let mut places = vec![u16::MAX; (nodes[nodes.len() - 1] - nodes[0]) as usize + 1];
    nodes.iter().zip(0..).for_each(|(&node, place)| places[(node - nodes[0]) as usize] = place);
    let cutter = |tetrahedron: u32| {
        let place = |node: &u32| places.get(node.wrapping_sub(nodes[0]) as usize).copied().unwrap_or(u16::MAX);
        usize::from(mesh.tetrahedra()[tetrahedron as usize].iter().map(place).fold(u16::MAX, u16::min))
    };
    let cut_own = |(place, &node): (usize, &u32)| {
        let own: SmallVec<[u32; 24]> = mesh.patch(node).iter().copied().filter(|&tet| cutter(tet) == place).collect();
        let cut = |&tetrahedron: &u32| {
            let element = mesh.element(tetrahedron);
            Pieces::new(element, barriers.cut(nearby(place), &element), *up)
        };
        (own.iter().map(cut).collect::<Vec<_>>(), own)
    };
    let cuts: Vec<_> = nodes.par_iter().enumerate().map(cut_own).collect();
    let assemble = |&node: &u32| {
        let pieces_of = |&tetrahedron: &u32| {
            let (pieces, own) = &cuts[cutter(tetrahedron)];
            &pieces[own.partition_point(|&other| other < tetrahedron)]
        };
        let patch: Vec<&Pieces> = mesh.patch(node).iter().map(pieces_of).collect();
        patch.iter().any(|pieces| pieces.cut.is_some()).then(|| {
            let assembly = Stencil::assemble(mesh, node, patch, library.whole(mesh, node), *up);
            Arc::new(Split { stencils: assembly.stencils.into_iter().map(Arc::new).collect(), owners: assembly.owners })
        })
    };
    let splits = nodes.par_iter().map(assemble).collect();
    cuts.into_par_iter().for_each(drop);
    splits
}
