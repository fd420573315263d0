//! A graph whose rows are spread over ranks: the caller's arrays, their check, and one rank's
//! share with its ghosts.

mod check;
mod distribution;
mod edges;
mod gather;
mod halo;
mod id_set;
mod input;
mod migrate;
mod projection;
mod repair;
mod rows;
mod shard;

pub use check::{Checked, check, fingerprint};
pub use distribution::Distribution;
pub use gather::{gather, offsets};
pub use halo::Halo;
pub use id_set::IdSet;
pub use input::DistributedGraph;
pub use migrate::{Run, migrate};
pub use projection::Projection;
pub use rows::renamed_rows;
pub use shard::{Crossing, Seams, Shard};
