//! A maximum flow across a band around a cut that is nearly minimal already.
//!
//! The flow starts with every cut edge full. That leaves the nodes along the cut short of flow on
//! the source side and with too much on the sink side, and each is settled by a search of its own
//! that heads straight for the rim of the band. So the work follows the size of the cut, and the
//! nodes that cannot be settled are exactly those that belong on the other side.

use crate::runtime::List;

/// What is known about the side on which a node belongs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    /// On the source side (0) or the sink side (1), as now.
    Stays(u8),
    /// It was on this side, and a search found no way out of its area.
    Stuck(u8),
    /// Dealt with, and no search enters it again.
    Done,
}

/// A vertex of the band.
#[derive(Clone, Copy)]
pub struct Node {
    /// The places of its arcs.
    first: u32,
    end: u32,
    /// The flow that it has to pass on; negative if it lacks some.
    excess: i64,
    /// The last search that reached it, and by which arc.
    seen_in: u32,
    via: u32,
    /// Its steps from the cut.
    pub depth: u8,
    pub status: Status,
}

#[derive(Clone, Copy, Default)]
struct Arc {
    head: u32,
    /// The place of the arc in the other direction.
    twin: u32,
    /// What it can still carry, and what its twin can.
    residual: [i32; 2],
}

/// An undirected network whose memory is reused.
#[derive(Default)]
pub struct Network {
    pub nodes: List<Node>,
    arcs: List<Arc>,
    reserved: usize,
    /// The arcs that have been made or read.
    pub work: u64,
    /// The capacity and the number of the edges that start full.
    pub cut: i64,
    pub cut_edges: usize,
    search: u32,
    /// The nodes that the running search has reached, and those of them that it expands first.
    reached: List<u32>,
    outward: List<u32>,
}

/// The largest capacity: twice as much must fit in a residual.
const MOST_CAPACITY: i64 = (i32::MAX / 2) as i64;

/// Making an arc takes as long as reading so many.
const WORK_PER_NEW_ARC: u64 = 2;

impl Network {
    /// Removes all nodes.
    pub fn clear(&mut self) {
        self.nodes.clear();
        (self.reserved, self.search, self.work, self.cut, self.cut_edges) = (0, 0, 0, 0, 0);
    }

    /// Whether a node with this many edges can be added, with all arcs numbered in 32 bits.
    #[inline(always)]
    pub fn has_room_for(&self, degree: usize) -> bool {
        self.reserved + degree < u32::MAX as usize
    }

    /// Adds a node on `side` that will get at most `degree` edges.
    #[inline(always)]
    pub fn add_node(&mut self, side: u8, depth: u8, degree: usize) {
        let first = self.reserved as u32;
        self.nodes.push(Node {
            first,
            end: first,
            excess: 0,
            seen_in: 0,
            via: 0,
            depth,
            status: Status::Stays(side),
        });
        self.reserved += degree;
        self.work += WORK_PER_NEW_ARC * degree as u64;
        if self.arcs.len() < self.reserved {
            self.arcs.resize(2 * self.reserved, Arc::default());
        }
    }

    /// Adds an edge between two nodes. It starts full if it is cut.
    #[inline(always)]
    pub fn add_edge(&mut self, ends: [usize; 2], weight: i64) {
        let capacity = weight.min(MOST_CAPACITY) as i32;
        let [one, another] = ends.map(|end| &self.nodes[end]);
        let is_sink_side = |node: &Node| i32::from(node.status == Status::Stays(1));
        let flow = capacity * (is_sink_side(another) - is_sink_side(one));
        let places = [one.end, another.end];
        self.cut += i64::from(flow.abs());
        self.cut_edges += usize::from(flow != 0);
        for (at, flow) in [(0, flow), (1, -flow)] {
            let residual = [capacity - flow, capacity + flow];
            self.arcs[places[at] as usize] =
                Arc { head: ends[1 - at] as u32, twin: places[1 - at], residual };
            self.nodes[ends[at]].end += 1;
            self.nodes[ends[at]].excess -= i64::from(flow);
        }
    }

    /// Adds edges from `node` to the source, or with a negative `weight` to the sink.
    #[inline(always)]
    pub fn add_supply(&mut self, node: usize, weight: i64) {
        self.nodes[node].excess += weight;
    }

    /// Adds to `area` the neighbours of `node` that have this `status`, which they lose.
    pub fn take_neighbours(&mut self, node: usize, status: Status, area: &mut List<usize>) {
        let Node { first, end, .. } = self.nodes[node];
        for head in self.arcs[first as usize..end as usize].iter().map(|arc| arc.head as usize) {
            if self.nodes[head].status == status {
                self.nodes[head].status = Status::Done;
                area.push(head);
            }
        }
    }

    /// Finds a minimum cut near the present one. Afterwards the nodes that are [`Status::Stuck`] are
    /// those that change sides. The searches from one node read about `reach` arcs at most, so a larger area that
    /// should change sides is overlooked.
    pub fn solve(&mut self, reach: usize) {
        let mut stuck = List::new();
        for node in 0..self.nodes.len() {
            let Status::Stays(side) = self.nodes[node].status else { continue };
            if self.need(node, side) > 0 {
                match self.settle(node, side, reach, |status| status == Status::Stays(side)) {
                    Search::Settled => {}
                    Search::Enclosed => {
                        self.mark_reached(Status::Stuck(side));
                        stuck.extend_from_slice(&self.reached);
                    }
                    Search::TooFar => self.nodes[node].excess = 0,
                }
            }
        }
        // Stuck areas that face each other have counted the same cut edges. Flow back across those
        // settles some, and what is still enclosed then is the answer.
        let is_stuck = |status| matches!(status, Status::Stuck(_));
        let mut unsettled: List<(usize, u8)> = List::new();
        for node in stuck.iter().map(|&node| node as usize) {
            if let Status::Stuck(side) = self.nodes[node].status
                && self.need(node, side) > 0
            {
                unsettled.push((node, side));
            }
        }
        // What then stays on the source side keeps there whatever it can still send to.
        let sources =
            stuck.iter().filter(|&&node| self.nodes[node as usize].status == Status::Stuck(0));
        unsettled.extend(sources.map(|&node| (node as usize, 1)));
        let mut enclosed = List::new();
        for (node, side) in unsettled {
            if is_stuck(self.nodes[node].status)
                && self.settle(node, side, usize::MAX, is_stuck) == Search::Enclosed
            {
                let changes =
                    |&&node: &&u32| self.nodes[node as usize].status == Status::Stuck(side);
                enclosed.extend(self.reached.iter().filter(changes).map(|&node| (node, side)));
                self.mark_reached(Status::Done);
            }
        }
        stuck.iter().for_each(|&node| self.nodes[node as usize].status = Status::Done);
        enclosed
            .iter()
            .for_each(|&(node, side)| self.nodes[node as usize].status = Status::Stuck(side));
    }

    /// What a node on `side` must still get rid of: a lack on the source side, else an excess.
    #[inline(always)]
    fn need(&self, node: usize, side: u8) -> i64 {
        self.nodes[node].excess * (2 * i64::from(side) - 1)
    }

    fn mark_reached(&mut self, status: Status) {
        self.reached.iter().for_each(|&node| self.nodes[node as usize].status = status);
    }

    /// Augments until `start` needs nothing, through nodes that are `open`.
    #[inline(always)]
    fn settle(
        &mut self,
        start: usize,
        side: u8,
        mut reach: usize,
        open: impl Fn(Status) -> bool,
    ) -> Search {
        // On the source side the search runs against the flow.
        let (direction, sign) = (usize::from(side == 0), 2 * i64::from(side) - 1);
        loop {
            self.search += 1;
            self.reached.reset(1, start as u32);
            self.outward.clear();
            self.nodes[start].seen_in = self.search;
            let mut next = 0;
            let end = 'search: loop {
                let node = match self.outward.pop() {
                    Some(node) => node,
                    None if next == self.reached.len() => return Search::Enclosed,
                    None if reach == 0 => return Search::TooFar,
                    None => {
                        next += 1;
                        self.reached[next - 1]
                    }
                };
                let Node { first, end, depth, .. } = self.nodes[node as usize];
                reach = reach.saturating_sub((end - first) as usize);
                self.work += u64::from(end - first);
                for (place, arc) in (first..).zip(&self.arcs[first as usize..end as usize]) {
                    let head = &mut self.nodes[arc.head as usize];
                    if (arc.residual[direction] > 0)
                        & (head.seen_in != self.search)
                        & open(head.status)
                    {
                        (head.seen_in, head.via) = (self.search, place);
                        if head.excess * sign < 0 {
                            break 'search arc.head as usize;
                        }
                        self.reached.push(arc.head);
                        if head.depth > depth {
                            self.outward.push(arc.head);
                        }
                    }
                }
            };
            self.augment(start, end, direction, sign);
            if self.nodes[start].excess == 0 {
                return Search::Settled;
            }
        }
    }

    /// Sends what it can along the path by which the search came from `start` to `end`.
    #[inline(always)]
    fn augment(&mut self, start: usize, end: usize, direction: usize, sign: i64) {
        let (nodes, arcs) = (&mut *self.nodes, &mut *self.arcs);
        let (mut amount, mut node) =
            ((sign * nodes[start].excess).min(-sign * nodes[end].excess), end);
        while node != start {
            let arc = &arcs[nodes[node].via as usize];
            amount = amount.min(arc.residual[direction].into());
            node = arcs[arc.twin as usize].head as usize;
        }
        nodes[start].excess -= sign * amount;
        nodes[end].excess += sign * amount;
        node = end;
        while node != start {
            let arc = &mut arcs[nodes[node].via as usize];
            arc.residual[direction] -= amount as i32;
            arc.residual[1 - direction] += amount as i32;
            let (twin, [forward, backward]) = (arc.twin as usize, arc.residual);
            arcs[twin].residual = [backward, forward];
            node = arcs[twin].head as usize;
        }
    }
}

/// How the searches from one node end.
#[derive(PartialEq, Eq)]
enum Search {
    Settled,
    /// The nodes that it has reached have no way out.
    Enclosed,
    TooFar,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::random::hash;

    #[test]
    fn the_nodes_that_change_sides_give_a_minimum_cut() {
        for seed in 0..300 {
            let draw = |at: usize, most: u64| (hash(seed, at as u64) % most) as i64;
            let pairs = (0..8).flat_map(|a| (0..a).map(move |b| [a, b]));
            let edges: Vec<_> = pairs
                .map(|ends| (ends, draw(ends[0] * 8 + ends[1], 9) - 4))
                .filter(|edge| edge.1 > 0)
                .collect();
            let supply = |node: usize| draw(100 + node, 13) - 6;
            // A set bit puts a node on the sink side.
            let cut = |set: i64| {
                let inner =
                    edges.iter().map(|&([a, b], weight)| weight * ((set >> a ^ set >> b) & 1));
                let outer = (0..8).map(|node| (supply(node) * (2 * (set >> node & 1) - 1)).max(0));
                inner.chain(outer).sum::<i64>()
            };
            let (mut network, mut set) = (Network::default(), draw(200, 256));
            for node in 0..8 {
                network.add_node((set >> node & 1) as u8, node as u8 % 3, 7);
                network.add_supply(node, supply(node));
            }
            edges.iter().for_each(|&(ends, weight)| network.add_edge(ends, weight));
            network.solve(usize::MAX);
            (0..8).for_each(|node| {
                set ^= i64::from(matches!(network.nodes[node].status, Status::Stuck(_))) << node
            });
            assert_eq!(cut(set), (0..256).map(cut).min().unwrap(), "seed {seed}");
        }
    }
}
