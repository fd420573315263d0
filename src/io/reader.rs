//! Reading a file: load, decompress, decode, choose the format, and parse.

use super::contents::{GraphFile, MeshFile};
use super::doubt::Doubt;
use super::error::{Error, ErrorKind};
use super::faces::{self, face_graph};
use super::format::Format;
use super::formats::edge_list::{self, EdgeListHints, Resemblance};
use super::formats::limits::{MOST_VERTICES, most_compressed_items};
use super::formats::partition::{self, Values};
use super::formats::{matrix_market, mesher, metis_graph, metis_mesh, targets};
use super::source::Source;
use super::text::bytes::Bytes;
use super::text::compression;
use super::text::cursor::{Cursor, Fault};
use super::text::encoding::Text;
use super::workers::Workers;
use crate::mesh::{Mesh, nodal_graph};
use crate::runtime::Idx;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// The start of a compressed file that is enough to expand its first lines.
const PEEKED_BYTES: u64 = 1 << 17;

/// What the stored bytes of a file justify.
#[derive(Clone, Copy)]
struct Allowance {
    /// What its text, and any arrays in that, may expand to.
    bytes: u64,
    is_compressed: bool,
}

impl Allowance {
    fn check(self, count: usize, items: &str) -> Result<(), Error> {
        let most = most_compressed_items(self.bytes);
        if !self.is_compressed || count as u64 <= most {
            return Ok(());
        }
        let cause = format!("the file expands to {count} {items}, past the limit of {most}");
        Err(Error::new(ErrorKind::ExpansionLimit, cause))
    }
}

/// Reads a graph in any [`Format`], with the defaults of [`Reader`].
pub fn read_graph<'a>(source: impl Into<Source<'a>>) -> Result<GraphFile, Error> {
    Reader::new().graph(source)
}

/// Reads a METIS, Gmsh or VTK mesh, with the defaults of [`Reader`].
pub fn read_mesh<'a>(source: impl Into<Source<'a>>) -> Result<MeshFile, Error> {
    Reader::new().mesh(source)
}

/// Whether `path` is a file that starts as Gmsh's or VTK's do. A pipe is left unread, and is none.
pub fn is_mesher_file(path: impl AsRef<Path>) -> bool {
    let mut start = Vec::new();
    path.as_ref().is_file()
        && File::open(path).and_then(|file| file.take(PEEKED_BYTES).read_to_end(&mut start)).is_ok()
        && Text::decode(Bytes::Owned(compression::peek(&start, mesher::SIGNATURE_BYTES)))
            .is_ok_and(|text| mesher::format_of(&text).is_some())
}

/// Reads files, which may be compressed with gzip or xz and have any Unicode encoding and line
/// ends. The result does not depend on the number of threads.
///
/// ```
/// use kmpart::io::{ErrorKind, Format, Reader, Source};
///
/// let reader = Reader::new().with_threads(1).with_format(Format::EdgeList);
/// assert_eq!(reader.graph(Source::Memory(b"3 2\n2 1\n"))?.edge_count(), 2);
///
/// let error = reader.graph(Source::Memory(b"3 2\n2 x\n")).unwrap_err();
/// assert_eq!((error.kind(), error.line()), (ErrorKind::BadVertex, Some(2)));
/// # Ok::<(), kmpart::io::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Reader {
    pub(super) workers: Workers,
    format: Option<Format>,
    max_size: Option<u64>,
    merge_repeats: bool,
    may_map: bool,
    hints: EdgeListHints,
    metis4_meshes: bool,
    keep_original: bool,
    leave_apart: bool,
    nodal_graphs: bool,
}

impl Reader {
    /// A reader with the defaults that each `with_` method names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses at most this many threads. The default, 0, means [`crate::default_threads`].
    pub fn with_threads(self, threads: usize) -> Self {
        Self { workers: Workers::new(threads), ..self }
    }

    /// Reads graphs in this format. By default a Matrix Market banner decides, then the file's
    /// extension, and then the shape of its lines.
    pub fn with_format(self, format: impl Into<Option<Format>>) -> Self {
        Self { format: format.into(), ..self }
    }

    /// Lets a compressed file expand to this many bytes. The default is 8 MiB plus 200 times its
    /// size, which stops decompression bombs. A structured grid counts 8 bytes for each point.
    pub fn with_max_size(self, bytes: impl Into<Option<u64>>) -> Self {
        Self { max_size: bytes.into(), ..self }
    }

    /// Always merges and reports the neighbours that a vertex of a METIS graph lists twice. By
    /// default that happens only along with another repair: the search takes time, and the
    /// partitioner accepts repeats.
    pub fn with_repeats_merged(self) -> Self {
        Self { merge_repeats: true, ..self }
    }

    /// Reads edge lists in this way. Any hint also says that a file of unknown format is one.
    pub fn with_edge_list_hints(self, hints: EdgeListHints) -> Self {
        Self { hints, ..self }
    }

    /// Reads METIS meshes in METIS 4's format, whose header names the type of all elements.
    pub fn with_metis4_meshes(self) -> Self {
        Self { metis4_meshes: true, ..self }
    }

    /// Keeps a copy of a Gmsh or VTK file with its mesh, so that a [`Rendering`](super::Rendering)
    /// as a mesh has its fields and other elements, or says that it lacks them.
    pub fn with_original_kept(self) -> Self {
        Self { keep_original: true, ..self }
    }

    /// Leaves a mesh in the pieces that its file has. By default, one that falls apart is joined at
    /// [coincident points](super::Doubt::JoinedPoints) and [hanging nodes](super::Doubt::HangingFaces).
    pub fn without_joining(self) -> Self {
        Self { leave_apart: true, ..self }
    }

    /// Has [`graph`](Self::graph) give a mesh's [`nodal_graph`], which is the pattern of its
    /// matrix. That includes a METIS mesh whose header cannot be a graph's.
    pub fn with_nodal_graphs(self) -> Self {
        Self { nodal_graphs: true, ..self }
    }

    /// Maps large files into memory, which saves the time and the memory of a copy.
    ///
    /// # Safety
    /// Nothing, in any process, may change or truncate a file while this reader or a copy of it
    /// reads that file.
    #[allow(unsafe_code)]
    pub unsafe fn with_memory_mapping(self) -> Self {
        Self { may_map: true, ..self }
    }

    /// Reads a graph, and mends the flaws that leave its meaning clear. A Gmsh or VTK mesh gives
    /// its [`face_graph`], unless [nodal graphs](Self::with_nodal_graphs) are asked for.
    pub fn graph<'a>(&self, source: impl Into<Source<'a>>) -> Result<GraphFile, Error> {
        let source = source.into();
        self.read(source, |text, allowance| {
            if let Some(format) = mesher::format_of(text).filter(|_| self.format.is_none()) {
                return self.graph_of(self.parse_mesher_file(text, format, allowance.bytes)?);
            }
            self.refuse_foreign_mesh(source, text)?;
            let fault = match self.parse_graph(source, text) {
                Ok(graph) => {
                    return allowance.check(graph.vertex_count(), "vertices").map(|()| graph);
                }
                Err(fault) => fault,
            };
            let is_mesh = |mesh: &MeshFile| {
                mesh.element_count() > 0 && mesh.elements().all(|nodes| nodes.len() >= 3)
            };
            // A damaged graph's first line is a header still, and a mesh's hardly ever is.
            let mesh = (fault.line(text) <= first_filled_line(text))
                .then(|| metis_mesh::parse(text, self.workers, false).ok().filter(is_mesh));
            match mesh.flatten() {
                Some(mesh) if self.nodal_graphs => {
                    allowance.check(mesh.element_count(), "elements")?;
                    allowance.check(mesh.node_count, "nodes")?;
                    self.graph_of(mesh)
                }
                Some(_) => Err(Error::new(ErrorKind::MeshForGraph, "this is a mesh, not a graph")),
                None => Err(locate(fault, text)),
            }
        })
    }

    /// Reads a mesh: Gmsh's or VTK's if it starts as theirs do, and otherwise METIS's.
    pub fn mesh<'a>(&self, source: impl Into<Source<'a>>) -> Result<MeshFile, Error> {
        let source = source.into();
        self.read(source, |text, allowance| {
            if let Some(format) = mesher::format_of(text) {
                return self.parse_mesher_file(text, format, allowance.bytes);
            }
            self.refuse_foreign_mesh(source, text)?;
            let mesh =
                metis_mesh::parse(text, self.workers, self.metis4_meshes).map_err(|fault| {
                    let is_graph = |graph: GraphFile| match graph.format {
                        Format::Metis => graph.edge_count() > 0,
                        _ => fault.line(text) <= first_filled_line(text),
                    };
                    if !self.metis4_meshes && self.parse_graph(source, text).is_ok_and(is_graph) {
                        return Error::new(ErrorKind::GraphForMesh, "this is a graph, not a mesh");
                    }
                    locate(fault, text)
                })?;
            allowance.check(mesh.element_count(), "elements")?;
            allowance.check(mesh.node_count, "nodes").map(|()| mesh)
        })
    }

    /// Reads the parts of `n` vertices, one a line and counted from 0. Each must be below `k`, if
    /// that is given.
    pub fn partition<'a>(
        &self,
        source: impl Into<Source<'a>>,
        n: usize,
        k: Option<usize>,
    ) -> Result<Vec<Idx>, Error> {
        k.map_or(Ok(()), |k| check_count("k", k))?;
        self.parse(source.into(), |text| partition::parse(text, n, Values::Parts(k)))
    }

    /// Like [`partition`](Self::partition) for vertices that have names. Each line has a name and
    /// a part, in any order.
    pub fn named_partition<'a>(
        &self,
        source: impl Into<Source<'a>>,
        names: &[String],
        k: Option<usize>,
    ) -> Result<Vec<Idx>, Error> {
        k.map_or(Ok(()), |k| check_count("k", k))?;
        self.parse(source.into(), |text| partition::parse_named(text, names, Values::Parts(k)))
    }

    /// Reads a number from -1 up for each of `n` vertices, one a line.
    pub fn labels<'a>(&self, source: impl Into<Source<'a>>, n: usize) -> Result<Vec<Idx>, Error> {
        self.parse(source.into(), |text| partition::parse(text, n, Values::Labels))
    }

    /// Like [`labels`](Self::labels), in the form of [`named_partition`](Self::named_partition).
    pub fn named_labels<'a>(
        &self,
        source: impl Into<Source<'a>>,
        names: &[String],
    ) -> Result<Vec<Idx>, Error> {
        self.parse(source.into(), |text| partition::parse_named(text, names, Values::Labels))
    }

    /// Reads [`Options::targets`](crate::Options::targets) for `k` parts and `ncon` constraints
    /// from one of gpmetis's `-tpwgts` files, with lines such as `0-3 = 0.1`.
    pub fn targets<'a>(
        &self,
        source: impl Into<Source<'a>>,
        k: usize,
        ncon: usize,
    ) -> Result<Vec<f32>, Error> {
        check_count("k", k).and(check_count("ncon", ncon))?;
        self.parse(source.into(), |text| targets::parse(text, k, ncon))
    }

    fn graph_of(&self, mut mesh: MeshFile) -> Result<GraphFile, Error> {
        let graph = if self.nodal_graphs {
            // These are about faces, which play no part here.
            mesh.doubts.retain(|doubt| {
                !matches!(doubt, Doubt::HangingFaces { .. } | Doubt::Shattered { .. })
            });
            let entries = mesh.joined_entries();
            let joined = Mesh::new(&mesh.eptr, &entries).with_node_count(mesh.node_count);
            nodal_graph(&joined, self.workers.threads)
        } else {
            face_graph(&mesh, self.workers.threads)
        };
        let graph = graph.map_err(|error| Error::reading(std::io::Error::other(error)))?;
        let format = mesh.format();
        Ok(GraphFile { doubts: mesh.doubts, ..GraphFile::new(format, graph.xadj, graph.adjncy) })
    }

    fn parse_graph(&self, source: Source, text: &[u8]) -> Result<GraphFile, Fault> {
        let metis = || metis_graph::parse(text, self.workers, self.merge_repeats);
        let metis = || self.workers.together(text.len(), metis);
        let name = source.name().unwrap_or_default().to_lowercase();
        let is_tsv = name.contains(".tsv") || name.contains(".csv");
        let edges = || edge_list::parse(text, &self.hints, is_tsv, self.workers);
        let from_banner = matrix_market::banner(text).map(|_| Format::MatrixMarket);
        let from_hints = (self.hints != EdgeListHints::default()).then_some(Format::EdgeList);
        let from_name = source.path().and_then(Format::from_path);
        match self.format.or(from_banner).or(from_name).or(from_hints) {
            Some(Format::Metis) => metis(),
            Some(Format::MatrixMarket) => matrix_market::parse(text, self.workers),
            Some(Format::EdgeList) => edges(),
            Some(format) => {
                let fault = Fault::new(0, format_args!("{format} is no format of graphs"));
                Err(fault.of_kind(ErrorKind::InvalidArgument))
            }
            None => match edge_list::resemblance(text) {
                Resemblance::None => metis(),
                Resemblance::Possible => {
                    metis().map_err(|fault| fault.of_kind(ErrorKind::AmbiguousFormat))
                }
                Resemblance::Likely if metis_graph::has_header(text) => {
                    metis().ok().filter(|graph| graph.repairs.is_empty()).map_or_else(edges, Ok)
                }
                Resemblance::Likely | Resemblance::Certain => edges(),
            },
        }
    }

    fn refuse_foreign_mesh(&self, source: Source, text: &[u8]) -> Result<(), Error> {
        let name = source.name().unwrap_or_default().to_lowercase();
        let is_msh = [".msh", ".msh.gz", ".msh.xz"].iter().any(|end| name.ends_with(end));
        let maker =
            (is_msh && self.format.is_none()).then(|| mesher::foreign_maker(text)).flatten();
        maker.map_or(Ok(()), |maker| {
            let cause =
                format!("this is a mesh of {maker}, not of Gmsh; convert it to a Gmsh or VTK file");
            Err(Error::new(ErrorKind::Unsupported, cause))
        })
    }

    fn parse_mesher_file(
        &self,
        bytes: &[u8],
        format: Format,
        limit: u64,
    ) -> Result<MeshFile, Error> {
        let mut mesh =
            mesher::parse(bytes, format, limit, self.keep_original).map_err(|fault| {
                // Lines mean nothing in binary data.
                let is_binary = bytes.contains(&0);
                if is_binary { Error::new(fault.kind, fault.cause) } else { locate(fault, bytes) }
            })?;
        faces::connect(&mut mesh, !self.leave_apart, limit, self.workers.threads);
        Ok(mesh)
    }

    /// Reads a file whose format is known.
    fn parse<T>(
        &self,
        source: Source,
        parser: impl FnOnce(&[u8]) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.read(source, |text, _| parser(text).map_err(|fault| locate(fault, text)))
    }

    /// Hands the plain text of `source` to `consume`, and names the file in any error.
    fn read<T>(
        &self,
        source: Source,
        consume: impl FnOnce(&[u8], Allowance) -> Result<T, Error>,
    ) -> Result<T, Error> {
        source
            .load(self.may_map)
            .map_err(Error::reading)
            .and_then(|bytes| {
                let stored = bytes.len();
                let plain = compression::decompress(bytes, self.max_size)?;
                let bytes = compression::expansion_limit(stored as u64, self.max_size);
                let allowance = Allowance { bytes, is_compressed: plain.len() > stored };
                consume(&Text::decode(plain)?, allowance)
            })
            .map_err(|error| error.in_file(source.name()))
    }
}

fn locate(fault: Fault, text: &[u8]) -> Error {
    Error::new(fault.kind, &fault.cause).on_line(fault.line(text))
}

/// The first line that is neither blank nor a comment, counted from 1.
fn first_filled_line(text: &[u8]) -> usize {
    1 + Cursor::new(text).lines().take_while(|(start, _)| start.fields().next().is_none()).count()
}

fn check_count(name: &str, count: usize) -> Result<(), Error> {
    if (1..=MOST_VERTICES).contains(&(count as u64)) {
        return Ok(());
    }
    let cause = format!("{name} = {count} must be from 1 to {MOST_VERTICES}");
    Err(Error::new(ErrorKind::InvalidArgument, cause))
}
