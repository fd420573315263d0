//! The balancer for one constraint: overloaded blocks shed the vertices with the best gain for their weight.
//!
//! Where all neighbouring blocks are full, weight flows on through them towards the nearest block
//! with room, so that blocks keep their shape.

use super::eviction::{MOST_REVISITED_EDGES, relative_gain};
use super::routes::Routes;
use crate::collections::Heap;
use crate::graph::Csr;
use crate::runtime::List;
use crate::runtime::progress::Pulse;
use crate::state::{BlockWeights, BoundaryVertex, Connections, PartitionState, Scan, View};

/// How long the flow through neighbours goes on.
pub struct Patience {
    rounds: u32,
    /// Rounds that bring no new lowest overload.
    idle_rounds: u32,
    /// A new lowest overload counts if it is lower by more than this share.
    least_gain: f64,
    /// Rounds in which weight is on its way to distant room do not count as idle, up to this many.
    travel_rounds: u32,
    /// A branch may exceed what its block must lose by this share of the span from minimum to limit.
    overshoot: f64,
}

/// Eviction takes over where the flow gives up.
pub const BEFORE_EVICTION: Patience =
    Patience { rounds: 64, idle_rounds: 4, least_gain: 0.0, travel_rounds: 0, overshoot: 0.0 };
/// In a mesh, eviction would leave pieces.
pub const TRAVELLING: Patience =
    Patience { rounds: 256, idle_rounds: 6, least_gain: 0.002, travel_rounds: 128, overshoot: 0.0 };
/// Under rules nothing else can balance, and many routes prove closed.
pub const UNDER_RULES: Patience = Patience {
    rounds: 512,
    idle_rounds: 12,
    least_gain: 0.002,
    travel_rounds: 256,
    overshoot: 0.125,
};
/// For a block that has only large branches to give.
pub const LAST_RESORT: Patience = Patience { overshoot: 1.0, ..UNDER_RULES };
/// Rounds times blocks. Routes grow longer with the number of blocks, and so would the rounds.
const MOST_BLOCK_ROUNDS: usize = 1 << 20;
/// Rating a vertex with more edges would take most of a round. It may move in the first, without rules.
const MOST_TRAVELLING_EDGES: usize = 2048;
/// With so many blocks' or vertices' worth of overload, a slow flow would not end it.
const MUCH_OVERLOAD: usize = 32;
/// Among tightly packed blocks, so many rounds must leave at most this share of it.
const PACKED_PACE: Pace = Pace { rounds: 4, most_left: 0.8 };
/// The same for rounds that are not affordable. Weight needs some of them to travel.
const DEAR_PACE: Pace = Pace { rounds: 12, most_left: 0.85 };

/// How fast the overload must fall for the flow to go on.
struct Pace {
    rounds: usize,
    most_left: f64,
}

impl Pace {
    /// Whether it is missed, given the `lowest` overload before each round so far.
    fn is_missed(&self, lowest: &[f64]) -> bool {
        let last = lowest.len() - 1;
        last > 0
            && last.is_multiple_of(self.rounds)
            && lowest[last] > self.most_left * lowest[last - self.rounds]
    }
}

/// Why a flow has ended.
#[derive(PartialEq)]
pub enum End {
    /// It has done what it can with its patience.
    Finished,
    /// More rounds would be as slow, and take too long.
    TooSlow,
}

/// Lowers the overload by moves to neighbouring blocks.
pub fn diffuse(graph: &Csr, state: &mut PartitionState, patience: &Patience) -> End {
    let (mut lowest, mut idle, mut travel) = (state.block_weights.overload(), 0, 0);
    let (mut routes, mut history): (Option<Routes>, _) = (None, List::new());
    let affordable = MOST_BLOCK_ROUNDS / state.block_weights.k();
    for round in 0..affordable.max(BEFORE_EVICTION.rounds as usize).min(patience.rounds as usize) {
        if lowest == 0.0 || idle >= patience.idle_rounds + travel {
            break;
        }
        history.push(lowest);
        if PACKED_PACE.is_missed(&history) && is_packed(graph, &state.block_weights) {
            break;
        }
        let is_much = lowest * graph.n() as f64 >= MUCH_OVERLOAD as f64;
        if round >= affordable && is_much && DEAR_PACE.is_missed(&history) {
            return End::TooSlow;
        }
        if round > 0 {
            let farthest = routes
                .get_or_insert_with(|| Routes::new(graph, state))
                .measure(graph, &state.block_weights);
            travel = travel.max(farthest).min(patience.travel_rounds);
        }
        let stuck = shed(graph, state, routes.as_mut(), patience.overshoot);
        let overload = state.block_weights.overload();
        idle = if overload < lowest * (1.0 - patience.least_gain) { 0 } else { idle + 1 };
        lowest = lowest.min(overload);
        let rerouted = routes.as_mut().is_some_and(|routes| routes.close_exits(&stuck));
        if round > 0 && !rerouted && stuck.len() == overloaded_count(&state.block_weights) {
            break;
        }
    }
    End::Finished
}

/// Whether many blocks are overloaded, and the mean block has no room for a mean vertex. Unless all
/// vertices weigh the same, that is bin packing: a block on the way mostly gives more than it must.
pub fn is_packed(graph: &Csr, block_weights: &BlockWeights) -> bool {
    let capacity: f64 = block_weights.limit.iter().map(|&limit| limit as f64).sum();
    let total = graph.total_weight as f64;
    (capacity - total) / (block_weights.k() as f64) < total / graph.n() as f64
        && overloaded_count(block_weights) >= MUCH_OVERLOAD
        && (1..graph.n()).any(|vertex| graph.weight(vertex) != graph.weight(0))
}

fn overloaded_count(block_weights: &BlockWeights) -> usize {
    (0..block_weights.k()).filter(|&block| block_weights.is_overloaded(block)).count()
}

/// One round of moves out of the overloaded blocks. Returns those that could shed nothing.
fn shed(
    graph: &Csr,
    state: &mut PartitionState,
    mut routes: Option<&mut Routes>,
    overshoot: f64,
) -> List<u32> {
    let frozen = routes.as_deref();
    let is_downhill = |from, to| frozen.is_some_and(|routes| routes.is_downhill(from, to));
    let skips_hubs = frozen.is_some() || state.has_rules();
    let best_move = |view: &View, links: &mut Connections, vertex: usize| {
        let (block_weights, from) = (view.block_weights, view.blocks[vertex] as usize);
        let is_skipped = skips_hubs && graph.degree(vertex) > MOST_TRAVELLING_EDGES;
        if is_skipped || !block_weights.is_burden(graph, vertex, from) {
            return None;
        }
        let accepts = |to: usize| {
            block_weights.fits(graph, vertex, to)
                || is_downhill(from, to) && block_weights.can_spare(graph, vertex, from)
        };
        let (to, gain) = links.best_priced_move(graph, view.blocks, view.homes, vertex, accepts)?;
        Some((to, relative_gain(gain, graph.weight(vertex))))
    };
    let overloaded: List<bool> = (0..state.block_weights.k())
        .map(|block| state.block_weights.is_overloaded(block))
        .collect();
    let offer = |view: &View, border: BoundaryVertex, found: &mut List<(u32, i64)>| {
        let vertex = border.vertex;
        found.extend(best_move(view, border.links, vertex).map(|best| (vertex as u32, best.1)));
    };
    let offers = state.scan(graph, Scan::Boundary, |block| overloaded[block], offer);

    // A vertex is queued once more whenever a neighbour leaves; outdated entries fall through.
    let (mut queue, mut queued, mut links) = (Heap::default(), List::new(), Connections::default());
    let enqueue = |queue: &mut Heap, queued: &mut List<[u32; 2]>, entry: [u32; 2], key: i64| {
        queued.push(entry);
        queue.admit(queued.len());
        queue.set(queued.len() - 1, key);
    };
    for &(vertex, key) in offers.iter().flatten() {
        enqueue(&mut queue, &mut queued, [vertex, state.blocks()[vertex as usize]], key);
    }
    let (mut left, mut stuck) = (overloaded.iter().filter(|&&is| is).count(), overloaded.clone());
    let mut ways_back = List::new();
    let mut pulse = Pulse::default();
    while let Some((entry, promised)) = queue.pop().filter(|_| left > 0) {
        pulse.beat();
        let [vertex, from] = queued[entry].map(|field| field as usize);
        if state.blocks()[vertex] as usize != from {
            continue;
        }
        let Some((to, key)) = best_move(&state.view(), &mut links, vertex) else { continue };
        if key < promised {
            if graph.degree(vertex) <= MOST_REVISITED_EDGES {
                queue.set(entry, key);
            }
            continue;
        }
        let was_overloaded = state.block_weights.is_overloaded(to);
        let Some(branch) = state.companions(graph, vertex, to) else { continue };
        if !branch.is_empty() {
            let weights = branch.iter().map(|&other| graph.weight(other as usize));
            let weight = graph.weight(vertex) + weights.sum::<i64>();
            if !can_carry(
                &state.block_weights,
                weight,
                [from, to],
                is_downhill(from, to).then_some(overshoot),
            ) {
                continue;
            }
            // Otherwise the branch would come straight back, to the room that it leaves.
            ways_back.push([to as u32, from as u32]);
        }
        state.move_vertex(graph, vertex, to);
        branch.iter().for_each(|&other| state.move_vertex(graph, other as usize, to));
        stuck[from] = false;
        left +=
            usize::from(overloaded[to] && !was_overloaded && state.block_weights.is_overloaded(to));
        if !state.block_weights.is_overloaded(from) {
            left -= 1;
            continue;
        }
        for other in
            graph.neighbours(vertex).filter(|&other| state.blocks()[other] as usize == from)
        {
            if graph.degree(other) <= MOST_REVISITED_EDGES
                && let Some((_, key)) = best_move(&state.view(), &mut links, other)
            {
                enqueue(&mut queue, &mut queued, [other as u32, from as u32], key);
            }
        }
    }
    if let Some(routes) = &mut routes {
        routes.close(&ways_back);
    }
    (0..stuck.len() as u32).filter(|&block| stuck[block as usize]).collect()
}

/// Whether a branch of this `weight` can move. On the way to a block with room there is an
/// `overshoot`, and it may overfill `to` if it is not far more than `from` must lose.
fn can_carry(
    block_weights: &BlockWeights,
    weight: i64,
    [from, to]: [usize; 2],
    overshoot: Option<f64>,
) -> bool {
    let (needed, span) = (
        block_weights.load[from] - block_weights.limit[from],
        block_weights.limit[from] - block_weights.minimum[from],
    );
    let modest = overshoot.is_some_and(|share| weight <= needed + (share * span as f64) as i64);
    let fits = block_weights.load[to] + weight <= block_weights.limit[to];
    block_weights.load[from] - weight >= block_weights.minimum[from] && (fits || modest)
}
