//! The effort of one call: a preset's settings, fitted to the graph and to each of its levels.

use super::Preset;
use super::presets::{self, Tuning};
use crate::bisect;
use crate::coarsen::{Level, Method};
use crate::graph::{Csr, has_skewed_degrees};
use crate::refine::{anneal, flow, fm, jet};

/// No mesh keeps the second share of its edges on a level with the first share of its vertices.
const TANGLED_LEVEL: (f64, f64) = (0.1, 0.33);
/// Attempts start from no more vertices than this, so that they stay cheap on large inputs.
const LARGEST_ATTEMPT: usize = 4000;
/// Levels with more vertices take most of the time, and are clustered more coarsely.
const LARGE_LEVEL: usize = 50_000;
/// A block holds at least so many clusters of a mesh, and of an irregular graph, or balancing it
/// would cost too much cut.
const CLUSTERS_PER_BLOCK: [f64; 2] = [10.0, 4.0];
/// With more blocks than this, their bisections take much of the time and matter little.
const MANY_BLOCKS: usize = 64;
const FEW_TRIES: u32 = 3;
/// Competing bisections would take most of the time on an input with fewer edge ends for each.
const ARCS_PER_COMPETITOR: usize = 12_000;
/// More of any of these found no smaller cuts; the tries are the preset's.
const BISECTION: bisect::Effort =
    bisect::Effort { coarsest: 40, tries: 1, passes: 3, patience: 30 };
/// The price of overload at the end of annealing, on coarse levels and on the input. A higher one
/// hampers the search, and what a lower one leaves on the input the balancer must remove.
const STIFFNESS: [f32; 2] = [0.05, 0.2];
/// Jet's share of a vertex's internal weight that it may lose: more explores, and undoes more.
const JET_TEMPERATURE: f32 = 0.4;
/// A step of Jet or a round of FM that gains less than this share of the cut counts as idle.
const MIN_PROGRESS: f32 = 0.002;
/// Longer searches find little after annealing. Coarse edge weights differ, so that few moves gain
/// exactly nothing, and there a search may start with a loss.
const FM: fm::Effort = fm::Effort {
    rounds: 2,
    everywhere: true,
    patience: 12,
    loss: 0.5,
    seed_loss: 0.2,
    max_degree: 32,
    min_progress: MIN_PROGRESS,
};
/// FM moves vertices with up to this many times the mean degree.
const FM_DEGREES: usize = 4;
/// A deeper band costs more than it finds.
const FLOW_DEPTH: u32 = 3;
/// Levels with fewer vertices are refined as one territory: seams would cost more than threads gain.
const SMALLEST_DIVIDED_LEVEL: usize = 6000;
/// The same for inputs whose boundary is short, for which this stands in: vertices times parts.
const SMALLEST_DIVIDED_INPUT: usize = 400_000;
/// An irregular graph has no compact territories, so only its small levels are annealed.
const MOST_ANNEALED_IRREGULAR_ARCS: usize = 80_000;
/// Flow refinement runs on the levels with at least this fraction of the input's vertices.
const FLOW_LEVELS: usize = 16;
/// Sweeps of annealing that count as one of the caller's rounds.
const SWEEPS_PER_ROUND: u32 = 10;

/// The effort of one call.
#[derive(Clone, Copy)]
pub struct Plan {
    preset: Preset,
    tuning: Tuning,
    /// Whether degrees are as uneven as in a social network, rather than as even as in a mesh.
    pub irregular: bool,
    /// The vertices and edge ends of the input graph.
    n: usize,
    arcs: usize,
    k: usize,
    max_rounds: u32,
}

impl Plan {
    /// The plan for splitting `graph` into `k` parts.
    pub fn new(graph: &Csr, k: usize, preset: Preset, max_rounds: Option<u32>) -> Self {
        let irregular = has_skewed_degrees(graph);
        let (mut tuning, max_rounds) =
            (presets::tuning(preset, irregular, k), max_rounds.unwrap_or(u32::MAX));
        // Each further constraint needs more vertices in a block before it can be balanced.
        tuning.block_size += tuning.block_size * (graph.ncon - 1).min(32) / 2;
        Self { preset, tuning, irregular, n: graph.n(), arcs: graph.arcs(), k, max_rounds }
    }

    /// The plan after a look at the coarse `levels`. If edges vanish far more slowly than vertices,
    /// the graph has no geometry, however even its degrees, and is irregular from here on.
    pub fn in_view_of(&self, levels: &[Level]) -> Self {
        let (vertices, edges) = TANGLED_LEVEL;
        let is_tangled = |level: &Level| {
            let graph = level.graph.view();
            graph.n() as f64 <= vertices * self.n as f64
                && graph.arcs() as f64 > edges * self.arcs as f64
        };
        let irregular = self.irregular || levels.iter().any(is_tangled);
        let tuning = Tuning {
            block_size: self.tuning.block_size,
            ..presets::tuning(self.preset, irregular, self.k)
        };
        Self { tuning, irregular, ..*self }
    }

    /// The number of fresh starts, and of V-cycles after them.
    pub fn cycles(&self, has_initial: bool) -> (u32, u32) {
        match (self.tuning.starts, has_initial) {
            (_, true) if self.max_rounds == 0 => (0, 1),
            (_, false) if self.max_rounds == 0 => (1, 0),
            (1, true) => (0, 2),
            (starts, _) => (starts, self.tuning.v_cycles),
        }
    }

    /// Coarsening ends at this many vertices: the paper's 2C.
    pub fn coarsest(&self) -> usize {
        2 * self.tuning.block_size
    }

    /// The number of attempts and the most vertices that they start from, if there are to be any.
    pub fn attempts(&self) -> Option<(u32, usize)> {
        let size = ((self.n as f64 * self.tuning.attempt_share) as usize).min(LARGEST_ATTEMPT);
        (self.tuning.attempts > 1 && size >= self.coarsest())
            .then_some((self.tuning.attempts, size))
    }

    /// The paper's invariant P: the number of blocks of a level with `n` vertices.
    pub fn blocks_for(&self, n: usize) -> usize {
        let wanted =
            if n == self.n { self.k } else { (n / self.tuning.block_size).next_power_of_two() };
        wanted.max(2).min(self.k)
    }

    /// How to cluster `graph`, and the most that a cluster may weigh.
    pub fn clustering(&self, graph: &Csr) -> (Method, i64) {
        let Tuning { clustering_rounds: rounds, favour, growth, .. } = self.tuning;
        let is_large = graph.n() > LARGE_LEVEL;

        let method = if rounds > 0 {
            Method::Propagate { rounds }
        } else {
            Method::Aggregate { favour: favour[usize::from(!is_large)] }
        };
        let (n, total) = (graph.n() as f64, graph.total_weight as f64);
        // The last level should not fall far below the coarsest size.
        let growth = growth.min(4.0 * n / self.coarsest() as f64);
        let clusters =
            self.blocks_for(graph.n() / 3) as f64 * CLUSTERS_PER_BLOCK[usize::from(self.irregular)];
        (method, ((growth * total / n).min(total / clusters) + 0.5) as i64)
    }

    /// The effort for bisecting one of `blocks` blocks, and how many bisections compete.
    pub fn bisection(&self, blocks: usize) -> (bisect::Effort, u32) {
        let tries = self.tuning.tries.min(if blocks > MANY_BLOCKS { FEW_TRIES } else { u32::MAX });
        let competitors = self.tuning.competitors.min(self.arcs / ARCS_PER_COMPETITOR);
        (bisect::Effort { tries, ..BISECTION }, (competitors / blocks).max(1) as u32)
    }

    /// Whether a level of `n` vertices is worth refining in several territories.
    pub fn wants_territories(&self, n: usize) -> bool {
        !self.irregular
            && n >= SMALLEST_DIVIDED_LEVEL
            && self.n.saturating_mul(self.k) >= SMALLEST_DIVIDED_INPUT
    }

    /// The effort of annealing on `graph`.
    pub fn annealing(&self, graph: &Csr) -> anneal::Effort {
        let is_input = graph.n() == self.n;
        let wanted = !self.irregular || graph.arcs() <= MOST_ANNEALED_IRREGULAR_ARCS;
        let sweeps = self.tuning.sweeps[usize::from(is_input)] * u32::from(wanted);
        anneal::Effort {
            sweeps: sweeps.min(self.max_rounds.saturating_mul(SWEEPS_PER_ROUND)),
            temperature: self.tuning.temperature,
            stiffness: STIFFNESS[usize::from(is_input)],
        }
    }

    /// The effort of Jet.
    pub fn jet(&self) -> jet::Effort {
        let [steps, patience] = self.tuning.jet_steps;

        jet::Effort {
            steps: self.max_rounds.min(steps.into()) as u8,
            patience: patience.into(),
            min_progress: MIN_PROGRESS,
            temperature: JET_TEMPERATURE,
        }
    }

    /// The effort of FM as the last refiner of `graph`.
    pub fn closing_fm(&self, graph: &Csr) -> fm::Effort {
        let (effort, thorough) = (self.fm(graph), self.arcs <= self.tuning.thorough_arcs);
        let mends_seams =
            graph.n() == self.n && self.arcs <= self.tuning.mended_degree.saturating_mul(self.n);
        let wanted = thorough || mends_seams;
        fm::Effort { rounds: effort.rounds * u32::from(wanted), everywhere: thorough, ..effort }
    }

    /// The effort of FM on the whole boundary of `graph`.
    pub fn fm(&self, graph: &Csr) -> fm::Effort {
        fm::Effort {
            rounds: self.max_rounds.min(FM.rounds),
            seed_loss: if graph.n() == self.n { 0.0 } else { FM.seed_loss },
            max_degree: (FM_DEGREES * graph.arcs() / graph.n()).max(FM.max_degree),
            ..FM
        }
    }

    /// The effort of flow refinement on `graph`.
    pub fn flow(&self, graph: &Csr) -> flow::Effort {
        let wanted = graph.n().saturating_mul(FLOW_LEVELS) >= self.n;
        flow::Effort {
            rounds: self.max_rounds.min(self.tuning.flow_rounds) * u32::from(wanted),
            depth: FLOW_DEPTH,
        }
    }
}
