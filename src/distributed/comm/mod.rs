//! Communication between ranks, and how they fail together.

mod collectives;
mod exchange;
mod neighbours;
mod plain;
mod relay;
mod session;
#[cfg(test)]
mod tests;
mod threads;
mod transport;
mod verdict;

pub use exchange::{ByRank, Partners, partners_of};
pub use plain::Plain;
pub use session::{Comm, run};
pub use threads::{ThreadRank, Traffic, on_threads};
pub use transport::{Reduction, Transport};
pub use verdict::agree;
