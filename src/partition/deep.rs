//! The deep multilevel cycle of Gottesbüren, Heuer, Sanders, Schulz and Seemaier, "Deep Multilevel
//! Graph Partitioning": coarsen to about 2C vertices whatever k is, and on the way back bisect the
//! blocks so that each keeps about C.

use super::PhaseTimes;
use super::goals::Goals;
use super::plan::Plan;
use super::split::{self, Span, Splitter};
use crate::coarsen::{self, Level, Step};
use crate::graph::{Csr, Room, Targets};
use crate::refine::{State, territory};
use crate::runtime::Stopwatch;
use crate::runtime::{Buffer, Error, List, Monitor, Phase, parallel, random};

/// The share of a cycle's time that coarsening takes, for progress reports.
pub const COARSENING_SHARE: f64 = 0.5;

/// A partition of some level into blocks that each stand for a span of the final parts.
pub struct Solution {
    pub state: State,
    pub spans: List<Span>,
}

/// One run down and up the levels.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    pub targets: &'a Targets,
    pub plan: &'a Plan,
    pub goals: &'a Goals<'a>,
    /// The number of vertices of the input graph, which no coarser level has.
    pub input_size: usize,
    /// Whether this is one of the attempts on the coarse levels of another cycle.
    pub is_attempt: bool,
    pub seed: u64,
}

impl<'a> Cycle<'a> {
    /// A cycle for the input `graph`.
    pub fn new(
        graph: &Csr,
        targets: &'a Targets,
        plan: &'a Plan,
        goals: &'a Goals,
        seed: u64,
    ) -> Self {
        Self { targets, plan, goals, input_size: graph.n(), is_attempt: false, seed }
    }

    /// Partitions `graph`: into all parts if it is the input, otherwise into as many blocks as its
    /// size calls for.
    pub fn run(
        &self,
        graph: &Csr,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<Solution, Error> {
        let start = Stopwatch::start();
        let attempts = self.plan.attempts().filter(|_| !self.is_attempt);
        let coarsest = attempts.map_or(self.plan.coarsest(), |attempts| attempts.1);
        let levels = self.descend(graph, coarsest, None, monitor.stage(0.0, COARSENING_SHARE))?;
        times.coarsening += start.elapsed();

        let plan = self.plan.in_view_of(&levels);
        let cycle = Cycle { plan: &plan, ..*self };
        let top = levels.last().map_or(*graph, |level| level.graph.view());
        let solution = if let Some((attempts, _)) = attempts.filter(|_| top.n() <= coarsest) {
            let start = Stopwatch::start();
            let best = cycle.best_attempt(&top, if plan.irregular { 1 } else { attempts })?;
            times.bisecting += start.elapsed();
            best
        } else {
            let spans = std::iter::once(0..self.targets.k()).collect();
            let state = State::new(&top, Buffer::zeroed(top.n()), Room::new(1, &top.totals()));
            cycle.improve(&top, Solution { state, spans }, times)
        };
        cycle.ascend(graph, levels, solution, monitor.stage(COARSENING_SHARE, 1.0), times)
    }

    /// Coarsens `graph` to at most `coarsest` vertices, or as far as it goes. No cluster spans two
    /// `regions`, which become those of the last level.
    pub fn descend(
        &self,
        graph: &Csr,
        coarsest: usize,
        mut regions: Option<&mut Buffer<u32>>,
        monitor: Monitor,
    ) -> Result<List<Level>, Error> {
        let mut levels: List<Level> = List::new();
        loop {
            let fine = levels.last().map_or(*graph, |level| level.graph.view());
            monitor.report(Phase::Coarsening, 1.0 - fine.n() as f64 / graph.n() as f64)?;
            if fine.n() <= coarsest {
                return Ok(levels);
            }
            let (method, max_weight) = self.plan.clustering(&fine);
            let step = Step {
                method,
                max_weight,
                blocks: regions.as_deref().map(|regions| &**regions),
                shuffle: self.is_attempt || (regions.is_some() && !fine.is_large()),
                seed: random::hash(self.seed, fine.n() as u64),
            };

            let Some(level) = coarsen::coarsen(&fine, &step) else { return Ok(levels) };

            if let Some(regions) = &mut regions {
                **regions = level.lift(regions);
            }
            levels.push(level);
        }
    }

    /// Takes the `solution` of the last of the `levels` back to `graph`, freeing each on the way.
    pub fn ascend(
        &self,
        graph: &Csr,
        mut levels: List<Level>,
        mut solution: Solution,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<Solution, Error> {
        while let Some(Level { graph: coarse, parents }) = levels.pop() {
            monitor.report(Phase::Refining, coarse.starts.len() as f64 / graph.n() as f64)?;
            let start = Stopwatch::start();
            let undivided = !self.is_attempt && solution.state.territories.is_empty();
            if undivided && self.plan.wants_territories(parents.len()) {
                let to_be_split = 4 * solution.spans.len() <= self.targets.k();
                territory::lay_out(&coarse.view(), &mut solution.state, to_be_split);
            }
            drop(coarse);
            solution.state = solution.state.project(parents);
            times.refining += start.elapsed();
            let finer = levels.last().map_or(*graph, |level| level.graph.view());
            solution = self.improve(&finer, solution, times);
        }
        Ok(solution)
    }

    /// Stands in for the paper's replication, whose copies follow the number of threads.
    fn best_attempt(&self, graph: &Csr, attempts: u32) -> Result<Solution, Error> {
        let results = parallel::map(0..attempts, |attempt| {
            let cycle =
                Self { is_attempt: true, seed: random::hash(!self.seed, attempt.into()), ..*self };
            let mut solution = cycle.run(graph, Monitor::new(None), &mut PhaseTimes::default())?;
            let cut = solution.state.cut(graph);
            let cost = self.goals.cost(graph, &mut solution.state, cut);
            // What an attempt leaves overloaded, a finer level must pay for.
            Ok((cost * (1.0 + solution.state.room.overload()), solution))
        });
        let results = results.into_iter().collect::<Result<List<_>, Error>>()?.into_iter();
        let best = results.reduce(|best, next| if next.0 < best.0 { next } else { best });
        Ok(best.expect("there is an attempt").1)
    }

    /// Bisects the blocks of a level as far as its size calls for, and refines them.
    pub fn improve(&self, graph: &Csr, solution: Solution, times: &mut PhaseTimes) -> Solution {
        let Solution { mut state, mut spans } = solution;
        let seed = random::hash(self.seed, !(graph.n() as u64));
        let wanted = self.plan.blocks_for(graph.n()).max(spans.len());
        if spans.len() < wanted {
            let start = Stopwatch::start();
            let steps = wanted.next_power_of_two().ilog2() - spans.len().ilog2();
            let is_input = graph.n() == self.input_size;
            let splitter = Splitter { targets: self.targets, plan: self.plan, is_input, seed };
            splitter.split_blocks(graph, &mut state.blocks, &spans, steps);
            spans = split::subdivide(&spans, steps);
            let room = Room::new(spans.len(), &graph.totals());
            state =
                State { territories: state.territories, ..State::new(graph, state.blocks, room) };
            times.bisecting += start.elapsed();
        }
        debug_assert_eq!(spans.len(), wanted, "invariant P: blocks have about C vertices");
        let start = Stopwatch::start();
        self.refine(graph, &mut state, &spans, seed);
        times.refining += start.elapsed();
        Solution { state, spans }
    }
}
