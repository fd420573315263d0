//! How hard each refiner tries.

use super::conditions::FAR_FROM_BALANCE;
use super::recipe::Step::{self, Anneal, Balance, Fm, If, Jet};
use crate::refine::price::Price;
use crate::refine::{anneal, flow, fm, jet};

/// Leaves a slight overload to annealing.
pub const BALANCE_IF_FAR: Step = If(FAR_FROM_BALANCE, &[Balance]);

/// The temperatures of annealing: more leaves deeper minima, and needs more sweeps to cool.
pub const MESH_HEAT: f32 = 0.25;
pub const IRREGULAR_HEAT: f32 = 0.1;
/// With several constraints, whose prices stir the boundary too.
pub const PRICED_HEAT: f32 = 0.2;

/// A low price on overload lets the search roam; the next level removes what is left.
pub const fn anneal_coarse(sweeps: u32, temperature: f32) -> Step {
    Anneal(anneal::Effort { sweeps, temperature, stiffness: 0.05, width: 1 })
}

/// A higher price, because what is left here the balancer must remove.
pub const fn anneal_input(sweeps: u32, temperature: f32) -> Step {
    Anneal(anneal::Effort { sweeps, temperature, stiffness: 0.2, width: 1 })
}

/// A step of Jet or a round of FM that gains less than this share of the cut counts as idle.
pub const MIN_PROGRESS: f32 = 0.002;

/// A higher temperature explores more, and undoes more.
pub const fn jet(steps: u8, patience: u32) -> Step {
    Jet(jet::Effort { steps, patience, min_progress: MIN_PROGRESS, temperature: 0.4 })
}

/// Longer searches take their time where many vertices start one.
pub const INPUT_FM: fm::Effort = fm::Effort {
    rounds: 2,
    everywhere: true,
    patience: 12,
    patience_in_edges: 0,
    loss: 0.5,
    seed_loss: 0.0,
    min_progress: MIN_PROGRESS,
    price: Price::FREE,
};
/// Coarse edge weights differ, so few moves gain exactly nothing, and a search may start with a loss.
pub const COARSE_FM: fm::Effort = fm::Effort { seed_loss: 0.2, ..INPUT_FM };

/// Whatever the limits, a block of a coarse level may exceed its share by so many mean vertices: less
/// scatters clusters to meet them, and more leaves the finer levels too much weight to move.
pub const COARSE_LEEWAY: f64 = 0.5;

/// A clique or a glued body that is merged for good weighs at most this share of the smallest part.
pub const WHOLE_BODY_SHARE: f64 = 0.95;

/// A solver waits for the part with the most neighbours. Each of them adds this share to an attempt's cut.
pub const NEIGHBOUR_SURCHARGE: f64 = 0.15;

/// The most rounds of FM after blocks have been reshaped for a constraint.
pub const REPAIR_ROUNDS: u32 = 3;
/// The most rounds that lower the volume.
pub const VOLUME_ROUNDS: u32 = 2;

/// A deeper band costs more than it finds.
pub const FLOW: flow::Effort = flow::Effort {
    rounds: 1,
    depth: 1,
    work: 0.7,
    reach: 1000,
    overshoot: 0.0,
    price: Price::FREE,
};
/// Only the layer on each side, unless the boundary is very short. That finds most of the gain.
pub const QUICK_FLOW: flow::Effort = flow::Effort { work: 0.2, ..FLOW };
/// For the last percent of the cut, at several times the cost.
pub const DEEP_FLOW: flow::Effort =
    flow::Effort { rounds: 2, depth: 2, work: 1.5, reach: 5000, ..FLOW };
/// Removes the steps from the faces of a lattice's blocks. That moves half a layer at once, so the
/// balancer must follow, and it leaves a step of one cell at most.
pub const FLATTENING: flow::Effort =
    flow::Effort { depth: 2, work: 0.0, reach: 500_000, overshoot: 0.3, ..FLOW };

/// A long search crosses what annealing could not. In a dense graph it costs more, and finds less.
const fn after_annealing(effort: fm::Effort) -> Step {
    Fm(fm::Effort { patience: 6, patience_in_edges: 100, ..effort })
}
pub const INPUT_POLISH: Step = after_annealing(INPUT_FM);
/// A second round finds little that the next level would not.
pub const COARSE_POLISH: Step = after_annealing(fm::Effort { rounds: 1, ..COARSE_FM });

/// Joining the strays of a coarse level may raise its cut by this factor; finer levels win that
/// back. It costs far more where vertices are heavy or the graph branches like a road network.
pub const CONNECTING_TOLERANCE: f64 = 1.02;
/// On the input nothing wins it back.
pub const INPUT_CONNECTING_TOLERANCE: f64 = 1.005;
/// Blocks are reshaped on the levels where they have at most about this many vertices: later
/// costs more time, and earlier leaves the finer levels more to undo.
pub const RESHAPED_BLOCK: usize = 2500;

/// Attempts to connect the finished parts. Each costs a balancing, and few help after the second.
pub const CONNECTING_TRIES: u32 = 4;
