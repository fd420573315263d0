//! The band around the boundary of two blocks, and the moves that a minimum cut through it asks for.

use super::network::{Network, Status};
use crate::collections::IndexTable;
use crate::graph::Csr;
use crate::refine::price;
use crate::runtime::List;
use crate::state::View;
use std::ops::Range;

/// The band takes at most this share of a block's weight; the rest anchors the block.
const LARGEST_SHARE: f64 = 0.6;
/// A vertex with more edges stays outside: every band around it would read them all.
pub const MOST_EDGES: usize = 512;
/// How many vertices ahead memory is requested.
const LOOKAHEAD: usize = 4;
/// The work of listing and starting a band, however small.
const WORK_PER_BAND: u64 = 100;

/// Two blocks, and vertices on both sides of their border.
pub type Stretch = ([u32; 2], List<u32>);

/// A connected set of vertices that lowers the cut by changing blocks together.
#[derive(Clone, Copy)]
pub struct Patch<'a> {
    pub from: u32,
    pub to: u32,
    pub vertices: &'a [u32],
}

/// The patches of one band.
pub struct Patches {
    pair: [u32; 2],
    vertices: List<u32>,
    /// For each, the side that it leaves and its places in `vertices`.
    areas: List<(u8, Range<usize>)>,
    /// The weight and the number of the edges that the band had between the two blocks.
    pub cut: i64,
    pub cut_edges: usize,
    /// The work of finding the patches.
    pub work: u64,
}

impl Patches {
    pub fn iter(&self) -> impl Iterator<Item = Patch<'_>> {
        self.areas.iter().map(|(side, places)| Patch {
            from: self.pair[usize::from(*side)],
            to: self.pair[usize::from(1 - side)],
            vertices: &self.vertices[places.clone()],
        })
    }
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Band {
    network: Network,
    nodes_by_vertex: IndexTable,
    vertices: List<u32>,
}

impl Band {
    /// The patches that give the blocks of `pair` a minimum cut within `depth` edges of the `seeds`.
    pub fn improve(
        &mut self,
        graph: &Csr,
        view: &View,
        pair: [u32; 2],
        seeds: &[u32],
        depth: u8,
        reach: usize,
    ) -> Patches {
        self.grow(graph, view, pair, seeds, depth);
        self.network.solve(reach);
        self.patches(pair)
    }

    /// Builds the network, breadth first.
    fn grow(&mut self, graph: &Csr, view: &View, pair: [u32; 2], seeds: &[u32], depth: u8) {
        let Self { network, nodes_by_vertex, vertices } = self;
        network.clear();
        vertices.clear();
        nodes_by_vertex.clear(seeds.len() * usize::from(depth));
        let (blocks, weights) = (view.blocks, view.block_weights);
        let mut budgets = pair.map(|block| {
            let loads = weights.load[block as usize * weights.ncon..].iter().zip(&weights.scale);
            let share =
                loads.map(|(&load, scale)| load as f64 * scale).sum::<f64>() / weights.ncon as f64;
            (LARGEST_SHARE * share * graph.total_weight as f64) as i64
        });
        let mut node_of = |network: &mut Network,
                           vertices: &mut List<u32>,
                           vertex: usize,
                           side: usize,
                           steps: u8| {
            // A vertex that is refused once is refused for good, so both ends of an edge agree on it.
            let known = nodes_by_vertex.get(vertex as u32);
            if known.is_some() || steps == depth {
                return known;
            }
            let (degree, weight) = (graph.degree(vertex), graph.weight(vertex));
            (weight <= budgets[side]
                && degree <= MOST_EDGES
                && !view.homes.is_fixed(vertex)
                && network.has_room_for(degree))
            .then(|| {
                budgets[side] -= weight;
                graph.prefetch_edges(vertex);
                network.add_node(side as u8, steps, degree);
                vertices.push(vertex as u32);
                nodes_by_vertex.insert(vertex as u32).0
            })
        };
        for (at, &seed) in seeds.iter().enumerate() {
            if let Some(&coming) = seeds.get(at + 4 * LOOKAHEAD) {
                graph.prefetch_row(coming as usize);
            }
            let side = usize::from(blocks[seed as usize] == pair[1]);
            node_of(network, vertices, seed as usize, side, 0);
        }
        let mut node = 0;
        while let Some(&vertex) = vertices.get(node) {
            let steps = network.nodes[node].depth + 1;
            let [first, second] = pair.map(|block| view.homes.saving(vertex as usize, block));
            let mut supply = first - second;
            graph.for_edges(vertex as usize, |other, weight| {
                if !pair.contains(&blocks[other]) {
                    return;
                }
                let side = usize::from(blocks[other] == pair[1]);
                match node_of(network, vertices, other, side, steps) {
                    Some(theirs) if theirs > node => network.add_edge([node, theirs], weight),
                    Some(_) => {}
                    None => supply += weight * (1 - 2 * side as i64),
                }
            });
            network.add_supply(node, supply);
            node += 1;
        }
    }

    /// The connected areas that change sides.
    fn patches(&mut self, pair: [u32; 2]) -> Patches {
        let (mut vertices, mut areas, mut area) = (List::new(), List::new(), List::new());
        for first in 0..self.vertices.len() {
            let status @ Status::Stuck(side) = self.network.nodes[first].status else { continue };
            self.network.nodes[first].status = Status::Done;
            area.reset(1, first);
            let mut next = 0;
            while let Some(&node) = area.get(next) {
                self.network.take_neighbours(node, status, &mut area);
                next += 1;
            }
            areas.push((side, vertices.len()..vertices.len() + area.len()));
            vertices.extend(area.iter().map(|&node| self.vertices[node]));
        }
        let work = WORK_PER_BAND + price::work_of(self.vertices.len(), self.network.work);
        Patches {
            pair,
            vertices,
            areas,
            cut: self.network.cut,
            cut_edges: self.network.cut_edges,
            work,
        }
    }
}
