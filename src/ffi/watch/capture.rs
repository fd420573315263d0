//! `KMPART_CAPTURE`: saves a call as a METIS graph, with the command that repeats it.
//!
//! The files are named after a hash of their contents. So ranks that make the same call save it once
//! without talking to each other, and the limits are those of the folder, whoever writes to it.

use super::command::Command;
use super::files::check_size;
use super::subject::Subject;
use crate::Graph;
use crate::ffi::call::{Call, environment_variable};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The defaults of `KMPART_CAPTURE_CALLS` and `KMPART_CAPTURE_BYTES`.
const MOST_CALLS: u64 = 100;
const MOST_BYTES: u64 = 1 << 30;
const HASH_DIGITS: usize = 16;
/// A graph has this extension until it is complete. Creating that file claims the call.
const UNFINISHED: &str = "unfinished";

/// Set once the folder holds all the calls that it may, after which a call costs nothing more.
static IS_FULL: AtomicBool = AtomicBool::new(false);

type Contents<'a> = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + 'a>;

/// Whether calls are still being saved.
pub fn has_room() -> bool {
    !IS_FULL.load(Relaxed)
}

/// Saves the call. The first that cannot be saved gets a warning.
pub fn save(call: &Call, subject: &Subject) {
    static WARNED: AtomicBool = AtomicBool::new(false);
    let folder = PathBuf::from(std::env::var_os("KMPART_CAPTURE").unwrap_or_default());
    if let Err(error) = save_in(&folder, call.name(), subject)
        && !WARNED.swap(true, Relaxed)
    {
        let folder = folder.display();
        call.warn(format_args!("KMPART_CAPTURE: not every call is saved in {folder}: {error}"));
    }
}

fn save_in(folder: &Path, function: &str, subject: &Subject) -> io::Result<()> {
    // The names are part of the contents, but have the same length whatever the hash.
    let name = |hash: u64| format!("{function}-{hash:0HASH_DIGITS$x}");
    let (command, mut hasher, mut sizes) =
        (Command::repeating(subject), DefaultHasher::new(), vec![]);
    for (_, contents) in files(subject, command.as_ref(), &name(0)) {
        let mut measure = BufWriter::new(Measure { hasher: &mut hasher, bytes: 0 });
        contents(&mut measure)?;
        sizes.push(measure.into_inner().map_err(io::IntoInnerError::into_error)?.bytes);
    }
    let stem = name(hasher.finish());
    let path = |extension: &str| folder.join(format!("{stem}.{extension}"));

    fs::create_dir_all(folder)?;
    let mut created = Created(Vec::new());
    let is_saved = || path("graph").symlink_metadata().is_ok();
    if is_saved() {
        return Ok(());
    }
    // Another rank may have finished between the look and the claim.
    let Some(graph) = created.file(path(UNFINISHED))?.filter(|_| !is_saved()) else {
        return Ok(());
    };
    sizes.iter().try_for_each(|&bytes| check_size(bytes))?;
    // Other processes count these bytes from now on.
    graph.set_len(sizes[0])?;
    check_limits(folder, sizes[1..].iter().sum())?;
    let mut graph = Some(graph);
    for (extension, contents) in files(subject, command.as_ref(), &stem) {
        let file =
            graph.take().map_or_else(|| created.file(path(extension)), |file| Ok(Some(file)));
        if let Some(mut file) = file?.map(BufWriter::new) {
            contents(&mut file)?;
            // A network file system may report a full disk no sooner.
            file.into_inner().map_err(io::IntoInnerError::into_error)?.sync_data()?;
        }
    }
    fs::rename(path(UNFINISHED), path("graph"))?;
    created.0.clear();
    Ok(())
}

/// The extensions and contents of a call's files. The graph comes first.
fn files<'a>(
    subject: &'a Subject,
    command: Option<&'a Command>,
    stem: &str,
) -> Vec<(&'static str, Contents<'a>)> {
    let line = command.map(|command| command.line(stem));
    let remark = subject.caveat.or(line.is_none().then_some("No command repeats this call."));
    let comments = String::from_iter(
        line.as_deref().into_iter().chain(remark).map(|text| format!("% {text}\n")),
    );
    let graph = move |file: &mut dyn Write| {
        file.write_all(comments.as_bytes())?;
        write_graph(file, &subject.graph())
    };
    let mut files: Vec<(_, Contents)> = vec![("graph", Box::new(graph))];
    if let Some(line) = line {
        let remark = remark.map(|text| format!("# {text}\n")).unwrap_or_default();
        let script =
            format!("#!/bin/sh\n{remark}cd \"$(dirname \"$0\")\" || exit\n{line} \"$@\"\n");
        files.push(("sh", Box::new(move |file| file.write_all(script.as_bytes()))));
    }
    for (flag, attachment) in command.iter().flat_map(|command| &command.attachments) {
        files.push((flag, Box::new(|file| attachment.write(file))));
    }
    files
}

/// Streams the graph, since `io`'s writer is behind a feature and aborts without memory.
fn write_graph(file: &mut dyn Write, graph: &Graph) -> io::Result<()> {
    let Graph { xadj, adjncy, ncon, vwgt, adjwgt, vsize } = *graph;
    write!(file, "{} {}", graph.vertex_count(), adjncy.len() / 2)?;
    let [sizes, weights, edges] = [vsize, vwgt, adjwgt].map(|array| u8::from(array.is_some()));
    if sizes + weights + edges > 0 {
        write!(file, " {sizes}{weights}{edges}")?;
    }
    if vwgt.is_some() && ncon > 1 {
        write!(file, " {ncon}")?;
    }
    writeln!(file)?;
    for (vertex, ends) in xadj.windows(2).enumerate() {
        let weights = vwgt.into_iter().flat_map(|all| &all[vertex * ncon..][..ncon]).copied();
        let edges = (ends[0] as usize..ends[1] as usize)
            .flat_map(|arc| [adjncy[arc] + 1].into_iter().chain(adjwgt.map(|all| all[arc])));
        let fields = vsize.map(|sizes| sizes[vertex]).into_iter().chain(weights).chain(edges);
        for (at, field) in fields.enumerate() {
            write!(file, "{}{field}", if at == 0 { "" } else { " " })?;
        }
        writeln!(file)?;
    }
    Ok(())
}

/// Fails if the captures in `folder`, with `more` bytes, pass a limit.
fn check_limits(folder: &Path, more: u64) -> io::Result<()> {
    let (mut finished, mut unfinished, mut bytes) = (0, 0, more);
    for entry in fs::read_dir(folder)?.flatten() {
        let name = entry.file_name();
        let Some((stem, extension)) = name.to_str().and_then(|name| name.split_once('.')) else {
            continue;
        };
        let hash = stem.rsplit_once('-').map_or("", |(_, hash)| hash);
        if hash.len() == HASH_DIGITS && u64::from_str_radix(hash, 16).is_ok() {
            finished += u64::from(extension == "graph");
            unfinished += u64::from(extension == UNFINISHED);
            bytes += entry.metadata().map_or(0, |facts| facts.len());
        }
    }
    let (most_calls, most_bytes) =
        (limit("KMPART_CAPTURE_CALLS", MOST_CALLS)?, limit("KMPART_CAPTURE_BYTES", MOST_BYTES)?);
    IS_FULL.fetch_or(finished >= most_calls, Relaxed);
    let excess = if finished + unfinished > most_calls {
        format!("the limit is {most_calls} calls; KMPART_CAPTURE_CALLS raises it")
    } else if bytes > most_bytes {
        format!("the limit is {most_bytes} bytes; KMPART_CAPTURE_BYTES raises it")
    } else {
        return Ok(());
    };
    Err(io::Error::other(excess))
}

/// The number in a variable, perhaps with K, M, G or T.
fn limit(variable: &str, default: u64) -> io::Result<u64> {
    let Some(text) = environment_variable(variable) else { return Ok(default) };
    let units = ["K", "M", "G", "T", ""].into_iter().zip([10, 20, 30, 40, 0]);
    let upper = text.to_uppercase();
    let mut readings = units.filter_map(|(unit, shift)| {
        Some(upper.strip_suffix(unit)?.parse::<u64>().ok()?.saturating_mul(1 << shift))
    });
    readings.next().ok_or_else(|| io::Error::other(format!("{variable} = \"{text}\" is no number")))
}

/// Hashes and counts what is written to it.
struct Measure<'a> {
    hasher: &'a mut DefaultHasher,
    bytes: u64,
}

impl Write for Measure<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.hasher.write(bytes);
        self.bytes += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The files that this call has created. They are removed unless it is saved in full.
struct Created(Vec<PathBuf>);

impl Created {
    /// A new file, or `None` if one has that name.
    fn file(&mut self, path: PathBuf) -> io::Result<Option<File>> {
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => Ok(None),
            file => file.inspect(|_| self.0.push(path)).map(Some),
        }
    }
}

impl Drop for Created {
    fn drop(&mut self) {
        for path in self.0.iter().rev() {
            let _ = fs::remove_file(path);
        }
    }
}
