//! An undirected flow network whose sets of sources and sinks can grow. Flow is added in phases of
//! shortest paths, after Dinitz.

use crate::runtime::List;

const FREE: u8 = 2;
const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Arc {
    head: u32,
    /// The place of the arc in the other direction.
    twin: u32,
    residual: i64,
}

pub struct Network {
    offsets: List<u32>,
    arcs: List<Arc>,
    /// 0 for a source, 1 for a sink, or [`FREE`].
    sides: List<u8>,
    flow: i64,
    /// Steps from the terminals of the side that was searched last.
    distances: List<u32>,
    queue: List<u32>,
}

impl Network {
    /// A network of `nodes` nodes with `edges` of given capacities, and a source and a sink.
    /// `None` if its arcs cannot be numbered in 32 bits.
    pub fn new(nodes: usize, edges: &[([u32; 2], i64)], terminals: [usize; 2]) -> Option<Self> {
        u32::try_from(2 * edges.len()).ok()?;
        let mut offsets = List::filled(nodes + 2, 0u32);
        edges.iter().flat_map(|edge| edge.0).for_each(|end| offsets[end as usize + 2] += 1);
        (2..nodes + 2).for_each(|at| offsets[at] += offsets[at - 1]);
        let mut arcs = List::filled(2 * edges.len(), Arc::default());
        for &(ends, residual) in edges {
            let places = ends.map(|end| offsets[end as usize + 1]);
            for side in 0..2 {
                offsets[ends[side] as usize + 1] += 1;
                arcs[places[side] as usize] =
                    Arc { head: ends[1 - side], twin: places[1 - side], residual };
            }
        }
        let mut sides = List::filled(nodes, FREE);
        (sides[terminals[0]], sides[terminals[1]]) = (0, 1);
        Some(Self { offsets, arcs, sides, flow: 0, distances: List::new(), queue: List::new() })
    }

    /// Makes `node` a source (`side` 0) or a sink (1).
    pub fn anchor(&mut self, node: usize, side: usize) {
        self.sides[node] = side as u8;
    }

    /// Whether `node` is neither a source nor a sink.
    pub fn is_free(&self, node: usize) -> bool {
        self.sides[node] == FREE
    }

    /// Whether `node` has an edge to a terminal of `side`.
    pub fn touches(&self, node: usize, side: usize) -> bool {
        self.arcs[self.row(node)].iter().any(|arc| self.sides[arc.head as usize] as usize == side)
    }

    /// Raises the flow to its maximum, or until it is `enough`, and returns it.
    pub fn saturate(&mut self, enough: i64) -> i64 {
        let mut path = List::new();
        while self.flow < enough {
            self.search(1);
            let (before, mut cursors) = (self.flow, self.offsets.clone());
            for source in 0..self.sides.len() {
                if self.sides[source] == 0 && self.distances[source] != UNSEEN {
                    self.drain(source, &mut cursors, &mut path);
                }
            }
            if self.flow == before {
                break;
            }
        }
        self.flow
    }

    /// The nodes that the sources (`side` 0) can still send to, or that can send to the sinks (1).
    pub fn reach(&mut self, side: usize) -> List<bool> {
        self.search(side as u8);
        self.distances.iter().map(|&distance| distance != UNSEEN).collect()
    }

    fn row(&self, node: usize) -> std::ops::Range<usize> {
        self.offsets[node] as usize..self.offsets[node + 1] as usize
    }

    fn search(&mut self, side: u8) {
        self.distances.reset(self.sides.len(), UNSEEN);
        self.queue.clear();
        self.queue
            .extend((0..self.sides.len() as u32).filter(|&node| self.sides[node as usize] == side));
        self.queue.iter().for_each(|&node| self.distances[node as usize] = 0);
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            next += 1;
            for arc in &self.arcs[self.row(node as usize)] {
                let head = arc.head as usize;
                if self.distances[head] == UNSEEN
                    && (if side == 0 { arc } else { &self.arcs[arc.twin as usize] }).residual > 0
                {
                    self.distances[head] = self.distances[node as usize] + 1;
                    if self.sides[head] == FREE {
                        self.queue.push(arc.head);
                    }
                }
            }
        }
    }

    /// Sends what it can from `source`. Each node may leave by any arc that leads nearer to a sink;
    /// a source also by one that does not, since paths of all lengths start there.
    fn drain(&mut self, source: usize, cursors: &mut [u32], path: &mut List<u32>) {
        path.clear();
        loop {
            let node = path.last().map_or(source, |&arc| self.arcs[arc as usize].head as usize);
            if self.sides[node] == 1 {
                self.augment(path);
                continue;
            }
            let ceiling = if node == source { UNSEEN } else { self.distances[node] };
            let leads_on = |&at: &u32| {
                let Arc { head, residual, .. } = self.arcs[at as usize];
                residual > 0
                    && self.distances[head as usize] < ceiling
                    && self.sides[head as usize] != 0
            };
            if let Some(arc) = (cursors[node]..self.offsets[node + 1]).find(leads_on) {
                cursors[node] = arc;
                path.push(arc);
            } else {
                self.distances[node] = UNSEEN;
                if path.pop().is_none() {
                    return;
                }
            }
        }
    }

    /// Fills `path`, and shortens it to the part before the first arc that is now full.
    fn augment(&mut self, path: &mut List<u32>) {
        let residuals = path.iter().map(|&arc| self.arcs[arc as usize].residual).zip(0..);
        let Some((amount, full)) = residuals.min() else { return };
        for &arc in path.iter() {
            self.arcs[arc as usize].residual -= amount;
            let twin = self.arcs[arc as usize].twin as usize;
            self.arcs[twin].residual += amount;
        }
        self.flow += amount;
        path.truncate(full);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::random::hash;

    #[test]
    fn the_flow_equals_the_smallest_cut() {
        for seed in 0..50 {
            let pairs = (0..8).flat_map(|a| (0..a).map(move |b| [a, b]));
            let capacity =
                |ends: [u32; 2]| (hash(seed, (ends[0] * 8 + ends[1]).into()) % 9) as i64 - 4;
            let edges: Vec<_> =
                pairs.map(|ends| (ends, capacity(ends))).filter(|edge| edge.1 > 0).collect();
            let cut = |set: u32| {
                edges
                    .iter()
                    .filter(|e| (set >> e.0[0] ^ set >> e.0[1]) & 1 == 1)
                    .map(|e| e.1)
                    .sum::<i64>()
            };
            let smallest = (0..256).filter(|set| set & 3 == 1).map(cut).min().unwrap();

            let mut network = Network::new(8, &edges, [0, 1]).unwrap();
            assert_eq!(network.saturate(i64::MAX), smallest);
            let reached = network.reach(0);
            assert_eq!(cut((0..8).map(|node| u32::from(reached[node]) << node).sum()), smallest);
        }
    }
}
