//! The few operations that ranks need from whatever connects them.

use crate::runtime::Error;

/// How the values of all ranks become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// Their sum, wrapping.
    Sum,
    /// The largest.
    Max,
}

/// One rank's connection to the others: MPI, or [threads](crate::distributed::on_threads).
///
/// Only the thread that called into kmpart uses it. All ranks of the current group make the same
/// calls in the same order, except for `rank`, `size` and `checkpoint`. No method may fail or
/// panic. Any slice may be empty, or longer than 2^31 bytes.
pub trait Transport {
    /// This rank's number in the current group.
    fn rank(&self) -> usize;

    /// The number of ranks in the current group.
    fn size(&self) -> usize;

    /// Replaces each value by its reduction over all ranks.
    fn all_reduce(&self, values: &mut [i64], reduction: Reduction);

    /// Replaces each value by its sum over the lower ranks, which is 0 on the first.
    fn exclusive_scan(&self, values: &mut [i64]);

    /// Copies the `bytes` of `root` to all ranks.
    fn broadcast(&self, root: usize, bytes: &mut [u8]);

    /// Fills `all` with the `own` bytes of each rank in turn, whose `lengths` all ranks know.
    fn all_gather(&self, own: &[u8], lengths: &[usize], all: &mut [u8]);

    /// Tells some other ranks a positive number each, and learns who has told this one what:
    /// `heard` has a zero for each rank, to be replaced by that rank's number. It should cost a
    /// message for each entry of `told` and one barrier, as in Hoefler, Siebert and Lumsdaine,
    /// "Scalable Communication Protocols for Dynamic Sparse Data Exchange". An
    /// [`all_reduce`](Self::all_reduce) comes between any two calls.
    fn announce(&self, told: &[(usize, u64)], heard: &mut [u64]);

    /// Sends and receives messages whose lengths both ends know, and waits for all. None is empty
    /// or for this rank itself, and at most one goes from one rank to another.
    fn transfer(&self, sends: &[(usize, &[u8])], receives: &mut [(usize, &mut [u8])]);

    /// Makes the ranks that name the same `group` the current group, in their present order.
    fn enter_group(&self, group: usize);

    /// Returns to the group before the last [`enter_group`](Self::enter_group).
    fn leave_group(&self);

    /// Asked before each step that involves other ranks. An error ends the call on all of them.
    fn checkpoint(&self) -> Result<(), Error> {
        Ok(())
    }
}
