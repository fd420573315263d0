//! Which of its vertices a rank puts into the pools.

use crate::balance::relative_gain;
use crate::distributed::levels::Level;
use crate::runtime::List;
use crate::state::{BlockWeights, Connections, INTERIOR, PartitionState};
use std::ops::Range;

/// A pooled vertex's block, its connection to that, its best other block and connection, and weight.
/// Its weights in each constraint follow.
pub const FIELDS: usize = 5;

/// The cheapest own vertices of each block up to its quota, and their entries. A vertex's other block
/// is among those `around` its own.
pub fn choose(
    level: &Level,
    local: &PartitionState,
    whole: &BlockWeights,
    quotas: &[i64],
    around: impl Fn(usize) -> Range<usize>,
) -> (List<u32>, List<i64>) {
    let (graph, blocks, mut links) = (level.shard.view(), local.blocks(), Connections::default());
    let mut describe = |vertex: usize| {
        let (links, run) = (links.of(&graph, blocks, vertex), around(blocks[vertex] as usize));
        let others = links[1..].iter().filter(|link| run.contains(&(link.0 as usize)));
        let best = others.copied().max_by_key(|link| link.1).unwrap_or((links[0].0, 0));
        [links[0].0.into(), links[0].1, best.0.into(), best.1, graph.weight(vertex)]
    };
    let (mut offers, mut inner) = (List::new(), List::filled(quotas.len(), 0));
    for (vertex, &block) in blocks[..level.shard.own()].iter().enumerate() {
        let (block, is_inner) = (block as usize, local.marks[vertex] == INTERIOR);
        let is_useless = graph.weight(vertex) == 0
            || whole.is_overloaded(block) && !whole.is_burden(&graph, vertex, block);
        // Inner vertices all cost much, so the first few will do.
        if quotas[block] == 0
            || local.homes().is_fixed(vertex)
            || is_inner && inner[block] >= quotas[block]
        {
            continue;
        }
        inner[block] += i64::from(is_inner && !is_useless);
        let [_, internal, _, strength, weight] = describe(vertex);
        offers.push((
            block as u32,
            is_useless,
            -relative_gain(strength - internal, weight),
            vertex as u32,
        ));
    }
    offers.sort_unstable();
    let (mut vertices, mut entries) = (List::new(), List::new());
    for alike in offers.chunk_by(|a, b| a.0 == b.0) {
        for &(.., vertex) in alike.iter().take(quotas[alike[0].0 as usize] as usize) {
            vertices.push(vertex);
            entries.extend(describe(vertex as usize));
            entries.extend((0..graph.ncon).map(|at| graph.weight_in(vertex as usize, at)));
        }
    }
    (vertices, entries)
}
