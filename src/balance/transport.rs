//! How much weight goes from which block to which neighbour, for surplus to reach the nearest room.
//!
//! This is push and relabel in waves, on the quotient graph. A wave measures every block's distance
//! from room, and pushes all surplus downhill. What finds its room taken waits for the next wave.

use crate::collections::Buckets;
use crate::runtime::List;
use std::cmp::Reverse;

/// Each wave fills the nearest room, so few are needed unless much has to go far.
const MOST_WAVES: usize = 64;
/// Less than so many units take one route. More spread over all, which keeps blocks in shape.
const SMALLEST_SPLIT: i64 = 8;
/// A border with less than this share of its block's longest would grow a spike under a flow.
const NARROW_SHARE: f64 = 0.1;
const UNREACHED: i64 = i64::MAX;

/// A contact along which weight can go.
#[derive(Clone, Copy)]
pub struct Route {
    pub from: u32,
    pub to: u32,
    /// The length of the border.
    pub width: i64,
    pub flow: i64,
}

/// The blocks of other ranks, which are numbered after the own ones.
pub trait Elsewhere {
    /// Brings their `values` up to date.
    fn fetch(&self, values: &mut [[i64; 2]]);
    /// Hands their `surplus` over to their ranks, and adds what those hand over to the own blocks'.
    fn deliver(&self, surplus: &mut [i64]);
    /// For each of the two, whether it holds on any rank.
    fn any(&self, holds: [bool; 2]) -> [bool; 2];
}

/// For one process, which has all blocks.
pub struct Nowhere;

impl Elsewhere for Nowhere {
    fn fetch(&self, _: &mut [[i64; 2]]) {}
    fn deliver(&self, _: &mut [i64]) {}
    fn any(&self, holds: [bool; 2]) -> [bool; 2] {
        holds
    }
}

/// A test of whether one of the `routes`, which lead from so many `blocks`, is wide enough for a flow.
pub fn width_test(routes: &[Route], blocks: usize) -> impl Fn(&Route) -> bool + use<> {
    let mut longest = List::filled(blocks, 0);
    for &Route { from, width, .. } in routes {
        longest[from as usize] = width.max(longest[from as usize]);
    }
    move |route| route.width as f64 >= NARROW_SHARE * longest[route.from as usize] as f64
}

/// Sets the flows of the `routes` from the first `own` blocks. A negative `surplus` is room, and what
/// is left of both stays there.
pub fn plan(routes: &mut [Route], surplus: &mut [i64], own: usize, elsewhere: &impl Elsewhere) {
    let all: List<u32> = (0..routes.len() as u32).collect();
    let entrances = Buckets::new(&all, surplus.len(), |&at| routes[at as usize].to as usize);
    let mut widest_first = all;
    widest_first.sort_unstable_by_key(|&at| (Reverse(routes[at as usize].width), at));
    let exits = Buckets::new(&widest_first, own, |&at| routes[at as usize].from as usize);
    for _ in 0..MOST_WAVES {
        // For each block its distance from room, and its room.
        let describe = |&surplus: &i64| if surplus < 0 { [0, -surplus] } else { [UNREACHED, 0] };
        let mut blocks: List<[i64; 2]> = surplus.iter().map(describe).collect();
        measure(&mut blocks, routes, &entrances, &surplus[..own], elsewhere);
        let mut order: List<usize> =
            (0..own).filter(|&at| (1..UNREACHED).contains(&blocks[at][0])).collect();
        order.sort_unstable_by_key(|&at| (Reverse(blocks[at][0]), at));
        let (mut is_stuck, mut has_pushed) = (List::filled(own, false), false);
        while elsewhere.any([order.iter().any(|&at| surplus[at] > 0 && !is_stuck[at]); 2])[0] {
            for &block in order.iter() {
                if surplus[block] > 0 {
                    push(block, exits.get(block), routes, &mut blocks, surplus);
                    is_stuck[block] = surplus[block] > 0;
                }
            }
            elsewhere.deliver(surplus);
            has_pushed = true;
        }
        if !has_pushed {
            return;
        }
    }
}

/// Spreads the distances of the `blocks` until they have reached all own `surplus` that they can.
fn measure(
    blocks: &mut [[i64; 2]],
    routes: &[Route],
    entrances: &Buckets<u32>,
    surplus: &[i64],
    elsewhere: &impl Elsewhere,
) {
    let own = surplus.len();
    let mut queue: List<usize> = (0..own).filter(|&at| blocks[at][0] == 0).collect();
    loop {
        let mut next = 0;
        while let Some(&block) = queue.get(next) {
            next += 1;
            for from in entrances.get(block).iter().map(|&at| routes[at as usize].from as usize) {
                if blocks[from][0] > blocks[block][0] + 1 {
                    blocks[from][0] = blocks[block][0] + 1;
                    queue.push(from);
                }
            }
        }
        let before: List<[i64; 2]> = blocks[own..].iter().copied().collect();
        elsewhere.fetch(blocks);
        queue = (own..blocks.len()).filter(|&at| blocks[at][0] < before[at - own][0]).collect();
        let is_waiting = (0..own).any(|at| surplus[at] > 0 && blocks[at][0] == UNREACHED);
        if elsewhere.any([is_waiting, !queue.is_empty()]) != [true; 2] {
            return;
        }
    }
}

/// Passes the surplus of `block` on through those of its `exits` that lead downhill.
fn push(
    block: usize,
    exits: &[u32],
    routes: &mut [Route],
    blocks: &mut [[i64; 2]],
    surplus: &mut [i64],
) {
    let height = blocks[block][0];
    let is_open = |&at: &usize| blocks[routes[at].to as usize][0] < height;
    let downhill: List<usize> = exits.iter().map(|&at| at as usize).filter(is_open).collect();
    let (amount, total) =
        (surplus[block], downhill.iter().map(|&at| routes[at].width).sum::<i64>());
    for is_shared in [true, false].into_iter().skip(usize::from(amount < SMALLEST_SPLIT)) {
        for &at in &downhill {
            let (route, share) = (&mut routes[at], |width| {
                i128::from(amount) * i128::from(width) / i128::from(total)
            });
            let mut flow = if is_shared { share(route.width) as i64 } else { surplus[block] };
            if let [0, room] = &mut blocks[route.to as usize] {
                flow = flow.min(*room);
                *room -= flow;
            }
            route.flow += flow;
            surplus[block] -= flow;
            surplus[route.to as usize] += flow;
        }
    }
}
