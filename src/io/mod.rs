//! Readers and writers of graph, mesh and partition files. Needs the cargo feature `io`.
//!
//! [`read_graph`], [`read_mesh`], [`write_graph`] and [`write_partition`] cover the usual cases.
//! [`Reader`] and [`Writer`] have the options and the other kinds of file. Nothing here prints: a
//! file that cannot be used gives an [`Error`], a flaw that was mended a [`Repair`], and a guess
//! a [`Doubt`].
//!
//! ```
//! use kmpart::io::{self, Output, Repair, Source, Writer};
//!
//! // A path of four vertices in METIS's format. The last vertex forgets to list its neighbour.
//! let file = io::read_graph(Source::Memory(b"4 3\n2\n1 3\n2 4\n\n"))?;
//! assert_eq!(file.repairs, [Repair::OneWayEdges { count: 1, first: [3, 4] }]);
//!
//! let result = kmpart::partition(&file.graph(), 2, &kmpart::Options::default())?;
//! assert_eq!(result.report.cut, 1);
//!
//! let mut repaired = Vec::new();
//! Writer::new().write(&mut repaired, Output::Graph(file.graph()))?;
//! assert_eq!(repaired, b"4 3\n2\n1 3\n2 4\n3\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! With files:
//!
//! ```no_run
//! let file = kmpart::io::read_graph("matrix.mtx.gz")?;
//! let result = kmpart::partition(&file.graph(), 8, &kmpart::Options::default())?;
//! kmpart::io::write_partition("matrix.part.8", &result.parts)?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Unlike the partitioner, this module allocates as `Vec` does, and so aborts if memory runs out.
//! A header that announces far more than its file could hold is refused before that can happen.

mod contents;
mod doubt;
mod error;
mod faces;
mod format;
mod formats;
#[cfg(test)]
mod fuzz;
mod geometry;
mod output_file;
mod picture;
mod reader;
mod repair;
mod source;
mod space;
#[cfg(test)]
mod tests;
mod text;
mod workers;
mod writer;

pub use contents::{GraphFile, MeshFile};
pub use doubt::Doubt;
pub use error::{Error, ErrorKind};
pub use faces::{face_graph, partition_through_faces};
pub use format::Format;
pub use formats::edge_list::EdgeListHints;
pub use geometry::{Geometry, Shape};
pub use output_file::OutputFile;
pub use picture::{CutAway, CutPlace, View};
pub use reader::{Reader, is_mesher_file, read_graph, read_mesh};
pub use repair::Repair;
pub use source::Source;
pub use writer::{Output, RenderedMesh, Rendering, Writer, write_graph, write_partition};
