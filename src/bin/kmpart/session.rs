//! What every command on files does alike: reading, warning, timing, progress and reporting.

use crate::failure::Failure;
use crate::flags::{General, GraphInput, MeshGraphType};
use crate::input::{display_name, source};
use crate::output::{self, Destination};
use crate::progress::Bar;
use kmpart::io::{GraphFile, MeshFile, Output, Reader, Writer};
use kmpart::{ProgressCallback, Report};
use serde_json::{Value, json};
use std::fmt::Display;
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
}

impl Session {
    pub fn start(flags: &General, style: Style) -> Self {
        let threads = if flags.threads == 0 { kmpart::default_threads() } else { flags.threads };
        let reader = Reader::new().with_threads(threads).with_max_size(flags.max_size);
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
        let graph = self.reader.with_format(input.format).graph(source(&input.file))?;
        if !graph.repairs.is_empty() {
            let repairs: Vec<String> = graph.repairs.iter().map(ToString::to_string).collect();
            self.warn(format!("{}: {}", display_name(&input.file), repairs.join("; ")));
        }
        Ok(graph)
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
        output::write_all(outputs, Writer::new().with_threads(self.threads))?;
        self.written.extend(outputs.iter().map(|output| output.0.to_string()));
        self.times.files += before.elapsed();
        Ok(())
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
    let facts = json!({
        "file": name,
        "format": format,
        "vertices": vertices,
        "edges": edges,
        "constraints": graph.ncon,
    });
    (facts, ("graph", format!("{name} ({format}), {vertices} vertices, {edges} edges")))
}

/// Like [`describe_graph`], for a mesh.
pub fn describe_mesh(
    name: &str,
    mesh: &MeshFile,
    view: &MeshGraphType,
) -> (Value, (&'static str, String)) {
    let (elements, nodes) = (mesh.element_count(), mesh.node_count);
    let facts = json!({ "file": name, "elements": elements, "nodes": nodes, "graph": view.gtype });
    (facts, ("mesh", format!("{name}, {elements} elements, {nodes} nodes")))
}
