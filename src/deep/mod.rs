//! Deep multilevel partitioning, after Gottesbüren, Heuer, Sanders, Schulz and Seemaier. The paper's
//! Algorithm 1 is [`cycle`], and its Algorithm 2 is [`split`].

mod cycle;
pub mod finish;
mod goals;
pub mod home_levels;
mod in_process;
pub mod numbering;
mod refinement;
pub mod spans;
mod split;

pub use cycle::Cycle;
pub use goals::{Goals, Objective};
pub use in_process::InProcess;
pub use refinement::Refinement;
