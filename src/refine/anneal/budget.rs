//! A task's view of each block's room, and the price of exceeding it.
//!
//! A squad that holds a third of a block's boundary gets a third of its room, or of its overload. Its
//! tasks all draw on that, and learn at each exchange what the others have taken.
//!
//! The price is an augmented Lagrangian: a multiplier that rises while a block stays overloaded,
//! plus a quadratic penalty, which acts like a spring. So full blocks can still trade vertices,
//! which a hard limit would forbid.

use crate::collections::{IndexTable, SparseMap};
use crate::graph::Csr;
use crate::runtime::{Buffer, List, parallel};
use crate::state::{BlockWeights, PartitionState};

/// How fast multipliers follow the overload, for each unit of stiffness and at most. Faster ones swing.
const MULTIPLIER_RATE: f32 = 0.6;
const FASTEST_MULTIPLIER_RATE: f32 = 0.02;
/// A larger excess, in vertices, raises the multiplier no faster.
const MOST_COUNTED_EXCESS: f32 = 8.0;
/// Prices aim this many vertices below the limit, so that fewer blocks end above it.
const MARGIN: f32 = 0.5;
/// With more, one move in a task with a small share would look like a flood.
const MOST_LEVERAGE: f32 = 3.0;

/// A block, and the share of its boundary that a task holds.
pub type Share = (u32, f32);

/// The shares of each task, given its marked vertices.
pub fn shares(state: &PartitionState, seeds: &[List<u32>]) -> List<List<Share>> {
    let k = state.block_weights.k();
    let counts = parallel::map_with(seeds.iter(), SparseMap::default, |space, seeds| {
        let mut sums = space.start(seeds.len().min(k));
        seeds.iter().for_each(|&vertex| _ = sums.add(state.blocks()[vertex as usize], 1));
        sums.finish().iter().copied().collect::<List<_>>()
    });
    let mut totals = List::filled(k, 0);
    counts.iter().flatten().for_each(|&(block, count)| totals[block as usize] += count);
    let share =
        |&(block, count): &(u32, i64)| (block, count as f32 / totals[block as usize] as f32);
    counts.iter().map(|counts| counts.iter().map(share).collect()).collect()
}

/// A task's view of one block's room in one constraint. Reals count typical vertices.
#[derive(Clone, Copy, Default)]
struct Account {
    /// The exact change of the load.
    change: i64,
    /// A smaller change would underload the block.
    least_change: i64,
    /// What the whole squad could take from the block at the start.
    spare: f32,
    /// The load above the limit, before any change.
    excess: f32,
    /// The task's part of its squad's share.
    part: f32,
    /// Until the next exchange, the squad is taken to change the load by this much for each unit of
    /// weight that the task does.
    leverage: f32,
    /// What the squad had really changed by the last exchange, less what it would be taken to have.
    correction: f32,
    /// What a vertex pays at the limit.
    multiplier: f32,
    /// How far the spring is stretched: the excess now, shifted by the multiplier. Slack if negative.
    stretch: f32,
}

impl Account {
    /// By how much the squad has changed the load, as far as the task can tell.
    fn squad_change(&self) -> f32 {
        self.change as f32 * self.leverage + self.correction
    }
}

/// A task's part of the multiplier for one entry of the block weights.
pub struct Multiplier {
    pub entry: usize,
    pub value: f32,
}

/// By how much a task has changed the load of a block in one constraint.
pub struct Turnover {
    block: u32,
    constraint: usize,
    change: i64,
}

/// By how much all tasks of a squad have changed the loads of the blocks.
#[derive(Default)]
pub struct SquadTurnover {
    places: IndexTable,
    /// For each of those, a change in each constraint.
    changes: List<i64>,
}

impl SquadTurnover {
    /// Becomes the sum of the tasks' `turnovers`.
    pub fn add_up<'a>(&mut self, turnovers: impl Iterator<Item = &'a Turnover>, ncon: usize) {
        self.places.clear(self.changes.len());
        self.changes.clear();
        for &Turnover { block, constraint, change } in turnovers {
            let (place, is_new) = self.places.insert(block);
            if is_new {
                self.changes.resize((place + 1) * ncon, 0);
            }
            self.changes[place * ncon + constraint] += change;
        }
    }

    fn of(&self, block: u32, constraint: usize, ncon: usize) -> i64 {
        self.places.get(block).map_or(0, |place| self.changes[place * ncon + constraint])
    }
}

/// The accounts of the blocks that a task deals with.
#[derive(Default)]
pub struct Budget {
    ncon: usize,
    /// The blocks that the task holds or touches.
    shares: List<Share>,
    /// For each block, one more than its place among those; 0 for the others.
    places: Buffer<u32>,
    /// The first `ncon` stand for every block without a place, which can neither give nor take.
    accounts: List<Account>,
    /// One over the weight of a typical vertex, in each constraint.
    units: List<f32>,
    /// The price of a stretch is this times its square.
    stiffness: f32,
    /// For each place, about what its block pays to be rid of a typical vertex.
    pub pressures: List<f32>,
}

impl Budget {
    /// Gives places to the blocks in which a task has these `shares`.
    pub fn reserve(&mut self, k: usize, shares: &[Share]) {
        if self.places.len() != k {
            self.places = Buffer::zeroed(k);
        }
        self.shares.clear();
        shares.iter().for_each(|&share| self.admit(share));
    }

    /// Gives a block a place, unless it has one.
    #[inline(always)]
    pub fn admit(&mut self, share: Share) {
        if self.places.get(share.0 as usize) == Some(&0) {
            self.shares.push(share);
            self.places[share.0 as usize] = self.shares.len() as u32;
        }
    }

    /// Opens the accounts of the blocks with a place, for a task in a `squad` with these shares.
    pub fn open(&mut self, graph: &Csr, state: &PartitionState, squad: &[List<Share>]) {
        let BlockWeights { ncon, load, limit, minimum, scale } = &state.block_weights;
        self.ncon = *ncon;
        self.units = scale.iter().map(|scale| (scale * graph.n() as f64) as f32).collect();
        self.accounts.reset(*ncon, Account::default());
        let mut totals = List::filled(self.shares.len() + 1, 0.0);
        squad
            .iter()
            .flatten()
            .for_each(|&(block, share)| totals[self.place_of(block) as usize] += share);
        for (&(block, share), &total) in self.shares.iter().zip(&totals[1..]) {
            let part = if total > 0.0 { share / total } else { 1.0 };
            for (at, unit) in (block as usize * ncon..).zip(&self.units) {
                let spare = (load[at] - minimum[at]).max(0) as f32 * total;
                self.accounts.push(Account {
                    least_change: -spare as i64,
                    spare,
                    excess: (load[at] - limit[at]) as f32 * unit * total,
                    part,
                    leverage: unit / part.max(1.0 / MOST_LEVERAGE),
                    multiplier: state.multipliers[at] / unit,
                    ..Account::default()
                });
            }
        }
    }

    /// Closes the accounts, and returns their multipliers for the next level.
    pub fn close(&mut self) -> List<Multiplier> {
        self.shares.iter().for_each(|share| self.places[share.0 as usize] = 0);
        let settle = |(at, account): (usize, &Account)| {
            let ((block, share), constraint) = (self.shares[at / self.ncon], at % self.ncon);
            let value = account.multiplier * self.units[constraint] * share;
            Multiplier { entry: block as usize * self.ncon + constraint, value }
        };
        self.accounts[self.ncon..].iter().enumerate().map(settle).collect()
    }

    /// What the task has changed so far.
    pub fn turnovers(&self) -> List<Turnover> {
        let turnover = |(at, account): (usize, &Account)| Turnover {
            block: self.shares[at / self.ncon].0,
            constraint: at % self.ncon,
            change: account.change,
        };
        let all = self.accounts[self.ncon..].iter().enumerate().map(turnover);
        all.filter(|turnover| turnover.change != 0).collect()
    }

    /// Takes in the `turnover` of the whole squad.
    pub fn pool(&mut self, turnover: &SquadTurnover) {
        let ncon = self.ncon;
        for (at, account) in self.accounts[ncon..].iter_mut().enumerate() {
            let (change, unit) =
                (turnover.of(self.shares[at / ncon].0, at % ncon, ncon), self.units[at % ncon]);
            account.correction = change as f32 * unit - account.change as f32 * account.leverage;
            let left =
                (account.spare + account.squad_change() / unit.max(f32::MIN_POSITIVE)).max(0.0);
            account.least_change = account.change - left as i64;
        }
    }

    /// The place of a block's accounts.
    #[inline(always)]
    pub fn place_of(&self, block: u32) -> u32 {
        self.places[block as usize]
    }

    /// Sets the prices for a sweep, and returns whether any block is under pressure. `unit` is
    /// the scale of a vertex's gain, and `stiffness` is counted in it.
    pub fn reprice(&mut self, unit: f32, stiffness: f32) -> bool {
        self.stiffness = unit * stiffness;
        let rate = unit * (MULTIPLIER_RATE * stiffness).min(FASTEST_MULTIPLIER_RATE);
        self.pressures.reset(1, 0.0);
        for accounts in self.accounts.chunks_mut(self.ncon).skip(1) {
            let mut pressure = 0.0;
            for account in accounts {
                let excess = account.excess + account.squad_change() + MARGIN;
                account.multiplier = (account.multiplier
                    + rate * excess.clamp(-MOST_COUNTED_EXCESS, MOST_COUNTED_EXCESS))
                .clamp(0.0, unit);
                account.stretch = excess + account.multiplier / (2.0 * self.stiffness);
                pressure += 2.0 * self.stiffness * account.stretch.max(0.0);
            }
            self.pressures.push(pressure);
        }
        self.pressures.iter().any(|&pressure| pressure > 0.0)
    }

    /// The task's part of the price of all overloads now, less that of the overloads at the start.
    pub fn price_rise(&self) -> f32 {
        let rise = |account: &Account| {
            account.part
                * (strain(account.stretch) - strain(account.stretch - account.squad_change()))
        };
        self.stiffness * self.accounts.iter().map(rise).sum::<f32>()
    }

    /// By how much the price rises if the block at `place` takes a vertex (`sign` 1) or loses it
    /// (-1); `None` if it must not.
    #[inline(always)]
    pub fn price(&self, place: u32, weights: &[i64], sign: i64) -> Option<f32> {
        let (mut price, mut allowed) = (0.0, place != 0);
        for (at, &weight) in weights.iter().enumerate() {
            let account = &self.accounts[place as usize * weights.len() + at];
            allowed &= sign > 0 || account.change - weight >= account.least_change;
            price += strain(account.stretch + (sign * weight) as f32 * self.units[at])
                - strain(account.stretch);
        }
        allowed.then_some(self.stiffness * price)
    }

    /// Books a vertex into (`sign` 1) or out of (-1) the block at `place`.
    #[inline(always)]
    pub fn book(&mut self, place: u32, weights: &[i64], sign: i64) {
        for (at, &weight) in weights.iter().enumerate() {
            let account = &mut self.accounts[place as usize * weights.len() + at];
            account.change += sign * weight;
            account.stretch += (sign * weight) as f32 * account.leverage;
        }
    }
}

#[inline(always)]
fn strain(stretch: f32) -> f32 {
    let stretch = if stretch > 0.0 { stretch } else { 0.0 };
    stretch * stretch
}
