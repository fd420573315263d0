//! What each preset runs on each kind of graph, with every constant that trades time for cut.

use super::Preset;
use super::recipe::Condition::{self, *};
use super::recipe::Step::{self, *};
use super::recipe::{Coarsening, Recipe, Splitting};

use crate::coarsen::Method::{Aggregate, Propagate, Renumber, Twins};
use crate::refine::{anneal, flow, fm, jet};

/// The kinds of graph that need different methods.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// Even degrees and a geometry: meshes, roads, most matrices.
    Mesh,
    /// A mesh whose cells line up in rows, as hexahedra do, with all edges alike.
    Lattice,
    /// Hubs, or no geometry: social networks, circuits, the web.
    Irregular,
}

/// What `preset` runs to split a graph of this `kind` and so many `arcs` into `k` parts.
pub fn recipe(preset: Preset, kind: Kind, arcs: usize, k: usize) -> Recipe {
    match (kind, preset) {
        (Kind::Mesh, Preset::Fast) => FAST_MESH,
        (Kind::Lattice, Preset::Fast) => FAST_LATTICE,
        (Kind::Mesh | Kind::Lattice, Preset::Default) if k >= MANY_PARTS => MANY_PARTS_MESH,
        (Kind::Mesh | Kind::Lattice, Preset::Strong) if k >= MANY_PARTS => STRONG_MANY_PARTS_MESH,
        (Kind::Mesh, Preset::Default) if arcs <= TINY_MESH_ARCS => TINY_MESH,
        (Kind::Mesh, Preset::Default) if arcs <= SMALL_MESH_ARCS => SMALL_MESH,
        (Kind::Mesh, Preset::Default) => MESH,
        (Kind::Mesh, Preset::Strong) => STRONG_MESH,
        (Kind::Lattice, Preset::Default) => LATTICE,
        (Kind::Lattice, Preset::Strong) => STRONG_LATTICE,
        (Kind::Irregular, Preset::Fast) => FAST_IRREGULAR,
        (Kind::Irregular, Preset::Default) => IRREGULAR,
        (Kind::Irregular, Preset::Strong) => STRONG_IRREGULAR,
    }
}

/// From this many parts on, most of a mesh is boundary, and time spent on it pays best.
const MANY_PARTS: usize = 1024;
/// Up to this many edge ends, the small levels are most of the work.
const SMALL_MESH_ARCS: usize = 200_000;
/// Up to this many, there are so few levels that each must be gentle and well refined.
const TINY_MESH_ARCS: usize = 16_000;

const MESH: Recipe = Recipe {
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
        If(SMALL_INPUT, &[Fm(fm::Effort { rounds: 1, ..COARSE_FM })]),
    ],
    input_steps: &[
        BALANCE_IF_FAR,
        IfElse(LevelDegreeUpTo(10), SPARSE_MESH_INPUT, DENSE_MESH_INPUT),
    ],
    has_regions: true,
    shapes_every_level: true,
    regroups: true,
};

const SPARSE_MESH_INPUT: &[Step] = &[anneal_input(8, MESH_HEAT), Balance, MINIMUM_CUTS];

/// Minimum cuts cost too much here, unless the boundary is short. FM replaces them where it is so
/// long that refinement decides the cut.
const DENSE_MESH_INPUT: &[Step] = &[
    anneal_input(16, MESH_HEAT),
    Balance,
    IfElse(
        FLOWS_PAY,
        &[IfElse(
            BoundaryUpTo(0.05),
            &[MINIMUM_CUTS],
            &[IfElse(BoundaryUpTo(0.2), &[If(SMALL_INPUT, &[ONE_FM_ROUND])], &[ONE_FM_ROUND])],
        )],
        &[IfElse(BoundaryUpTo(0.2), &[ONE_FM_ROUND], &[Fm(INPUT_FM)])],
    ),
];

/// A minimum cut between two blocks can strand vertices next to a third, which FM then moves.
const MINIMUM_CUTS: Step = All(&[
    Flow(INPUT_FLOW),
    IfElse(SMALL_INPUT, &[ONE_FM_ROUND], &[Fm(CLEANUP_FM)]),
    Balance,
    Fill,
]);
const ONE_FM_ROUND: Step = Fm(fm::Effort { rounds: 1, ..INPUT_FM });

const SMALL_MESH: Recipe = Recipe {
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
        ONE_FM_ROUND,
    ],
    ..MESH
};

const TINY_MESH: Recipe = Recipe {
    coarse_steps: &[
        BALANCE_IF_FAR,
        anneal_coarse(28, MESH_HEAT),
        BALANCE_IF_FAR,
        Fill,
        Fm(fm::Effort { rounds: 1, ..COARSE_FM }),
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

const FAST_MESH: Recipe = Recipe {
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
        If(SPARSE_INPUT, &[Flow(QUICK_FLOW)]),
    ],
    ..MESH
};

const MANY_PARTS_MESH: Recipe = Recipe {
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

const STRONG_MESH: Recipe = Recipe {
    v_cycles: 1,
    coarsening: Coarsening { large_levels: Aggregate { join_bias: 1.6 }, ..MESH.coarsening },
    splitting: Splitting { attempts: 12, ..MESH.splitting },
    coarse_steps: &[
        BALANCE_IF_FAR,
        anneal_coarse(60, MESH_HEAT),
        BALANCE_IF_FAR,
        Fill,
        Fm(COARSE_FM),
        If(ShrunkUpTo(16), &[If(FLOWS_PAY, &[Flow(FLOW)])]),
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

const STRONG_MANY_PARTS_MESH: Recipe = Recipe {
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

/// Cubes carry plane cuts from level to level, so the fine levels have little left to do.
const LATTICE: Recipe = Recipe {
    coarsening: Coarsening { keeps_lattice: true, ..MESH.coarsening },
    // Clustering a block for its bisection would blur the planes.
    splitting: Splitting {
        block_size: 120,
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
            &[If(BlocksUpTo(2), FLATTEN), anneal_coarse(60, MESH_HEAT)],
        ),
        Connect,
        BALANCE_IF_FAR,
        Fill,
        If(NEXT_TO_INPUT, &[If(BlocksUpTo(32), &[TRY_FLATTENING])]),
    ],
    input_steps: &[
        IfElse(BlocksUpTo(2), FLATTEN, &[If(SMALL_LATTICE, FLATTEN)]),
        BALANCE_IF_FAR,
        IfElse(
            SMALL_LATTICE,
            &[anneal_input(16, MESH_HEAT), Balance, Fm(INPUT_FM)],
            &[anneal_input(4, MESH_HEAT), Balance],
        ),
    ],
    ..MESH
};

const FAST_LATTICE: Recipe =
    Recipe { coarsening: Coarsening { keeps_lattice: true, ..FAST_MESH.coarsening }, ..FAST_MESH };

const STRONG_LATTICE: Recipe = Recipe {
    starts: 2,
    splitting: Splitting { attempts: 12, ..LATTICE.splitting },
    coarse_steps: &[
        If(BlocksUpTo(2), FLATTEN),
        anneal_coarse(100, MESH_HEAT),
        Connect,
        BALANCE_IF_FAR,
        Fill,
        If(NEXT_TO_INPUT, &[TRY_FLATTENING]),
    ],
    input_steps: &[Flow(FLATTENING), Balance, anneal_input(12, MESH_HEAT), Balance, Flow(FLOW)],
    ..LATTICE
};

const IRREGULAR: Recipe = Recipe {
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
        competitors: 4,
        tries: 6,
        ..MESH.splitting
    },
    coarse_steps: &[
        jet(6, 2),
        IfElse(ONE_TASK_SUFFICES, &[BALANCE_IF_FAR, anneal_coarse(15, IRREGULAR_HEAT)], &[Balance]),
        BALANCE_IF_FAR,
    ],
    input_steps: &[
        jet(6, 2),
        IfElse(ONE_TASK_SUFFICES, &[BALANCE_IF_FAR, anneal_input(15, IRREGULAR_HEAT)], &[Balance]),
        Balance,
    ],
    has_regions: false,
    // With hubs most blocks touch, and the refiners of the next level would undo any reshaping.
    shapes_every_level: false,
    regroups: false,
};

const FAST_IRREGULAR: Recipe = Recipe {
    coarsening: Coarsening {
        large_levels: Propagate { rounds: 1 },
        small_levels: Propagate { rounds: 1 },
        growth: 400.0,
        ..IRREGULAR.coarsening
    },
    splitting: Splitting { attempts: 1, competitors: 2, tries: 4, ..IRREGULAR.splitting },
    coarse_steps: &[jet(4, 1), Balance, BALANCE_IF_FAR],
    input_steps: &[jet(4, 1), Balance, Balance],
    ..IRREGULAR
};

const STRONG_IRREGULAR: Recipe = Recipe {
    starts: 4,
    v_cycles: 1,
    coarse_steps: &[
        jet(16, 4),
        IfElse(ONE_TASK_SUFFICES, &[BALANCE_IF_FAR, anneal_coarse(30, IRREGULAR_HEAT)], &[Balance]),
        BALANCE_IF_FAR,
    ],
    input_steps: &[
        jet(16, 4),
        IfElse(ONE_TASK_SUFFICES, &[BALANCE_IF_FAR, anneal_input(30, IRREGULAR_HEAT)], &[Balance]),
        Balance,
    ],
    ..IRREGULAR
};

/// What `preset` makes of its `recipe` for this `kind` of graph if there are several constraints.
/// Annealing does most of the work, as the one refiner with a price for each of them: evictions
/// never win back the balance that a step of Jet gives up, and few minimum cuts fit.
pub fn for_several_constraints(recipe: Recipe, preset: Preset, kind: Kind) -> Recipe {
    const fn coarse(sweeps: u32, heat: f32) -> [Step; 3] {
        [BALANCE_IF_FAR, anneal_coarse(sweeps, heat), BALANCE_IF_FAR]
    }
    const fn input(sweeps: u32, heat: f32) -> [Step; 4] {
        [BALANCE_IF_FAR, anneal_input(sweeps, heat), Balance, If(SMALL_INPUT, &[Fm(INPUT_FM)])]
    }
    let (coarse_steps, input_steps): (&[Step], &[Step]) = match (kind, preset) {
        (Kind::Irregular, Preset::Fast) => {
            const { (&coarse(8, IRREGULAR_HEAT), &input(8, IRREGULAR_HEAT)) }
        }
        (Kind::Mesh | Kind::Lattice, Preset::Default) => {
            // Without room, a boundary improves only by exchanges, which take many sweeps.
            const INPUT: &[Step] =
                &[IfElse(TIGHT_LIMITS, &input(80, PRICED_HEAT), &input(24, PRICED_HEAT))];
            const { (&coarse(28, PRICED_HEAT), INPUT) }
        }
        (Kind::Irregular, _) => const { (&coarse(28, PRICED_HEAT), &input(24, PRICED_HEAT)) },
        _ => return recipe,
    };
    let competitors = recipe.splitting.competitors.max(if preset == Preset::Fast { 1 } else { 4 });
    let splitting = Splitting { competitors, ..recipe.splitting };
    Recipe { splitting, coarse_steps, input_steps, ..recipe }
}

/// `recipe` for a caller who allows no rounds of refinement.
pub const fn balance_only(recipe: Recipe) -> Recipe {
    Recipe { coarse_steps: &[Balance, BALANCE_IF_FAR], input_steps: &[Balance, Balance], ..recipe }
}

/// A coarse level may pass on ten typical vertices of overload in each block. Annealing works them
/// off on the next one at less cost than the balancer would on this one, unless the boundary is as
/// short as a tree's: there, only a cluster can move a whole branch.
pub const FAR_FROM_BALANCE: Condition = OverloadAbove { per_block: 10.0, boundary_share: 0.03 };
const BALANCE_IF_FAR: Step = If(FAR_FROM_BALANCE, &[Balance]);
/// Such an input affords FM on the whole boundary of every level.
const SMALL_INPUT: Condition = InputArcsUpTo(1_000_000);
/// Such a lattice has too few levels to leave the planes to them.
const SMALL_LATTICE: Condition = InputArcsUpTo(SMALL_MESH_ARCS);
const TIGHT_LIMITS: Condition = RoomUpTo(0.005);

/// The levels whose boundary is nearly as long as the input's.
const NEXT_TO_INPUT: Condition = ShrunkUpTo(10);
/// In a denser graph minimum cuts cost much, and find little that single moves do not.
const FLOWS_PAY: Condition = LevelDegreeUpTo(18);
/// Single moves find little in such a graph, and minimum cuts cost little.
const SPARSE_INPUT: Condition = LevelDegreeUpTo(4);

/// Without regions annealing runs on one thread, which only small levels afford.
const ONE_TASK_SUFFICES: Condition = LevelArcsUpTo(80_000);

/// The temperatures of annealing: more leaves deeper minima, and needs more sweeps to cool.
const MESH_HEAT: f32 = 0.25;
const IRREGULAR_HEAT: f32 = 0.1;
/// With several constraints, whose prices stir the boundary too.
const PRICED_HEAT: f32 = 0.2;

/// A low price on overload lets the search roam; the next level removes what is left.
const fn anneal_coarse(sweeps: u32, temperature: f32) -> Step {
    Anneal(anneal::Effort { sweeps, temperature, stiffness: 0.05 })
}

/// A higher price, because what is left here the balancer must remove.
const fn anneal_input(sweeps: u32, temperature: f32) -> Step {
    Anneal(anneal::Effort { sweeps, temperature, stiffness: 0.2 })
}

/// A step of Jet or a round of FM that gains less than this share of the cut counts as idle.
const MIN_PROGRESS: f32 = 0.002;

/// A higher temperature explores more, and undoes more.
const fn jet(steps: u8, patience: u32) -> Step {
    Jet(jet::Effort { steps, patience, min_progress: MIN_PROGRESS, temperature: 0.4 })
}

/// Longer searches find little after annealing.
pub const INPUT_FM: fm::Effort = fm::Effort {
    rounds: 2,
    everywhere: true,
    patience: 12,
    loss: 0.5,
    seed_loss: 0.0,
    min_progress: MIN_PROGRESS,
};
/// Coarse edge weights differ, so few moves gain exactly nothing, and a search may start with a loss.
pub const COARSE_FM: fm::Effort = fm::Effort { seed_loss: 0.2, ..INPUT_FM };

/// Starts only from vertices that have just lost most of their block's neighbours.
const CLEANUP_FM: fm::Effort =
    fm::Effort { rounds: 1, everywhere: false, seed_loss: -1.0, patience: 2, ..INPUT_FM };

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
    stray_overshoot: 0.0,
};
/// The balancers must follow.
const INPUT_FLOW: flow::Effort = flow::Effort { work: 0.45, stray_overshoot: 0.003, ..FLOW };
const QUICK_FLOW: flow::Effort = flow::Effort { work: 0.2, ..FLOW };
const DEEP_FLOW: flow::Effort =
    flow::Effort { rounds: 2, depth: 2, work: 1.5, reach: 5000, ..FLOW };
/// Removes the steps from the faces of a lattice's blocks. That moves half a layer at once, so the
/// balancer must follow, and it leaves a step of one cell at most.
const FLATTENING: flow::Effort =
    flow::Effort { depth: 2, work: 0.0, reach: 500_000, overshoot: 0.3, ..FLOW };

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

/// Joining the strays of a coarse level may raise its cut by this factor; finer levels win that
/// back. It costs far more where vertices are heavy or the graph branches like a road network.
pub const CONNECTING_TOLERANCE: f64 = 1.02;
/// Blocks of more vertices take too long to pass weight on for that.
pub const LARGEST_CONNECTED_BLOCK: usize = 250;
/// Limits up to this many times the target leave no room for a layer of cells.
pub const TIGHT_BALANCE: f64 = 1.01;
/// Levels with more vertices count as large.
pub const LARGE_LEVEL: usize = 50_000;
/// With fewer than this for each part they do not, since refinement then takes most of the time.
pub const LARGE_PART: usize = 700;
/// Attempts start from no more vertices than this, so that they stay cheap on large inputs.
pub const LARGEST_ATTEMPT: usize = 4000;
/// More passes of FM in a bisection found no smaller cuts.
pub const BISECTION_PASSES: u32 = 3;
/// With fewer vertices for each part, merging twins would leave too little freedom.
pub const SMALLEST_PART_FOR_TWINS: usize = 100;
/// With more blocks than this, their bisections take much of the time and matter little.
pub const MANY_BLOCKS: usize = 64;
/// The most runs of the pool in each of those.
pub const FEW_TRIES: u32 = 3;
/// Competing bisections would take most of the time on an input with fewer edge ends for each.
pub const ARCS_PER_COMPETITOR: usize = 12_000;
/// Levels with fewer vertices are annealed as one region: seams would cost more than threads gain.
pub const SMALLEST_DIVIDED_LEVEL: usize = 6000;
/// So are inputs with fewer vertices times parts, because their boundary is short.
pub const SMALLEST_DIVIDED_INPUT: usize = 400_000;
