//! The input files. [`source`] and [`text`] turn any of them into plain bytes, and each format has
//! a file of its own.

mod cursor;
mod edge_list;
#[cfg(test)]
mod fuzz;
mod matrix_market;
mod metis_graph;
mod metis_mesh;
mod pairs;
mod partition;
mod repair;
mod rows;
mod source;
mod table;
mod targets;
mod text;

pub use metis_mesh::MeshFile;

use crate::failure::Failure;
use crate::workers::Workers;
use cursor::{Cursor, Fault};
use edge_list::Likeness;
use kmpart::{Graph, Idx};
use std::path::Path;
use text::Text;

/// The library's limit, at either width.
const MOST_VERTICES: u64 = i32::MAX as u64;
/// How far numbers of vertices, nodes and parts may exceed the bytes of their file. Each number
/// below the largest costs memory, whether or not the file uses it.
const SPARE_IDS: u64 = 1 << 22;

/// The formats of a graph.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Metis,
    #[value(alias = "mtx")]
    MatrixMarket,
    #[value(alias = "edges")]
    EdgeList,
}

impl Format {
    /// The name that `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Metis => "metis",
            Self::MatrixMarket => "matrix-market",
            Self::EdgeList => "edge-list",
        }
    }

    fn of_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        let name = name.strip_suffix(".gz").or(name.strip_suffix(".xz")).unwrap_or(&name);
        match name.rsplit_once('.')?.1 {
            "graph" | "mgraph" | "metis" | "chaco" => Some(Self::Metis),
            "mtx" => Some(Self::MatrixMarket),
            "edges" | "edgelist" | "el" | "csv" | "tsv" => Some(Self::EdgeList),
            _ => None,
        }
    }
}

/// A symmetric graph without self loops, counted from 0. The arrays are those of [`Graph`].
#[derive(Debug, PartialEq)]
pub struct GraphFile {
    pub format: Format,
    pub xadj: Vec<Idx>,
    pub adjncy: Vec<Idx>,
    pub adjwgt: Option<Vec<Idx>>,
    pub ncon: usize,
    pub vwgt: Option<Vec<Idx>>,
    pub vsize: Option<Vec<Idx>>,
    /// What was wrong with the file, and has been put right here.
    pub repairs: Vec<String>,
}

impl GraphFile {
    pub fn vertex_count(&self) -> usize {
        self.xadj.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.adjncy.len() / 2
    }

    /// The neighbours of a vertex, with the weights of the edges.
    #[inline(always)]
    pub fn edges(&self, vertex: usize) -> impl Iterator<Item = (usize, Idx)> {
        let row = self.xadj[vertex] as usize..self.xadj[vertex + 1] as usize;
        let weights = self.adjwgt.as_ref().map(|weights| &weights[row.clone()]);
        let edge = move |(at, &other)| (other as usize, weights.map_or(1, |weights| weights[at]));
        self.adjncy[row].iter().enumerate().map(edge)
    }

    /// The graph for the library.
    pub fn view(&self) -> Graph<'_> {
        let mut graph = Graph::new(&self.xadj, &self.adjncy);
        graph.ncon = self.ncon;
        graph.vwgt = self.vwgt.as_deref();
        graph.adjwgt = self.adjwgt.as_deref();
        graph.vsize = self.vsize.as_deref();
        graph
    }
}

/// How files are read.
#[derive(Clone, Copy)]
pub struct Settings {
    pub workers: Workers,
    /// Replaces the default limit on what a compressed file may expand to.
    pub max_size: Option<u64>,
    /// Also look for repeated neighbours, which is slow, and needless for the library.
    pub find_repeats: bool,
}

impl Settings {
    /// Reads a graph. Without a `format`, its banner, its name or else its lines tell.
    pub fn graph(&self, path: &Path, format: Option<Format>) -> Result<GraphFile, Failure> {
        self.read(path, |text| {
            let marked = matrix_market::banner(text).map(|_| Format::MatrixMarket);
            self.parse_graph(text, format.or(marked).or(Format::of_name(path)))
        })
    }

    /// Reads a mesh.
    pub fn mesh(&self, path: &Path) -> Result<MeshFile, Failure> {
        self.read(path, |text| metis_mesh::parse(text, self.workers))
    }

    /// Reads the parts of `n` vertices, each below `k` if that is known.
    pub fn partition(&self, path: &Path, n: usize, k: Option<usize>) -> Result<Vec<Idx>, Failure> {
        self.read(path, |text| partition::parse(text, n, k))
    }

    /// Reads the target shares of `k` parts.
    pub fn targets(&self, path: &Path, k: usize, ncon: usize) -> Result<Vec<f32>, Failure> {
        self.read(path, |text| targets::parse(text, k, ncon))
    }

    fn read<T>(
        &self,
        path: &Path,
        parse: impl FnOnce(&[u8]) -> Result<T, Fault>,
    ) -> Result<T, Failure> {
        let name = display_name(path);
        let text = source::load(path)
            .map_err(|error| error.to_string())
            .and_then(|bytes| source::expand(bytes, self.max_size))
            .and_then(Text::decode)
            .map_err(|cause| Failure::new(format!("{name}: {cause}")))?;
        parse(&text).map_err(|fault| {
            Failure::new(format!("{name}: line {}: {}", fault.line(&text), fault.cause))
        })
    }

    fn parse_graph(&self, text: &[u8], format: Option<Format>) -> Result<GraphFile, Fault> {
        match format {
            Some(Format::Metis) => metis_graph::parse(text, self),
            Some(Format::MatrixMarket) => matrix_market::parse(text, self.workers),
            Some(Format::EdgeList) => edge_list::parse(text, self.workers),
            None => match edge_list::likeness(text) {
                Likeness::Certain => edge_list::parse(text, self.workers),
                Likeness::Unlike => metis_graph::parse(text, self),
                Likeness::Possible => metis_graph::parse(text, self).map_err(|mut fault| {
                    fault.cause += "; if this is an edge list, pass --format edge-list";
                    fault
                }),
            },
        }
    }
}

/// What messages call an input file.
pub fn display_name(path: &Path) -> String {
    if path == Path::new("-") { "stdin".into() } else { path.display().to_string() }
}

/// The highest number that `text` may give to a vertex, a node or a part.
fn largest_id(text: &[u8]) -> u64 {
    MOST_VERTICES.min(text.len() as u64 + SPARE_IDS)
}

/// Refuses a header that announces more `items` than the bytes after it can hold.
fn check_promise(
    header: Cursor,
    body: Cursor,
    count: u64,
    items: &str,
    least_bytes_each: usize,
) -> Result<(), Fault> {
    let bytes = body.rest().len() as u64;
    // The last line needs no newline.
    if count.saturating_mul(least_bytes_each as u64) <= bytes + 1 {
        return Ok(());
    }
    let cause = format!(
        "the header promises {count} {items}, more than the {bytes} bytes after it can hold"
    );
    Err(header.fault(cause))
}

fn too_many_entries(count: usize) -> String {
    format!("{count} entries need 64-bit indices; build kmpart with the feature idx64")
}
