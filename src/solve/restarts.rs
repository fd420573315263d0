//! The cycles of one attempt at the input: fresh starts, each combined with the best so far, and
//! then V-cycles.

use crate::deep::Cycle;
use crate::graph::Csr;
use crate::repartition;
use crate::runtime::{Error, Monitor, PhaseTimes, parallel, random};
use crate::state::PartitionState;

/// An initial partition that cuts more than the first share of the edges, and of whose cut the V-cycles
/// leave less than the second, was too scattered to build on.
const SCATTERED_EDGES: f64 = 0.3;
const SCATTERED_CUT_LEFT: f64 = 0.75;
/// If it cuts this share of what a random one would, the fresh start comes first, and can spare them.
const RANDOM_EDGES: f64 = 0.9;

/// Partitions the input `graph` with all the cycles of the plan, from `initial` if given.
pub fn partition(
    first: &Cycle,
    graph: &Csr,
    initial: Option<&PartitionState>,
    monitor: Monitor,
    times: &mut PhaseTimes,
) -> Result<PartitionState, Error> {
    let (starts, v_cycles) = first.plan.cycles(initial.is_some());
    let may_restart = starts == 0 && first.plan.max_rounds > 0;
    let before = initial.filter(|_| may_restart).map_or(0.0, |initial| cut_share(graph, initial));
    let is_random = before > RANDOM_EDGES * (1.0 - 1.0 / first.targets.k() as f64);
    let was_scattered = |improved: &PartitionState| {
        before > SCATTERED_EDGES && cut_share(graph, improved) < SCATTERED_CUT_LEFT * before
    };
    let stages =
        f64::from(2 * starts + v_cycles) + f64::from(is_random) - f64::from(initial.is_none());
    let mut done = 0u32;
    let mut next = || {
        done += 1;
        let mut cycle = *first;
        if done > 1 {
            cycle.seed = random::hash(first.seed, done.into());
        }
        (cycle, monitor.stage(f64::from(done - 1) / stages, f64::from(done) / stages))
    };
    let mut best = match initial {
        Some(initial) => initial.clone(),
        None => {
            let (cycle, monitor) = next();
            start(&cycle, graph, monitor, times)?
        }
    };
    if is_random {
        let (cycle, monitor) = next();
        first.goals.keep_better(graph, &mut best, &mut start(&cycle, graph, monitor, times)?);
        if was_scattered(&best) {
            return Ok(best);
        }
    }
    for round in u32::from(initial.is_none())..starts + v_cycles {
        let mut partner = None;
        if round < starts {
            let (cycle, monitor) = next();
            let mut fresh = start(&cycle, graph, monitor, times)?;
            first.goals.keep_better(graph, &mut best, &mut fresh);
            partner = Some(fresh.into_blocks());
        }
        let (cycle, monitor) = next();
        let mut polished =
            cycle.v_cycle(graph, best.blocks(), partner.as_deref(), monitor, times)?;
        first.goals.keep_better(graph, &mut best, &mut polished);
    }
    if !is_random && was_scattered(&best) {
        let mut fresh = start(first, graph, monitor.stage(1.0, 1.0), times)?;
        first.goals.keep_better(graph, &mut best, &mut fresh);
    }
    Ok(best)
}

/// The share of the edges that `state` cuts, whatever they weigh.
fn cut_share(graph: &Csr, state: &PartitionState) -> f64 {
    let blocks = state.blocks();
    let of =
        |vertex: usize| graph.neighbours(vertex).filter(|&to| blocks[to] != blocks[vertex]).count();
    let pieces = parallel::ranges(graph.n(), parallel::GRAIN);
    let cuts = parallel::map(pieces, |vertices| vertices.map(of).sum::<usize>());
    cuts.iter().sum::<usize>() as f64 / graph.arcs().max(1) as f64
}

fn start(
    cycle: &Cycle,
    graph: &Csr,
    monitor: Monitor,
    times: &mut PhaseTimes,
) -> Result<PartitionState, Error> {
    if cycle.homes().is_empty() {
        cycle.fresh(graph, monitor, times)
    } else {
        repartition::partition(cycle, graph, monitor, times)
    }
}
