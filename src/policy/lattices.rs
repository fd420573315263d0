//! What each preset runs on a lattice.

use super::conditions::*;
use super::efforts::*;
use super::meshes::{FAST_MESH, MESH, PREPARE_INPUT, RESHAPE};
use super::recipe::Condition::{Both, Unsettled};
use super::recipe::Step::{self, *};
use super::recipe::{Coarsening, Recipe, Splitting};
use crate::coarsen::Method::{Cliques, Renumber, Twins};

/// A lattice has little glue, and merging that would break its rows.
const fn in_cubes(coarsening: Coarsening) -> Coarsening {
    Coarsening { lossless: &[Twins, Cliques, Renumber], keeps_lattice: true, ..coarsening }
}

/// Cubes carry plane cuts from level to level, so the fine levels have little left to do.
pub const LATTICE: Recipe = Recipe {
    coarsening: in_cubes(MESH.coarsening),
    splitting: Splitting {
        block_size: 30,
        largest_attempt: 4000,
        recursive_parts: 16,
        ..MESH.splitting
    },
    coarse_steps: &[
        If(Unsettled, &[BALANCE_IF_FAR, ANNEAL_COARSE]),
        RESHAPE,
        BALANCE_IF_FAR,
        Fill,
        COARSE_POLISH,
        If(Both(&NEXT_TO_INPUT, &FEW_FACES), &[TRY_FLATTENING]),
    ],
    input_steps: &[
        If(BISECTION, FLATTEN),
        If(Unsettled, &[PREPARE_INPUT, anneal_input(4, MESH_HEAT)]),
        Balance,
        If(Unsettled, &[Flow(QUICK_FLOW), INPUT_POLISH]),
        ShrinkHalos,
    ],
    ..MESH
};

pub const FAST_LATTICE: Recipe = Recipe { coarsening: in_cubes(FAST_MESH.coarsening), ..FAST_MESH };

pub const STRONG_LATTICE: Recipe = Recipe {
    starts: 2,
    // Clustering a block for its bisection would blur the planes.
    splitting: Splitting {
        block_size: 120,
        attempts: 12,
        attempt_share: 1.0 / 48.0,
        tries: 6,
        patience: 100,
        coarsest: 1000,
        ..LATTICE.splitting
    },
    coarsening: Coarsening { growth: 8.0, clusters_per_block: 10.0, ..LATTICE.coarsening },
    coarse_steps: &[
        If(BISECTION, FLATTEN),
        anneal_coarse(100, MESH_HEAT),
        Connect,
        BALANCE_IF_FAR,
        Fill,
        If(NEXT_TO_INPUT, &[TRY_FLATTENING]),
    ],
    input_steps: &[
        Flow(FLATTENING),
        Balance,
        anneal_input(12, MESH_HEAT),
        Balance,
        Flow(FLOW),
        ShrinkHalos,
    ],
    least_payoff: 0.0,
    fits_effort: false,
    ..LATTICE
};

const ANNEAL_COARSE: Step =
    IfElse(NEXT_TO_INPUT, &[anneal_coarse(3, MESH_HEAT)], &[anneal_coarse(8, MESH_HEAT)]);
const FLATTEN: &[Step] = &[Flow(FLATTENING), Balance];
/// Among many blocks, restoring the balance can cost more than the flat faces gain.
const TRY_FLATTENING: Step =
    Try(&[Flow(FLATTENING), Balance, Fill, anneal_coarse(3, MESH_HEAT), BALANCE_IF_FAR, Fill]);
