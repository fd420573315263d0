//! The C surface: pointers in, statuses out. Every entry point translates into the safe API.
//!
//! cbindgen makes `metis.h` from `metis/` and `kmpart.h` from `native/`, so the doc comments of
//! the exported items are written for C programmers, and `pub` constants there enter the headers.

#![allow(unsafe_code, non_camel_case_types, non_snake_case, clippy::too_many_arguments)]

mod arguments;
mod call;
mod guard;
mod mesh;
mod metis;
mod native;
mod text;
mod width;
