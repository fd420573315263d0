//! The `kmp_*` functions: const inputs, structs that can grow, and nothing printed unless asked.

mod graph;
mod growable;
mod library;
mod mesh;
mod options;
mod order;
mod result;
mod status;
