//! Minimum degree ordering of a leaf whose halo counts but is never eliminated.
//!
//! The quotient graph and its degree bounds are those of Amestoy, Davis and Duff, "An Approximate
//! Minimum Degree Ordering Algorithm". Pivots are ranked by the fill that their degree
//! implies, after Rothberg and Eisenstat, "Node Selection Strategies for Bottom-Up Sparse Matrix
//! Ordering". A variable high up in the elimination tree waits, so that the tree branches.

use super::halo::Leaf;
use crate::collections::Heap;
use crate::graph::Csr;
use crate::order::plan::Plan;
use crate::runtime::progress::Pulse;
use crate::runtime::{List, random};

/// Absorbed elements are cleared out once the lists are this many times their first length. Less
/// saves memory on dense leaves, and copies more often.
const MOST_GROWTH: usize = 4;
/// Ranking a variable anew takes as long as updating this many list entries.
const ENTRIES_PER_RANKING: usize = 12;
/// Above the free height, a variable's fill counts double for so many steps. More builds longer chains,
/// which fill less.
const STEPS_PER_DOUBLING: i64 = 3;
/// What a doubling takes from a priority.
const DOUBLING: i64 = 1 << 20;

/// A variable, or once eliminated an element: the clique of the variables that it was next to.
#[derive(Clone, Copy, Default)]
struct Node {
    /// Where its list starts. A variable lists its elements, then its other variables; in the halo
    /// only elements. An element lists its variables.
    start: usize,
    elements: u32,
    len: u32,
    /// The weight of a supervariable's members, or of an element's variables.
    /// Zero once it is merged or absorbed.
    weight: i64,
    /// The weight of its neighbours, or of its variables, outside the newest element.
    outside: i64,
    /// The last elimination step that visited it; `outside` is valid for that step.
    reached_in: u32,
    /// The next member of its supervariable, in a circular list.
    next: u32,
    /// The most elimination steps on a path of the tree below it.
    height: u32,
    /// The hubs that it is next to: see [`Leaf::hubs`].
    hubs: u64,
}

/// Scratch space for any number of leaves.
#[derive(Default)]
pub struct MinDegree {
    leaf: Leaf,
    nodes: List<Node>,
    lists: List<u32>,
    /// The variables of the newest element.
    clique: List<u32>,
    /// `(hash of its list, variable)` for those of them that are not in the halo.
    hashed: List<(u64, u32)>,
    /// The elements, in the order of their lists, which follow those of the variables.
    elements: List<u32>,
    queue: Heap,
    order: List<u32>,
    step: u32,
    /// The height that the newest element gives its variables.
    height: u32,
    /// Up to this height, a variable's priority does not suffer.
    free_height: u32,
}

impl MinDegree {
    /// The order in which to eliminate `members`, whose weights are positive.
    pub fn order(&mut self, graph: &Csr, members: &[u32], plan: &Plan) -> &[u32] {
        self.order_within(graph, members, plan, usize::MAX)
    }

    /// Like [`Self::order`], until about `budget` list entries have been updated. The remaining
    /// variables then follow by priority, which adds little fill if they are nearly a clique.
    pub fn order_within(
        &mut self,
        graph: &Csr,
        members: &[u32],
        plan: &Plan,
        mut budget: usize,
    ) -> &[u32] {
        self.free_height = plan.free_height(members.len());
        self.load(graph, members);
        let variables_end = self.lists.len();
        let mut pulse = Pulse::default();
        while let Some((pivot, _)) = self.queue.pop() {
            pulse.beat();
            self.step += 1;
            self.emit(pivot);
            if budget == 0 {
                continue;
            }
            self.gather_clique(pivot);
            self.measure_elements();
            let entries = self.update_variables(pivot);
            budget = budget.saturating_sub(entries + ENTRIES_PER_RANKING * self.clique.len());
            self.merge_indistinguishable();
            self.form_element(pivot);
            if self.lists.len() > MOST_GROWTH * variables_end {
                self.compact(variables_end);
            }
        }
        &self.order
    }

    fn load(&mut self, graph: &Csr, members: &[u32]) {
        let Self { leaf, nodes, lists, queue, .. } = self;
        leaf.load(graph, members);
        nodes.clear();
        nodes.extend(leaf.vertices.iter().enumerate().map(|(local, &vertex)| Node {
            weight: graph.weight(vertex as usize),
            next: local as u32,
            ..Node::default()
        }));
        queue.clear();
        queue.admit(leaf.size());
        // Among equals, the first in the caller's numbering is queued last, and so goes first.
        for (own, row) in leaf.offsets.windows(2).enumerate().rev() {
            nodes[own].hubs = leaf.hubs[own];
            let mut degree = i64::from(leaf.hubs[own].count_ones());
            for &other in &leaf.neighbours[row[0]..row[1]] {
                degree += nodes[other as usize].weight;
                nodes[other as usize].len += 1;
            }
            queue.set(own, priority(degree, 0, nodes[own].weight, 0));
        }
        // No list outgrows its vertex's edges: a new element replaces an old one or the pivot.
        let mut end = leaf.neighbours.len();
        for node in &mut nodes[leaf.size()..] {
            node.start = end;
            end += std::mem::take(&mut node.len) as usize;
        }
        for (node, row) in nodes.iter_mut().zip(leaf.offsets.windows(2)) {
            (node.start, node.len) = (row[0], (row[1] - row[0]) as u32);
        }
        std::mem::swap(lists, &mut leaf.neighbours);
        lists.resize(end, 0);
        self.order.clear();
        self.elements.clear();
        self.step = 0;
    }

    /// Appends the members of a supervariable to the order.
    fn emit(&mut self, variable: usize) {
        let mut member = variable;
        loop {
            self.order.push(self.leaf.vertices[member]);
            member = self.nodes[member].next as usize;
            if member == variable {
                return;
            }
        }
    }

    /// Collects the variables next to `pivot`, and absorbs its elements.
    fn gather_clique(&mut self, pivot: usize) {
        let (nodes, lists, step) = (&mut *self.nodes, &*self.lists, self.step);
        let clique = &mut self.clique;
        clique.clear();
        nodes[pivot].weight = 0;
        let mut gather = |nodes: &mut [Node], variables: &[u32]| {
            for &variable in variables {
                let node = &mut nodes[variable as usize];
                if (node.weight != 0) & (node.reached_in != step) {
                    node.reached_in = step;
                    clique.push(variable);
                }
            }
        };
        let Node { start, elements, len, .. } = nodes[pivot];
        let (elements, variables) = lists[start..][..len as usize].split_at(elements as usize);
        for &element in elements {
            let node = &mut nodes[element as usize];
            if std::mem::take(&mut node.weight) != 0 {
                let variables = &lists[node.start..][..node.len as usize];
                gather(nodes, variables);
            }
        }
        gather(nodes, variables);
    }

    /// Finds how much of each element next to the clique lies outside it.
    fn measure_elements(&mut self) {
        let (nodes, lists, step) = (&mut *self.nodes, &*self.lists, self.step);
        for &variable in &self.clique {
            let Node { start, elements, weight, .. } = nodes[variable as usize];
            for &element in &lists[start..][..elements as usize] {
                let node = &mut nodes[element as usize];
                let known = node.reached_in == step;
                node.outside =
                    std::hint::select_unpredictable(known, node.outside, node.weight) - weight;
                node.reached_in = step;
            }
        }
    }

    /// In the list of each variable of the clique, replaces the entries that lie within the clique
    /// by the new element `pivot`. Returns the total length of these lists.
    fn update_variables(&mut self, pivot: usize) -> usize {
        let mut entries = 0;
        let Node { hubs, height, .. } = self.nodes[pivot];
        self.height = height + 1;
        self.hashed.clear();
        for at in 0..self.clique.len() {
            let (nodes, variable) = (&mut *self.nodes, self.clique[at] as usize);
            let Node { start, elements, len, .. } = nodes[variable];
            entries += len as usize;
            let list = &mut self.lists[start..];
            if variable >= self.leaf.size() {
                let len = update_in_halo(nodes, list, len as usize, pivot);
                (nodes[variable].elements, nodes[variable].len) = (len, len);
                continue;
            }
            let (mut kept, mut outside, mut hash) = (0, 0i64, 0u64);
            let mut keep = |list: &mut [u32], entry: u32, weight: i64| {
                list[kept] = entry;
                kept += usize::from(weight > 0);
                outside = outside.saturating_add(weight);
                hash = hash.wrapping_add(random::hash(0, entry.into()) * u64::from(weight > 0));
                kept
            };
            let mut kept_elements = 0;
            for at in 0..elements as usize {
                let element = list[at];
                let node = &mut nodes[element as usize];
                // An element that lies within the clique is absorbed too.
                node.weight *= i64::from(node.outside > 0);
                kept_elements = keep(list, element, node.outside.max(0));
            }
            let mut kept_all = kept_elements;
            for at in elements as usize..len as usize {
                let (other, node) = (list[at], &nodes[list[at] as usize]);
                kept_all = keep(list, other, node.weight * i64::from(node.reached_in != self.step));
            }
            list[kept_all] = list[kept_elements];
            list[kept_elements] = pivot as u32;
            let node = &mut nodes[variable];
            (node.elements, node.len) = (kept_elements as u32 + 1, kept_all as u32 + 1);
            node.outside = outside.saturating_add((node.hubs & !hubs).count_ones().into());
            node.hubs |= hubs;
            if node.outside == 0 && node.height <= height.max(self.free_height) {
                // Mass elimination: all its neighbours are in the clique, so it adds no fill. Atop a
                // high subtree it would carry a chain on.
                self.height = self.height.max(node.height + 1);
                node.weight = 0;
                self.queue.remove(variable);
                self.emit(variable);
            } else {
                self.hashed.push((hash ^ node.hubs, variable as u32));
            }
        }
        entries
    }

    /// Merges variables with equal lists into supervariables, going by their 64-bit hashes.
    fn merge_indistinguishable(&mut self) {
        self.hashed.sort_unstable();
        for equals in self.hashed.chunk_by(|a, b| a.0 == b.0) {
            let first = equals[0].1 as usize;
            for other in equals[1..].iter().map(|other| other.1 as usize) {
                let nodes = &mut *self.nodes;
                nodes[first].weight += std::mem::take(&mut nodes[other].weight);
                nodes[first].height = nodes[first].height.max(nodes[other].height);
                (nodes[first].next, nodes[other].next) = (nodes[other].next, nodes[first].next);
                self.queue.remove(other);
            }
        }
    }

    /// Stores the clique as the element `pivot`, and ranks its variables anew.
    fn form_element(&mut self, pivot: usize) {
        let nodes = &mut *self.nodes;
        self.clique.retain(|&variable| nodes[variable as usize].weight != 0);
        let weight = self.clique.iter().map(|&variable| nodes[variable as usize].weight).sum();
        let (start, len) = (self.lists.len(), self.clique.len() as u32);
        nodes[pivot] = Node { start, len, weight, ..nodes[pivot] };
        self.lists.extend_from_slice(&self.clique);
        self.elements.push(pivot as u32);
        let inside = weight + i64::from(nodes[pivot].hubs.count_ones());
        for &variable in self.clique.iter().filter(|&&at| (at as usize) < self.leaf.size()) {
            let node = &mut nodes[variable as usize];
            node.height = node.height.max(self.height);
            let too_high = node.height.saturating_sub(self.free_height);
            let priority = priority(node.outside, inside - node.weight, node.weight, too_high);
            self.queue.set(variable as usize, priority);
        }
    }

    /// Moves the lists of the live elements together, from `end` on.
    fn compact(&mut self, mut end: usize) {
        self.elements.retain(|&element| self.nodes[element as usize].weight != 0);
        for &element in &self.elements {
            let node = &mut self.nodes[element as usize];
            self.lists.copy_within(node.start..node.start + node.len as usize, end);
            (node.start, end) = (end, end + node.len as usize);
        }
        self.lists.truncate(end);
    }
}

/// Updates the first `len` entries of a halo variable's `list`, and returns its new length. It is
/// never ranked or merged, so it needs no degree and no hash.
#[inline(always)]
fn update_in_halo(nodes: &mut [Node], list: &mut [u32], len: usize, pivot: usize) -> u32 {
    let mut kept = 0;
    for at in 0..len {
        let element = list[at];
        let node = &mut nodes[element as usize];
        node.weight *= i64::from(node.outside > 0);
        list[kept] = element;
        kept += usize::from(node.outside > 0);
    }
    list[kept] = pivot as u32;
    kept as u32 + 1
}

/// The logarithm of a variable's approximate fill over the root of its `weight`, negated so that the
/// best pivot is highest. Its neighbours weigh `inside` within the newest element, and `outside`
/// elsewhere. It is so many steps `too_high` in the tree.
#[inline(always)]
fn priority(outside: i64, inside: i64, weight: i64, too_high: u32) -> i64 {
    // The high bits of a positive float are nearly its logarithm, in units of `DOUBLING`.
    let logarithm = |value: f64| (value.to_bits() >> 32) as i64;
    let (outside, inside) = (outside as f64, inside as f64);
    let fill = (outside * (outside + 2.0 * inside)).max(0.5);
    logarithm(weight as f64) / 2
        - logarithm(fill)
        - i64::from(too_high) * (DOUBLING / STEPS_PER_DOUBLING)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::order::samples::{graph, plan};

    #[test]
    fn a_path_is_eaten_from_the_end_away_from_the_halo() {
        let path = graph(12, |a, b| b == a + 1);
        let mut min_degree = MinDegree::default();
        assert_eq!(min_degree.order(&path.view(), &[0, 1, 2, 3, 4], &plan()), [0, 1, 2, 3, 4]);
        assert_eq!(min_degree.order(&path.view(), &[7, 8, 9, 10, 11], &plan()), [11, 10, 9, 8, 7]);
    }

    #[test]
    fn much_fill_needs_little_memory() {
        let graph = graph(900, |a, b| random::hash(1, (a * 900 + b) as u64).is_multiple_of(200));
        let (members, mut min_degree) = ((0..800).collect::<Vec<_>>(), MinDegree::default());
        let mut order = min_degree.order(&graph.view(), &members, &plan()).to_vec();
        order.sort_unstable();
        assert_eq!(order, members);
        assert!(min_degree.lists.len() <= MOST_GROWTH * graph.view().arcs());
    }
}
