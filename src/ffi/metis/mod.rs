//! METIS 5's functions, with its names, arguments and statuses.

mod constants;
mod extras;
mod fortran;
mod graph;
mod layout;
mod loaded;
mod mesh;
mod options;
mod order;
mod settings;
pub mod status;
