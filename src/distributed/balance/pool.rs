//! The last resort for what cannot flow along boundaries: the faults of graphs with hubs or in pieces,
//! of weights that must be packed, and empty parts.
//!
//! A few cheap vertices of every block are copied to all ranks, each with edges to its own block and
//! to the best other one. Every rank runs the balancers of one process on that pool, and reaches the
//! same moves. This alone sends something for every part, and may leave a part in pieces.

use crate::balance::{self, minimum_weights, relative_gain, underload};
use crate::distributed::comm::Comm;
use crate::distributed::levels::Level;
use crate::distributed::state::{Faults, State, share_of};
use crate::graph::{Csr, Targets, VertexWeights};
use crate::runtime::{Buffer, Idx, List};
use crate::state::{BlockWeights, Connections, Home, Homes, INTERIOR, PartitionState};

/// Vertices that every block puts into the first pool, for weight to flow through it.
const POOLED_PER_BLOCK: i64 = 4;
/// Each pool is twice as generous as the last, until it has this many vertices besides those.
const LARGEST_POOL: i64 = 1 << 16;
/// The search ends after so many pools in a row that have mended next to nothing.
const IDLE_POOLS: u32 = 5;
/// A pool that leaves more than this share of the faults is idle.
const IDLE_SHARE: f64 = 0.99;
/// In the pool, connections stop here, so that their sum stays small.
const STRONGEST: i64 = 1 << 24;

/// A pooled vertex's block, its connection to that, its best other block and connection, and weight.
const FIELDS: usize = 5;

/// Pools up to this generosity move vertices only to blocks that they touch.
const MOST_NEARBY_GENEROSITY: i64 = 2;

/// Relieves the overloaded parts of `state` and fills the empty ones. If it `raises`, it also brings
/// them up to their minimums. `state` has been weighed, and is so again afterwards.
pub fn mend_faults(comm: &Comm, level: &Level, state: &mut State, targets: &Targets, raises: bool) {
    let (mut lowest, mut idle, shard) = (f64::MAX, 0, &level.shard);
    for generosity in (0..).map(|round: u32| 1 << round.min(12)) {
        let Faults { overload, empty, .. } = state.ledger.faults;
        let lacking = if raises { state.ledger.faults.lack(targets) } else { 0.0 };
        let faults = overload + lacking + empty as f64;
        idle = if faults < IDLE_SHARE * lowest { 0 } else { idle + 1 };
        lowest = lowest.min(faults);
        if faults == 0.0 || (idle >= IDLE_POOLS && empty == 0) || idle >= 4 * IDLE_POOLS {
            return;
        }
        let (mut whole, mut counts) = (state.ledger.weights.clone(), List::filled(targets.k(), 0));
        let owned = state.ledger.owned_entries();
        let loads =
            (0..whole.load.len()).map(|at| if owned.contains(&at) { whole.load[at] } else { 0 });
        whole.load = comm.sum_each(loads.collect());
        state.local.blocks()[..shard.own()].iter().for_each(|&block| counts[block as usize] += 1);
        let (before, members) = (comm.sum_before(counts.clone()), comm.sum_each(counts.clone()));
        let mut quotas = quotas(&whole, &members, lacking, generosity);
        for (block, quota) in quotas.iter_mut().enumerate() {
            *quota = share_of(*quota, [counts[block], before[block], members[block]]);
        }
        let (vertices, entries) = choose(level, &state.local, &whole, &quotas);
        let first = comm.sum_before(List::filled(1, vertices.len() as i64))[0] as usize;
        let reach = Reach { leaps: generosity > MOST_NEARBY_GENEROSITY, raises };
        let blocks = mend(&comm.all_gather(entries), &whole, &members, targets, reach);
        for (&vertex, &block) in vertices.iter().zip(&blocks[first..]) {
            state.local.move_vertex(&shard.view(), vertex as usize, block as usize);
        }
        state.synchronise(comm, level);
        state.weigh(comm, level);
    }
}

/// What the balancers may do in a pool.
#[derive(Clone, Copy)]
struct Reach {
    leaps: bool,
    raises: bool,
}

/// How many vertices each block, which has so many `members`, puts into the pool.
fn quotas(weights: &BlockWeights, members: &[i64], lacking: f64, generosity: i64) -> List<i64> {
    let empty = members.iter().filter(|&&count| count == 0).count() as f64;
    let lacking = lacking + empty / members.iter().sum::<i64>() as f64;
    let wanted = |block: usize| {
        let excess = |at: usize| {
            (weights.load[at] - weights.limit[at]) as f64 / weights.load[at].max(1) as f64
        };
        let excess =
            (block * weights.ncon..(block + 1) * weights.ncon).map(excess).fold(0.0, f64::max);
        let needed = (2.0 * (excess + lacking) * members[block] as f64).ceil() as i64;
        ((POOLED_PER_BLOCK + needed) * generosity).min(members[block])
    };
    let mut quotas: List<i64> = (0..members.len()).map(wanted).collect();
    let (total, most) =
        (quotas.iter().sum::<i64>(), LARGEST_POOL + POOLED_PER_BLOCK * members.len() as i64);
    if total > most {
        quotas
            .iter_mut()
            .for_each(|quota| *quota = (*quota as f64 * most as f64 / total as f64).ceil() as i64);
    }
    quotas
}

/// The own vertices that go into the pool, and their entries there.
fn choose(
    level: &Level,
    local: &PartitionState,
    whole: &BlockWeights,
    quotas: &[i64],
) -> (List<u32>, List<i64>) {
    let (graph, blocks, mut links) = (level.shard.view(), local.blocks(), Connections::default());
    let mut describe = |vertex: usize| {
        let links = links.of(&graph, blocks, vertex);
        let best = links[1..].iter().max_by_key(|link| link.1).unwrap_or(&links[0]);
        let strength = if links.len() > 1 { best.1 } else { 0 };
        [links[0].0.into(), links[0].1, best.0.into(), strength, graph.weight(vertex)]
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

/// The new block of each pooled vertex. The rest of each block is one fixed vertex without weight,
/// and what it does weigh is taken off the block's limit.
fn mend(
    entries: &[i64],
    global: &BlockWeights,
    members: &[i64],
    targets: &Targets,
    reach: Reach,
) -> Buffer<u32> {
    let (k, ncon) = (global.k(), global.ncon);
    let pooled: List<&[i64]> = entries.chunks(FIELDS + ncon).collect();
    let (count, n) = (pooled.len(), pooled.len() + k);
    let mut edges = List::new();
    for (vertex, entry) in pooled.iter().enumerate() {
        for link in entry[..4].chunks(2).filter(|link| link[1] > 0) {
            let (rest, weight) = ((count as i64 + link[0]) as Idx, link[1].min(STRONGEST) as Idx);
            edges.extend([[vertex as Idx, rest, weight], [rest, vertex as Idx, weight]]);
        }
    }
    edges.sort_unstable();
    let offsets: List<Idx> =
        (0..=n).map(|at| edges.partition_point(|edge| (edge[0] as usize) < at) as Idx).collect();
    let (heads, edge_weights): (List<Idx>, List<Idx>) =
        edges.iter().map(|edge| (edge[1], edge[2])).unzip();
    let field = |vertex: usize, at: usize| pooled.get(vertex).map_or(0, |entry| entry[at]);
    let weights = Buffer::from_fn(n, |vertex| field(vertex, FIELDS - 1));
    let constraints = Buffer::from_fn(if ncon == 1 { 0 } else { n * ncon }, |at| {
        field(at / ncon, FIELDS + at % ncon)
    });
    let graph = Csr {
        starts: &offsets[..n],
        ends: &offsets[1..],
        targets: &heads,
        edge_weights: Some(&edge_weights),
        weights: VertexWeights::Summed(&weights),
        ncon,
        constraints: &constraints,
        total_weight: weights.iter().sum(),
        edge_weight_bound: STRONGEST * heads.len() as i64,
    };
    let blocks = Buffer::from_fn(n, |vertex| {
        vertex.checked_sub(count).unwrap_or_else(|| field(vertex, 0) as usize) as u32
    });
    let mut state = PartitionState::new(&graph, blocks, global.clone());
    let (mut ideal, BlockWeights { load, limit, minimum, .. }) =
        (targets.ideal.clone(), &mut state.block_weights);
    for at in 0..k * ncon {
        let rest = global.load[at] - load[at];
        (limit[at], minimum[at]) = ((limit[at] - rest).max(0), (minimum[at] - rest).max(0));
        ideal[at] = (ideal[at] - rest as f64).max(0.0);
    }
    state.set_homes(
        &graph,
        Homes::from_fn(n, |vertex| Some(Home::fixed(vertex.checked_sub(count)? as u32))),
    );
    if reach.leaps {
        balance::enforce_limits(&graph, &mut state, &ideal);
    } else {
        balance::rebalance_nearby(&graph, &mut state);
    }
    if reach.raises && reach.leaps && targets.has_minimums {
        let minimum = state.block_weights.minimum.clone();
        minimum_weights::raise(&graph, &mut state, &Targets { ideal, minimum, ..targets.clone() });
    } else if reach.raises {
        underload::rebalance(&graph, &mut state);
    }
    fill_empty_blocks(&graph, &mut state, &pooled, members, targets.has_minimums);
    state.into_blocks()
}

/// Gives each empty block the lightest `pooled` vertex whose block has others. If the `minimums_bind`, a
/// block that can spare the vertex goes first, and with unit weights no other gives one.
fn fill_empty_blocks(
    graph: &Csr,
    state: &mut PartitionState,
    pooled: &[&[i64]],
    members: &[i64],
    minimums_bind: bool,
) {
    let mut members: List<i64> = members.iter().copied().collect();
    for (entry, &block) in pooled.iter().zip(state.blocks()) {
        members[entry[0] as usize] -= 1;
        members[block as usize] += 1;
    }
    let mut empty: List<usize> = (0..members.len()).filter(|&block| members[block] == 0).collect();
    let mut donors: List<usize> = (0..pooled.len()).collect();
    donors.sort_unstable_by_key(|&vertex| (pooled[vertex][FIELDS - 1], pooled[vertex][1], vertex));
    let may_insist = !minimums_bind || graph.ncon > 1 || graph.total_weight != pooled.len() as i64;
    for insists in
        [minimums_bind.then_some(false), may_insist.then_some(true)].into_iter().flatten()
    {
        for &vertex in &donors {
            let from = state.blocks()[vertex] as usize;
            if members[from] > 1 && (insists || state.block_weights.can_spare(graph, vertex, from))
            {
                let Some(to) = empty.pop() else { return };
                members[from] -= 1;
                members[to] += 1;
                state.move_vertex(graph, vertex, to);
            }
        }
    }
}
