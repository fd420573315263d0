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

#[cfg(test)]
mod tests {
    use super::*;

    fn skew_of(rows: &[Vec<Idx>]) -> (u64, bool) {
        let mut offsets = vec![0];
        rows.iter().for_each(|row| offsets.push(offsets[offsets.len() - 1] + row.len() as Idx));
        skew(0, &offsets, &rows.concat(), None)
    }

    #[test]
    fn any_missing_end_shows_even_across_batches() {
        // A hub whose row spans several batches, then empty rows, then its leaves.
        let mut rows = vec![vec![]; 3000];
        rows[0] = (500..3000).collect();
        rows[500..].fill(vec![0]);
        assert_eq!(skew_of(&rows), (0, false));
        for leaf in (500..3000).step_by(41) {
            rows[leaf].clear();
            assert_ne!(skew_of(&rows).0, 0);
            rows[leaf] = vec![leaf as Idx, 0];
            assert_eq!(skew_of(&rows), (0, true));
            rows[leaf] = vec![0];
        }
    }

    #[test]
    fn a_directed_cycle_shows() {
        assert_ne!(skew_of(&[vec![1], vec![2], vec![0]]).0, 0);
    }

    #[test]
    fn repeated_edges_add_up() {
        assert_eq!(skew(0, &[0, 2, 3], &[1, 1, 0], Some(&[2, 3, 5])).0, 0);
        assert_ne!(skew(0, &[0, 2, 3], &[1, 1, 0], Some(&[2, 3, 4])).0, 0);
    }
}
