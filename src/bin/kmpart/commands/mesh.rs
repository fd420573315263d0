//! `kmpart mesh`, and `mpmetis`.

use super::partition::summarise;
use crate::failure::Failure;
use crate::flags::{self, General, MeshGraphType, Partitioning};
use crate::input::{display_name, source};
use crate::metis_report::MetisReport;
use crate::output::Destination;
use crate::session::{Session, Style, describe_mesh, table};
use kmpart::io::Output;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// A METIS mesh, perhaps as gzip or xz; - for stdin
    file: PathBuf,
    /// The number of parts
    #[arg(value_parser = flags::part_count())]
    k: usize,
    /// Write PREFIX.epart.K and PREFIX.npart.K [default: FILE]
    #[arg(short, long, value_name = "PREFIX")]
    output: Option<PathBuf>,
    #[command(flatten)]
    view: MeshGraphType,
    #[command(flatten)]
    partitioning: Partitioning,
    #[command(flatten)]
    general: General,
}

pub fn run(arguments: Arguments, style: Style) -> Result<(), Failure> {
    let Arguments { file, k, output, view, partitioning, general } = arguments;
    if output.as_deref() == Some(Path::new("-")) {
        return Err(Failure::new("a mesh's two partitions cannot both go to stdout"));
    }
    let mut session = Session::start(&general, style);
    let (name, reader, threads) = (display_name(&file), session.reader, session.threads());
    let mesh = reader.mesh(source(&file))?;
    let mut input = mesh.mesh();
    match (mesh.ncon, view.is_dual()) {
        (0, _) => {}
        (1, true) => input.vwgt = mesh.weights.as_deref(),
        (_, false) => {
            session.warn(format!("{name}: the nodal graph has no use for element weights"))
        }
        (ncon, true) => {
            return Err(Failure::new(format!(
                "{name}: the header gives each element {ncon} weights, but only one can be \
                 balanced here; `kmpart mesh-graph` writes a dual graph that has them all"
            )));
        }
    }
    let targets =
        partitioning.tpwgts.as_ref().map(|path| reader.targets(source(path), k, 1)).transpose()?;
    let prefix = output.as_ref().unwrap_or(&file);
    let destination =
        |kind| Destination::new(Destination::name_after(prefix, &format!(".{kind}.{k}")));
    let destinations = match partitioning.common.nooutput {
        true => None,
        false => Some([destination("epart")?, destination("npart")?]),
    };

    let result = session.compute(|progress| {
        let mut options = partitioning.options(1);
        options.targets = targets.as_deref();
        options.threads = threads;
        options.progress = progress;
        if view.is_dual() {
            kmpart::partition_mesh_dual(&input, view.ncommon, k, &options)
        } else {
            kmpart::partition_mesh_nodal(&input, k, &options)
        }
    })?;
    session.note_outcome(&result.report, partitioning.common.is_verbose());
    if let Some([elements, nodes]) = &destinations {
        session.write(&[
            (elements, Output::Numbers(&result.element_parts)),
            (nodes, Output::Numbers(&result.node_parts)),
        ])?;
    }

    let (mut facts, mesh_row) = describe_mesh(&name, &mesh, &view);
    let text = if session.acts_as_metis() {
        let counts = [("Elements", mesh.element_count()), ("Nodes", mesh.node_count), ("Parts", k)];
        let mut lines = MetisReport::new("Mesh", &name, &counts);
        lines.partitioning_section(partitioning.is_recursive());
        let objective = if partitioning.minimises_volume() { "Volume" } else { "Edgecut" };
        lines.line(format!(" - {objective}: {}.", result.report.objective));
        lines.time_and_memory("Partitioning", session.times());
        lines.finish()
    } else {
        let mut rows = vec![mesh_row];
        rows.extend(summarise(&result.report, k, &partitioning, &mut facts));
        rows.push(("time", session.times().to_string()));
        table(&rows)
    };
    session.finish(facts, text)
}
