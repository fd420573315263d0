//! Renumbering blocks so that many vertices get the number of their home.

use crate::distributed::comm::Comm;
use crate::graph::{Csr, Targets, VertexWeights};
use crate::repartition::relabel::by_overlap;
use crate::runtime::List;
use crate::state::{Home, Homes};

/// A rank names its largest overlaps: so many for each block that it holds its share of.
const OVERLAPS_PER_BLOCK: usize = 8;

/// For each block its new number, given a `home_of` of each own vertex: a block, and what getting it
/// is worth. Only blocks with equal targets trade their numbers.
pub fn numbers(
    comm: &Comm,
    targets: &Targets,
    blocks: &[u32],
    home_of: impl Fn(usize) -> Option<Home>,
) -> List<u32> {
    let k = targets.k();
    // Neighbours in memory mostly have the same block and home_of, or one of a few.
    let (mut overlaps, mut latest) = (List::<(u32, u32, f64)>::new(), List::filled(k, usize::MAX));
    for (vertex, &block) in blocks.iter().enumerate() {
        let Some(home) = home_of(vertex) else { continue };
        match overlaps.get_mut(latest[block as usize]).filter(|overlap| overlap.1 == home.block) {
            Some(overlap) => overlap.2 += f64::from(home.price),
            None => {
                latest[block as usize] = overlaps.len();
                overlaps.push((block, home.block, home.price.into()));
            }
        }
    }
    overlaps.sort_unstable_by_key(|overlap| (overlap.0, overlap.1, overlap.2.to_bits()));
    let add_up = |alike: &[(u32, u32, f64)]| {
        [
            (alike.iter().map(|overlap| overlap.2).sum::<f64>() as f32).to_bits(),
            alike[0].0,
            alike[0].1,
        ]
    };
    let mut largest: List<[u32; 3]> =
        overlaps.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).map(add_up).collect();
    largest.sort_unstable_by(|a, b| b.cmp(a));
    largest.truncate(OVERLAPS_PER_BLOCK * k.div_ceil(comm.size()));

    // The shared-memory matching, on a vertex for each overlap and one for each block.
    let all = comm.all_gather(largest);
    let mut labels: List<u32> = all.iter().map(|overlap| overlap[1]).chain(0..k as u32).collect();
    let home = |at: usize| {
        all.get(at).map(|&[worth, _, block]| Home { block, price: f32::from_bits(worth) })
    };
    let no_edges = List::filled(labels.len(), 0);
    let graph = Csr {
        starts: &no_edges,
        ends: &no_edges,
        targets: &[],
        edge_weights: None,
        weights: VertexWeights::Unit,
        ncon: 1,
        constraints: &[],
        total_weight: labels.len() as i64,
        edge_weight_bound: 0,
    };
    by_overlap(&graph, &Homes::from_fn(labels.len(), home), targets, &mut labels);
    labels[all.len()..].iter().copied().collect()
}
