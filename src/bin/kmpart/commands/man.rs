//! `kmpart man`, which installers run.

use crate::failure::Failure;
use std::path::Path;

/// Writes a page for the program and one for each of its commands into `folder`.
pub fn run(definition: clap::Command, folder: &Path) -> Result<(), Failure> {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(definition, folder))
        .map_err(|error| Failure::new(format!("cannot write {}: {error}", folder.display())))
}
