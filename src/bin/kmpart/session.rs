//! What every command on files does alike: reading, warning, timing, progress and reporting.

use crate::failure::Failure;
use crate::flags::{General, GraphInput, MeshInput, MeshView};
use crate::input::{display_name, source};
use crate::output::{self, Destination};
use crate::progress::Bar;
use kmpart::io::{Doubt, GraphFile, MeshFile, Output, Reader, Writer};
use kmpart::{Idx, ProgressCallback, Report};
use serde_json::{Value, json};
use std::fmt::Display;
use std::path::Path;
use std::time::{Duration, Instant};

/// How results are printed, unless it is as JSON.
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Plain,
    /// With the lines that scripts search for in the output of METIS's programs.
    Metis,
}

/// Where a command's time went.
#[derive(Clone, Copy, Default)]
pub struct Times {
    pub files: Duration,
    pub computing: Duration,
    pub total: Duration,
}

impl Display for Times {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [files, computing] = [self.files, self.computing].map(|time| time.as_secs_f64());
        write!(f, "{computing:.3} s, and {files:.3} s on files")
    }
}

/// One run of a command.
pub struct Session {
    pub reader: Reader,
    threads: usize,
    style: Style,
    json: bool,
    bar: Option<Bar>,
    started: Instant,
    times: Times,
    warnings: Vec<String>,
    written: Vec<String>,
    stdout_is_taken: bool,
    /// The names of the graph's vertices, which every file about them has too.
    names: Option<Vec<String>>,
}

impl Session {
    pub fn start(flags: &General, style: Style) -> Self {
        let threads = if flags.threads == 0 { kmpart::default_threads() } else { flags.threads };
        let reader = Reader::new().with_threads(threads).with_max_size(flags.max_size);
        let reader = if flags.no_join { reader.without_joining() } else { reader };
        // SAFETY: as with any program that maps its input, the user must leave the file alone.
        #[allow(unsafe_code)]
        let reader = unsafe { reader.with_memory_mapping() };
        Self {
            reader,
            threads,
            style,
            json: flags.json,
            bar: Bar::start(),
            started: Instant::now(),
            times: Times::default(),
            warnings: Vec::new(),
            written: Vec::new(),
            stdout_is_taken: false,
            names: None,
        }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Whether METIS's lines will be printed.
    pub fn acts_as_metis(&self) -> bool {
        self.style == Style::Metis && !self.json
    }

    /// Reads a graph, with one warning for all of its repairs.
    pub fn read_graph(&mut self, input: &GraphInput) -> Result<GraphFile, Failure> {
        let mut graph = input.reader(self.reader).graph(source(&input.file))?;
        self.warn_of(&input.file, &graph.doubts);
        self.names = graph.names.take();
        if !graph.repairs.is_empty() {
            let repairs: Vec<String> = graph.repairs.iter().map(ToString::to_string).collect();
            self.warn(format!("{}: {}", display_name(&input.file), repairs.join("; ")));
        }
        Ok(graph)
    }

    /// Like [`read_graph`](Self::read_graph), for the pattern of a matrix: a mesh's nodal graph.
    pub fn read_matrix(&mut self, input: &GraphInput) -> Result<GraphFile, Failure> {
        self.reader = self.reader.with_nodal_graphs();
        self.read_graph(input)
    }

    pub fn read_mesh(&mut self, input: &MeshInput) -> Result<MeshFile, Failure> {
        let reader = if input.metis4 { self.reader.with_metis4_meshes() } else { self.reader };
        let mut mesh = reader.mesh(source(&input.file))?;
        if input.view(&mesh) != MeshView::Faces {
            mesh.doubts
                .retain(|doubt| !matches!(doubt, Doubt::Shattered { .. }) || input.is_dual());
            let hanging =
                mesh.doubts.iter().position(|doubt| matches!(doubt, Doubt::HangingFaces { .. }));
            if hanging.map(|at| mesh.doubts.remove(at)).is_some() {
                self.warn(format!(
                    "{}: the mesh has hanging nodes, and --ncommon and --gtype nodal miss the faces \
                     that touch there",
                    display_name(&input.file)
                ));
            }
        }
        self.warn_of(&input.file, &mesh.doubts);
        Ok(mesh)
    }

    /// Reads a part, below any `k`, for each of the `n` vertices of the graph that was read.
    pub fn read_partition(
        &self,
        path: &Path,
        n: usize,
        k: Option<usize>,
    ) -> Result<Vec<Idx>, Failure> {
        Ok(match &self.names {
            Some(names) => self.reader.named_partition(source(path), names, k),
            None => self.reader.partition(source(path), n, k),
        }?)
    }

    /// Like [`read_partition`](Self::read_partition), for any numbers from -1 up.
    pub fn read_labels(&self, path: &Path, n: usize) -> Result<Vec<Idx>, Failure> {
        Ok(match &self.names {
            Some(names) => self.reader.named_labels(source(path), names),
            None => self.reader.labels(source(path), n),
        }?)
    }

    /// Warns of what the reader guessed, with the flag that settles it.
    pub fn warn_of(&mut self, file: &Path, doubts: &[Doubt]) {
        for doubt in doubts {
            let advice = match doubt {
                Doubt::Titles => "; pass --titles if so, and --no-titles if not",
                Doubt::RowNumbers => "; pass --columns 2,3 if so, and --columns 1,2,3 if not",
                Doubt::Times { .. } => "; pass --no-weights to ignore it",
                Doubt::Metis4Mesh { .. } => "; pass --metis4 to read it so",
                Doubt::JoinedPoints | Doubt::HangingFaces { .. } => {
                    "; pass --no-join to keep them apart"
                }
                _ => "",
            };
            self.warn(format!("{}: {doubt}{advice}", display_name(file)));
        }
    }

    /// Prints a line on stderr.
    pub fn note(&self, line: impl Display) {
        match &self.bar {
            Some(bar) => bar.suspend(|| output::note(line)),
            None => output::note(line),
        }
    }

    pub fn warn(&mut self, warning: String) {
        self.note(format_args!("warning: {warning}"));
        self.warnings.push(warning);
    }

    /// Times the command's main step, and shows its progress. The time before it counts as reading.
    pub fn compute<T>(
        &mut self,
        step: impl FnOnce(Option<ProgressCallback>) -> Result<T, kmpart::Error>,
    ) -> Result<T, Failure> {
        self.times.files = self.started.elapsed();
        let result = match &self.bar {
            Some(bar) => step(Some(&|progress| bar.update(progress))),
            None => step(None),
        };
        self.times.computing = self.started.elapsed() - self.times.files;
        Ok(result?)
    }

    /// Warns of what a partition failed to meet, and gives its phases' times if `verbose`.
    pub fn note_outcome(&mut self, report: &Report, verbose: bool) {
        if !report.balanced {
            let best = 1.0 + report.imbalance;
            self.warn(format!("the allowed imbalance was missed; the best balance is {best:.3}"));
        }
        if report.contiguity_missed {
            self.warn("the balance did not allow every part to be connected".into());
        }
        if verbose {
            let kmpart::PhaseTimes { checking, coarsening, bisecting, refining, .. } = report.times;
            self.note(format_args!(
                "checking {checking:.1?}, coarsening {coarsening:.1?}, bisecting {bisecting:.1?}, \
                 refining {refining:.1?}, threads {}",
                report.threads
            ));
        }
    }

    /// Writes files. None appears before all of them are complete.
    pub fn write(&mut self, outputs: &[(&Destination, Output)]) -> Result<(), Failure> {
        let before = Instant::now();
        if outputs.iter().any(|output| output.0.is_stdout()) {
            self.stdout_is_taken = true;
            self.bar = None;
        }
        let with_names = |&(destination, output)| match (output, &self.names) {
            (Output::Numbers(numbers), Some(names)) => (destination, Output::Named(names, numbers)),
            _ => (destination, output),
        };
        let outputs: Vec<(&Destination, Output)> = outputs.iter().map(with_names).collect();
        output::write_all(&outputs, Writer::new().with_threads(self.threads))?;
        self.written.extend(outputs.iter().map(|output| output.0.to_string()));
        self.times.files += before.elapsed();
        Ok(())
    }

    /// Counts a step after the main one as time on files.
    pub fn on_files<T>(&mut self, step: impl FnOnce() -> T) -> T {
        let before = Instant::now();
        let result = step();
        self.times.files += before.elapsed();
        result
    }

    pub fn times(&self) -> Times {
        Times { total: self.started.elapsed(), ..self.times }
    }

    /// Prints the result: `facts` as JSON, or else `text`. If an output file has taken stdout,
    /// JSON goes to stderr and the text is left out.
    pub fn finish(mut self, mut facts: Value, mut text: String) -> Result<(), Failure> {
        self.bar = None;
        if self.json {
            let Times { files, computing, total } = self.times();
            facts["seconds"] = json!({
                "files": files.as_secs_f64(),
                "computing": computing.as_secs_f64(),
                "total": total.as_secs_f64(),
            });
            facts["warnings"] = self.warnings.into();
            facts["written"] = self.written.into();
            text = format!("{facts}\n");
        } else if self.style == Style::Plain && !self.written.is_empty() {
            text += &table(&[("written", self.written.join(", "))]);
        }
        match (self.stdout_is_taken, self.json) {
            (false, _) => output::print(text.as_bytes()),
            (true, true) => output::print_to_stderr(text.as_bytes()),
            (true, false) => Ok(()),
        }
    }
}

/// Labels and values in two columns.
pub fn table(rows: &[(&str, String)]) -> String {
    rows.iter().map(|(label, value)| format!("{label:<11} {value}\n")).collect()
}

/// What every result says of its graph: as JSON, and as a row of a [`table`].
pub fn describe_graph(input: &GraphInput, graph: &GraphFile) -> (Value, (&'static str, String)) {
    let (name, format) = (display_name(&input.file), graph.format.name());
    let (vertices, edges) = (graph.vertex_count(), graph.edge_count());
    let mut facts = json!({
        "file": name,
        "format": format,
        "vertices": vertices,
        "edges": edges,
        "constraints": graph.ncon,
    });
    let mut row = format!("{name} ({format}), {vertices} vertices, {edges} edges");
    if let unused @ 1.. = graph.unused_ids() {
        facts["unused_ids"] = unused.into();
        row += &format!("; {unused} of the ids are unused, and weigh nothing");
    }
    (facts, ("graph", row))
}

/// Like [`describe_graph`], for a mesh.
pub fn describe_mesh(input: &MeshInput, mesh: &MeshFile) -> (Value, (&'static str, String)) {
    let (name, format) = (display_name(&input.file), mesh.format().name());
    let (elements, nodes) = (mesh.element_count(), mesh.node_count);
    let mut facts = json!({
        "file": name,
        "format": format,
        "elements": elements,
        "nodes": nodes,
        "graph": input.graph_name(),
    });
    let mut kind = String::new();
    if let Some(geometry) = &mesh.geometry {
        facts["dimension"] = geometry.dimension.into();
        kind = format!(" ({format}, {}D)", geometry.dimension);
    }
    (facts, ("mesh", format!("{name}{kind}, {elements} elements, {nodes} nodes")))
}
