//! What a user can ask to see of a call, once it has succeeded: its figures under `KMPART_LOG=2`,
//! its input under `KMPART_CAPTURE`, and the original's answer under `kmpart run --compare`.
//!
//! None of it changes the call's result or status.

mod capture;
mod command;
mod figures;
mod files;
mod hazards;
#[cfg_attr(not(target_os = "linux"), path = "loader_absent.rs")]
mod loader;
pub mod original;
pub mod record;
#[cfg(target_os = "linux")]
mod shield;
mod subject;
mod watcher;

pub use crate::runtime::{launcher_id, rank};
pub use hazards::{first, hazard};
pub use subject::{Subject, Task};
pub use watcher::{Answer, NATIVE, Watcher, Wishes, after, native};
