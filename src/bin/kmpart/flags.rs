//! Flags that several commands share.

use clap::builder::{PossibleValue, PossibleValuesParser, RangedI64ValueParser, TypedValueParser};
use clap::{Args, ValueEnum, value_parser};
use kmpart::io::Format;
use kmpart::{Objective, Options, Preset};
use std::path::PathBuf;

/// The heading of the flags that choose among METIS's algorithms.
pub const WITHOUT_EFFECT: &str = "Accepted for METIS's sake, without effect";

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
    /// What a compressed file may expand to, such as 20G [default: 64M and 200 times its size]
    #[arg(long, value_name = "BYTES", value_parser = parse_size)]
    pub max_size: Option<u64>,
}

/// A graph to read.
#[derive(Args)]
pub struct GraphInput {
    /// A METIS graph, Matrix Market file or edge list, perhaps as gzip or xz; - for stdin
    pub file: PathBuf,
    /// The format of FILE [default: told from its name and contents]
    #[arg(long, value_parser = formats())]
    pub format: Option<Format>,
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
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = count())]
    ufactor: Option<i64>,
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
    #[arg(long, value_parser = ["grow", "random"], help_heading = WITHOUT_EFFECT)]
    iptype: Option<String>,
}

impl Partitioning {
    /// The library's options for a graph with `ncon` constraints.
    pub fn options<'a>(&self, ncon: usize) -> Options<'a> {
        let mut options = Options::default();
        let recursive = self.is_recursive().then_some(if ncon > 1 { 10 } else { 1 });
        if let Some(ufactor) = unless_default(self.ufactor).or(recursive) {
            options.imbalance = ufactor as f32 / 1000.0;
        }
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

/// Which of a mesh's graphs is meant.
#[derive(Args)]
pub struct MeshGraphType {
    /// The graph of the elements (dual) or of the nodes (nodal)
    #[arg(long, default_value = "dual", value_parser = ["dual", "nodal"])]
    pub gtype: String,
    /// The nodes that two elements must share to be neighbours in the dual graph
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub ncommon: usize,
}

impl MeshGraphType {
    pub fn is_dual(&self) -> bool {
        self.gtype == "dual"
    }
}

/// Parses a count, or -1 for the default.
pub fn count() -> RangedI64ValueParser {
    value_parser!(i64).range(-1..=i32::MAX.into())
}

/// A value of [`count`], unless it asks for the default.
pub fn unless_default(count: Option<i64>) -> Option<u32> {
    u32::try_from(count?).ok()
}

/// Parses a number of parts.
pub fn part_count() -> RangedI64ValueParser<usize> {
    RangedI64ValueParser::new().range(1..=i32::MAX.into())
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let spellings = |format: &Format| {
        let name = PossibleValue::new(format.name());
        match format {
            Format::MatrixMarket => name.alias("mtx"),
            Format::EdgeList => name.alias("edges"),
            _ => name,
        }
    };
    PossibleValuesParser::new(Format::ALL.iter().map(spellings)).try_map(move |name| {
        let found = Format::ALL.iter().find(|format| spellings(format).matches(&name, false));
        found.copied().ok_or("unknown format")
    })
}

fn presets() -> impl TypedValueParser<Value = Preset> {
    let names = ["fast", "default", "strong"].map(PossibleValue::new);
    // An empty KMPART_PRESET counts as unset.
    PossibleValuesParser::new(names.into_iter().chain([PossibleValue::new("").hide(true)]))
        .try_map(|name| if name.is_empty() { Ok(Preset::Default) } else { name.parse() })
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let text = text.to_ascii_uppercase();
    let units = [("K", 10), ("M", 20), ("G", 30), ("T", 40)];
    let with_unit = units.iter().find_map(|(unit, shift)| Some((text.strip_suffix(unit)?, *shift)));
    let (number, shift) = with_unit.unwrap_or((&text, 0));
    let size = number.parse::<u64>().ok().and_then(|number| number.checked_mul(1 << shift));
    size.ok_or("expected a whole number, perhaps followed by K, M, G or T")
}
