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

/// Partitions the input `graph` with all the cycles of the plan, from `initial` if given.
pub fn partition(
    first: &Cycle,
    graph: &Csr,
    initial: Option<&PartitionState>,
    monitor: Monitor,
    times: &mut PhaseTimes,
) -> Result<PartitionState, Error> {
    let (starts, v_cycles) = first.plan.cycles(initial.is_some());
    let stages = f64::from(2 * starts + v_cycles) - f64::from(initial.is_none());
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
    if let Some(initial) = initial.filter(|_| starts == 0 && first.plan.max_rounds > 0)
        && was_scattered(graph, initial, &best)
    {
        let mut fresh = start(first, graph, monitor.stage(1.0, 1.0), times)?;
        first.goals.keep_better(graph, &mut best, &mut fresh);
    }
    Ok(best)
}

fn was_scattered(graph: &Csr, initial: &PartitionState, improved: &PartitionState) -> bool {
    let cut_arcs = |blocks: &[u32]| {
        let of = |vertex: usize| {
            graph.neighbours(vertex).filter(|&to| blocks[to] != blocks[vertex]).count()
        };
        let pieces = parallel::ranges(graph.n(), parallel::GRAIN);
        parallel::map(pieces, |vertices| vertices.map(of).sum::<usize>()).iter().sum::<usize>()
            as f64
    };
    let before = cut_arcs(initial.blocks());
    before > SCATTERED_EDGES * graph.arcs() as f64
        && cut_arcs(improved.blocks()) < SCATTERED_CUT_LEFT * before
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
