//! What a task is given, what it tells its squad, and what it returns.

use super::budget::{Multiplier, Share, Turnover};
use super::schedule::Schedule;
use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::List;
use crate::state::{Move, PartitionState};

/// How hard annealing tries on one level.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most sweeps over the boundary.
    pub sweeps: u32,
    /// The first sweep's typical accepted loss, in units of a vertex's edge weight over the square
    /// root of its degree.
    pub temperature: f32,
    /// The last sweep's price, in the same unit, for an overload of one typical vertex.
    pub stiffness: f32,
    /// Squads are divided until a wave has so many tasks, a power of two. That lets more threads work
    /// on a small level, and costs time and some cut.
    pub width: usize,
}

/// The work of one task.
pub struct Task<'a> {
    pub graph: &'a Csr<'a>,
    pub state: &'a PartitionState,
    pub schedule: &'a Schedule,
    /// Its number there.
    pub index: usize,
    /// Its shares of the blocks, and those of all tasks of its squad.
    pub shares: &'a [Share],
    pub squad_shares: &'a [List<Share>],
    pub effort: Effort,
    pub seed: u64,
}

/// What a task tells its squad after some sweeps.
pub struct Bulletin {
    /// By the place of the task that they are for.
    pub notices: Buckets<Notice>,
    pub turnovers: List<Turnover>,
    /// All its gain, less the rise in the price of overloads.
    pub profit: f32,
}

/// That a neighbour of `vertex`, joined by an edge of this `weight`, has changed blocks.
#[derive(Clone, Copy)]
pub struct Notice {
    pub vertex: u32,
    pub weight: i32,
    pub from: u32,
    pub to: u32,
    /// The neighbour's node in its own task.
    pub mover: u32,
    /// The task of `vertex`.
    pub task: u8,
}

/// What a task did, and what it has learnt about the boundary.
#[derive(Default)]
pub struct Outcome {
    pub moves: List<Move>,
    /// The weight of its seeds' edges to other blocks, and by how much its moves have lowered the cut.
    pub external: i64,
    pub gain: f64,
    pub multipliers: List<Multiplier>,
    pub interior: List<u32>,
    pub boundary: List<u32>,
    /// Vertices of other tasks next to moved ones.
    pub seam: List<u32>,
}
