//! The region that two parts share, reduced to the few moments that the force law needs.
//!
//! In a frame whose third axis is the contact normal, with heights h measured from the first part's surface, the
//! divergence theorem gives the region's volume and its first moments from its faces alone:
//!
//! ```text
//! V = Σ ∫ h da        V x̄ = Σ ∫ x h da        da = the face's area projected on the contact plane, signed
//! ```
//!
//! Faces that run along the normal add nothing, so blocks whose sides are flush need no special care.

use gareki_geometry::{Plane, Vec3, polygon};
use nalgebra::{Matrix2, Matrix3, Vector2};

use crate::block::Transform;
use crate::part::Hull;

/// A face whose normal makes a smaller cosine than this with the contact normal counts as running along it.
pub(super) const SIDEWAYS: f64 = 0.02;

/// An overlap deeper than this share of the part's thickness has sides that are too large to leave out.
const DEEP: f64 = 0.05;

/// The cosine below which the faces of an overlap of this depth are left out.
#[inline(always)]
pub(super) fn negligible_facing(depth: f64, hull: &Hull) -> f64 {
    if depth > DEEP * hull.thickness { 0.0 } else { SIDEWAYS }
}

/// Two parts overlap once they are this deep, relative to the thinner one. Shallower depths are the rounding error of
/// faces that were put flush.
pub(crate) const TOUCH: f64 = 1e-11;

/// Where and how deeply two parts overlap.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Overlap {
    /// Two tangents and the normal, which points from the first part to the second.
    pub axes: Matrix3<f64>,
    /// The centre of pressure.
    pub point: Vec3,
    /// The greatest depth.
    pub depth: f64,
    pub footprint: Footprint,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Footprint {
    /// A sphere touches; this is the pair's reduced radius.
    Round(f64),
    Flat(Patch),
}

/// The overlap of two polyhedra as seen along the normal, in the tangents' coordinates.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Patch {
    pub area: f64,
    pub volume: f64,
    /// The centre of area, from the centre of pressure.
    pub center: Vector2<f64>,
    /// The second moment of area about its centre, over the area.
    pub spread: Matrix2<f64>,
    /// The mean sine of the angle between the surfaces.
    pub tilt: f64,
    /// The distance from each part's centre to its surface, along the normal.
    pub lengths: [f64; 2],
}

impl Overlap {
    pub fn round(normal: Vec3, point: Vec3, depth: f64, radius: f64) -> Self {
        Self { axes: axes_about(normal), point, depth, footprint: Footprint::Round(radius) }
    }

    pub fn normal(&self) -> Vec3 {
        self.axes.column(2).into()
    }

    pub fn transformed(self, transform: &Transform) -> Self {
        Self { axes: transform.rotation * self.axes, point: transform.apply(self.point), ..self }
    }
}

/// How the frame of a calculation relates to the pair.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub to_world: &'a Transform,
    /// Whether its normal points from the second part to the first.
    pub is_reversed: bool,
}

/// A right-handed frame whose third axis is `normal`.
#[inline(always)]
pub(crate) fn axes_about(normal: Vec3) -> Matrix3<f64> {
    let [first, second] = Plane { normal, offset: 0.0 }.tangents();
    Matrix3::from_columns(&[first, second, normal])
}

/// Working space for clipping.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clipper {
    pub(super) corners: Vec<Vec3>,
    spare: Vec<Vec3>,
    /// The second part's vertices in the first one's frame.
    pub(super) vertices: Vec<Vec3>,
}

impl Clipper {
    pub(super) fn start(&mut self, corners: impl Iterator<Item = Vec3>) {
        self.corners.clear();
        self.corners.extend(corners);
    }

    /// Keeps what is behind all the planes, and tells whether anything is left.
    #[inline(always)]
    pub(super) fn keep_behind(&mut self, planes: impl IntoIterator<Item = Plane>) -> bool {
        for plane in planes {
            polygon::clip(&mut self.corners, &mut self.spare, |point| plane.distance(point));
            if self.corners.len() < 3 {
                return false;
            }
        }
        true
    }

    #[inline(always)]
    pub(super) fn place(&mut self, hull: &Hull, transform: &Transform) {
        self.vertices.clear();
        self.vertices.extend(hull.convex.vertices().iter().map(|&vertex| transform.apply(vertex)));
    }

    /// The placed vertex that lies lowest along `normal`.
    #[inline(always)]
    pub(super) fn lowest(&self, normal: Vec3) -> Vec3 {
        let lower = |best: (f64, usize), (index, vertex): (usize, &Vec3)| {
            let height = vertex.dot(&normal);
            if height < best.0 { (height, index) } else { best }
        };
        self.vertices[self.vertices.iter().enumerate().fold((f64::INFINITY, 0), lower).1]
    }
}

/// Sums over the faces of an overlap.
pub(super) struct Moments {
    axes: Matrix3<f64>,
    /// The point where x, y and h are zero.
    origin: Vec3,
    pub lengths: [f64; 2],
    volume: f64,
    volume_moment: Vector2<f64>,
    area: f64,
    area_moment: Vector2<f64>,
    area_square: Matrix2<f64>,
    tilt: f64,
    depth: f64,
}

impl Moments {
    #[inline(always)]
    pub fn new(normal: Vec3, origin: Vec3, lengths: [f64; 2]) -> Self {
        let (volume_moment, area_moment, area_square) = Default::default();
        Self {
            axes: axes_about(normal),
            origin,
            lengths,
            volume: 0.0,
            volume_moment,
            area: 0.0,
            area_moment,
            area_square,
            tilt: 0.0,
            depth: 0.0,
        }
    }

    /// A point as (x, y, h).
    #[inline(always)]
    pub fn local(&self, point: Vec3) -> Vec3 {
        self.axes.tr_mul(&(point - self.origin))
    }

    #[inline(always)]
    fn add_face(&mut self, corners: &mut [Vec3], facing: f64) {
        corners.iter_mut().for_each(|corner| *corner = self.local(*corner));
        self.add(corners, facing);
    }

    /// Adds a face whose corners are given as (x, y, h), and whose normal makes the cosine `facing` with the contact's.
    #[inline(always)]
    pub fn add(&mut self, corners: &[Vec3], facing: f64) {
        let mut total = 0.0;
        for side in corners[1..].windows(2) {
            let (a, b, c) = (corners[0], side[0], side[1]);
            let area = (b - a).xy().perp(&(c - a).xy()) / 2.0;
            let sum = a + b + c;
            let by_x = (a * a.x + b * b.x + c * c.x + sum * sum.x) * (area / 12.0);
            let by_y = (a * a.y + b * b.y + c * c.y + sum * sum.y) * (area / 12.0);
            self.volume += area * sum.z * (1.0 / 3.0);
            self.volume_moment += Vector2::new(by_x.z, by_y.z);
            total += area;
            if facing < 0.0 {
                self.area -= area;
                self.area_moment -= sum.xy() * (area * (1.0 / 3.0));
                self.area_square -= Matrix2::new(by_x.x, by_x.y, by_x.y, by_y.y);
            }
        }
        self.tilt += total.abs() * (1.0 - facing * facing).max(0.0).sqrt();
        self.depth = corners.iter().fold(self.depth, |depth, corner| depth.max(-corner.z));
    }

    /// Adds the overlap to `found`, if it has a volume.
    #[inline(always)]
    pub fn finish(&self, view: View, found: &mut Vec<Overlap>) {
        if self.volume <= 0.0 || self.area <= 0.0 {
            return;
        }
        let per_area = 1.0 / self.area;
        let (pressure, center) = (self.volume_moment * (1.0 / self.volume), self.area_moment * per_area);
        let mut patch = Patch {
            area: self.area,
            volume: self.volume,
            center: center - pressure,
            spread: self.area_square * per_area - center * center.transpose(),
            tilt: self.tilt * per_area,
            lengths: self.lengths,
        };
        let mut axes = view.to_world.rotation * self.axes;
        let point = view.to_world.apply(self.origin) + axes * pressure.push(-self.depth / 2.0);
        if view.is_reversed {
            axes.fixed_columns_mut::<2>(1).neg_mut();
            (patch.center.y, patch.spread.m12, patch.spread.m21) =
                (-patch.center.y, -patch.spread.m12, -patch.spread.m21);
            patch.lengths.reverse();
        }
        found.push(Overlap { axes, point, depth: self.depth, footprint: Footprint::Flat(patch) });
    }
}

/// The overlap of `second` with `first`, or with the half-space `top` if there is no `first`, in the first one's frame.
///
/// `top` touches `first` and faces `second`, whose vertices are already placed in the clipper by `transform`.
#[inline(always)]
pub(super) fn between(
    first: Option<&Hull>,
    top: Plane,
    second: &Hull,
    transform: &Transform,
    clipper: &mut Clipper,
) -> Moments {
    let normal = top.normal;
    let lowest = clipper.lowest(normal);
    let floor = top.distance(lowest);
    let mut moments =
        Moments::new(normal, lowest - normal * floor, [0.0, normal.dot(&(transform.apply(second.center) - lowest))]);

    let sideways = negligible_facing(-floor, second);
    let walls = first.map_or(std::slice::from_ref(&top), |hull| hull.convex.planes());
    let normal_there = transform.rotation.tr_mul(&normal);
    for (index, plane) in second.convex.planes().iter().enumerate() {
        let facing = plane.normal.dot(&normal_there);
        let corners = second.convex.face(index).iter().map(|&vertex| clipper.vertices[vertex as usize]);
        if facing.abs() > sideways && corners.clone().any(|corner| top.distance(corner) < 0.0) {
            clipper.corners.clear();
            clipper.corners.extend(corners);
            if clipper.keep_behind(walls.iter().copied()) {
                moments.add_face(&mut clipper.corners, facing);
            }
        }
    }

    if let Some(first) = first {
        moments.lengths[0] = -top.distance(first.center);
        for (index, plane) in walls.iter().enumerate() {
            let facing = plane.normal.dot(&normal);
            let has_height = facing.abs() > sideways && plane.normal != normal;
            if has_height && first.convex.face_points(index).any(|corner| top.distance(corner) > floor) {
                clipper.start(first.convex.face_points(index));
                if clipper.keep_behind(second.convex.planes().iter().map(|plane| transform.apply_to_plane(plane))) {
                    moments.add_face(&mut clipper.corners, facing);
                }
            }
        }
    }
    moments
}
