//! Which steps of a plan refine a level, and with what effort.

use super::{Level, Plan};
use crate::graph::Csr;
use crate::policy::efforts::{COARSE_FM, INPUT_FM, REPAIR_ROUNDS};
use crate::policy::recipe::{Condition, Step};
use crate::policy::{Kind, Preset, Size};
use crate::refine::fm;
use crate::refine::price::{self, Payoff, Price};
use crate::state::PartitionState;

/// So many parts of up to so many vertices skip annealing and FM: far less time, for about 1% of cut.
const MANY_PARTS: usize = 1024;
const TINY_PART: usize = 2;
/// Up to so many, sweeps grow with the size.
const FULLY_ANNEALED_PART: usize = 12;
/// In many parts of up to so many vertices, a step takes much time and memory, and finds little:
/// shrinking halos, joining strays, minimum cuts, and numbering the parts for compute nodes.
const SMALLEST_PART_FOR_HALOS: usize = 64;
const SMALLEST_PART_FOR_CONNECTING: usize = 24;
const SMALLEST_PART_FOR_FLOWS: usize = 10;
const SMALLEST_PART_FOR_NODES: usize = 10;
/// Smaller parts are cheap to reshape on the input, and too many to plan flows between.
const SMALLEST_TIGHT_PART: usize = 64;
/// Levels with fewer vertices are annealed as one region: seams would cost more than threads gain.
const SMALLEST_DIVIDED_LEVEL: usize = 2000;
/// So are inputs with fewer vertices times parts, because their boundary is short.
const SMALLEST_DIVIDED_INPUT: usize = 400_000;
/// Regions are laid out anew on each level up to this size: on smaller ones they are too uneven to last.
const LARGEST_SURVEYED_LEVEL: usize = 6000;
/// Sweeps of annealing that count as one of the caller's rounds.
const SWEEPS_PER_ROUND: u32 = 10;
/// Sweeps pay better where more of the graph is boundary. So many parts, or an input of so few edge
/// ends, add the recipe's sweeps once more; all causes together up to this many times.
const PARTS_PER_EXTRA_SWEEPS: f64 = 800.0;
const ARCS_FOR_EXTRA_SWEEPS: f64 = 20_000.0;
const MOST_EXTRA_SWEEPS: f64 = 2.5;
/// Smaller parts are cut out so late that few levels refine them. If they are many, the input makes up
/// for that with its sweeps once more, up to so many times.
const SMALLEST_REFINED_PART: f64 = 128.0;
const MOST_LATE_SWEEPS: f64 = 2.0;
/// However cheap the sweeps of a small level are, more than so many times the recipe's find little.
const MOST_SWEEP_FACTOR: f64 = 12.0;
/// The few sweeps of a fine level take as long as so many passes over its boundary.
const ANNEALING_PASSES: u64 = 2;
/// Annealing gets a task for so many edge ends of the input. Each costs one thread time and cut.
const ARCS_PER_ANNEALING_TASK: usize = 1 << 18;
const ANNEALING_WIDTHS: [usize; 2] = [2, 32];

impl Plan {
    /// Whether a level of `n` vertices is worth annealing in several regions.
    pub fn wants_regions(&self, n: usize) -> bool {
        self.recipe.has_regions
            && n >= SMALLEST_DIVIDED_LEVEL
            && self.input.vertices.saturating_mul(self.k) >= SMALLEST_DIVIDED_INPUT
    }

    /// Whether the regions that a level of `n` vertices has inherited will do for the finer ones.
    pub fn keeps_regions(&self, n: usize) -> bool {
        n > LARGEST_SURVEYED_LEVEL
    }

    /// Whether a mesh or lattice with one constraint has so little room that weight must travel far.
    /// Small parts lack room only by rounding.
    pub fn is_tight(&self) -> bool {
        self.has_scarce_room
            && self.kind != Kind::Irregular
            && self.ncon == 1
            && !self.is_attempt
            && self.input.vertices / self.k > SMALLEST_TIGHT_PART
    }

    /// The steps that refine `level`.
    pub fn steps(&self, level: Level) -> &'static [Step] {
        if level.is_input { self.recipe.input_steps } else { self.recipe.coarse_steps }
    }

    /// `step` with the effort that suits `level`, and no more rounds than the caller allows.
    pub fn fitted(&self, mut step: Step, level: Level) -> Step {
        let most = self.max_rounds;
        match &mut step {
            Step::Connect | Step::Fm(_) if self.is_attempt => return Step::Nothing,
            Step::Connect if self.has_parts_up_to(SMALLEST_PART_FOR_CONNECTING) => {
                return Step::Nothing;
            }
            Step::ShrinkHalos if self.has_parts_up_to(SMALLEST_PART_FOR_HALOS) => {
                return Step::Nothing;
            }
            Step::Flow(_) if self.has_parts_up_to(SMALLEST_PART_FOR_FLOWS) => return Step::Nothing,
            Step::Anneal(_) | Step::Fm(_) if self.has_parts_up_to(TINY_PART) => {
                return Step::Nothing;
            }
            Step::Anneal(effort) => {
                let sweeps = (f64::from(effort.sweeps) * self.sweep_factor(level)) as u32;
                effort.sweeps = sweeps.min(most.saturating_mul(SWEEPS_PER_ROUND));
                effort.width = self.annealing_width();
            }
            Step::Jet(effort) => effort.steps = most.min(effort.steps.into()) as u8,
            Step::Fm(effort) => effort.rounds = effort.rounds.min(most),
            Step::Flow(effort) => effort.rounds = effort.rounds.min(most),
            Step::Balance
            | Step::Diffuse
            | Step::Connect
            | Step::Fill
            | Step::ShrinkHalos
            | Step::Nothing
            | Step::Try(_)
            | Step::If(..)
            | Step::IfElse(..) => {}
        }
        step
    }

    /// What work must gain.
    pub fn price(&self) -> Price {
        let Size { vertices, arcs } = self.input;
        Price::new(self.recipe.least_payoff, vertices, arcs, self.k, self.ranks)
    }

    /// How many times the recipe's sweeps `level` gets. A sweep costs about the level's boundary,
    /// so each level then takes a little less time than the next finer one.
    fn sweep_factor(&self, level: Level) -> f64 {
        if !self.recipe.fits_effort {
            return 1.0;
        }
        let shrinkage = self.input.vertices as f64 / level.size.vertices.max(1) as f64;
        let part_size = self.input.vertices as f64 / self.k as f64;
        let for_parts = (self.k / self.ranks) as f64 / PARTS_PER_EXTRA_SWEEPS;
        let extra =
            for_parts + ARCS_FOR_EXTRA_SWEEPS / self.input.arcs.max(1) as f64 + self.tightness;
        let lateness = (SMALLEST_REFINED_PART / part_size - 1.0).clamp(0.0, MOST_LATE_SWEEPS);
        let for_level =
            if level.is_input { 1.0 + lateness * for_parts.min(1.0) } else { shrinkage.sqrt() };
        let factor = (for_level * (1.0 + extra.min(MOST_EXTRA_SWEEPS))).min(MOST_SWEEP_FACTOR);
        if !self.has_parts_up_to(FULLY_ANNEALED_PART) {
            return factor;
        }
        factor * (part_size - TINY_PART as f64) / (FULLY_ANNEALED_PART - TINY_PART) as f64
    }

    /// Ranks keep the cores busy already. Where prices drive most moves, as they do with several
    /// constraints, tasks in lockstep all react to the same overload and undo each other's work.
    fn annealing_width(&self) -> usize {
        if self.ranks > 1 || self.ncon > 1 {
            return 1;
        }
        let [least, most] = ANNEALING_WIDTHS;
        (self.input.arcs / ARCS_PER_ANNEALING_TASK).next_power_of_two().clamp(least, most)
    }

    /// Whether runs of consecutive parts are worth keeping together.
    pub fn regroups(&self) -> bool {
        self.recipe.regroups && !self.has_parts_up_to(SMALLEST_PART_FOR_NODES)
    }

    /// Whether to save time on many parts with at most so many `vertices` each.
    fn has_parts_up_to(&self, vertices: usize) -> bool {
        self.ncon == 1
            && self.k >= MANY_PARTS
            && self.input.vertices <= vertices.saturating_mul(self.k)
            && self.preset != Preset::Strong
    }

    /// Whether `condition` holds for the partition `state` of `graph`, which is all of `level` or a
    /// rank's share of it.
    pub fn holds(
        &self,
        condition: Condition,
        level: Level,
        graph: &Csr,
        state: &PartitionState,
    ) -> bool {
        let (weights, vertices) = (&state.block_weights, level.size.vertices);
        match condition {
            Condition::OverloadAbove { per_block, boundary_share } => {
                let excess = weights.overload() * graph.n() as f64;
                let blocks = (weights.k() * graph.n()).div_ceil(vertices.max(1));
                excess > per_block * blocks as f64
                    || excess > 0.0 && excess > boundary_share * state.marked_count() as f64
            }
            Condition::Unsettled => {
                let pays = |gain| {
                    let pass = price::boundary_work(graph, state.marked_count());
                    let payoff = Payoff { gain, work: ANNEALING_PASSES * pass };
                    self.price().on_level(|| pass).is_met(payoff)
                };
                !weights.is_balanced() || state.annealed_share.is_none_or(pays)
            }
            Condition::RoomUpTo(share) => {
                let sum = |values: &[i64]| -> f64 {
                    values.iter().step_by(weights.ncon).map(|&value| value as f64).sum()
                };
                sum(&weights.limit) <= (1.0 + share) * sum(&weights.load)
            }
            Condition::Both(one, another) => {
                [one, another].into_iter().all(|&each| self.holds(each, level, graph, state))
            }
            _ => self.decides(condition, level, weights.k()) == Some(true),
        }
    }

    /// Whether `condition` holds on `level` with so many `blocks`; `None` if that depends on where
    /// the vertices are.
    pub fn decides(&self, condition: Condition, level: Level, blocks: usize) -> Option<bool> {
        let Size { vertices, arcs } = level.size;
        Some(match condition {
            Condition::LevelArcsUpTo(most) => arcs <= most,
            Condition::Tight => self.is_tight(),
            Condition::BlocksUpTo(most) => blocks <= most,
            Condition::BlockSizeUpTo(most) => vertices / blocks <= most,
            Condition::ShrunkUpTo(factor) => vertices.saturating_mul(factor) >= self.input.vertices,
            Condition::Both(&one, &another) => {
                self.decides(one, level, blocks)? && self.decides(another, level, blocks)?
            }
            Condition::OverloadAbove { .. } | Condition::Unsettled | Condition::RoomUpTo(_) => {
                return None;
            }
        })
    }

    /// The effort of FM where it repairs the cut after blocks have been reshaped.
    pub fn repairing_fm(&self, level: Level) -> fm::Effort {
        let effort = if level.is_input { INPUT_FM } else { COARSE_FM };
        fm::Effort { rounds: self.max_rounds.min(REPAIR_ROUNDS), ..effort }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::refine::anneal;
    use crate::state::fixture::{grid, state, with_graph};

    #[test]
    fn annealing_goes_on_to_the_next_level_if_it_has_gained_or_a_block_is_overloaded() {
        const SIDE: usize = 48;
        let effort = anneal::Effort { sweeps: 6, temperature: 0.1, stiffness: 0.2, width: 1 };
        with_graph(&grid(SIDE, SIDE), 1, &[1; SIDE * SIDE], |graph| {
            let plan = Plan::new(Kind::Lattice, Size::of(graph), 1, 2, 1, Preset::Default, None);
            let is_unsettled = |state: &PartitionState| {
                plan.holds(Condition::Unsettled, Level::input(graph), graph, state)
            };
            for has_teeth in [false, true] {
                let border = |row: usize| SIDE / 2 + usize::from(has_teeth && row % 4 == 1);
                let blocks: Vec<u32> =
                    (0..SIDE * SIDE).map(|at| u32::from(at % SIDE >= border(at / SIDE))).collect();
                let state = &mut state(graph, &blocks, [1000, 1200]);
                assert!(is_unsettled(state));
                anneal::refine(graph, state, &effort, 1);
                assert_eq!(is_unsettled(state), has_teeth);
                state.block_weights.limit[0] = 1100;
                assert!(is_unsettled(state));
            }
        });
    }

    #[test]
    fn the_sweeps_change_little_with_a_few_more_parts() {
        let input = Size { vertices: 1_000_000, arcs: 6_000_000 };
        let factor = |k: usize| {
            let plan = Plan::new(Kind::Mesh, input, 1, k, 1, Preset::Default, None);
            plan.sweep_factor(Level { size: input, is_input: true })
        };
        for k in
            std::iter::successors(Some(2), |k| Some(k + 1 + k / 100)).take_while(|&k| k < 400_000)
        {
            let change = factor(k + 1 + k / 100) / factor(k);
            assert!((0.9..1.1).contains(&change), "{change} at k = {k}");
        }
        assert!(factor(50_000) > 2.0 * factor(5000));
    }
}
