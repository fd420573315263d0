//! The C surface: pointers in, statuses out. Every entry point translates into the safe API.
//!
//! cbindgen makes `metis.h` from `metis/` and `kmpart.h` from `native/`, so the doc comments of
//! the exported items are written for C programmers, and `pub` constants there enter the headers.
//! The modules are public for the crate `kmpart-mpi` alone.

#![allow(unsafe_code, non_camel_case_types, non_snake_case, clippy::too_many_arguments)]
#![allow(clippy::missing_safety_doc)]

pub mod arguments;
pub mod call;
pub mod environment;
pub mod guard;
pub mod mesh;
pub mod metis;
pub mod native;
pub mod text;
#[cfg(target_os = "linux")]
mod unused;
pub mod watch;
pub mod width;
