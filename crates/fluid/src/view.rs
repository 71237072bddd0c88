//! The water as tetrahedra and its surface as triangles, cut where the solids really are.

use std::collections::HashMap;

use gareki_geometry::{
    Vec3,
    cut::{Cell, Weights},
};

use crate::{Fluid, local::Local, mesh::Element, parallel, surface::Phase};

/// The tetrahedra that hold water, with values at their points.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VolumeView {
    /// Positions.
    pub points: Vec<Vec3>,
    /// The points of each tetrahedron, right-handed.
    pub tetrahedra: Vec<[u32; 4]>,
    /// Velocity, m/s.
    pub velocity: Vec<Vec3>,
    /// Gauge pressure, Pa.
    pub pressure: Vec<f64>,
    /// The share of water, 0 to 1.
    pub water: Vec<f64>,
}

/// The free surface, with values at its points.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SurfaceView {
    /// Positions.
    pub points: Vec<Vec3>,
    /// The points of each triangle, counter-clockwise from the air.
    pub triangles: Vec<[u32; 3]>,
    /// Velocity, m/s.
    pub velocity: Vec<Vec3>,
}

/// A cell of a cut element with its own points: position, velocity, pressure and water.
type Fragment = (Vec<(Vec3, Vec3, f64, f64)>, Vec<[u32; 4]>);

/// A corner of the surface: what identifies it across elements, its position and its velocity.
type Corner = ([i64; 3], Vec3, Vec3);

impl Fluid {
    /// The elements whose first node is the active node at this place, and that have water.
    fn elements_of(&self, place: usize) -> impl Iterator<Item = u32> {
        let (mesh, node) = (self.mesh(), self.scene().covers.nodes[place]);
        let own = mesh.patch(node).iter().copied().filter(move |&tet| mesh.tetrahedra()[tet as usize][0] == node);
        own.filter(|&tetrahedron| self.is_watered(tetrahedron))
    }

    /// The water, for a picture. Whole elements share their covers' points.
    pub fn volume_view(&self) -> VolumeView {
        let (scene, flow, surface) = (self.scene(), &self.state.flow, &self.state.surface);
        let covers = scene.covers;
        let parts = parallel::by_chunk(covers.nodes.len(), |places| {
            let (mut whole, mut fragments) = (Vec::new(), Vec::new());
            for tetrahedron in places.flat_map(|place| self.elements_of(place)) {
                let nodes = self.mesh().tetrahedra()[tetrahedron as usize];
                if nodes.iter().any(|&node| covers.split(node).is_none()) {
                    let held = nodes.map(|node| covers.holding(node, tetrahedron, 0));
                    whole.extend(held.iter().all(Option::is_some).then(|| held.map(|cover| cover.unwrap_or(0) as u32)));
                    continue;
                }
                let (element, cut) = self.cut_element(tetrahedron);
                let locals = cut.cells().map(|(piece, cell)| (self.local(tetrahedron, piece), cell));
                let wet = locals.filter(|(local, _)| local.fractions.max() > 0.0);
                fragments.extend(wet.map(|(local, cell)| fragment(&element, &local, cell)));
            }
            (whole, fragments)
        });
        let pressure = |cover: usize| {
            let pressure = scene.settings.density * (flow.head[cover] - scene.g * covers.heights[cover]);
            if surface.is_wet(cover) { pressure } else { 0.0 }
        };
        let mut view = VolumeView {
            points: (0..covers.len()).map(|cover| scene.position(cover)).collect(),
            tetrahedra: Vec::new(),
            velocity: flow.velocity.clone(),
            pressure: (0..covers.len()).map(pressure).collect(),
            water: surface.fractions.iter().map(|fraction| fraction.clamp(0.0, 1.0)).collect(),
        };
        for (whole, fragments) in parts {
            view.tetrahedra.extend(whole);
            for (points, tetrahedra) in fragments {
                let first = view.points.len() as u32;
                view.tetrahedra.extend(tetrahedra.iter().map(|corners| corners.map(|corner| first + corner)));
                for (position, velocity, pressure, water) in points {
                    view.points.push(position);
                    view.velocity.push(velocity);
                    view.pressure.push(pressure);
                    view.water.push(water);
                }
            }
        }
        view
    }

    /// The free surface, for a picture.
    pub fn surface_view(&self) -> SurfaceView {
        /// Corners that agree to this share of the mesh's spacing are one point.
        const SAME_POINT: f64 = 1.37e-6;
        let (scene, surface) = (self.scene(), &self.state.surface);
        let scale = (SAME_POINT * scene.space.barriers.spacing()).recip();
        let polygons = parallel::by_chunk(scene.covers.nodes.len(), |places| {
            let shallow = |&place: &usize| {
                scene.covers.of_node(scene.covers.nodes[place]).any(|cover| surface.phases[cover] != Phase::Deep)
            };
            let mut polygons: Vec<Vec<Corner>> = Vec::new();
            for tetrahedron in places.filter(shallow).flat_map(|place| self.elements_of(place)) {
                let (element, cut) = self.cut_element(tetrahedron);
                for (piece, cell) in cut.cells() {
                    let local = self.local(tetrahedron, piece);
                    if local.depths.max() > 0.0 && local.depths.min() <= 0.0 && local.fractions.max() > 0.0 {
                        polygons.push(surface_in(&element, &local, cell, scale));
                    }
                }
            }
            polygons
        });
        let (mut view, mut known) = (SurfaceView::default(), HashMap::new());
        for polygon in polygons.into_iter().flatten() {
            let number = |(key, position, velocity): Corner| {
                *known.entry(key).or_insert_with(|| {
                    view.points.push(position);
                    view.velocity.push(velocity);
                    view.points.len() as u32 - 1
                })
            };
            let corners: Vec<u32> = polygon.into_iter().map(number).collect();
            let fan = (2..corners.len()).map(|last| [corners[0], corners[last - 1], corners[last]]);
            view.triangles.extend(fan.filter(|&[a, b, c]| a != b && b != c && c != a));
        }
        view
    }
}

fn fragment(element: &Element, local: &Local, cell: &Cell) -> Fragment {
    let corners: Vec<&Weights> = cell.corners().collect();
    let points: Vec<_> = corners
        .iter()
        .map(|at| (element.point(at), local.velocity(at), local.pressure(at), local.fractions.dot(at)))
        .collect();
    let mut tetrahedra = Vec::new();
    cell.simplices(|simplex, share| {
        let mut numbers = simplex.map(|at| corners.iter().position(|corner| *corner == at).unwrap_or(0));
        let [a, b, c] = [1, 2, 3].map(|k| points[numbers[k]].0 - points[numbers[0]].0);
        if a.dot(&b.cross(&c)) < 0.0 {
            numbers.swap(2, 3);
        }
        tetrahedra.extend((share > f64::EPSILON).then(|| numbers.map(|number| number as u32)));
    });
    (points, tetrahedra)
}

fn surface_in(element: &Element, local: &Local, cell: &Cell, scale: f64) -> Vec<Corner> {
    let section = cell.section(&(local.depths / local.depths.amax()));
    let mut points: Vec<Vec3> = section.iter().map(|at| element.point(at)).collect();
    let downwards: Vec3 = (0..4).map(|k| element.gradients[k] * local.depths[k]).sum();
    let flipped = points.len() > 2 && gareki_geometry::polygon::area_vector(&points).dot(&downwards) > 0.0;
    let corner =
        |(point, at): (Vec3, &Weights)| (point.map(|x| (x * scale).round() as i64).into(), point, local.velocity(at));
    let mut corners: Vec<Corner> = points.drain(..).zip(&section).map(corner).collect();
    if flipped {
        corners.reverse();
    }
    corners
}
