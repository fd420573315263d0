//! Every choice that trades time for cut: what a preset does on a graph of a given size and kind.

use super::Preset;
use crate::bisect;
use crate::coarsen::Method;
use crate::graph::Csr;
use crate::refine::{anneal, flow, fm, jet};
use crate::runtime::random;
use crate::tune;

/// Degrees are skewed if their mean square exceeds their squared mean by this factor.
const SKEWED_DEGREES: f64 = 1.8;
const DEGREE_SAMPLES: usize = 2048;

/// The effort of one call.
#[derive(Clone, Copy)]
pub struct Plan {
    preset: Preset,
    /// Whether degrees are as uneven as in a social network, rather than as even as in a mesh.
    pub irregular: bool,
    /// The vertices of the input graph.
    n: usize,
    arcs: usize,
    k: usize,
    max_rounds: u32,
    /// The paper's C: a block is bisected when it has about twice this many vertices.
    pub block_size: usize,
    /// Independent attempts on the coarse levels.
    pub attempts: u32,
    /// The attempts start from the first level with at most this many vertices.
    pub attempt_size: usize,
}

impl Plan {
    /// The plan for splitting `graph` into `k` parts.
    pub fn new(graph: &Csr, k: usize, preset: Preset, max_rounds: Option<u32>) -> Self {
        let n = graph.n();
        let preset = match tune!("P", 1) as u32 {
            0 => Preset::Fast,
            2 => Preset::Strong,
            _ => preset,
        };
        let irregular = has_skewed_degrees(graph);
        let block_size = if irregular { tune!("IC", 100) } else { tune!("C", 60) } as usize;
        let attempt_size = (n / tune!("AD", 32) as usize)
            .min(tune!("AMAX", 20000) as usize)
            .max(tune!("AMIN", 0) as usize);
        Self {
            preset,
            irregular,
            n,
            arcs: graph.arcs(),
            k,
            max_rounds: max_rounds.unwrap_or(u32::MAX),
            block_size,
            attempts: if attempt_size < 2 * block_size || irregular {
                1
            } else {
                tune!("ATT", 4) as u32
            },
            attempt_size,
        }
    }

    /// The number of fresh starts, and of V-cycles after them.
    pub fn cycles(&self, has_initial: bool) -> (u32, u32) {
        match self.preset {
            _ if self.max_rounds == 0 => (u32::from(!has_initial), u32::from(has_initial)),
            Preset::Strong => (tune!("STARTS", 3) as u32, tune!("VC", 1) as u32),
            _ if has_initial => (0, 2),
            _ => (1, 0),
        }
    }

    /// The paper's invariant P: the number of blocks of a level with `n` vertices.
    pub fn blocks_for(&self, n: usize) -> usize {
        let wanted = if n == self.n { self.k } else { (n / self.block_size).next_power_of_two() };
        wanted.max(2).min(self.k)
    }

    /// How to cluster `graph`, and the most that a cluster may weigh.
    pub fn clustering(&self, graph: &Csr) -> (Method, i64) {
        let (method, growth) = if self.irregular && tune!("ILP", 2) > 0.0 {
            (Method::Propagate { rounds: tune!("ILP", 2) as u32 }, tune!("ICAP", 40))
        } else if tune!("STAR", 0) > 0.0 && graph.edge_weights.is_none() && graph.is_large() {
            (Method::Stars { members: tune!("STAR", 0) as usize }, tune!("SCAP", 8))
        } else if graph.n() > tune!("BIG", 50_000) as usize {
            (Method::Aggregate { favour: tune!("F1", 2) as f32 }, tune!("CAP1", 6))
        } else {
            (Method::Aggregate { favour: tune!("F2", 1.6) as f32 }, tune!("CAP2", 6))
        };
        let (n, total) = (graph.n() as f64, graph.total_weight as f64);
        let growth = growth.min(tune!("GL", 2) * n / self.block_size as f64);
        // A cluster must stay small against the blocks of the level that it will be part of.
        let blocks = self.blocks_for(graph.n() / 3) as f64;
        (
            method,
            ((growth * total / n).min(
                total / blocks / if self.irregular { tune!("IUW", 4) } else { tune!("UW", 10) },
            ) + 0.5) as i64,
        )
    }

    /// The effort for bisecting `graph`, one of `blocks` blocks, and how many bisections compete.
    pub fn bisection(&self, blocks: usize, _graph: &Csr) -> (bisect::Effort, u32) {
        let effort = bisect::Effort {
            coarsest: tune!("BN", 40) as usize,
            tries: if blocks > 64 {
                tune!("BTK", 2)
            } else {
                if self.irregular { tune!("IBT", 8) } else { tune!("BT", 3) }
            } as u32,
            passes: tune!("BP", 3) as u32,
            patience: tune!("BPAT", 30) as usize,
        };
        (
            effort,
            (if self.irregular { tune!("IBR", 6) } else { tune!("BR", 1) } as usize / blocks)
                .max(tune!("BRMIN", 1) as usize) as u32,
        )
    }

    /// Whether a level of `n` vertices is worth refining in several territories.
    pub fn wants_territories(&self, n: usize) -> bool {
        !self.irregular
            && n >= (self.n / 64).max(tune!("TN", 6000) as usize)
            && self.n * self.k >= tune!("TK", 400000) as usize
    }

    /// The effort of annealing on `graph`.
    pub fn annealing(&self, graph: &Csr, _blocks: usize) -> anneal::Effort {
        let finest = graph.n() == self.n;
        let sweeps = if self.irregular {
            if graph.arcs() < tune!("ISA", 400000) as usize { tune!("ISW", 15) } else { 0.0 }
        } else if finest {
            tune!("SW0", 40)
        } else {
            tune!("SW", 40)
        };
        anneal::Effort {
            work: tune!("WK", 100) * (self.arcs as f64 * graph.arcs() as f64).sqrt(),
            stiffness: if finest { tune!("SK0", 0.2) } else { tune!("SK", 0.05) } as f32,
            sweeps: (sweeps as u32).min(self.max_rounds.saturating_mul(10)),
            temperature: if self.irregular {
                tune!("IST", 0.1)
            } else if finest {
                tune!("ST0", 0.25)
            } else {
                tune!("ST", 0.25)
            } as f32,
        }
    }

    /// The effort of FM on `graph`.
    pub fn fm(&self, graph: &Csr) -> fm::Effort {
        let finest = graph.n() == self.n;
        fm::Effort {
            rounds: self.max_rounds.min(if self.irregular {
                tune!("IFR", 0)
            } else if finest {
                tune!("FR0", 2)
            } else {
                tune!("FR", 0)
            } as u32),
            everywhere: self.arcs < tune!("FE", 1e6) as usize,
            patience: tune!("FP", 12) as usize,
            loss: tune!("FL", 0.5) as f32,
            seed_loss: if finest { tune!("FS0", 0) } else { tune!("FS", 0.2) } as f32,
            max_degree: (tune!("FD", 4) as usize * graph.arcs() / graph.n()).max(32),
            min_progress: tune!("FMP", 0.001) as f32,
        }
    }

    /// The effort of flow refinement on `graph`.
    pub fn flow(&self, graph: &Csr) -> flow::Effort {
        let wanted = self.preset == Preset::Strong
            && !self.irregular
            && graph.n() * tune!("FLN", 16) as usize >= self.n;
        flow::Effort {
            rounds: self.max_rounds.min(if wanted { tune!("FLR", 2) as u32 } else { 0 }),
            depth: tune!("FLD", 3) as u32,
        }
    }

    /// The effort of Jet on `graph`.
    pub fn jet(&self, graph: &Csr) -> jet::Effort {
        let finest = graph.n() == self.n;
        jet::Effort {
            steps: self
                .max_rounds
                .min(if self.irregular { tune!("JS", 8) } else { tune!("MJS", 0) } as u32),
            patience: tune!("JP", 2) as u32,
            min_progress: tune!("JMP", 0.002) as f32,
            temperature: if finest { tune!("JT0", 0.375) } else { tune!("JT", 0.4) } as f32,
        }
    }
}

/// Whether the edges, rather than the vertices, mostly belong to vertices of high degree. Sampling
/// edges finds hubs that a sample of vertices would miss.
fn has_skewed_degrees(graph: &Csr) -> bool {
    if graph.arcs() == 0 {
        return false;
    }
    let samples = DEGREE_SAMPLES.min(graph.arcs());
    let degree_at_edge = |sample: usize| {
        let arc = random::hash(0, sample as u64) % graph.arcs() as u64;
        graph.degree(graph.targets[arc as usize] as usize) as f64
    };
    let seen_from_edges = (0..samples).map(degree_at_edge).sum::<f64>() / samples as f64;
    seen_from_edges > tune!("SKEW", SKEWED_DEGREES) * graph.arcs() as f64 / graph.n() as f64
}
