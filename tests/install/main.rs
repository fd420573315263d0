//! Switching to kmpart: installing it, relinking against it and preloading it, on programs that
//! others wrote. These tests make release builds and need the packages that `.ci/run` installs:
//!
//!     cargo test --test install -- --ignored --skip suite_
//!
//! The others need conda-forge's packages too, and run with `.ci/run install`.

mod builds;
mod cargo;
mod layout;
mod linkage;
mod packages;
mod preload;
mod relink;
mod shell;
mod sources;
mod suite_cholmod;
mod suite_cross;
mod suite_solvers;
