//! One task's private view of the vertices that it has touched: their blocks and their connections.
//!
//! A connection is the frozen one plus the changes from the task's own moves. The two parts are
//! added in either order, so a vertex's edges are read at most once, and only if it may move.
//! The price of a vertex's home counts as a connection to that block.

use super::Homes;
use crate::collections::{IndexTable, SparseMap};
use crate::graph::Csr;
use crate::runtime::List;

/// The blocks that a vertex keeps track of. A further one is overlooked, which can only misjudge a
/// gain: FM evaluates its moves again as it commits them, and annealing takes the small error.
pub const LINKS: usize = 4;
const NONE: u32 = u32::MAX;
/// The edge weights of a vertex sum to fewer bits than this, and so does a price.
const STRENGTH_BITS: u32 = 29;
/// Prices count down to an edge's weight over two to this power, as far as the bits allow.
const PRICE_FRACTION_BITS: u32 = 8;

/// A touched vertex.
#[derive(Clone, Copy)]
pub struct Node {
    pub linked: [u32; LINKS],
    pub strength: [i32; LINKS],
    pub vertex: u32,
    pub block: u32,
    /// The last search that moved it; 0 for none.
    pub moved_in: u32,
    /// Whether the frozen connections are included yet.
    pub complete: bool,
    /// Whether it may touch a block to which it shows no connection.
    pub has_hidden_link: bool,
}

impl Node {
    /// The connection to `block`.
    #[inline(always)]
    pub fn strength_to(&self, block: u32) -> i32 {
        (0..LINKS)
            .map(|at| self.strength[at] & -i32::from(self.linked[at] == block))
            .fold(0, |a, b| a | b)
    }

    /// Adds to the connection to `block`, which gets a link if it has none and one is free.
    #[inline(always)]
    pub fn connect(&mut self, block: u32, weight: i32) {
        if !self.linked.iter().fold(false, |known, &linked| known | (linked == block)) {
            match (0..LINKS).find(|&at| self.strength[at] == 0 && self.linked[at] != self.block) {
                Some(free) => self.linked[free] = block,
                None => self.has_hidden_link = true,
            }
        }
        self.adjust(block, weight);
    }

    /// Adds to the connection to `block` if it has a link.
    #[inline(always)]
    pub fn adjust(&mut self, block: u32, weight: i32) {
        for at in 0..LINKS {
            let added = weight & -i32::from(self.linked[at] == block);
            self.strength[at] = self.strength[at].wrapping_add(added);
        }
    }

    /// Takes in that a neighbour has moved.
    #[inline(always)]
    pub fn transfer(&mut self, from: u32, to: u32, weight: i32) {
        self.adjust(from, -weight);
        self.connect(to, weight);
    }

    /// The gain of the best move; `None` for a vertex that touches no other block.
    #[inline(always)]
    pub fn best_gain(&self) -> Option<i64> {
        let foreign = |at: usize| self.strength[at] & -i32::from(self.linked[at] != self.block);
        let best = (0..LINKS).map(foreign).fold(0, i32::max);
        (best > 0).then(|| i64::from(best) - i64::from(self.strength_to(self.block)))
    }
}

/// What one reading of a vertex's edges tells. That is all, unless they lead to several blocks.
pub struct EdgeSums {
    internal: i32,
    /// The weight of the edges into other blocks.
    pub external: i32,
    /// The range of the other blocks, each as its bitwise difference from the vertex's own.
    highest: u32,
    below_lowest: u32,
}

impl EdgeSums {
    /// The weight of all the edges.
    #[inline(always)]
    pub fn strength(&self) -> i32 {
        self.internal + self.external
    }

    /// Whether any neighbour is in another block.
    #[inline(always)]
    pub fn is_on_boundary(&self) -> bool {
        self.highest != 0
    }
}

/// The touched vertices, found through a hash table that grows with their number.
#[derive(Default)]
pub struct GainCache {
    pub nodes: List<Node>,
    table: IndexTable,
    /// Scratch space for the connections of one vertex, and for them by strength.
    sums: SparseMap,
    ranked: List<(u32, i64)>,
    /// Edge weights lose this many bits, so that connections and their sums fit in 31.
    dropped_bits: u32,
    /// Or they gain this many, so that prices can be fractions of an edge.
    added_bits: u32,
    homes: Homes,
}

impl GainCache {
    /// Forgets all vertices, and prepares for about `expected` new ones.
    pub fn reset(&mut self, graph: &Csr, homes: &Homes, expected: usize) {
        self.dropped_bits = graph.excess_edge_bits(STRENGTH_BITS);
        let edges = graph.edge_weight_bound.max(graph.arcs() as i64).max(1);
        let spare_bits = STRENGTH_BITS.saturating_sub(edges.ilog2() + 1);
        self.added_bits = if homes.is_empty() { 0 } else { spare_bits.min(PRICE_FRACTION_BITS) };
        self.homes = homes.clone();
        self.table.clear(self.nodes.len().max(expected) / 2);
        self.nodes.clear();
    }

    /// An edge weight as connections count it.
    #[inline(always)]
    pub fn narrow(&self, weight: i64) -> i32 {
        (((weight << self.added_bits) + ((1 << self.dropped_bits) - 1)) >> self.dropped_bits) as i32
    }

    /// The home block of `vertex`, and its price as connections count it.
    #[inline(always)]
    pub fn home_link(&self, vertex: usize) -> Option<(u32, i32)> {
        let home = self.homes.of(vertex)?;
        let scale = (1 << self.added_bits) as f32 / (1u64 << self.dropped_bits) as f32;
        Some((home.block, home.rounded_price(vertex, scale).min(1 << STRENGTH_BITS) as i32))
    }

    /// The node of `vertex`, made if it is new.
    #[inline(always)]
    pub fn touch(&mut self, vertex: usize, blocks: &[u32]) -> usize {
        let (index, is_new) = self.table.insert(vertex as u32);
        if !is_new {
            return index;
        }
        let (block, vertex) = (blocks[vertex], vertex as u32);
        let mut linked = [NONE; LINKS];
        linked[0] = block;
        self.nodes.push(Node {
            linked,
            strength: [0; LINKS],
            vertex,
            block,
            moved_in: 0,
            complete: false,
            has_hidden_link: false,
        });

        index
    }

    /// Adds the frozen connections to a node that lacks them.
    #[inline(always)]
    pub fn complete(&mut self, index: usize, graph: &Csr, blocks: &[u32]) {
        if !self.nodes[index].complete {
            let totals = self.edge_sums(graph, blocks, self.nodes[index].vertex as usize);
            self.complete_from(index, &totals, graph, blocks);
        }
    }

    /// Reads the frozen edges of `vertex`.
    #[inline(always)]
    pub fn edge_sums(&self, graph: &Csr, blocks: &[u32], vertex: usize) -> EdgeSums {
        let own = blocks[vertex];
        let mut totals = EdgeSums { internal: 0, external: 0, highest: 0, below_lowest: u32::MAX };
        graph.for_edges(vertex, |other, weight| {
            let (difference, weight) = (blocks[other] ^ own, self.narrow(weight));
            totals.internal += weight & -i32::from(difference == 0);
            totals.external += weight;
            totals.highest = totals.highest.max(difference);
            totals.below_lowest = totals.below_lowest.min(difference.wrapping_sub(1));
        });
        EdgeSums { external: totals.external - totals.internal, ..totals }
    }

    /// Like [`Self::complete`], given the vertex's edge sums.
    #[inline(always)]
    pub fn complete_from(&mut self, index: usize, totals: &EdgeSums, graph: &Csr, blocks: &[u32]) {
        if let Some((home, price)) = self.home_link(self.nodes[index].vertex as usize) {
            self.nodes[index].connect(home, price);
        }
        let node = &mut self.nodes[index];
        let own = blocks[node.vertex as usize];
        node.complete = true;
        if totals.below_lowest < totals.highest.saturating_sub(1) {
            return self.complete_junction(index, graph, blocks);
        }
        node.connect(own, totals.internal);
        node.connect(own ^ totals.highest, totals.external);
        node.has_hidden_link |= totals.external == 0 && totals.is_on_boundary();
    }

    /// A vertex with neighbours in several other blocks reads its edges again. If they may be more
    /// than it can keep track of, the best connected get the links.
    fn complete_junction(&mut self, index: usize, graph: &Csr, blocks: &[u32]) {
        let mut node = self.nodes[index];
        let vertex = node.vertex as usize;
        if graph.degree(vertex) <= 2 * LINKS {
            graph.for_edges(vertex, |other, weight| {
                node.connect(blocks[other], self.narrow(weight));
                node.has_hidden_link |= weight == 0;
            });
        } else {
            let mut space = std::mem::take(&mut self.sums);
            let mut sums = space.start(graph.degree(vertex) + 1);
            graph.for_edges(vertex, |other, weight| {
                _ = sums.add(blocks[other], self.narrow(weight).into())
            });
            self.ranked.clear();
            self.ranked.extend_from_slice(sums.finish());
            self.ranked.sort_unstable_by_key(|&(block, strength)| (-strength, block));
            for &(block, strength) in &self.ranked {
                node.connect(block, strength as i32);
                node.has_hidden_link |= strength == 0;
            }
            self.sums = space;
        }
        self.nodes[index] = node;
    }
}
