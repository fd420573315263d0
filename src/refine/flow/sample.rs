//! A few stretches of the boundary, on which to try what minimum cuts gain. Finding all pairs of
//! blocks would be much of their work.

use super::band::{MOST_EDGES, Stretch};
use crate::collections::IndexTable;
use crate::graph::Csr;
use crate::runtime::{List, parallel, random};
use crate::state::{INTERIOR, PartitionState};

/// More tasks sample more places, and the longer stretches of fewer hide fewer patches.
const TASKS: usize = 12;
/// Each takes so many vertices, or together one in so many of the boundary's if that is more.
const SHORTEST_STRETCH: usize = 64;
const BOUNDARY_DIVISOR: usize = 32;
/// A sample of more than one in so many would save too little.
const LEAST_DIVISOR: usize = 3;
/// Where vertices have few edges, those of a border meet only through up to so many others.
const LONGEST_DETOUR: usize = 2;
const SPARSE_DEGREE: usize = 5;

/// Pairs of blocks, each with vertices on both sides of a stretch of their border. None if the
/// `boundary` has too few vertices.
pub fn stretches(graph: &Csr, state: &PartitionState, boundary: usize) -> List<Stretch> {
    let length = (boundary / BOUNDARY_DIVISOR / TASKS).max(SHORTEST_STRETCH);
    if LEAST_DIVISOR * TASKS * length > boundary {
        return List::new();
    }
    let stretches = parallel::map(0..TASKS, |index| {
        // Taking the next marked vertex after a random one would favour the ends of long gaps.
        let draws = (0..graph.n() as u64)
            .map(|draw| random::below(random::hash(index as u64, draw), graph.n()));
        let mut marked = draws.filter(|&vertex| state.marks[vertex] != INTERIOR).take(length);
        let (mut own, mut left) = (List::new(), length);
        // Where borders are short, a task takes several.
        while 2 * left > length
            && let Some(stretch) =
                marked.find_map(|start| follow(graph, state.blocks(), start, left))
        {
            left -= stretch.1.len();
            own.push(stretch);
        }
        own
    });
    stretches.into_iter().flatten().collect()
}

/// Up to `length` vertices of a border that `start` lies on, if it does.
fn follow(graph: &Csr, blocks: &[u32], start: usize, length: usize) -> Option<Stretch> {
    let across = graph.neighbours(start).find(|&other| blocks[other] != blocks[start])?;
    let pair = [blocks[start], blocks[across]];
    let is_on_border = |vertex: usize| {
        let Some(side) = pair.iter().position(|&block| block == blocks[vertex]) else {
            return false;
        };
        graph.neighbours(vertex).any(|other| blocks[other] == pair[1 - side])
    };
    let (mut seen, mut queue, mut stretch) =
        (IndexTable::default(), List::filled(1, (start, 0)), List::new());
    seen.clear(length);
    seen.insert(start as u32);
    let mut next = 0;
    while let Some(&(vertex, detour)) = queue.get(next).filter(|_| stretch.len() < length) {
        next += 1;
        if graph.degree(vertex) > MOST_EDGES {
            continue;
        }
        let detour = if is_on_border(vertex) { 0 } else { detour + 1 };
        stretch.extend((detour == 0).then_some(vertex as u32));
        let is_sparse = graph.degree(vertex) <= SPARSE_DEGREE;
        if detour <= LONGEST_DETOUR * usize::from(is_sparse) {
            let unseen = graph
                .neighbours(vertex)
                .filter(|&other| pair.contains(&blocks[other]) && seen.insert(other as u32).1);
            queue.extend(unseen.map(|other| (other, detour)));
        }
    }
    Some((pair, stretch))
}
