//! `kmpart evaluate`.

use crate::failure::Failure;
use crate::flags::{self, General, GraphInput};
use crate::input::source;
use crate::metis_report::min_mean_max;
use crate::session::{Session, Style, describe_graph, table};
use kmpart::EvaluateOptions;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: GraphInput,
    /// The part of each vertex, counted from 0, one a line; - for stdin
    partition: PathBuf,
    /// The number of parts [default: up to the highest in PARTITION]
    #[arg(value_parser = flags::part_count())]
    k: Option<usize>,
    /// Measure the balance against these target shares, in lines such as "0-3 = 0.1"
    #[arg(long, value_name = "FILE")]
    tpwgts: Option<PathBuf>,
    #[command(flatten)]
    general: General,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let Arguments { input, partition, k, tpwgts, general } = arguments;
    let mut session = Session::start(&general, Style::Plain);
    let graph = session.read_graph(&input)?;
    let parts = session.read_partition(&partition, graph.vertex_count(), k)?;
    let k = k.unwrap_or_else(|| parts.iter().max().map_or(1, |&last| last as usize + 1));
    let targets =
        tpwgts.map(|path| session.reader.targets(source(&path), k, graph.ncon)).transpose()?;
    let mut options = EvaluateOptions::default();
    (options.targets, options.threads) = (targets.as_deref(), session.threads());
    let result = session.compute(|_| kmpart::evaluate(&graph.graph(), k, &parts, &options))?;

    let ratios: Vec<f64> = result.balance.iter().map(|balance| balance.ratio).collect();
    let pieces: usize = result.pieces.iter().sum();
    let empty = result.pieces.iter().filter(|&&pieces| pieces == 0).count();
    let disconnected = result.pieces.iter().filter(|&&pieces| pieces > 1).count();
    let (least, mean, most) = min_mean_max(&result.neighbours);
    let (mut facts, graph_row) = describe_graph(&input, &graph);
    if general.json {
        facts["parts"] = k.into();
        facts["empty_parts"] = empty.into();
        facts["cut"] = result.cut.into();
        facts["volume"] = result.volume.into();
        facts["balance"] = ratios.iter().copied().fold(0.0, f64::max).into();
        facts["balance_by_constraint"] = json!(ratios);
        facts["pieces"] = pieces.into();
        facts["disconnected_parts"] = disconnected.into();
        facts["components"] = result.components.into();
        facts["neighbours"] = json!({ "min": least, "mean": mean, "max": most });
        facts["by_part"] = json!({
            "weights": result.weights.chunks(graph.ncon).collect::<Vec<_>>(),
            "pieces": result.pieces,
            "neighbours": result.neighbours,
        });
    }
    let ratios: Vec<String> = ratios.iter().map(|ratio| format!("{ratio:.3}")).collect();
    let text = table(&[
        graph_row,
        ("parts", format!("{k} ({empty} empty, {disconnected} disconnected)")),
        ("cut", result.cut.to_string()),
        ("volume", result.volume.to_string()),
        ("balance", ratios.join(" ")),
        ("pieces", format!("{pieces} (the graph itself has {})", result.components)),
        ("neighbours", format!("max {most}, min {least}, mean {mean:.2}")),
    ]);
    session.finish(facts, text)
}
