//! Writing a file: format its text in parallel, then send it to a stream or save it.

use super::error::{Error, ErrorKind};
use super::formats::{metis_graph, partition};
use super::output_file::{OutputFile, StagedFile};
use super::workers::Workers;
use crate::graph::Graph;
use crate::runtime::{Idx, threads};
use std::io::Write;
use std::path::Path;

/// Saves a graph in METIS's format; see [`Output::Graph`].
pub fn write_graph(path: impl AsRef<Path>, graph: &Graph) -> Result<(), Error> {
    Writer::new().save(path, Output::Graph(*graph))
}

/// Saves the part of each vertex, one a line, as gpmetis does.
pub fn write_partition(path: impl AsRef<Path>, parts: &[Idx]) -> Result<(), Error> {
    Writer::new().save(path, Output::Numbers(parts))
}

/// What to write, and in which format.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Output<'a> {
    /// One number on each line: a partition, or an ordering.
    Numbers(&'a [Idx]),
    /// A graph in METIS's format, without its self loops. It must be valid and symmetric.
    Graph(Graph<'a>),
}

/// Writes files. A saved file appears whole or not at all, and keeps the permissions of the one
/// that it replaces.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Writer {
    workers: Workers,
}

impl Writer {
    /// A writer that uses the default number of threads.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses at most this many threads. The default, 0, means [`crate::default_threads`].
    pub fn with_threads(self, threads: usize) -> Self {
        Self { workers: Workers::new(threads) }
    }

    /// Writes to a stream and flushes it. The writes are large, so the stream needs no buffer.
    pub fn write(&self, mut stream: impl Write, output: Output) -> Result<(), Error> {
        let written = self.render(output)?.iter().try_for_each(|chunk| stream.write_all(chunk));
        written.and_then(|()| stream.flush()).map_err(Error::writing)
    }

    /// Creates or replaces a file.
    pub fn save(&self, path: impl AsRef<Path>, output: Output) -> Result<(), Error> {
        self.save_all(&[(&OutputFile::new(path.as_ref())?, output)])
    }

    /// Creates or replaces several files. None appears before all of them are complete.
    pub fn save_all(&self, files: &[(&OutputFile, Output)]) -> Result<(), Error> {
        let mut staged = Vec::new();
        for &(file, output) in files {
            staged.extend(file.stage(&self.render(output)?)?);
        }
        staged.into_iter().try_for_each(StagedFile::commit)
    }

    /// The text of a file, in chunks.
    fn render(&self, output: Output) -> Result<Vec<Vec<u8>>, Error> {
        match output {
            Output::Numbers(numbers) => Ok(partition::render(numbers, self.workers)),
            Output::Graph(graph) => {
                threads::run(self.workers.threads, graph.work(), None, |_| graph.check_symmetric())
                    .map_err(|error| match error {
                        crate::Error::Input(cause) => Error::new(ErrorKind::InvalidArgument, cause),
                        other => Error::writing(std::io::Error::other(other)),
                    })?;
                Ok(metis_graph::render(&graph, self.workers))
            }
        }
    }
}
