//! A partition of one distributed level, and what the owners of its blocks know about it.

mod contacts;
mod ledger;
mod partition;
pub mod turns;

pub use contacts::{ask_owners, contacts};
pub use ledger::{Faults, Ledger, share_of};
pub use partition::State;
