//! Separators that are a level set: all vertices at one distance from a remote vertex. After George
//! and Liu, "An Automatic Nested Dissection Algorithm for Irregular Finite Element Problems".
//!
//! On structured meshes the lightest separators run diagonally, where they cut many edges. Coarse
//! levels cannot see them, and level sets follow them exactly.

use super::separation::{Objective, SEPARATOR, Separation};
use crate::graph::Csr;
use crate::runtime::{Buffer, List, random};

/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 8;

/// The best level set of a search from a random vertex, or from the vertex farthest from it.
pub fn best_level_set(graph: &Csr, objective: &Objective, seed: u64) -> Separation {
    let mut queue = Buffer::<u32>::zeroed(graph.n() + 1);
    let first = LevelStructure::new(graph, random::below(seed, graph.n()), &mut queue);
    let second = LevelStructure::new(graph, first.farthest, &mut queue);
    let level_sets = [&first, &second].into_iter().flat_map(|structure| {
        let mut inside = 0;
        (1..).zip(&structure.level_sets).map(move |(depth, &weight)| {
            inside += weight;
            (structure, depth, [inside - weight, graph.total_weight - inside, weight])
        })
    });
    let best = level_sets.min_by(|a, b| objective.score(a.2).total_cmp(&objective.score(b.2)));
    let (structure, level_set, weights) = best.expect("the root is a level set");
    let sides = Buffer::from_fn(graph.n(), |vertex| match structure.depths[vertex] {
        depth if depth == level_set => SEPARATOR,
        depth => u8::from(depth == 0 || depth > level_set),
    });
    let separator = (0..).zip(sides.iter()).filter(|&(_, &side)| side == SEPARATOR);
    Separation { separator: separator.map(|(vertex, _)| vertex).collect(), sides, weights }
}

/// The vertices by their distance from a root, from a breadth-first search.
struct LevelStructure {
    /// Each vertex's distance plus 1, or 0 if it is not connected to the root.
    depths: Buffer<u32>,
    /// The weight of each level set.
    level_sets: List<i64>,
    /// A vertex of the last level set.
    farthest: usize,
}

impl LevelStructure {
    fn new(graph: &Csr, root: usize, queue: &mut [u32]) -> Self {
        let (mut buffer, mut level_sets) = (Buffer::<u32>::zeroed(graph.n()), List::new());
        let depths = &mut *buffer;
        (queue[0], depths[root]) = (root as u32, 1);
        let (mut next, mut len) = (0, 1);
        while next < len {
            let (depth, mut weight) = (level_sets.len() as u32 + 2, 0);
            let level_set = std::mem::replace(&mut next, len)..len;
            for at in level_set {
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
            level_sets.push(weight);
        }
        Self { depths: buffer, level_sets, farthest: queue[len - 1] as usize }
    }
}
