//! A test for symmetry that reads each edge once, in order.

use crate::runtime::Idx;

/// Edges that are hashed in one flat, vectorised loop.
const BATCH: usize = 1 << 10;
/// The source of each edge is written out this many at a time, whatever the vertex's degree, since
/// a store of fixed length needs no branch. The next vertex overwrites the excess.
const STRIDE: usize = 8;

/// A checksum of the edges of the vertices from `first` on, and whether one is a self loop. The
/// two directions of an edge cancel, so a symmetric graph sums to 0, and any other almost surely
/// does not. The sum is linear in the weights, so repeated edges add up.
/// `targets` and `weights` start at `offsets[0]`.
#[inline(always)]
pub fn checksum(
    first: Idx,
    offsets: &[Idx],
    targets: &[Idx],
    weights: Option<&[Idx]>,
) -> (u64, bool) {
    let (mut sum, mut loops) = (0u64, 0u32);
    let mut sources = [0u32; BATCH + STRIDE];
    let mut row = 0;
    for (index, targets) in targets.chunks(BATCH).enumerate() {
        let (start, mut filled) = (index * BATCH + offsets[0] as usize, 0);
        while filled < targets.len() {
            sources[filled..filled + STRIDE].fill((first as u32).wrapping_add(row as u32));
            let end = offsets[row + 1] as usize - start;
            filled = end.min(filled + STRIDE);
            row += usize::from(filled == end && end <= targets.len());
        }
        let edges = sources.iter().zip(targets);
        loops |= edges
            .clone()
            .fold(0, |any, (&source, &target)| any | u32::from(source == target as u32));
        let hashes = edges.map(|(&source, &target)| edge_hash(source, target as u32));
        sum = match weights {
            None => hashes.fold(sum, u64::wrapping_add),
            Some(weights) => {
                hashes.zip(&weights[index * BATCH..]).fold(sum, |sum, (hash, &weight)| {
                    sum.wrapping_add(hash.wrapping_mul(weight as u64))
                })
            }
        };
    }
    (sum, loops != 0)
}

/// A 64-bit hash of an edge that changes its sign with the edge's direction.
#[inline(always)]
fn edge_hash(source: u32, target: u32) -> u64 {
    let vertex_hashes = |vertex: u32| {
        let mixed = vertex.wrapping_add(0x6a09_e667).wrapping_mul(0x9e37_79b1);
        let once = mixed ^ (mixed >> 15);
        let mixed = once.wrapping_mul(0x85eb_ca6b);
        (u64::from(once), u64::from(mixed ^ (mixed >> 13)))
    };
    let (source, target) = (vertex_hashes(source), vertex_hashes(target));
    (source.0 * target.1).wrapping_sub(source.1 * target.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checksum_of(rows: &[Vec<Idx>]) -> (u64, bool) {
        let mut offsets = vec![0];
        rows.iter().for_each(|row| offsets.push(offsets[offsets.len() - 1] + row.len() as Idx));
        checksum(0, &offsets, &rows.concat(), None)
    }

    #[test]
    fn any_missing_end_shows_even_across_batches() {
        // A hub whose row spans several batches, then empty rows, then its leaves.
        let mut rows = vec![vec![]; 3000];
        rows[0] = (500..3000).collect();
        rows[500..].fill(vec![0]);
        assert_eq!(checksum_of(&rows), (0, false));
        for leaf in (500..3000).step_by(41) {
            rows[leaf].clear();
            assert_ne!(checksum_of(&rows).0, 0);
            rows[leaf] = vec![leaf as Idx, 0];
            assert_eq!(checksum_of(&rows), (0, true));
            rows[leaf] = vec![0];
        }
    }

    #[test]
    fn a_directed_cycle_shows() {
        assert_ne!(checksum_of(&[vec![1], vec![2], vec![0]]).0, 0);
    }

    #[test]
    fn repeated_edges_add_up() {
        assert_eq!(checksum(0, &[0, 2, 3], &[1, 1, 0], Some(&[2, 3, 5])).0, 0);
        assert_ne!(checksum(0, &[0, 2, 3], &[1, 1, 0], Some(&[2, 3, 4])).0, 0);
    }
}
