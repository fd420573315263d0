//! The `kmp_*` functions: const inputs, structs that can grow, and nothing printed unless asked.

mod evaluate;
mod fill;
pub mod graph;
mod growable;
mod library;
mod mesh;
pub mod options;
mod order;
pub mod result;
pub mod status;
