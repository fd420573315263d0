//! Separators that are a layer of a breadth-first search from a remote vertex, after George and
//! Liu, "An Automatic Nested Dissection Algorithm for Irregular Finite Element Problems".
//!
//! On structured meshes the lightest separators run diagonally, where they cut many edges. Coarse
//! levels cannot see them, and these layers follow them exactly.

use super::split::{Goal, Split};
use crate::graph::Csr;
use crate::runtime::{Buffer, List, random};

/// The best layer of up to `sweeps` searches, each from the vertex farthest from the earlier roots.
pub fn best_layer(graph: &Csr, goal: &Goal, sweeps: u32, seed: u64) -> Option<Split> {
    let n = graph.n();
    let mut root = random::below(seed, n);
    let mut queue = Buffer::<u32>::zeroed(n + 1);
    let mut nearest_root = Buffer::from_fn(n, |_| u32::MAX);
    let mut best: Option<([i64; 3], u32, Buffer<u32>)> = None;
    for sweep in 0..sweeps {
        let (depths, layers) = search(graph, root, &mut queue);
        let (mut inside, mut chosen) = (0, None);
        let mut bar = best.as_ref().map(|best| goal.score(best.0));
        for (depth, &weight) in (1..).zip(&layers) {
            let weights = [inside, graph.total_weight - inside - weight, weight];
            if bar.is_none_or(|bar| goal.score(weights) < bar) {
                (bar, chosen) = (Some(goal.score(weights)), Some((weights, depth)));
            }
            inside += weight;
        }
        let mut farthest = 0;
        for (vertex, (nearest, &depth)) in nearest_root.iter_mut().zip(depths.iter()).enumerate() {
            let distance = depth.min(*nearest);
            if distance > farthest {
                (farthest, root) = (distance, vertex);
            }
            // The first root is random, and says nothing about where the graph's ends are.
            if sweep > 0 {
                *nearest = distance;
            }
        }
        best = chosen.map(|(weights, depth)| (weights, depth, depths)).or(best);
    }
    let (_, layer, depths) = best?;
    let side = |depth: u32| u8::from(depth.wrapping_sub(1) >= layer) + 2 * u8::from(depth == layer);
    Some(Split::new(graph, Buffer::from_fn(n, |vertex| side(depths[vertex]))))
}

/// Each vertex's layer, from 1, or 0 if it is not connected to `root`; and each layer's weight.
fn search(graph: &Csr, root: usize, queue: &mut [u32]) -> (Buffer<u32>, List<i64>) {
    let (mut buffer, mut layers) = (Buffer::<u32>::zeroed(graph.n()), List::new());
    let depths = &mut *buffer;
    (queue[0], depths[root]) = (root as u32, 1);
    let (mut next, mut len) = (0, 1);
    while next < len {
        let (depth, mut weight) = (layers.len() as u32 + 2, 0);
        for at in std::mem::replace(&mut next, len)..len {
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
    (buffer, layers)
}
