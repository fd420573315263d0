//! METIS 5's functions, with its names, arguments and statuses.

mod cholmod;
mod constants;
mod extras;
mod fortran;
mod graph;
mod layout;
#[cfg(target_os = "linux")]
mod loaded;
mod mesh;
mod options;
mod order;
mod rival;
mod settings;
pub mod status;

/// Only Linux is searched; elsewhere `KMPART_METIS_ABI` has to name the layout.
#[cfg(not(target_os = "linux"))]
mod loaded {
    pub(super) fn caller_has_newer_metis() -> bool {
        false
    }

    pub(super) fn caller_has_older_metis() -> bool {
        false
    }
}
