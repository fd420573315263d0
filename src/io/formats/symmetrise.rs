//! Makes a graph simple and symmetric, and records the repairs in the file's own numbering.

use super::limits::too_many_entries;
use crate::io::contents::GraphFile;
use crate::io::format::Format;
use crate::io::repair::Repair;
use crate::io::workers::Workers;
use crate::runtime::Idx;

/// Vertices in one task.
const CHUNK: usize = 1 << 13;
/// Marks a direction in which an edge is not listed; weights are never negative.
const UNLISTED: Idx = -1;

/// How to weigh an edge that a vertex lists several times.
#[derive(Clone, Copy, PartialEq)]
pub enum Repeats {
    AddUp,
    CountOnce,
}

/// The repairs that were made, by kind. Each format decides which of them to report.
pub struct Repairs {
    pub loops: Option<Repair>,
    pub one_way: Option<Repair>,
    pub unequal: Option<Repair>,
    pub repeated: Option<Repair>,
    pub capped: Option<Repair>,
}

/// Whether there is a self loop or an asymmetry, found by a checksum in which the two directions of
/// an edge cancel.
pub fn is_needed(graph: &GraphFile, workers: Workers) -> bool {
    let n = graph.vertex_count();
    let scan = |first: usize| {
        let (mut checksum, mut has_loops) = (0u64, false);
        for vertex in first..n.min(first + CHUNK) {
            for (other, weight) in graph.edges(vertex) {
                let ends = (vertex.min(other) as u64) << 32 | vertex.max(other) as u64;
                let signed = if vertex < other { weight } else { -weight };
                checksum = checksum.wrapping_add(hash(ends).wrapping_mul(signed as u64));
                has_loops |= other == vertex;
            }
        }
        (checksum, has_loops)
    };
    let scans = workers.map((0..n).step_by(CHUNK), scan);
    let checksum = scans.iter().fold(0u64, |sum, scan| sum.wrapping_add(scan.0));
    checksum != 0 || scans.iter().any(|scan| scan.1)
}

/// Whether there may be a flaw that [`is_needed`] overlooks: a vertex lists a neighbour twice, or an
/// edge weighs nothing, and so leaves no trace in the checksum.
pub fn may_be_needed(graph: &GraphFile, workers: Workers) -> bool {
    let n = graph.vertex_count();
    let scan = |first: usize| {
        let mut sorted = Vec::new();
        graph.xadj[first..=n.min(first + CHUNK)].windows(2).any(|ends| {
            let row = ends[0] as usize..ends[1] as usize;
            sorted.clear();
            sorted.extend_from_slice(&graph.adjncy[row.clone()]);
            sorted.sort_unstable();
            sorted.windows(2).any(|pair| pair[0] == pair[1])
                || graph.adjwgt.as_ref().is_some_and(|weights| weights[row].contains(&0))
        })
    };
    workers.map((0..n).step_by(CHUNK), scan).contains(&true)
}

fn hash(value: u64) -> u64 {
    let product = u128::from(value ^ 0x2d35_8dcc_aa6c_78a5) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// How often one kind of flaw occurs, and where first.
#[derive(Default)]
struct Occurrences {
    count: usize,
    first: [usize; 2],
}

impl Occurrences {
    fn note(&mut self, vertex: usize, other: usize) {
        if self.count == 0 {
            self.first = [vertex, other];
        }
        self.count += 1;
    }

    /// The repair that `variant` makes of the count and the first case, if there was any.
    fn report(&self, base: usize, variant: fn(usize, [usize; 2]) -> Repair) -> Option<Repair> {
        (self.count > 0).then(|| variant(self.count, self.first.map(|vertex| vertex + base)))
    }
}

/// Drops self loops, merges repeats and lists every edge at both ends with the larger of its
/// weights. Neighbours keep their order. The file counts its vertices from `base`.
pub fn symmetrise(graph: &mut GraphFile, repeats: Repeats, base: usize) -> Result<Repairs, String> {
    let n = graph.vertex_count();
    let reverse = transpose(graph);
    let [mut loops, mut one_way, mut unequal, mut repeated, mut capped]: [Occurrences; 5] =
        Default::default();
    let (mut xadj, mut adjncy, mut adjwgt) = (vec![0], Vec::new(), Vec::new());
    // The current vertex's neighbours with the weight in each direction, and the index in `row`
    // of each neighbour. An index left from an earlier vertex is recognised by what it points to.
    let (mut row, mut positions) = (Vec::<(usize, [Idx; 2])>::new(), vec![0u32; n]);
    for vertex in 0..n {
        for (direction, side) in [&*graph, &reverse].into_iter().enumerate() {
            for (other, weight) in side.edges(vertex) {
                if row.get(positions[other] as usize).is_none_or(|edge| edge.0 != other) {
                    positions[other] = row.len() as u32;
                    row.push((other, [UNLISTED; 2]));
                }
                let sum = &mut row[positions[other] as usize].1[direction];
                if direction == 0 && other == vertex {
                    loops.note(vertex, other);
                } else if direction == 0 && *sum != UNLISTED {
                    repeated.note(vertex, other);
                }
                let before = if repeats == Repeats::AddUp { (*sum).max(0) } else { 0 };
                if direction == 0 && other != vertex && before.checked_add(weight).is_none() {
                    capped.note(vertex, other);
                }
                *sum = before.saturating_add(weight);
            }
        }
        for (other, [out, back]) in row.drain(..).filter(|edge| edge.0 != vertex) {
            if back == UNLISTED {
                one_way.note(vertex, other);
            } else if out > back {
                unequal.note(vertex, other);
            }
            adjncy.push(other as Idx);
            adjwgt.push(out.max(back));
        }
        xadj.push(Idx::try_from(adjncy.len()).map_err(|_| too_many_entries(adjncy.len()))?);
    }
    let is_weighted = graph.adjwgt.is_some() || adjwgt.iter().any(|&weight| weight != 1);
    (graph.xadj, graph.adjncy, graph.adjwgt) = (xadj, adjncy, is_weighted.then_some(adjwgt));
    Ok(Repairs {
        loops: loops.report(base, |count, first| Repair::SelfLoops { count, first }),
        one_way: one_way.report(base, |count, first| Repair::OneWayEdges { count, first }),
        unequal: unequal.report(base, |count, first| Repair::UnequalWeights { count, first }),
        repeated: repeated.report(base, |count, first| Repair::RepeatedNeighbours { count, first }),
        capped: capped.report(base, |count, first| Repair::CappedWeights { count, first }),
    })
}

/// The graph with every edge reversed and every row sorted, without its vertex weights.
pub fn transpose(graph: &GraphFile) -> GraphFile {
    let n = graph.vertex_count();
    let reversed = |vertex| graph.edges(vertex).map(move |(other, weight)| (other, vertex, weight));
    from_arcs(graph.format, n, graph.adjwgt.is_some(), || (0..n).flat_map(reversed))
}

/// Sorts `(from, to, weight)` triples into rows, by counting. Their number must fit an [`Idx`].
pub fn from_arcs<Arcs: Iterator<Item = (usize, usize, Idx)>>(
    format: Format,
    n: usize,
    is_weighted: bool,
    arcs: impl Fn() -> Arcs,
) -> GraphFile {
    let mut xadj: Vec<Idx> = vec![0; n + 2];
    arcs().for_each(|(from, ..)| xadj[from + 2] += 1);
    (2..n + 2).for_each(|at| xadj[at] += xadj[at - 1]);
    let mut adjncy = vec![0; xadj[n + 1] as usize];
    let mut adjwgt = is_weighted.then(|| vec![0; adjncy.len()]);
    arcs().for_each(|(from, to, weight)| {
        let place = xadj[from + 1] as usize;
        xadj[from + 1] += 1;
        adjncy[place] = to as Idx;
        if let Some(adjwgt) = &mut adjwgt {
            adjwgt[place] = weight;
        }
    });
    xadj.pop();
    GraphFile { adjwgt, ..GraphFile::new(format, xadj, adjncy) }
}
