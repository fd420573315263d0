//! Reading a file: load, decompress, decode, choose the format, and parse.

use super::contents::{GraphFile, MeshFile};
use super::error::{Error, ErrorKind};
use super::format::Format;
use super::formats::edge_list::{self, Resemblance};
use super::formats::limits::MOST_VERTICES;
use super::formats::{matrix_market, metis_graph, metis_mesh, partition, targets};
use super::source::Source;
use super::text::compression;
use super::text::cursor::Fault;
use super::text::encoding::Text;
use super::workers::Workers;
use crate::runtime::Idx;

/// Reads a graph in any [`Format`], with the defaults of [`Reader`].
pub fn read_graph<'a>(source: impl Into<Source<'a>>) -> Result<GraphFile, Error> {
    Reader::new().graph(source)
}

/// Reads a mesh in METIS's format, with the defaults of [`Reader`].
pub fn read_mesh<'a>(source: impl Into<Source<'a>>) -> Result<MeshFile, Error> {
    Reader::new().mesh(source)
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
/// assert_eq!((error.kind(), error.line()), (ErrorKind::Malformed, Some(2)));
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

    /// Lets a compressed file expand to this many bytes. The default is 64 MiB plus 200 times its
    /// size, which stops decompression bombs.
    pub fn with_max_size(self, bytes: impl Into<Option<u64>>) -> Self {
        Self { max_size: bytes.into(), ..self }
    }

    /// Always merges and reports the neighbours that a vertex of a METIS graph lists twice. By
    /// default that happens only along with another repair: the search is slow, and the
    /// partitioner accepts repeats.
    pub fn with_repeats_merged(self) -> Self {
        Self { merge_repeats: true, ..self }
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

    /// Reads a graph, and mends the flaws that leave its meaning clear.
    pub fn graph<'a>(&self, source: impl Into<Source<'a>>) -> Result<GraphFile, Error> {
        let source = source.into();
        self.read(source, |text| {
            let (format, kind) = self.choose_format(source, text);
            let graph = match format {
                Format::Metis => metis_graph::parse(text, self.workers, self.merge_repeats),
                Format::MatrixMarket => matrix_market::parse(text, self.workers),
                Format::EdgeList => edge_list::parse(text, self.workers),
            };
            graph.map_err(|fault| locate(fault, kind, text))
        })
    }

    /// Reads a mesh in METIS's format.
    pub fn mesh<'a>(&self, source: impl Into<Source<'a>>) -> Result<MeshFile, Error> {
        self.parse(source.into(), |text| metis_mesh::parse(text, self.workers))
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
        self.parse(source.into(), |text| partition::parse(text, n, k))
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

    /// The format of a graph, and the kind of error if the text does not parse in it.
    fn choose_format(&self, source: Source, text: &[u8]) -> (Format, ErrorKind) {
        let from_banner = matrix_market::banner(text).map(|_| Format::MatrixMarket);
        match self.format.or(from_banner).or(source.path().and_then(Format::from_path)) {
            Some(format) => (format, ErrorKind::Malformed),
            None => match edge_list::resemblance(text) {
                Resemblance::Certain => (Format::EdgeList, ErrorKind::Malformed),
                Resemblance::Possible => (Format::Metis, ErrorKind::AmbiguousFormat),
                Resemblance::None => (Format::Metis, ErrorKind::Malformed),
            },
        }
    }

    /// Reads a file whose format is known.
    fn parse<T>(
        &self,
        source: Source,
        parser: impl FnOnce(&[u8]) -> Result<T, Fault>,
    ) -> Result<T, Error> {
        self.read(source, |text| {
            parser(text).map_err(|fault| locate(fault, ErrorKind::Malformed, text))
        })
    }

    /// Hands the plain text of `source` to `consume`, and names the file in any error.
    fn read<T>(
        &self,
        source: Source,
        consume: impl FnOnce(&[u8]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        source
            .load(self.may_map)
            .map_err(Error::reading)
            .and_then(|bytes| compression::decompress(bytes, self.max_size))
            .and_then(Text::decode)
            .and_then(|text| consume(&text))
            .map_err(|error| error.in_file(source.name()))
    }
}

fn locate(fault: Fault, kind: ErrorKind, text: &[u8]) -> Error {
    Error::new(kind, &fault.cause).on_line(fault.line(text))
}

fn check_count(name: &str, count: usize) -> Result<(), Error> {
    if (1..=MOST_VERTICES).contains(&(count as u64)) {
        return Ok(());
    }
    let cause = format!("{name} = {count} must be from 1 to {MOST_VERTICES}");
    Err(Error::new(ErrorKind::InvalidArgument, cause))
}
