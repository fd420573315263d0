//! Separators that are a layer of a breadth-first search from a remote vertex, after George and
//! Liu, "An Automatic Nested Dissection Algorithm for Irregular Finite Element Problems".
//!
//! On structured meshes the lightest separators run diagonally, where they cut many edges. Coarse
//! levels cannot see them, and these layers follow them exactly.

use super::split::{Goal, SEPARATOR, Split};
use crate::graph::Csr;
use crate::runtime::{Buffer, List, random};

/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 8;

/// The best layer of a search from a random vertex, and of one from the vertex farthest from it.
pub fn best_layer(graph: &Csr, goal: &Goal, seed: u64) -> Split {
    let mut queue = Buffer::<u32>::zeroed(graph.n() + 1);
    let first = Sweep::new(graph, random::below(seed, graph.n()), &mut queue);
    let second = Sweep::new(graph, first.farthest, &mut queue);
    let layers = [&first, &second].into_iter().flat_map(|sweep| {
        let mut inside = 0;
        (1..).zip(&sweep.layers).map(move |(depth, &weight)| {
            inside += weight;
            (sweep, depth, [inside - weight, graph.total_weight - inside, weight])
        })
    });
    let best = layers.min_by(|a, b| goal.score(a.2).total_cmp(&goal.score(b.2)));
    let (sweep, layer, weights) = best.expect("the root is a layer");
    let sides = Buffer::from_fn(graph.n(), |vertex| match sweep.depths[vertex] {
        depth if depth == layer => SEPARATOR,
        depth => u8::from(depth == 0 || depth > layer),
    });
    let separator = (0..).zip(sides.iter()).filter(|&(_, &side)| side == SEPARATOR);
    Split { separator: separator.map(|(vertex, _)| vertex).collect(), sides, weights }
}

/// A breadth-first search.
struct Sweep {
    /// Each vertex's layer, from 1, or 0 if it is not connected to the root.
    depths: Buffer<u32>,
    /// The weight of each layer.
    layers: List<i64>,
    /// A vertex of the last layer.
    farthest: usize,
}

impl Sweep {
    fn new(graph: &Csr, root: usize, queue: &mut [u32]) -> Self {
        let (mut buffer, mut layers) = (Buffer::<u32>::zeroed(graph.n()), List::new());
        let depths = &mut *buffer;
        (queue[0], depths[root]) = (root as u32, 1);
        let (mut next, mut len) = (0, 1);
        while next < len {
            let (depth, mut weight) = (layers.len() as u32 + 2, 0);
            let layer = std::mem::replace(&mut next, len)..len;
            for at in layer {
                if at + LOOKAHEAD < len {
                    graph.prefetch_edges(queue[at + LOOKAHEAD] as usize);
                }
                weight += graph.weight(queue[at] as usize);
                for other in graph.neighbours(queue[at] as usize) {
                    let known = depths[other];
                    depths[other] = std::hint::select_unpredictable(known == 0, depth, known);
                    queue[len] = other as u32;
                    len += usize::from(known == 0);
                }
            }
            layers.push(weight);
        }
        Self { depths: buffer, layers, farthest: queue[len - 1] as usize }
    }
}
