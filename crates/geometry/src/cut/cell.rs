//! A convex part of a tetrahedron.
//!
//! Every corner names the three planes that meet there, in turning order, so two corners share an edge when one has
//! the planes (a, b) and the other (b, a). A plane through a corner leaves edges of no length rather than a special
//! case.

use smallvec::SmallVec;

use super::{ON_PLANE, Polygon, Weights, crossing};

/// A plane's number. Flipping the lowest bit gives the same plane facing the other way.
pub(super) type PlaneId = u32;

#[derive(Clone, Copy, Debug)]
struct Corner {
    at: Weights,
    planes: [PlaneId; 3],
}

impl Corner {
    fn edges(&self) -> [(PlaneId, PlaneId); 3] {
        let [a, b, c] = self.planes;
        [(a, b), (b, c), (c, a)]
    }
}

/// A convex polyhedron in the barycentric coordinates of a tetrahedron.
#[derive(Clone, Debug)]
pub struct Cell {
    corners: SmallVec<[Corner; 10]>,
    /// No plane of it has a higher number.
    last_plane: PlaneId,
}

/// How a plane divides a cell.
pub(super) enum Side {
    Behind,
    Ahead,
    Both,
}

impl Cell {
    /// The tetrahedron itself. The face opposite corner k is plane 2k.
    pub fn whole() -> Self {
        let planes = [[2, 4, 6], [0, 6, 4], [0, 2, 6], [0, 4, 2]];
        Self {
            corners: (0..4).map(|k| Corner { at: Weights::ith(k, 1.0), planes: planes[k] }).collect(),
            last_plane: 7,
        }
    }

    /// The corners.
    pub fn corners(&self) -> impl Iterator<Item = &Weights> {
        self.corners.iter().map(|corner| &corner.at)
    }

    /// The part behind a plane, given by its values at the tetrahedron's corners, if there is any.
    pub fn behind(mut self, plane: &Weights) -> Option<Self> {
        match self.side(plane) {
            Side::Behind => Some(self),
            Side::Ahead => None,
            Side::Both => {
                self.split_off(plane, self.unused_plane());
                Some(self)
            }
        }
    }

    /// Where a plane crosses the cell. It may be empty.
    pub fn section(&self, plane: &Weights) -> Polygon {
        if self.last_plane < 8 {
            return super::polygon::section(plane);
        }
        let id = self.unused_plane();
        self.clone().split_off(plane, id).face(id ^ 1)
    }

    fn unused_plane(&self) -> PlaneId {
        self.last_plane + 1
    }

    /// Visits tetrahedra that tile the cell, each with its share of the whole tetrahedron's volume.
    pub fn simplices(&self, mut visit: impl FnMut([&Weights; 4], f64)) {
        let apex = &self.corners[0];
        for plane in self.planes().filter(|plane| !apex.planes.contains(plane)) {
            let face = self.face(plane);
            for last in 2..face.len() {
                let corners = [&apex.at, &face[0], &face[last - 1], &face[last]];
                let [a, b, c] = [1, 2, 3].map(|corner| (corners[corner] - corners[0]).xyz());
                visit(corners, a.dot(&b.cross(&c)).abs());
            }
        }
    }

    /// The same tetrahedra, by their corners' places among [`Self::corners`]. They have the whole one's handedness.
    pub fn tetrahedra(&self, mut visit: impl FnMut([usize; 4], f64)) {
        self.simplices(|simplex, share| {
            let [a, b, c, d] = simplex.map(|at| self.corners().position(|corner| corner == at).unwrap_or(0));
            let [u, v, w] = [1, 2, 3].map(|corner| (simplex[corner] - simplex[0]).remove_row(0));
            visit(if u.dot(&v.cross(&w)) < 0.0 { [a, b, d, c] } else { [a, b, c, d] }, share);
        });
    }

    /// The part of the tetrahedron's face opposite a corner that bounds the cell. It may be empty.
    pub fn outer_face(&self, opposite: usize) -> Polygon {
        self.face(2 * opposite as PlaneId)
    }

    /// The planes of its faces, in rising order.
    pub(super) fn planes(&self) -> impl Iterator<Item = PlaneId> + Clone {
        // A set of bits for 64 numbers at a time, which is nearly always all of them.
        let bits = |word: u32| {
            let bit = |plane: PlaneId| u64::from(plane / 64 == word) << (plane % 64);
            self.corners.iter().fold(0, |bits, Corner { planes: [a, b, c], .. }| bits | bit(*a) | bit(*b) | bit(*c))
        };
        let (mut word, mut left, last) = (0, bits(0), self.last_plane / 64);
        std::iter::from_fn(move || {
            while left == 0 && word < last {
                word += 1;
                left = bits(word);
            }
            let plane = (left != 0).then(|| 64 * word + left.trailing_zeros());
            left &= left.wrapping_sub(1);
            plane
        })
    }

    pub(super) fn has_face(&self, plane: PlaneId) -> bool {
        self.corners.iter().fold(false, |found, Corner { planes: [a, b, c], .. }| {
            found | (*a == plane) | (*b == plane) | (*c == plane)
        })
    }

    /// Whether it has one of the tetrahedron's own corners, other than this one.
    pub(super) fn has_corner_but(&self, excluded: usize) -> bool {
        self.corners.iter().any(|corner| corner.planes.iter().all(|&plane| plane < 8) && corner.at[excluded] == 0.0)
    }

    pub(super) fn face(&self, plane: PlaneId) -> Polygon {
        // Each corner of the face leads from one of the face's neighbours to the next.
        let mut ring: SmallVec<[(PlaneId, PlaneId, &Weights); 8]> = SmallVec::new();
        for corner in &self.corners {
            if let Some(turn) = corner.planes.iter().position(|&own| own == plane) {
                ring.push((corner.planes[(turn + 1) % 3], corner.planes[(turn + 2) % 3], &corner.at));
            }
        }
        for placed in 1..ring.len() {
            if let Some(next) = (placed..ring.len()).find(|&next| ring[next].0 == ring[placed - 1].1) {
                ring.swap(placed, next);
            }
        }
        ring.iter().map(|corner| *corner.2).collect()
    }

    pub(super) fn side(&self, plane: &Weights) -> Side {
        let (ahead, behind) = self.corners().fold((false, false), |(ahead, behind), corner| {
            let distance = plane.dot(corner);
            (ahead | (distance > ON_PLANE), behind | (distance < -ON_PLANE))
        });
        match (ahead, behind) {
            (false, _) => Side::Behind,
            (true, false) => Side::Ahead,
            (true, true) => Side::Both,
        }
    }

    /// Keeps the part behind a plane that crosses the cell, and returns the part ahead.
    pub(super) fn split_off(&mut self, plane: &Weights, id: PlaneId) -> Self {
        self.last_plane = self.last_plane.max(id | 1);
        let mut ahead = Self { corners: SmallVec::new(), last_plane: self.last_plane };
        self.corners.retain(|corner| {
            let stays = plane.dot(&corner.at) <= ON_PLANE;
            if !stays {
                ahead.corners.push(*corner);
            }
            stays
        });
        let (kept, moved) = (self.corners.len(), ahead.corners.len());
        for inner in 0..kept {
            let inner = self.corners[inner];
            for (a, b) in inner.edges() {
                if let Some(&outer) = ahead.corners[..moved].iter().find(|outer| outer.edges().contains(&(b, a))) {
                    let at = crossing(&inner.at, plane.dot(&inner.at), &outer.at, plane.dot(&outer.at));
                    self.corners.push(Corner { at, planes: [b, a, id] });
                    ahead.corners.push(Corner { at, planes: [a, b, id ^ 1] });
                }
            }
        }
        ahead
    }
}
