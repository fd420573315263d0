//! Disjoint sets in a plain array of parents. The root of a set is its lowest member, so the result
//! does not depend on the order of the unions.

use crate::runtime::primitives::Shared;

/// The root of `member`.
#[inline(always)]
pub fn find(parents: &mut [u32], member: u32) -> u32 {
    find_from(parents, 0, member)
}

/// Like [`find`], where `parents` holds the entries of the members from `first` on.
#[inline(always)]
pub fn find_from(parents: &mut [u32], first: usize, mut member: u32) -> u32 {
    while parents[member as usize - first] != member {
        let grandparent = parents[parents[member as usize - first] as usize - first];
        parents[member as usize - first] = grandparent;
        member = grandparent;
    }
    member
}

/// Joins two sets.
#[inline]
pub fn unite(parents: &mut [u32], one: u32, another: u32) {
    let (one, another) = (find(parents, one), find(parents, another));
    parents[one.max(another) as usize] = one.min(another);
}

/// Joins two sets while other threads do the same. A root changes only by an exchange, and any
/// other entry only to an ancestor.
pub fn unite_shared(parents: Shared, one: u32, another: u32) {
    let find = |mut member: u32| loop {
        let parent = parents.get(member as usize);
        let grandparent = parents.get(parent as usize);
        if parent == grandparent {
            return parent;
        }
        parents.set(member as usize, grandparent);
        member = grandparent;
    };
    loop {
        let (one, another) = (find(one), find(another));
        let (low, high) = (one.min(another), one.max(another));
        if low == high || parents.replace(high as usize, high, low) {
            return;
        }
    }
}
