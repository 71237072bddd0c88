//! Exact integrals of the shape functions over the free pieces of an element and over their surfaces.
//!
//! On a simplex of dimension d and size S, with sums over its corners,
//!
//! ```text
//! ∫ f g  = S d!/(d+2)! (Σfg + Σf Σg)
//! ∫ f z² = S d!/(d+3)! (Σf (Σz)² + Σf Σz² + 2 Σz Σfz + 2 Σfz²)
//! ```
//!
//! for linear f, g and z. Here z is the height over the element's first corner, in metres.

use gareki_geometry::{
    Vec3,
    cut::{Cell, Cut, Weights},
};
use nalgebra::{Matrix3, Matrix4};
use smallvec::{SmallVec, smallvec};

use crate::mesh::Element;

/// Integrals over a volume or a surface.
#[derive(Clone, Copy)]
pub(crate) struct Moments {
    /// ∫ Nᵢ Nⱼ
    products: Matrix4<f64>,
    /// ∫ Nᵢ z²
    squares: Weights,
    lowest: f64,
    highest: f64,
}

impl Default for Moments {
    fn default() -> Self {
        Self { products: Matrix4::zeros(), squares: Weights::zeros(), lowest: f64::MAX, highest: f64::MIN }
    }
}

impl Moments {
    fn add<const CORNERS: usize>(&mut self, corners: [&Weights; CORNERS], size: f64, heights: &Weights) {
        let (mut sum, mut products) = (Weights::zeros(), Matrix4::zeros());
        let (mut by_height, mut by_square) = (Weights::zeros(), Weights::zeros());
        for corner in corners {
            let height = heights.dot(corner);
            sum += corner;
            products += corner * corner.transpose();
            by_height += corner * height;
            by_square += corner * height * height;
            (self.lowest, self.highest) = (self.lowest.min(height), self.highest.max(height));
        }
        let second = size / (CORNERS * (CORNERS + 1)) as f64;
        let (height, square) = (by_height.sum(), by_square.sum());
        self.products += (products + sum * sum.transpose()) * second;
        self.squares += (sum * (height * height + square) + (by_height * height + by_square) * 2.0)
            * (second / (CORNERS + 2) as f64);
    }

    fn of_polygon(polygon: &[Weights], element: &Element, heights: &Weights) -> Self {
        let mut moments = Self::default();
        let edges = Matrix3::from_columns(&[0, 1, 2].map(|corner| element.corners[corner] - element.corners[3]));
        let side = |corner: usize| edges * (polygon[corner] - polygon[0]).xyz();
        for last in 2..polygon.len() {
            let area = side(last - 1).cross(&side(last)).norm() / 2.0;
            moments.add([&polygon[0], &polygon[last - 1], &polygon[last]], area, heights);
        }
        moments
    }

    /// ∫ Nᵢ for each corner.
    pub fn shares(&self) -> Weights {
        self.products.column_sum()
    }
}

/// A region weighted by one node's shape function. Places and heights are relative to that node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weighted {
    /// ∫ N
    pub size: f64,
    /// ∫ N x
    pub moment: Vec3,
    /// ∫ N z²
    square: f64,
    pub lowest: f64,
    pub highest: f64,
}

impl Weighted {
    pub const NOTHING: Self =
        Self { size: 0.0, moment: Vec3::new(0.0, 0.0, 0.0), square: 0.0, lowest: f64::MAX, highest: f64::MIN };

    pub fn add(&mut self, other: &Self) {
        self.size += other.size;
        self.moment += other.moment;
        self.square += other.square;
        (self.lowest, self.highest) = (self.lowest.min(other.lowest), self.highest.max(other.highest));
    }

    pub fn centre(&self) -> Vec3 {
        self.moment / self.size
    }

    /// The standard deviation of height.
    pub fn spread(&self, up: Vec3) -> f64 {
        (self.square / self.size - self.centre().dot(&up).powi(2)).max(0.0).sqrt()
    }
}

/// A flat part of a piece's surface.
pub(crate) struct Side {
    pub piece: usize,
    /// The unit normal out of the water.
    pub normal: Vec3,
    pub moments: Moments,
}

/// The free pieces of one element.
pub(crate) struct Pieces {
    pub element: Element,
    heights: Weights,
    pub volumes: SmallVec<[Moments; 1]>,
    /// The solids' surfaces, each with its solid.
    pub wetted: Vec<(usize, Side)>,
    /// `None` if the element is whole.
    pub cut: Option<Box<Cut>>,
    /// Whether any of the face opposite each corner is free.
    open: [bool; 4],
}

impl Pieces {
    pub fn new(element: Element, cut: Option<Cut>, up: Vec3) -> Self {
        let heights = Weights::from(element.corners.map(|corner| up.dot(&(corner - element.corners[0]))));
        let mut volumes: SmallVec<[Moments; 1]> =
            smallvec![Moments::default(); cut.as_ref().map_or(1, Cut::piece_count)];
        let Some(cut) = cut else {
            volumes[0].add([0, 1, 2, 3].map(|corner| Weights::ith(corner, 1.0)).each_ref(), element.volume, &heights);
            return Self { element, heights, volumes, wetted: Vec::new(), cut: None, open: [true; 4] };
        };
        for (piece, cell) in cut.cells() {
            cell.simplices(|corners, share| volumes[piece].add(corners, share * element.volume, &heights));
        }
        let wetted = cut.facets().iter().map(|facet| {
            let inward: Vec3 = (0..4).map(|corner| element.gradients[corner] * facet.plane[corner]).sum();
            let moments = Moments::of_polygon(&facet.polygon, &element, &heights);
            (facet.obstacle, Side { piece: facet.piece, normal: -inward.normalize(), moments })
        });
        let open = [0, 1, 2, 3].map(|face| cut.is_open(face));
        Self { element, heights, volumes, wetted: wetted.collect(), cut: Some(Box::new(cut)), open }
    }

    /// Some moments as one corner's shape function weights them.
    pub fn weighted(&self, moments: &Moments, corner: usize) -> Weighted {
        let products = moments.products.column(corner);
        let (size, height) = (products.sum(), self.heights[corner]);
        Weighted {
            size,
            moment: (0..4).map(|k| (self.element.corners[k] - self.element.corners[corner]) * products[k]).sum(),
            square: moments.squares[corner] - height * (2.0 * products.dot(&self.heights) - height * size),
            lowest: moments.lowest - height,
            highest: moments.highest - height,
        }
    }

    /// The free parts of the face opposite a corner.
    pub fn windows(&self, opposite: usize) -> Vec<Side> {
        let normal = -self.element.gradients[opposite].normalize();
        let side = |(piece, polygon): (usize, gareki_geometry::cut::Polygon)| Side {
            piece,
            normal,
            moments: Moments::of_polygon(&polygon, &self.element, &self.heights),
        };
        match &self.cut {
            Some(cut) => cut.windows(opposite).map(side).collect(),
            None => vec![side((0, Cell::whole().outer_face(opposite)))],
        }
    }

    /// Visits the pairs of pieces that meet across a face that two elements share, given the corner opposite in each.
    pub fn meetings(&self, opposite: usize, other: &Self, other_opposite: usize, mut meet: impl FnMut(usize, usize)) {
        if !self.open[opposite] || !other.open[other_opposite] {
        } else if self.volumes.len() == 1 && other.volumes.len() == 1 {
            meet(0, 0);
        } else {
            self.look_through(opposite, other, &mut meet);
            other.look_through(other_opposite, self, |theirs, own| meet(own, theirs));
        }
    }

    /// Pairs the piece behind each window of a face with the other element's piece at the window's middle.
    fn look_through(&self, opposite: usize, other: &Self, mut meet: impl FnMut(usize, usize)) {
        for (piece, window) in self.cut.iter().flat_map(|cut| cut.windows(opposite)) {
            let middle = gareki_geometry::cut::middle(&window);
            let weight = |node| self.element.nodes.iter().position(|&own| own == node).map_or(0.0, |k| middle[k]);
            let there = Weights::from(other.element.nodes.map(weight));
            if let Some(theirs) = other.cut.as_ref().map_or(Some(0), |cut| cut.piece_at(&there)) {
                meet(piece, theirs);
            }
        }
    }
}
