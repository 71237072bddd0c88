//! The finite covers in and next to the water, as a graph. All work and all unknowns live on it.

mod assembly;
mod barriers;
mod cutting;
mod groups;
mod halo;
mod integrals;
mod library;
mod profile;
mod seals;
mod stencil;

use std::{
    iter::Sum,
    ops::{AddAssign, Range, SubAssign},
    sync::Arc,
};

use gareki_geometry::{Aabb, AabbTree, Vec3, crew, cut::Cut};

pub(crate) use barriers::{Barriers, faceted, nodal_plane};
pub(crate) use cutting::Split;
pub(crate) use halo::Halo;
pub(crate) use profile::solve_level;
pub(crate) use seals::Seal;
pub(crate) use stencil::{Beyond, Face, Link, Stencil};

use crate::{
    Mesh, Settings, Solid,
    mesh::Element,
    parallel,
    ranks::{Message, Ranks, territory::Territories, zone::Zone},
    rows::Rows,
};

/// The mesh with the solids in it: all that is needed to make covers anywhere.
pub(crate) struct Space {
    pub mesh: Mesh,
    pub barriers: Barriers,
    pub up: Vec3,
    pub zone: Zone,
    /// Whether water passes through each of the mesh's surfaces.
    passable: Vec<bool>,
    has_moving_solids: bool,
    library: library::Library,
}

impl Space {
    pub fn new(mesh: Mesh, solids: &[Solid], settings: &Settings) -> Self {
        let (up, passable) = (settings.up(), settings.boundaries.iter().map(|boundary| !boundary.is_wall()).collect());
        Self {
            barriers: Barriers::new(&mesh, solids),
            library: library::Library::new(&mesh, up),
            mesh,
            up,
            passable,
            has_moving_solids: solids.iter().any(|solid| !solid.is_fixed),
            zone: Zone::default(),
        }
    }

    /// Of a box mesh, holds only the cells in a region and within some layers of it. Tells whether they are others.
    pub fn hold(&mut self, region: &Aabb, layers: usize) -> bool {
        let changed = self.mesh.hold(region, layers);
        if changed {
            self.library = library::Library::new(&self.mesh, self.up);
        }
        changed
    }

    /// Whether water passes through a surface of the mesh.
    fn is_passable(&self, surface: Option<usize>) -> bool {
        surface.is_some_and(|surface| self.passable.get(surface) == Some(&true))
    }

    /// Takes this rank's zone round its territory. Slivers arise only in an opening of the mesh or where a solid can be.
    pub fn settle_in(&mut self, ranks: &Ranks, territories: &Territories) {
        let Self { mesh, barriers, has_moving_solids, .. } = &*self;
        let in_openings: foldhash::HashSet<u32> = mesh.corners_of(|surface| self.is_passable(surface)).collect();
        let may_be_sliver =
            |node: u32| *has_moving_solids || in_openings.contains(&node) || !barriers.nearby(mesh, node).is_empty();
        self.zone = Zone::new(ranks.clone(), mesh, territories, may_be_sliver);
    }
}

/// The covers of a set of active nodes, numbered in the order of the nodes.
#[derive(Default)]
pub(crate) struct Covers {
    /// The active nodes, in rising order.
    pub nodes: Vec<u32>,
    /// For each active node, `None` if it is uncut.
    splits: Vec<Option<Arc<Split>>>,
    /// Where each active node's covers start, and the number of covers.
    firsts: Vec<u32>,
    /// For each node of the mesh, one more than its place among the active ones, or zero.
    places: Vec<u32>,
    /// The node of each cover.
    pub node_of: Vec<u32>,
    /// The height of each cover's node, and its volume.
    pub heights: Vec<f64>,
    pub volumes: Vec<f64>,
    stencils: Vec<Arc<Stencil>>,
    /// The cover at the far end of each link. A link that leaves the active nodes leads back to its own cover.
    pub ends: Rows<u32>,
    /// This rank's covers that have faces, and the copies of other ranks' that have.
    pub bounded: Vec<usize>,
    pub bounded_copies: Vec<usize>,
    /// This rank's groups.
    pub groups: groups::Groups,
    pub halo: Halo,
}

impl Covers {
    /// The covers of these nodes. Cuts are taken over from `previous` except in the boxes where solids have changed.
    pub fn new(space: &Space, nodes: Vec<u32>, previous: &Self, changed: &[Aabb]) -> Self {
        let mesh = &space.mesh;
        let mut places = vec![0; mesh.nodes().len()];
        nodes.iter().zip(1..).for_each(|(&node, place)| places[node as usize] = place);
        let changed = (!changed.is_empty()).then(|| AabbTree::new(changed));
        let has_changed =
            |node: u32| changed.as_ref().is_some_and(|tree| tree.overlaps(&space.library.reach(mesh, node)));
        let stale = parallel::gather(nodes.len(), |place| {
            Some(nodes[place]).filter(|&node| previous.place(node).is_none() || has_changed(node))
        });
        let mut fresh = stale.iter().zip(cutting::split(space, &stale)).peekable();
        let mut covers = Self { places, ..Self::default() };
        covers.stencils.reserve(nodes.len() + nodes.len() / 8);
        for &node in &nodes {
            let split = match fresh.next_if(|(stale, _)| **stale == node) {
                Some((_, split)) => split,
                None => previous.place(node).and_then(|place| previous.splits[place].clone()),
            };
            covers.firsts.push(covers.stencils.len() as u32);
            match &split {
                Some(split) => covers.stencils.extend_from_slice(&split.stencils),
                None => covers.stencils.push(space.library.whole(mesh, node).clone()),
            }
            covers.node_of.resize(covers.stencils.len(), node);
            covers.splits.push(split);
        }
        let count = covers.stencils.len();
        covers.firsts.push(count as u32);
        covers.nodes = nodes;
        covers.heights = parallel::map(count, |cover| space.up.dot(&mesh.node(covers.node_of[cover])));
        covers.volumes = parallel::map(count, |cover| covers.stencils[cover].volume);
        covers.ends = covers.far_ends(mesh);
        let by_node = Halo::by_node(&covers, space);
        let host = |cover: usize| by_node.owns(cover).then(|| groups::host(&covers, cover, space)).flatten();
        let mut hosts = parallel::map(count, host);
        covers.halo = by_node.follow_hosts(&covers, space, &mut hosts);
        covers.groups = groups::Groups::new(&covers, &hosts);
        let bounded = parallel::gather(count, |cover| (!covers.stencils[cover].faces.is_empty()).then_some(cover));
        (covers.bounded, covers.bounded_copies) = bounded.into_iter().partition(|&cover| covers.halo.owns(cover));
        covers
    }

    /// The cover at the far end of each link.
    fn far_ends(&self, mesh: &Mesh) -> Rows<u32> {
        Rows::sized(parallel::map(self.len(), |cover| self.stencils[cover].links.len() as u32), |cover, ends| {
            let (node, links) = (self.node_of[cover], &self.stencils[cover].links);
            let neighbours = mesh.neighbours(node);
            let end = |candidates: Range<usize>, to: u32, side: u16| match candidates.len() {
                0 => cover,
                1 => candidates.start,
                _ => self.far_end(mesh, [node, to], side).unwrap_or(cover),
            };
            if self.split(node).is_none() && links.len() == neighbours.len() {
                // The links of a whole cover are those to its neighbours, in order, so they need not be read.
                ends.iter_mut().zip(neighbours).for_each(|(far, &to)| *far = end(self.of_node(to), to, 0) as u32);
            } else {
                for (far, link) in ends.iter_mut().zip(links) {
                    let to = neighbours[usize::from(link.slot)];
                    *far = end(self.of_node(to), to, link.side) as u32;
                }
            }
        })
    }

    /// The cover of node `to` that holds one side of the edge from node `from`.
    fn far_end(&self, mesh: &Mesh, [from, to]: [u32; 2], side: u16) -> Option<usize> {
        let mut candidates = self.of_node(to);
        let slot = mesh.neighbours(to).binary_search(&from).ok()? as u16;
        candidates.find(|&cover| self.stencils[cover].links.iter().any(|link| (link.slot, link.side) == (slot, side)))
    }

    /// Frees the covers on all threads. On one, that would take as long as a pressure solve.
    pub fn discard(mut self) {
        drop(self.stencils);
        parallel::update(&mut self.splits, |_, split| *split = None);
    }

    pub fn len(&self) -> usize {
        self.stencils.len()
    }

    /// A node's place among the active ones.
    #[inline(always)]
    pub fn place(&self, node: u32) -> Option<usize> {
        (*self.places.get(node as usize)? as usize).checked_sub(1)
    }

    /// The covers of a node: none if it is buried or not active.
    #[inline(always)]
    pub fn of_node(&self, node: u32) -> Range<usize> {
        self.place(node).map_or(0..0, |place| self.firsts[place] as usize..self.firsts[place + 1] as usize)
    }

    /// How solids divide an active node's patch, if they do.
    pub fn split(&self, node: u32) -> Option<&Arc<Split>> {
        self.splits[self.place(node)?].as_ref()
    }

    /// The cover of a node that a piece of an element belongs to.
    #[inline(always)]
    pub fn holding(&self, node: u32, tetrahedron: u32, piece: usize) -> Option<usize> {
        let mut covers = self.of_node(node);
        let split = if covers.len() > 1 { self.split(node) } else { None };
        covers.nth(split.map_or(0, |split| split.owner(tetrahedron, piece)))
    }

    /// How the solids cut an element, if they do.
    pub fn cut(&self, space: &Space, element: &Element) -> Option<Cut> {
        let whole = element.nodes.iter().any(|&node| self.place(node).is_some() && self.split(node).is_none());
        if whole { None } else { space.barriers.cut(&space.barriers.nearby(&space.mesh, element.nodes[0]), element) }
    }

    #[inline(always)]
    pub fn stencil(&self, cover: usize) -> &Stencil {
        &self.stencils[cover]
    }

    /// The level at which a cover is filled to this fraction.
    #[inline(always)]
    pub fn level(&self, cover: usize, fraction: f64) -> f64 {
        self.heights[cover] + self.stencils[cover].profile.level(fraction)
    }

    /// Every link of a cover with the cover at its far end, which is the cover itself if the link leaves the graph.
    #[inline(always)]
    pub fn all_links(&self, cover: usize) -> impl Iterator<Item = (usize, &Link)> + Clone {
        self.ends.row(cover).iter().map(|&other| other as usize).zip(&self.stencils[cover].links)
    }

    /// The links from a cover to others.
    #[inline(always)]
    pub fn links(&self, cover: usize) -> impl Iterator<Item = (usize, &Link)> + Clone {
        self.all_links(cover).filter(move |&(other, _)| other != cover)
    }

    /// The covers at the far ends of a cover's links.
    #[inline(always)]
    pub fn neighbours(&self, cover: usize) -> impl Iterator<Item = usize> + Clone {
        self.ends.row(cover).iter().map(|&other| other as usize)
    }

    /// A value for each cover, which may depend on its neighbours'. Each rank finds those of its own, and shares them.
    pub fn map<T: Message + Default + Send>(&self, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
        let mut values = parallel::map(
            self.len(),
            #[inline(always)]
            |cover| if self.halo.owns(cover) { value(cover) } else { T::default() },
        );
        self.halo.share(&mut values);
        values
    }

    /// The sum of a term over the covers of all ranks.
    pub fn sum<T: Message + Sum + Send>(&self, term: impl Fn(usize) -> T + Sync) -> T {
        let own = |range: Range<usize>| range.filter(|&cover| self.halo.owns(cover)).map(&term).sum::<T>();
        self.halo.ranks.sum(parallel::by_chunk(self.len(), own).into_iter().sum())
    }

    /// The faces of this rank's covers, each with its cover.
    pub fn faces(&self) -> impl Iterator<Item = (usize, &Face)> {
        self.bounded.iter().flat_map(|&cover| self.stencils[cover].faces.iter().map(move |face| (cover, face)))
    }

    /// What `item` gives for those faces, found side by side and given in order.
    pub fn gather_faces<'a, T: Send, F>(&'a self, item: F) -> impl Iterator<Item = T> + use<T, F>
    where
        F: Fn(usize, &'a Face) -> Option<T> + Sync,
    {
        /// Covers in one task. One that solids cut has many faces.
        const BATCH: usize = 256;
        let of_batch = |covers: &[usize]| {
            let mut items = Vec::with_capacity(covers.len());
            for &cover in covers {
                items.extend(self.stencils[cover].faces.iter().filter_map(|face| item(cover, face)));
            }
            items
        };
        crew::map(self.bounded.chunks(BATCH), of_batch).into_iter().flatten()
    }

    /// What each cover gains when `flow(cover, other, link, the link's number)` passes from cover to other.
    ///
    /// The flow must change sign with the direction of the link, and vanish unless both covers are `busy`.
    /// It is worked out once for a link within a task, and
    /// from both ends for a link between two tasks or two ranks. Only this rank's covers get their whole gain.
    pub fn exchange<T>(
        &self,
        busy: impl Fn(usize) -> bool + Sync,
        flow: impl Fn(usize, usize, &Link, usize) -> Option<T> + Sync,
    ) -> Vec<T>
    where
        T: Copy + Default + Send + AddAssign + SubAssign,
    {
        let mut gains = parallel::map(self.len(), |_| T::default());
        parallel::by_chunk_mut(
            &mut gains,
            #[inline(always)]
            |start, gains| {
                for cover in (start..start + gains.len()).filter(|&cover| self.halo.owns(cover) && busy(cover)) {
                    let mut gain = gains[cover - start];
                    for (number, (other, link)) in self.ends.span(cover).zip(self.all_links(cover)) {
                        if (start..=cover).contains(&other) && self.halo.owns(other) {
                            continue;
                        }
                        if let Some(flow) = flow(cover, other, link, number) {
                            gain -= flow;
                            if let Some(theirs) = gains.get_mut(other.wrapping_sub(start)) {
                                *theirs += flow;
                            }
                        }
                    }
                    gains[cover - start] = gain;
                }
            },
        );
        gains
    }
}
