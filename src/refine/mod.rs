//! Improving a partition of one level, and keeping it balanced.

pub mod balance;
mod evict;
pub mod fm;
pub mod jet;
mod state;

pub use state::State;
