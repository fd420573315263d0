//! The input files that a command line names.

use kmpart::io::Source;
use std::path::Path;
#[cfg(unix)]
use std::{fs::File, os::fd::AsFd, os::unix::fs::MetadataExt};

/// The file at `path`, or standard input for `-`.
pub fn source(path: &Path) -> Source<'_> {
    if path == Path::new("-") { Source::Stdin } else { Source::File(path) }
}

/// Whether writing to `output` would change the file that `input` names, however both are spelled.
/// `-` is standard input or output, which a shell may have led to a file.
#[cfg(unix)]
pub fn is_same_file(input: &Path, output: &Path) -> bool {
    let identity = |path: &Path, stream: &dyn AsFd| {
        let metadata = if path == Path::new("-") {
            stream.as_fd().try_clone_to_owned().and_then(|copy| File::from(copy).metadata())
        } else {
            path.metadata()
        };
        metadata.ok().filter(|found| found.is_file()).map(|found| (found.dev(), found.ino()))
    };
    identity(input, &std::io::stdin())
        .is_some_and(|file| identity(output, &std::io::stdout()) == Some(file))
}

/// Whether writing to `output` would change the file that `input` names, however both are spelled.
#[cfg(not(unix))]
pub fn is_same_file(input: &Path, output: &Path) -> bool {
    input.is_file()
        && input.canonicalize().is_ok_and(|file| output.canonicalize().ok() == Some(file))
}

/// What messages call an input file.
pub fn display_name(path: &Path) -> String {
    source(path).name().unwrap_or_default()
}
