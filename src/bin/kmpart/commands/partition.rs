//! `kmpart FILE K`, and `gpmetis`.

use super::requirements::RequirementFlags;
use crate::failure::Failure;
use crate::flags::{self, General, GraphInput, Partitioning};
use crate::input::{display_name, source};
use crate::metis_report::MetisReport;
use crate::output::Destination;
use crate::session::{Session, Style, describe_graph, table};
use kmpart::io::Output;
use kmpart::{EvaluateOptions, Report};
use serde_json::Value;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: GraphInput,
    /// The number of parts
    #[arg(value_parser = flags::part_count())]
    k: usize,
    /// Where the partition goes; - for stdout [default: FILE.part.K]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Improve this partition instead of starting afresh
    #[arg(long, value_name = "FILE")]
    initial: Option<PathBuf>,
    /// For each constraint, how many times its target a part may weigh, such as "1.02 1.2"
    #[arg(long, value_name = "LIST", value_parser = parse_tolerances)]
    ubvec: Option<Tolerances>,
    #[command(flatten)]
    partitioning: Partitioning,
    #[command(flatten)]
    requirements: RequirementFlags,
    #[command(flatten)]
    general: General,
}

#[derive(Clone)]
struct Tolerances(Vec<f32>);

fn parse_tolerances(list: &str) -> Result<Tolerances, String> {
    let parse = |word: &str| {
        let tolerance = word.parse().ok().filter(|value| (1.0..=f32::MAX).contains(value));
        tolerance.ok_or_else(|| format!("{word} is not a number of at least 1"))
    };
    list.replace(',', " ").split_whitespace().map(parse).collect::<Result<_, _>>().map(Tolerances)
}

pub fn run(arguments: Arguments, style: Style) -> Result<(), Failure> {
    let Arguments { input, k, output, initial, ubvec, partitioning, requirements, general } =
        arguments;
    let mut session = Session::start(&general, style);
    let graph = session.read_graph(&input)?;
    let (n, ncon) = (graph.vertex_count(), graph.ncon);
    let (reader, threads) = (session.reader, session.threads());
    let targets = partitioning.tpwgts.as_ref().map(|path| reader.targets(source(path), k, ncon));
    let targets = targets.transpose()?;
    let initial = initial.map(|path| session.read_partition(&path, n, Some(k))).transpose()?;
    let mut inputs = vec![input.file.as_path()];
    inputs.extend(requirements.lasting_files().chain(partitioning.tpwgts.as_deref()));
    let requirements = requirements.read(&session, n, k, ncon)?;
    let mut tolerances = ubvec.map(|list| list.0);
    if style == Style::Metis {
        // gpmetis ignores surplus values.
        tolerances.iter_mut().for_each(|list| list.truncate(ncon));
    }
    if let Some(count) = tolerances.as_ref().map(Vec::len).filter(|&count| count != ncon) {
        let cause = format!("--ubvec needs a number for each constraint: {ncon}, not {count}");
        return Err(Failure::new(cause));
    }
    let name =
        output.unwrap_or_else(|| Destination::name_after(&input.file, &format!(".part.{k}")));
    let destination =
        (!partitioning.common.nooutput).then(|| Destination::new(name, &inputs)).transpose()?;

    let kmpart::Partition { parts, report, .. } = session.compute(|progress| {
        let mut options = partitioning.options(ncon);
        options.targets = targets.as_deref();
        options.tolerances = tolerances.as_deref();
        options.initial = initial.as_deref();
        requirements.apply(&mut options);
        options.threads = threads;
        options.progress = progress;
        kmpart::partition(&graph.graph(), k, &options)
    })?;
    session.note_outcome(&report, partitioning.common.is_verbose());
    if let Some(destination) = &destination {
        session.write(&[(destination, Output::Numbers(&parts))])?;
    }

    let (mut facts, graph_row) = describe_graph(&input, &graph);
    let text = if session.acts_as_metis() {
        // Only gpmetis's report needs a full evaluation, which takes more passes over the graph.
        let mut options = EvaluateOptions::default();
        (options.targets, options.threads) = (targets.as_deref(), threads);
        let evaluation = kmpart::evaluate(&graph.graph(), k, &parts, &options)?;
        let counts = [("Vertices", n), ("Edges", graph.edge_count()), ("Parts", k)];
        let mut lines = MetisReport::new("Graph", &display_name(&input.file), &counts);
        if ncon > 1 {
            lines.line(format!(" Balancing constraints: {ncon}"));
        }
        lines.partitioning_section(partitioning.is_recursive());
        lines.evaluation(&graph, &evaluation);
        lines.time_and_memory("Partitioning", session.times());
        lines.finish()
    } else {
        let mut rows = vec![graph_row];
        rows.extend(summarise(&report, k, &partitioning, &mut facts));
        rows.push(("time", session.times().to_string()));
        table(&rows)
    };
    session.finish(facts, text)
}

/// Adds a partition's figures to `facts`, and returns them as rows of a table.
pub fn summarise(
    report: &Report,
    k: usize,
    partitioning: &Partitioning,
    facts: &mut Value,
) -> Vec<(&'static str, String)> {
    let balance = 1.0 + report.imbalance;
    facts["parts"] = k.into();
    facts["cut"] = report.cut.into();
    facts["balance"] = balance.into();
    facts["balanced"] = report.balanced.into();
    facts["threads"] = report.threads.into();
    let mut rows = vec![("parts", k.to_string()), ("cut", report.cut.to_string())];
    if partitioning.minimises_volume() {
        facts["volume"] = report.objective.into();
        rows.push(("volume", report.objective.to_string()));
    }
    if !report.level_cuts.is_empty() {
        facts["level_cuts"] = report.level_cuts.clone().into();
        let cuts: Vec<String> = report.level_cuts.iter().map(i64::to_string).collect();
        rows.push(("by level", cuts.join(" + ")));
    }
    if report.ratio > 0.0 {
        facts["migration"] = report.migration.into();
        facts["ratio"] = report.ratio.into();
        rows.push(("migration", format!("{}, at ratio {:.2}", report.migration, report.ratio)));
    }
    rows.push(("balance", format!("{balance:.3}")));
    rows
}
