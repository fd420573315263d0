//! Flow-based refinement: the boundary between two blocks is replaced by a minimum cut through a
//! band around it. After Sanders and Schulz, "Engineering Multilevel Graph Partitioning Algorithms".
//!
//! The cut is found without regard to balance. It differs from the present one in many separate
//! patches, each of which gains on its own, so balance is kept by choosing among the patches. All
//! pairs, and the tiles of a long boundary, are searched side by side against the frozen partition.
//! Each patch is evaluated again as it is committed.

mod band;
mod commit;
mod network;
mod sample;

use super::price::{self, Payoff, Price};
use crate::collections::Buckets;
use crate::graph::Csr;
use crate::runtime::{List, parallel};
use crate::state::{PartitionState, QuotientGraph, REGIONS};
use band::{Band, Stretch};
use commit::commit_all;

/// A deeper band finds patches too large to fit.
const MOST_DEPTH: f32 = 16.0;
/// The vertices of a band that one task takes: fewer allow more threads, and hide more patches that
/// lie across two tiles.
const NODES_PER_TILE: usize = 4000;
/// The pairs that are searched at once. Their patches take far more memory than tiny blocks do.
const PAIRS_PER_BATCH: usize = 1 << 15;
/// Finding the pairs takes as long as so many passes over the boundary.
const PAIRING_PASSES: u64 = 1;
/// By chance, a few short stretches may have gained so many edges less than the others would.
const MISSED_EDGES: f64 = 3.0;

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
    /// It ends where the bands gain less than this.
    pub price: Price,
}

/// Lowers the cut. Without an overshoot, no block becomes overloaded or underloaded.
pub fn refine(graph: &Csr, state: &mut PartitionState, effort: &Effort) {
    let marked = state.marked_count();
    let price = effort.price.on_level(|| price::boundary_work(graph, marked));
    let effort = &Effort { price, ..*effort };
    if !promises_to_pay(graph, state, effort, marked) {
        return;
    }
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
        let depth = depth(graph, effort, boundary);
        let batches = parallel::ranges(pairs.len(), PAIRS_PER_BATCH);
        let count = batches.len() as u64;
        active.fill(false);
        for batch in batches {
            // A patch that may overshoot is a whole layer of a face.
            let regions = if effort.overshoot > 0.0 { &[] } else { &*state.regions };
            let per_tile = NODES_PER_TILE / usize::from(depth);
            let pairs = &pairs[batch];
            let tiles = parallel::map(pairs.iter(), |&pair| {
                tiles(boundary_between(&quotient, pair), regions, per_tile)
            });
            let tiles = pairs
                .iter()
                .zip(tiles)
                .flat_map(|(&pair, own)| own.into_iter().map(move |seeds| (pair, seeds)));
            let Payoff { gain, work } =
                improve(graph, state, tiles.collect(), depth, effort, &mut active);
            if !effort.price.is_met(Payoff { gain, work: count * work }) {
                return;
            }
        }
    }
}

/// Whether the whole `boundary` of so many vertices is cheap, or would pay as a sample of it does.
fn promises_to_pay(
    graph: &Csr,
    state: &mut PartitionState,
    effort: &Effort,
    boundary: usize,
) -> bool {
    let depth = depth(graph, effort, boundary);
    let pass = price::boundary_work(graph, boundary);
    if effort.price.is_negligible((PAIRING_PASSES + u64::from(depth)) * pass) {
        return true;
    }
    let stretches = sample::stretches(graph, state, boundary);
    let sampled: usize = stretches.iter().map(|stretch| stretch.1.len()).sum();
    if sampled == 0 {
        return true;
    }
    let mut changed = List::filled(state.block_weights.k(), false);
    let Payoff { gain, work } = improve(graph, state, stretches, depth, effort, &mut changed);
    let work = (work as f64 * boundary as f64 / sampled as f64) as u64 + PAIRING_PASSES * pass;
    effort.price.is_met(Payoff { gain, work })
}

/// How far the bands along a `boundary` of so many vertices reach.
fn depth(graph: &Csr, effort: &Effort, boundary: usize) -> u8 {
    let sparseness = (4.0 * graph.n() as f32 / graph.arcs().max(1) as f32).min(1.0);
    let affordable = (effort.work * graph.n() as f32 / boundary.max(1) as f32).sqrt() * sparseness;
    (affordable.min(MOST_DEPTH) as u8).max(effort.depth)
}

/// Gives the `stretches` their minimum cuts, and notes which blocks have `changed`.
fn improve(
    graph: &Csr,
    state: &mut PartitionState,
    stretches: List<Stretch>,
    depth: u8,
    effort: &Effort,
    changed: &mut [bool],
) -> Payoff {
    let view = state.view();
    let patches =
        parallel::map_with(stretches.into_iter(), Band::default, |band, (pair, seeds)| {
            band.improve(graph, &view, pair, &seeds, depth, effort.reach)
        });
    let gain = commit_all(graph, state, &patches, effort.overshoot, changed);
    let cut: i64 = patches.iter().map(|own| own.cut).sum();
    let edges: usize = patches.iter().map(|own| own.cut_edges).sum();
    let missed = MISSED_EDGES / edges.max(1) as f64;
    Payoff {
        gain: gain as f64 / cut.max(1) as f64 + missed,
        work: patches.iter().map(|own| own.work).sum(),
    }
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
