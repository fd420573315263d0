//! A test for symmetry that reads each edge once, in order.

use crate::runtime::Idx;

/// Edges that are hashed in one flat, vectorised loop.
const BATCH: usize = 1 << 10;
/// A vertex's number is written this many times at once, whatever its degree.
const STRIDE: usize = 8;

/// A hash sum over the edges of the vertices from `first` on, and whether one is a self loop. The
/// two ends of an edge cancel in it, and it is linear in the weights, so repeated edges add up.
/// `targets` and `weights` start at `offsets[0]`.
#[inline(always)]
pub fn skew(first: Idx, offsets: &[Idx], targets: &[Idx], weights: Option<&[Idx]>) -> (u64, bool) {
    let (mut sum, mut loops) = (0u64, 0u32);
    let mut sources = [0u32; BATCH + STRIDE];
    let mut row = 0;
    for (index, targets) in targets.chunks(BATCH).enumerate() {
        let (start, mut filled) = (index * BATCH + offsets[0] as usize, 0);
        while filled < targets.len() {
            sources[filled..filled + STRIDE].fill(first as u32 + row as u32);
            let end = offsets[row + 1] as usize - start;
            filled = end.min(filled + STRIDE);
            row += usize::from(filled == end && end <= targets.len());
        }
        let edges = sources.iter().zip(targets);
        loops |= edges
            .clone()
            .fold(0, |any, (&source, &target)| any | u32::from(source == target as u32));
        let terms = edges.map(|(&source, &target)| term(source, target as u32));
        sum = match weights {
            None => terms.fold(sum, u64::wrapping_add),
            Some(weights) => {
                terms.zip(&weights[index * BATCH..]).fold(sum, |sum, (term, &weight)| {
                    sum.wrapping_add(term.wrapping_mul(weight as u64))
                })
            }
        };
    }
    (sum, loops != 0)
}

/// A 64-bit hash of an edge that changes its sign with the edge's direction.
#[inline(always)]
fn term(source: u32, target: u32) -> u64 {
    let scramble = |vertex: u32| {
        let mixed = vertex.wrapping_add(0x6a09_e667).wrapping_mul(0x9e37_79b1);
        let once = mixed ^ (mixed >> 15);
        let mixed = once.wrapping_mul(0x85eb_ca6b);
        (u64::from(once), u64::from(mixed ^ (mixed >> 13)))
    };
    let (source, target) = (scramble(source), scramble(target));
    (source.0 * target.1).wrapping_sub(source.1 * target.0)
}
