//! The three stages of a cut: cells, pieces and facets.

use std::ops::Range;

use super::cell::{Cell, FIRST_INNER, Face, Knife, PlaneId, Side};
use super::passages::Opening;
use super::polygon::{Sheet, middle};
use super::{Cut, Facet, ON_PLANE, Obstacles, Polygon, Weights};

/// Two planes that differ by more than this somewhere in the tetrahedron are within [`ON_PLANE`] of each other only
/// along a strip of negligible area.
const ALIKE: f64 = 1e-2;

/// The bits of the even plane numbers.
const EVEN: u64 = u64::MAX / 3;

/// Cuts one tetrahedron after another in the same memory.
#[derive(Clone, Debug)]
pub struct Cutter {
    cut: Cut,
    /// Cells that are not in use.
    spare: Vec<Cell>,
    knife: Knife,
    sheet: Sheet,
    /// The planes that cross a cell, each with the distance of the cell's farthest corner behind it.
    crossing: Vec<(f64, usize)>,
    /// For each cell, a bit for each inner plane of it, by the plane's number modulo 64.
    masks: Vec<u64>,
    /// For each plane of a cell, the obstacles' faces that may lie on it and face the cell.
    mates: Vec<(PlaneId, Mate)>,
    touching: Vec<Mate>,
}

/// A face of an obstacle.
#[derive(Clone, Copy, Debug)]
struct Mate {
    obstacle: usize,
    plane: usize,
}

impl Default for Cutter {
    fn default() -> Self {
        let (spare, knife, sheet, crossing, masks, mates, touching) = Default::default();
        Self { cut: Cut::empty(), spare, knife, sheet, crossing, masks, mates, touching }
    }
}

/// Carves with vectors that hold all four weights of a point, where the processor has them. The bits are the same.
#[multiversion::multiversion(targets("x86_64+avx2+bmi2"))]
fn vectorised(cutter: &mut Cutter) -> bool {
    cutter.carve()
}

impl Cutter {
    /// Begins a new tetrahedron, to which the obstacles are then added.
    #[inline]
    pub fn start(&mut self) -> &mut Obstacles {
        self.cut.obstacles.planes.truncate(4);
        self.cut.obstacles.obstacles.clear();
        &mut self.cut.obstacles
    }

    /// What is left of the tetrahedron, or `None` if no obstacle enters or touches it.
    pub fn cut(&mut self) -> Option<&Cut> {
        if self.cut.obstacles.obstacles.is_empty() {
            return None;
        }
        vectorised(self).then_some(&self.cut)
    }

    /// Tells whether any obstacle enters or touches the tetrahedron.
    #[inline(always)]
    fn carve(&mut self) -> bool {
        self.spare.append(&mut self.cut.cells);
        let mut whole = self.spare.pop().unwrap_or(Cell::empty());
        whole.make_whole();
        self.cut.cells.push(whole);
        let mut entered = false;
        for obstacle in 0..self.cut.obstacles.obstacles.len() {
            for cell in (0..self.cut.cells.len()).rev() {
                entered |= self.subtract(cell, self.cut.obstacles.obstacles[obstacle].1.clone());
            }
        }
        self.cut.cells.iter_mut().for_each(Cell::trace_faces);
        self.label();
        self.find_facets();
        entered || !self.cut.facets.is_empty()
    }

    pub(super) fn into_cut(self) -> Cut {
        self.cut
    }

    /// Replaces a cell by its parts outside one obstacle, and says whether the obstacle took any of it.
    #[inline(always)]
    fn subtract(&mut self, index: usize, planes: Range<usize>) -> bool {
        let Self { cut: Cut { cells, obstacles, .. }, spare, knife, crossing, .. } = self;
        crossing.clear();
        for plane in planes {
            let range = cells[index].range(&obstacles.planes[plane]);
            match Side::of(range) {
                Side::Behind => {}
                Side::Both => crossing.push((-range[0], plane)),
                Side::Ahead => return false,
            }
        }
        // The plane that leaves least behind it goes first, so that the others have least to split.
        crossing.sort_by(|a, b| a.0.total_cmp(&b.0));
        let count = cells.len();
        let (mut inside, mut is_missed) = (None, false);
        for &(_, plane) in crossing.iter() {
            let rest = inside.as_ref().unwrap_or(&cells[index]);
            match knife.measure(rest, &obstacles.planes[plane]) {
                Side::Behind => {}
                Side::Both => {
                    let mut fresh = || spare.pop().unwrap_or(Cell::empty());
                    let (mut behind, mut ahead) = (fresh(), fresh());
                    knife.split(rest, 2 * plane as PlaneId, &mut behind, &mut ahead);
                    cells.push(ahead);
                    spare.extend(inside.replace(behind));
                }
                Side::Ahead => {
                    is_missed = true;
                    break;
                }
            }
        }
        spare.extend(inside);
        if is_missed {
            spare.extend(cells.drain(count..));
        } else {
            spare.push(cells.swap_remove(index));
        }
        !is_missed
    }

    /// Finds the piece of each cell.
    #[inline(always)]
    fn label(&mut self) {
        let Self { cut: Cut { cells, pieces, obstacles, .. }, masks, sheet, .. } = self;
        pieces.clear();
        pieces.extend(0..cells.len());
        if cells.len() < 2 {
            return;
        }
        let bit = |plane: PlaneId| u64::from(plane >= FIRST_INNER) << (plane % 64);
        masks.clear();
        masks.extend(cells.iter().map(|cell| cell.planes().fold(0, |mask, plane| mask | bit(plane))));
        let mut meet = |own: &Cell, other: &Cell, shared: u64| {
            let is_shared =
                |face: &Face| shared & bit(face.plane) != 0 && other.planes().any(|id| id == face.plane ^ 1);
            own.faces().filter(is_shared).any(|face| {
                sheet.start(face.corners());
                let limits = other.planes().filter(|&plane| plane >= FIRST_INNER && plane != face.plane ^ 1);
                limits.for_each(|plane| sheet.clip(&obstacles.plane(plane)));
                sheet.has_area()
            })
        };
        for own in 1..cells.len() {
            for other in 0..own {
                let shared = masks[own] & ((masks[other] & EVEN) << 1 | masks[other] >> 1 & EVEN);
                let (kept, merged) = (pieces[own].min(pieces[other]), pieces[own].max(pieces[other]));
                if shared != 0 && kept != merged && meet(&cells[own], &cells[other], shared) {
                    pieces[..=own].iter_mut().for_each(|piece| *piece = if *piece == merged { kept } else { *piece });
                }
            }
        }
        // Each cell now names the first cell of its piece.
        let mut count = 0;
        for cell in 0..cells.len() {
            let is_first = pieces[cell] == cell;
            pieces[cell] = if is_first { count } else { pieces[pieces[cell]] };
            count += usize::from(is_first);
        }
    }

    /// Lists the planes of cells that may lie against an obstacle without being that obstacle's own.
    #[inline(always)]
    fn find_mates(&mut self) {
        let Self { cut: Cut { obstacles: Obstacles { planes, obstacles }, flush, .. }, mates, .. } = self;
        mates.clear();
        *flush = [false; 4];
        for (obstacle, (_, range)) in obstacles.iter().enumerate() {
            for plane in range.clone() {
                let (own, mate) = (planes[plane], Mate { obstacle, plane });
                if own.iter().map(|distance| u32::from(distance.abs() <= ON_PLANE)).sum::<u32>() == 3 {
                    mates.push((2 * own.imax() as PlaneId, mate));
                    flush[own.imax()] = true;
                }
                for (obstacle, (_, range)) in obstacles[..obstacle].iter().enumerate() {
                    for (other, theirs) in range.clone().zip(&planes[range.clone()]) {
                        let product = own.dot(theirs);
                        if (own - theirs * 1.0_f64.copysign(product)).norm_squared() < ALIKE * ALIKE {
                            let id = |plane: usize| 2 * plane as PlaneId + PlaneId::from(product > 0.0);
                            mates.extend([(id(other), mate), (id(plane), Mate { obstacle, plane: other })]);
                        }
                    }
                }
            }
        }
    }

    /// Finds the parts of the cells' faces that lie against obstacles, and what those leave of the flush faces.
    #[inline(always)]
    fn find_facets(&mut self) {
        self.find_mates();
        let Self { cut: Cut { cells, pieces, facets, flush, remnants, obstacles }, mates, touching, sheet, .. } = self;
        facets.clear();
        remnants.clear();
        for (cell, &piece) in cells.iter().zip(pieces.iter()) {
            for face in cell.faces() {
                let plane = face.plane as usize / 2;
                touching.clear();
                if face.plane & 1 == 1 {
                    let obstacle = obstacles.obstacles.iter().filter(|(_, range)| range.end <= plane).count();
                    touching.push(Mate { obstacle, plane });
                }
                for (_, mate) in mates.iter().filter(|(id, _)| *id == face.plane) {
                    let lies_on = face.corners().all(|at| obstacles.planes[mate.plane].dot(&at).abs() <= ON_PLANE);
                    touching.extend(lies_on.then_some(*mate));
                }
                let is_flush = flush.get(plane) == Some(&true);
                let mut add = |mate: Mate, sheet: &Sheet| {
                    let (obstacle, plane) = (obstacles.obstacles[mate.obstacle].0, obstacles.planes[mate.plane]);
                    facets.push(Facet { obstacle, plane, piece, polygon: Polygon::from_slice(&sheet.corners) });
                };
                match (&touching[..], is_flush) {
                    ([], false) => {}
                    (&[mate], false) => {
                        sheet.start(face.corners());
                        obstacles.edges_of(mate).for_each(|edge| sheet.clip(edge));
                        if sheet.has_area() {
                            add(mate, sheet);
                        }
                    }
                    _ => {
                        touching.sort_unstable_by_key(|mate| mate.plane);
                        let left = obstacles.share_out(face, touching, sheet, add);
                        let open = |part: &Polygon| Opening { face: plane, piece, middle: middle(part) };
                        remnants.extend(left.iter().filter(|_| is_flush).map(open));
                    }
                }
            }
        }
    }
}

impl Obstacles {
    /// The planes that bound an obstacle's face.
    fn edges_of(&self, mate: Mate) -> impl Iterator<Item = &Weights> {
        let planes = self.obstacles[mate.obstacle].1.clone();
        planes.filter(move |&plane| plane != mate.plane).map(|plane| &self.planes[plane])
    }

    /// Gives each obstacle in turn the part of a face that it covers, and returns what none of them does.
    fn share_out(
        &self,
        face: Face,
        mates: &[Mate],
        sheet: &mut Sheet,
        mut add: impl FnMut(Mate, &Sheet),
    ) -> Vec<Polygon> {
        sheet.start(face.corners());
        let mut parts: Vec<Polygon> = sheet.has_area().then(|| face.corners().collect()).into_iter().collect();
        let mut outside = Sheet::default();
        for &mate in mates {
            for part in std::mem::take(&mut parts) {
                sheet.start(part.into_iter());
                for edge in self.edges_of(mate) {
                    if sheet.corners.iter().any(|at| edge.dot(at) > ON_PLANE) {
                        outside.start(sheet.corners.iter().copied());
                        outside.clip(&-edge);
                        parts.extend(outside.has_area().then(|| Polygon::from_slice(&outside.corners)));
                        sheet.clip(edge);
                    }
                }
                if sheet.has_area() {
                    add(mate, sheet);
                }
            }
        }
        parts
    }
}
