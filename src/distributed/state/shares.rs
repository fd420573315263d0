//! Dividing something that a block has, such as its room, among the ranks.

use crate::distributed::comm::Comm;
use crate::runtime::List;

/// For each block, this rank's claim among those of all ranks.
pub struct Shares {
    own: List<i64>,
    before: List<i64>,
    /// The claims of all ranks on each block.
    pub totals: List<i64>,
}

impl Shares {
    /// The shares that are proportional to the ranks' `claims`.
    pub fn new(comm: &Comm, claims: List<i64>) -> Self {
        Self {
            before: comm.sum_before(claims.clone()),
            totals: comm.sum_each(claims.clone()),
            own: claims,
        }
    }

    /// This rank's share of an `amount` that `block` has. The shares add up to it exactly, unless
    /// no rank has a claim.
    pub fn of(&self, block: usize, amount: i64) -> i64 {
        if self.own[block] == 0 {
            return 0;
        }
        let up_to =
            |claims: i64| i128::from(amount) * i128::from(claims) / i128::from(self.totals[block]);
        (up_to(self.before[block] + self.own[block]) - up_to(self.before[block])) as i64
    }
}
