//! What each preset spends. [`Plan`](super::plan::Plan) fits these figures to a graph and a level.

use super::Preset;

/// The settings of a preset for one kind of graph.
#[derive(Clone, Copy)]
pub struct Tuning {
    /// Fresh partitions, each combined with the best so far.
    pub starts: u32,
    /// V-cycles after the last start.
    pub v_cycles: u32,
    /// The paper's C. Less makes bisections cheaper, more lets them see finer detail.
    pub block_size: usize,
    /// Independent attempts on the coarse levels; they mostly help where cuts are small.
    pub attempts: u32,
    /// The attempts start at this fraction of the input's vertices: less is quicker and blinder.
    pub attempt_share: f64,
    /// Bisections of the whole graph that compete; blocks further down share as many.
    pub competitors: usize,
    /// Runs of the pool in each bisection.
    pub tries: u32,
    /// A cluster may weigh this many times the mean vertex: more shrinks faster and cuts more.
    pub growth: f64,
    /// Joining a cluster is favoured so much on large levels and on small ones, to the same effect.
    pub favour: [f32; 2],

    /// Rounds of label propagation in clustering; 0 selects the single pass for meshes.
    pub clustering_rounds: u32,
    /// Sweeps of annealing on coarse levels and on the input.
    pub sweeps: [u32; 2],
    /// The heat of annealing: more leaves deeper minima, and needs more sweeps to cool.
    pub temperature: f32,
    /// The most steps of Jet, and how many in a row may be in vain.
    pub jet_steps: [u8; 2],
    /// FM searches the whole boundary on inputs with up to this many edge ends; on larger ones it
    /// only mends the seams between the territories of the last level.
    pub thorough_arcs: usize,
    /// It mends them up to this mean degree. Beyond, its moves cost much and find little.
    pub mended_degree: usize,
    /// Rounds of flow refinement.
    pub flow_rounds: u32,
}

const MESH: Tuning = Tuning {
    starts: 1,
    v_cycles: 0,
    block_size: 60,
    attempts: 4,
    attempt_share: 1.0 / 32.0,
    competitors: 1,
    tries: 3,
    growth: 8.0,
    favour: [3.0, 1.6],

    clustering_rounds: 0,
    sweeps: [36, 24],
    temperature: 0.25,
    jet_steps: [0, 0],
    thorough_arcs: 1_000_000,
    mended_degree: 64,
    flow_rounds: 0,
};

/// The cut of a coarse level says little here, so attempts do not pay, and competitors do.
const IRREGULAR: Tuning = Tuning {
    block_size: 100,
    attempts: 1,
    competitors: 6,
    tries: 6,
    growth: 40.0,
    clustering_rounds: 2,
    sweeps: [15, 15],
    temperature: 0.1,
    jet_steps: [6, 2],
    thorough_arcs: 0,
    mended_degree: 0,
    ..MESH
};

/// From this many parts on, most of a mesh is boundary, and time spent on it pays best.
const MANY_PARTS: usize = 1024;

/// The settings of `preset` for `k` parts of a mesh, or of a graph with skewed degrees.
pub fn tuning(preset: Preset, irregular: bool, k: usize) -> Tuning {
    let mesh = match k {
        ..MANY_PARTS => MESH,
        _ => Tuning {
            growth: 5.0,
            favour: [1.6; 2],
            sweeps: [60, 48],
            thorough_arcs: usize::MAX,
            ..MESH
        },
    };
    match (preset, irregular) {
        (Preset::Default, false) => mesh,
        (Preset::Default, true) => IRREGULAR,
        (Preset::Fast, false) => Tuning {
            attempts: 2,
            attempt_share: 1.0 / 128.0,
            tries: 2,
            growth: 16.0,
            favour: [8.0, 2.5],
            sweeps: [14, 10],
            thorough_arcs: 0,
            mended_degree: 5,
            ..MESH
        },
        (Preset::Fast, true) => Tuning {
            competitors: 2,
            tries: 4,
            growth: 400.0,
            clustering_rounds: 1,
            sweeps: [0, 0],
            jet_steps: [4, 1],
            ..IRREGULAR
        },
        (Preset::Strong, false) => {
            Tuning { starts: 3, v_cycles: 1, thorough_arcs: usize::MAX, flow_rounds: 2, ..mesh }
        }
        (Preset::Strong, true) => {
            Tuning { starts: 4, v_cycles: 1, sweeps: [30, 30], jet_steps: [16, 4], ..IRREGULAR }
        }
    }
}
