//! Writing a file: format its text in parallel, then send it to a stream or save it.

use super::contents::MeshFile;
use super::error::{Error, ErrorKind};
use super::format::Format;
use super::formats::{mesher, metis_graph, partition, separator_tree};
use super::geometry::Geometry;
use super::output_file::{OutputFile, StagedFile};
use super::picture::{self, Scene, View};
use super::workers::Workers;
use crate::graph::Graph;
use crate::order::SeparatorTree;
use crate::runtime::{Idx, threads};
use std::io::Write;
use std::path::Path;

const ONE_NUMBER_EACH: &str = "each vertex or element needs exactly one number";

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
    /// A vertex's name, a tab and its number on each line.
    Named(&'a [String], &'a [Idx]),
    /// A mesh that has a geometry, with the part of each element.
    Mesh(&'a MeshFile, &'a [Idx], Rendering),
    /// Such a mesh, after [`Writer::render_mesh`].
    Rendered(&'a RenderedMesh),
    /// A line for each node of a separator tree: its parent, its first row, and the end of its rows.
    Tree(&'a SeparatorTree),
}

/// The file of a mesh with its parts, and what it lacks.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RenderedMesh {
    /// The contents of the file.
    pub bytes: Vec<u8>,
    /// What a mesh file lacks of the original, such as `the periodic links`. The list is complete
    /// if the original [was kept](super::Reader::with_original_kept).
    pub losses: Vec<String>,
    /// The number of parts that a picture shows.
    pub parts_shown: usize,
}

/// A way to write a mesh with its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rendering {
    /// VTK's XML format with a cell field `part`, for ParaView. It has the fields of an original
    /// that [was kept](super::Reader::with_original_kept), and all of one in this format.
    Vtu,
    /// Gmsh's MSH 4 with the element data `part`. It has as much of an original.
    Gmsh,
    /// A picture of a 2D mesh or of a 3D mesh's surface, as SVG.
    Svg,
    /// The same picture as PNG.
    Png,
}

impl Rendering {
    /// What a path's extension stands for, in any case: `vtu`, `msh`, `svg` or `png`.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_ascii_lowercase().to_str()? {
            "vtu" => Some(Self::Vtu),
            "msh" => Some(Self::Gmsh),
            "svg" => Some(Self::Svg),
            "png" => Some(Self::Png),
            _ => None,
        }
    }

    /// Whether this is a picture rather than a mesh.
    pub fn is_picture(self) -> bool {
        matches!(self, Self::Svg | Self::Png)
    }

    /// Checks that `mesh` can be written in this way, which is worth knowing before its parts.
    pub fn check(self, mesh: &MeshFile) -> Result<&Geometry, Error> {
        match &mesh.geometry {
            None => Err(invalid("a METIS mesh has no coordinates; a Gmsh or VTK file does")),
            Some(geometry) if self.is_picture() && geometry.dimension < 2 => {
                Err(invalid("a picture needs a mesh of surfaces or volumes"))
            }
            Some(geometry) => Ok(geometry),
        }
    }
}

fn invalid(cause: &str) -> Error {
    Error::new(ErrorKind::InvalidArgument, cause)
}

/// Writes files. A saved file appears whole or not at all, and keeps the permissions of the one
/// that it replaces.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Writer {
    workers: Workers,
    view: View,
}

impl Writer {
    /// A writer that uses the default number of threads.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses at most this many threads. The default, 0, means [`crate::default_threads`].
    pub fn with_threads(self, threads: usize) -> Self {
        Self { workers: Workers::new(threads), ..self }
    }

    /// Draws pictures in this way.
    pub fn with_view(self, view: View) -> Self {
        Self { view, ..self }
    }

    /// What [`Output::Mesh`] writes, for those who want to know first what it lacks.
    pub fn render_mesh(
        &self,
        mesh: &MeshFile,
        parts: &[Idx],
        rendering: Rendering,
    ) -> Result<RenderedMesh, Error> {
        if parts.len() != mesh.element_count() {
            return Err(invalid(ONE_NUMBER_EACH));
        }
        let geometry = rendering.check(mesh)?;
        if !rendering.is_picture() {
            let format = if rendering == Rendering::Gmsh { Format::Gmsh } else { Format::Vtu };
            let rendered = mesher::render(mesh, geometry, parts, format);
            let (bytes, losses) = rendered.map_err(|fault| invalid(&fault.cause))?;
            return Ok(RenderedMesh { bytes, losses, parts_shown: 0 });
        }
        if !self.view.is_valid() {
            return Err(invalid("a number of the view is out of range"));
        }
        let scene = Scene::new(mesh, geometry, parts, self.view);
        let scene = scene.ok_or_else(|| invalid("the cut-away leaves nothing to draw"))?;
        let raster = picture::Raster::of(&scene);
        let bytes = match rendering {
            Rendering::Svg => picture::svg(&scene, &raster),
            _ => picture::png(&scene, &raster).map_err(Error::writing)?,
        };
        Ok(RenderedMesh { bytes, losses: Vec::new(), parts_shown: raster.parts_shown(&scene) })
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
            Output::Named(names, numbers) if names.len() == numbers.len() => {
                Ok(vec![partition::render_named(names, numbers)])
            }
            Output::Named(..) => Err(invalid(ONE_NUMBER_EACH)),
            Output::Mesh(mesh, parts, rendering) => {
                Ok(vec![self.render_mesh(mesh, parts, rendering)?.bytes])
            }
            Output::Rendered(mesh) => Ok(vec![mesh.bytes.clone()]),
            Output::Tree(tree) => Ok(vec![separator_tree::render(tree)]),
            Output::Graph(graph) => {
                threads::run(self.workers.threads, graph.work(), None, |_| graph.check_symmetric())
                    .map_err(|error| match error {
                        crate::Error::Input(cause) => invalid(&cause),
                        other => Error::writing(std::io::Error::other(other)),
                    })?;
                Ok(metis_graph::render(&graph, self.workers))
            }
        }
    }
}
