//! The boundary: the vertices with a neighbour in another block. A mark for each vertex saves
//! reading the edges of the many that are far from it.

use super::{BlockWeights, Connections, Homes};
use crate::graph::Csr;
use crate::runtime::{List, parallel};

/// The mark of a vertex whose neighbours are all in its block.
pub const INTERIOR: u8 = 0;
/// The mark of a boundary vertex around which nothing has changed since it was last examined.
pub const SETTLED: u8 = 1;
/// The mark of a vertex that may be on the boundary and is worth a look.
pub const FRESH: u8 = 2;

/// Edges that one task of a scan would read if all its vertices were marked.
const ARCS_PER_TASK: usize = 1 << 16;
/// Tasks are smaller, down to this, until each thread has two.
const FEWEST_ARCS_PER_TASK: usize = 1 << 13;
/// How many marked vertices ahead memory is requested.
const LOOKAHEAD: usize = 4;

/// A boundary vertex, as a scan finds it.
pub struct BoundaryVertex<'a> {
    pub vertex: usize,
    pub block: usize,
    /// The weight of its edges into its own block.
    pub internal: i64,
    /// The weight of its other edges.
    pub external: i64,
    /// For [`Connections::of`].
    pub links: &'a mut Connections,
}

/// Which boundary vertices a scan visits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scan {
    /// All, and they keep their marks.
    Boundary,
    /// All, and they become [`SETTLED`].
    Settle,
    /// The [`FRESH`] ones, which become [`SETTLED`].
    Fresh,
}

/// What a scan can read of the state.
pub struct View<'a> {
    pub blocks: &'a [u32],
    pub block_weights: &'a BlockWeights,
    pub homes: &'a Homes,
}

/// Calls `visit` in parallel for the boundary vertices that `scan` selects in the `wanted`
/// blocks. Returns what each task has gathered, in the order of the vertices.
/// The tasks follow the number of threads.
pub fn scan<T: Default + Send>(
    view: &View,
    marks: &mut [u8],
    graph: &Csr,
    scan: Scan,
    wanted: impl Fn(usize) -> bool + Sync,
    visit: impl Fn(&View, BoundaryVertex, &mut T) + Sync,
) -> List<T> {
    let arcs = (graph.arcs() / (2 * parallel::width())).clamp(FEWEST_ARCS_PER_TASK, ARCS_PER_TASK);
    let piece = (arcs * graph.n() / graph.arcs().max(1)).clamp(64, parallel::GRAIN);
    let tasks = marks.chunks_mut(piece).enumerate();
    parallel::map_with(
        tasks,
        <(List<u32>, Connections)>::default,
        |(marked, links), (index, marks)| {
            let (first, blocks, mut gathered) = (index * piece, view.blocks, T::default());
            let selected = if scan == Scan::Fresh { FRESH } else { FRESH | SETTLED };
            find_marked(marks, selected, first, marked);
            marked.retain(|&vertex| wanted(blocks[vertex as usize] as usize));
            for (at, &vertex) in marked.iter().enumerate() {
                graph.look_ahead(&marked[at..], LOOKAHEAD, blocks);
                let (vertex, block) = (vertex as usize, blocks[vertex as usize]);
                let (mut total, mut external, mut on_boundary) = (0, 0, false);
                graph.for_edges(vertex, |other, weight| {
                    total += weight;
                    external += weight * i64::from(blocks[other] != block);
                    on_boundary |= blocks[other] != block;
                });
                if !on_boundary {
                    marks[vertex - first] = INTERIOR;
                    continue;
                }
                if scan != Scan::Boundary {
                    marks[vertex - first] = SETTLED;
                }
                let (block, internal) = (block as usize, total - external);
                visit(
                    view,
                    BoundaryVertex { vertex, block, internal, external, links },
                    &mut gathered,
                );
            }
            gathered
        },
    )
}

/// Lists the places, counted from `first`, of the marks that share a bit with `selected`.
pub fn find_marked(marks: &[u8], selected: u8, first: usize, found: &mut List<u32>) {
    found.clear();
    for (index, group) in marks.chunks(32).enumerate() {
        if group.iter().fold(0, |any, mark| any | mark) & selected != 0 {
            let mut places = [0; 33];
            let mut count = 0;
            for (at, mark) in group.iter().enumerate() {
                places[count] = (first + 32 * index + at) as u32;
                count += usize::from(mark & selected != 0);
            }
            found.extend_from_slice(&places[..count]);
        }
    }
}
