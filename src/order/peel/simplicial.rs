//! Eliminating simplicial vertices: their neighbours form a clique, so they cause no fill.

use super::fate::Fate;
use crate::coarsen;
use crate::graph::Csr;
use crate::runtime::progress::Pulse;
use crate::runtime::{Buffer, List, threads};

/// One test may read this many entries for each pair of the vertex's neighbours. More finds
/// simplicial vertices next to longer rows.
const ENTRIES_PER_PAIR: usize = 16;
/// All failed tests together may read the graph this many times.
const PASSES: usize = 2;
/// With fewer simplicial vertices in a sample, a round would hardly find enough of them to count.
const FEWEST_SAMPLED_STARTS: usize = 2;

/// Appends simplicial vertices to `order` until none is found that has fewer than `longest_chain`
/// steps below it in the elimination tree. Returns the remaining degrees.
pub fn eliminate(
    graph: &Csr,
    longest_chain: u32,
    fates: &mut [Fate],
    order: &mut List<u32>,
) -> Buffer<u32> {
    let n = graph.n();
    let mut search = Search {
        graph,
        fates,
        degrees: Buffer::from_fn(n, |vertex| graph.degree(vertex) as u32),
        gone: Buffer::zeroed(n),
        neighbours: List::new(),
        marks: Buffer::zeroed(n),
        stamp: 0,
        cliques: Buffer::zeroed(n),
        latest_clique: u32::MAX,
        budget: PASSES * graph.arcs(),
    };
    // A long chain can start anywhere, but short ones need many starts to be worth a search.
    if longest_chain < u32::MAX && !search.has_many_starts() {
        return search.degrees;
    }
    // Threads share the quick test. One thread does better to skip the vertices that are gone.
    let shared = (threads::count() > 1)
        .then(|| Buffer::from_fn(n, |vertex| may_be_simplicial(graph, vertex)));
    let is_start = |vertex: usize| {
        shared.as_ref().map_or_else(|| may_be_simplicial(graph, vertex), |all| all[vertex])
    };
    let (mut pending, mut is_pending) = (List::new(), Buffer::<bool>::zeroed(n));
    let (mut heights, mut pulse) = (Buffer::<u32>::zeroed(n), Pulse::default());
    for start in 0..n {
        pulse.beat();
        if search.fates[start] == Fate::Stays && is_start(start) {
            pending.push(start as u32);
        }
        while let Some(vertex) = pending.pop() {
            pulse.beat();
            is_pending[vertex as usize] = false;
            let height = heights[vertex as usize];
            if search.fates[vertex as usize] == Fate::Stays
                && height < longest_chain
                && search.is_simplicial(vertex)
            {
                search.eliminate(vertex, order);
                for &other in &search.neighbours {
                    heights[other as usize] = heights[other as usize].max(height + 1);
                    if !std::mem::replace(&mut is_pending[other as usize], true) {
                        pending.push(other);
                    }
                }
            }
        }
    }
    search.degrees
}

/// A quick test that few vertices of a mesh pass: no neighbour has a lower degree, and the first
/// is next to the last.
fn may_be_simplicial(graph: &Csr, vertex: usize) -> bool {
    let row = &graph.targets[graph.row(vertex)];
    let [first, .., last] = *row else { return true };
    let beside_first = &graph.targets[graph.row(first as usize)];
    row.iter().all(|&other| graph.degree(other as usize) >= row.len())
        && (first == last
            || beside_first.len() > ENTRIES_PER_PAIR * row.len()
            || beside_first.contains(&last))
}

struct Search<'a> {
    graph: &'a Csr<'a>,
    fates: &'a mut [Fate],
    /// The entries of each row that lead to vertices which stay.
    degrees: Buffer<u32>,
    /// The entries at the start of each row that are known to lead to eliminated vertices. A dense
    /// row is tested after each of its neighbours, and must not read them again.
    gone: Buffer<u32>,
    /// The distinct neighbours of the vertex that was tested last.
    neighbours: List<u32>,
    /// The `stamp` of the last row in which each vertex was met.
    marks: Buffer<u64>,
    stamp: u64,
    /// The last clique that each vertex was in, named by the length of the order at that time.
    cliques: Buffer<u32>,
    latest_clique: u32,
    /// The entries that failed tests may still read.
    budget: usize,
}

impl Search<'_> {
    fn has_many_starts(&mut self) -> bool {
        let graph = self.graph;
        let is_start =
            |&vertex: &usize| may_be_simplicial(graph, vertex) && self.is_simplicial(vertex as u32);
        graph.n() > 0
            && coarsen::samples(graph).filter(is_start).nth(FEWEST_SAMPLED_STARTS - 1).is_some()
    }

    fn is_simplicial(&mut self, vertex: u32) -> bool {
        let (graph, degree) = (self.graph, self.degrees[vertex as usize]);
        if degree > 1 && self.budget == 0 {
            return false;
        }
        let mut read = 0;
        self.stamp += 1;
        self.neighbours.clear();
        let row = &graph.targets[graph.row(vertex as usize)];
        let gone = &mut self.gone[vertex as usize];
        while row.get(*gone as usize).is_some_and(|&at| self.fates[at as usize] != Fate::Stays) {
            *gone += 1;
        }
        let rest = &row[*gone as usize..];
        let holds = 'test: {
            for other in rest.iter().map(|&other| other as usize) {
                read += 1;
                if self.fates[other] != Fate::Stays {
                    continue;
                }
                if self.degrees[other] < degree {
                    break 'test false;
                }
                if std::mem::replace(&mut self.marks[other], self.stamp) != self.stamp {
                    self.neighbours.push(other as u32);
                }
            }
            self.neighbours_form_clique(&mut read)
        };
        if !holds {
            self.budget = self.budget.saturating_sub(read);
        }
        holds
    }

    /// Members of the latest clique are known to touch each other, so only the rows of the other
    /// neighbours are read. A band therefore costs one row for each vertex.
    fn neighbours_form_clique(&mut self, read: &mut usize) -> bool {
        let (graph, count, own) = (self.graph, self.neighbours.len(), self.stamp);
        if count <= 1 {
            return true;
        }
        let most = *read + ENTRIES_PER_PAIR * count * count;
        let members = self.neighbours.iter().map(|&member| member as usize);
        // The other rows can vouch for one dense row, if all of them are read.
        let is_known = |member: usize| self.cliques[member] == self.latest_clique;
        let dense = members.clone().find(|&at| graph.degree(at) > most && !is_known(at));
        for member in members {
            if dense.map_or(is_known(member), |dense| member == dense) {
                continue;
            }
            if *read + graph.degree(member) > most {
                return false;
            }
            *read += graph.degree(member);
            self.stamp += 1;
            let mut met = 1;
            for other in graph.neighbours(member) {
                if (own..self.stamp).contains(&self.marks[other]) {
                    (self.marks[other], met) = (self.stamp, met + 1);
                }
            }
            if met < count {
                return false;
            }
        }
        true
    }

    /// Eliminates the vertex just tested, and the neighbours that have no others than it has. The
    /// rest are left in `neighbours`, with the likeliest to follow last.
    fn eliminate(&mut self, vertex: u32, order: &mut List<u32>) {
        let Self { fates, degrees, neighbours, cliques, .. } = self;
        let (count, before) = (neighbours.len() as u32, order.len());
        order.push(vertex);
        order.extend(neighbours.iter().copied().filter(|&other| degrees[other as usize] <= count));
        order[before..].iter().for_each(|&gone| fates[gone as usize] = Fate::Vanishes);
        neighbours.retain(|&other| fates[other as usize] == Fate::Stays);
        self.latest_clique = order.len() as u32;
        for other in neighbours.iter().map(|&other| other as usize) {
            degrees[other] = degrees[other].saturating_sub((order.len() - before) as u32);
            cliques[other] = self.latest_clique;
        }
        let lowest = (0..neighbours.len()).min_by_key(|&at| degrees[neighbours[at] as usize]);
        if let Some(lowest) = lowest {
            let last = neighbours.len() - 1;
            neighbours.swap(lowest, last);
        }
    }
}
