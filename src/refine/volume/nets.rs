//! One task's private view of the volume around the vertices that it has touched.
//!
//! A vertex and its neighbours form its net, which costs the vertex's size for each block in it
//! beyond the first. The nets of a vertex are counted before it first moves, so any other net can
//! still be counted from the partition that the task started with.

use crate::collections::IndexTable;
use crate::graph::Csr;
use crate::runtime::{Idx, List, wide};
use std::ops::Range;

const NONE: u32 = u32::MAX;

/// The best connected blocks whose gains are computed; more rarely win.
const CANDIDATES: usize = 3;
/// A move is not evaluated if the edges into the own block outnumber the others more than this.
const MOST_OUTNUMBERED: i64 = 3;

/// Whether a vertex with so many edges into another block and into its own is worth evaluating.
#[inline(always)]
pub fn is_promising(external: i64, internal: i64) -> bool {
    MOST_OUTNUMBERED * external >= internal
}

/// What each vertex costs to send; 1 if the caller has not said.
#[derive(Clone, Copy)]
pub struct Sizes<'a>(pub Option<&'a [Idx]>);

impl Sizes<'_> {
    /// The size of `vertex`.
    #[inline(always)]
    pub fn of(self, vertex: usize) -> i64 {
        self.0.map_or(1, |sizes| wide(sizes[vertex]))
    }
}

/// A touched vertex, and its net.
pub struct Node {
    pub vertex: u32,
    pub block: u32,
    /// Its place in the last list of pins that it was put in.
    listed_at: u32,
    size: i64,
    /// Its entries in `shares`; empty for a hub, whose net is left out.
    shares: Range<u32>,
    /// Its entries in `pins`; empty until they are needed.
    pins: Range<u32>,
}

/// How many times a block occurs in a net.
#[derive(Clone, Copy)]
struct Share {
    block: u32,
    count: u32,
}

/// A net that a vertex is in, and how many times.
#[derive(Clone, Copy)]
pub struct Pin {
    pub node: u32,
    count: u32,
}

/// What the nets are counted from.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub graph: &'a Csr<'a>,
    pub blocks: &'a [u32],
    pub sizes: Sizes<'a>,
    /// A vertex with more edges is a hub: it does not move, and its net is left out.
    pub max_degree: usize,
}

/// The touched vertices, found through a hash table that grows with their number.
#[derive(Default)]
pub struct Nets {
    pub nodes: List<Node>,
    pub pins: List<Pin>,
    shares: List<Share>,
    table: IndexTable,
    /// The number of pins that have been read.
    pub work: usize,
}

impl Nets {
    /// Forgets all vertices.
    pub fn reset(&mut self) {
        self.table.clear(self.nodes.len() / 2);
        self.nodes.clear();
        self.pins.clear();
        self.shares.clear();
        self.work = 0;
    }

    /// Whether its places are about to outgrow 32 bits.
    pub fn is_full(&self) -> bool {
        self.pins.len().max(self.shares.len()) > 1 << 30
    }

    /// The node of `vertex`, made if it is new.
    #[inline]
    pub fn touch(&mut self, source: &Source, vertex: usize) -> usize {
        let (node, is_new) = self.table.insert(vertex as u32);
        if is_new {
            self.insert(source, vertex);
        }
        node
    }

    /// The places in [`Self::pins`] of the nets that `node` is in.
    #[inline]
    pub fn pins_of(&mut self, source: &Source, node: usize) -> Range<usize> {
        if self.nodes[node].pins.is_empty() {
            self.list_pins(source, node);
        }
        let pins = places(&self.nodes[node].pins);
        self.work += pins.len();
        pins
    }

    /// The best move of `node` to a neighbouring block that `accepts` it, and its gain.
    #[inline]
    pub fn best_move(
        &mut self,
        source: &Source,
        node: usize,
        mut accepts: impl FnMut(u32) -> bool,
    ) -> Option<(u32, i64)> {
        let from = self.nodes[node].block;
        let mut candidates = [Share { block: NONE, count: 0 }; CANDIDATES];
        let shares = &self.shares[places(&self.nodes[node].shares)];
        let own = shares.iter().find(|share| share.block == from)?.count;
        for &share in shares {
            if share.block != from
                && is_promising(share.count.into(), i64::from(own) - 1)
                && share.count > candidates[CANDIDATES - 1].count
                && accepts(share.block)
            {
                let place = candidates.iter().filter(|better| better.count >= share.count).count();
                candidates.copy_within(place..CANDIDATES - 1, place + 1);
                candidates[place] = share;
            }
        }
        if candidates[0].count == 0 {
            return None;
        }
        let pins = self.pins_of(source, node);
        let gain = |to: u32| {
            let of_pin = |pin: &Pin| {
                let net = &self.nodes[pin.node as usize];
                let mut gain = -1;
                for share in &self.shares[places(&net.shares)] {
                    gain += i64::from((share.block == from) & (share.count == pin.count));
                    gain += i64::from(share.block == to);
                }
                gain * net.size
            };
            self.pins[pins.clone()].iter().map(of_pin).sum::<i64>()
        };
        let moves = candidates.iter().take_while(|share| share.count > 0);
        moves
            .map(|share| (share.block, gain(share.block)))
            .reduce(|best, next| if next.1 > best.1 { next } else { best })
    }

    /// Moves `node` to block `to`, and returns by how much that lowers the volume.
    pub fn move_node(&mut self, source: &Source, node: usize, to: u32) -> i64 {
        let pins = self.pins_of(source, node);
        let (from, mut gain) = (std::mem::replace(&mut self.nodes[node].block, to), 0);
        for &Pin { node, count } in &self.pins[pins] {
            let net = &mut self.nodes[node as usize];
            let place_of = |block| places(&net.shares).find(|&at| self.shares[at].block == block);
            let (Some(left), joined) = (place_of(from), place_of(to)) else { continue };
            self.shares[left].count -= count;
            match (self.shares[left].count, joined) {
                (0, None) => self.shares[left] = Share { block: to, count },
                (remaining, Some(joined)) => {
                    self.shares[joined].count += count;
                    if remaining == 0 {
                        net.shares.end -= 1;
                        self.shares[left] = self.shares[net.shares.end as usize];
                        self.shares[net.shares.end as usize].block = NONE;
                        gain += net.size;
                    }
                }
                (_, None) => {
                    append(&mut self.shares, &mut net.shares, Share { block: to, count });
                    gain -= net.size;
                }
            }
        }
        gain
    }

    fn insert(&mut self, source: &Source, vertex: usize) {
        let Source { graph, blocks, .. } = *source;
        let (start, block) = (self.shares.len(), blocks[vertex]);
        let is_hub = graph.degree(vertex) > source.max_degree;
        if !is_hub {
            self.work += graph.degree(vertex);
            self.shares.push(Share { block, count: 0 });
            let mut own = 1;
            for theirs in graph.neighbours(vertex).map(|other| blocks[other]) {
                if theirs == block {
                    own += 1;
                    continue;
                }
                match self.shares[start..].iter_mut().find(|share| share.block == theirs) {
                    Some(share) => share.count += 1,
                    None => self.shares.push(Share { block: theirs, count: 1 }),
                }
            }
            self.shares[start].count = own;
        }
        self.nodes.push(Node {
            vertex: vertex as u32,
            block,
            listed_at: NONE,
            size: if is_hub { 0 } else { source.sizes.of(vertex) },
            shares: start as u32..self.shares.len() as u32,
            pins: 0..0,
        });
        self.shares.push(Share { block: NONE, count: 0 });
    }

    fn list_pins(&mut self, source: &Source, node: usize) {
        let start = self.pins.len();
        self.pins.push(Pin { node: node as u32, count: 1 });
        for other in source.graph.neighbours(self.nodes[node].vertex as usize) {
            let other = self.touch(source, other);
            let listed_at = &mut self.nodes[other].listed_at;
            if (start..self.pins.len()).contains(&(*listed_at as usize)) {
                self.pins[*listed_at as usize].count += 1;
            } else {
                *listed_at = self.pins.len() as u32;
                self.pins.push(Pin { node: other as u32, count: 1 });
            }
        }
        self.nodes[node].pins = start as u32..self.pins.len() as u32;
    }
}

#[inline(always)]
fn places(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// Adds `share` to a net's `own` entries, which move to the end unless a vacant one follows them.
fn append(shares: &mut List<Share>, own: &mut Range<u32>, share: Share) {
    if shares.get(own.end as usize).is_none_or(|next| next.block != NONE) {
        let start = shares.len() as u32;
        places(own).for_each(|at| shares.push(shares[at]));
        *own = start..shares.len() as u32;
        shares.extend([Share { block: NONE, count: 0 }; 2]);
    }
    shares[own.end as usize] = share;
    own.end += 1;
}
