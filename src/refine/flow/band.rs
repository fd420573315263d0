//! The band around the boundary of two blocks, and the search for a balanced minimum cut in it.
//!
//! While no minimum cut is balanced, the side that is too light gets more terminals, as in Hamann
//! and Strasser, "Graph Bisection with Pareto Optimization".

use super::network::Network;
use crate::graph::Csr;
use crate::runtime::List;
use crate::runtime::primitives::Shared;
use crate::state::{Move, View};

/// How a minimum cut would leave one side.
#[derive(Clone, Copy)]
enum Fill {
    /// Too light, by this share of the graph's weight.
    Lacks(f64),
    /// Heavy enough, with this share of room left. Negative if it is too heavy.
    Spares(f64),
}

/// The band takes at most this share of a block's weight; the rest anchors the block.
const LARGEST_SHARE: f64 = 0.5;
/// The search gives up after this many steps.
const MOST_PIERCINGS: u32 = 24;
/// A step makes terminals of this share of the weight that the light side lacks.
const PIERCED_SHARE: f64 = 0.3;

/// Vertices of two blocks that may change sides.
pub struct Band<'a> {
    graph: &'a Csr<'a>,
    view: View<'a>,
    pair: [u32; 2],
    /// Those of the first block from far to near, then those of the second from near to far.
    vertices: List<u32>,
    /// For the vertices of the two blocks, one more than their place in `vertices`, or 0.
    places: Shared<'a>,
}

impl<'a> Band<'a> {
    /// Grows the band breadth first from `seeds`, some of which may have left the two blocks.
    pub fn grow(
        graph: &'a Csr<'a>,
        view: View<'a>,
        pair: [u32; 2],
        seeds: impl Iterator<Item = usize> + Clone,
        depth: u32,
        places: Shared<'a>,
    ) -> Self {
        let mut band = Self { graph, view, pair, vertices: List::new(), places };
        band.grow_side(pair[0], seeds.clone(), depth);
        band.vertices.reverse();
        band.grow_side(pair[1], seeds, depth);
        (1..).zip(&band.vertices).for_each(|(place, &vertex)| places.set(vertex as usize, place));
        band
    }

    fn grow_side(&mut self, block: u32, seeds: impl Iterator<Item = usize>, depth: u32) {
        let (graph, blocks, block_weights, places) =
            (self.graph, self.view.blocks, self.view.block_weights, self.places);
        let loads = block_weights.load[block as usize * block_weights.ncon..]
            .iter()
            .zip(&block_weights.scale);
        let share = loads.map(|(&load, scale)| load as f64 * scale).sum::<f64>()
            / block_weights.ncon as f64;
        let mut budget = (LARGEST_SHARE * share * graph.total_weight as f64) as i64;
        let mut take = |vertices: &mut List<u32>, vertex: usize| {
            if blocks[vertex] == block && places.get(vertex) == 0 && graph.weight(vertex) <= budget
            {
                budget -= graph.weight(vertex);
                places.set(vertex, 1);
                vertices.push(vertex as u32);
            }
        };
        let mut next = self.vertices.len();
        seeds.for_each(|seed| take(&mut self.vertices, seed));
        for _ in 1..depth {
            for at in std::mem::replace(&mut next, self.vertices.len())..self.vertices.len() {
                graph
                    .neighbours(self.vertices[at] as usize)
                    .for_each(|other| take(&mut self.vertices, other));
            }
        }
    }

    /// The moves to a balanced cut that is smaller than the present one, if one is found.
    pub fn best_moves(self) -> List<Move> {
        let moves =
            self.network().map(|(network, cut)| self.search(network, cut)).unwrap_or_default();
        self.vertices.iter().for_each(|&vertex| self.places.set(vertex as usize, 0));
        moves
    }

    fn search(&self, mut network: Network, cut: i64) -> List<Move> {
        let mut moves = List::new();
        for _ in 0..MOST_PIERCINGS {
            if network.saturate(cut) >= cut {
                break;
            }
            // The two extreme minimum cuts: each gives one side as little as it can.
            let reached = [network.reach(0), network.reach(1)];
            let fills = [0, 1].map(|side| self.fill(side, &reached[side]));
            let fitting = (0..2).filter_map(|side| match fills[side] {
                Fill::Spares(room) => Some((side, room)),
                Fill::Lacks(_) => None,
            });
            if let Some((side, _)) =
                fitting.filter(|fit| fit.1 >= 0.0).max_by(|a, b| a.1.total_cmp(&b.1))
            {
                let target = |at: usize| self.pair[if reached[side][at] { side } else { 1 - side }];
                let all = self.vertices.iter().enumerate().map(|(at, &vertex)| Move {
                    vertex,
                    from: self.view.blocks[vertex as usize],
                    to: target(at),
                });
                moves.extend(all.filter(|step| step.from != step.to));
                break;
            }
            let lacking = (0..2).filter_map(|side| match fills[side] {
                Fill::Lacks(lack) => Some((side, lack)),
                Fill::Spares(_) => None,
            });
            let Some((side, lack)) = lacking.max_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            if !self.pierce(&mut network, side, lack, &reached) {
                break;
            }
        }
        moves
    }

    /// The band as a network, and the weight of the edges that the present sides cut in it. `None` if
    /// it is too large for one.
    fn network(&self) -> Option<(Network, i64)> {
        let (blocks, mut cut) = (self.view.blocks, 0);
        let mut edges = List::new();
        let len = self.vertices.len();
        for (at, &vertex) in self.vertices.iter().enumerate() {
            let (own, mut anchors) = (blocks[vertex as usize], [0, 0]);
            self.graph.for_edges(vertex as usize, |other, weight| {
                let Some(side) = self.pair.iter().position(|&block| block == blocks[other]) else {
                    return;
                };
                match self.places.get(other) as usize {
                    0 => anchors[side] += weight,
                    place if place > at => edges.push(([at as u32, place as u32 - 1], weight)),
                    _ => return,
                }
                cut += weight * i64::from(blocks[other] != own);
            });
            let anchored = (0..2).filter(|&side| anchors[side] > 0);
            edges.extend(anchored.map(|side| ([at as u32, (len + side) as u32], anchors[side])));
        }
        Some((Network::new(len + 2, &edges, [len, len + 1])?, cut))
    }

    /// How `side` fares if it gets just the vertices `reached`.
    fn fill(&self, side: usize, reached: &[bool]) -> Fill {
        let (block_weights, [own, other]) =
            (self.view.block_weights, [side, 1 - side].map(|side| self.pair[side] as usize));
        let (mut lack, mut spare) = (0.0, f64::MAX);
        for (constraint, scale) in block_weights.scale.iter().enumerate() {
            let change = |(&vertex, &reached): (&u32, &bool)| {
                let was = self.view.blocks[vertex as usize] as usize == own;
                self.graph.weight_in(vertex as usize, constraint)
                    * (i64::from(reached) - i64::from(was))
            };
            let change: i64 = self.vertices.iter().zip(reached).map(change).sum();
            // A block that is out of bounds already may stay so, but not get worse.
            let [(own_loss, own_gain), (other_loss, other_gain)] = [own, other].map(|block| {
                let at = block * block_weights.ncon + constraint;
                (
                    (block_weights.load[at] - block_weights.floor[at]).max(0),
                    (block_weights.limit[at] - block_weights.load[at]).max(0),
                )
            });
            lack += (-own_loss.min(other_gain) - change).max(0) as f64 * scale;
            spare = spare.min((own_gain.min(other_loss) - change) as f64 * scale);
        }
        if lack > 0.0 { Fill::Lacks(lack) } else { Fill::Spares(spare) }
    }

    /// Gives `side` more terminals, from its own end of the band, and first those that the other
    /// side does not reach, since they add no flow. Returns whether there were any.
    fn pierce(
        &self,
        network: &mut Network,
        side: usize,
        lack: f64,
        reached: &[List<bool>; 2],
    ) -> bool {
        let len = self.vertices.len();
        let mut wanted = (PIERCED_SHARE * lack * self.graph.total_weight as f64) as i64;
        (0..len).filter(|&at| reached[side][at]).for_each(|at| network.anchor(at, side));
        for harmless in [true, false] {
            let mut pierced = false;
            for at in (0..len).map(|at| if side == 0 { at } else { len - 1 - at }) {
                if network.is_free(at)
                    && !(harmless && reached[1 - side][at])
                    && network.touches(at, side)
                {
                    network.anchor(at, side);
                    pierced = true;
                    wanted -= self.graph.weight(self.vertices[at] as usize);
                    if wanted <= 0 {
                        break;
                    }
                }
            }
            if pierced {
                return true;
            }
        }
        false
    }
}
