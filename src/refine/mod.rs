//! Improving a partition of one level, and keeping it balanced.

pub mod anneal;
pub mod balance;
mod cache;
pub mod connect;
mod contacts;
#[cfg(test)]
mod cut_tests;
mod equalise;
mod evict;
pub mod feed;
#[cfg(test)]
pub mod fixture;
pub mod flow;
pub mod fm;
#[cfg(test)]
mod goal_tests;
pub mod jet;
pub mod neighbours;
mod probe;
pub mod repack;
mod routes;
mod rules;
mod state;
mod swap;
pub mod territory;
pub mod volume;

pub use contacts::Contacts;
pub use rules::Rules;
pub use state::State;
