//! `kmpart mesh-graph`, and `m2gmetis`.

use crate::failure::Failure;
use crate::flags::{General, MeshInput, MeshView, WITHOUT_EFFECT};
use crate::input::display_name;
use crate::metis_report::MetisReport;
use crate::output::Destination;
use crate::session::{Session, Style, describe_mesh, table};
use kmpart::io::Output;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: MeshInput,
    /// Where the graph goes; - for stdout [default: FILE.graph]
    graph: Option<PathBuf>,
    /// The same as GRAPH
    #[arg(short, long, value_name = "FILE", conflicts_with = "graph")]
    output: Option<PathBuf>,
    #[arg(long, value_name = "N", allow_negative_numbers = true, help_heading = WITHOUT_EFFECT)]
    dbglvl: Option<i64>,
    #[command(flatten)]
    general: General,
}

pub fn run(arguments: Arguments, style: Style) -> Result<(), Failure> {
    let Arguments { input, graph, output, general, .. } = arguments;
    let mut session = Session::start(&general, style);
    let (name, threads) = (display_name(&input.file), session.threads());
    let mesh = session.read_mesh(&input)?;
    let output = graph.or(output).unwrap_or_else(|| Destination::name_after(&input.file, ".graph"));
    let destination = Destination::new(output, &[&input.file])?;

    let entries = mesh.joined_entries();
    let joined = kmpart::Mesh::new(&mesh.eptr, &entries).with_node_count(mesh.node_count);
    let built = session.compute(|_| match input.view(&mesh) {
        MeshView::Faces => kmpart::io::face_graph(&mesh, threads),
        MeshView::SharedNodes(ncommon) => kmpart::dual_graph(&joined, ncommon, threads),
        MeshView::Nodal => kmpart::nodal_graph(&joined, threads),
    })?;
    let mut graph = built.graph();
    // m2gmetis drops the weights, and those who parse its files do not expect them.
    if let Some(weights) =
        mesh.weights.as_ref().filter(|_| input.is_dual() && style == Style::Plain)
    {
        graph = graph.with_vertex_weights(mesh.ncon, weights);
    }
    session.write(&[(&destination, Output::Graph(graph))])?;

    let (vertices, edges) = (graph.vertex_count(), graph.adjncy.len() / 2);
    let (mut facts, mesh_row) = describe_mesh(&input, &mesh);
    (facts["vertices"], facts["edges"]) = (vertices.into(), edges.into());
    let text = if session.acts_as_metis() {
        let counts = [("Elements", mesh.element_count()), ("Nodes", mesh.node_count)];
        let mut lines = MetisReport::new("Mesh", &name, &counts);
        // m2gmetis counts each edge at both ends.
        lines.line(format!("\n - #nvtxs: {vertices}, #edges: {}", 2 * edges));
        lines.time_and_memory("Partitioning", session.times());
        lines.finish()
    } else {
        let graph_row = format!("{}, {vertices} vertices, {edges} edges", input.graph_name());
        table(&[mesh_row, ("graph", graph_row), ("time", session.times().to_string())])
    };
    session.finish(facts, text)
}
