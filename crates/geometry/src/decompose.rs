//! A closed triangle surface, split exactly into convex parts.
//!
//! The space around the surface is cut by the planes of its own facets until no facet passes
//! through any cell: a binary space partition. Each cell is then
//! wholly inside or outside, and the winding number of one of its points tells which, whichever
//! way the surface faces and even where shells overlap. Cells whose union is convex are joined.

use std::collections::BTreeMap;

use crate::{Aabb, Convex, Plane, Vec3, polygon};

/// Points this near a plane, as a share of the solid's size, lie in it. STL holds seven digits,
/// and a plane through three rounded corners strays by some tens of times their error.
const FLAT: f64 = 1e-5;
/// Two cells join if their hull exceeds them by less than this share of the smaller's volume.
const JOIN: f64 = 1e-4;
/// Planes tried for each cut, from the largest facets. More find barely better cuts.
const CANDIDATES: usize = 16;
/// More parts than this make contact and cutting too slow to be of use.
const MOST_PARTS: usize = 5000;

/// Why a surface is not a solid.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SurfaceError {
    /// An edge, given by its ends, has a facet on one side only.
    #[error("the surface is open, not closed: it has a hole at the edge from {0:?} to {1:?}")]
    Open([f32; 3], [f32; 3]),
    /// Nothing is inside.
    #[error("the surface encloses no volume")]
    Empty,
    /// The solid has too many hollows.
    #[error("the solid needs more than {MOST_PARTS} convex parts; simplify it")]
    Intricate,
}

/// Splits the solid inside `triangles` into convex parts that do not overlap.
pub fn decompose(triangles: &[[Vec3; 3]]) -> Result<Vec<Convex>, SurfaceError> {
    let bounds = Aabb::around(triangles.iter().flatten());
    let tolerance = FLAT * bounds.size().norm();
    if !(tolerance.is_normal() && bounds.size().min() > tolerance) {
        return Err(SurfaceError::Empty);
    }
    // About its own centre, a solid in map coordinates keeps its digits.
    let center = bounds.center();
    let (points, mut corners) = welded(triangles, tolerance);
    orient(&points, &mut corners)?;
    let surface: Vec<_> = corners.iter().map(|facet| facet.map(|corner| points[corner] - center)).collect();
    let room = Aabb { min: bounds.min - center, max: bounds.max - center };
    let parts = joined(inner_cells(&surface, &room, tolerance)?, tolerance);
    if parts.is_empty() {
        return Err(SurfaceError::Empty);
    }
    Ok(parts.iter().map(|part| part.transformed(&center.into())).collect())
}

/// The distinct points, and each triangle that still has three of them. Points are one if they
/// differ by rounding: far less than `tolerance`.
fn welded(triangles: &[[Vec3; 3]], tolerance: f64) -> (Vec<Vec3>, Vec<[usize; 3]>) {
    let (mut points, mut indices) = (Vec::new(), BTreeMap::new());
    let mut index = |point: Vec3| {
        let key: [i64; 3] = point.map(|value| (100.0 * value / tolerance).round() as i64).into();
        *indices.entry(key).or_insert_with(|| {
            points.push(point);
            points.len() - 1
        })
    };
    let facets = triangles.iter().map(|triangle| triangle.map(&mut index));
    let facets = facets.filter(|&[a, b, c]| a != b && b != c && c != a).collect();
    (points, facets)
}

fn edges([a, b, c]: [usize; 3]) -> [[usize; 2]; 3] {
    [[a, b], [b, c], [c, a]]
}

/// Turns stray facets to face as most of their shell does, and checks that no edge is open.
fn orient(points: &[Vec3], facets: &mut [[usize; 3]]) -> Result<(), SurfaceError> {
    let key = |[from, to]: [usize; 2]| [from.min(to), from.max(to)];
    let mut sharing: BTreeMap<[usize; 2], Vec<usize>> = BTreeMap::new();
    for (index, &facet) in facets.iter().enumerate() {
        for edge in edges(facet) {
            sharing.entry(key(edge)).or_default().push(index);
        }
    }
    let mut reached = vec![false; facets.len()];
    for seed in 0..facets.len() {
        if std::mem::replace(&mut reached[seed], true) {
            continue;
        }
        let (mut shell, mut next, mut turned) = (vec![seed], 0, 0);
        while let Some(&facet) = shell.get(next) {
            next += 1;
            for edge in edges(facets[facet]) {
                let &[first, second] = &sharing[&key(edge)][..] else { continue };
                let other = first + second - facet;
                if !std::mem::replace(&mut reached[other], true) {
                    if edges(facets[other]).contains(&edge) {
                        facets[other].reverse();
                        turned += 1;
                    }
                    shell.push(other);
                }
            }
        }
        if 2 * turned > shell.len() {
            shell.iter().for_each(|&facet| facets[facet].reverse());
        }
    }
    let unpaired = sharing.iter().find(|(edge, users)| {
        2 * users.iter().filter(|&&facet| edges(facets[facet]).contains(edge)).count() != users.len()
    });
    match unpaired {
        Some((edge, _)) => {
            let [from, to] = edge.map(|end| points[end].cast().into());
            Err(SurfaceError::Open(from, to))
        }
        None => Ok(()),
    }
}

/// The part of a triangle that lies in one cell.
struct Facet {
    plane: Plane,
    corners: Vec<Vec3>,
}

/// Where a facet lies against a plane.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Within,
    Behind,
    Ahead,
    Across,
}

impl Facet {
    fn side(&self, plane: &Plane, tolerance: f64) -> Side {
        let distances = || self.corners.iter().map(|&corner| plane.distance(corner));
        match (distances().any(|distance| distance < -tolerance), distances().any(|distance| distance > tolerance)) {
            (false, false) => Side::Within,
            (true, false) => Side::Behind,
            (false, true) => Side::Ahead,
            (true, true) => Side::Across,
        }
    }

    fn behind(&self, plane: &Plane) -> Self {
        let mut corners = self.corners.clone();
        polygon::clip(&mut corners, &mut Vec::new(), |corner| plane.distance(corner));
        Self { plane: self.plane, corners }
    }
}

/// The facets, largest first: those have the truest planes.
fn facets_by_size(surface: &[[Vec3; 3]], tolerance: f64) -> Vec<Facet> {
    let mut sized: Vec<_> = surface.iter().map(|&[a, b, c]| ((b - a).cross(&(c - a)), [a, b, c])).collect();
    sized.retain(|(area, _)| area.norm() > tolerance * tolerance);
    sized.sort_by(|first, second| second.0.norm_squared().total_cmp(&first.0.norm_squared()));
    let facet = |(area, corners): (Vec3, [Vec3; 3])| {
        let normal = area.normalize();
        Facet { plane: Plane { normal, offset: normal.dot(&corners[0]) }, corners: corners.to_vec() }
    };
    sized.into_iter().map(facet).collect()
}

fn inner_cells(surface: &[[Vec3; 3]], room: &Aabb, tolerance: f64) -> Result<Vec<Convex>, SurfaceError> {
    let mut inside = Vec::new();
    let mut pending = vec![(Convex::cuboid(room), facets_by_size(surface, tolerance))];
    while let Some((cell, facets)) = pending.pop() {
        let Some(plane) = best_cut(&facets, tolerance) else {
            if is_solid(&cell, tolerance) && winding_number(surface, inner_point(&cell)) != 0 {
                inside.push(cell);
            }
            if inside.len() > MOST_PARTS {
                return Err(SurfaceError::Intricate);
            }
            continue;
        };
        let reversed = plane.flipped();
        let (mut behind, mut ahead) = (Vec::new(), Vec::new());
        for facet in facets {
            match facet.side(&plane, tolerance) {
                // Far from the origin of its plane, rounding may put a facet off that plane.
                _ if facet.plane == plane => {}
                Side::Within => {}
                Side::Behind => behind.push(facet),
                Side::Ahead => ahead.push(facet),
                Side::Across => {
                    behind.push(facet.behind(&plane));
                    ahead.push(facet.behind(&reversed));
                }
            }
        }
        match (reaches_behind(&cell, &plane, tolerance), reaches_behind(&cell, &reversed, tolerance)) {
            (true, true) => {
                pending.extend(cell.clipped(&plane).map(|part| (part, behind)));
                pending.extend(cell.clipped(&reversed).map(|part| (part, ahead)));
            }
            (true, false) => pending.push((cell, behind)),
            (false, _) => pending.push((cell, ahead)),
        }
    }
    Ok(inside)
}

/// A plane with all facets on one side only trims the cell, and is taken at once. Otherwise the
/// one that cuts the fewest facets wins.
fn best_cut(facets: &[Facet], tolerance: f64) -> Option<Plane> {
    let mut best: Option<(usize, Plane)> = None;
    for plane in facets.iter().take(CANDIDATES).map(|facet| facet.plane) {
        let mut counts = [0; 4];
        facets.iter().for_each(|facet| counts[facet.side(&plane, tolerance) as usize] += 1);
        let [_, behind, ahead, across] = counts;
        if across + behind.min(ahead) == 0 {
            return Some(plane);
        }
        if best.is_none_or(|(fewest, _)| across < fewest) {
            best = Some((across, plane));
        }
    }
    best.map(|(_, plane)| plane)
}

/// Whether a cell is more than a film left between two planes that should be one.
fn is_solid(cell: &Convex, tolerance: f64) -> bool {
    cell.planes().iter().all(|plane| reaches_behind(cell, plane, tolerance))
}

fn reaches_behind(cell: &Convex, plane: &Plane, tolerance: f64) -> bool {
    cell.vertices().iter().any(|&vertex| plane.distance(vertex) < -tolerance)
}

/// A mean of the vertices with irrational weights, so as not to lie under an edge of the surface.
fn inner_point(cell: &Convex) -> Vec3 {
    let weights = || (2..).map(|index| f64::from(index).ln().sqrt()).take(cell.vertices().len());
    let sum: Vec3 = cell.vertices().iter().zip(weights()).map(|(vertex, weight)| vertex * weight).sum();
    sum / weights().sum::<f64>()
}

/// The facets above `point` that face up, less those that face down.
fn winding_number(surface: &[[Vec3; 3]], point: Vec3) -> i32 {
    let crossing = |triangle: &[Vec3; 3]| {
        let [a, b, c] = triangle.map(|corner| corner - point);
        let weights = Vec3::new(b.xy().perp(&c.xy()), c.xy().perp(&a.xy()), a.xy().perp(&b.xy()));
        let height = weights.dot(&Vec3::new(a.z, b.z, c.z));
        i32::from(weights.min() > 0.0 && height > 0.0) - i32::from(weights.max() < 0.0 && height < 0.0)
    };
    surface.iter().map(crossing).sum()
}

fn joined(mut pending: Vec<Convex>, tolerance: f64) -> Vec<Convex> {
    let mut parts: Vec<(Aabb, Convex)> = Vec::new();
    while let Some(cell) = pending.pop() {
        let reach = cell.bounds().grown(tolerance);
        let mut near = parts.iter().enumerate().filter(|(_, (bounds, _))| bounds.overlaps(&reach));
        match near.find_map(|(index, (_, part))| Some((index, union(part, &cell, tolerance)?))) {
            Some((index, union)) => {
                parts.swap_remove(index);
                pending.push(union);
            }
            None => parts.push((reach, cell)),
        }
    }
    parts.into_iter().map(|(_, part)| part).collect()
}

/// The union of two cells, if it is convex: then only the face they share parts them.
fn union(first: &Convex, second: &Convex, tolerance: f64) -> Option<Convex> {
    let parting = |cell: &Convex, other: &Convex| {
        let parts = |plane: &&Plane| reaches_behind(other, &plane.flipped(), tolerance);
        cell.planes().iter().filter(parts).take(2).count()
    };
    if parting(first, second) != 1 || parting(second, first) != 1 {
        return None;
    }
    let hull = Convex::hull(&[first.vertices(), second.vertices()].concat()).ok()?;
    let [whole, first, second] = [&hull, first, second].map(|part| part.mass_properties().volume);
    ((whole - first - second).abs() < JOIN * first.min(second)).then_some(hull)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Pose;

    fn surface(solid: &Convex) -> Vec<[Vec3; 3]> {
        let fan = |face: usize| {
            let corners = solid.face(face);
            let point = |index: u32| solid.vertices()[index as usize];
            corners[1..].windows(2).map(move |pair| [corners[0], pair[0], pair[1]].map(point))
        };
        (0..solid.planes().len()).flat_map(fan).collect()
    }

    fn cuboid(min: [f64; 3], max: [f64; 3]) -> Vec<[Vec3; 3]> {
        surface(&Convex::cuboid(&Aabb { min: min.into(), max: max.into() }))
    }

    fn inside_out(surface: Vec<[Vec3; 3]>) -> Vec<[Vec3; 3]> {
        surface.into_iter().map(|[a, b, c]| [c, b, a]).collect()
    }

    fn volume(parts: &[Convex]) -> f64 {
        parts.iter().map(|part| part.mass_properties().volume).sum()
    }

    #[test]
    fn a_convex_solid_is_one_part_whichever_way_its_facets_face() {
        let ball = Convex::sphere(Vec3::new(5e5, 4e6, 10.0), 2.0, 2);
        let mut stray = surface(&ball);
        stray[0].reverse();
        stray[7].reverse();
        for triangles in [surface(&ball), inside_out(surface(&ball)), stray] {
            let parts = decompose(&triangles).unwrap();
            assert_eq!(parts.len(), 1);
            assert!((volume(&parts) / ball.mass_properties().volume - 1.0).abs() < 1e-6);
        }
    }

    #[test]
    fn a_closed_room_is_six_slabs() {
        let room = [cuboid([0.0; 3], [3.0; 3]), inside_out(cuboid([1.0; 3], [2.0; 3]))].concat();
        let parts = decompose(&room).unwrap();
        assert_eq!(parts.len(), 6);
        assert!((volume(&parts) - 26.0).abs() < 1e-12);
    }

    #[test]
    fn overlapping_shells_count_once() {
        let cross = [cuboid([0.0, 1.0, 0.0], [3.0, 2.0, 1.0]), cuboid([1.0, 0.0, 0.0], [2.0, 3.0, 1.0])];
        let parts = decompose(&cross.concat()).unwrap();
        assert_eq!(parts.len(), 3);
        assert!((volume(&parts) - 5.0).abs() < 1e-12);
    }

    #[test]
    fn a_ring_keeps_its_volume_and_its_hole() {
        let point = |i: u32, j: u32| {
            let [around, across] =
                [f64::from(i % 24) / 24.0, f64::from(j % 12) / 12.0].map(|turns| turns * std::f64::consts::TAU);
            let radius = 3.0 + across.cos();
            Vec3::new(radius * around.cos(), radius * around.sin(), across.sin())
        };
        let quad = |(i, j)| {
            [[point(i, j), point(i + 1, j), point(i + 1, j + 1)], [point(i, j), point(i + 1, j + 1), point(i, j + 1)]]
        };
        let ring: Vec<_> = (0..24 * 12).map(|k| (k / 12, k % 12)).flat_map(quad).collect();
        let enclosed: f64 = ring.iter().map(|[a, b, c]| a.dot(&b.cross(c)) / 6.0).sum();
        let parts = decompose(&ring).unwrap();
        assert!((volume(&parts) / enclosed - 1.0).abs() < 1e-6);
        assert!(parts.len() < ring.len() / 2, "{} parts", parts.len());
        assert!(!parts.iter().any(|part| part.contains(Vec3::zeros())));
    }

    #[test]
    fn a_hole_is_refused() {
        assert!(matches!(decompose(&cuboid([0.0; 3], [1.0; 3])[1..]), Err(SurfaceError::Open(..))));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

        #[test]
        fn cubes_turned_and_rounded_to_single_precision_are_covered_once(
            filled in 1_u32..1 << 27,
            turn in prop::array::uniform3(-2.0..2.0_f64),
        ) {
            let pose = Pose::new(Vec3::zeros(), turn.into());
            let corner = |cube: u32| Vec3::new(f64::from(cube % 3), f64::from(cube / 3 % 3), f64::from(cube / 9));
            let placed = |point: Vec3| (pose.rotation * point).map(|value| f64::from(value as f32));
            let triangles: Vec<_> = (0..27)
                .filter(|cube| filled >> cube & 1 == 1)
                .flat_map(|cube| cuboid(corner(cube).into(), corner(cube).add_scalar(1.0).into()))
                .map(|triangle| triangle.map(placed))
                .collect();
            let parts = decompose(&triangles).unwrap();
            prop_assert!(parts.len() <= filled.count_ones() as usize);
            prop_assert!((volume(&parts) / f64::from(filled.count_ones()) - 1.0).abs() < 1e-5);
            for cube in 0..27 {
                let middle = placed(corner(cube).add_scalar(0.5));
                prop_assert_eq!(parts.iter().filter(|part| part.contains(middle)).count() as u32, filled >> cube & 1);
            }
        }
    }
}
