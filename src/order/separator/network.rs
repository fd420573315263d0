//! The lightest set of vertices between two sets of terminals, by Goldberg and Tarjan's "A New
//! Approach to the Maximum-Flow Problem".
//!
//! Vertex `v` is two nodes: flow arrives at `2v`, passes to `2v + 1` up to the vertex's capacity,
//! and leaves from there along any edge without limit.

use super::separation::SEPARATOR;
use crate::runtime::progress::Pulse;
use crate::runtime::{Buffer, List};

/// The distance of a node from which no sink can be reached.
const CUT_OFF: u32 = u32::MAX;
/// The search gives up after this many global relabellings, which keeps its time linear.
/// Meshes need about ten.
const MOST_RELABELLINGS: usize = 100;

#[derive(Clone, Copy)]
struct Vertex {
    start: u32,
    end: u32,
    capacity: i64,
    /// The flow that passes through the vertex.
    through: i64,
}

impl Vertex {
    #[inline(always)]
    fn row(&self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// An undirected network with fewer than 2^31 edges, and capacities on its vertices.
pub struct Network {
    vertices: List<Vertex>,
    /// For each arc, the other vertex.
    heads: Buffer<u32>,
    /// For each arc, the reverse arc.
    reverses: Buffer<u32>,
    /// For each arc, the flow that arrives from the other vertex.
    inflows: Buffer<i64>,
    sinks: List<u32>,
    /// For each node, the flow that arrived and has not left.
    excess: Buffer<i64>,
    /// For each node, a lower bound on the steps to a sink.
    distances: List<u32>,
    active: List<u32>,
    queue: List<u32>,
    /// The arcs that the rows have reserved.
    reserved: usize,
}

impl Network {
    /// An empty network for exactly `vertices` vertices, whose degrees add up to `arcs` at most.
    pub fn new(vertices: usize, arcs: usize) -> Self {
        Self {
            vertices: List::with_capacity(vertices),
            heads: Buffer::zeroed(arcs),
            reverses: Buffer::zeroed(arcs),
            inflows: Buffer::zeroed(arcs),
            sinks: List::new(),
            excess: Buffer::zeroed(2 * vertices),
            distances: List::new(),
            active: List::new(),
            queue: List::new(),
            reserved: 0,
        }
    }

    /// Adds the next vertex, which will get at most `degree` edges.
    #[inline]
    pub fn add_vertex(&mut self, capacity: i64, degree: usize) {
        let start = self.reserved as u32;
        self.vertices.push(Vertex { start, end: start, capacity, through: 0 });
        self.reserved += degree;
    }

    /// Joins two vertices.
    #[inline(always)]
    pub fn add_edge(&mut self, a: usize, b: usize) {
        let (at_a, at_b) = (self.vertices[a].end, self.vertices[b].end);
        (self.heads[at_a as usize], self.reverses[at_a as usize]) = (b as u32, at_b);
        (self.heads[at_b as usize], self.reverses[at_b as usize]) = (a as u32, at_a);
        self.vertices[a].end += 1;
        self.vertices[b].end += 1;
    }

    /// Joins a vertex to the terminals of a side: 0 is the source, and 1 the sink.
    pub fn attach(&mut self, vertex: usize, side: u8) {
        match side {
            0 => self.excess[2 * vertex] = self.vertices[vertex].capacity,
            _ => self.sinks.push(2 * vertex as u32 + 1),
        }
    }

    /// Sends as much flow as possible. Returns whether it finished.
    pub fn maximise_flow(&mut self) -> bool {
        // Pushing and global relabelling take turns, with equal shares of the work.
        let budget = self.reserved + self.vertices.len();
        for _ in 0..MOST_RELABELLINGS {
            self.relabel_globally();
            if self.active.is_empty() {
                return true;
            }
            let (mut next, mut work) = (0, 0);
            let mut pulse = Pulse::default();
            while next < self.active.len() && work < budget {
                pulse.beat();
                work += self.discharge(self.active[next] as usize, budget - work);
                next += 1;
            }
        }
        false
    }

    /// After [`Self::maximise_flow`], the labels under the lightest cut nearest to the sink.
    pub fn cut_near_sink(&self, labels: &mut List<u8>) {
        labels.clear();
        labels.extend(self.distances.chunks_exact(2).map(|nodes| match *nodes {
            [CUT_OFF, CUT_OFF] => 0,
            [CUT_OFF, _] => SEPARATOR,
            _ => 1,
        }));
    }

    /// Likewise for the lightest cut nearest to the `sources`.
    pub fn cut_near_source(&mut self, sources: &[u32], labels: &mut List<u8>) {
        let Self { vertices, heads, inflows, excess, distances, queue, .. } = self;
        // The source's side is what the sources and the trapped excess reach by residual arcs.
        let trapped = |&node: &usize| excess[node] > 0 && distances[node] == CUT_OFF;
        queue.clear();
        queue.extend((0..excess.len()).filter(trapped).map(|node| node as u32));
        queue.extend(sources.iter().map(|&source| 2 * source));
        labels.reset(vertices.len(), 1);
        while let Some(node) = queue.pop() {
            let (index, leaving) = (node as usize / 2, node % 2 == 1);
            let vertex = &vertices[index];
            if labels[index] == 1 {
                labels[index] = SEPARATOR;
                let feeding = vertex.row().filter(|&arc| inflows[arc] > 0);
                queue.extend(feeding.map(|arc| 2 * heads[arc] + 1));
            }
            if labels[index] == SEPARATOR && (leaving || vertex.through < vertex.capacity) {
                labels[index] = 0;
                let unseen = heads[vertex.row()].iter().filter(|&&head| labels[head as usize] == 1);
                queue.extend(unseen.map(|head| 2 * head));
            }
        }
    }

    /// Makes the distances exact, and lists the nodes whose excess can reach a sink.
    fn relabel_globally(&mut self) {
        let Self {
            vertices,
            heads,
            reverses,
            inflows,
            sinks,
            excess,
            distances,
            active,
            queue,
            ..
        } = self;
        distances.reset(excess.len(), CUT_OFF);
        queue.resize(excess.len() + 1, 0);
        let (distances, queue) = (&mut **distances, &mut **queue);
        queue[..sinks.len()].copy_from_slice(sinks);
        sinks.iter().for_each(|&sink| distances[sink as usize] = 0);
        let (mut next, mut len) = (0, sinks.len());
        while next < len {
            let node = queue[next] as usize;
            next += 1;
            let (vertex, distance) = (&vertices[node / 2], distances[node] + 1);
            let mut reach = |other: usize, open: bool| {
                let (known, new) = (distances[other], open & (distances[other] == CUT_OFF));
                distances[other] = std::hint::select_unpredictable(new, distance, known);
                queue[len] = other as u32;
                len += usize::from(new);
            };
            if node.is_multiple_of(2) {
                reach(node + 1, vertex.through > 0);
                for &head in &heads[vertex.row()] {
                    reach(2 * head as usize + 1, true);
                }
            } else {
                reach(node - 1, vertex.through < vertex.capacity);
                if vertex.through > 0 {
                    for (&head, &reverse) in heads[vertex.row()].iter().zip(&reverses[vertex.row()])
                    {
                        reach(2 * head as usize, inflows[reverse as usize] > 0);
                    }
                }
            }
        }
        active.clear();
        let waiting = |&node: &u32| excess[node as usize] > 0;
        active.extend(queue[sinks.len()..len].iter().rev().copied().filter(waiting));
    }

    /// Passes a node's excess on to the neighbours nearest to a sink. Returns the arcs that it
    /// looked at, and stops early once they are more than `budget`.
    #[inline(always)]
    fn discharge(&mut self, node: usize, budget: usize) -> usize {
        let Self { vertices, heads, reverses, inflows, excess, distances, active, .. } = self;
        let (vertex, leaving) = (&mut vertices[node / 2], node % 2 == 1);
        let mut work = 0;
        while excess[node] > 0 && work < budget {
            let row = vertex.row();
            work += row.len() + 1;
            let inner = if leaving { vertex.through } else { vertex.capacity - vertex.through };
            let key = |distance: u32, way: usize| u64::from(distance) << 32 | way as u64;
            let mut best = key(if inner > 0 { distances[node ^ 1] } else { CUT_OFF }, 0);
            let arcs = heads[row.clone()].iter().zip(&inflows[row.clone()]);
            for (at, (&head, &inflow)) in row.zip(arcs) {
                let distance = distances[2 * head as usize + usize::from(!leaving)];
                let open = leaving | (inflow > 0);
                let distance = std::hint::select_unpredictable(open, distance, CUT_OFF);
                best = best.min(key(distance, at + 1));
            }
            let distance = (best >> 32) as u32;
            distances[node] = distance.saturating_add(1);
            if distance == CUT_OFF {
                break;
            }
            let (target, amount) = match (best as u32 as usize).checked_sub(1) {
                None => {
                    let amount = excess[node].min(inner);
                    vertex.through += if leaving { -amount } else { amount };
                    (node ^ 1, amount)
                }
                Some(at) if leaving => {
                    inflows[reverses[at] as usize] += excess[node];
                    (2 * heads[at] as usize, excess[node])
                }
                Some(at) => {
                    let amount = excess[node].min(inflows[at]);
                    inflows[at] -= amount;
                    (2 * heads[at] as usize + 1, amount)
                }
            };
            if excess[target] == 0 && distance > 0 {
                active.push(target as u32);
            }
            excess[node] -= amount;
            excess[target] += amount;
        }
        work
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::random::hash;

    /// Vertices 0 to 2 are sources, and the last three sinks.
    const N: usize = 11;

    fn is_cut(labels: &[u8], edges: &[(usize, usize)]) -> bool {
        let apart = edges.iter().all(|&(a, b)| labels[a] + labels[b] != 1);
        apart && !labels[..3].contains(&1) && !labels[N - 3..].contains(&0)
    }

    #[test]
    fn both_cuts_are_as_light_as_any() {
        let mut labels = [List::new(), List::new()];
        for seed in 0..40 {
            let pairs = (0..N).flat_map(|b| (0..b).map(move |a| (a, b)));
            let edges: Vec<_> =
                pairs.filter(|&(a, b)| hash(seed, (a * N + b) as u64) % 10 < 3).collect();
            let capacity = |vertex: usize| (hash(!seed, vertex as u64) % 9) as i64;
            let weight = |labels: &[u8]| -> i64 {
                (0..N).filter(|&vertex| labels[vertex] == SEPARATOR).map(capacity).sum()
            };
            let all = (0..3u32.pow(N as u32)).map(|code| -> [u8; N] {
                std::array::from_fn(|vertex| (code / 3u32.pow(vertex as u32) % 3) as u8)
            });
            let least =
                all.filter(|labels| is_cut(labels, &edges)).map(|labels| weight(&labels)).min();

            let mut network = Network::new(N, N * N);
            (0..N).for_each(|vertex| network.add_vertex(capacity(vertex), N));
            edges.iter().for_each(|&(a, b)| network.add_edge(a, b));
            for terminal in 0..3 {
                network.attach(terminal, 0);
                network.attach(N - 1 - terminal, 1);
            }
            assert!(network.maximise_flow());
            network.cut_near_sink(&mut labels[0]);
            network.cut_near_source(&[0, 1, 2], &mut labels[1]);
            for labels in &labels {
                assert!(is_cut(labels, &edges), "seed {seed}");
                assert_eq!(Some(weight(labels)), least, "seed {seed}");
            }
        }
    }
}
