//! Weight reaches a block through its neighbours, across any number of ranks. For one constraint.
//!
//! The owners of the blocks plan how much goes over each contact. That becomes the limits of the
//! ranks along the contact, and each rank's own balancer then picks the vertices.

use crate::balance::transport::{self, Elsewhere, Route};
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Halo, IdSet};
use crate::distributed::state::{Ledger, State, ask_owners, share_of};
use crate::runtime::{Idx, List};
use crate::state::BlockWeights;

/// A border with less than this share of its block's longest would grow a spike under a flow.
const NARROW_SHARE: f64 = 0.1;

/// What the flows are to mend.
#[derive(Clone, Copy, PartialEq)]
pub enum Fault {
    Overload,
    Underload,
}

/// How one round of flows is planned.
#[derive(Clone, Copy)]
pub struct Round {
    pub fault: Fault,
    /// Flows are multiples of this weight, so that whole vertices can carry them.
    pub grain: i64,
    pub uses_narrow_borders: bool,
}

/// Sets the limits of this rank's share of `state`, which has been weighed and has about these
/// [`contacts`](crate::distributed::state::contacts), so that balancing it carries out this rank's part
/// of the flows. Returns for each block whether it gives or takes here.
pub fn steer(comm: &Comm, contacts: &[[i64; 3]], state: &mut State, round: Round) -> List<bool> {
    // What a block lacks is planned like a surplus, against the direction in which weight goes.
    let orient = |[block, other, width]: [i64; 3]| match round.fault {
        Fault::Overload => [block, other, width],
        Fault::Underload => [other, block, width],
    };
    let mut borders: List<_> = contacts.iter().copied().map(orient).collect();
    borders.sort_unstable();
    let ledger = &state.ledger;
    let flows = ask_owners(comm, &ledger.owners, &borders, |all| plan(comm, ledger, all, round));
    let BlockWeights { load, limit, minimum, .. } = &mut state.local.block_weights;
    limit.copy_from_slice(load);
    let mut is_involved = List::filled(load.len(), false);
    for [giver, taker, flow] in flows.into_iter().map(orient).filter(|flow| flow[2] != 0) {
        (is_involved[giver as usize], is_involved[taker as usize]) = (true, true);
        limit[giver as usize] -= flow * round.grain;
        limit[taker as usize] += flow * round.grain;
    }
    for (limit, minimum) in limit.iter_mut().zip(minimum.iter_mut()) {
        // A block on the way may have to give before it gets.
        (*limit, *minimum) = ((*limit).max(0), (*limit).max(0) / 2);
    }
    is_involved
}

/// Replaces the width of each rank's stretch of the `borders` of the own blocks by its flow.
fn plan(comm: &Comm, ledger: &Ledger, borders: &mut [[i64; 3]], round: Round) {
    let (own, weights) = (ledger.owners.own(), &ledger.weights);
    let others = borders
        .iter()
        .map(|border| border[1] as Idx)
        .filter(|&other| !own.contains(&(other as usize)));
    let foreign = IdSet::new(weights.k(), borders.len(), others);
    let place = |block: i64| match own.contains(&(block as usize)) {
        true => (block as usize - own.start) as u32,
        false => (own.len() + foreign.place(block as Idx)) as u32,
    };
    let mut order: List<usize> = (0..borders.len()).collect();
    order.sort_unstable_by_key(|&at| (borders[at], at));
    let mut stretches: List<&[usize]> =
        order.chunk_by(|&a, &b| borders[a][..2] == borders[b][..2]).collect();
    let route = |stretches: &[usize]| {
        let ([from, to, _], width) =
            (borders[stretches[0]], stretches.iter().map(|&at| borders[at][2]).sum());
        Route { from: place(from), to: place(to), width, flow: 0 }
    };
    if !round.uses_narrow_borders {
        let mut longest = List::filled(own.len(), 0);
        for Route { from, width, .. } in stretches.iter().map(|own| route(own)) {
            longest[from as usize] = width.max(longest[from as usize]);
        }
        let is_wide =
            |route: Route| route.width as f64 >= NARROW_SHARE * longest[route.from as usize] as f64;
        stretches.retain(|own| is_wide(route(own)));
    }
    let mut routes: List<Route> = stretches.iter().map(|own| route(own)).collect();

    let surplus_of = |block: usize| {
        let surplus = match round.fault {
            Fault::Overload => weights.load[block] - weights.limit[block],
            Fault::Underload => weights.minimum[block] - weights.load[block],
        };
        (surplus + round.grain - 1).div_euclid(round.grain)
    };
    let mut surplus: List<i64> =
        own.clone().map(surplus_of).chain(foreign.ids().iter().map(|_| 0)).collect();
    let halo = Halo::new(comm, &ledger.owners, foreign.ids());
    transport::plan(&mut routes, &mut surplus, own.len(), &Owners { comm, halo });

    let mut flows = List::filled(borders.len(), 0);
    for (stretches, route) in stretches.iter().zip(&routes) {
        // The longest stretch comes last, and gets what rounding leaves.
        let mut before = 0;
        for &at in *stretches {
            flows[at] = share_of(route.flow, [borders[at][2], before, route.width]);
            before += borders[at][2];
        }
    }
    borders.iter_mut().zip(flows).for_each(|(border, flow)| border[2] = flow);
}

/// The owners of the blocks next to this rank's.
struct Owners<'a> {
    comm: &'a Comm<'a>,
    halo: Halo,
}

impl Elsewhere for Owners<'_> {
    fn fetch(&self, values: &mut [[i64; 2]]) {
        self.halo.update(self.comm, values);
    }

    fn deliver(&self, surplus: &mut [i64]) {
        let (own, foreign) = surplus.split_at_mut(surplus.len() - self.halo.ghost_count());
        self.halo.report(self.comm, |at| foreign[at]).for_each(|(block, more)| own[block] += more);
        foreign.fill(0);
    }

    fn any(&self, holds: [bool; 2]) -> [bool; 2] {
        self.comm.sum(holds.map(i64::from)).map(|count| count > 0)
    }
}
