//! The threads of one call, and how they share its loops.
//!
//! The calling thread runs the call, and posts each parallel loop on a [`board`] that the others
//! watch. So a loop starts on all threads at once, where halving it among thieves would take a steal
//! for each doubling.

mod board;
mod courtesy;
mod pool;
mod queue;
mod seat;
#[cfg(test)]
mod tests;

pub use board::{Member, outside, size};
pub use pool::Pool;
pub use queue::Queue;
