//! `kmpart fill`, and `cmpfillin`.

use crate::failure::Failure;
use crate::flags::{General, GraphInput};
use crate::input::display_name;
use crate::metis_report::{MetisReport, scientific};
use crate::session::{Session, Style, describe_graph, table};
use kmpart::io::GraphFile;
use kmpart::{Fill, Graph, Idx, OrderOptions};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: GraphInput,
    /// Each vertex's new position, counted from 0, as `kmpart order` writes them; - for stdin
    ordering: PathBuf,
    #[command(flatten)]
    general: General,
}

pub fn run(arguments: Arguments, style: Style) -> Result<(), Failure> {
    let Arguments { input, ordering, general } = arguments;
    let mut session = Session::start(&general, style);
    let (graph, threads) = (session.read_matrix(&input)?, session.threads());
    let positions = session.read_labels(&ordering, graph.vertex_count())?;
    let perm = invert(&positions)
        .map_err(|cause| Failure::new(format!("{}: {cause}", display_name(&ordering))))?;
    let fill = session.compute(|_| measure(&graph, &perm, threads))?;
    report(session, &input, &graph, &fill, None, ["Fillin...", "Fillin"])
}

/// The vertex at each position.
fn invert(positions: &[Idx]) -> Result<Vec<Idx>, String> {
    let mut perm = vec![-1; positions.len()];
    for (&position, vertex) in positions.iter().zip(0..) {
        let Some(place) = perm.get_mut(position as usize) else {
            return Err(format!(
                "the position {position} is not from 0 to {}",
                positions.len() - 1
            ));
        };
        if std::mem::replace(place, vertex) != -1 {
            return Err(format!("two vertices have the position {position}"));
        }
    }
    Ok(perm)
}

/// The fill as METIS counts it: a vertex is one unknown, whatever it weighs.
pub fn measure(graph: &GraphFile, perm: &[Idx], threads: usize) -> Result<Fill, kmpart::Error> {
    let mut options = OrderOptions::default();
    options.threads = threads;
    kmpart::measure_fill(&Graph::new(&graph.xadj, &graph.adjncy), perm, &options)
}

/// Prints the fill, and any `sizes` of domains. METIS's report has the fill under `section`,
/// and its time under `step`.
pub fn report(
    session: Session,
    input: &GraphInput,
    graph: &GraphFile,
    &Fill { nonzeros, operations, levels, path_operations, .. }: &Fill,
    sizes: Option<&[Idx]>,
    [section, step]: [&str; 2],
) -> Result<(), Failure> {
    let (mut facts, graph_row) = describe_graph(input, graph);
    (facts["nonzeros"], facts["operations"]) = (nonzeros.into(), operations.into());
    (facts["levels"], facts["path_operations"]) = (levels.into(), path_operations.into());
    if let Some(sizes) = sizes {
        facts["sizes"] = sizes.into();
    }
    let text = if session.acts_as_metis() {
        let counts = [("Vertices", graph.vertex_count()), ("Edges", graph.edge_count())];
        let mut lines = MetisReport::new("Graph", &display_name(&input.file), &counts);
        lines.section(section);
        let [nonzeros, operations] = [nonzeros as f64, operations].map(scientific);
        lines.line(format!("  Nonzeros: {nonzeros} \tOperation Count: {operations}"));
        lines.time_and_memory(step, session.times());
        lines.finish()
    } else {
        let mut rows = vec![
            graph_row,
            ("nonzeros", nonzeros.to_string()),
            ("operations", scientific(operations)),
            ("levels", levels.to_string()),
            ("path", format!("{} operations", scientific(path_operations))),
        ];
        let listed = |sizes: &[Idx]| Vec::from_iter(sizes.iter().map(Idx::to_string)).join(" ");
        rows.extend(sizes.map(|sizes| ("sizes", listed(sizes))));
        rows.push(("time", session.times().to_string()));
        table(&rows)
    };
    session.finish(facts, text)
}
