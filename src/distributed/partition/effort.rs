//! What each preset does on each kind of distributed graph, with the constants that trade time for cut.

use crate::coarsen::{Clusterer, Method};
use crate::distributed::levels::Level;
use crate::policy::Preset;
use crate::policy::presets::FLOW;
use crate::refine::{anneal, flow, fm, jet};

/// The vertices that a block keeps as levels grow: fewer make splitting cheaper, more let it see
/// finer detail.
const BLOCK_SIZE: usize = 60;
/// A gathered level may have this many edge ends for each vertex that it may have, or half of a
/// rank's share of the input's.
const GATHERED_DEGREE: usize = 24;
/// Levels with more vertices take most of the time, and are shrunk faster.
const LARGE_LEVEL: usize = 50_000;
/// A level that has shrunk less than this has a boundary nearly as long as the input's.
const NEXT_TO_INPUT: usize = 10;
/// With more of a mesh's edges between ranks, both sides of those seams get a turn at everything.
const LONG_SEAMS: f64 = 0.025;
/// The sweeps of annealing on the input, on the levels next to it, and on the others.
const SWEEPS: [u32; 3] = [14, 16, 36];
/// A step of Jet or a round of FM that gains less than this share of the cut counts as idle.
const MIN_PROGRESS: f32 = 0.002;

/// Short searches from where annealing has not settled.
const FM: fm::Effort = fm::Effort {
    rounds: 1,
    everywhere: false,
    patience: 12,
    loss: 0.5,
    seed_loss: 0.1,
    min_progress: MIN_PROGRESS,
};

/// One thing that a rank does to its own vertices between two halo exchanges.
#[derive(Clone, Copy)]
pub enum Action {
    /// Relieves overloaded blocks through their neighbours.
    Balance,
    /// The same, if annealing could not work the overload off.
    BalanceIfFar,
    Anneal(anneal::Effort),
    Flow(flow::Effort),
    Fm(fm::Effort),
    Jet(jet::Effort),
}

/// The kinds of graph that need different methods.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Even degrees and a geometry.
    Mesh,
    /// Hubs, or no geometry.
    Irregular,
}

/// The effort of one call.
#[derive(Clone, Copy)]
pub struct Effort {
    pub preset: Preset,
    pub kind: Kind,
    /// The most vertices of a gathered level.
    pub gathered_vertices: usize,
    /// The vertices and edge ends of the input, and the ranks that share them.
    pub vertices: usize,
    pub arcs: usize,
    pub ranks: usize,
    pub ncon: usize,
}

impl Effort {
    /// Whether a graph is small enough to be copied to every rank.
    pub fn may_gather(&self, vertices: usize, arcs: usize) -> bool {
        let most_arcs = (GATHERED_DEGREE * self.gathered_vertices).max(self.arcs / self.ranks / 2);
        vertices <= self.gathered_vertices && arcs <= most_arcs
    }

    /// How many blocks suit a level of so many `vertices`: a power of two.
    pub fn blocks_for(&self, vertices: usize) -> usize {
        // Each further constraint needs more vertices in a block before it can be balanced.
        let size = BLOCK_SIZE * (self.ncon.min(33) + 1) / 2;
        (vertices / size).next_power_of_two().max(2)
    }

    /// How to cluster `level`, if the next level will have so many `blocks`.
    pub fn clustering(&self, level: &Level, blocks: usize, seed: u64) -> Clusterer {
        let mean = level.weight as f64 / level.vertices as f64;
        // In mean vertices. A block needs several clusters, or balancing it would cost too much cut.
        let block = level.vertices as f64 / blocks as f64;
        let aggregate = |large, small| Method::Aggregate {
            join_bias: if level.vertices > LARGE_LEVEL { large } else { small },
        };
        let (method, growth) = match (self.kind, self.preset) {
            (Kind::Irregular, _) => {
                (Method::Propagate { rounds: self.by_preset(1, 1, 2) }, (block / 4.0).min(40.0))
            }
            (Kind::Mesh, Preset::Fast) => (aggregate(8.0, 2.5), (block / 10.0).min(16.0)),
            (Kind::Mesh, _) => (aggregate(3.0, 1.6), (block / 10.0).min(8.0)),
        };
        Clusterer {
            method,
            max_weight: (growth.max(2.0) * mean + 0.5) as i64,
            shuffle: false,
            seed,
        }
    }

    /// The rounds that refine `level`, with a halo exchange after each.
    pub fn rounds(&self, level: &Level, is_input: bool) -> Vec<Vec<Action>> {
        if self.kind == Kind::Irregular {
            // Ghosts go stale within a few steps, and the input level gains by far the most.
            let steps = if is_input { 3 } else { 2 };
            let jet =
                jet::Effort { steps, patience: 2, min_progress: MIN_PROGRESS, temperature: 0.4 };
            let rounds = if is_input { self.by_preset(2, 3, 8) } else { self.by_preset(1, 1, 4) };
            return vec![vec![Action::Jet(jet)]; rounds];
        }
        let is_fine = NEXT_TO_INPUT * level.vertices >= self.vertices;
        let (balance, stiffness) =
            if is_input { (Action::Balance, 0.2) } else { (Action::BalanceIfFar, 0.05) };
        let sweeps = SWEEPS[usize::from(!is_input) + usize::from(!is_fine)];
        let sweeps = self.by_preset(sweeps / 2, sweeps, 2 * sweeps);
        let anneal = vec![
            Action::BalanceIfFar,
            Action::Anneal(anneal::Effort { sweeps, temperature: 0.25, stiffness }),
        ];
        let polish = if self.by_preset(false, is_input, is_fine) {
            vec![balance, Action::Flow(FLOW), Action::Fm(FM)]
        } else {
            vec![balance, Action::Fm(FM)]
        };
        let has_long_seams = level.crossing as f64 > LONG_SEAMS * level.arcs as f64;
        if self.by_preset(false, has_long_seams, true) {
            vec![anneal.clone(), anneal, polish.clone(), polish]
        } else {
            vec![anneal, polish]
        }
    }

    fn by_preset<T>(&self, fast: T, default: T, strong: T) -> T {
        match self.preset {
            Preset::Fast => fast,
            Preset::Default => default,
            Preset::Strong => strong,
        }
    }
}
