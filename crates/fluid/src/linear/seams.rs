//! The conductances between the unknowns of different ranks.

use serde::{Deserialize, Serialize};

use crate::{
    cover::Halo,
    ranks::{Message, Ranks},
};

/// A conductance from an unknown of this rank to one of another.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Stitch {
    pub row: u32,
    pub far_row: u32,
    pub weight: f32,
}

impl Stitch {
    /// Between two covers, given the number that each cover's unknown has on its own rank.
    pub fn new(unknowns: &[u32], cover: usize, other: usize, weight: f64) -> Self {
        Self { row: unknowns[cover], far_row: unknowns[other], weight: weight as f32 }
    }
}

#[derive(Default)]
pub(crate) struct Seams {
    pub(super) ranks: Ranks,
    /// Each other rank that there are stitches to. Both list them in the same order.
    seams: Vec<(usize, Vec<Stitch>)>,
}

impl Seams {
    /// From the conductances of any of this rank's covers, each with the cover that it leads to. Of two ranks, the
    /// lower one lists them for both, so the matrix is exactly symmetric.
    pub fn new<I: Iterator<Item = (usize, Stitch)>>(halo: &Halo, conductances: impl Fn(usize) -> I) -> Self {
        let ranks = &halo.ranks;
        let is_lower = |other: usize| ranks.rank() < other;
        let seam = |(other, border): (usize, &[usize])| {
            let all = border.iter().filter(|_| is_lower(other)).flat_map(|&cover| conductances(cover));
            (other, all.filter(|(cover, _)| halo.owner(*cover) == other).map(|(_, stitch)| stitch).collect())
        };
        let mut seams: Vec<(usize, Vec<Stitch>)> = halo.borders().map(seam).collect();
        let offers = ranks.swap(seams.iter().cloned());
        for ((_, own), theirs) in seams.iter_mut().zip(offers).filter(|((other, _), _)| !is_lower(*other)) {
            *own = theirs
                .into_iter()
                .map(|stitch| Stitch { row: stitch.far_row, far_row: stitch.row, ..stitch })
                .collect();
        }
        seams.retain(|(_, stitches)| !stitches.is_empty());
        Self { ranks: ranks.clone(), seams }
    }

    /// Every stitch, with the rank that it leads to.
    pub(super) fn stitches(&self) -> impl Iterator<Item = (usize, &Stitch)> {
        self.seams.iter().flat_map(|(other, stitches)| stitches.iter().map(|stitch| (*other, stitch)))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.seams.is_empty()
    }

    /// For each seam, the value at the far end of each stitch.
    fn across<T: Message + Copy>(&self, values: &[T]) -> Vec<Vec<T>> {
        let ends = |stitches: &[Stitch]| stitches.iter().map(|stitch| values[stitch.row as usize]).collect();
        self.ranks.swap(self.seams.iter().map(|(other, stitches)| (*other, ends(stitches))))
    }

    /// Adds `factor` times Σⱼ wᵢⱼ xⱼ over the other ranks' unknowns j to each row i.
    pub(super) fn add_pull(&self, factor: f64, x: &[f64], rows: &mut [f64]) {
        for ((_, stitch), far) in self.stitches().zip(self.across(x).into_iter().flatten()) {
            rows[stitch.row as usize] += factor * f64::from(stitch.weight) * far;
        }
    }

    /// The seams between the parents of the unknowns, with their weights scaled.
    pub(super) fn coarsened(&self, parents: &[u32], scale: f32) -> Self {
        let coarsen = |((other, stitches), far_rows): (&(usize, Vec<Stitch>), Vec<u32>)| {
            let raise = |(stitch, far_row): (&Stitch, u32)| Stitch {
                row: parents[stitch.row as usize],
                far_row,
                weight: stitch.weight * scale,
            };
            let mut raised: Vec<Stitch> = stitches.iter().zip(far_rows).map(raise).collect();
            let is_lower = self.ranks.rank() < *other;
            raised.sort_by_key(
                |stitch| if is_lower { (stitch.row, stitch.far_row) } else { (stitch.far_row, stitch.row) },
            );
            let alike = raised.chunk_by(|a, b| (a.row, a.far_row) == (b.row, b.far_row));
            (*other, alike.map(|same| Stitch { weight: same.iter().map(|one| one.weight).sum(), ..same[0] }).collect())
        };
        Self { ranks: self.ranks.clone(), seams: self.seams.iter().zip(self.across(parents)).map(coarsen).collect() }
    }
}
