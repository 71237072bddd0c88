//! The grains put in order by place, cut into cells, and listed in pairs.
//!
//! They are halved at the median of their widest extent, again and again: first into cells, then into leaves of eight.
//! A tree of the leaves' boxes finds the leaves that are near each other, whatever the range of sizes.

use std::collections::BTreeMap;

use gareki_geometry::{Aabb, AabbTree, Vec3};
use rayon::prelude::*;

use super::Heap;
use super::cell::Cell;
use super::group::{Group, Listed};
use super::kernel::Memory;
use super::pair::{Kind, Pair};
use crate::assembly::Assembly;
use crate::block::{Role, Scene};
use crate::lanes::WIDTH;
use crate::neighbours::Field;

/// The most grains in a cell. Smaller cells share more pairs, and a step of a larger one outgrows a core's own cache.
const CELL: usize = 4096;

/// Grains in a leaf.
const LEAF: usize = WIDTH;

/// Fewer grains than this are sorted sooner than handed to another thread.
const SERIAL: usize = 2048;

/// A share of a leaf's size that is far above the rounding error of its coordinates.
const SLACK: f64 = 1e-3;

#[derive(Clone, Copy)]
struct Entry {
    center: Vec3,
    /// The radius and the margin.
    reach: f64,
    block: u32,
    material: u32,
}

impl Entry {
    fn bounds(&self) -> Aabb {
        Aabb::new(self.center, self.center).grown(self.reach)
    }
}

/// What decides the lists.
pub(crate) struct Search<'a> {
    pub assembly: &'a Assembly,
    pub scene: Scene<'a>,
    pub margins: &'a [f64],
    /// Every part that is not a grain.
    pub others: &'a Field<'a>,
    /// The pair of two parts in their usual order, if it is to take the short path.
    pub admit: &'a (dyn Fn([u32; 2]) -> Option<Pair> + Sync),
    /// Whether it admits any two grains, and so need not be asked about them.
    pub admits_all_grains: bool,
}

impl Heap {
    /// Makes the lists anew, keeping the memory of the pairs that stay. Returns the pairs of parts that have a grain
    /// and are left to the general path, some of them twice.
    pub fn relist(&mut self, search: &Search) -> Vec<[u32; 2]> {
        let Search { scene, margins, .. } = *search;
        let entry = |block: usize| {
            let (core, center) = (&scene.cores[block], scene.kinematics[block].position);
            Entry { center, reach: core.radius + margins[block], block: block as u32, material: core.material }
        };
        let is_grain = |block: &usize| scene.cores[*block].role == Role::Grain;
        let mut entries: Vec<Entry> = (0..scene.cores.len()).filter(is_grain).map(entry).collect();
        if entries.is_empty() {
            return Vec::new();
        }
        // A power of two, so that the usual numbers of threads get equal shares.
        let count = entries.len().div_ceil(CELL).next_power_of_two();
        let cell_size = entries.len().div_ceil(count).next_multiple_of(LEAF);
        let (past, ()) = rayon::join(|| Past::of(self), || halve(&mut entries, cell_size));

        let around = |leaf: &[Entry]| leaf.iter().fold(Aabb::EMPTY, |all, entry| all.union(&entry.bounds()));
        let leaves: Vec<Aabb> = entries.par_chunks(LEAF).with_min_len(SERIAL / LEAF).map(around).collect();
        let sorted = Sorted { entries: &entries, tree: AabbTree::new(&leaves), leaves, search, past };
        let starts = (0..entries.len().div_ceil(cell_size)).into_par_iter().map(|cell| cell * cell_size);
        let (cells, general): (Vec<Cell>, Vec<_>) =
            starts.map(|start| sorted.cell(start..entries.len().min(start + cell_size))).unzip();

        let mut slots = vec![0; scene.cores.len()];
        let order = entries.iter().map(|entry| entry.block as usize);
        order
            .chain((0..slots.len()).filter(|block| !is_grain(block)))
            .zip(0..)
            .for_each(|(block, at)| slots[block] = at);
        let radii = scene.cores.iter().filter(|core| core.role == Role::Grain).map(|core| core.radius);
        let least_radius = radii.fold(f64::INFINITY, f64::min);
        *self = Self { cells, slots, cell_size, grains: entries.len(), least_radius, ..Self::default() };
        general.concat()
    }
}

/// Orders the entries so that each run of `size`, and each leaf in it, is compact.
fn halve(entries: &mut [Entry], size: usize) {
    let size = if entries.len() > size { size } else { LEAF };
    if entries.len() <= size {
        return;
    }
    let axis = Aabb::around(entries.iter().map(|entry| entry.center)).size().imax();
    let middle = entries.len().div_ceil(size) / 2 * size;
    entries.select_nth_unstable_by(middle, |a, b| a.center[axis].total_cmp(&b.center[axis]));
    let (low, high) = entries.split_at_mut(middle);
    if middle < SERIAL {
        halve(low, size);
        halve(high, size);
    } else {
        rayon::join(|| halve(low, size), || halve(high, size));
    }
}

/// The memory of the contacts that were closed under the old lists.
struct Past<'a> {
    heap: &'a Heap,
    cells: Vec<Remembered>,
}

/// A cell's pairs in the order of their second grain, and where each grain's start.
type Remembered = (Vec<(Pair, Memory)>, Vec<u32>);

impl<'a> Past<'a> {
    fn of(heap: &'a Heap) -> Self {
        let of_cell = |cell: &Cell| {
            let pairs: Vec<_> = cell.remembered().collect();
            let mut starts = vec![0; cell.own.len() + 1];
            pairs.iter().for_each(|&(grain, ..)| starts[grain as usize] += 1);
            (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
            let mut sorted: Vec<_> = pairs.iter().map(|&(_, pair, memory)| (pair, memory)).collect();
            for (grain, pair, memory) in pairs {
                starts[grain as usize] -= 1;
                sorted[starts[grain as usize] as usize] = (pair, memory);
            }
            (sorted, starts)
        };
        Self { heap, cells: heap.cells.par_iter().map(of_cell).collect() }
    }

    fn recall(&self, pair: &Pair) -> Memory {
        let found = self.heap.home(pair.blocks[1] as usize).and_then(|(cell, grain)| {
            let (pairs, starts) = &self.cells[cell];
            pairs[starts[grain] as usize..starts[grain + 1] as usize].iter().find(|(old, _)| old == pair)
        });
        found.map_or(Memory::default(), |(_, memory)| *memory)
    }
}

struct Sorted<'a> {
    entries: &'a [Entry],
    leaves: Vec<Aabb>,
    tree: AabbTree,
    search: &'a Search<'a>,
    past: Past<'a>,
}

impl Sorted<'_> {
    /// The cell of the entries in `range`, and the pairs of parts that it leaves to the general path.
    fn cell(&self, range: std::ops::Range<usize>) -> (Cell, Vec<[u32; 2]>) {
        let Search { assembly, others, admit, admits_all_grains, .. } = *self.search;
        let part = |block: u32| assembly.parts.partition_point(|part| part.block < block) as u32;
        // Until the guests are known, an end is the number of an entry, or of a wall's block counted on from those.
        let (mut kinds, mut general) = (BTreeMap::<Kind, Vec<Listed>>::new(), Vec::new());
        let mut list = |pair: Pair, ends: [usize; 2]| {
            let listed = Listed { ends: ends.map(|end| end as u32), memory: self.past.recall(&pair) };
            kinds.entry(pair.kind).or_default().push(listed);
        };
        for leaf in range.start / LEAF..range.end.div_ceil(LEAF) {
            self.near_grains(leaf, range.start / LEAF, |[a, b]| {
                let ends =
                    std::hint::select_unpredictable(self.entries[a].block < self.entries[b].block, [a, b], [b, a]);
                let (first, second) = (&self.entries[ends[0]], &self.entries[ends[1]]);
                let blocks = [first.block, second.block];
                match admits_all_grains || admit(blocks.map(part)).is_some() {
                    true => list(Pair { kind: Kind::of_grains(first.material, second.material), blocks }, ends),
                    false => general.push(blocks.map(part)),
                }
            });
            let mut is_near_others = false;
            others.near(&self.leaves[leaf], |_| is_near_others = true);
            for (grain, entry) in self.leaf(leaf).filter(|_| is_near_others) {
                others.near(&entry.bounds(), |other| {
                    let parts = others.ordered([other, part(entry.block)]);
                    match admit(parts) {
                        Some(pair) => list(pair, [self.entries.len() + pair.blocks[0] as usize, grain]),
                        None => general.push(parts),
                    }
                });
            }
        }
        (self.numbered(range, kinds), general)
    }

    fn leaf(&self, leaf: usize) -> impl Iterator<Item = (usize, &Entry)> {
        (leaf * LEAF..).zip(&self.entries[leaf * LEAF..self.entries.len().min((leaf + 1) * LEAF)])
    }

    /// Visits the pairs of entries within reach that have one in `leaf`, but for those already found from the leaves
    /// between `first` and it.
    fn near_grains(&self, leaf: usize, first: usize, mut visit: impl FnMut([usize; 2])) {
        let (mut own, mut reaches) = ([[f64::INFINITY; LEAF]; 3], [0.0; LEAF]);
        for (at, entry) in self.leaf(leaf) {
            (0..3).for_each(|axis| own[axis][at % LEAF] = entry.center[axis]);
            reaches[at % LEAF] = entry.reach;
        }
        // The box is widened a little, so that rounding cannot make two cells disagree about a pair.
        let around = self.leaves[leaf].grown(SLACK * self.leaves[leaf].size().max());
        let may_reach = |entry: &Entry| {
            let outside =
                |axis: usize| (around.min[axis] - entry.center[axis]).max(entry.center[axis] - around.max[axis]);
            outside(0).max(outside(1)).max(outside(2)) <= entry.reach
        };
        self.tree.search(&self.leaves[leaf], |other| {
            if (first..leaf).contains(&other) {
                return;
            }
            for (at, entry) in self.leaf(other).filter(|(_, entry)| may_reach(entry)) {
                let is_near = |lane: usize| {
                    let square = |axis: usize| (own[axis][lane] - entry.center[axis]).powi(2);
                    square(0) + square(1) + square(2) <= (reaches[lane] + entry.reach).powi(2)
                };
                let mut near = (0..LEAF).fold(0_u32, |bits, lane| bits | u32::from(is_near(lane)) << lane);
                if other == leaf {
                    near &= (1 << (at % LEAF)) - 1;
                }
                while near != 0 {
                    visit([leaf * LEAF + near.trailing_zeros() as usize, at]);
                    near &= near - 1;
                }
            }
        });
    }

    /// The cell with these pairs, their ends turned into numbers in it.
    fn numbered(&self, range: std::ops::Range<usize>, mut kinds: BTreeMap<Kind, Vec<Listed>>) -> Cell {
        let (start, count) = (range.start as u32, self.entries.len() as u32);
        let is_own = |end: u32| range.contains(&(end as usize));
        let (mut guests, mut exported) = (Vec::new(), Vec::new());
        for &Listed { ends: [first, second], .. } in kinds.values().flatten() {
            let (own, other) = if is_own(first) { (first, second) } else { (second, first) };
            if !is_own(other) {
                guests.push(other);
                exported.extend((other < count).then_some(own - start));
            }
        }
        for numbers in [&mut guests, &mut exported] {
            numbers.sort_unstable();
            numbers.dedup();
        }
        let first_guest = range.len().next_multiple_of(WIDTH);
        let number = |end: u32| {
            if is_own(end) { end - start } else { (first_guest + guests.partition_point(|&at| at < end)) as u32 }
        };
        kinds.values_mut().flatten().for_each(|listed| listed.ends = [number(listed.ends[0]), number(listed.ends[1])]);
        let block = |&end: &u32| end.checked_sub(count).unwrap_or_else(|| self.entries[end as usize].block);
        Cell {
            own: self.entries[range].iter().map(|entry| entry.block).collect(),
            guests: guests.iter().map(block).collect(),
            exported,
            groups: kinds.into_iter().map(|(kind, listed)| Group::new(kind, listed)).collect(),
        }
    }
}
