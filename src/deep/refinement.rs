//! The refinement of one level: the recipe's steps, and what contiguity and few neighbours add.
//!
//! While blocks have few vertices, their components and neighbours are cheap to change, so that is
//! where their shape is settled. The finer levels then have little left to mend.

use super::goals::Goals;
use crate::balance::{self, underload};
use crate::constraints::{contiguity, few_neighbours};
use crate::graph::Csr;
use crate::policy::conditions::{FAR_FROM_BALANCE, SCARCE_ROOM, SMALL_BLOCKS};
use crate::policy::efforts::{
    CONNECTING_TOLERANCE, INPUT_CONNECTING_TOLERANCE, MIN_PROGRESS, RESHAPED_BLOCK,
};
use crate::policy::recipe::Step;
use crate::policy::{Kind, Level, Plan};
use crate::refine::{anneal, flow, fm, halo, jet, lower_bound};
use crate::state::PartitionState;

/// What refines one level.
pub struct Refinement<'a> {
    /// All of the level, or a rank's share of it.
    pub graph: &'a Csr<'a>,
    pub level: Level,
    /// Whether `graph` is a rank's share, with fixed ghosts.
    pub is_share: bool,
    pub plan: &'a Plan,
    pub goals: &'a Goals<'a>,
    pub seed: u64,
}

impl<'a> Refinement<'a> {
    /// The refinement of the caller's `graph`, which one process holds.
    pub fn of_input(graph: &'a Csr, plan: &'a Plan, goals: &'a Goals, seed: u64) -> Self {
        Self { graph, level: Level::input(graph), is_share: false, plan, goals, seed }
    }

    /// Balances and refines `state`, whose limits are set. `has_all_parts` says whether its blocks
    /// are the final parts, before which their neighbours do not count.
    pub fn run(&self, state: &mut PartitionState, has_all_parts: bool) {
        let (graph, goals) = (self.graph, self.goals);
        if !self.plan.recipe.shapes_every_level {
            self.lower_cut(state);
            // The caller took the graph for a mesh, and counts on the levels for this.
            let is_due =
                goals.on_every_level && self.level.is_input && !self.has_small_blocks(state);
            if is_due && goals.minimize_neighbours {
                self.reduce_neighbours(state);
            }
            return;
        }
        let counts_neighbours = goals.minimize_neighbours && has_all_parts;
        if counts_neighbours && !self.has_small_blocks(state) {
            return self.lower_cut_preserving_goals(state);
        }
        let inherited = counts_neighbours.then(|| state.clone());
        self.lower_cut(state);
        if goals.contiguous && self.has_small_blocks(state) && !self.level.is_input {
            contiguity::connect(graph, state, 1);
        }
        let Some(mut inherited) = inherited else { return };
        self.reduce_neighbours(state);
        // Free refinement cuts less, but may bring back contacts that cannot be ended again.
        if state.quotient_graph(graph).max_degree() > inherited.quotient_graph(graph).max_degree() {
            self.lower_cut_preserving_goals(&mut inherited);
            goals.keep_better(graph, state, &mut inherited);
        }
    }

    /// Whether the blocks are small enough to be reshaped cheaply.
    pub fn has_small_blocks(&self, state: &PartitionState) -> bool {
        self.level.size.vertices / state.block_weights.k() <= RESHAPED_BLOCK
    }

    /// Wins back cut after blocks have been reshaped.
    pub fn repair_cut(&self, state: &mut PartitionState) {
        fm::refine(self.graph, state, &self.plan.repairing_fm(self.level), self.seed);
    }

    /// Lowers the most neighbours that a block has.
    pub fn reduce_neighbours(&self, state: &mut PartitionState) {
        let repair = |state: &mut PartitionState| self.repair_cut(state);
        few_neighbours::reduce(
            self.graph,
            state,
            self.goals.contiguous,
            self.goals.neighbour_effort(),
            &repair,
        );
    }

    fn lower_cut(&self, state: &mut PartitionState) {
        if !self.is_nearly_optimal(state) {
            self.run_steps(self.plan.steps(self.level), state);
        } else if self.level.is_input {
            self.repair_cut(state);
        }
        debug_assert!(self.is_about_balanced(state), "invariant B");
    }

    /// Whether nearly all of the cut leads to leaves that cannot join their hubs. The refiners would
    /// move all of those there, and back again.
    fn is_nearly_optimal(&self, state: &mut PartitionState) -> bool {
        let weights = &state.block_weights;
        if self.plan.kind != Kind::Irregular || !state.homes().is_empty() || !weights.is_balanced()
        {
            return false;
        }
        let least = lower_bound::unavoidable_cut(self.graph, weights);
        least > 0.0 && state.cut(self.graph) as f64 <= least * f64::from(1.0 + MIN_PROGRESS)
    }

    /// Runs `steps`. On a rank's share, they move vertices only to neighbouring blocks: the room
    /// that it cannot reach may well lie next to another rank's vertices.
    pub fn run_steps(&self, steps: &[Step], state: &mut PartitionState) {
        let (graph, seed) = (self.graph, self.seed);
        for &step in steps {
            let holds = |condition| self.plan.holds(condition, self.level, graph, state);
            match self.plan.fitted(step, self.level) {
                Step::Balance => self.balance(state),
                Step::Diffuse => self.diffuse(state),
                Step::Fill => underload::rebalance_nearby(graph, state),
                Step::Connect => self.connect_cheaply(state),
                Step::Anneal(mut effort) => {
                    if holds(SCARCE_ROOM) {
                        effort.width = 1;
                    }
                    anneal::refine(graph, state, &effort, seed);
                }
                Step::Jet(effort) => jet::refine(graph, state, &effort, seed),
                Step::Fm(effort) => {
                    fm::refine(
                        graph,
                        state,
                        &fm::Effort { price: self.plan.price(), ..effort },
                        seed,
                    );
                }
                // Flattening pays only on the whole, and leaves the faces to be annealed afresh.
                Step::Flow(effort) if effort.overshoot > 0.0 => {
                    flow::refine(graph, state, &effort);
                    state.annealed_share = None;
                }
                Step::Flow(effort) => {
                    flow::refine(
                        graph,
                        state,
                        &flow::Effort { price: self.plan.price(), ..effort },
                    );
                }
                Step::ShrinkHalos => halo::refine(graph, state),
                Step::Try(steps) => {
                    let mut trial = state.clone();
                    self.run_steps(steps, &mut trial);
                    self.keep_if_cheaper(state, trial, 1.0);
                }
                Step::If(condition, then) | Step::IfElse(condition, then, _)
                    if holds(condition) =>
                {
                    self.run_steps(then, state)
                }
                Step::IfElse(_, _, otherwise) => self.run_steps(otherwise, state),
                Step::If(..) | Step::Nothing => {}
            }
        }
    }

    /// Lowers the overload. In a mesh, weight travels along the boundaries for as long as it can.
    /// Scattering vertices is for what is left on the input, or is too much for the next level.
    pub fn balance(&self, state: &mut PartitionState) {
        let Self { graph, level, plan, .. } = *self;
        if self.is_share || self.has_travelling_weight() {
            self.diffuse(state);
            if self.is_share
                || !level.is_input && !plan.holds(FAR_FROM_BALANCE, level, graph, state)
            {
                return;
            }
            if level.is_input {
                balance::exchange_misfits(graph, state);
            }
        }
        balance::rebalance(graph, state);
    }

    fn has_travelling_weight(&self) -> bool {
        self.plan.kind != Kind::Irregular && self.graph.ncon == 1
    }

    fn diffuse(&self, state: &mut PartitionState) {
        if self.is_share || !self.has_travelling_weight() {
            balance::rebalance_nearby(self.graph, state);
        } else {
            balance::rebalance_along_boundaries(self.graph, state);
        }
    }

    fn connect_cheaply(&self, state: &mut PartitionState) {
        // With homes, an island can be the cheapest way to take over weight.
        if !state.homes().is_empty() {
            return;
        }
        let has_strays = contiguity::connect(self.graph, state, 0).has_strays;
        let is_input = self.level.is_input;
        if has_strays && (is_input || self.plan.holds(SMALL_BLOCKS, self.level, self.graph, state))
        {
            let mut trial = state.clone();
            contiguity::connect(self.graph, &mut trial, 1);
            let tolerance =
                if is_input { INPUT_CONNECTING_TOLERANCE } else { CONNECTING_TOLERANCE };
            self.keep_if_cheaper(state, trial, tolerance);
        }
    }

    /// Takes `trial` if it costs less than `tolerance` times what `state` does.
    fn keep_if_cheaper(
        &self,
        state: &mut PartitionState,
        mut trial: PartitionState,
        tolerance: f64,
    ) {
        let cost = |state: &mut PartitionState| {
            let cut = state.cut(self.graph);
            self.goals.cost(self.graph, state, cut)
        };
        if cost(&mut trial) < tolerance * cost(state) {
            *state = trial;
        }
    }

    fn lower_cut_preserving_goals(&self, state: &mut PartitionState) {
        let graph = self.graph;
        self.goals.preserve(graph, state, |state| {
            balance::rebalance_within_rules(graph, state);
            balance::rebalance(graph, state);
            self.repair_cut(state);
        });
    }

    /// The paper's invariant B, with the overload that a level may pass on. Several constraints
    /// cannot always be met.
    fn is_about_balanced(&self, state: &PartitionState) -> bool {
        let (graph, weights) = (self.graph, &state.block_weights);
        let heaviest = (0..graph.n()).map(|vertex| graph.weight(vertex)).max().unwrap_or(0);
        let capacity = weights.limit.iter().fold(0i64, |sum, &limit| sum.saturating_add(limit));
        let unavoidable = heaviest + (graph.total_weight - capacity).max(0);
        graph.ncon > 1
            || !self.plan.holds(FAR_FROM_BALANCE, self.level, graph, state)
            || (0..weights.k())
                .all(|block| weights.load[block] <= weights.limit[block] + unavoidable)
    }
}
