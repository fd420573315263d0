//! The policy: what kind of graph this is, which steps run on a level, and with what effort. The
//! cycles on threads and on ranks both read it.

mod plan;
mod preset;
pub mod presets;
pub mod recipe;

pub use plan::{Level, Plan};
pub use preset::Preset;
