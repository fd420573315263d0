//! `kmpart check`, and `graphchk`.

use crate::failure::Failure;
use crate::flags::{General, GraphInput};
use crate::input::{display_name, source};
use crate::metis_report::MetisReport;
use crate::output::Destination;
use crate::session::{Session, Style, describe_graph, table};
use kmpart::io::Output;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: GraphInput,
    /// Write the graph here, repaired and in METIS's format; - for stdout
    fixed: Option<PathBuf>,
    /// The same as FIXED
    #[arg(short, long, value_name = "FILE", conflicts_with = "fixed")]
    output: Option<PathBuf>,
    #[command(flatten)]
    general: General,
}

pub fn run(arguments: Arguments, style: Style) -> Result<(), Failure> {
    let Arguments { input, fixed, output, general } = arguments;
    let mut session = Session::start(&general, style);
    let graph = input.reader(session.reader).with_repeats_merged().graph(source(&input.file))?;
    session.warn_of(&input.file, &graph.doubts);
    let repairs: Vec<String> = graph.repairs.iter().map(ToString::to_string).collect();
    let (name, is_correct) = (display_name(&input.file), graph.repairs.is_empty());
    // graphchk writes its second file only when there is something to repair.
    let output = fixed.or(output).filter(|_| style == Style::Plain || !is_correct);
    let destination = output.map(Destination::new).transpose()?;
    if let Some(destination) = &destination {
        session.write(&[(destination, Output::Graph(graph.graph()))])?;
    }

    let (mut facts, graph_row) = describe_graph(&input, &graph);
    (facts["correct"], facts["repairs"]) = (is_correct.into(), repairs.clone().into());
    let verdict = if is_correct { "correct" } else { "incorrect" };
    let text = if session.acts_as_metis() {
        let counts = [("Vertices", graph.vertex_count()), ("Edges", graph.edge_count())];
        let mut lines = MetisReport::new("Graph", &name, &counts);
        lines.section("Checking Graph...");
        repairs.iter().for_each(|repair| lines.line(format!("Repair: {repair}")));
        lines.line(format!("   The format of the graph is {verdict}!"));
        if let Some(destination) = &destination {
            lines.line(format!("   A corrected version was stored at {destination}"));
        }
        lines.finish()
    } else {
        let mut rows = vec![graph_row, ("verdict", verdict.into())];
        rows.extend(repairs.into_iter().map(|repair| ("repair", repair)));
        table(&rows)
    };
    session.finish(facts, text)?;
    if is_correct || destination.is_some() {
        return Ok(());
    }
    Err(Failure::new(format!("{name} needs repairs; name a second file to get a repaired copy")))
}
