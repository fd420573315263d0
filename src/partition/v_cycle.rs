//! Further cycles that start from a partition. Clusters stay inside its blocks, so it carries over
//! to every level, where refinement can move whole regions at once. Two partitions are combined by
//! keeping clusters inside the blocks of both, after Sanders and Schulz, "Distributed Evolutionary
//! Graph Partitioning".

use super::PhaseTimes;
use super::deep::{COARSENING_SHARE, Cycle, Solution};
use crate::graph::{Csr, Room};
use crate::refine::State;
use crate::runtime::Stopwatch;
use crate::runtime::{Buffer, Error, Monitor, random};

/// Coarsening stops at this many vertices for each block.
const VERTICES_PER_BLOCK: usize = 16;

impl Cycle<'_> {
    /// Partitions the input `graph` with all the cycles of the plan, from `initial` if given.
    pub fn partition(
        &self,
        graph: &Csr,
        initial: Option<&State>,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<State, Error> {
        let (starts, v_cycles) = self.plan.cycles(initial.is_some());
        let stages = f64::from(2 * starts + v_cycles) - f64::from(initial.is_none());
        let mut done = 0u32;
        let mut next = || {
            done += 1;
            let seed = if done == 1 { self.seed } else { random::hash(self.seed, done.into()) };
            (
                Self { seed, ..*self },
                monitor.stage(f64::from(done - 1) / stages, f64::from(done) / stages),
            )
        };
        let mut best = match initial {
            Some(initial) => initial.clone(),
            None => {
                let (cycle, monitor) = next();
                cycle.run(graph, monitor, times)?.state
            }
        };
        for round in u32::from(initial.is_none())..starts + v_cycles {
            let mut partner = None;
            if round < starts {
                let (cycle, monitor) = next();
                let mut fresh = cycle.run(graph, monitor, times)?.state;
                self.goals.keep_better(graph, &mut best, &mut fresh);
                partner = Some(fresh.blocks);
            }
            let (cycle, monitor) = next();
            let mut polished =
                cycle.v_cycle(graph, &best.blocks, partner.as_deref(), monitor, times)?;
            self.goals.keep_better(graph, &mut best, &mut polished);
        }
        Ok(best)
    }

    fn v_cycle(
        &self,
        graph: &Csr,
        blocks: &[u32],
        partner: Option<&[u32]>,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<State, Error> {
        let (start, k) = (Stopwatch::start(), self.targets.k());
        // A region holds its block in the low bits, and as much of the partner's as fits above.
        let bits = k.next_power_of_two().ilog2();
        let region =
            |vertex: usize| blocks[vertex] | partner.map_or(0, |partner| partner[vertex] << bits);
        let mut regions = Buffer::from_fn(graph.n(), region);
        let descent = monitor.stage(0.0, COARSENING_SHARE);
        let levels = self.descend(graph, VERTICES_PER_BLOCK * k, Some(&mut regions), descent)?;
        regions.iter_mut().for_each(|region| *region &= (1 << bits) - 1);
        times.coarsening += start.elapsed();

        let top = levels.last().map_or(*graph, |level| level.graph.view());
        let state = State::new(&top, regions, Room::new(k, &top.totals()));
        let spans = (0..k).map(|part| part..part + 1).collect();
        let solution = self.improve(&top, Solution { state, spans }, times);
        Ok(self.ascend(graph, levels, solution, monitor.stage(COARSENING_SHARE, 1.0), times)?.state)
    }
}
