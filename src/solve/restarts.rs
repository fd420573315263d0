//! The cycles of one attempt at the input: fresh starts, each combined with the best so far, and
//! then V-cycles.

use crate::deep::Cycle;
use crate::graph::Csr;
use crate::repartition;
use crate::runtime::{Error, Monitor, PhaseTimes, random};
use crate::state::PartitionState;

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
    Ok(best)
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
