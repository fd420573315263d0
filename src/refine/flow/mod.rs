//! Flow-based refinement: the boundary between two blocks is replaced by a minimum cut through a
//! band around it. After Sanders and Schulz, "Engineering Multilevel Graph Partitioning Algorithms".
//!
//! The cut is found without regard to balance. It differs from the present one in many separate
//! patches, each of which gains on its own, so balance is kept by choosing among the patches. All
//! pairs, and the tiles of a long boundary, are searched side by side against the frozen partition.
//! Each patch is evaluated again as it is committed.

mod band;
mod network;

use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::{List, parallel};
use crate::state::{BlockWeights, Move, PartitionState, QuotientGraph, REGIONS};
use band::{Band, Patch, Patches};

/// A deeper band finds patches too large to fit.
const MOST_DEPTH: f32 = 16.0;
/// The vertices of a band that one task takes: fewer allow more threads, and hide more patches that
/// lie across two tiles.
const NODES_PER_TILE: usize = 4000;
/// Patches are sorted by counting up to this size, which few reach.
const SIZE_CLASSES: usize = 64;
/// Passes over the patches, since one may have to wait for the room that a later one makes.
const COMMIT_PASSES: u32 = 4;

/// How hard flow refinement tries on one level.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most rounds over the pairs; each takes only those with a block that has just changed.
    pub rounds: u32,
    /// The band reaches at least this many edges into each block.
    pub depth: u8,
    /// It is deeper where the boundary is short and the graph sparse, until its cost is this share of
    /// the vertices. The cost is the boundary times the square of the depth and of the degree over 4.
    pub work: f32,
    /// The searches from one vertex give up after this many edges, and so overlook larger patches.
    pub reach: usize,
    /// A patch may take a block beyond its limit or minimum by this share of the limit.
    pub overshoot: f32,
}

/// Lowers the cut. Without an overshoot, no block becomes overloaded or underloaded.
pub fn refine(graph: &Csr, state: &mut PartitionState, effort: &Effort) {
    let k = state.block_weights.k();
    let mut active = List::filled(k, true);
    for _ in 0..effort.rounds {
        let quotient = state.quotient_graph(graph);
        let (mut pairs, mut boundary) = (List::new(), 1);
        for block in 0..k {
            for contact in quotient.of(block) {
                boundary += quotient.vertices(block, contact).count();
                let other = contact.other as usize;
                if block < other && (active[block] || active[other]) {
                    pairs.push([block as u32, contact.other]);
                }
            }
        }
        let sparseness = (4.0 * graph.n() as f32 / graph.arcs().max(1) as f32).min(1.0);
        let affordable = (effort.work * graph.n() as f32 / boundary as f32).sqrt() * sparseness;
        let (depth, view) = ((affordable.min(MOST_DEPTH) as u8).max(effort.depth), state.view());
        // A patch that may overshoot is a whole layer of a face.
        let regions = if effort.overshoot > 0.0 { &[] } else { &*state.regions };
        let per_tile = NODES_PER_TILE / usize::from(depth);
        let tiles = parallel::map(pairs.iter(), |&pair| {
            tiles(boundary_between(&quotient, pair), regions, per_tile)
        });
        let tiles = pairs
            .iter()
            .zip(tiles)
            .flat_map(|(&pair, own)| own.into_iter().map(move |seeds| (pair, seeds)));
        let tiles = tiles.collect::<List<_>>().into_iter();
        let patches = parallel::map_with(tiles, Band::default, |band, (pair, seeds)| {
            band.improve(graph, &view, pair, &seeds, depth, effort.reach)
        });
        active = commit_all(graph, state, &patches, effort.overshoot);
    }
}

/// Commits the `patches` that fit and still gain. Returns which blocks have changed.
fn commit_all(
    graph: &Csr,
    state: &mut PartitionState,
    patches: &[Patches],
    overshoot: f32,
) -> List<bool> {
    // Small patches gain most for the room that they take.
    let all: List<Patch> = patches.iter().flat_map(Patches::iter).collect();
    let sorted =
        Buckets::new(&all, SIZE_CLASSES, |patch| patch.vertices.len().min(SIZE_CLASSES - 1));
    let mut waiting: List<Patch> = sorted.all().iter().copied().collect();
    let large = waiting.len() - sorted.get(SIZE_CLASSES - 1).len();
    waiting[large..].sort_unstable_by_key(|patch| (patch.vertices.len(), patch.to, patch.vertices));
    let (mut changed, mut moves) = (List::filled(state.block_weights.k(), false), List::new());
    for _ in 0..COMMIT_PASSES {
        let firsts: List<u32> = waiting.iter().map(|patch| patch.vertices[0]).collect();
        let mut coming = &*firsts;
        waiting.retain(|&Patch { from, to, vertices }| {
            state.look_ahead(graph, coming);
            coming = &coming[1..];
            let unmoved =
                vertices.iter().filter(|&&vertex| state.blocks()[vertex as usize] == from);
            moves.clear();
            moves.extend(unmoved.map(|&vertex| Move { vertex, from, to }));
            let has_room = fits(graph, &state.block_weights, &moves, overshoot);
            if has_room && commit(graph, state, &moves) {
                (changed[from as usize], changed[to as usize]) = (true, true);
            }
            !has_room
        });
    }
    changed
}

/// Whether `moves` between the same two blocks keep both within their bounds.
fn fits(graph: &Csr, weights: &BlockWeights, moves: &[Move], overshoot: f32) -> bool {
    let Some(&Move { from, to, .. }) = moves.first() else { return true };
    (0..graph.ncon).all(|constraint| {
        let weight: i64 =
            moves.iter().map(|step| graph.weight_in(step.vertex as usize, constraint)).sum();
        let [giver, taker] = [from, to].map(|block| block as usize * graph.ncon + constraint);
        let leeway = |at: usize| (overshoot * weights.limit[at] as f32) as i64;
        weight == 0
            || weights.load[taker] + weight <= weights.limit[taker] + leeway(taker)
                && weights.load[giver] - weight >= weights.minimum[giver] - leeway(giver)
    })
}

/// Makes the `moves` if they still gain together, and returns whether they do.
fn commit(graph: &Csr, state: &mut PartitionState, moves: &[Move]) -> bool {
    let mut gain = 0;
    for step in moves {
        gain += state.gain(graph, step.vertex as usize, step.to as usize);
        state.move_unmarked(graph, step.vertex as usize, step.to as usize);
    }
    if gain > 0 && !state.has_rules() {
        moves.iter().for_each(|step| state.mark_around(graph, step.vertex as usize));
        return true;
    }
    moves
        .iter()
        .for_each(|step| state.move_unmarked(graph, step.vertex as usize, step.from as usize));
    gain > 0 && state.move_all(graph, moves)
}

/// The vertices on both sides of the boundary between two blocks.
fn boundary_between(quotient: &QuotientGraph, pair: [u32; 2]) -> List<u32> {
    let mut vertices = List::new();
    for [own, other] in [pair, [pair[1], pair[0]]].map(|pair| pair.map(|block| block as usize)) {
        if let Some(contact) = quotient.between(own, other) {
            vertices.extend(quotient.vertices(own, contact));
        }
    }
    vertices
}

/// Divides a long `boundary` along the `regions` into tiles of about `size` vertices.
fn tiles(boundary: List<u32>, regions: &[u8], size: usize) -> List<List<u32>> {
    if regions.is_empty() || boundary.len() < 2 * size {
        return std::iter::once(boundary).collect();
    }
    let by_region = Buckets::new(&boundary, REGIONS, |&vertex| regions[vertex as usize].into());
    let (mut tiles, mut tile) = (List::new(), List::new());
    for region in 0..REGIONS {
        tile.extend_from_slice(by_region.get(region));
        if tile.len() >= size || region + 1 == REGIONS {
            tiles.push(std::mem::take(&mut tile));
        }
    }
    tiles
}
