//! One run down and up the levels.
//!
//! A fresh cycle is that of Gottesbüren, Heuer, Sanders, Schulz and Seemaier, "Deep Multilevel Graph
//! Partitioning": coarsen to about 2C vertices whatever k is, and on the way back bisect the blocks
//! so that each keeps about C. A V-cycle starts from a partition instead. Clusters stay inside its
//! blocks, so it carries over to every level, where refinement can move whole areas at once.

use super::goals::Goals;
use super::refinement::Refinement;
use super::spans::{self, Span};
use super::split::Splitter;
use super::{home_levels, numbering};
use crate::balance;
use crate::balance::planned;
use crate::coarsen::{self, Clusterer, Contraction, Hierarchy, Method};
use crate::graph::{BlockMembers, Csr, Targets};
use crate::policy::efforts::{COARSE_LEEWAY, NEIGHBOUR_SURCHARGE, WHOLE_BODY_SHARE};
use crate::policy::{Kind, Level, Plan, Size};
use crate::runtime::{
    Buffer, Error, List, Monitor, Phase, PhaseTimes, Stopwatch, memory, parallel, random,
};
use crate::state::{BlockWeights, Homes, PartitionState, Tension, regions};

/// The share of a cycle's time that coarsening takes, for progress reports.
const COARSENING_SHARE: f64 = 0.5;
/// With parts of so many vertices it takes half of that.
const HALVING_PART_SIZE: usize = 400;
/// A V-cycle coarsens to this many vertices for each block.
const V_CYCLE_BLOCK_SIZE: usize = 16;

/// A partition of some level into blocks that each stand for a span of the final parts.
struct Solution {
    state: PartitionState,
    spans: List<Span>,
}

/// What a cycle aims at, and how hard it tries.
#[derive(Clone, Copy)]
pub struct Cycle<'a> {
    pub targets: &'a Targets,
    pub plan: &'a Plan,
    pub goals: &'a Goals<'a>,
    pub seed: u64,
    /// The homes on its finest level, which name parts, and on each coarser one once it is built.
    homes: &'a [Homes],
    /// The first of the parts that its finest level stands for, and the end of them.
    parts: [usize; 2],
}

impl<'a> Cycle<'a> {
    /// A cycle on the input graph.
    pub fn new(
        targets: &'a Targets,
        plan: &'a Plan,
        goals: &'a Goals,
        homes: &'a Homes,
        seed: u64,
    ) -> Self {
        Self {
            targets,
            plan,
            goals,
            seed,
            homes: std::slice::from_ref(homes),
            parts: [0, targets.k()],
        }
    }

    /// Partitions `graph` from nothing.
    pub fn fresh(
        &self,
        graph: &Csr,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<PartitionState, Error> {
        if !self.homes().is_empty() || !self.plan.is_recursive() {
            return Ok(self.solve(graph, monitor, times)?.state);
        }
        let (k, blocks) = (self.targets.k(), self.bisect_recursively(graph, monitor, times)?);
        let mut state = PartitionState::new(graph, blocks, BlockWeights::new(k, &graph.totals()));
        let spans: List<Span> = (0..k).map(|part| part..part + 1).collect();
        spans::set_limits(&mut state.block_weights, &spans, self.targets);
        balance::rebalance(graph, &mut state);
        Ok(state)
    }

    /// The part of each vertex, after a cycle for each bisection. One cycle for all would have to
    /// balance many blocks at once, which breaks the planes between them.
    fn bisect_recursively(
        &self,
        graph: &Csr,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<Buffer<u32>, Error> {
        let span = self.parts[0]..self.parts[1];
        let mut parts = Buffer::from_fn(graph.n(), |_| span.start as u32);
        if span.len() == 1 || graph.n() <= 1 {
            return Ok(parts);
        }
        let plan = &self.plan.for_bisecting(graph);
        let own_share = 1.0 / f64::from(spans::height(&span));
        let sides = Cycle { plan, ..*self }
            .solve(graph, monitor.stage(0.0, own_share), times)?
            .state
            .into_blocks();
        let (groups, start) = (BlockMembers::new(&sides, 2), Stopwatch::start());
        let halves = parallel::map(spans::halves(&span).into_iter().enumerate(), |(side, half)| {
            if half.len() == 1 {
                return Ok(Buffer::from_fn(groups.members(side).len(), |_| half.start as u32));
            }
            let cycle = Cycle {
                parts: [half.start, half.end],
                seed: random::hash(self.seed, side as u64),
                ..*self
            };
            cycle.bisect_recursively(
                &groups.subgraph(graph, side).view(),
                Monitor::new(None),
                &mut PhaseTimes::default(),
            )
        });
        for (side, half) in halves.into_iter().enumerate() {
            groups
                .members(side)
                .iter()
                .zip(&*half?)
                .for_each(|(&vertex, &part)| parts[vertex as usize] = part);
        }
        times.bisecting += start.elapsed();
        Ok(parts)
    }

    /// Improves the partition `blocks`. With a `partner`, clusters stay inside the blocks of both,
    /// which combines the two: Sanders and Schulz, "Distributed Evolutionary Graph Partitioning".
    pub fn v_cycle(
        &self,
        graph: &Csr,
        blocks: &[u32],
        partner: Option<&[u32]>,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<PartitionState, Error> {
        let k = self.targets.k();
        // The overlay holds the block in its low bits, and as much of the partner's as fits above.
        let bits = k.next_power_of_two().ilog2();
        let overlay = Buffer::from_fn(graph.n(), |vertex| {
            blocks[vertex] | partner.map_or(0, |partner| partner[vertex] << bits)
        });
        let own_bits = |_: &Cycle, _: &Csr, overlay: Option<Buffer<u32>>| {
            let mut blocks = overlay.unwrap_or_default();
            blocks.iter_mut().for_each(|label| *label &= (1 << bits) - 1);
            Ok(blocks)
        };
        self.guided(graph, Some(overlay), V_CYCLE_BLOCK_SIZE * k, own_bits, monitor, times)
    }

    /// Coarsens `graph` within the `groups` to about `coarsest` vertices, and refines the partition
    /// into all parts that `start` makes of that level and its groups.
    pub fn guided(
        &self,
        graph: &Csr,
        mut groups: Option<Buffer<u32>>,
        coarsest: usize,
        start: impl FnOnce(&Cycle, &Csr, Option<Buffer<u32>>) -> Result<Buffer<u32>, Error>,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<PartitionState, Error> {
        let cycle = Cycle { plan: &self.plan.for_given_blocks(), ..*self };
        let hierarchy = cycle.coarsen(graph, coarsest, groups.as_mut(), monitor, times)?;
        let (k, top) = (self.targets.k(), hierarchy.coarsest());
        let homes = home_levels::lift(self.homes(), graph, &hierarchy);
        let plan = &self.plan.in_view_of(&hierarchy).for_given_blocks();
        let (cycle, clock) = (Cycle { plan, homes: &homes, ..*self }, Stopwatch::start());
        let blocks = start(&Cycle { homes: &homes[hierarchy.depth()..], ..cycle }, &top, groups)?;
        times.bisecting += clock.elapsed();
        let mut state = PartitionState::new(&top, blocks, BlockWeights::new(k, &top.totals()));
        if plan.wants_regions(top.n()) {
            regions::lay_out(&top, &mut state, true);
        }
        let spans = (0..k).map(|part| part..part + 1).collect();
        let solution = cycle.improve(&hierarchy, Solution { state, spans }, times);
        Ok(cycle.uncoarsen(graph, hierarchy, solution, monitor, times)?.state)
    }

    /// The homes on its finest level.
    pub fn homes(&self) -> &'a Homes {
        &self.homes[0]
    }

    /// Partitions `graph`: into all parts if it is the input, otherwise into as many blocks as its
    /// size calls for.
    fn solve(
        &self,
        graph: &Csr,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<Solution, Error> {
        let attempt_size = self.plan.attempt_size().filter(|_| !self.plan.is_attempt);
        let coarsest = attempt_size.unwrap_or(self.plan.coarsest());
        let hierarchy = self.coarsen(graph, coarsest, None, monitor, times)?;
        let plan = self.plan.in_view_of(&hierarchy);
        let homes = home_levels::lift(self.homes(), graph, &hierarchy);
        let (cycle, top) = (Cycle { plan: &plan, homes: &homes, ..*self }, hierarchy.coarsest());
        let solution = if attempt_size.is_some_and(|size| top.n() <= size) {
            let start = Stopwatch::start();
            let best = Cycle { homes: &homes[hierarchy.depth()..], ..cycle }.best_attempt(&top)?;
            times.bisecting += start.elapsed();
            best
        } else {
            let spans = std::iter::once(self.parts[0]..self.parts[1]).collect();
            let weights = BlockWeights::new(1, &top.totals());
            let state = PartitionState::new(&top, Buffer::zeroed(top.n()), weights);
            cycle.improve(&hierarchy, Solution { state, spans }, times)
        };
        cycle.uncoarsen(graph, hierarchy, solution, monitor, times)
    }

    /// Coarsens `graph` to at most `coarsest` vertices, or as far as it goes. No cluster spans two
    /// `groups`, which become those of the last level.
    fn coarsen<'g>(
        &self,
        graph: &Csr<'g>,
        coarsest: usize,
        groups: Option<&mut Buffer<u32>>,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<Hierarchy<'g>, Error> {
        let (start, monitor) =
            (Stopwatch::start(), monitor.stage(0.0, self.coarsening_share(graph)));
        let (is_v_cycle, mut outcome) = (groups.is_some(), Ok(()));
        // Vertices that merge for good could have different homes.
        let is_allowed = |method: &Method| {
            !self.plan.is_attempt && (*method == Method::Renumber || self.homes().is_empty())
        };
        let mut lossless = self.plan.recipe.coarsening.lossless.iter().copied().filter(is_allowed);
        let hierarchy = Hierarchy::new(&graph.with_tight_bound(), groups, |level, _| {
            outcome = monitor.report(Phase::Coarsening, 1.0 - level.n() as f64 / graph.n() as f64);
            (outcome.is_ok() && level.n() > coarsest).then(|| {
                let (method, max_weight) =
                    self.plan.clustering(level.n(), level.total_weight, || {
                        coarsen::is_still_lattice(level)
                    });
                let method =
                    lossless.find(|&method| self.plan.pays(method, level)).unwrap_or(method);
                let max_weight = if matches!(method, Method::Cliques | Method::Glue) {
                    self.heaviest_body(level)
                } else {
                    max_weight
                };
                let shuffle = self.plan.shuffles(level.n()) || (is_v_cycle && !level.is_large());
                Clusterer {
                    method,
                    max_weight,
                    shuffle,
                    seed: random::hash(self.seed, level.n() as u64),
                }
            })
        });
        if !self.plan.is_attempt {
            // This is the peak, and what the way back needs, it frees itself.
            memory::release_idle();
        }
        times.coarsening += start.elapsed();
        outcome.map(|()| hierarchy)
    }

    /// A clique or a glued body of `graph` stays whole if every part can hold it, with some vertices
    /// to be balanced by. All of its weight could lie in one constraint.
    fn heaviest_body(&self, graph: &Csr) -> i64 {
        let Targets { ideal, ncon, .. } = self.targets;
        let parts = || ideal.chunks(*ncon).skip(self.parts[0]).take(self.parts[1] - self.parts[0]);
        let smallest_share = |constraint: usize| {
            let own = || parts().map(|part| part[constraint]);
            own().fold(f64::MAX, f64::min) / own().sum::<f64>().max(1.0)
        };
        let share = (0..*ncon).map(smallest_share).fold(1.0, f64::min) / *ncon as f64;
        (WHOLE_BODY_SHARE * share * graph.total_weight as f64) as i64
    }

    /// Small parts leave coarsening a smaller share.
    fn coarsening_share(&self, graph: &Csr) -> f64 {
        COARSENING_SHARE * graph.n() as f64
            / (graph.n() + HALVING_PART_SIZE * self.targets.k()) as f64
    }

    /// Takes the `solution` of the coarsest level back to `graph`, freeing each level on the way.
    fn uncoarsen(
        &self,
        graph: &Csr,
        mut hierarchy: Hierarchy,
        mut solution: Solution,
        monitor: Monitor,
        times: &mut PhaseTimes,
    ) -> Result<Solution, Error> {
        let monitor = monitor.stage(self.coarsening_share(graph), 1.0);
        while let Some(Contraction { graph: coarse, parents, .. }) = hierarchy.uncoarsen() {
            monitor.report(Phase::Refining, coarse.starts.len() as f64 / graph.n() as f64)?;
            let start = Stopwatch::start();
            let keeps_regions =
                !solution.state.regions.is_empty() && self.plan.keeps_regions(coarse.starts.len());
            if hierarchy.depth() < hierarchy.lossless_depth() {
                solution.state.regions = Buffer::default();
            } else if !self.plan.is_attempt
                && !keeps_regions
                && self.plan.wants_regions(parents.len())
            {
                let to_be_split = 4 * solution.spans.len() <= self.targets.k();
                regions::lay_out(&coarse.view(), &mut solution.state, to_be_split);
            }
            drop(coarse);
            solution.state = solution.state.project(parents);
            if !self.plan.is_attempt && hierarchy.depth() == hierarchy.lossless_depth() {
                // The refiners need the most here, and take it from the heap.
                memory::release_idle();
            }
            times.refining += start.elapsed();
            solution = self.improve(&hierarchy, solution, times);
        }
        Ok(solution)
    }

    /// The best of a fixed number of attempts. They replace the paper's replication, whose copies
    /// follow the number of threads.
    fn best_attempt(&self, graph: &Csr) -> Result<Solution, Error> {
        let plan = &self.plan.for_attempt();
        let results = parallel::map(0..plan.recipe.splitting.attempts, |attempt| {
            let seed = random::hash(!self.seed, attempt.into());
            let cycle = Cycle { plan, seed, ..*self };
            let mut solution =
                cycle.solve(graph, Monitor::new(None), &mut PhaseTimes::default())?;
            let cut = solution.state.cut(graph);
            let mut cost = self.goals.cost(graph, &mut solution.state, cut);
            // What an attempt leaves overloaded, a finer level must pay for.
            cost *= 1.0 + solution.state.block_weights.overload();
            if plan.kind != Kind::Irregular {
                let neighbours = solution.state.quotient_graph(graph).max_degree();
                cost *= 1.0 + NEIGHBOUR_SURCHARGE * neighbours as f64;
            }
            Ok((cost, solution))
        });
        let results = results.into_iter().collect::<Result<List<_>, Error>>()?.into_iter();
        let best = results.reduce(|best, next| if next.0 < best.0 { next } else { best });
        Ok(best.expect("there is an attempt").1)
    }

    /// Bisects the blocks of the coarsest level that is left as far as its size calls for, and
    /// refines them.
    fn improve(
        &self,
        hierarchy: &Hierarchy,
        solution: Solution,
        times: &mut PhaseTimes,
    ) -> Solution {
        let Solution { mut state, mut spans } = solution;
        let graph = &hierarchy.coarsest();
        let level = Level {
            size: Size::of(graph),
            is_input: !self.plan.is_attempt && hierarchy.depth() <= hierarchy.lossless_depth(),
        };
        let Self { targets, plan, goals, .. } = *self;
        let seed = random::hash(self.seed, !(graph.n() as u64));
        let homes = &self.homes[hierarchy.depth()];
        let wanted = plan.blocks_on(level).max(spans.len());
        let gets_all_parts = spans.len() < wanted && wanted == targets.k();
        if spans.len() < wanted {
            let start = Stopwatch::start();
            let steps = wanted.next_power_of_two().ilog2() - spans.len().ilog2();
            let splitter = Splitter { targets, plan, is_input: level.is_input, seed };
            let blocks = splitter.split_blocks(graph, homes, state.blocks(), &spans, steps);
            spans = spans::subdivide(&spans, steps);
            let regions = std::mem::take(&mut state.regions);
            state =
                PartitionState::new(graph, blocks, BlockWeights::new(spans.len(), &graph.totals()));
            state.regions = regions;
            times.bisecting += start.elapsed();
        }
        debug_assert_eq!(spans.len(), wanted, "invariant P: blocks have about C vertices");
        let start = Stopwatch::start();
        state.set_homes(graph, home_levels::for_spans(homes, &spans));
        spans::set_limits(&mut state.block_weights, &spans, targets);
        if !level.is_input && graph.ncon == 1 {
            // The leeway is for whole vertices. If a region kept it, the input could not pass it all on.
            if plan.is_tight() && homes.is_empty() {
                goals.preserve(graph, &mut state, |state| planned::send_overload(graph, state));
            }
            let leeway = COARSE_LEEWAY * graph.total_weight as f64 / graph.n() as f64;
            spans::widen_limits(&mut state.block_weights, &spans, targets, leeway);
        }
        let keeps_runs_together = homes.is_empty() && plan.regroups();
        if keeps_runs_together {
            state.tension = Tension::new(&spans);
        }
        let refinement = Refinement { graph, level, is_share: false, plan, goals, seed };
        if hierarchy.depth() < hierarchy.lossless_depth() {
            // Its copy has been refined already, but may have been too coarse for the limits.
            refinement.balance(&mut state);
        } else {
            refinement.run(&mut state, spans.len() == targets.k());
        }
        if gets_all_parts && keeps_runs_together {
            numbering::regroup(graph, &mut state, seed);
        }
        times.refining += start.elapsed();
        Solution { state, spans }
    }
}
