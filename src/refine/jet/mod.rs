//! Label propagation that may overload blocks and accept losses, followed by eviction; the best
//! balanced state is kept. After Gilbert et al., "Jet: Multilevel Graph Partitioning on Graphics
//! Processing Units". All moves of a step are decided against the same state, so it is
//! deterministic by nature.

mod gains;

use super::evict::{self, ANYWHERE, Offer, relative_gain};
use super::state::{FRESH, Links, State};
use crate::graph::Csr;
use crate::runtime::{Buffer, List, Outbox, parallel, random};
use gains::Gains;

/// How hard Jet tries on one level.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The most steps.
    pub steps: u32,
    /// It ends after this many steps in a row without progress.
    pub patience: u32,
    /// Progress is a cut that is lower by this share.
    pub min_progress: f32,
    /// At first a vertex may propose a move that loses this share of its internal weight. The
    /// share falls to nothing over the steps.
    pub temperature: f32,
}

/// Lowers the cut, and the overload if there is one.
pub fn refine(graph: &Csr, state: &mut State, effort: &Effort, seed: u64) {
    if effort.steps == 0 {
        return;
    }
    let mut gains = Gains::new(graph, &state.blocks, state.room.k());
    // The step in which each vertex last proposed a move, and in which it last moved.
    let mut proposed = Buffer::<u8>::zeroed(graph.n());
    let mut moved_in = Buffer::<u8>::zeroed(graph.n());
    let mut best = (state.room.overload(), gains.cut());
    let mut since_best: List<(u32, u32)> = List::new();
    let mut idle = 0;
    let steps = effort.steps.min(250) as u8;
    for step in 2..steps + 2 {
        let cooled = f32::from(step - 2) / f32::from(steps) * crate::tune!("JCOOL", 1) as f32;
        let temperature = effort.temperature * (1.0 - cooled).max(0.0);
        propose(graph, &gains, temperature, step, &moved_in, &mut proposed);
        let movers =
            confirm(graph, state, &gains, step, &proposed, random::hash(seed, step.into()));
        let mut moves = List::new();
        for &vertex in movers.iter().flatten() {
            let (vertex, from) = (vertex as usize, state.blocks[vertex as usize]);
            if state.room.can_spare(graph, vertex, from as usize) {
                state.relabel(graph, vertex, gains.of(vertex).to as usize);
                moved_in[vertex] = step;
                moves.push((vertex as u32, from));
            }
        }
        let stuck = moves.is_empty();
        for _ in 0..crate::tune!("JEV", 2) as usize {
            if state.room.is_balanced() {
                break;
            }
            gains.update(graph, &state.blocks, &moves);
            since_best.extend_from_slice(&moves);
            let offers = cheapest_offers(graph, state, &gains);
            moves = evict::accept(graph, &mut state.blocks, &mut state.room, &offers);
        }
        gains.update(graph, &state.blocks, &moves);
        since_best.extend_from_slice(&moves);

        let now = (state.room.overload(), gains.cut());
        let progress =
            now.0 < best.0 || (now.1 as f32) < best.1 as f32 * (1.0 - effort.min_progress);
        idle = if progress && now < best { 0 } else { idle + 1 };
        if now <= best {
            best = now;
            since_best.clear();
        }
        if idle >= effort.patience || (stuck && idle > 1) {
            break;
        }
    }
    for &(vertex, from) in since_best.iter().rev() {
        state.relabel(graph, vertex as usize, from as usize);
    }
    parallel::fill(&mut state.marks, |_| FRESH);
}

/// Marks the vertices whose best move loses little, unless they have just moved.
fn propose(
    graph: &Csr,
    gains: &Gains,
    temperature: f32,
    step: u8,
    moved_in: &[u8],
    proposed: &mut [u8],
) {
    let _ = graph;
    parallel::fill(proposed, |vertex| {
        let choice = gains.of(vertex);
        let cheap = choice.strength as f32 >= (1.0 - temperature) * choice.internal as f32;
        u8::from(cheap & (choice.to != ANYWHERE) & (moved_in[vertex] != step - 1))
    });
}

/// The proposals that still gain if all better ones among their neighbours are carried out.
fn confirm(
    graph: &Csr,
    state: &State,
    gains: &Gains,
    step: u8,
    proposed: &[u8],
    seed: u64,
) -> List<List<u32>> {
    let _ = step;
    let blocks = &*state.blocks;
    let rank =
        |vertex: usize| (gains.of(vertex).gain(), (vertex as u32).wrapping_mul(seed as u32 | 1));
    parallel::map(parallel::ranges(graph.n(), gains::piece(graph)), |vertices| {
        let confirmed = vertices.filter(|&vertex| proposed[vertex] != 0).filter(|&vertex| {
            let (from, choice, own_rank) = (blocks[vertex], gains.of(vertex), rank(vertex));
            let mut gain = choice.gain();
            graph.for_edges(vertex, |other, weight| {
                if proposed[other] != 0 && rank(other) > own_rank {
                    let worth =
                        |block: u32| i64::from(block == choice.to) - i64::from(block == from);
                    gain += gains.narrow(weight) as i64
                        * (worth(gains.of(other).to) - worth(blocks[other]));
                }
            });
            gain >= crate::tune!("JMIN", 0) as i64
        });
        confirmed.map(|vertex| vertex as u32).collect()
    })
}

/// Classes of loss for each weight: 4 for each doubling.
const CLASSES: usize = 128;

/// Enough of the cheapest vertices of each overloaded block to relieve it, cheapest first.
fn cheapest_offers(graph: &Csr, state: &State, gains: &Gains) -> List<Offer> {
    let (blocks, room) = (&*state.blocks, &state.room);
    let mean = (graph.total_weight / graph.n() as i64).max(1);
    let middle = -relative_gain(-1, mean) >> 21;
    let class = |offer: &Offer| {
        ((offer.cost >> 21) - middle + CLASSES as i64 / 3).clamp(0, CLASSES as i64 - 1) as usize
    };
    let pieces = parallel::ranges(graph.n(), parallel::GRAIN / 4);
    let offers = parallel::map_with(pieces, List::new, |offers, vertices| {
        offers.clear();
        for vertex in
            vertices.filter(|&vertex| room.is_burden(graph, vertex, blocks[vertex] as usize))
        {
            let choice = gains.of(vertex);
            let open = choice.to != ANYWHERE && room.fits(graph, vertex, choice.to as usize);
            let gain = if open { choice.gain() } else { -i64::from(choice.internal) };
            offers.push(Offer {
                cost: -relative_gain(gain, graph.weight(vertex)),
                vertex: vertex as u32,
                to: choice.to,
            });
        }
        Outbox::new(offers, CLASSES, class)
    });
    let mut excess: List<i64> =
        room.load.iter().zip(&room.limit).map(|(load, limit)| load - limit).collect();
    let mut left = (0..room.k()).filter(|&block| room.is_overloaded(block)).count();
    let mut chosen = List::new();
    let mut links = Links::default();
    for offer in (0..CLASSES)
        .flat_map(|class| offers.iter().flat_map(move |outbox| outbox.addressed_to(class)))
    {
        let (vertex, from) = (offer.vertex as usize, blocks[offer.vertex as usize] as usize);
        let entries = from * room.ncon..(from + 1) * room.ncon;
        if !entries
            .clone()
            .any(|at| excess[at] > 0 && graph.weight_in(vertex, at - entries.start) > 0)
        {
            continue;
        }
        let mut offer = *offer;
        if offer.to != ANYWHERE
            && !room.fits(graph, vertex, offer.to as usize)
            && graph.degree(vertex) < 64
        {
            offer.to = links
                .best_move(graph, blocks, vertex, |to| room.fits(graph, vertex, to))
                .map_or(ANYWHERE, |best| best.0 as u32);
        }
        chosen.push(offer);
        entries.clone().for_each(|at| excess[at] -= graph.weight_in(vertex, at - entries.start));
        left -= usize::from(excess[entries].iter().all(|&excess| excess <= 0));
        if left == 0 {
            break;
        }
    }
    chosen
}
