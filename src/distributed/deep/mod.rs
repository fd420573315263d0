//! The deep multilevel cycle on ranks. The policy, the refiners and the order of the finish are
//! those of one process; here is what messages add to them.

mod cycle;
mod finish;
mod gathered;
mod refine;
mod reshape;

pub use cycle::{Finished, RankCycle, Start};
