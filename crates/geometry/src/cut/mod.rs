//! Cuts convex obstacles out of a tetrahedron, and finds the separate pieces that are left.
//!
//! Everything is in barycentric coordinates. A plane is its signed distance at the four corners, in units of about the
//! tetrahedron's size, so tetrahedra that share nodes see exactly the same cut on their common face.
//!
//! Each obstacle's planes in turn split off the free part of every convex [`Cell`] so far. Cells that meet over some
//! area belong to one piece. The obstacles' faces are cut apart from that, each less what the others hide.

mod cell;
mod polygon;
#[cfg(test)]
mod tests;

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

pub use cell::Cell;
use cell::{PlaneId, Side};
pub use polygon::{Polygon, middle};

/// Barycentric coordinates, or a linear function's values at the four corners.
pub type Weights = nalgebra::Vector4<f64>;

/// A point nearer a plane than this lies in it. It is far above the rounding of distances on a mesh of a million cells
/// across, and far below any length of interest.
const ON_PLANE: f64 = 1e-9;
/// How far outside a cell a point that was computed to lie on it may be, after several cuts.
const ON_CELL: f64 = 100.0 * ON_PLANE;

/// Where the distance to a plane vanishes between two points.
fn crossing(from: &Weights, from_distance: f64, to: &Weights, to_distance: f64) -> Weights {
    from + (to - from) * (from_distance / (from_distance - to_distance)).clamp(0.0, 1.0)
}

/// A part of an obstacle's surface that bounds free space.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Facet {
    /// The tag that the obstacle was given.
    pub obstacle: usize,
    /// Its plane, positive in free space.
    pub plane: Weights,
    /// The piece that it bounds.
    pub piece: usize,
    /// Its outline.
    pub polygon: Polygon,
}

/// The obstacles near one tetrahedron.
#[derive(Clone, Debug)]
pub struct Obstacles {
    /// The tetrahedron's own four faces, then the obstacles'.
    planes: Vec<Weights>,
    obstacles: SmallVec<[(usize, Range<usize>); 4]>,
}

impl Default for Obstacles {
    fn default() -> Self {
        let mut planes = Vec::with_capacity(12);
        planes.extend((0..4).map(|corner| Weights::ith(corner, -1.0)));
        Self { planes, obstacles: SmallVec::new() }
    }
}

impl Obstacles {
    /// Adds the convex region that lies behind all of these planes.
    pub fn add(&mut self, tag: usize, planes: impl IntoIterator<Item = Weights>) {
        let start = self.planes.len();
        for plane in planes.into_iter().filter(|plane| plane.max() > 0.0) {
            let flush = plane.iter().filter(|&&distance| distance == 0.0).count() == 3;
            if plane.min() >= 0.0 && !flush {
                return self.planes.truncate(start);
            }
            self.planes.push(plane);
        }
        self.obstacles.push((tag, start..self.planes.len()));
    }

    /// What is left of the tetrahedron, or `None` if no obstacle enters or touches it.
    pub fn cut(self) -> Option<Cut> {
        if self.obstacles.is_empty() {
            return None;
        }
        let mut cells = vec![Cell::whole()];
        let mut entered = false;
        for (_, planes) in &self.obstacles {
            for index in (0..cells.len()).rev() {
                entered |= self.subtract(&mut cells, index, planes.clone());
            }
        }
        let pieces = self.label(&cells);
        let mut cut = Cut { cells, pieces, facets: Vec::new(), obstacles: self };
        if !cut.cells.is_empty() {
            cut.facets = cut.find_facets();
        }
        (entered || !cut.facets.is_empty()).then_some(cut)
    }

    fn plane(&self, id: PlaneId) -> Weights {
        let plane = self.planes[id as usize / 2];
        if id & 1 == 0 { plane } else { -plane }
    }

    /// Replaces a cell by its parts outside one obstacle, and says whether the obstacle took any of it.
    fn subtract(&self, cells: &mut Vec<Cell>, index: usize, planes: Range<usize>) -> bool {
        let count = cells.len();
        let mut inside = cells[index].clone();
        for plane in planes {
            match inside.side(&self.planes[plane]) {
                Side::Behind => {}
                Side::Both => cells.push(inside.split_off(&self.planes[plane], 2 * plane as PlaneId)),
                Side::Ahead => {
                    cells.truncate(count);
                    return false;
                }
            }
        }
        cells.swap_remove(index);
        true
    }

    /// The piece of each cell, numbered in order of first appearance.
    fn label(&self, cells: &[Cell]) -> SmallVec<[usize; 4]> {
        if cells.len() < 2 {
            return smallvec![0; cells.len()];
        }
        let meet = |a: usize, b: usize| {
            cells[a].planes().filter(|&plane| plane >= 8 && cells[b].has_face(plane ^ 1)).any(|shared| {
                let mut face = cells[a].face(shared);
                cells[b]
                    .planes()
                    .filter(|&plane| !cells[a].has_face(plane))
                    .for_each(|plane| polygon::clip(&mut face, &self.plane(plane)));
                polygon::has_area(&face)
            })
        };
        let mut pieces: SmallVec<[usize; 4]> = smallvec![usize::MAX; cells.len()];
        let mut count = 0;
        while let Some(seed) = pieces.iter().position(|&piece| piece == usize::MAX) {
            pieces[seed] = count;
            let mut pending: SmallVec<[usize; 8]> = smallvec![seed];
            while let Some(cell) = pending.pop() {
                for other in 0..cells.len() {
                    if pieces[other] == usize::MAX && meet(cell, other) {
                        pieces[other] = count;
                        pending.push(other);
                    }
                }
            }
            count += 1;
        }
        pieces
    }

    /// Takes from the parts of a face on plane number `own` whatever another obstacle's planes enclose.
    fn hide(&self, parts: &mut SmallVec<[Polygon; 2]>, own: usize, other: Range<usize>) {
        'parts: for index in (0..parts.len()).rev() {
            let count = parts.len();
            let mut inside = parts[index].clone();
            for number in other.clone() {
                let plane = &self.planes[number];
                let coplanar = inside.iter().all(|corner| plane.dot(corner).abs() <= ON_PLANE);
                // Faces pressed together hide each other. Of two that coincide, the earlier is kept.
                let spared = coplanar && plane.dot(&self.planes[own]) > 0.0 && own < number;
                if !coplanar {
                    let mut outside = inside.clone();
                    polygon::clip(&mut outside, &-plane);
                    polygon::clip(&mut inside, plane);
                    if polygon::has_area(&outside) {
                        parts.push(outside);
                    }
                }
                if spared || !polygon::has_area(&inside) {
                    parts.truncate(count);
                    continue 'parts;
                }
            }
            parts.swap_remove(index);
        }
    }
}

/// The free space in a tetrahedron.
#[derive(Clone, Debug)]
pub struct Cut {
    cells: Vec<Cell>,
    pieces: SmallVec<[usize; 4]>,
    facets: Vec<Facet>,
    obstacles: Obstacles,
}

impl Cut {
    /// A tetrahedron that nothing cuts.
    pub fn whole() -> Self {
        Self { cells: vec![Cell::whole()], pieces: smallvec![0], facets: Vec::new(), obstacles: Obstacles::default() }
    }

    /// The number of separate pieces.
    pub fn piece_count(&self) -> usize {
        self.pieces.iter().max().map_or(0, |last| last + 1)
    }

    /// The convex cells that tile the free space, each with its piece.
    pub fn cells(&self) -> impl Iterator<Item = (usize, &Cell)> {
        self.pieces.iter().copied().zip(&self.cells)
    }

    /// The obstacles' surfaces.
    pub fn facets(&self) -> &[Facet] {
        &self.facets
    }

    /// The free parts of the face opposite a corner, each with its piece.
    pub fn windows(&self, opposite: usize) -> impl Iterator<Item = (usize, Polygon)> {
        self.cells()
            .map(move |(piece, cell)| (piece, cell.outer_face(opposite)))
            .filter(|(_, at)| polygon::has_area(at))
    }

    /// Whether any of the face opposite a corner is free.
    pub fn is_open(&self, opposite: usize) -> bool {
        self.cells.iter().any(|cell| cell.has_corner_but(opposite)) || self.windows(opposite).next().is_some()
    }

    /// The piece that holds a point.
    pub fn piece_at(&self, point: &Weights) -> Option<usize> {
        self.nearest_piece(point).filter(|&(_, distance)| distance <= ON_CELL).map(|(piece, _)| piece)
    }

    /// The piece nearest a point, with a measure of its distance that is negative inside.
    pub fn nearest_piece(&self, point: &Weights) -> Option<(usize, f64)> {
        let distance =
            |cell: &Cell| cell.planes().map(|plane| self.obstacles.plane(plane).dot(point)).fold(f64::MIN, f64::max);
        self.cells().map(|(piece, cell)| (piece, distance(cell))).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// The stretches of the line `from + t (to − from)` that are free, as pieces with their ranges of t.
    pub fn stretches(&self, from: Weights, to: Weights) -> impl Iterator<Item = (usize, Range<f64>)> {
        self.cells().filter_map(move |(piece, cell)| {
            let mut range = f64::MIN..f64::MAX;
            for plane in cell.planes().map(|id| self.obstacles.plane(id)) {
                let (start, slope) = (plane.dot(&from), plane.dot(&(to - from)));
                match slope {
                    _ if slope > ON_PLANE => range.end = range.end.min(-start / slope),
                    _ if slope < -ON_PLANE => range.start = range.start.max(-start / slope),
                    _ if start > 0.0 => return None,
                    _ => {}
                }
            }
            (range.start < range.end).then_some((piece, range))
        })
    }

    fn find_facets(&self) -> Vec<Facet> {
        let Obstacles { planes, obstacles } = &self.obstacles;
        let several = self.piece_count() > 1;
        let mut facets = Vec::new();
        for (index, (tag, range)) in obstacles.iter().enumerate() {
            for own in range.clone() {
                let mut face = polygon::section(&planes[own]);
                range.clone().filter(|&plane| plane != own).for_each(|plane| polygon::clip(&mut face, &planes[plane]));
                if !polygon::has_area(&face) {
                    continue;
                }
                let mut parts = smallvec![face];
                for (_, (_, other)) in obstacles.iter().enumerate().filter(|&(other, _)| other != index) {
                    self.obstacles.hide(&mut parts, own, other.clone());
                }
                facets.extend(parts.into_iter().map(|polygon| {
                    let nearest = several.then(|| self.nearest_piece(&middle(&polygon))).flatten();
                    Facet { obstacle: *tag, plane: planes[own], piece: nearest.map_or(0, |near| near.0), polygon }
                }));
            }
        }
        facets
    }
}
