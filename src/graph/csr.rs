//! The engine's view of a graph: valid, symmetric, counted from 0 and free of self loops.

use crate::runtime::primitives::prefetch;
use crate::runtime::{Buffer, Idx, List, parallel, wide};
use std::ops::Range;

/// Graphs up to this size stay in the cache, where requesting memory early only costs.
const CACHED_VERTICES: usize = 1 << 16;

/// Sums of edge weights with this many bits fit everywhere.
const HARMLESS_BITS: u32 = 29;

/// One weight for each vertex, in whichever form it already exists.
#[derive(Clone, Copy)]
pub enum VertexWeights<'a> {
    /// Every vertex weighs 1.
    Unit,
    /// The caller's array.
    Input(&'a [Idx]),
    /// Sums, which can outgrow the caller's type.
    Summed(&'a [i64]),
}

/// A borrowed graph with fewer than 2^31 vertices. A neighbour may be listed more than once.
#[derive(Clone, Copy)]
pub struct Csr<'a> {
    /// Where each vertex's edges start. Rows need not follow each other in `targets`, which lets
    /// threads write them without waiting for each other.
    pub starts: &'a [Idx],
    /// Where each vertex's edges end.
    pub ends: &'a [Idx],
    /// The other end of each edge. All of it belongs to some row.
    pub targets: &'a [Idx],
    /// Absent if every edge weighs 1.
    pub edge_weights: Option<&'a [Idx]>,
    /// With several constraints, a blend of them in which each counts equally.
    pub weights: VertexWeights<'a>,
    /// The number of balance constraints.
    pub ncon: usize,
    /// `ncon` weights for each vertex; empty if `ncon` is 1.
    pub constraints: &'a [i64],
    /// The sum of `weights`.
    pub total_weight: i64,
    /// An upper limit on the sum of the edge weights of one vertex.
    pub edge_weight_bound: i64,
}

impl<'a> Csr<'a> {
    /// The number of vertices.
    #[inline(always)]
    pub fn n(&self) -> usize {
        self.starts.len()
    }

    /// The number of edge ends: twice the number of edges.
    #[inline(always)]
    pub fn arcs(&self) -> usize {
        self.targets.len()
    }

    /// The positions of a vertex's edges.
    #[inline(always)]
    pub fn row(&self, vertex: usize) -> Range<usize> {
        self.starts[vertex] as usize..self.ends[vertex] as usize
    }

    /// The number of edges at a vertex.
    #[inline(always)]
    pub fn degree(&self, vertex: usize) -> usize {
        (self.ends[vertex] - self.starts[vertex]) as usize
    }

    /// The neighbours of a vertex.
    #[inline(always)]
    pub fn neighbours(&self, vertex: usize) -> impl ExactSizeIterator<Item = usize> + use<'a> {
        self.targets[self.row(vertex)].iter().map(|&target| target as usize)
    }

    /// Calls `visit(neighbour, weight)` for each edge of a vertex.
    #[inline(always)]
    pub fn for_edges(&self, vertex: usize, mut visit: impl FnMut(usize, i64)) {
        let row = self.row(vertex);
        let targets = &self.targets[row.clone()];
        // Reading the same 1 for every edge leaves `visit` a single call, which is always inlined.
        let (weights, mask) = match self.edge_weights {
            Some(weights) => (&weights[row], usize::MAX),
            None => (&[1][..], 0),
        };
        for (at, &target) in targets.iter().enumerate() {
            visit(target as usize, wide(weights[at & mask]));
        }
    }

    /// Like [`Self::for_edges`] for the hottest loops, whose `visit` should be `#[inline(always)]`:
    /// for at most `count` edges, with weights that have lost `dropped_bits` bits, rounded up.
    #[inline(always)]
    pub fn for_narrow_edges(
        &self,
        vertex: usize,
        count: usize,
        dropped_bits: u32,
        mut visit: impl FnMut(usize, u32),
    ) {
        let row = self.row(vertex);
        let row = row.start..row.end.min(row.start.saturating_add(count));
        let targets = &self.targets[row.clone()];
        let Some(weights) = self.edge_weights else {
            for &target in targets {
                visit(target as usize, 1);
            }
            return;
        };
        for (&target, &weight) in targets.iter().zip(&weights[row]) {
            visit(
                target as usize,
                ((wide(weight) + ((1 << dropped_bits) - 1)) >> dropped_bits) as u32,
            );
        }
    }

    /// The weight of a vertex.
    #[inline(always)]
    pub fn weight(&self, vertex: usize) -> i64 {
        match self.weights {
            VertexWeights::Unit => 1,
            VertexWeights::Input(weights) => wide(weights[vertex]),
            VertexWeights::Summed(weights) => weights[vertex],
        }
    }

    /// The weight of a vertex in one constraint.
    #[inline(always)]
    pub fn weight_in(&self, vertex: usize, constraint: usize) -> i64 {
        if self.ncon == 1 {
            self.weight(vertex)
        } else {
            self.constraints[vertex * self.ncon + constraint]
        }
    }

    /// The total weight in each constraint.
    pub fn totals(&self) -> List<i64> {
        if self.ncon == 1 {
            return List::filled(1, self.total_weight);
        }
        let sums = parallel::map(self.constraints.chunks(parallel::GRAIN * self.ncon), |rows| {
            let column = |constraint: usize| rows[constraint..].iter().step_by(self.ncon).sum();
            (0..self.ncon).map(column).collect::<List<i64>>()
        });
        (0..self.ncon).map(|constraint| sums.iter().map(|sums| sums[constraint]).sum()).collect()
    }

    /// The vertices with more than `most` edges, in ascending order.
    pub fn vertices_with_more_edges_than(&self, most: usize) -> List<u32> {
        parallel::concat(&parallel::map(
            parallel::ranges(self.n(), 4 * parallel::GRAIN),
            |vertices| {
                vertices.filter(|&vertex| self.degree(vertex) > most).map(|at| at as u32).collect()
            },
        ))
    }

    /// By what factor the vertices in which most of the weight lies outweigh the mean one.
    pub fn weight_skew(&self) -> f64 {
        if matches!(self.weights, VertexWeights::Unit) || self.total_weight == 0 {
            return 1.0;
        }
        let squares = parallel::map(parallel::ranges(self.n(), parallel::GRAIN), |vertices| {
            vertices.map(|vertex| self.weight(vertex) as f64).map(|own| own * own).sum::<f64>()
        });
        let total = self.total_weight as f64;
        squares.iter().sum::<f64>() / total * self.n() as f64 / total
    }

    /// The bits that edge weights must lose for those of each vertex to add up in `bits` bits.
    pub fn excess_edge_bits(&self, bits: u32) -> u32 {
        let needed = self.edge_weight_bound.max(1).ilog2() + 1;
        self.edge_weights.map_or(0, |_| needed.saturating_sub(bits))
    }

    /// The same graph, with an exact `edge_weight_bound` if the one that it has would cost bits.
    pub fn with_tight_bound(&self) -> Self {
        let Some(weights) = self.edge_weights.filter(|_| self.excess_edge_bits(HARMLESS_BITS) > 0)
        else {
            return *self;
        };
        let heaviest = parallel::map(parallel::ranges(self.n(), parallel::GRAIN), |vertices| {
            vertices
                .map(|vertex| weights[self.row(vertex)].iter().map(|&weight| wide(weight)).sum())
                .max()
        });
        Self { edge_weight_bound: heaviest.into_iter().flatten().max().unwrap_or(0), ..*self }
    }

    /// Whether the graph outgrows the cache, so that requesting memory early pays.
    #[inline(always)]
    pub fn is_large(&self) -> bool {
        self.n() > CACHED_VERTICES
    }

    /// The weights of a vertex if there are several constraints.
    #[inline(always)]
    pub fn constraints_of(&self, vertex: usize) -> &'a [i64] {
        &self.constraints[vertex * self.ncon..][..self.ncon]
    }

    /// Requests what a loop over the `coming` vertices will need to read their neighbours'
    /// `labels`, each stage `step` vertices further ahead than what depends on it.
    #[inline(always)]
    pub fn look_ahead(&self, coming: &[u32], step: usize, labels: &[u32]) {
        if self.is_large() && coming.len() > 3 * step {
            self.prefetch_row(coming[3 * step] as usize);
            self.prefetch_edges(coming[2 * step] as usize);
            prefetch(labels, coming[2 * step] as usize);
            self.neighbours(coming[step] as usize)
                .take(8)
                .for_each(|other| prefetch(labels, other));
        }
    }

    /// Hints that [`Self::row`] will be asked about a vertex soon.
    #[inline(always)]
    pub fn prefetch_row(&self, vertex: usize) {
        prefetch(self.starts, vertex);
        prefetch(self.ends, vertex);
    }

    /// Hints that the edges of a vertex will be read soon.
    #[inline(always)]
    pub fn prefetch_edges(&self, vertex: usize) {
        let start = self.starts[vertex] as usize;
        prefetch(self.targets, start);
        if let Some(weights) = self.edge_weights {
            prefetch(weights, start);
        }
    }
}

/// A graph that the engine built. The fields mean what they do in [`Csr`].
#[derive(Default)]
pub struct OwnedCsr {
    pub starts: Buffer<Idx>,
    pub ends: Buffer<Idx>,
    pub targets: Buffer<Idx>,
    pub edge_weights: Option<Buffer<Idx>>,
    pub weights: Option<Buffer<i64>>,
    pub ncon: usize,
    pub constraints: Buffer<i64>,
    pub total_weight: i64,
    pub edge_weight_bound: i64,
}

impl OwnedCsr {
    /// Borrows the graph.
    pub fn view(&self) -> Csr<'_> {
        Csr {
            starts: &self.starts,
            ends: &self.ends,
            targets: &self.targets,
            edge_weights: self.edge_weights.as_deref(),
            weights: self.weights.as_deref().map_or(VertexWeights::Unit, VertexWeights::Summed),
            ncon: self.ncon,
            constraints: &self.constraints,
            total_weight: self.total_weight,
            edge_weight_bound: self.edge_weight_bound,
        }
    }
}
