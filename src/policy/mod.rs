//! The policy: what kind of graph this is, which steps run on a level, and with what effort. The
//! cycles on threads and on ranks both read it.

pub mod conditions;
pub mod efforts;
mod irregular;
mod kind;
mod lattices;
mod meshes;
mod plan;
mod preset;
mod presets;
pub mod ranks;
pub mod recipe;

pub use kind::{Kind, Size};
pub use plan::{Level, Plan};
pub use preset::Preset;
