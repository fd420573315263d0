//! Output: files that appear whole or not at all, and the standard streams.

use crate::failure::Failure;
use crate::workers::Workers;
use kmpart::{Graph, Idx};
use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// Lines in one task.
const CHUNK: usize = 1 << 15;

/// The contents of a file.
#[derive(Clone, Copy)]
pub enum Output<'a> {
    /// One number on each line.
    Numbers(&'a [Idx]),
    /// A symmetric graph that counts from 0, in METIS's format.
    Graph(Graph<'a>),
}

/// Where a file goes.
pub struct Destination {
    name: PathBuf,
    kind: Kind,
}

enum Kind {
    Stdout,
    /// A device or a pipe, which must not be replaced.
    Stream,
    /// An ordinary file, with links resolved.
    File(PathBuf),
}

impl Destination {
    /// Checks that `name` can be written, before any time is spent. `-` is standard output.
    pub fn new(name: PathBuf) -> Result<Self, Failure> {
        let kind = match fs::metadata(&name) {
            _ if name == Path::new("-") || name == Path::new("/dev/stdout") => Kind::Stdout,
            Ok(metadata) if metadata.is_dir() => {
                return Err(cannot_write(&name, io::ErrorKind::IsADirectory.into()));
            }
            Ok(metadata) if !metadata.is_file() || name.starts_with("/dev/fd") => Kind::Stream,
            _ => Kind::File(fs::canonicalize(&name).unwrap_or_else(|_| name.clone())),
        };
        if let Kind::File(path) = &kind {
            temporary_beside(path).map_err(|error| cannot_write(&name, error))?;
        }
        Ok(Self { name, kind })
    }

    /// The name of `input` with `suffix` after it; for standard input, `stdin` with `suffix`.
    pub fn name_after(input: &Path, suffix: &str) -> PathBuf {
        let mut name = if input == Path::new("-") { "stdin".into() } else { input.to_owned() };
        name.as_mut_os_string().push(suffix);
        name
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self.kind, Kind::Stdout)
    }
}

impl Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name.display().fmt(f)
    }
}

/// Writes every file under a temporary name, and then renames them all.
pub fn all(outputs: &[(&Destination, Output)], workers: Workers) -> Result<(), Failure> {
    let mut complete = Vec::new();
    for (destination, output) in outputs {
        let pieces = output.render(workers);
        let put = |file: &mut File| pieces.iter().try_for_each(|piece| file.write_all(piece));
        let failed = |error| cannot_write(&destination.name, error);
        match &destination.kind {
            Kind::Stdout => pieces.iter().try_for_each(|piece| print(piece))?,
            Kind::Stream => File::create(&destination.name)
                .and_then(|mut file| put(&mut file))
                .map_err(failed)?,
            Kind::File(path) => {
                let mut file = temporary_beside(path).map_err(failed)?;
                put(file.as_file_mut()).map_err(failed)?;
                complete.push((file, path));
            }
        }
    }
    for (file, path) in complete {
        file.persist(path).map_err(|failure| cannot_write(path, failure.error))?;
    }
    Ok(())
}

/// A new file in the folder of `path`, with the permissions that `path` has or would get.
fn temporary_beside(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    let create = |name: &Path| File::create_new(name);
    let file = tempfile::Builder::new().prefix(".kmpart-").make_in(folder, create)?;
    if let Ok(old) = fs::metadata(path) {
        // Some file systems have no permissions to set.
        let _ = file.as_file().set_permissions(old.permissions());
    }
    Ok(file)
}

fn cannot_write(name: &Path, error: io::Error) -> Failure {
    Failure::new(format!("cannot write {}: {error}", name.display()))
}

impl Output<'_> {
    fn render(&self, workers: Workers) -> Vec<Vec<u8>> {
        match self {
            Self::Numbers(numbers) => workers.map(numbers.chunks(CHUNK), |numbers| {
                let mut text = Vec::with_capacity(4 * numbers.len());
                numbers.iter().for_each(|&number| push_number(&mut text, number, b'\n'));
                text
            }),
            Self::Graph(graph) => {
                let n = graph.vertex_count();
                let lines = |first: usize| graph_lines(graph, first..n.min(first + CHUNK));
                let mut pieces = vec![graph_header(graph).into_bytes()];
                pieces.extend(workers.map((0..n).step_by(CHUNK), lines));
                pieces
            }
        }
    }
}

fn graph_header(graph: &Graph) -> String {
    let counts = format!("{} {}", graph.vertex_count(), graph.adjncy.len() / 2);
    let arrays = [graph.vsize, graph.vwgt, graph.adjwgt];
    let fmt: String = arrays.iter().map(|array| if array.is_some() { '1' } else { '0' }).collect();
    match (fmt.as_str(), graph.ncon) {
        ("000", _) => format!("{counts}\n"),
        (_, 1) => format!("{counts} {fmt}\n"),
        (_, ncon) => format!("{counts} {fmt} {ncon}\n"),
    }
}

fn graph_lines(graph: &Graph, vertices: Range<usize>) -> Vec<u8> {
    let mut text = Vec::new();
    for vertex in vertices {
        let mut field = |number| push_number(&mut text, number, b' ');
        graph.vsize.into_iter().for_each(|sizes| field(sizes[vertex]));
        let weights = graph.vwgt.map(|weights| &weights[vertex * graph.ncon..][..graph.ncon]);
        weights.into_iter().flatten().for_each(|&weight| field(weight));
        for arc in graph.xadj[vertex] as usize..graph.xadj[vertex + 1] as usize {
            field(graph.adjncy[arc] + 1);
            graph.adjwgt.into_iter().for_each(|weights| field(weights[arc]));
        }
        text.pop_if(|last| *last == b' ');
        text.push(b'\n');
    }
    text
}

#[inline(always)]
fn push_number(text: &mut Vec<u8>, number: Idx, separator: u8) {
    // A byte at a time beats a call to memcpy for so few digits.
    itoa::Buffer::new().format(number).bytes().for_each(|digit| text.push(digit));
    text.push(separator);
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &[u8]) -> Result<(), Failure> {
    send(io::stdout().lock(), "stdout", text)
}

/// Like [`print`], for a result that has to make way for a file on standard output.
pub fn print_to_stderr(text: &[u8]) -> Result<(), Failure> {
    send(io::stderr().lock(), "stderr", text)
}

fn send(mut stream: impl Write, name: &str, text: &[u8]) -> Result<(), Failure> {
    match stream.write_all(text).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(cannot_write(Path::new(name), error))
        }
        _ => Ok(()),
    }
}

/// Prints a line on stderr, after the program's name.
pub fn note(line: impl Display) {
    // There is nowhere left to report a failure.
    let _ = print_to_stderr(format!("kmpart: {line}\n").as_bytes());
}
