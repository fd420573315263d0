//! The communication volume, and the refiner that lowers it.
//!
//! Nearly all that can be gained lies beyond plateaus, so every boundary vertex moves whenever that
//! loses nothing, sweep after sweep, and at first a few also move at a small loss. Tasks walk side
//! by side against the frozen partition, each on the boundaries of some blocks; their moves are
//! then evaluated again and committed in a fixed order.

pub mod hubs;
mod nets;
mod walk;

use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::progress;
use crate::runtime::{Buffer, Idx, List, parallel, wide};
use crate::state::{BoundaryVertex, PartitionState, Scan, View};
pub use nets::Sizes;
use nets::{Nets, Source, is_promising};
use walk::{Committer, Walk, Walker};

/// Seeds in one task: fewer allow more threads, more compete less for the room in a block.
const SEEDS_PER_TASK: usize = 12_000;
/// With very many seeds, tasks grow so that there are about this many.
const PLENTY_OF_TASKS: usize = 256;
/// The sweeps of the first round; each later round makes a quarter of the one before.
const SWEEPS: u32 = 16;
/// The share of the vertices that may move at a loss in the first sweep: more needs more sweeps.
const HEAT: f32 = 0.3;
/// A round reads about this many pins for each edge end of the graph at most.
const WORK_PER_ARC: usize = 16;
/// A graph with fewer edge ends gets the work of one with so many.
const SMALL_GRAPH_ARCS: usize = 100_000;
/// A vertex with more edges than this, and than a few times the mean, is left out as a hub.
const HUB_DEGREE: usize = 256;
/// The mean weight of a substitute edge: more is finer, but coarse levels must scale it down sooner.
const SUBSTITUTE_RESOLUTION: f32 = 16.0;

/// The sum over the vertices of their size times the number of other blocks that they touch.
pub fn measure(graph: &Csr, state: &mut PartitionState, sizes: Sizes) -> i64 {
    let add = |view: &View, border: BoundaryVertex, sum: &mut i64| {
        let others = border.links.of(graph, view.blocks, border.vertex).len() - 1;
        *sum += sizes.of(border.vertex) * others as i64;
    };
    state.scan(graph, Scan::Boundary, |_| true, add).iter().sum()
}

/// Edge weights under which the cut resembles the volume, for the levels that know only the cut:
/// every vertex spreads its size over its edges. A hub's cut edges lead to many blocks and each of
/// those costs its size, so it is spread over the square root of the degree.
pub fn substitute_weights(graph: &Csr, sizes: Sizes) -> (Buffer<Idx>, i64) {
    let total: i64 = (0..graph.n()).filter(|&at| graph.degree(at) > 0).map(|at| sizes.of(at)).sum();
    let mean_spread = (graph.arcs() as f32 * graph.n() as f32).sqrt();
    let scale = SUBSTITUTE_RESOLUTION / 2.0 * mean_spread / total.max(1) as f32;
    let shares = Buffer::from_fn(graph.n(), |vertex| {
        let share = scale * sizes.of(vertex) as f32 / (graph.degree(vertex).max(1) as f32).sqrt();
        ((share + 0.5) as u32).clamp(1, 1 << 29)
    });
    let mut weights = Buffer::zeroed(graph.arcs());
    // The rows of an input graph follow each other.
    let ranges: List<_> = parallel::ranges(graph.n(), parallel::GRAIN).collect();
    let lengths =
        ranges.iter().map(|range| graph.row(range.end - 1).end - graph.row(range.start).start);
    let mut pieces = parallel::split(&mut weights, lengths);
    let sums = parallel::map(pieces.iter_mut().zip(&*ranges), |(piece, vertices)| {
        let (mut at, mut sum) = (0, 0);
        for vertex in vertices.clone() {
            for other in graph.neighbours(vertex) {
                piece[at] = (shares[vertex] + shares[other]) as Idx;
                sum += wide(piece[at]);
                at += 1;
            }
        }
        sum
    });
    drop(pieces);
    (weights, sums.iter().sum())
}

/// A vertex with more edges is a hub.
fn most_degree(graph: &Csr) -> usize {
    HUB_DEGREE.max(4 * graph.arcs() / graph.n())
}

/// Lowers the volume without overloading or underloading a block.
pub fn refine(graph: &Csr, state: &mut PartitionState, sizes: Sizes, rounds: u32) {
    let max_degree = most_degree(graph);
    let unweighted = Csr { edge_weights: None, ..*graph };
    let as_seed = |view: &View, border: BoundaryVertex, seeds: &mut List<[u32; 2]>| {
        let links = border.links.of(&unweighted, view.blocks, border.vertex);
        if let Some(link) = links[1..].iter().max_by_key(|link| link.1)
            && is_promising(link.1, links[0].1)
            && graph.degree(border.vertex) <= max_degree
        {
            seeds.push([link.0.min(links[0].0), border.vertex as u32]);
        }
    };
    let walkers = parallel::Stash::<Walker>::default();
    let mut committer = Committer { graph, sizes, max_degree, nets: Nets::default() };
    for round in 0..rounds {
        let scan = if round == 0 { Scan::Settle } else { Scan::Fresh };
        let seeds = parallel::concat(&state.scan(graph, scan, |_| true, as_seed));
        // Seeds of one block share a task, so that tasks rarely meet however ids are assigned.
        let seeds = Buckets::new(&seeds, state.block_weights.k(), |seed| seed[0] as usize);
        let seeds = seeds.all();
        let tasks = (seeds.len() / SEEDS_PER_TASK).clamp(1, PLENTY_OF_TASKS);
        let sweeps = (0..round).fold(SWEEPS, |sweeps, _| sweeps.div_ceil(4));
        let work = WORK_PER_ARC * graph.arcs().max(SMALL_GRAPH_ARCS) / tasks;
        let walk = Walk { sweeps, work, heat: if round == 0 { HEAT } else { 0.0 } };
        let source = Source { graph, blocks: state.blocks(), sizes, max_degree };
        let proposals = parallel::map_with(
            seeds.chunks(seeds.len().div_ceil(tasks).max(1)),
            || walkers.lend(),
            |walker, seeds| walker.space.run(&source, &state.view(), seeds, &walk),
        );
        for moves in proposals {
            progress::listen();
            committer.commit(state, moves);
        }
    }
}
