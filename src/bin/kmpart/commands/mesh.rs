//! `kmpart mesh`, and `mpmetis`.

use super::partition::summarise;
use super::requirements::RequirementFlags;
use crate::failure::Failure;
use crate::flags::{self, General, MeshInput, MeshView, Partitioning};
use crate::input::{display_name, is_same_file, source};
use crate::metis_report::MetisReport;
use crate::output::{Destination, cannot_write};
use crate::picture_flags::PictureFlags;
use crate::session::{Session, Style, describe_mesh, table};
use kmpart::Idx;
use kmpart::io::{Format, Geometry, MeshFile, Output, RenderedMesh, Rendering, Writer};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    file: MeshInput,
    /// The number of parts
    #[arg(value_parser = flags::part_count())]
    k: usize,
    /// Write PREFIX.epart.K and PREFIX.npart.K [default: FILE]. For a Gmsh or VTK mesh also NAME.vtu
    /// or NAME.msh, the mesh with its parts as a field, or -, the elements' parts on stdout
    #[arg(short, long, value_name = "PREFIX")]
    output: Option<PathBuf>,
    #[command(flatten)]
    partitioning: Partitioning,
    #[command(flatten)]
    requirements: RequirementFlags,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    general: General,
}

/// What goes into an output file.
#[derive(Clone, Copy)]
enum Contents {
    ElementParts,
    NodeParts,
    Mesh(Rendering),
}

impl Arguments {
    /// The files to write, which are all found to be possible.
    fn outputs(&self, mesh: &MeshFile) -> Result<Vec<(Destination, Contents)>, Failure> {
        let prefix = self.output.as_ref().unwrap_or(&self.file.file);
        let suffixed = |kind| Destination::name_after(prefix, &format!(".{kind}.{}", self.k));
        let rendered =
            |path: &PathBuf| Some((path.clone(), Contents::Mesh(Rendering::from_path(path)?)));
        let mut outputs = match (&self.output, mesh.geometry.is_some()) {
            _ if self.partitioning.common.nooutput => Vec::new(),
            (Some(path), true) if path == Path::new("-") => {
                vec![(path.clone(), Contents::ElementParts)]
            }
            (Some(path), false) if path == Path::new("-") => {
                return Err(Failure::new("a mesh's two partitions cannot both go to stdout"));
            }
            (Some(path), true) if Rendering::from_path(path).is_some() => {
                Vec::from_iter(rendered(path))
            }
            (Some(path), true) if path.extension().is_some_and(|extension| extension == "vtk") => {
                return Err(Failure::new("VTK's legacy format is not written; name a .vtu file"));
            }
            _ => vec![
                (suffixed("epart"), Contents::ElementParts),
                (suffixed("npart"), Contents::NodeParts),
            ],
        };
        outputs.extend(self.picture.picture.as_ref().and_then(rendered));
        let check = |(path, contents): (PathBuf, Contents)| {
            let mut inputs = Vec::from_iter(self.requirements.lasting_files());
            inputs.extend(self.partitioning.tpwgts.as_deref());
            // A mesh may gain its parts in place, if it keeps its format.
            let keeps_format = matches!(
                (contents, mesh.format()),
                (Contents::Mesh(Rendering::Gmsh), Format::Gmsh)
                    | (Contents::Mesh(Rendering::Vtu), Format::Vtu)
            );
            inputs.extend((!keeps_format).then_some(&*self.file.file));
            if let Contents::Mesh(rendering) = contents {
                rendering
                    .check(mesh)
                    .map_err(|cause| cannot_write(&path.display().to_string(), cause))?;
            }
            Ok((Destination::new(path, &inputs)?, contents))
        };
        outputs.into_iter().map(check).collect()
    }

    /// The mesh or its picture, with a warning of what it lacks. The input must not lose anything.
    fn render(
        &self,
        session: &mut Session,
        (mesh, parts): (&MeshFile, &[Idx]),
        rendering: Rendering,
        destination: &Destination,
    ) -> Result<RenderedMesh, Failure> {
        let (view, name) = (self.picture.view(), destination.to_string());
        let rendered =
            session.on_files(|| Writer::new().with_view(view).render_mesh(mesh, parts, rendering));
        let rendered = rendered.map_err(|cause| cannot_write(&name, cause))?;
        if !rendered.losses.is_empty() {
            let losses = rendered.losses.join(", ");
            if matches!(destination, Destination::File(file) if is_same_file(&self.file.file, file.path()))
            {
                return Err(cannot_write(
                    &name,
                    format!("the input would lose {losses}; name another file"),
                ));
            }
            session.warn(format!("{name} lacks {losses}"));
        }
        let (shown, all) = (rendered.parts_shown, self.k.min(parts.len()));
        let is_solid = mesh.geometry.as_ref().is_some_and(|geometry| geometry.dimension == 3);
        if rendering.is_picture() && is_solid && view.cut_away.is_none() && 2 * shown <= all {
            session.warn(format!(
                "{name} shows {shown} of the {all} parts; --cut-away y opens the mesh"
            ));
        }
        Ok(rendered)
    }
}

pub fn run(arguments: Arguments, style: Style) -> Result<(), Failure> {
    let Arguments { ref file, k, ref output, ref partitioning, ref general, .. } = arguments;
    let mut session = Session::start(general, style);
    if output.as_ref().and_then(Rendering::from_path).is_some_and(|to| !to.is_picture()) {
        session.reader = session.reader.with_original_kept();
    }
    let (name, reader, threads) = (display_name(&file.file), session.reader, session.threads());
    let mesh = session.read_mesh(file)?;
    let entries = mesh.joined_entries();
    let mut input = kmpart::Mesh::new(&mesh.eptr, &entries).with_node_count(mesh.node_count);
    match (mesh.ncon, file.is_dual()) {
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
    let n = if file.is_dual() { mesh.element_count() } else { mesh.node_count };
    let requirements = arguments.requirements.read(&session, n, k, 1)?;
    let destinations = arguments.outputs(&mesh)?;

    let mut result = session.compute(|progress| {
        let mut options = partitioning.options(1);
        options.targets = targets.as_deref();
        requirements.apply(&mut options);
        options.threads = threads;
        options.progress = progress;
        match file.view(&mesh) {
            MeshView::Faces => kmpart::io::partition_through_faces(&mesh, k, &options),
            MeshView::SharedNodes(ncommon) => {
                kmpart::partition_mesh_dual(&input, ncommon, k, &options)
            }
            MeshView::Nodal => kmpart::partition_mesh_nodal(&input, k, &options),
        }
    })?;
    session.note_outcome(&result.report, partitioning.common.is_verbose());
    if let Some(joined) = mesh
        .geometry
        .as_ref()
        .and_then(Geometry::joined_nodes)
        .filter(|_| file.view(&mesh) != MeshView::Faces)
    {
        result.node_parts = joined.iter().map(|&node| result.node_parts[node as usize]).collect();
    }
    let mut renderings = Vec::new();
    for (to, contents) in &destinations {
        renderings.push(match *contents {
            Contents::Mesh(rendering) => {
                arguments.render(&mut session, (&mesh, &result.element_parts), rendering, to)?
            }
            _ => RenderedMesh::default(),
        });
    }
    let mut outputs = Vec::new();
    for ((to, contents), rendered) in destinations.iter().zip(&renderings) {
        let output = match contents {
            Contents::ElementParts => Output::Numbers(&result.element_parts),
            Contents::NodeParts => Output::Numbers(&result.node_parts),
            Contents::Mesh(_) => Output::Rendered(rendered),
        };
        outputs.push((to, output));
    }
    session.write(&outputs)?;

    let (mut facts, mesh_row) = describe_mesh(file, &mesh);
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
        rows.extend(summarise(&result.report, k, partitioning, &mut facts));
        rows.push(("time", session.times().to_string()));
        table(&rows)
    };
    session.finish(facts, text)
}
