//! What each preset runs on a lattice.

use super::conditions::*;
use super::efforts::*;
use super::meshes::{FAST_MESH, MESH};
use super::recipe::Condition::Both;
use super::recipe::Step::{self, *};
use super::recipe::{Coarsening, Recipe, Splitting};

/// Cubes carry plane cuts from level to level, so the fine levels have little left to do.
pub const LATTICE: Recipe = Recipe {
    coarsening: Coarsening { keeps_lattice: true, ..MESH.coarsening },
    // Clustering a block for its bisection would blur the planes.
    splitting: Splitting {
        block_size: 120,
        largest_attempt: 4000,
        tries: 6,
        patience: 100,
        coarsest: 1000,
        recursive_parts: 16,
        ..MESH.splitting
    },
    coarse_steps: &[
        IfElse(
            NEXT_TO_INPUT,
            &[BALANCE_IF_FAR, anneal_coarse(6, MESH_HEAT)],
            &[If(BISECTION, FLATTEN), anneal_coarse(60, MESH_HEAT)],
        ),
        Connect,
        BALANCE_IF_FAR,
        Fill,
        If(Both(&NEXT_TO_INPUT, &FEW_FACES), &[TRY_FLATTENING]),
    ],
    input_steps: &[
        IfElse(BISECTION, FLATTEN, &[If(SMALL_LATTICE, FLATTEN)]),
        BALANCE_IF_FAR,
        IfElse(
            SMALL_LATTICE,
            &[anneal_input(16, MESH_HEAT), Balance, Fm(INPUT_FM)],
            &[anneal_input(4, MESH_HEAT), Balance],
        ),
    ],
    ..MESH
};

pub const FAST_LATTICE: Recipe =
    Recipe { coarsening: Coarsening { keeps_lattice: true, ..FAST_MESH.coarsening }, ..FAST_MESH };

pub const STRONG_LATTICE: Recipe = Recipe {
    starts: 2,
    splitting: Splitting { attempts: 12, ..LATTICE.splitting },
    coarse_steps: &[
        If(BISECTION, FLATTEN),
        anneal_coarse(100, MESH_HEAT),
        Connect,
        BALANCE_IF_FAR,
        Fill,
        If(NEXT_TO_INPUT, &[TRY_FLATTENING]),
    ],
    input_steps: &[Flow(FLATTENING), Balance, anneal_input(12, MESH_HEAT), Balance, Flow(FLOW)],
    ..LATTICE
};

const FLATTEN: &[Step] = &[Flow(FLATTENING), Balance];
/// Among many blocks, restoring the balance can cost more than the flat faces gain.
const TRY_FLATTENING: Step = Try(&[
    Flow(FLATTENING),
    Balance,
    Fill,
    anneal_coarse(6, MESH_HEAT),
    Connect,
    BALANCE_IF_FAR,
    Fill,
]);
