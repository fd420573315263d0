//! Localised k-way FM: many small searches, each from one boundary vertex. After Sanders and
//! Schulz, "Engineering Multilevel Graph Partitioning Algorithms".
//!
//! Tasks search side by side against the frozen partition, each seeing its own moves only. Their
//! move sequences are then evaluated again and committed in a fixed order.

mod search;

use super::state::{Border, FRESH, Scan, View};
use super::{Rules, State};
use crate::graph::Csr;
use crate::runtime::{List, Outbox, parallel, random};
use search::{Move, Searcher};

/// How hard FM tries on one level.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most rounds; each starts searches only where the one before changed something.
    pub rounds: u32,
    /// Whether the first round starts from the whole boundary, not just from what has changed.
    pub everywhere: bool,
    /// A search ends after this many moves without a new best.
    pub patience: usize,
    /// A search ends once it has lost this many times the weight of its first vertex's edges.
    pub loss: f32,
    /// A vertex starts a search if its move loses at most this share of its internal weight.
    pub seed_loss: f32,
    /// Vertices with more edges do not move: examining one costs its degree in every task.
    pub max_degree: usize,
    /// Rounds end when one gains less than this share of the cut.
    pub min_progress: f32,
}

/// Seeds in one task: fewer allow more threads, more cause fewer conflicts.
const SEEDS_PER_TASK: usize = 256;
/// The same on a large graph, where searches lie far apart and wait for memory.
const SEEDS_PER_LARGE_TASK: usize = 32;
/// With very many seeds, tasks grow so that there are about this many.
const PLENTY_OF_TASKS: usize = 256;

#[derive(Clone, Copy)]
struct Seed {
    vertex: u32,
    /// The lower of the two blocks between which it lies.
    region: u32,
}

/// Lowers the cut without overloading or starving a block.
pub fn refine(graph: &Csr, state: &mut State, effort: &Effort, seed: u64) {
    refine_under(graph, state, effort, seed, &mut Rules::default());
}

/// Like [`refine`], with only the moves that `rules` allow.
pub fn refine_under(graph: &Csr, state: &mut State, effort: &Effort, seed: u64, rules: &mut Rules) {
    let searchers = parallel::Stash::<Searcher>::default();
    let mut cut = 0;
    for round in 0..effort.rounds {
        let seed = random::hash(seed, round.into());
        let scan = if round == 0 && effort.everywhere { Scan::Settle } else { Scan::Fresh };
        let found = state.scan(
            graph,
            scan,
            |_| true,
            |view, border, found: &mut (List<Seed>, i64)| {
                found.1 += border.external;
                found.0.extend(as_seed(graph, view, border, effort));
            },
        );
        if round == 0 {
            cut = found.iter().map(|found| found.1).sum::<i64>() / 2;
        }
        let found: List<List<Seed>> = found.into_iter().map(|found| found.0).collect();
        // Seeds of one region share a task, so that tasks rarely meet however ids are assigned.
        let seeds =
            Outbox::new(&parallel::concat(&found), state.room.k(), |seed| seed.region as usize);
        let seeds = seeds.all();
        let per_task = if graph.is_large() { SEEDS_PER_LARGE_TASK } else { SEEDS_PER_TASK };
        let tasks = (seeds.len() / per_task).clamp(1, PLENTY_OF_TASKS);
        let pieces = seeds.chunks(seeds.len().div_ceil(tasks).max(1));
        let proposals = parallel::map_with(
            pieces,
            || searchers.lend(),
            |searcher, seeds| {
                searcher.space.run(graph, state, effort, seeds.iter().map(|seed| seed.vertex), seed)
            },
        );
        let sequences = proposals.iter().flat_map(|moves| moves.split_inclusive(|step| step.last));
        let gain: i64 = sequences.map(|sequence| commit(graph, state, sequence, rules)).sum();
        if seeds.is_empty() || (gain as f32) < effort.min_progress * cut as f32 {
            break;
        }
    }
}

fn as_seed(graph: &Csr, view: &View, border: Border, effort: &Effort) -> Option<Seed> {
    let Border { vertex, block, internal, external, links } = border;
    let least_gain = -((effort.seed_loss * internal as f32) as i64);
    if external - internal < least_gain || graph.degree(vertex) > effort.max_degree {
        return None;
    }
    let (to, gain) =
        links.best_move(graph, view.blocks, vertex, |to| view.room.fits(graph, vertex, to))?;
    (gain >= least_gain).then_some(Seed { vertex: vertex as u32, region: to.min(block) as u32 })
}

/// Applies the best prefix of `sequence` that is still possible, and returns its gain.
fn commit(graph: &Csr, state: &mut State, sequence: &[Move], rules: &mut Rules) -> i64 {
    let (mut gain, mut best, mut applied, mut kept) = (0, 0, 0, 0);
    for step in sequence {
        let (vertex, from, to) = (step.vertex as usize, step.from as usize, step.to as usize);
        if state.blocks[vertex] != step.from || !rules.allow(graph, &state.blocks, vertex, to) {
            break;
        }
        if !state.room.fits(graph, vertex, to) || !state.room.can_spare(graph, vertex, from) {
            state.marks[sequence[0].vertex as usize] = FRESH;
            break;
        }
        gain += state.gain(graph, vertex, to);
        state.relabel(graph, vertex, to);
        applied += 1;
        if gain >= best {
            (best, kept) = (gain, applied);
        }
    }
    for step in &sequence[kept..applied] {
        state.relabel(graph, step.vertex as usize, step.from as usize);
    }
    sequence[..kept].iter().for_each(|step| state.stir(graph, step.vertex as usize));
    best
}
