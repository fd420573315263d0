//! METIS's rule for when two elements are adjacent in the dual graph.

use super::incidence::Incidence;
use super::input::Elements;

/// Up to this many pairs of corners, comparing them all beats searching.
const MOST_COMPARISONS: usize = 1 << 10;

/// Two elements are adjacent when their overlap, the number of pairs of corners on the same node,
/// reaches the required overlap of either. A corner is one entry of an element's list of nodes.
#[derive(Clone, Copy)]
pub struct AdjacencyRule<'a> {
    pub mesh: Elements<'a>,
    pub incidence: &'a Incidence,
    pub ncommon: usize,
}

impl AdjacencyRule<'_> {
    /// The overlap that makes an element adjacent to any other.
    #[inline(always)]
    pub fn required_overlap(&self, element: usize) -> usize {
        self.required_at_size(self.mesh.corners(element).len())
    }

    /// Whether two different elements are adjacent.
    #[inline(always)]
    pub fn joins(&self, one: usize, other: usize) -> bool {
        let (ours, theirs) = (self.mesh.corners(one), self.mesh.corners(other));
        let overlap = match (<&[_; 4]>::try_from(ours), <&[_; 4]>::try_from(theirs)) {
            // A fixed length lets the compiler unroll the tetrahedra's comparisons.
            (Ok(ours), Ok(theirs)) => equal_pairs(ours, theirs),
            _ if ours.len().saturating_mul(theirs.len()) <= MOST_COMPARISONS => {
                equal_pairs(ours, theirs)
            }
            _ if ours.len() <= theirs.len() => self.searched_overlap(one, other as u32),
            _ => self.searched_overlap(other, one as u32),
        };
        overlap >= self.required_at_size(ours.len().min(theirs.len()))
    }

    #[inline(always)]
    fn required_at_size(&self, size: usize) -> usize {
        self.ncommon.min(size.saturating_sub(1)).max(1)
    }

    /// The overlap, in a time that does not depend on the size of `large`.
    fn searched_overlap(&self, small: usize, large: u32) -> usize {
        let listings = |node| {
            let around = self.incidence.around(node);
            around.partition_point(|&at| at <= large) - around.partition_point(|&at| at < large)
        };
        self.mesh.nodes(small).map(listings).sum()
    }
}

#[inline(always)]
fn equal_pairs<T: Eq>(ours: &[T], theirs: &[T]) -> usize {
    let matches = |corner| theirs.iter().map(|other| u32::from(other == corner)).sum::<u32>();
    ours.iter().map(matches).sum::<u32>() as usize
}
