//! Where the program's output goes: files, standard output and standard error.

use crate::failure::Failure;
use crate::input::{display_name, is_same_file};
use kmpart::io::{ErrorKind, Output, OutputFile, Writer};
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// Where an output file goes.
pub enum Destination {
    /// Standard output, with the name that the user gave it.
    Stdout(PathBuf),
    File(OutputFile),
}

impl Destination {
    /// Checks that `name` can be written and is none of the `inputs`, before any time is spent. `-`
    /// is standard output.
    pub fn new(name: PathBuf, inputs: &[&Path]) -> Result<Self, Failure> {
        if let Some(input) = inputs.iter().find(|input| is_same_file(input, &name)) {
            let cause =
                format!("it would destroy the input {}; name another file", display_name(input));
            return Err(cannot_write(&name.display().to_string(), cause));
        }
        if name == Path::new("-") || name == Path::new("/dev/stdout") {
            return Ok(Self::Stdout(name));
        }
        Ok(Self::File(OutputFile::new(name)?))
    }

    /// The name of `input` with `suffix` after it; for standard input, `stdin` with `suffix`.
    pub fn name_after(input: &Path, suffix: &str) -> PathBuf {
        let mut name = if input == Path::new("-") { "stdin".into() } else { input.to_owned() };
        name.as_mut_os_string().push(suffix);
        name
    }

    pub fn is_stdout(&self) -> bool {
        matches!(self, Self::Stdout(_))
    }
}

impl Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Stdout(name) => name.display().fmt(f),
            Self::File(file) => file.path().display().fmt(f),
        }
    }
}

/// Whether two outputs, which need not exist yet, would end up in one place.
pub fn is_same_output(one: &Path, other: &Path) -> bool {
    let place = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    is_same_file(one, other) || place(one).is_some_and(|found| place(other) == Some(found))
}

/// Writes each output to its destination. No file appears before all of them are complete.
pub fn write_all(outputs: &[(&Destination, Output)], writer: Writer) -> Result<(), Failure> {
    let mut files = Vec::new();
    for &(destination, output) in outputs {
        match destination {
            Destination::File(file) => files.push((file, output)),
            Destination::Stdout(_) => match writer.write(io::stdout().lock(), output) {
                Err(error) if error.kind() != ErrorKind::Write(io::ErrorKind::BrokenPipe) => {
                    return Err(cannot_write("stdout", error.cause()));
                }
                _ => {}
            },
        }
    }
    Ok(writer.save_all(&files)?)
}

/// Writes to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(text: &[u8]) -> Result<(), Failure> {
    send(io::stdout().lock(), "stdout", text)
}

/// Like [`print`], for a report when an output file has taken standard output.
pub fn print_to_stderr(text: &[u8]) -> Result<(), Failure> {
    send(io::stderr().lock(), "stderr", text)
}

/// Prints a line on stderr, after the program's name.
pub fn note(line: impl Display) {
    // There is nowhere left to report a failure.
    let _ = print_to_stderr(format!("kmpart: {line}\n").as_bytes());
}

fn send(mut stream: impl Write, name: &str, text: &[u8]) -> Result<(), Failure> {
    match stream.write_all(text).and_then(|()| stream.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(cannot_write(name, error)),
        _ => Ok(()),
    }
}

pub fn cannot_write(name: &str, cause: impl Display) -> Failure {
    Failure::new(format!("cannot write {name}: {cause}"))
}
