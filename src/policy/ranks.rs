//! What the policy adds on ranks, because they learn of each other's moves only by messages.

use super::recipe::Step;
use super::{Kind, Level, Plan, Preset, Size};
use crate::refine::{flow, jet};
use crate::runtime::List;

/// A gathered level may have this many edge ends for each vertex that it may have, or half of a
/// rank's share of the input's. More would outgrow a rank's memory on irregular graphs.
const GATHERED_DEGREE: usize = 24;
/// Splitting moves the level, so it waits until every block can become this many, or its parts.
pub const FEWEST_OFFSPRING: usize = 8;
/// Cubes do not line up across ranks. With a larger share of its edges between ranks, a lattice
/// needs the steps of a mesh to mend that.
pub const MOST_LATTICE_SEAMS: f64 = 0.01;
/// Ghosts go stale within so many steps of Jet: on the input, and on a coarse level.
const INPUT_JET_STEPS: u8 = 3;
const COARSE_JET_STEPS: u8 = 2;
/// So many of the recipe's steps of Jet make a round. The input gains by far the most from more.
const INPUT_STEPS_PER_ROUND: u8 = 2;
const COARSE_STEPS_PER_ROUND: u8 = 4;

/// The turn of the pinned vertices takes in the boundary up to so many edges away. More mends more of
/// what the pins have held back, and repeats more work.
pub const SEAM_DEPTH: u32 = 2;

/// Minimum cuts get this share of the level's effort in that turn, or they would spend all of it there.
const SEAM_FLOW_SHARE: f32 = 0.1;

/// Smaller blocks are split on coarser levels, and every rank then sends more messages.
pub fn least_block_size(kind: Kind) -> usize {
    if kind == Kind::Lattice { 120 } else { 60 }
}

/// `step` for the turn of the pinned vertices.
pub fn at_seams(step: Step) -> Step {
    match step {
        Step::Flow(effort) => {
            Step::Flow(flow::Effort { work: effort.work * SEAM_FLOW_SHARE, ..effort })
        }
        _ => step,
    }
}

/// A stray up to this share of its block saves too little cut or migration to be worth a piece.
const LIGHT_STRAY_DIVISOR: i64 = 4;
/// Unless the caller wants connected parts, joining a stray may add so many times the cut for each part.
pub const STRAY_WORTH: f64 = 1.0;
/// Strays are sought on levels up to this share of the input. Finer ones add few.
const SEARCHED_LEVEL_DIVISOR: usize = 8;

/// The most that a light stray of a block with this `block_weight` weighs.
pub fn light_stray(block_weight: i64) -> i64 {
    block_weight / LIGHT_STRAY_DIVISOR
}

/// Prices hold strays at home that the cut alone would dissolve. Up to what weight they are absorbed
/// all the same, on a `level` whose blocks have this `block_weight`.
pub fn heaviest_absorbed_stray(plan: &Plan, level: Size, block_weight: i64) -> Option<i64> {
    (level.vertices <= plan.input.vertices / SEARCHED_LEVEL_DIVISOR)
        .then(|| light_stray(block_weight))
}

/// Clusters stay inside the previous parts until those have about so few. Fewer would stall.
pub const FEWEST_CLUSTERS_PER_GROUP: usize = 16;

/// With previous parts, a block of the gathered level may have so few vertices.
pub const FEWEST_VERTICES_PER_HOME: usize = 8;

/// The preset for gathered blocks. Below the top, the levels that follow leave little of a better start.
pub fn gathered_preset(preset: Preset, is_top: bool) -> Preset {
    match preset {
        _ if is_top => preset,
        Preset::Strong => Preset::Default,
        Preset::Default | Preset::Fast => Preset::Fast,
    }
}

/// When a level is small enough to be copied to every rank.
#[derive(Clone, Copy)]
pub struct Gathering {
    pub most_vertices: usize,
    /// A rank's share of the input's edge ends.
    pub own_arcs: usize,
}

impl Gathering {
    /// Whether a level of this `size` is.
    pub fn admits(&self, size: Size) -> bool {
        let most_arcs = (GATHERED_DEGREE * self.most_vertices).max(self.own_arcs / 2);
        size.vertices <= self.most_vertices && size.arcs <= most_arcs
    }
}

/// The steps of `level`, which has so many `blocks`, in rounds with a halo exchange after each. A
/// round ends where a refiner has stirred the whole boundary.
pub fn rounds(plan: &Plan, level: Level, blocks: usize) -> List<List<Step>> {
    let mut rounds = List::filled(1, List::new());
    add_steps(plan, level, blocks, plan.steps(level), &mut rounds);
    rounds.retain(|round| !round.is_empty());
    rounds
}

/// Whether `step` may move vertices all along the boundary.
fn stirs(step: &Step) -> bool {
    match step {
        Step::If(_, then) => then.iter().any(stirs),
        Step::IfElse(_, then, otherwise) => then.iter().chain(*otherwise).any(stirs),
        _ => matches!(step, Step::Anneal(_) | Step::Jet(_)),
    }
}

fn add_steps(
    plan: &Plan,
    level: Level,
    blocks: usize,
    steps: &[Step],
    rounds: &mut List<List<Step>>,
) {
    let add = |rounds: &mut List<List<Step>>, step: Step| {
        rounds.last_mut().expect("there is a round").push(step);
        if stirs(&step) {
            rounds.push(List::new());
        }
    };
    for &step in steps {
        let branch = |condition, then, otherwise| {
            plan.decides(condition, level, blocks).map(|holds| if holds { then } else { otherwise })
        };
        let inner = match step {
            Step::If(condition, then) => branch(condition, then, &[]),
            Step::IfElse(condition, then, otherwise) => branch(condition, then, otherwise),
            _ => None,
        };
        match (inner, step) {
            (Some(steps), _) => add_steps(plan, level, blocks, steps, rounds),
            (None, Step::Jet(effort)) => {
                let (steps, per_round) = match level.is_input {
                    true => (INPUT_JET_STEPS, INPUT_STEPS_PER_ROUND),
                    false => (COARSE_JET_STEPS, COARSE_STEPS_PER_ROUND),
                };
                for _ in 0..(effort.steps / per_round).max(1) {
                    add(rounds, Step::Jet(jet::Effort { steps, ..effort }));
                }
            }
            (None, _) => add(rounds, step),
        }
    }
}
