//! What depends on the places of a mesh's nodes.

mod grids;
mod joining;
mod pictures;
