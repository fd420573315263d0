//! Which recipe a call gets.

use super::conditions::NO_ROOM;
use super::efforts::*;
use super::irregular::*;
use super::lattices::*;
use super::meshes::*;
use super::recipe::Step::{self, *};
use super::recipe::{Coarsening, Recipe, Splitting};
use super::{Kind, Preset};

/// What `preset` runs on a graph of this `kind`.
pub fn recipe(preset: Preset, kind: Kind) -> Recipe {
    match (kind, preset) {
        (Kind::Mesh, Preset::Fast) => FAST_MESH,
        (Kind::Lattice, Preset::Fast) => FAST_LATTICE,
        (Kind::Mesh, Preset::Default) => MESH,
        (Kind::Mesh, Preset::Strong) => STRONG_MESH,
        (Kind::Lattice, Preset::Default) => LATTICE,
        (Kind::Lattice, Preset::Strong) => STRONG_LATTICE,
        (Kind::Irregular, Preset::Fast) => FAST_IRREGULAR,
        (Kind::Irregular, Preset::Default) => IRREGULAR,
        (Kind::Irregular, Preset::Strong) => STRONG_IRREGULAR,
    }
}

/// What `preset` makes of its `recipe` for this `kind` of graph if there are several constraints.
/// Annealing does most of the work, as the one refiner with a price for each of them: evictions
/// never win back the balance that a step of Jet gives up, and few minimum cuts fit.
pub fn for_several_constraints(recipe: Recipe, preset: Preset, kind: Kind) -> Recipe {
    // More and lighter clusters give each constraint some to be balanced with.
    let recipe = Recipe {
        coarsening: with_light_clusters(recipe.coarsening, kind),
        splitting: Splitting {
            block_size: recipe.splitting.block_size.max(60),
            patience: 30,
            ..recipe.splitting
        },
        fits_effort: false,
        ..recipe
    };
    const fn coarse(sweeps: u32, heat: f32) -> [Step; 3] {
        [BALANCE_IF_FAR, anneal_coarse(sweeps, heat), BALANCE_IF_FAR]
    }
    const fn input(sweeps: u32, heat: f32) -> [Step; 4] {
        [BALANCE_IF_FAR, anneal_input(sweeps, heat), Balance, Fm(INPUT_FM)]
    }
    let (coarse_steps, input_steps): (&[Step], &[Step]) = match (kind, preset) {
        (Kind::Irregular, Preset::Fast) => {
            const { (&coarse(8, IRREGULAR_HEAT), &input(8, IRREGULAR_HEAT)) }
        }
        (Kind::Mesh | Kind::Lattice, Preset::Default) => {
            const INPUT: &[Step] =
                &[IfElse(NO_ROOM, &input(80, PRICED_HEAT), &input(24, PRICED_HEAT))];
            const { (&coarse(28, PRICED_HEAT), INPUT) }
        }
        (Kind::Irregular, _) => const { (&coarse(28, PRICED_HEAT), &input(24, PRICED_HEAT)) },
        (_, Preset::Fast) => const { (&coarse(12, MESH_HEAT), &input(6, MESH_HEAT)) },
        (_, Preset::Strong) => return recipe,
    };
    let competitors = recipe.splitting.competitors.max(if preset == Preset::Fast { 1 } else { 4 });
    let splitting = Splitting { competitors, ..recipe.splitting };
    Recipe { splitting, coarse_steps, input_steps, ..recipe }
}

/// `coarsening` with more levels, which takes longer and leaves refinement more to choose from.
pub fn with_light_clusters(coarsening: Coarsening, kind: Kind) -> Coarsening {
    match kind {
        Kind::Irregular => coarsening,
        _ => Coarsening { growth: 8.0, clusters_per_block: 10.0, ..coarsening },
    }
}

/// `recipe` for a caller who allows no rounds of refinement.
pub const fn balance_only(recipe: Recipe) -> Recipe {
    Recipe { coarse_steps: &[Balance], input_steps: &[Balance], ..recipe }
}
