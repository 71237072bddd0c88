//! Spatial search among boxes of any mix of sizes.

use crate::{Aabb, Vec3};

/// Boxes in a leaf. Testing a few side by side is cheaper than descending further.
const LEAF_SIZE: usize = 6;

/// A hierarchy of bounding boxes, split at the median. Searches visit items in an order that depends only on the boxes.
#[derive(Clone, Debug, Default)]
pub struct AabbTree {
    /// In depth-first order, so a node's first child follows it.
    nodes: Vec<Node>,
    items: Vec<(Aabb, u32)>,
}

#[derive(Clone, Debug)]
struct Node {
    bounds: Aabb,
    items: std::ops::Range<u32>,
    /// The second child, or zero in a leaf.
    second: u32,
}

impl AabbTree {
    /// A tree over finite boxes, which searches name by their position in `boxes`.
    pub fn new(boxes: &[Aabb]) -> Self {
        let mut centers: Vec<(Vec3, u32)> = boxes.iter().map(Aabb::center).zip(0..).collect();
        let mut tree = Self { nodes: Vec::new(), items: Vec::with_capacity(boxes.len()) };
        tree.grow(boxes, &mut centers);
        tree
    }

    fn grow(&mut self, boxes: &[Aabb], centers: &mut [(Vec3, u32)]) -> Aabb {
        let (node, start) = (self.nodes.len(), self.items.len());
        self.nodes.push(Node { bounds: Aabb::EMPTY, items: start as u32..(start + centers.len()) as u32, second: 0 });
        self.nodes[node].bounds = if centers.len() <= LEAF_SIZE {
            self.items.extend(centers.iter().map(|&(_, index)| (boxes[index as usize], index)));
            self.items[start..].iter().fold(Aabb::EMPTY, |all, item| all.union(&item.0))
        } else {
            let axis = Aabb::around(centers.iter().map(|center| center.0)).size().imax();
            let half = centers.len() / 2;
            centers.select_nth_unstable_by(half, |a, b| a.0[axis].total_cmp(&b.0[axis]));
            let first = self.grow(boxes, &mut centers[..half]);
            self.nodes[node].second = self.nodes.len() as u32;
            first.union(&self.grow(boxes, &mut centers[half..]))
        };
        self.nodes[node].bounds
    }

    fn items_of(&self, node: usize) -> &[(Aabb, u32)] {
        let range = &self.nodes[node].items;
        &self.items[range.start as usize..range.end as usize]
    }

    /// Calls `visit` with each box that overlaps `region`.
    pub fn search(&self, region: &Aabb, mut visit: impl FnMut(usize)) {
        if !self.nodes.is_empty() {
            self.search_below(0, region, &mut visit);
        }
    }

    fn search_below(&self, node: usize, region: &Aabb, visit: &mut impl FnMut(usize)) {
        if !self.nodes[node].bounds.overlaps(region) {
            return;
        }
        match self.nodes[node].second as usize {
            0 => self
                .items_of(node)
                .iter()
                .filter(|item| item.0.overlaps(region))
                .for_each(|item| visit(item.1 as usize)),
            second => {
                self.search_below(node + 1, region, visit);
                self.search_below(second, region, visit);
            }
        }
    }

    /// Whether any box overlaps `region`.
    pub fn overlaps(&self, region: &Aabb) -> bool {
        !self.nodes.is_empty() && self.overlaps_below(0, region)
    }

    fn overlaps_below(&self, node: usize, region: &Aabb) -> bool {
        self.nodes[node].bounds.overlaps(region)
            && match self.nodes[node].second as usize {
                0 => self.items_of(node).iter().any(|item| item.0.overlaps(region)),
                second => self.overlaps_below(node + 1, region) || self.overlaps_below(second, region),
            }
    }

    /// Calls `visit` once for each pair of boxes that overlap, the lower number first.
    pub fn pairs(&self, mut visit: impl FnMut(usize, usize)) {
        let mut visit = |a: u32, b: u32| visit(a.min(b) as usize, a.max(b) as usize);
        for (index, node) in self.nodes.iter().enumerate() {
            if node.second != 0 {
                self.pairs_between(index + 1, node.second as usize, &mut visit);
                continue;
            }
            let items = self.items_of(index);
            for (at, item) in items.iter().enumerate() {
                items[..at].iter().filter(|other| other.0.overlaps(&item.0)).for_each(|other| visit(item.1, other.1));
            }
        }
    }

    fn pairs_between(&self, a: usize, b: usize, visit: &mut impl FnMut(u32, u32)) {
        if !self.nodes[a].bounds.overlaps(&self.nodes[b].bounds) {
            return;
        }
        let (large, small) = if self.nodes[a].items.len() >= self.nodes[b].items.len() { (a, b) } else { (b, a) };
        if self.nodes[large].second != 0 {
            self.pairs_between(large + 1, small, visit);
            self.pairs_between(self.nodes[large].second as usize, small, visit);
            return;
        }
        for item in self.items_of(large).iter().filter(|item| item.0.overlaps(&self.nodes[small].bounds)) {
            self.items_of(small)
                .iter()
                .filter(|other| other.0.overlaps(&item.0))
                .for_each(|other| visit(item.1, other.1));
        }
    }
}
