//! Localised k-way FM: many small searches, each from one boundary vertex. After Sanders and
//! Schulz, "Engineering Multilevel Graph Partitioning Algorithms".
//!
//! Tasks search side by side against the frozen partition, each seeing its own moves only. Their
//! move sequences are then evaluated again and committed in a fixed order.

mod search;

use super::price::{self, Payoff, VERTEX_WORK};
use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::{List, parallel, random};
use crate::state::{BoundaryVertex, FRESH, PartitionState, Scan, View};
pub use search::Effort;
use search::{SearchMove, Searcher};

/// Seeds in one task: fewer allow more threads, more cause fewer conflicts.
const SEEDS_PER_TASK: usize = 256;
/// The same on a large graph, where searches lie far apart and wait for memory.
const SEEDS_PER_LARGE_TASK: usize = 32;
/// With very many seeds, tasks grow so that there are about this many.
const PLENTY_OF_TASKS: usize = 256;
/// The tasks together keep so many moves for each vertex, or each the second number. On a scattered
/// partition every one of them would otherwise run through the whole graph.
const MOVES_PER_VERTEX: usize = 2;
const FEWEST_MOVES: usize = 512;
/// A sample has one in so many tasks. More tell better what the others gain, and save less.
const SAMPLE_STRIDE: usize = 8;

#[derive(Clone, Copy)]
struct Seed {
    vertex: u32,
    /// The lower of the two blocks between which it lies.
    block: u32,
}

/// Lowers the cut without overloading or underloading a block.
pub fn refine(graph: &Csr, state: &mut PartitionState, effort: &Effort, seed: u64) {
    let searchers = parallel::Stash::<Searcher>::default();
    let (mut cut, max_degree) = (0, search::max_degree(graph));
    let price = effort.price.on_level(|| price::boundary_work(graph, state.marked_count()));
    for round in 0..effort.rounds {
        let seed = random::hash(seed, round.into());
        let scan = if round == 0 && effort.everywhere { Scan::Settle } else { Scan::Fresh };
        let found = state.scan(
            graph,
            scan,
            |_| true,
            |view, border, found: &mut (List<Seed>, i64)| {
                found.1 += border.external;
                if graph.degree(border.vertex) <= max_degree {
                    found.0.extend(as_seed(graph, view, border, effort));
                }
            },
        );
        if round == 0 {
            cut = found.iter().map(|found| found.1).sum::<i64>() / 2;
        }
        let found: List<List<Seed>> = found.into_iter().map(|found| found.0).collect();
        // Seeds of one block share a task, so that tasks rarely meet however ids are assigned.
        let seeds = Buckets::new(&parallel::concat(&found), state.block_weights.k(), |seed| {
            seed.block as usize
        });
        let seeds = seeds.all();
        let per_task = if graph.is_large() { SEEDS_PER_LARGE_TASK } else { SEEDS_PER_TASK };
        let tasks = (seeds.len() / per_task).clamp(1, PLENTY_OF_TASKS);
        let pieces: List<&[Seed]> = seeds.chunks(seeds.len().div_ceil(tasks).max(1)).collect();
        let most_moves = (MOVES_PER_VERTEX * graph.n() / tasks).max(FEWEST_MOVES);
        let least_work =
            VERTEX_WORK * (seeds.len() as u64 * graph.arcs() as u64 / graph.n() as u64);
        let stride = if price.is_negligible(least_work) { 1 } else { SAMPLE_STRIDE };
        let mut run = |is_sample: bool| {
            let chosen = (0..pieces.len()).filter(|at| (at % stride == 0) == is_sample);
            let chosen: List<&[Seed]> = chosen.map(|at| pieces[at]).collect();
            let search = |searcher: &mut parallel::Loan<Searcher>, seeds: &&[Seed]| {
                let seeds = seeds.iter().map(|seed| seed.vertex);
                searcher.space.run(graph, state, effort, seeds, most_moves, seed)
            };
            let found = parallel::map_with(chosen.iter(), || searchers.lend(), search);
            let (proposals, works): (List<_>, List<_>) = found.into_iter().unzip();
            (commit_all(graph, state, &proposals), works.iter().sum::<u64>())
        };
        let ((mut gain, work), sampled) = (run(true), pieces.len().div_ceil(stride));
        if sampled < pieces.len() {
            let scale = pieces.len() as f64 / sampled as f64;
            let share = scale * gain as f64 / cut.max(1) as f64;
            if !price.is_met(Payoff { gain: share, work: (scale * work as f64) as u64 }) {
                break;
            }
            gain += run(false).0;
        }
        if seeds.is_empty() || (gain as f32) < effort.min_progress * cut as f32 {
            break;
        }
    }
}

/// Commits the sequences of all tasks in turn, and returns their gain.
fn commit_all(graph: &Csr, state: &mut PartitionState, proposals: &[List<SearchMove>]) -> i64 {
    let vertices: List<u32> = proposals.iter().flatten().map(|step| step.vertex).collect();
    let (mut coming, mut gain) = (&*vertices, 0);
    for sequence in proposals.iter().flat_map(|moves| moves.split_inclusive(|step| step.last)) {
        for _ in sequence {
            state.look_ahead(graph, coming);
            coming = &coming[1..];
        }
        gain += commit(graph, state, sequence);
    }
    gain
}

fn as_seed(graph: &Csr, view: &View, border: BoundaryVertex, effort: &Effort) -> Option<Seed> {
    let BoundaryVertex { vertex, block, internal, external, links } = border;
    let least_gain = -((effort.seed_loss * internal as f32) as i64);
    let is_away = view.homes.of(vertex).is_some_and(|home| home.block as usize != block);
    if external - internal < least_gain && !is_away {
        return None;
    }
    let fits = |to| view.block_weights.fits(graph, vertex, to);
    let (to, gain) = links.best_priced_move(graph, view.blocks, view.homes, vertex, fits)?;
    (gain >= least_gain).then_some(Seed { vertex: vertex as u32, block: to.min(block) as u32 })
}

/// Applies the best prefix of `sequence` that is still possible, and returns its gain.
fn commit(graph: &Csr, state: &mut PartitionState, sequence: &[SearchMove]) -> i64 {
    let (mut gain, mut best, mut applied, mut kept) = (0, 0, 0, 0);
    for step in sequence {
        let (vertex, from, to) = (step.vertex as usize, step.from as usize, step.to as usize);
        if state.blocks()[vertex] != step.from || !state.allows(graph, vertex, to) {
            break;
        }
        if !state.block_weights.fits(graph, vertex, to)
            || !state.block_weights.can_spare(graph, vertex, from)
        {
            state.marks[sequence[0].vertex as usize] = FRESH;
            break;
        }
        gain += state.gain(graph, vertex, to);
        state.move_unmarked(graph, vertex, to);
        applied += 1;
        if gain >= best {
            (best, kept) = (gain, applied);
        }
    }
    for step in &sequence[kept..applied] {
        state.move_unmarked(graph, step.vertex as usize, step.from as usize);
    }
    sequence[..kept].iter().for_each(|step| state.mark_around(graph, step.vertex as usize));
    best
}
