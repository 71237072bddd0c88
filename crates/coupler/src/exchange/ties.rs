//! Which free blocks are tied together.

use gareki_dem::{Solids, Spring};

/// Free blocks that springs connect, directly or through each other.
pub(super) struct Group {
    pub members: Vec<usize>,
    /// Whether a spring ties one of them to a wall, or to a fixed or driven block.
    pub supported: bool,
}

/// Every free block in its group.
pub(super) fn groups<'a>(solids: &Solids, springs: impl Iterator<Item = &'a Spring>) -> Vec<Group> {
    let is_free = |block: &usize| solids.block(*block).is_free();
    let mut ties = vec![Vec::new(); solids.len()];
    for spring in springs {
        ties[spring.first].push(spring.second.filter(is_free));
        if let Some(second) = spring.second {
            ties[second].push(Some(spring.first).filter(is_free));
        }
    }
    let (mut seen, mut groups) = (vec![false; solids.len()], Vec::new());
    for seed in (0..solids.len()).filter(is_free) {
        let (mut group, mut pending) = (Group { members: Vec::new(), supported: false }, vec![seed]);
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut seen[block], true) {
                group.members.push(block);
                group.supported |= ties[block].contains(&None);
                pending.extend(ties[block].iter().flatten());
            }
        }
        groups.extend((!group.members.is_empty()).then_some(group));
    }
    groups
}
