//! What each preset runs on a mesh.

use super::conditions::*;
use super::efforts::*;
use super::recipe::Condition::Both;
use super::recipe::Step::{self, *};
use super::recipe::{Coarsening, Recipe, Splitting};
use crate::coarsen::Method::{Aggregate, Renumber, Twins};

pub const MESH: Recipe = Recipe {
    starts: 1,
    v_cycles: 0,
    coarsening: Coarsening {
        lossless: &[Twins, Renumber],
        keeps_lattice: false,
        large_levels: Aggregate { join_bias: 3.0 },
        small_levels: Aggregate { join_bias: 1.6 },
        growth: 8.0,
        clusters_per_block: 10.0,
    },
    splitting: Splitting {
        block_size: 60,
        attempts: 4,
        attempt_share: 1.0 / 48.0,
        largest_attempt: 1500,
        competitors: 1,
        tries: 3,
        coarsest: 40,
        patience: 30,
        recursive_parts: 0,
    },
    coarse_steps: &[
        BALANCE_IF_FAR,
        IfElse(
            NEXT_TO_INPUT,
            &[anneal_coarse(12, MESH_HEAT)],
            &[anneal_coarse(28, MESH_HEAT), Balance, Connect],
        ),
        BALANCE_IF_FAR,
        Fill,
        If(SMALL_INPUT, &[COARSE_FM_ROUND]),
    ],
    input_steps: &[BALANCE_IF_FAR, IfElse(SPARSE, SPARSE_INPUT, DENSE_INPUT), Fill],
    has_regions: true,
    shapes_every_level: true,
    regroups: true,
};

const SPARSE_INPUT: &[Step] = &[anneal_input(8, MESH_HEAT), Balance, MINIMUM_CUTS];

const DENSE_INPUT: &[Step] = &[
    anneal_input(16, MESH_HEAT),
    Balance,
    IfElse(Both(&FLOWS_PAY, &SHORT_BOUNDARY), &[MINIMUM_CUTS], &[INPUT_FM_ROUND]),
];

/// A minimum cut between two blocks can leave vertices behind next to a third, which FM then moves.
const MINIMUM_CUTS: Step = All(&[Flow(INPUT_FLOW), Fm(CLEANUP_FM)]);

pub const SMALL_MESH: Recipe = Recipe {
    coarsening: Coarsening { small_levels: Aggregate { join_bias: 3.0 }, ..MESH.coarsening },
    coarse_steps: &[
        BALANCE_IF_FAR,
        IfElse(NEXT_TO_INPUT, &[anneal_coarse(12, MESH_HEAT)], &[anneal_coarse(28, MESH_HEAT)]),
        BALANCE_IF_FAR,
        Fill,
    ],
    input_steps: &[
        BALANCE_IF_FAR,
        anneal_input(10, MESH_HEAT),
        Balance,
        If(FLOWS_PAY, &[Flow(QUICK_FLOW)]),
        INPUT_FM_ROUND,
    ],
    ..MESH
};

pub const TINY_MESH: Recipe = Recipe {
    coarse_steps: &[
        BALANCE_IF_FAR,
        anneal_coarse(28, MESH_HEAT),
        BALANCE_IF_FAR,
        Fill,
        COARSE_FM_ROUND,
    ],
    input_steps: &[
        BALANCE_IF_FAR,
        anneal_input(16, MESH_HEAT),
        Balance,
        If(FLOWS_PAY, &[Flow(QUICK_FLOW)]),
        Fm(INPUT_FM),
    ],
    ..MESH
};

pub const FAST_MESH: Recipe = Recipe {
    coarsening: Coarsening {
        large_levels: Aggregate { join_bias: 8.0 },
        small_levels: Aggregate { join_bias: 2.5 },
        growth: 16.0,
        ..MESH.coarsening
    },
    splitting: Splitting { attempts: 2, attempt_share: 1.0 / 128.0, tries: 2, ..MESH.splitting },
    coarse_steps: &[BALANCE_IF_FAR, anneal_coarse(12, MESH_HEAT), BALANCE_IF_FAR, Fill],
    input_steps: &[
        BALANCE_IF_FAR,
        anneal_input(6, MESH_HEAT),
        Balance,
        If(VERY_SPARSE, &[Flow(QUICK_FLOW)]),
    ],
    ..MESH
};

pub const MANY_PARTS_MESH: Recipe = Recipe {
    coarsening: Coarsening {
        large_levels: Aggregate { join_bias: 1.6 },
        growth: 5.0,
        ..MESH.coarsening
    },
    coarse_steps: &[
        BALANCE_IF_FAR,
        anneal_coarse(60, MESH_HEAT),
        BALANCE_IF_FAR,
        Fill,
        Fm(COARSE_FM),
    ],
    input_steps: &[BALANCE_IF_FAR, anneal_input(48, MESH_HEAT), Balance, Fm(INPUT_FM)],
    ..MESH
};

pub const STRONG_MESH: Recipe = Recipe {
    v_cycles: 1,
    coarsening: Coarsening { large_levels: Aggregate { join_bias: 1.6 }, ..MESH.coarsening },
    splitting: Splitting { attempts: 12, largest_attempt: 4000, ..MESH.splitting },
    coarse_steps: &[
        BALANCE_IF_FAR,
        anneal_coarse(60, MESH_HEAT),
        BALANCE_IF_FAR,
        Fill,
        Fm(COARSE_FM),
        If(Both(&FINE_LEVEL, &FLOWS_PAY), &[Flow(FLOW)]),
    ],
    input_steps: &[
        BALANCE_IF_FAR,
        anneal_input(24, MESH_HEAT),
        Balance,
        If(FLOWS_PAY, &[Flow(DEEP_FLOW)]),
        Fm(INPUT_FM),
    ],
    ..MESH
};

pub const STRONG_MANY_PARTS_MESH: Recipe = Recipe {
    coarsening: MANY_PARTS_MESH.coarsening,
    input_steps: &[
        BALANCE_IF_FAR,
        anneal_input(48, MESH_HEAT),
        Balance,
        If(FLOWS_PAY, &[Flow(DEEP_FLOW)]),
        Fm(INPUT_FM),
    ],
    ..STRONG_MESH
};
