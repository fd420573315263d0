//! The `kmpart` program, run as its users run it.

#![cfg(all(feature = "cli", unix))]

mod commands;
mod exports;
mod flags;
mod formats;
mod geometry;
mod in_place;
mod mesher_files;
mod metis_names;
mod order;
mod refusals;
mod requirements;
mod run;
mod support;
