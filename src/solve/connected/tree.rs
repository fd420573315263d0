//! Divides a spanning forest into connected pieces of which the heaviest is as light as can be:
//! Kundu and Misra, "A Linear Tree Partitioning Algorithm", inside a bisection on that weight.

use crate::collections::{Buckets, union_find};
use crate::graph::{Csr, Targets};
use crate::runtime::progress;
use crate::runtime::{Buffer, List, random};

const ROOT: u32 = u32::MAX;

/// The piece of each vertex, the heaviest piece first. There are at most as many as `targets` has
/// blocks, if the graph has no more components. The forest holds a tree of each block of `guide`
/// for every other `seed`, so that it can do no worse than `guide`, and is random otherwise.
pub fn divide(graph: &Csr, guide: &[u32], targets: &Targets, seed: u64) -> Buffer<u32> {
    let mut forest = Forest::spanning(graph, guide, seed);
    let heaviest = (0..graph.n()).map(|vertex| graph.weight(vertex)).max().unwrap_or(0);
    let (mut low, mut high) =
        (heaviest.max(graph.total_weight / targets.k() as i64), graph.total_weight);
    while low < high {
        progress::listen();
        let middle = low + (high - low) / 2;
        if forest.cut(middle) <= targets.k() { high = middle } else { low = middle + 1 }
    }
    let mut pieces = forest.cut(high);
    while pieces < targets.k() {
        let added = forest.halve_heaviest(targets.k() - pieces);
        if added == 0 {
            break;
        }
        pieces += added;
    }
    let (heads, mut blocks) = (forest.heads(), Buffer::zeroed(graph.n()));
    let mut numbers = List::filled(graph.n(), 0);
    (0..).zip(forest.heaviest_first()).for_each(|(number, head)| numbers[head as usize] = number);
    for (&vertex, &head) in forest.vertices.iter().zip(&heads) {
        blocks[vertex as usize] = numbers[head as usize];
    }
    blocks
}

/// A forest in breadth-first order, so that siblings follow each other. Lists go by that order.
struct Forest {
    vertices: List<u32>,
    parents: List<u32>,
    weights: List<i64>,
    /// Whether a vertex is the top of a piece.
    is_head: List<bool>,
    /// The weight of each vertex and of what hangs on it within its piece.
    loads: List<i64>,
}

impl Forest {
    fn spanning(graph: &Csr, guide: &[u32], seed: u64) -> Self {
        let mut edges = List::with_capacity(graph.arcs() / 2);
        for vertex in 0..graph.n() {
            for other in graph.neighbours(vertex).filter(|&other| other < vertex) {
                let is_late = seed & 1 == 0 && guide[other] != guide[vertex];
                let rank = random::hash(seed, (vertex as u64) << 32 | other as u64) as u32 >> 1;
                edges.push([rank | u32::from(is_late) << 31, vertex as u32, other as u32]);
            }
        }
        edges.sort_unstable();
        let (mut sets, mut arcs) = ((0..graph.n() as u32).collect::<List<_>>(), List::new());
        for &[_, one, another] in &edges {
            if union_find::find(&mut sets, one) != union_find::find(&mut sets, another) {
                union_find::unite(&mut sets, one, another);
                arcs.extend([[one, another], [another, one]]);
            }
        }
        let rows = Buckets::new(&arcs, graph.n(), |arc| arc[0] as usize);
        let (mut vertices, mut parents, mut next) = (List::new(), List::new(), 0);
        let mut is_seen = List::filled(graph.n(), false);
        for root in 0..graph.n() {
            if !std::mem::replace(&mut is_seen[root], true) {
                vertices.push(root as u32);
                parents.push(ROOT);
            }
            while let Some(&vertex) = vertices.get(next) {
                for &[_, child] in rows.get(vertex as usize) {
                    if !std::mem::replace(&mut is_seen[child as usize], true) {
                        vertices.push(child);
                        parents.push(next as u32);
                    }
                }
                next += 1;
            }
        }
        let weights = vertices.iter().map(|&vertex| graph.weight(vertex as usize)).collect();
        Self { vertices, parents, weights, is_head: List::new(), loads: List::new() }
    }

    /// Makes as few pieces as can be of at most this `weight`, and returns their number. From the
    /// leaves up, a vertex keeps its lightest branches.
    fn cut(&mut self, weight: i64) -> usize {
        self.loads.clone_from(&self.weights);
        self.is_head.reset(self.weights.len(), true);
        let (mut end, mut branches) = (self.weights.len(), List::new());
        for siblings in self.parents.chunk_by(|a, b| a == b).rev() {
            let own = end - siblings.len()..end;
            end = own.start;
            let Some(parent) = (siblings[0] != ROOT).then_some(siblings[0] as usize) else {
                continue;
            };
            branches.clear();
            branches.extend(own.map(|child| (self.loads[child], child)));
            branches.sort_unstable();
            for &(load, child) in &branches {
                if self.loads[parent] + load <= weight {
                    self.loads[parent] += load;
                    self.is_head[child] = false;
                }
            }
        }
        self.is_head.iter().filter(|&&is_head| is_head).count()
    }

    /// Splits up to `count` of the heaviest pieces as evenly as one edge can. Returns how many.
    fn halve_heaviest(&mut self, count: usize) -> usize {
        let (heads, mut best) = (self.heads(), List::filled(self.weights.len(), None));
        for at in (0..heads.len()).filter(|&at| !self.is_head[at]) {
            let head = heads[at] as usize;
            let lighter_half = self.loads[at].min(self.loads[head] - self.loads[at]);
            best[head] = best[head].max(Some((lighter_half, at)));
        }
        let splits = self.heaviest_first().into_iter().filter_map(|head| best[head as usize]);
        // Half at a time, so that the halves of a heavy piece come before a light piece.
        let made = splits.take(count.div_ceil(2)).map(|(_, at)| self.is_head[at] = true).count();
        self.loads.clone_from(&self.weights);
        for at in (0..heads.len()).rev().filter(|&at| !self.is_head[at]) {
            self.loads[self.parents[at] as usize] += self.loads[at];
        }
        made
    }

    /// The top of each vertex's piece.
    fn heads(&self) -> List<u32> {
        let mut heads = List::with_capacity(self.parents.len());
        for (at, &parent) in self.parents.iter().enumerate() {
            heads.push(if self.is_head[at] { at as u32 } else { heads[parent as usize] });
        }
        heads
    }

    fn heaviest_first(&self) -> List<u32> {
        let places = 0..self.is_head.len() as u32;
        let mut heads: List<u32> = places.filter(|&at| self.is_head[at as usize]).collect();
        heads.sort_unstable_by_key(|&head| (-self.loads[head as usize], head));
        heads
    }
}
