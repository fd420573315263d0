//! The deep multilevel cycle of Gottesbüren, Heuer, Sanders, Schulz and Seemaier, "Deep Multilevel
//! Graph Partitioning": coarsen to about 2C vertices whatever k is, and on the way back bisect the
//! blocks so that each keeps about C.

use super::PhaseTimes;
use super::goals::{Goals, Stage};
use super::plan::Plan;
use super::split::{self, Span, Splitter};
use crate::coarsen::{self, Level, Step};
use crate::graph::{Csr, Room, Targets};
use crate::refine::{State, anneal, balance, fm, jet, territory};
use crate::runtime::{Buffer, Error, List, Monitor, Phase, parallel, random};
use crate::tune;
use std::time::Instant;

/// The share of a cycle's time that coarsening takes, for progress reports.
const COARSENING_SHARE: f64 = 0.5;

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
        let start = Instant::now();
        let attempts = if self.is_attempt { 1 } else { self.plan.attempts };
        let coarsest =
            (2 * self.plan.block_size).max(if attempts > 1 { self.plan.attempt_size } else { 0 });
        let mut levels = self.coarsen(graph, coarsest, monitor.stage(0.0, COARSENING_SHARE))?;
        times.coarsening += start.elapsed();

        let top = levels.last().map_or(*graph, |level| level.graph.view());
        let mut solution = if attempts > 1 && top.n() <= coarsest {
            let start = Instant::now();
            let best = self.best_attempt(&top, attempts)?;
            times.bisecting += start.elapsed();
            best
        } else {
            let spans = std::iter::once(0..self.targets.k()).collect();
            let state = State::new(&top, Buffer::zeroed(top.n()), Room::new(1, &top.totals()));
            self.improve(&top, Solution { state, spans }, times)
        };
        let monitor = monitor.stage(COARSENING_SHARE, 1.0);
        while let Some(Level { graph: coarse, parents }) = levels.pop() {
            monitor.report(Phase::Refining, coarse.starts.len() as f64 / graph.n() as f64)?;
            let start = Instant::now();
            if !self.is_attempt
                && solution.state.territories.is_empty()
                && self.plan.wants_territories(parents.len())
            {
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

    fn coarsen(
        &self,
        graph: &Csr,
        coarsest: usize,
        monitor: Monitor,
    ) -> Result<List<Level>, Error> {
        let mut levels: List<Level> = List::new();
        loop {
            let fine = levels.last().map_or(*graph, |level| level.graph.view());
            monitor.report(Phase::Coarsening, 1.0 - fine.n() as f64 / graph.n() as f64)?;
            if fine.n() <= coarsest {
                return Ok(levels);
            }
            let (method, growth) = self.plan.clustering(&fine);
            let total = fine.total_weight as f64;
            let growth = growth.min(tune!("GL", 2) * fine.n() as f64 / self.plan.block_size as f64);
            // A cluster must stay small against the blocks of the level that it will be part of.
            let blocks = self.blocks_for(fine.n() / 3) as f64;
            let max_weight =
                (growth * total / fine.n() as f64).min(total / blocks / tune!("UW", 10));
            let seed = random::hash(self.seed, fine.n() as u64);
            let shuffle =
                (self.is_attempt && tune!("ASH", 1) > 0.0) || fine.n() < tune!("SH", 0) as usize;
            let step =
                Step { method, max_weight: (max_weight + 0.5) as i64, blocks: None, shuffle, seed };
            let t = Instant::now();
            match coarsen::coarsen(&fine, &step) {
                Some(level) => {
                    if tune!("V", 0) > 0.0 && !self.is_attempt {
                        eprintln!(
                            "coarsen {} {} -> {} {} {:?}",
                            fine.n(),
                            fine.arcs(),
                            level.graph.starts.len(),
                            level.graph.targets.len(),
                            t.elapsed()
                        );
                    }
                    levels.push(level)
                }
                None => return Ok(levels),
            }
        }
    }

    /// Stands in for the paper's replication, whose copies follow the number of threads.
    fn best_attempt(&self, graph: &Csr, attempts: u32) -> Result<Solution, Error> {
        let results = parallel::map(0..attempts, |attempt| {
            let cycle =
                Self { is_attempt: true, seed: random::hash(!self.seed, attempt.into()), ..*self };
            let mut solution = cycle.run(graph, Monitor::new(None), &mut PhaseTimes::default())?;
            let cut = solution.state.cut(graph);
            let cost = self.goals.cost(graph, &mut solution.state, cut);
            Ok((cost * (1.0 + tune!("OVP", 1) * solution.state.room.overload()), solution))
        });
        let results = results.into_iter().collect::<Result<List<_>, Error>>()?.into_iter();
        let best = results.reduce(|best, next| if next.0 < best.0 { next } else { best });
        Ok(best.expect("there is an attempt").1)
    }

    /// The paper's invariant P: the number of blocks of a level with `n` vertices.
    fn blocks_for(&self, n: usize) -> usize {
        let wanted = if n == self.input_size {
            self.targets.k()
        } else {
            (n / self.plan.block_size).next_power_of_two()
        };
        wanted.max(2).min(self.targets.k())
    }

    /// Restores the invariants on a level, and refines it.
    fn improve(&self, graph: &Csr, solution: Solution, times: &mut PhaseTimes) -> Solution {
        let Solution { mut state, mut spans } = solution;
        let seed = random::hash(self.seed, !(graph.n() as u64));
        let wanted = self.blocks_for(graph.n());
        while spans.len() < wanted {
            let start = Instant::now();
            let steps = wanted.next_power_of_two().ilog2() - spans.len().ilog2();
            let steps = steps.min(tune!("STEPS", 30) as u32);
            let leeway = if graph.n() == self.input_size { 0.0 } else { tune!("SL", 1) };
            let splitter = Splitter { targets: self.targets, plan: self.plan, leeway, seed };
            splitter.split_blocks(graph, &mut state.blocks, &spans, steps);
            spans = split::subdivide(&spans, steps);
            let room = Room::new(spans.len(), &graph.totals());
            state =
                State { territories: state.territories, ..State::new(graph, state.blocks, room) };
            times.bisecting += start.elapsed();
            if tune!("V", 0) > 0.0 && !self.is_attempt {
                eprintln!("split {} {:?}", spans.len(), start.elapsed());
            }
            if spans.len() < wanted {
                self.refine(graph, &mut state, &spans, seed);
            }
        }
        debug_assert_eq!(spans.len(), wanted, "invariant P");
        let start = Instant::now();
        self.refine(graph, &mut state, &spans, seed);
        times.refining += start.elapsed();
        Solution { state, spans }
    }

    /// Sets the limits for the level, balances and refines.
    pub fn refine(&self, graph: &Csr, state: &mut State, spans: &[Span], seed: u64) {
        self.set_limits(graph, &mut state.room, spans);
        let (is_input, is_complete) =
            (graph.n() == self.input_size, spans.len() == self.targets.k());
        let for_cut = |state: &mut State| self.refine_cut(graph, state, seed);
        self.goals.refine(graph, state, Stage { is_input, is_complete, seed }, &for_cut);
    }

    fn refine_cut(&self, graph: &Csr, state: &mut State, seed: u64) {
        let v = tune!("V", 0) > 0.0 && !self.is_attempt;
        let mut t = Instant::now();
        let mut log = |what: &str, state: &mut State| {
            if v {
                let e = t.elapsed();
                eprint!("{what} {} ({:.4}) {:.2?}  ", state.cut(graph), state.room.overload(), e);
                t = Instant::now();
            }
        };
        if v {
            eprint!("n {} k {}: ", graph.n(), state.room.k());
        }
        log("start", state);
        let jet = self.plan.jet(graph);
        let rough = |state: &State| {
            state.room.overload() * graph.n() as f64 > tune!("OV", 10) * state.room.k() as f64
        };
        if !self.plan.irregular && rough(state) {
            balance::rebalance(graph, state);
        }
        log("bal", state);
        jet::refine(graph, state, &jet, seed);
        log("jet", state);
        anneal::refine(graph, state, &self.plan.annealing(graph), seed);
        log("sa", state);
        if self.plan.irregular || graph.n() == self.input_size || rough(state) {
            balance::rebalance(graph, state);
        }
        fm::refine(graph, state, &self.plan.fm(graph), seed);
        log("fm", state);
        if v {
            eprintln!();
        }
    }

    /// A block that is yet to be bisected gets only some of its parts' room, and a coarse level
    /// gets at least the room that its heavy vertices need.
    fn set_limits(&self, graph: &Csr, room: &mut Room, spans: &[Span]) {
        let full_height = f64::from(split::height(&(0..self.targets.k())));
        let coarse = graph.n() < self.input_size;
        for (block, span) in spans.iter().enumerate() {
            for constraint in 0..graph.ncon {
                let (ideal, limit, floor) = self.targets.of(span, constraint);
                let at = block * graph.ncon + constraint;
                let share = 1.0 - tune!("RES", 1) * f64::from(split::height(span)) / full_height;
                let own = if span.len() == 1 {
                    limit
                } else {
                    (ideal + share * (limit as f64 - ideal)).ceil() as i64
                };
                let mean_vertex = 1.0 / room.scale[constraint] / graph.n() as f64;
                let leeway = (tune!("LW", 0) * mean_vertex).max(tune!("LE", 0) * ideal);
                room.limit[at] = if coarse { own.max((ideal + leeway) as i64) } else { own };
                room.floor[at] =
                    if span.len() == 1 { floor } else { (ideal as i64 + 3 * floor) / 4 };
            }
        }
    }
}
