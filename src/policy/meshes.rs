//! What each preset runs on a mesh.

use super::conditions::*;
use super::efforts::*;
use super::recipe::Condition::Tight;
use super::recipe::Step::{self, *};
use super::recipe::{Coarsening, Recipe, Splitting};
use crate::coarsen::Method::{Aggregate, Cliques, Glue, Renumber, Twins};

pub const MESH: Recipe = Recipe {
    starts: 1,
    v_cycles: 0,
    coarsening: Coarsening {
        lossless: &[Glue, Twins, Cliques, Renumber],
        keeps_lattice: false,
        large_levels: Aggregate { join_bias: 3.0 },
        small_levels: Aggregate { join_bias: 1.6 },
        growth: 16.0,
        clusters_per_block: 5.0,
    },
    splitting: Splitting {
        block_size: 40,
        attempts: 4,
        attempt_share: 1.0 / 72.0,
        largest_attempt: 1500,
        competitors: 1,
        tries: 3,
        coarsest: 64,
        patience: 20,
        recursive_parts: 0,
    },
    coarse_steps: &[
        BALANCE_IF_FAR,
        anneal_coarse(5, MESH_HEAT),
        RESHAPE,
        BALANCE_IF_FAR,
        Fill,
        COARSE_POLISH,
    ],
    input_steps: &[
        PREPARE_INPUT,
        anneal_input(6, MESH_HEAT),
        Balance,
        Flow(QUICK_FLOW),
        INPUT_POLISH,
        Fill,
        JOIN_LEFTOVERS,
    ],
    least_payoff: 0.16,
    fits_effort: true,
    has_regions: true,
    shapes_every_level: true,
    regroups: true,
};

/// Mends the pieces that bisections leave.
pub const RESHAPE: Step = If(SMALL_BLOCKS, &[IfElse(NEXT_TO_INPUT, &[], &[Balance]), Connect]);
/// Without room, weight must travel far. That comes first, so that annealing smooths its tracks.
pub const PREPARE_INPUT: Step = IfElse(SCARCE_ROOM, &[Diffuse], &[BALANCE_IF_FAR]);
/// Without room, single cells that annealing has cut off fit into no neighbour.
const JOIN_LEFTOVERS: Step = If(Tight, &[Connect]);

pub const FAST_MESH: Recipe = Recipe {
    coarsening: Coarsening {
        large_levels: Aggregate { join_bias: 8.0 },
        small_levels: Aggregate { join_bias: 2.5 },
        ..MESH.coarsening
    },
    splitting: Splitting { attempts: 2, attempt_share: 1.0 / 128.0, tries: 2, ..MESH.splitting },
    coarse_steps: &[BALANCE_IF_FAR, anneal_coarse(3, MESH_HEAT), BALANCE_IF_FAR, Fill],
    input_steps: &[BALANCE_IF_FAR, anneal_input(4, MESH_HEAT), Balance, Flow(QUICK_FLOW)],
    least_payoff: 0.5,
    ..MESH
};

pub const STRONG_MESH: Recipe = Recipe {
    v_cycles: 1,
    coarsening: Coarsening { large_levels: Aggregate { join_bias: 1.6 }, ..MESH.coarsening },
    splitting: Splitting {
        attempts: 12,
        attempt_share: 1.0 / 48.0,
        largest_attempt: 4000,
        tries: 6,
        ..MESH.splitting
    },
    coarse_steps: &[
        BALANCE_IF_FAR,
        anneal_coarse(60, MESH_HEAT),
        RESHAPE,
        BALANCE_IF_FAR,
        Fill,
        Fm(COARSE_FM),
        If(FINE_LEVEL, &[Flow(FLOW)]),
    ],
    input_steps: &[
        BALANCE_IF_FAR,
        anneal_input(24, MESH_HEAT),
        Balance,
        Flow(DEEP_FLOW),
        Fm(INPUT_FM),
        JOIN_LEFTOVERS,
        ShrinkHalos,
    ],
    least_payoff: 0.025,
    fits_effort: false,
    ..MESH
};
