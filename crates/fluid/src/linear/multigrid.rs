//! A V-cycle of aggregation multigrid.
//!
//! A coarse unknown is a connected set of unknowns within one of the mesh's [`Clusters`], so none reaches through a
//! wall. Constant interpolation makes a Galerkin coarse Laplacian twice as stiff as the true one; scaling it back keeps
//! the number of iterations from growing with the mesh.

use super::{Clusters, Entry, Matrix};
use crate::{parallel, partition::Partition, rows::Rows};

/// The scaling of coarse conductances: a half in theory, and a little more for the ragged aggregates at the surface.
const COARSE_SCALE: f64 = 0.55;

struct Level {
    /// The coarse unknown of each unknown of the level above.
    parents: Vec<u32>,
    matrix: Matrix,
    /// Scratch: a vector of the level above, and two of this one.
    above: Vec<f64>,
    product: Vec<f64>,
    b: Vec<f64>,
    x: Vec<f64>,
}

pub(crate) struct Multigrid<'a> {
    fine: &'a Matrix,
    levels: Vec<Level>,
}

impl<'a> Multigrid<'a> {
    /// The levels under a matrix whose unknowns belong to these nodes.
    pub fn new(fine: &'a Matrix, mut members: Vec<u32>, clusters: &Clusters) -> Self {
        let mut levels: Vec<Level> = Vec::new();
        for parents in &clusters.parents {
            let matrix = levels.last().map_or(fine, |level| &level.matrix);
            if matrix.rows.item_count() == 0 {
                break;
            }
            members.iter_mut().for_each(|member| *member = parents[*member as usize]);
            let (parents, count) = aggregate(matrix, &members);
            let children = Rows::grouped(count, || parents.iter().zip(0u32..).map(|(&to, child)| (to as usize, child)));
            members = children.iter().map(|children| members[children[0] as usize]).collect();
            let [above, product, b, x] = [matrix.len(), matrix.len(), count, count].map(|length| vec![0.0; length]);
            levels.push(Level { matrix: coarsen(matrix, &parents, &children), parents, above, product, b, x });
        }
        Self { fine, levels }
    }

    /// Sets x to an estimate of A⁻¹ b that is linear, symmetric and positive in b.
    pub fn cycle(&mut self, b: &[f64], x: &mut [f64]) {
        cycle(self.fine, &mut self.levels, b, x);
    }
}

fn cycle(matrix: &Matrix, below: &mut [Level], b: &[f64], x: &mut [f64]) {
    let Some((level, below)) = below.split_first_mut() else { return matrix.smooth(b, x) };
    matrix.sweep_forwards(b, &mut level.above);
    matrix.apply(&level.above, &mut level.product);
    level.b.fill(0.0);
    for ((&parent, b), product) in level.parents.iter().zip(b).zip(&level.product) {
        level.b[parent as usize] += b - product;
    }
    cycle(&level.matrix, below, &level.b, &mut level.x);
    parallel::update_lightly(&mut level.above, |start, part| {
        part.iter_mut().zip(&level.parents[start..]).for_each(|(value, &parent)| *value += level.x[parent as usize]);
    });
    matrix.sweep_backwards(b, &level.above, x);
}

/// The connected sets of unknowns within each cluster, and their number.
fn aggregate(matrix: &Matrix, clusters: &[u32]) -> (Vec<u32>, usize) {
    let mut partition = Partition::new(matrix.len());
    for (row, entries) in matrix.rows.iter().enumerate() {
        for entry in entries.iter().take_while(|entry| (entry.column as usize) < row) {
            if clusters[entry.column as usize] == clusters[row] && entry.weight > 0.0 {
                partition.join(row, entry.column as usize);
            }
        }
    }
    partition.labels()
}

fn coarsen(matrix: &Matrix, parents: &[u32], children: &Rows<u32>) -> Matrix {
    let rows = Rows::build(children.len(), |parent, row: &mut Vec<Entry>| {
        let start = row.len();
        for entry in children.row(parent).iter().flat_map(|&child| matrix.rows.row(child as usize)) {
            let (column, weight) = (parents[entry.column as usize], entry.weight * COARSE_SCALE as f32);
            if column as usize != parent {
                match row[start..].iter_mut().find(|known| known.column == column) {
                    Some(known) => known.weight += weight,
                    None => row.push(Entry { column, weight }),
                }
            }
        }
        row[start..].sort_unstable_by_key(|entry| entry.column);
    });
    // A leak is half a fine cell farther from the middle of the aggregate, which puts that much resistance in series.
    let leak = |&child: &u32| {
        let strongest = matrix.rows.row(child as usize).iter().map(|entry| entry.weight).fold(0.0, f32::max);
        let leak = matrix.leaks[child as usize];
        if strongest > 0.0 { leak / (1.0 + leak / (2.0 * f64::from(strongest))) } else { leak }
    };
    Matrix::new(rows, parallel::map(children.len(), |parent| children.row(parent).iter().map(leak).sum()))
}
