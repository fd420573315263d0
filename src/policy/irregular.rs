//! What each preset runs on an irregular graph.

use super::conditions::*;
use super::efforts::*;
use super::meshes::MESH;
use super::recipe::Step::*;
use super::recipe::{Coarsening, Recipe, Splitting};
use crate::coarsen::Method::Propagate;

pub const IRREGULAR: Recipe = Recipe {
    starts: 1,
    v_cycles: 0,
    coarsening: Coarsening {
        lossless: &[],
        keeps_lattice: false,
        large_levels: Propagate { rounds: 2 },
        small_levels: Propagate { rounds: 2 },
        growth: 40.0,
        clusters_per_block: 4.0,
    },
    // The cut of the coarsest level says little here, so bisections compete, and on large graphs
    // attempts too.
    splitting: Splitting {
        block_size: 100,
        attempts: 3,
        attempt_share: 1.0 / 200.0,
        largest_attempt: 4000,
        competitors: 4,
        tries: 6,
        patience: 30,
        ..MESH.splitting
    },
    coarse_steps: &[
        jet(6, 2),
        IfElse(ONE_TASK_SUFFICES, &[BALANCE_IF_FAR, anneal_coarse(15, IRREGULAR_HEAT)], &[Balance]),
        BALANCE_IF_FAR,
    ],
    input_steps: &[
        jet(6, 2),
        If(ONE_TASK_SUFFICES, &[BALANCE_IF_FAR, anneal_input(15, IRREGULAR_HEAT)]),
        Balance,
    ],
    least_payoff: 0.16,
    fits_effort: false,
    has_regions: false,
    // With hubs most blocks touch, and the refiners of the next level would undo any reshaping.
    shapes_every_level: false,
    regroups: false,
};

pub const FAST_IRREGULAR: Recipe = Recipe {
    coarsening: Coarsening {
        large_levels: Propagate { rounds: 1 },
        small_levels: Propagate { rounds: 1 },
        growth: 400.0,
        ..IRREGULAR.coarsening
    },
    splitting: Splitting { attempts: 1, competitors: 2, tries: 4, ..IRREGULAR.splitting },
    coarse_steps: &[jet(4, 1), Balance],
    input_steps: &[jet(4, 1), Balance],
    ..IRREGULAR
};

pub const STRONG_IRREGULAR: Recipe = Recipe {
    starts: 4,
    v_cycles: 1,
    coarse_steps: &[
        jet(16, 4),
        IfElse(ONE_TASK_SUFFICES, &[BALANCE_IF_FAR, anneal_coarse(30, IRREGULAR_HEAT)], &[Balance]),
        BALANCE_IF_FAR,
    ],
    input_steps: &[
        jet(16, 4),
        If(ONE_TASK_SUFFICES, &[BALANCE_IF_FAR, anneal_input(30, IRREGULAR_HEAT)]),
        Balance,
    ],
    ..IRREGULAR
};
