//! `kmpart check`, and `graphchk`.

use crate::failure::Failure;
use crate::flags::{General, GraphInput};
use crate::input::{display_name, is_same_file, source};
use crate::metis_report::MetisReport;
use crate::output::Destination;
use crate::session::{Session, Style, describe_graph, table};
use kmpart::io::{Format, GraphFile, Output};
use std::path::{Path, PathBuf};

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

/// Whether a file has nothing but the numbers of its graph, and so can be repaired in place.
fn is_bare_graph(path: &Path, graph: &GraphFile) -> bool {
    let is_bare = |byte: &u8| byte.is_ascii_digit() || byte.is_ascii_whitespace();
    graph.format == Format::Metis
        && graph.doubts.is_empty()
        && std::fs::read(path).is_ok_and(|text| text.iter().all(is_bare))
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
    let is_in_place = output
        .as_ref()
        .is_some_and(|output| output != Path::new("-") && is_same_file(&input.file, output))
        && is_bare_graph(&input.file, &graph);
    let inputs = Vec::from_iter((!is_in_place).then_some(&*input.file));
    let output = output.filter(|_| !(is_in_place && is_correct));
    let destination = output.map(|name| Destination::new(name, &inputs)).transpose()?;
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
