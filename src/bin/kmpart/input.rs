//! The input files that a command line names.

use kmpart::io::Source;
use std::path::Path;

/// The file at `path`, or standard input for `-`.
pub fn source(path: &Path) -> Source<'_> {
    if path == Path::new("-") { Source::Stdin } else { Source::File(path) }
}

/// What messages call an input file.
pub fn display_name(path: &Path) -> String {
    source(path).name().unwrap_or_default()
}
