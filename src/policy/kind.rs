//! Telling the kinds of graph apart.

use crate::coarsen;
use crate::graph::{Csr, Degrees};
use crate::runtime::{Idx, parallel};

/// A graph that keeps a third of its edges at a tenth of its vertices is not a mesh.
const TELLING_VERTEX_SHARE: f64 = 0.1;
const MOST_MESH_EDGE_SHARE: f64 = 0.33;
/// A true lattice is still one with so many times fewer vertices, if so many are left.
const TELLING_SHRINKAGE: usize = 20;
const SMALLEST_TELLING_LATTICE: usize = 1000;
/// Wells, rigid bodies and Lagrange multipliers give a mesh dense rows and cliques. It stays one
/// while this share of its vertices have up to so many times the median degree.
const LEAST_MESH_SHARE: f64 = 0.75;
const USUAL_DEGREE_FACTOR: usize = 2;
/// With fewer neighbours, vertices form only paths.
const LEAST_MESH_DEGREE: usize = 3;
/// Where a vertex's edges differ by this factor, clusters should follow the heavy ones instead of cubes.
const UNEVEN_CONTRAST: i64 = 3;
/// An edge is odd if it differs from the typical one by more than about this factor.
const ODD_EDGE_FACTOR: f32 = 4.0;

/// The kinds of graph that need different methods.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    /// Even degrees and a geometry: meshes, roads, most matrices.
    Mesh,
    /// A mesh whose cells line up in rows, as hexahedra do, with edges of like weights.
    Lattice,
    /// Hubs, or no geometry: social networks, circuits, the web.
    Irregular,
}

/// The size of a graph or of one of its levels, on all ranks together.
#[derive(Clone, Copy)]
pub struct Size {
    pub vertices: usize,
    /// The edge ends.
    pub arcs: usize,
}

impl Size {
    /// The size of a graph that one process holds.
    pub fn of(graph: &Csr) -> Self {
        Self { vertices: graph.n(), arcs: graph.arcs() }
    }
}

impl Kind {
    /// The kind of a graph that one process holds.
    pub fn of(graph: &Csr) -> Self {
        Self::new(Degrees::of(graph), true, |test| test(graph))
    }

    /// The kind of a graph with these `degrees`, which `passes` a test or not. It is no lattice
    /// unless its cubes `can_line_up`.
    pub fn new(
        degrees: Degrees,
        can_line_up: bool,
        passes: impl Fn(fn(&Csr) -> bool) -> bool,
    ) -> Self {
        if degrees.are_skewed() && !passes(is_mesh_beside_dense_rows) {
            Self::Irregular
        } else if can_line_up && passes(suits_cubes) {
            Self::Lattice
        } else {
            Self::Mesh
        }
    }

    /// The kind after a look at a coarse `level` of the `input`. If edges vanish far more slowly
    /// than vertices, the graph has no geometry, however even its degrees. A lattice whose cubes do
    /// not line up is an ordinary mesh.
    pub fn revised(self, input: Size, level: Size, is_lattice: impl FnOnce() -> bool) -> Self {
        let stays_dense = level.vertices as f64 <= TELLING_VERTEX_SHARE * input.vertices as f64
            && level.arcs as f64 > MOST_MESH_EDGE_SHARE * input.arcs as f64;
        let telling = (input.vertices / TELLING_SHRINKAGE).max(SMALLEST_TELLING_LATTICE);
        if stays_dense {
            Self::Irregular
        } else if self == Self::Lattice && level.vertices >= telling && !is_lattice() {
            Self::Mesh
        } else {
            self
        }
    }
}

/// Whether most vertices have a usual degree, and enough such neighbours to form a mesh. Around the
/// hubs of a network they hang on those hubs instead.
fn is_mesh_beside_dense_rows(graph: &Csr) -> bool {
    let median = coarsen::median_degree(graph);
    let is_usual = |vertex: &usize| graph.degree(*vertex) <= USUAL_DEGREE_FACTOR * median;
    coarsen::mostly(graph, LEAST_MESH_SHARE, |vertex| {
        let usual = || graph.neighbours(vertex).filter(is_usual).count();
        is_usual(&vertex) && usual() >= (median / 2).max(LEAST_MESH_DEGREE)
    })
}

/// Whether `graph` is a lattice in which no weight speaks against cubes.
fn suits_cubes(graph: &Csr) -> bool {
    let has_even_edges = |vertex: usize| {
        let (mut lightest, mut heaviest) = (i64::MAX, 0);
        graph.for_edges(vertex, |_, weight| {
            (lightest, heaviest) = (lightest.min(weight), heaviest.max(weight));
        });
        heaviest / UNEVEN_CONTRAST < lightest.max(1)
    };
    graph.ncon == 1
        && coarsen::is_lattice(graph)
        && coarsen::mostly(graph, LEAST_MESH_SHARE, has_even_edges)
        && !has_odd_edges(graph)
}

/// Whether enough edges to form a fault or a well are far lighter or heavier than the typical one.
/// Cubes would hide them, and samples miss them.
fn has_odd_edges(graph: &Csr) -> bool {
    let Some(weights) = graph.edge_weights else { return false };
    let typical = (1u64 << (coarsen::typical_edge_bits(graph) - 1)) as f32;
    let usual = typical / ODD_EDGE_FACTOR..=2.0 * typical * ODD_EDGE_FACTOR;
    let count = |piece: &[Idx]| piece.iter().filter(|&&own| !usual.contains(&(own as f32))).count();
    let odd: usize = parallel::map(weights.chunks(16 * parallel::GRAIN), count).iter().sum();
    odd > graph.n().isqrt() / 2
}
