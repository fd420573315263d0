//! Flags that several commands share.

pub use crate::values::part_count;

use crate::values::{self, Columns, count, formats, presets, unless_default};
use clap::{Args, ValueEnum};
use kmpart::io::{EdgeListHints, Format, MeshFile, Reader};
use kmpart::{Objective, Options, Preset};
use std::path::PathBuf;

/// The heading of the flags that choose among METIS's algorithms.
pub const WITHOUT_EFFECT: &str = "Accepted for METIS's sake, without effect";

const EDGE_LISTS: &str = "Edge lists";

/// What every command that reads a file takes.
#[derive(Args)]
#[command(next_help_heading = "General")]
pub struct General {
    /// The most threads to use; results do not depend on it [default: this process's cores]
    #[arg(short = 'j', long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub threads: usize,
    /// Print the result as one JSON object
    #[arg(long)]
    pub json: bool,
    /// What a compressed file may expand to, such as 20G [default: 8M and 200 times its size]
    #[arg(long, value_name = "BYTES", value_parser = values::size)]
    pub max_size: Option<u64>,
    /// Leave a Gmsh or VTK mesh that falls apart unjoined at coincident points and hanging nodes
    #[arg(long)]
    pub no_join: bool,
}

/// A graph to read.
#[derive(Args)]
pub struct GraphInput {
    /// A METIS graph, Matrix Market file, edge list, or Gmsh or VTK mesh, perhaps as gzip or xz; - for stdin
    pub file: PathBuf,
    /// The format of FILE [default: told from its name and contents]
    #[arg(long, value_parser = formats())]
    format: Option<Format>,
    /// The first line holds column titles
    #[arg(long, overrides_with = "no_titles", help_heading = EDGE_LISTS)]
    titles: bool,
    /// The first line is an edge
    #[arg(long, help_heading = EDGE_LISTS)]
    no_titles: bool,
    /// The columns of the two vertices and of any weight, counted from 1, such as 2,3
    #[arg(long, value_name = "U,V[,W]", value_parser = values::columns, help_heading = EDGE_LISTS)]
    columns: Option<Columns>,
    /// Ignore every column but the two vertices
    #[arg(long, help_heading = EDGE_LISTS)]
    no_weights: bool,
    /// Read the vertices as names, even if they are numbers
    #[arg(long, help_heading = EDGE_LISTS)]
    names: bool,
}

impl GraphInput {
    /// `reader`, told what the flags say of the file.
    pub fn reader(&self, reader: Reader) -> Reader {
        let mut hints = EdgeListHints::default();
        hints.titles = (self.titles || self.no_titles).then_some(self.titles);
        hints.columns = self.columns.map(|Columns(ends, weight)| (ends, weight));
        (hints.ignore_weights, hints.names) = (self.no_weights, self.names);
        reader.with_format(self.format).with_edge_list_hints(hints)
    }
}

/// What partitioning and ordering have in common. As in METIS, -1 stands for a default.
#[derive(Args)]
pub struct CommonFlags {
    /// Another seed gives another result of the same quality
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seed: Option<i64>,
    /// An upper limit on the rounds of refinement on each level
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count())]
    niter: Option<i64>,
    /// Write no file
    #[arg(long, conflicts_with = "output")]
    pub nooutput: bool,
    /// Above 0: print the time of each phase on stderr
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    dbglvl: Option<i64>,
    #[arg(long, value_parser = ["rm", "shem"], help_heading = WITHOUT_EFFECT)]
    ctype: Option<String>,
    #[arg(long, help_heading = WITHOUT_EFFECT)]
    no2hop: bool,
    #[arg(long, help_heading = WITHOUT_EFFECT)]
    ondisk: bool,
}

impl CommonFlags {
    /// The seed that the same number selects through METIS's API.
    pub fn seed(&self) -> u64 {
        self.seed.filter(|&seed| seed != -1).map_or(0, |seed| seed as u64)
    }

    pub fn max_rounds(&self) -> Option<u32> {
        unless_default(self.niter)
    }

    pub fn is_verbose(&self) -> bool {
        self.dbglvl.is_some_and(|level| level > 0)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum PartitioningType {
    Kway,
    Rb,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum ObjectiveType {
    Cut,
    Vol,
}

/// How graphs and meshes are partitioned.
#[derive(Args)]
pub struct Partitioning {
    /// How much time to spend on a smaller cut
    #[arg(long, env = "KMPART_PRESET", default_value = "default", ignore_case = true)]
    #[arg(value_parser = presets())]
    preset: Preset,
    /// A part may weigh 1 + N/1000 times its target [default: 30]
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = values::ufactor)]
    ufactor: Option<i64>,
    /// The same as a share, such as 0.03 or 3%
    #[arg(long, value_name = "SHARE", value_parser = values::imbalance, conflicts_with = "ufactor")]
    imbalance: Option<f32>,
    /// Target shares of the parts, in lines such as "0-3 = 0.1"
    #[arg(long, value_name = "FILE")]
    pub tpwgts: Option<PathBuf>,
    /// Minimise the weight of the cut edges, or the communication volume
    #[arg(long, default_value = "cut")]
    objtype: ObjectiveType,
    /// Make every part connected
    #[arg(long)]
    contig: bool,
    /// Keep the largest number of parts that any part touches low
    #[arg(long)]
    minconn: bool,
    /// Keep the best of N partitions
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count())]
    ncuts: Option<i64>,
    /// rb makes the default ufactor 1, or 10 with several constraints
    #[arg(long, default_value = "kway")]
    ptype: PartitioningType,
    #[command(flatten)]
    pub common: CommonFlags,
    #[arg(long, value_parser = ["grow", "random", "rb"], help_heading = WITHOUT_EFFECT)]
    iptype: Option<String>,
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = WITHOUT_EFFECT)]
    niparts: Option<i64>,
    #[arg(long, help_heading = WITHOUT_EFFECT)]
    dropedges: bool,
}

impl Partitioning {
    /// The library's options for a graph with `ncon` constraints.
    pub fn options<'a>(&self, ncon: usize) -> Options<'a> {
        let mut options = Options::default();
        let recursive = self.is_recursive().then_some(if ncon > 1 { 10 } else { 1 });
        if let Some(ufactor) = unless_default(self.ufactor).or(recursive) {
            options.imbalance = ufactor as f32 / 1000.0;
        }
        options.imbalance = self.imbalance.unwrap_or(options.imbalance);
        options.objective =
            if self.minimises_volume() { Objective::Volume } else { Objective::Cut };
        options.contiguous = self.contig;
        options.minimize_neighbours = self.minconn;
        options.preset = self.preset;
        options.seed = self.common.seed();
        options.attempts = unless_default(self.ncuts).unwrap_or(1);
        options.max_rounds = self.common.max_rounds();
        options
    }

    pub fn is_recursive(&self) -> bool {
        self.ptype == PartitioningType::Rb
    }

    pub fn minimises_volume(&self) -> bool {
        self.objtype == ObjectiveType::Vol
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum GraphType {
    Dual,
    Nodal,
}

/// A mesh to read, and which of its graphs is meant.
#[derive(Args)]
pub struct MeshInput {
    /// A Gmsh, VTK or METIS mesh, perhaps as gzip or xz; - for stdin
    pub file: PathBuf,
    /// The graph of the elements (dual) or of the nodes (nodal)
    #[arg(long, default_value = "dual")]
    gtype: GraphType,
    /// The nodes that two elements must share to be neighbours in the dual graph [default: a face;
    /// in a METIS mesh, 1]
    #[arg(long, value_name = "N")]
    ncommon: Option<usize>,
    /// Read METIS 4's format, whose header gives the type of the elements
    #[arg(long)]
    pub metis4: bool,
}

/// What the vertices of a mesh's graph are, and what joins them.
#[derive(Clone, Copy, PartialEq)]
pub enum MeshView {
    Faces,
    SharedNodes(usize),
    Nodal,
}

impl MeshInput {
    pub fn view(&self, mesh: &MeshFile) -> MeshView {
        match (self.gtype, self.ncommon) {
            (GraphType::Nodal, _) => MeshView::Nodal,
            (_, None) if mesh.geometry.is_some() => MeshView::Faces,
            (_, ncommon) => MeshView::SharedNodes(ncommon.unwrap_or(1)),
        }
    }

    pub fn is_dual(&self) -> bool {
        self.gtype == GraphType::Dual
    }

    pub fn graph_name(&self) -> &'static str {
        if self.is_dual() { "dual" } else { "nodal" }
    }
}
