//! Switching to kmpart: installing it, relinking against it and preloading it, on programs that
//! others wrote. These tests make release builds and need the packages that `.ci/run` installs:
//!
//!     cargo test --test install -- --ignored

mod builds;
mod layout;
mod preload;
mod relink;
mod shell;
mod sources;
