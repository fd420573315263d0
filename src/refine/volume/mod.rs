//! The communication volume, and localised FM that lowers it.
//!
//! As in the FM for the cut, tasks search side by side against the frozen partition, and their
//! move sequences are then evaluated again and committed in a fixed order.

mod nets;
mod search;

use super::state::{Border, Scan, View};
use super::{Rules, State};
use crate::graph::Csr;
use crate::runtime::{Buffer, Idx, List, Outbox, parallel, random, wide};
use crate::tune;
use nets::{Nets, Source};
use search::{Committer, Searcher};

/// Seeds in one task: fewer allow more threads, more count fewer nets twice.
const SEEDS_PER_TASK: usize = 1024;
/// With very many seeds, tasks grow so that there are about this many.
const PLENTY_OF_TASKS: usize = 256;
/// Rounds end when one gains less than this fraction of the volume.
const PROGRESS_DIVISOR: i64 = 1000;
/// A vertex with more edges than this, and than a few times the mean, is left out as a hub.
const HUB_DEGREE: usize = 256;
/// The mean weight of a stand-in edge: more is finer, but coarse levels must scale it down sooner.
const STAND_IN_RESOLUTION: f32 = 16.0;

/// What each vertex costs to send; 1 if the caller has not said.
#[derive(Clone, Copy)]
pub struct Sizes<'a>(pub Option<&'a [Idx]>);

impl Sizes<'_> {
    #[inline(always)]
    fn of(self, vertex: usize) -> i64 {
        self.0.map_or(1, |sizes| wide(sizes[vertex]))
    }
}

/// The sum over the vertices of their size times the number of other blocks that they touch.
pub fn measure(graph: &Csr, state: &mut State, sizes: Sizes) -> i64 {
    let add = |view: &View, border: Border, sum: &mut i64| {
        let others = border.links.of(graph, view.blocks, border.vertex).len() - 1;
        *sum += sizes.of(border.vertex) * others as i64;
    };
    state.scan(graph, Scan::Boundary, |_| true, add).iter().sum()
}

/// Edge weights under which the cut resembles the volume, for the levels that know only the cut:
/// every vertex spreads its size over its edges.
pub fn stand_in_weights(graph: &Csr, sizes: Sizes) -> (Buffer<Idx>, i64) {
    let total: i64 = (0..graph.n()).filter(|&at| graph.degree(at) > 0).map(|at| sizes.of(at)).sum();
    let scale = STAND_IN_RESOLUTION / 2.0 * graph.arcs() as f32 / total.max(1) as f32;
    let shares = Buffer::from_fn(graph.n(), |vertex| {
        let share = scale * sizes.of(vertex) as f32 / graph.degree(vertex).max(1) as f32;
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

/// Lowers the volume without overloading or starving a block.
pub fn refine(
    graph: &Csr,
    state: &mut State,
    sizes: Sizes,
    rounds: u32,
    seed: u64,
    rules: &mut Rules,
) {
    if rounds == 0 {
        return;
    }
    let max_degree = HUB_DEGREE.max(4 * graph.arcs() / graph.n());
    let searchers = parallel::Stash::<Searcher>::default();
    let mut committer = Committer { graph, sizes, max_degree, nets: Nets::default() };
    committer.nets.reset();
    let mut volume = 0;
    for round in 0..rounds {
        let scan = if round == 0 || tune!("VALL", 0) > 0.0 { Scan::Settle } else { Scan::Fresh };
        let as_seed = |view: &View, border: Border, found: &mut (List<[u32; 2]>, i64)| {
            let links = border.links.of(graph, view.blocks, border.vertex);
            found.1 += sizes.of(border.vertex) * (links.len() - 1) as i64;
            let strongest = links[1..].iter().max_by_key(|link| link.1);
            if let Some(link) = strongest.filter(|link| {
                graph.degree(border.vertex) <= max_degree
                    && link.1 as f64 >= tune!("VE", 0) * links[0].1 as f64
            }) {
                found.0.push([link.0.min(links[0].0), border.vertex as u32]);
            }
        };
        let found = state.scan(graph, scan, |_| true, as_seed);
        if round == 0 {
            volume = found.iter().map(|found| found.1).sum();
        }
        let found: List<List<_>> = found.into_iter().map(|found| found.0).collect();
        // Seeds of one region share a task, so that tasks rarely meet however ids are assigned.
        let seeds = Outbox::new(&parallel::concat(&found), state.room.k(), |seed| seed[0] as usize);
        let seeds = seeds.all();
        let tasks = (seeds.len() / tune!("VT", SEEDS_PER_TASK) as usize).clamp(1, PLENTY_OF_TASKS);
        let source = Source { graph, blocks: &state.blocks, sizes, max_degree };
        let seed = random::hash(seed, round.into());
        let proposals = parallel::map_with(
            seeds.chunks(seeds.len().div_ceil(tasks).max(1)),
            || searchers.lend(),
            |searcher, seeds| searcher.space.run(&source, &state.room, seeds, seed),
        );
        let sequences = proposals.iter().flat_map(|moves| moves.split_inclusive(|step| step.last));
        let gain: i64 = sequences.map(|sequence| committer.commit(state, rules, sequence)).sum();
        if gain <= volume / tune!("VD", PROGRESS_DIVISOR) as i64 {
            return;
        }
    }
}
