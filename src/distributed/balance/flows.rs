//! Weight reaches a block through its neighbours, across any number of ranks. For one constraint.
//!
//! The owners of the blocks plan how much goes over each contact. The ranks along the contact share
//! that, and each picks the vertices for its stretch.

use crate::balance::transfers::{self, Transfer};
use crate::balance::transport::{self, Elsewhere, Route};
use crate::distributed::comm::Comm;
use crate::distributed::graph::{Halo, IdSet};
use crate::distributed::state::{Ledger, State, ask_owners, share_of};
use crate::runtime::{Idx, List};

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
    pub grain: Grain,
    /// Whether weight may also take narrow borders, and leave the planned routes.
    pub is_last_resort: bool,
}

/// Whole vertices must carry the flows. So a block's surplus and room count in its typical vertices,
/// and among heavy ones a little room is none.
#[derive(Clone, Copy)]
pub struct Grain {
    /// The lightest and the heaviest of the blocks' typical vertices.
    typical: [i64; 2],
    /// They count for this many halvings less.
    halvings: u32,
}

impl Grain {
    /// Any weight can flow.
    pub const FINEST: Self = Self { typical: [1; 2], halvings: i64::BITS - 1 };

    /// The coarsest grain for the blocks of `ledger`.
    pub fn of(comm: &Comm, ledger: &Ledger) -> Self {
        let typical = || ledger.owners.own().map(|block| ledger.typical_vertex(block));
        let extremes = [-typical().min().unwrap_or(i64::MAX), typical().max().unwrap_or(1)];
        let [lightest, heaviest] = comm.max(extremes);
        Self { typical: [-lightest, heaviest], halvings: 0 }
    }

    /// A finer one, which finds room for lighter vertices. The coarsest follows the finest, or weight
    /// would be sent to the same scraps of room again and again.
    pub fn next(self) -> Self {
        let is_finest = self.typical[1] >> self.halvings <= 1;
        Self { halvings: if is_finest { 0 } else { self.halvings + 1 }, ..self }
    }

    /// Flows are multiples of this weight.
    fn unit(self) -> i64 {
        (self.typical[0] >> self.halvings).max(1)
    }

    /// So many units stand for the `surplus` of a block with this `typical` vertex.
    fn units(self, surplus: i64, typical: i64) -> i64 {
        let step = ((typical >> self.halvings) / self.unit()).max(1);
        -(-surplus).div_euclid(step * self.unit()) * step
    }
}

/// Sets the limits of this rank's share of `state`, which has been weighed and has these
/// [`contacts`](crate::distributed::state::contacts), to the loads that this rank's part of the flows
/// leads to. Returns that part, sorted.
pub fn steer(
    comm: &Comm,
    contacts: &[[i64; 3]],
    state: &mut State,
    round: Round,
) -> List<Transfer> {
    // What a block lacks is planned like a surplus, against the direction in which weight goes.
    let orient = |[block, other, width]: [i64; 3]| match round.fault {
        Fault::Overload => [block, other, width],
        Fault::Underload => [other, block, width],
    };
    let mut borders: List<_> = contacts.iter().copied().map(orient).collect();
    borders.sort_unstable();
    let ledger = &state.ledger;
    let flows = ask_owners(comm, &ledger.owners, &borders, |all| plan(comm, ledger, all, round));
    let transfer = |[giver, taker, flow]: [i64; 3]| Transfer {
        from: giver as u32,
        to: taker as u32,
        weight: flow * round.grain.unit(),
    };
    let mut transfers: List<Transfer> =
        flows.into_iter().map(orient).filter(|flow| flow[2] != 0).map(transfer).collect();
    transfers::aim_at(&mut state.local.block_weights, &transfers);
    transfers.sort_unstable();
    transfers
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
    let mut routes: List<Route> = stretches.iter().map(|own| route(own)).collect();
    if !round.is_last_resort {
        let is_wide = transport::width_test(&routes, own.len());
        stretches.retain(|own| is_wide(&route(own)));
        routes.retain(is_wide);
    }

    let surplus_of = |block: usize| {
        let surplus = match round.fault {
            Fault::Overload => weights.load[block] - weights.limit[block],
            Fault::Underload => weights.minimum[block] - weights.load[block],
        };
        round.grain.units(surplus, ledger.typical_vertex(block))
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
