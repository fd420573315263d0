//! Builds the programs of `c_tests/` against the shared and the static library, and runs them.

// They lean on glibc and on ELF.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod cholmod;
mod headers;
mod suites;
mod symbols;
mod widths;
mod workshop;
