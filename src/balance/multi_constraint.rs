//! The balancer for the bulk of the overload with several constraints.
//!
//! A block is rarely free in all of them, so hardly any vertex fits anywhere. Instead, moves lower
//! the strain: the sum of the squared loads above thresholds that start at the limits. When that stalls
//! the thresholds sink, so that full blocks make room for overloaded ones. When that stalls too, a
//! block starts a new island among the vertices that it lacks, which later moves then grow.

use super::eviction::{MOST_REVISITED_EDGES, relative_gain};
use crate::collections::{Buckets, Heap};
use crate::graph::Csr;
use crate::runtime::progress::Pulse;
use crate::runtime::{List, parallel, random};
use crate::state::{BlockWeights, BoundaryVertex, Connections, PartitionState, Scan, View};

/// Each round costs a scan of the boundary.
const MOST_ROUNDS: u32 = 100;
/// It gives up if so many rounds in a row do not take the overload below this share of what it was.
const MOST_IDLE_ROUNDS: u32 = 10;
const MILESTONE: f64 = 0.95;
/// A round has stalled if it leaves more than this share of the overload.
const STALLED: f64 = 0.8;
/// The thresholds sink in this many steps from the limits to the fair loads, and then as far again.
const STEPS_TO_FAIR: u32 = 2;
/// The vertices of an overloaded block that compete to start a new island.
const SEEDS_TRIED: usize = 24;
/// The blocks that compete for such an island.
const BLOCKS_TRIED: usize = 32;
/// A round examines the graph's edges at most this many times over.
const MOST_PASSES: usize = 4;
/// A move is put back in the queue if its priority has fallen by this much: about a quarter.
const STALE: i64 = 1 << 21;

/// Lowers the overload to `enough` with the moves that the rules allow; to neighbouring blocks alone
/// unless it `may_leap`. Returns with the lowest overload that it has seen.
pub fn equalise(graph: &Csr, state: &mut PartitionState, may_leap: bool, enough: f64) {
    let mut overload = state.block_weights.overload();
    let (mut lowest, mut idle, mut depth) = (overload, 0, 0);
    let (mut milestone, mut since_lowest) = (MILESTONE * overload, List::new());
    for round in 0..MOST_ROUNDS {
        if lowest <= enough || idle == MOST_IDLE_ROUNDS {
            break;
        }
        let strain = Strain::new(
            graph,
            &state.block_weights,
            f64::from(depth.min(2 * STEPS_TO_FAIR)) / f64::from(STEPS_TO_FAIR),
        );
        if depth > STEPS_TO_FAIR && may_leap {
            start_islands(graph, state, &strain, round.into(), &mut since_lowest);
        }
        relax(graph, state, &strain, &mut since_lowest);
        let before = std::mem::replace(&mut overload, state.block_weights.overload());
        depth += u32::from(overload > STALLED * before);
        idle += 1;
        if overload < milestone {
            (milestone, idle) = (MILESTONE * overload, 0);
        }
        if overload < lowest {
            lowest = overload;
            since_lowest.clear();
        }
    }
    for &[vertex, from] in since_lowest.iter().rev() {
        state.move_vertex(graph, vertex as usize, from as usize);
    }
}

/// The thresholds above which loads are a strain.
struct Strain {
    thresholds: List<i64>,
    /// One over the weight of an average vertex, in each constraint.
    units: List<f32>,
}

impl Strain {
    /// Marks that are lower than the limits by `depth` times the room that a fair load leaves.
    fn new(graph: &Csr, block_weights: &BlockWeights, depth: f64) -> Self {
        let mut thresholds = block_weights.limit.clone();
        for (constraint, scale) in block_weights.scale.iter().enumerate() {
            let column = || (constraint..block_weights.limit.len()).step_by(block_weights.ncon);
            let capacity = column().map(|at| block_weights.limit[at] as f64).sum::<f64>() * scale;
            let spare = 1.0 - 1.0 / capacity.max(1.0);
            for at in column() {
                let margin = (spare * block_weights.limit[at] as f64).max(1.0);
                thresholds[at] -= (depth * margin).ceil() as i64;
            }
        }
        Self {
            thresholds,
            units: block_weights
                .scale
                .iter()
                .map(|scale| (scale * graph.n() as f64) as f32)
                .collect(),
        }
    }

    fn bears_on(&self, block_weights: &BlockWeights, block: usize) -> bool {
        (block * block_weights.ncon..(block + 1) * block_weights.ncon)
            .any(|at| block_weights.load[at] > self.thresholds[at])
    }

    /// By how much the strain on `block` rises if it takes (`sign` 1) or loses (-1) `vertex`.
    #[inline]
    fn rise(
        &self,
        graph: &Csr,
        block_weights: &BlockWeights,
        vertex: usize,
        block: usize,
        sign: i64,
    ) -> f32 {
        let weights = &graph.constraints[vertex * block_weights.ncon..][..block_weights.ncon];
        let rise = |(at, (&weight, unit)): (usize, (&i64, &f32))| {
            let excess = block_weights.load[at] - self.thresholds[at];
            let (before, after) = (excess.max(0), (excess + sign * weight).max(0));
            (after - before) as f32 * unit * ((after + before) as f32 * unit)
        };
        (block * block_weights.ncon..).zip(weights.iter().zip(&self.units)).map(rise).sum()
    }

    /// The move of `vertex` to a neighbouring block with the best gain for its relief.
    fn best_move(
        &self,
        graph: &Csr,
        view: &View,
        links: &mut Connections,
        vertex: usize,
    ) -> Option<(i64, usize)> {
        let freed = -self.rise(graph, view.block_weights, vertex, view.blocks[vertex] as usize, -1);
        if freed <= 0.0 {
            return None;
        }
        let links = links.priced(graph, view.blocks, view.homes, vertex);
        let rate = |link: &(u32, i64)| {
            let relief = freed - self.rise(graph, view.block_weights, vertex, link.0 as usize, 1);
            Some((priority(link.1 - links[0].1, relief, freed)?, link.0 as usize))
        };
        links[1..].iter().filter_map(rate).max()
    }
}

/// The rank of a move, unless its `relief` is mere rounding beside what it has `freed`.
fn priority(gain: i64, relief: f32, freed: f32) -> Option<i64> {
    // Half an edge's loss is added, so that moves that neither gain nor lose rank by their relief.
    let relief_in_steps = ((relief * 65536.0) as i64).max(1);
    (relief > freed / 1024.0).then(|| relative_gain(2 * gain - 1, relief_in_steps))
}

/// One round of moves to neighbouring blocks, until all are within their limits. `journal` gets
/// the vertices with the blocks they left.
fn relax(graph: &Csr, state: &mut PartitionState, strain: &Strain, journal: &mut List<[u32; 2]>) {
    let k = state.block_weights.k();
    let strained: List<bool> =
        (0..k).map(|block| strain.bears_on(&state.block_weights, block)).collect();
    let offer = |view: &View, border: BoundaryVertex, found: &mut List<(u32, i64)>| {
        let best = strain.best_move(graph, view, border.links, border.vertex);
        found.extend(best.map(|best| (border.vertex as u32, best.0)));
    };
    let offers =
        parallel::concat(&state.scan(graph, Scan::Boundary, |block| strained[block], offer));
    // A vertex is queued once more whenever a neighbour moves.
    let mut queued: List<u32> = offers.iter().map(|offer| offer.0).collect();
    let (mut queue, mut links) = (Heap::default(), Connections::default());
    queue.admit(queued.len());
    offers.iter().enumerate().for_each(|(entry, offer)| queue.set(entry, offer.1));
    let mut overloaded = (0..k).filter(|&block| state.block_weights.is_overloaded(block)).count();
    let mut budget = MOST_PASSES * graph.arcs();
    let mut pulse = Pulse::default();
    while let Some((entry, promised)) = queue.pop().filter(|_| overloaded > 0 && budget > 0) {
        pulse.beat();
        let vertex = queued[entry] as usize;
        let from = state.blocks()[vertex] as usize;
        budget = budget.saturating_sub(graph.degree(vertex));
        let Some((key, to)) = strain.best_move(graph, &state.view(), &mut links, vertex) else {
            continue;
        };
        if key < promised - STALE {
            queue.set(entry, key);
            continue;
        }
        if !state.allows(graph, vertex, to) {
            continue;
        }
        let count = |block_weights: &BlockWeights| {
            usize::from(block_weights.is_overloaded(from))
                + usize::from(block_weights.is_overloaded(to))
        };
        overloaded -= count(&state.block_weights);
        state.move_vertex(graph, vertex, to);
        overloaded += count(&state.block_weights);
        journal.push([vertex as u32, from as u32]);
        for other in graph.neighbours(vertex).filter(|&other| state.blocks()[other] as usize != to)
        {
            if graph.degree(other) <= MOST_REVISITED_EDGES
                && let Some((key, _)) = strain.best_move(graph, &state.view(), &mut links, other)
            {
                queued.push(other as u32);
                queue.admit(queued.len());
                queue.set(queued.len() - 1, key);
            }
        }
    }
}

/// Hands one vertex of each overloaded block to whichever block relieves it best.
fn start_islands(
    graph: &Csr,
    state: &mut PartitionState,
    strain: &Strain,
    seed: u64,
    journal: &mut List<[u32; 2]>,
) {
    let (k, blocks, block_weights) =
        (state.block_weights.k(), state.blocks(), &state.block_weights);
    let burdens = parallel::map(parallel::ranges(graph.n(), parallel::GRAIN), |vertices| {
        let burdens = vertices
            .filter(|&vertex| block_weights.is_burden(graph, vertex, blocks[vertex] as usize));
        burdens.map(|vertex| vertex as u32).collect()
    });
    let burdens =
        Buckets::new(&parallel::concat(&burdens), k, |&vertex| blocks[vertex as usize] as usize);
    let mut links = Connections::default();
    for from in 0..k {
        let (own, seed) = (burdens.get(from), random::hash(seed, from as u64));
        let stride = own.len().div_ceil(SEEDS_TRIED).max(1);
        let mut best = None;
        for vertex in
            own.iter().skip(random::below(seed, stride)).step_by(stride).map(|&at| at as usize)
        {
            let freed = -strain.rise(graph, &state.block_weights, vertex, from, -1);
            let internal = links.priced(graph, state.blocks(), state.homes(), vertex)[0].1;
            let first = random::below(random::hash(seed, vertex as u64), k);
            for to in (first..first + BLOCKS_TRIED.min(k)).map(|to| to % k).filter(|&to| to != from)
            {
                let relief = freed - strain.rise(graph, &state.block_weights, vertex, to, 1);
                best = best.max(priority(-internal, relief, freed).map(|key| (key, vertex, to)));
            }
        }
        if let Some((_, vertex, to)) = best {
            state.move_vertex(graph, vertex, to);
            journal.push([vertex as u32, from as u32]);
        }
    }
}
