//! A start in which some parts give up their place, and take one where there is too much weight.
//!
//! If a whole area has become heavy, passing its surplus on from neighbour to neighbour moves every
//! boundary in the graph, and so does a fresh partition. Here most parts stay where they are.

use crate::collections::Heap;
use crate::graph::{BlockMembers, Csr};
use crate::runtime::{Buffer, List};
use crate::state::{PartitionState, QuotientGraph};

/// The block of a vertex that has none yet.
pub const VACANT: u32 = u32::MAX;
/// The parts that move take this share of the overload. The rest flows to neighbours, which is
/// cheaper over short distances.
const RESEATED_SHARE: f64 = 0.85;
/// A block is ranked anew so many times at most. Around a hub, every move lowers the appeal of all.
const MOST_REVISITS: u8 = 16;
/// Shares of the graph become keys of a heap in so many bits.
const KEY_SCALE: f64 = (1u64 << 38) as f64;

/// The blocks of `previous` after parts with these `ideal` weights have moved. For one constraint.
pub fn reseat(graph: &Csr, previous: &mut PartitionState, ideal: &[f64]) -> Buffer<u32> {
    let (quotient, load) = (previous.quotient_graph(graph), &previous.block_weights.load);
    let (k, total) = (ideal.len(), graph.total_weight as f64);
    let surplus: List<f64> =
        load.iter().zip(ideal).map(|(&load, ideal)| (load as f64 - ideal) / total).collect();
    let overload: f64 = surplus.iter().map(|surplus| surplus.max(0.0)).sum();
    let count = (RESEATED_SHARE * overload * k as f64).round() as usize;
    let movers = choose_movers(&quotient, surplus.clone(), load, total, count);

    let (mut fullest, mut guests) = (Heap::default(), List::filled(k, List::new()));
    fullest.admit(k);
    let heavy = (0..k).filter(|&block| surplus[block] > 0.0);
    heavy.for_each(|block| fullest.set(block, (surplus[block] * KEY_SCALE) as i64));
    let (mut blocks, members) =
        (Buffer::copy_of(previous.blocks()), BlockMembers::new(previous.blocks(), k));
    for &mover in &movers {
        let Some((host, key)) = fullest.peek() else { break };
        fullest.set(host, key - (ideal[mover] / total * KEY_SCALE) as i64);
        guests[host].push(mover as u32);
        members.members(mover).iter().for_each(|&vertex| blocks[vertex as usize] = VACANT);
    }
    grow_into_vacancies(graph, &mut blocks);
    for (host, guests) in guests.iter().enumerate().filter(|(_, guests)| !guests.is_empty()) {
        let (own, mut before) = (members.subgraph(graph, host), 0);
        let (own, slices) = (own.view(), guests.len() as i128 + 1);
        let far_end = breadth_first(&own, 0)[own.n() - 1];
        for at in breadth_first(&own, far_end) {
            let slice = i128::from(before) * slices / i128::from(own.total_weight);
            blocks[members.members(host)[at] as usize] =
                guests.get(slice as usize).map_or(host as u32, |&guest| guest);
            before += own.weight(at);
        }
    }
    blocks
}

/// Up to `count` light blocks, each where its neighbours have most room for what it leaves behind.
fn choose_movers(
    quotient: &QuotientGraph,
    mut surplus: List<f64>,
    load: &[i64],
    total: f64,
    count: usize,
) -> List<usize> {
    let length =
        |block: usize| quotient.of(block).iter().map(|contact| contact.edges).sum::<i64>() as f64;
    let appeal = |surplus: &[f64], block: usize| {
        let theirs =
            quotient.of(block).iter().map(|it| surplus[it.other as usize] * it.edges as f64);
        (-(surplus[block] + theirs.sum::<f64>() / length(block).max(1.0)) * KEY_SCALE) as i64
    };
    let (mut candidates, mut movers) = (Heap::default(), List::new());
    let mut revisits = List::filled(load.len(), 0);
    candidates.admit(load.len());
    (0..load.len())
        .filter(|&block| surplus[block] < 0.0)
        .for_each(|block| candidates.set(block, appeal(&surplus, block)));
    while let Some((mover, promised)) = candidates.pop().filter(|_| movers.len() < count) {
        if revisits[mover] < MOST_REVISITS && appeal(&surplus, mover) < promised {
            revisits[mover] += 1;
            candidates.set(mover, appeal(&surplus, mover));
            continue;
        }
        let per_edge = load[mover] as f64 / total / length(mover).max(1.0);
        for contact in quotient.of(mover) {
            surplus[contact.other as usize] += per_edge * contact.edges as f64;
        }
        surplus[mover] = 0.0;
        movers.push(mover);
    }
    movers
}

/// Gives each [`VACANT`] vertex the block of the nearest one that has any, or else the first.
pub fn grow_into_vacancies(graph: &Csr, blocks: &mut [u32]) {
    if !blocks.contains(&VACANT) {
        return;
    }
    let mut queue: List<u32> =
        (0..graph.n() as u32).filter(|&at| blocks[at as usize] != VACANT).collect();
    let mut next = 0;
    while let Some(&vertex) = queue.get(next) {
        next += 1;
        for other in graph.neighbours(vertex as usize) {
            if blocks[other] == VACANT {
                blocks[other] = blocks[vertex as usize];
                queue.push(other as u32);
            }
        }
    }
    blocks.iter_mut().filter(|block| **block == VACANT).for_each(|block| *block = 0);
}

/// All vertices of `graph`, as searches from `root` and then from the others find them.
fn breadth_first(graph: &Csr, root: usize) -> List<usize> {
    let (mut order, mut is_seen, mut next) = (List::new(), List::filled(graph.n(), false), 0);
    for root in [root].into_iter().chain(0..graph.n()) {
        order.extend((!std::mem::replace(&mut is_seen[root], true)).then_some(root));
        while let Some(&vertex) = order.get(next) {
            order.extend(
                graph.neighbours(vertex).filter(|&at| !std::mem::replace(&mut is_seen[at], true)),
            );
            next += 1;
        }
    }
    order
}
