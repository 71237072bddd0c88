//! Disjoint sets of numbers.

pub(crate) struct Partition {
    /// Each number's parent is no greater than itself.
    parents: Vec<u32>,
}

impl Partition {
    /// Each of `0..count` in a set of its own.
    pub fn new(count: usize) -> Self {
        Self { parents: (0..count as u32).collect() }
    }

    #[inline]
    fn root(&mut self, mut member: usize) -> usize {
        while self.parents[member] as usize != member {
            self.parents[member] = self.parents[self.parents[member] as usize];
            member = self.parents[member] as usize;
        }
        member
    }

    #[inline]
    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.parents[a.max(b)] = a.min(b) as u32;
    }

    /// The set of each number, with sets counted in order of their least members, and the number of sets.
    pub fn labels(self) -> (Vec<u32>, usize) {
        let (mut labels, mut count) = (self.parents, 0);
        for member in 0..labels.len() {
            if labels[member] as usize == member {
                labels[member] = count;
                count += 1;
            } else {
                labels[member] = labels[labels[member] as usize];
            }
        }
        (labels, count as usize)
    }
}
