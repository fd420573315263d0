//! Makes blocks connected: each keeps its heaviest component, its other components join neighbouring
//! blocks, and moves that break no block restore the balance. Where they cannot, balance wins.

use crate::balance;
use crate::balance::underload;
use crate::collections::{Buckets, SparseMap, union_find};
use crate::graph::Csr;
use crate::graph::components::{Components, LabelledComponents};
use crate::runtime::{List, parallel};
use crate::state::{BlockWeights, BoundaryVertex, MoveRules, PartitionState, Scan, View};

/// A stray component prefers a block with room for it to one up to this many times as well connected.
const ROOM_PREFERENCE: i64 = 2;
/// Rather than stay disconnected, a block in a dead end may shrink to this fraction of its minimum.
const MINIMUM_DIVISOR: i64 = 2;
/// If joining the components overloads blocks by this share of the graph, they hang on a few hubs, and
/// no move that keeps blocks whole can spread them out again.
const HOPELESS_OVERLOAD: f64 = 0.5;
/// With a stray for this fraction of the vertices, the few that could still join are not worth the time.
const DUST_DIVISOR: usize = 2;
/// An attempt that leaves so many strays, and this share of those before, is the last.
const MANY_STRAYS: usize = 64;
const MOST_LEFT_STRAYS: f64 = 0.8;

/// What [`connect`] has done.
#[derive(Clone, Copy, Default)]
pub struct Connected {
    /// The weight of the components that changed block, at least 1 if any did.
    pub moved_weight: i64,
    /// Whether some block is left disconnected although the graph is connected.
    pub missed: bool,
    /// Whether strays were found that no neighbouring block could take.
    pub has_strays: bool,
}

/// Leaves as few extra components as `tries` attempts can, and no more overload than there was.
pub fn connect(graph: &Csr, state: &mut PartitionState, tries: u32) -> Connected {
    let minimums = state.block_weights.minimum.clone();
    let outcome = connect_above(graph, state, tries, &minimums);
    state.block_weights.minimum = minimums;
    outcome
}

/// Lowers the minimums of `state` from `minimums` if they are in the way.
fn connect_above(
    graph: &Csr,
    state: &mut PartitionState,
    tries: u32,
    minimums: &[i64],
) -> Connected {
    let k = state.block_weights.k();
    let mut outcome = Connected::default();
    let imbalance = |block_weights: &BlockWeights| {
        (block_weights.overload(), underload::underloaded_count(block_weights))
    };
    let allowed = imbalance(&state.block_weights);
    let is_balanced = |block_weights: &BlockWeights| {
        imbalance(block_weights).0 <= allowed.0 && imbalance(block_weights).1 <= allowed.1
    };
    let mut best: Option<(usize, PartitionState)> = None;
    'attempts: for attempt in 0..=tries {
        let components = Components::new(graph, state.blocks());
        let extra = components.extra(state.blocks(), k);
        if extra == 0 && is_balanced(&state.block_weights) {
            return Connected { missed: false, has_strays: false, ..outcome };
        }
        let is_best =
            best.as_ref().is_none_or(|best| extra < best.0) && is_balanced(&state.block_weights);
        // Many components that hardly get fewer mean that the graph forbids connected blocks.
        let is_hopeless = match &best {
            Some(best) if extra > k => 2 * extra > best.0,
            Some(best) => extra > MANY_STRAYS && extra as f64 > MOST_LEFT_STRAYS * best.0 as f64,
            None => extra > k && is_best && has_overfull_hub(graph, &state.block_weights),
        };
        if attempt == tries || is_hopeless {
            match best.filter(|_| !is_best) {
                Some(best) => *state = best.1,
                None => return absorb_what_fits(graph, state, components, outcome),
            }
            break;
        }
        let mut strays = Strays::new(graph, state, components);
        let mut journal = List::new();
        let left = strays.absorb(graph, state, true, &mut journal);
        outcome.moved_weight += strays.moved_weight;
        (outcome.missed, outcome.has_strays) = (left > 0 && strays.graph_is_connected, left > 0);
        if is_balanced(&state.block_weights) {
            return outcome;
        }
        if is_best {
            best = Some((extra, undone(graph, state, &journal)));
        }
        let added = (state.block_weights.overload() - allowed.0) / graph.ncon as f64;
        if let Some(best) = best.take_if(|_| added >= HOPELESS_OVERLOAD) {
            *state = best.1;
            break;
        }
        for divisor in [1, MINIMUM_DIVISOR] {
            let lowered = minimums.iter().map(|minimum| (minimum + divisor - 1) / divisor);
            state.block_weights.minimum = lowered.collect();
            state.with_rules(MoveRules::new(graph, true), |state| {
                balance::rebalance_within_rules(graph, state);
                underload::rebalance(graph, state);
            });
            if is_balanced(&state.block_weights) {
                return outcome;
            }
            // Only bin packing could meet the limits now, and that scatters the vertices again.
            if let Some(best) = best.take_if(|_| balance::is_packed(graph, &state.block_weights)) {
                *state = best.1;
                break 'attempts;
            }
        }
        balance::rebalance(graph, state);
        underload::rebalance(graph, state);
    }
    absorb_what_fits(graph, state, Components::new(graph, state.blocks()), outcome)
}

/// The last step where blocks stay disconnected: the strays that can move within the limits do.
fn absorb_what_fits(
    graph: &Csr,
    state: &mut PartitionState,
    components: Components,
    outcome: Connected,
) -> Connected {
    if components.firsts.len() > state.block_weights.k() + graph.n() / DUST_DIVISOR {
        return Connected { missed: is_connected(graph), has_strays: true, ..outcome };
    }
    let mut strays = Strays::new(graph, state, components);
    let left = strays.absorb(graph, state, false, &mut List::new());
    Connected { missed: left > 0 && strays.graph_is_connected, has_strays: left > 0, ..outcome }
}

/// Whether some block is disconnected although the graph is connected.
pub fn is_missed(graph: &Csr, state: &mut PartitionState) -> bool {
    Components::new(graph, state.blocks()).extra(state.blocks(), state.block_weights.k()) > 0
        && is_connected(graph)
}

fn is_connected(graph: &Csr) -> bool {
    Components::of_graph(graph).firsts.len() == 1
}

/// Whether the leaves of some vertex, which are connected only in its block, overload any block.
fn has_overfull_hub(graph: &Csr, weights: &BlockWeights) -> bool {
    let overfills = |hub: usize, constraint: usize| {
        let leaves = graph.neighbours(hub).filter(|&other| graph.degree(other) == 1);
        let leaves = leaves.map(|leaf| graph.weight_in(leaf, constraint));
        let (sum, heaviest) =
            leaves.fold((0, 0), |(sum, most), weight| (sum + weight, weight.max(most)));
        let mut limits = weights.limit.iter().skip(constraint).step_by(weights.ncon);
        sum > heaviest && limits.all(|&limit| sum > limit)
    };
    (0..graph.n())
        .any(|hub| graph.degree(hub) > 2 && (0..weights.ncon).any(|at| overfills(hub, at)))
}

/// `state` before the moves of `journal`, which holds vertices with the blocks they left.
fn undone(graph: &Csr, state: &PartitionState, journal: &[[u32; 2]]) -> PartitionState {
    let mut before = state.clone();
    journal
        .iter()
        .for_each(|&[vertex, from]| before.move_vertex(graph, vertex as usize, from as usize));
    before
}

/// The components that are not the heaviest of their blocks. One with a fixed vertex counts as heavier
/// than any without.
struct Strays {
    components: LabelledComponents,
    /// Their numbers, heaviest first.
    order: List<u32>,
    /// Their vertices, by component.
    members: Buckets<u32>,
    /// Whether each component is its block's heaviest, or has become one with it.
    anchored: List<bool>,
    /// For each component, the lowest component in its component of the graph.
    graph_components: List<u32>,
    /// For each block, the component of its heaviest component.
    homes: List<u32>,
    /// For each graph_component and constraint, the room in the blocks that are at home there.
    vacancy: List<i64>,
    graph_is_connected: bool,
    moved_weight: i64,
    /// Scratch space for the weights of one stray.
    weights: List<i64>,
}

impl Strays {
    fn new(graph: &Csr, state: &mut PartitionState, components: Components) -> Self {
        let components = components.number(graph);
        let graph_components = graph_components(graph, state, &components);
        let (block_weights, count) = (&state.block_weights, components.firsts.len());
        let mut order: List<u32> = (0..count as u32).collect();
        let mut is_fixed = List::filled(count, false);
        if !state.homes().is_empty() {
            let fixed = (0..graph.n()).filter(|&vertex| state.homes().is_fixed(vertex));
            fixed.for_each(|vertex| is_fixed[components.of(vertex)] = true);
        }
        order.sort_unstable_by_key(|&component| {
            (!is_fixed[component as usize], -components.weights[component as usize], component)
        });
        let (mut anchored, mut homes) =
            (List::filled(count, false), List::filled(block_weights.k(), u32::MAX));
        let mut vacancy = List::filled(count * block_weights.ncon, 0i64);
        for component in order.iter().map(|&component| component as usize) {
            let block = state.blocks()[components.firsts[component] as usize] as usize;
            if homes[block] == u32::MAX {
                (anchored[component], homes[block]) = (true, graph_components[component]);
                for constraint in 0..block_weights.ncon {
                    let at = block * block_weights.ncon + constraint;
                    let sum = &mut vacancy[homes[block] as usize * block_weights.ncon + constraint];
                    *sum =
                        (*sum + block_weights.limit[at] - block_weights.load[at]).min(i64::MAX / 4);
                }
            }
        }
        order.retain(|&component| !anchored[component as usize]);
        let members = parallel::map(parallel::ranges(graph.n(), 4 * parallel::GRAIN), |vertices| {
            vertices
                .filter(|&vertex| !anchored[components.of(vertex)])
                .map(|at| at as u32)
                .collect()
        });
        let members = Buckets::new(&parallel::concat(&members), count, |&vertex| {
            components.of(vertex as usize)
        });
        let graph_is_connected =
            graph_components.iter().all(|&graph_component| graph_component == 0);
        Self {
            components,
            order,
            members,
            anchored,
            graph_components,
            homes,
            vacancy,
            graph_is_connected,
            moved_weight: 0,
            weights: List::new(),
        }
    }

    /// Moves strays to neighbouring blocks; if `bold`, also where that breaks the balance, as long
    /// as flows within the component could mend it. Returns how many are left.
    fn absorb(
        &mut self,
        graph: &Csr,
        state: &mut PartitionState,
        bold: bool,
        journal: &mut List<[u32; 2]>,
    ) -> usize {
        let mut space = SparseMap::default();
        // A stray among strays waits for one of them; a second visit is the last, to stay linear.
        let mut visits = List::filled(self.anchored.len(), 0u8);
        let mut queue = self.order.clone();
        let mut next = 0;
        while let Some(component) = queue.get(next).map(|&component| component as usize) {
            next += 1;
            if self.anchored[component]
                || !self.join(graph, state, component, bold, &mut space, journal)
            {
                continue;
            }
            for &vertex in self.members.get(component) {
                for other in
                    graph.neighbours(vertex as usize).map(|other| self.components.of(other))
                {
                    if !self.anchored[other] && std::mem::replace(&mut visits[other], 1) == 0 {
                        queue.push(other as u32);
                    }
                }
            }
        }
        // What is left stays a component, but may still take in the lighter strays around it.
        let mut left = 0;
        for at in 0..self.order.len() {
            let component = self.order[at] as usize;
            if !self.anchored[component]
                && !self.join(graph, state, component, false, &mut space, journal)
            {
                self.anchored[component] = true;
                left += 1;
            }
        }
        left
    }

    /// Makes `component` one with an anchored component next to it, if it can.
    fn join(
        &mut self,
        graph: &Csr,
        state: &mut PartitionState,
        component: usize,
        bold: bool,
        space: &mut SparseMap,
        journal: &mut List<[u32; 2]>,
    ) -> bool {
        let members = self.members.get(component);
        let vertices = || members.iter().map(|&vertex| vertex as usize);
        let (block_weights, from) =
            (&state.block_weights, state.blocks()[members[0] as usize] as usize);
        let edges: usize = vertices().map(|vertex| graph.degree(vertex)).sum();
        let mut sums = space.start(edges.min(block_weights.k()) + 1);
        for vertex in vertices() {
            graph.for_edges(vertex, |other, weight| {
                if self.anchored[self.components.of(other)] {
                    sums.add(state.blocks()[other], weight);
                }
            });
        }
        let links = sums.finish();
        if links.is_empty() || links.iter().any(|link| link.0 as usize == from) {
            self.anchored[component] = !links.is_empty();
            return self.anchored[component];
        }
        if vertices().any(|vertex| state.homes().is_fixed(vertex)) {
            return false;
        }
        let ncon = block_weights.ncon;
        let weigh = |constraint| -> i64 {
            vertices().map(|vertex| graph.weight_in(vertex, constraint)).sum()
        };
        self.weights.clear();
        self.weights.extend((0..ncon).map(weigh));
        let weights = &self.weights;
        let all = |row: usize, holds: &dyn Fn(usize, i64) -> bool| {
            (row * ncon..).zip(weights).all(|(at, &weight)| weight == 0 || holds(at, weight))
        };
        let fits = |to: u32| {
            all(to as usize, &|at, weight| {
                block_weights.load[at] + weight <= block_weights.limit[at]
            })
        };
        let spare =
            all(from, &|at, weight| block_weights.load[at] - weight >= block_weights.minimum[at]);
        let (graph_component, home) =
            (self.graph_components[component] as usize, self.homes[from] as usize);
        let vacant = all(graph_component, &|at, weight| weight <= self.vacancy[at]);
        let forced = bold && (graph_component == home || spare && vacant);
        let open = links.iter().filter(|link| forced || spare && fits(link.0));
        let appeal = |link: &&(u32, i64)| link.1 * if fits(link.0) { ROOM_PREFERENCE } else { 1 };
        let Some(&(to, _)) = open.max_by_key(appeal) else { return false };
        for (constraint, weight) in weights.iter().enumerate() {
            self.vacancy[self.homes[to as usize] as usize * ncon + constraint] -= weight;
            self.vacancy[home * ncon + constraint] += weight;
        }
        journal.extend(members.iter().map(|&vertex| [vertex, from as u32]));
        vertices().for_each(|vertex| state.move_vertex(graph, vertex, to as usize));
        self.moved_weight += self.components.weights[component].max(1);
        self.anchored[component] = true;
        true
    }
}

/// For each component, the lowest component in its component of the graph.
fn graph_components(
    graph: &Csr,
    state: &mut PartitionState,
    components: &LabelledComponents,
) -> List<u32> {
    let gather = |_: &View, border: BoundaryVertex, pairs: &mut List<[u32; 2]>| {
        let own = components.of(border.vertex);
        for other in graph.neighbours(border.vertex).map(|other| components.of(other)) {
            let pair = [own as u32, other as u32];
            if other < own && !pairs[pairs.len().saturating_sub(4)..].contains(&pair) {
                pairs.push(pair);
            }
        }
    };
    let mut parents: List<u32> = (0..components.firsts.len() as u32).collect();
    for pair in state.scan(graph, Scan::Boundary, |_| true, gather).iter().flatten() {
        union_find::unite(&mut parents, pair[0], pair[1]);
    }
    (0..parents.len() as u32).map(|component| union_find::find(&mut parents, component)).collect()
}
