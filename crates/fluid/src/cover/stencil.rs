//! The covers of one node, and all that the equations need to know of each.
//!
//! A node's patch is the union of the elements that meet there. Each connected part of the patch's free space is a
//! cover, with unknowns of its own (Terada, Asai and Yamagishi 2003). With N the linear shape functions and integrals
//! over the cover,
//!
//! ```text
//! Vᵢ = ∫ Nᵢ        cᵢⱼ = ∫ Nᵢ ∇Nⱼ        wᵢⱼ = −∫ ∇Nᵢ · ∇Nⱼ
//! ```
//!
//! in m³, m² and m. An edge that a solid divides gives one link for each of its sides.

use gareki_geometry::Vec3;
use smallvec::SmallVec;

use super::{
    integrals::{Pieces, Side, Weighted},
    profile::Profile,
};
use crate::{Mesh, partition::Partition};

/// A solid's facets whose normals differ by less than this, in 1 − cos, are one plane but for rounding.
const SAME_PLANE: f64 = 1e-10;
/// The mesh's faces whose normals differ by less than this, in 1 − cos, are one smooth wall: 45° makes a corner.
const SAME_WALL: f64 = 0.29;
/// A weight under this share of the cover's size is zero but for rounding, as on the diagonals of a box mesh.
const NO_WEIGHT: f64 = 1e-9;

/// A cover has at least this share of an element's volume. One between two planes that nearly coincide may round to none.
const NO_VOLUME: f64 = 1e-24;

/// The coupling from a cover i to a cover j of a neighbouring node.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Link {
    /// cᵢⱼ
    pub outward: Vec3,
    /// cⱼᵢ
    pub inward: Vec3,
    /// cᵢⱼ − cⱼᵢ, the area vector of the face between the two.
    pub normal: Vec3,
    /// xⱼ − xᵢ
    pub span: Vec3,
    /// wᵢⱼ
    pub weight: f64,
    /// That face's area, and the same over the span's length.
    pub area: f64,
    pub fit_weight: f64,
    /// The other node's place among this node's neighbours.
    pub slot: u16,
    /// Which of the sides of that edge this is, counted alike from both ends.
    pub side: u16,
}

impl Link {
    /// The same link from its other end.
    #[inline]
    pub fn reversed(&self) -> Self {
        Self { outward: self.inward, inward: self.outward, normal: -self.normal, span: -self.span, ..*self }
    }
}

/// What lies beyond a face of a cover.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Beyond {
    Solid(usize),
    /// The outside of the mesh, by surface.
    Outside(Option<usize>),
}

/// A flat part of a cover's surface. Places and heights are relative to the node.
#[derive(Clone, Debug)]
pub(crate) struct Face {
    pub beyond: Beyond,
    /// The unit normal out of the water.
    pub normal: Vec3,
    /// ∫ N n, along the normal.
    pub area: f64,
    /// The centre of that weight, the standard deviation of its height, and its lowest point.
    pub centre: Vec3,
    pub spread: f64,
    pub lowest: f64,
}

/// What does not change when solids cut a patch.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Uncut {
    pub volume: f64,
    /// The length of a cube's side on which the Laplacian would be as stiff.
    pub size: f64,
    /// The distance between nodes along each axis.
    pub pitch: Vec3,
    /// The mean height and its standard deviation, weighted by the shape function.
    height: f64,
    spread: f64,
}

/// One cover.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stencil {
    /// V
    pub volume: f64,
    /// The mean of the node's shape function over the cover: a quarter if whole, less if the node lies beyond it.
    pub presence: f64,
    /// The centre of V, relative to the node.
    pub centre: Vec3,
    pub profile: Profile,
    /// The heights between which its layer of the mesh lies: half a cell each way, less what solids or the outside take.
    pub layer: [f64; 2],
    pub uncut: Uncut,
    /// In the order of slot and side.
    pub links: Vec<Link>,
    /// The sum of the links' areas.
    pub link_area: f64,
    pub faces: SmallVec<[Face; 2]>,
}

/// The covers of a node, and which cover each piece of its patch belongs to.
pub(crate) struct Assembly {
    pub stencils: SmallVec<[Stencil; 1]>,
    /// (tetrahedron, piece, cover), left empty if there is one cover.
    pub owners: Vec<(u32, u16, u16)>,
}

impl Stencil {
    /// The only cover of a node whose patch no solid cuts.
    pub fn whole(mesh: &Mesh, node: u32, up: Vec3) -> Self {
        let elements: Vec<_> = mesh.patch(node).iter().map(|&tetrahedron| mesh.element(tetrahedron)).collect();
        let patch: Vec<_> = elements.iter().map(|&element| Pieces::new(element, None, up)).collect();
        let patch = Patch::new(mesh, node, patch.iter().collect());
        let (mut stencil, region) = patch.sum(&vec![0; patch.pieces.len()], 1, &patch.join().1).remove(0);
        let bounds = mesh.patch_bounds(node);
        let stiffness: f64 = stencil.links.iter().map(|link| link.weight).sum();
        stencil.uncut = Uncut {
            volume: stencil.volume,
            size: (6.0 * stencil.volume / stiffness).sqrt(),
            pitch: (bounds.max - mesh.node(node)).sup(&(mesh.node(node) - bounds.min)),
            height: stencil.centre.dot(&up),
            spread: region.spread(up),
        };
        stencil.profile = Profile::of_dual_cell(node, &elements, up);
        stencil.finish(mesh, &patch, 0, &[], &region, up);
        stencil
    }

    /// The covers of a node, from the pieces of each element of its patch and from its cover when whole.
    pub fn assemble(mesh: &Mesh, node: u32, pieces: Vec<&Pieces>, whole: &Self, up: Vec3) -> Assembly {
        let patch = Patch::new(mesh, node, pieces);
        let (covers, edges) = patch.join();
        let (labels, count) = covers.labels();
        let mut stencils = SmallVec::new();
        for (cover, (mut stencil, region)) in patch.sum(&labels, count, &edges).into_iter().enumerate() {
            let shift = stencil.centre.dot(&up) - whole.uncut.height;
            let scale = region.spread(up) / whole.uncut.spread;
            stencil.profile = whole.profile.fitted(shift, scale, region.lowest, region.highest);
            stencil.uncut = whole.uncut;
            stencil.finish(mesh, &patch, cover as u32, &labels, &region, up);
            stencils.push(stencil);
        }
        let owner = |(&(element, piece), &cover): (&(usize, usize), &u32)| {
            (mesh.patch(node)[element], piece as u16, cover as u16)
        };
        let owners = if count > 1 { patch.pieces.iter().zip(&labels).map(owner).collect() } else { Vec::new() };
        Assembly { stencils, owners }
    }

    /// Adds the faces of the pieces that have this label (all, if there are no labels), and tidies the links.
    fn finish(&mut self, mesh: &Mesh, patch: &Patch, cover: u32, labels: &[u32], region: &Weighted, up: Vec3) {
        let half = self.uncut.pitch.component_mul(&up).norm() / 2.0;
        self.layer = [region.lowest.max(-half), region.highest.min(half)];
        let mut faces: SmallVec<[(Beyond, Vec3, Weighted); 4]> = SmallVec::new();
        for (index, element) in patch.elements.iter().enumerate() {
            let mut add = |beyond: Beyond, side: &Side, tolerance: f64| {
                if labels.get(element.first + side.piece).is_some_and(|&label| label != cover) {
                    return;
                }
                let weighted = element.pieces.weighted(&side.moments, element.corner);
                let alike = |face: &&mut (Beyond, Vec3, Weighted)| {
                    face.0 == beyond && face.1.dot(&side.normal) >= (1.0 - tolerance) * face.1.norm()
                };
                match faces.iter_mut().find(alike) {
                    _ if weighted.size <= 0.0 => {}
                    Some(face) => {
                        face.1 += side.normal * weighted.size;
                        face.2.add(&weighted);
                    }
                    None => faces.push((beyond, side.normal * weighted.size, weighted)),
                }
            };
            element.pieces.wetted.iter().for_each(|(solid, side)| add(Beyond::Solid(*solid), side, SAME_PLANE));
            for face in mesh.outside_of(mesh.patch(patch.node)[index], patch.node) {
                let windows = element.pieces.windows(face.opposite);
                windows.iter().for_each(|side| add(Beyond::Outside(face.surface), side, SAME_WALL));
            }
        }
        self.faces.extend(faces.into_iter().map(|(beyond, vector, region)| Face {
            beyond,
            normal: vector.try_normalize(0.0).unwrap_or_default(),
            area: vector.norm(),
            centre: region.centre(),
            spread: region.spread(up),
            lowest: region.lowest,
        }));
        let negligible = NO_WEIGHT * self.links.iter().map(|link| link.weight.abs()).fold(0.0, f64::max);
        for link in &mut self.links {
            link.normal = link.outward - link.inward;
            link.area = link.normal.norm();
            link.fit_weight = link.area / link.span.norm();
            self.link_area += link.area;
            if link.weight.abs() < negligible.min(NO_WEIGHT * link.fit_weight) {
                link.weight = 0.0;
            }
        }
    }
}

/// An element as one of its nodes sees it.
struct Member<'a> {
    pieces: &'a Pieces,
    /// The node's corner.
    corner: usize,
    /// The other corners, with their nodes' slots, by rising slot.
    others: [(usize, usize); 3],
    /// Where its pieces start among those of the patch.
    first: usize,
}

struct Patch<'a> {
    node: u32,
    elements: Vec<Member<'a>>,
    /// (element, piece)
    pieces: Vec<(usize, usize)>,
}

impl<'a> Patch<'a> {
    fn new(mesh: &Mesh, node: u32, elements: Vec<&'a Pieces>) -> Self {
        let mut all = Vec::with_capacity(2 * elements.len());
        let member = |(index, pieces): (usize, &'a Pieces)| {
            let nodes = pieces.element.nodes;
            let corner = nodes.iter().position(|&other| other == node).unwrap_or(0);
            let slot = |corner: usize| mesh.neighbours(node).iter().filter(|&&other| other < nodes[corner]).count();
            let mut others = [1, 2, 3].map(|step| (corner + step) % 4).map(|corner| (corner, slot(corner)));
            others.sort_unstable_by_key(|other| other.1);
            let first = all.len();
            all.extend((0..pieces.volumes.len()).map(|piece| (index, piece)));
            Member { pieces, corner, others, first }
        };
        Self { node, elements: elements.into_iter().enumerate().map(member).collect(), pieces: all }
    }

    /// Joins the pieces that meet across faces into covers, and the three edges of each piece into sides of edges.
    fn join(&self) -> (Partition, Vec<u32>) {
        let (mut covers, mut edges) = (Partition::new(self.pieces.len()), Partition::new(3 * self.pieces.len()));
        let slots = self.elements.iter().map(|member| member.others[2].1 + 1).max().unwrap_or(0);
        // The first element seen on the face through this node and each pair of its neighbours.
        let mut waiting: SmallVec<[u32; 256]> = smallvec::smallvec![u32::MAX; slots * slots];
        const ON_FACE: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];
        for (index, member) in self.elements.iter().enumerate().filter(|(_, member)| !member.pieces.volumes.is_empty())
        {
            for (face, ends) in ON_FACE.iter().enumerate() {
                let key = member.others[ends[0]].1 * slots + member.others[ends[1]].1;
                let seen = std::mem::replace(&mut waiting[key], (3 * index + face) as u32) as usize;
                let Some(other) = self.elements.get(seen / 3) else { continue };
                member.pieces.meetings(member.others[face].0, other.pieces, other.others[seen % 3].0, |own, theirs| {
                    let (own, theirs) = (member.first + own, other.first + theirs);
                    covers.join(own, theirs);
                    (0..2).for_each(|end| edges.join(3 * own + ends[end], 3 * theirs + ON_FACE[seen % 3][end]));
                });
            }
        }
        (covers, edges.labels().0)
    }

    /// The volume and the links of each cover, from the cover of each piece and the side of each of its edges.
    fn sum(&self, covers: &[u32], count: usize, sides: &[u32]) -> SmallVec<[(Stencil, Weighted); 1]> {
        let mut sums: SmallVec<[_; 1]> = (0..count).map(|_| (Stencil::default(), Weighted::NOTHING)).collect();
        let mut links: Vec<(u32, Link)> = Vec::with_capacity(20);
        for (index, &(element, piece)) in self.pieces.iter().enumerate() {
            let Member { pieces, corner, others, .. } = self.elements[element];
            let (gradients, corners) = (&pieces.element.gradients, &pieces.element.corners);
            let shares = pieces.volumes[piece].shares();
            let (stencil, region) = &mut sums[covers[index] as usize];
            region.add(&pieces.weighted(&pieces.volumes[piece], corner));
            stencil.presence += shares.sum();
            for (&side, (other, slot)) in sides[3 * index..].iter().zip(others) {
                if side as usize == links.len() {
                    let earlier = links.iter().filter(|(_, link)| usize::from(link.slot) == slot).count();
                    let span = corners[other] - corners[corner];
                    links.push((
                        covers[index],
                        Link { span, slot: slot as u16, side: earlier as u16, ..Link::default() },
                    ));
                }
                let link = &mut links[side as usize].1;
                link.outward += gradients[other] * shares[corner];
                link.inward += gradients[corner] * shares[other];
                link.weight -= shares.sum() * gradients[corner].dot(&gradients[other]);
            }
        }
        links.sort_by_key(|(_, link)| link.slot);
        for (cover, (stencil, region)) in sums.iter_mut().enumerate() {
            stencil.links = links.iter().filter(|link| link.0 as usize == cover).map(|link| link.1).collect();
            region.size = region.size.max(NO_VOLUME * self.elements[0].pieces.element.volume);
            (stencil.volume, stencil.centre) = (region.size, region.centre());
            stencil.presence = region.size / stencil.presence.max(region.size);
        }
        sums
    }
}
