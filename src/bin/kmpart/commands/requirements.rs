//! The flags for what METIS cannot ask, which graphs and meshes share.

use crate::failure::Failure;
use crate::session::Session;
use kmpart::{Idx, Options};
use std::path::{Path, PathBuf};

/// Each file has a line for every vertex, with -1 where there is nothing to say.
#[derive(clap::Args)]
#[command(next_help_heading = "Beyond METIS")]
pub struct RequirementFlags {
    /// Repartition: each vertex's part so far, or -1
    #[arg(long, value_name = "FILE")]
    previous: Option<PathBuf>,
    /// How much migration one unit of cut is worth [default: one that suits the graph]
    #[arg(long, value_name = "R", requires = "previous")]
    ratio: Option<f64>,
    /// The part that each vertex must be in, or -1
    #[arg(long, value_name = "FILE")]
    fixed: Option<PathBuf>,
    /// Each vertex's group, or -1; a group shares a part
    #[arg(long, value_name = "FILE")]
    groups: Option<PathBuf>,
    /// Factors of K, such as 16x2x32; the cut between the first comes first
    #[arg(long, value_name = "FACTORS", value_parser = parse_factors)]
    hierarchy: Option<Factors>,
    /// The most that a part may weigh: for each constraint, or for each part and constraint
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    limits: Vec<i64>,
    /// The least that a part must weigh, likewise
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    minimums: Vec<i64>,
    /// Make every part connected, even if that misses the balance
    #[arg(long)]
    connected_above_all: bool,
}

#[derive(Clone)]
struct Factors(Vec<usize>);

fn parse_factors(text: &str) -> Result<Factors, kmpart::Error> {
    kmpart::parse_hierarchy(text).map(Factors)
}

/// Those flags, with their files read.
pub struct Requirements {
    previous: Option<Vec<Idx>>,
    ratio: f64,
    fixed: Option<Vec<Idx>>,
    groups: Option<Vec<Idx>>,
    hierarchy: Option<Vec<usize>>,
    limits: Option<Vec<i64>>,
    minimums: Option<Vec<i64>>,
    connected_above_all: bool,
}

impl RequirementFlags {
    /// The files that no output may replace. A new partition may well replace the previous one.
    pub fn lasting_files(&self) -> impl Iterator<Item = &Path> {
        [&self.fixed, &self.groups].into_iter().filter_map(Option::as_deref)
    }

    /// Reads the requirements for `n` vertices, `k` parts and `ncon` constraints.
    pub fn read(
        &self,
        session: &Session,
        n: usize,
        k: usize,
        ncon: usize,
    ) -> Result<Requirements, Failure> {
        let labels = |path: &Option<PathBuf>| {
            path.as_ref().map(|path| session.read_labels(path, n)).transpose()
        };
        Ok(Requirements {
            previous: labels(&self.previous)?,
            ratio: self.ratio.unwrap_or(0.0),
            fixed: labels(&self.fixed)?,
            groups: labels(&self.groups)?,
            hierarchy: self
                .hierarchy
                .clone()
                .map(|factors| factors.0)
                .or_else(|| from_environment(k)),
            limits: for_every_part("--limits", &self.limits, k, ncon)?,
            minimums: for_every_part("--minimums", &self.minimums, k, ncon)?,
            connected_above_all: self.connected_above_all,
        })
    }
}

impl Requirements {
    pub fn apply<'a>(&'a self, options: &mut Options<'a>) {
        options.previous = self.previous.as_deref();
        options.ratio = self.ratio;
        options.fixed = self.fixed.as_deref();
        options.groups = self.groups.as_deref();
        options.hierarchy = self.hierarchy.as_deref();
        options.limits = self.limits.as_deref();
        options.minimums = self.minimums.as_deref();
        options.connected_above_all = self.connected_above_all;
    }
}

/// The factors in `KMPART_HIERARCHY`, if their product is `k`.
fn from_environment(k: usize) -> Option<Vec<usize>> {
    let factors = kmpart::parse_hierarchy(&std::env::var("KMPART_HIERARCHY").ok()?).ok()?;
    (factors.iter().product::<usize>() == k).then_some(factors)
}

fn for_every_part(
    flag: &str,
    list: &[i64],
    k: usize,
    ncon: usize,
) -> Result<Option<Vec<i64>>, Failure> {
    let entries = k.saturating_mul(ncon);
    match list.len() {
        0 => Ok(None),
        len if len == ncon || len == entries => {
            let mut all = Vec::new();
            all.try_reserve_exact(entries).map_err(|_| kmpart::Error::OutOfMemory)?;
            all.extend(list.iter().cycle().take(entries));
            Ok(Some(all))
        }
        len => Err(Failure::new(format!("{flag} needs {ncon} or {entries} numbers, not {len}"))),
    }
}
