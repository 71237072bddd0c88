//! Parallel loops whose results do not depend on the number of threads.

use std::ops::Range;

use rayon::prelude::*;

/// Items in one task. It is fixed, so sums are taken in the same order on any number of threads.
pub(crate) const CHUNK: usize = 2048;

/// The ranges of the tasks that share `0..count`.
pub(crate) fn chunks(count: usize) -> impl IndexedParallelIterator<Item = Range<usize>> {
    (0..count.div_ceil(CHUNK)).into_par_iter().map(move |chunk| chunk * CHUNK..count.min((chunk + 1) * CHUNK))
}
