//! Copies of graphs that cannot be read in place.

use super::Graph;
use crate::runtime::{Buffer, Idx, List, parallel, wide};
use std::ops::Range;

/// The edges of a graph, counted from 0 and without self loops.
pub struct Rows {
    pub offsets: Buffer<Idx>,
    pub targets: Buffer<Idx>,
    pub weights: Option<Buffer<Idx>>,
}

/// The neighbours and edge weights of a vertex, counted from 0 and without self loops.
fn edges<'a>(graph: &Graph<'a>, vertex: usize) -> impl Iterator<Item = (usize, Idx)> + use<'a> {
    let Graph { xadj, adjncy, adjwgt, .. } = *graph;
    let base = graph.base();
    ((xadj[vertex] - base) as usize..(xadj[vertex + 1] - base) as usize)
        .map(move |arc| ((adjncy[arc] - base) as usize, adjwgt.map_or(1, |weights| weights[arc])))
        .filter(move |&(target, _)| target != vertex)
}

/// Copies a symmetric graph so that it counts from 0 and has no self loops.
pub fn without_base_and_loops(graph: &Graph) -> Rows {
    build(graph.vertex_count(), graph.adjwgt.is_some(), |vertex, row| {
        row.extend(edges(graph, vertex));
    })
}

/// Copies a graph so that both ends list each edge with the larger of its two weights, and
/// describes the first edge for which that was needed.
pub fn symmetrise(graph: &Graph) -> (Rows, String) {
    let n = graph.vertex_count();
    let transpose = Transpose::of(graph);
    let rows = build(n, true, |vertex, row| {
        let mut scratch = List::new();
        transpose.compare(graph, vertex, &mut scratch, |target, out, back| {
            // Repeats that add up to more than one entry can hold stay several.
            let (mut weight, most) = (out.max(back), wide(Idx::MAX));
            while weight > most {
                row.push((target, Idx::MAX));
                weight -= most;
            }
            row.push((target, weight as Idx));
        });
    });
    let (mut scratch, mut description) = (List::new(), None);
    for vertex in 0..n {
        transpose.compare(graph, vertex, &mut scratch, |target, out, back| {
            if out > back.max(0) && description.is_none() {
                let [u, v] = [vertex, target].map(|vertex| vertex + graph.base() as usize);
                description = Some(if back < 0 {
                    format!("vertex {u} lists {v}, but vertex {v} does not list {u}")
                } else {
                    format!("the edge from {u} to {v} weighs {out}, but from {v} to {u} {back}")
                });
            }
        });
        if description.is_some() {
            break;
        }
    }
    (rows, description.unwrap_or_default())
}

/// For each vertex, the vertices that list it.
struct Transpose {
    offsets: Buffer<usize>,
    edges: Buffer<[Idx; 2]>,
}

impl Transpose {
    fn of(graph: &Graph) -> Self {
        let n = graph.vertex_count();
        let mut offsets = Buffer::<usize>::zeroed(n + 2);
        for (target, _) in (0..n).flat_map(|vertex| edges(graph, vertex)) {
            offsets[target + 2] += 1;
        }
        (2..n + 2).for_each(|at| offsets[at] += offsets[at - 1]);
        let mut reversed = Buffer::zeroed(offsets[n + 1]);
        for vertex in 0..n {
            for (target, weight) in edges(graph, vertex) {
                reversed[offsets[target + 1]] = [vertex as Idx, weight];
                offsets[target + 1] += 1;
            }
        }
        Self { offsets, edges: reversed }
    }

    /// Calls `visit(neighbour, weight out, weight back)`, with -1 for a direction that is missing.
    fn compare(
        &self,
        graph: &Graph,
        vertex: usize,
        scratch: &mut List<(usize, usize, Idx)>,
        mut visit: impl FnMut(usize, i64, i64),
    ) {
        scratch.clear();
        scratch.extend(edges(graph, vertex).map(|(target, weight)| (target, 0, weight)));
        let incoming = &self.edges[self.offsets[vertex]..self.offsets[vertex + 1]];
        scratch.extend(incoming.iter().map(|&[source, weight]| (source as usize, 1, weight)));
        scratch.sort_unstable();
        for run in scratch.chunk_by(|a, b| a.0 == b.0) {
            let mut weights = [-1i64; 2];
            for &(_, direction, weight) in run {
                weights[direction] = weights[direction].max(0) + wide(weight);
            }
            visit(run[0].0, weights[0], weights[1]);
        }
    }
}

/// The targets and the weights of a chunk of rows.
type ChunkEdges = (List<Idx>, List<Idx>);

/// Builds rows in parallel; `row` appends the edges of one vertex.
fn build(n: usize, weighted: bool, row: impl Fn(usize, &mut List<(usize, Idx)>) + Sync) -> Rows {
    let mut offsets = Buffer::<Idx>::zeroed(n + 1);
    let chunks = || parallel::ranges(n, parallel::GRAIN);
    let copy_chunk = |(vertices, ends): (Range<usize>, &mut [Idx])| {
        let (mut edges, mut targets, mut weights) = (List::new(), List::new(), List::new());
        for (vertex, end) in vertices.zip(ends) {
            edges.clear();
            row(vertex, &mut edges);
            targets.extend(edges.iter().map(|edge| edge.0 as Idx));
            if weighted {
                weights.extend(edges.iter().map(|edge| edge.1));
            }
            *end = targets.len() as Idx;
        }
        (targets, weights)
    };
    let copied = parallel::map(chunks().zip(offsets[1..].chunks_mut(parallel::GRAIN)), copy_chunk);

    let lengths = || copied.iter().map(|chunk| chunk.0.len());
    let arcs: usize = lengths().sum();
    if Idx::try_from(arcs).is_err() {
        crate::runtime::memory::exhausted();
    }
    let mut before = 0;
    for (ends, length) in offsets[1..].chunks_mut(parallel::GRAIN).zip(lengths()) {
        ends.iter_mut().for_each(|end| *end += before);
        before += length as Idx;
    }
    let gather = |column: fn(&ChunkEdges) -> &[Idx]| {
        let mut all = Buffer::zeroed(arcs);
        let places = parallel::split(&mut all, lengths()).into_iter().zip(&copied);
        parallel::for_each(places, |(place, chunk)| place.copy_from_slice(column(chunk)));
        all
    };
    let weights = weighted.then(|| gather(|chunk| &chunk.1));
    Rows { offsets, targets: gather(|chunk| &chunk.0), weights }
}
