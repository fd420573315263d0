//! Builds the programs of `c_tests/` against the shared and the static library, and runs them.

// The programs depend on glibc and on ELF.
#![cfg(all(target_os = "linux", target_env = "gnu"))]

mod cholmod;
mod cores;
mod headers;
mod launch;
mod preload;
mod released;
mod suites;
mod symbols;
mod toolchain;
mod watch;
mod widths;
