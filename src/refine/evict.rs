//! Bulk eviction from overloaded blocks, to any block with room.

use super::state::{Links, State};
use crate::graph::{Csr, Room};
use crate::runtime::{Heap, List, parallel};

/// With several constraints, so many blocks are tried for a vertex before it stays.
const MOST_TRIED_BLOCKS: usize = 16;
/// An offer without a neighbouring block to go to.
pub const ANYWHERE: u32 = u32::MAX;

/// A vertex that could leave its overloaded block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Offer {
    /// The negated [`relative_gain`].
    pub cost: i64,
    pub vertex: u32,
    /// The block that it prefers, or [`ANYWHERE`].
    pub to: u32,
}

/// Orders moves as the paper does: by gain times weight if they gain, else by gain over weight.
#[inline]
pub fn relative_gain(gain: i64, weight: i64) -> i64 {
    let (gain, weight) = (gain as f32, weight.max(1) as f32);
    // The bits of a positive float order as its value does.
    if gain >= 0.0 {
        (gain * weight).to_bits().into()
    } else {
        -i64::from((-gain / weight).to_bits())
    }
}

/// Moves vertices out of overloaded blocks, wherever they fit or at least weigh less heavily.
pub fn evict_anywhere(graph: &Csr, state: &mut State) {
    let mut before = f64::MAX;
    for _ in 0..4 * graph.ncon {
        let overload = state.room.overload();
        if overload == 0.0 || overload >= before {
            return;
        }
        before = overload;
        let (blocks, room) = (&*state.blocks, &state.room);
        let pieces = parallel::ranges(graph.n(), parallel::GRAIN / 4);
        let offers = parallel::map_with(pieces, Links::default, |links, vertices| {
            let burdens =
                vertices.filter(|&vertex| room.is_burden(graph, vertex, blocks[vertex] as usize));
            let offer = |vertex: usize| {
                let links = links.of(graph, blocks, vertex);
                let open =
                    links[1..].iter().filter(|link| room.fits(graph, vertex, link.0 as usize));
                let (to, strength) = *open.max_by_key(|link| link.1).unwrap_or(&(ANYWHERE, 0));
                let cost = -relative_gain(strength - links[0].1, graph.weight(vertex));
                Offer { cost, vertex: vertex as u32, to }
            };
            burdens.map(offer).collect()
        });
        let mut offers = parallel::concat(&offers);
        offers.sort_unstable();
        for (vertex, _) in accept(graph, &mut state.blocks, &mut state.room, &offers) {
            state.stir(graph, vertex as usize);
        }
    }
}

/// Takes up the `offers`, in order, while their blocks are overloaded. Returns the vertices that
/// moved, with the blocks they left.
pub fn accept(
    graph: &Csr,
    blocks: &mut [u32],
    room: &mut Room,
    offers: &[Offer],
) -> List<(u32, u32)> {
    let key = |room: &Room, block: usize| (room.slack(block) * (1u64 << 38) as f64) as i64;
    let mut roomiest = Heap::default();
    roomiest.admit(room.k());
    (0..room.k()).for_each(|block| roomiest.set(block, key(room, block)));
    let (mut moved, mut cursor) = (List::new(), 0);
    for offer in offers {
        let (vertex, from) = (offer.vertex as usize, blocks[offer.vertex as usize] as usize);
        if !room.is_burden(graph, vertex, from) {
            continue;
        }
        let preferred = (offer.to != ANYWHERE).then_some(offer.to as usize);
        let others = if graph.ncon > 1 { MOST_TRIED_BLOCKS.min(room.k()) } else { 0 };
        let candidates = || {
            let others = (cursor..cursor + others).map(|block| block % room.k());
            preferred.into_iter().chain(roomiest.peek().map(|top| top.0)).chain(others)
        };
        let relief =
            |&to: &usize| if to == from { 0.0 } else { room.relief(graph, vertex, from, to) };
        let least_bad = || {
            candidates()
                .max_by(|a, b| relief(a).total_cmp(&relief(b)))
                .filter(|to| relief(to) > 0.0)
        };
        let Some(to) = candidates().find(|&to| room.fits(graph, vertex, to)).or_else(least_bad)
        else {
            cursor += others;
            continue;
        };
        room.transfer(graph, vertex, from, to);
        blocks[vertex] = to as u32;
        [from, to].into_iter().for_each(|block| roomiest.set(block, key(room, block)));
        moved.push((offer.vertex, from as u32));
    }
    moved
}
