//! `kmpart run`: starts a program with the shared library preloaded.

#[cfg(target_os = "linux")]
mod comparison;
mod libraries;

use crate::failure::Failure;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use libraries::{OWN_INDEX_WIDTH, Wanted};
use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

#[derive(clap::Args)]
pub struct Arguments {
    /// The shared library to preload [default: the one installed with this program]
    #[arg(long, value_name = "FILE")]
    library: Option<PathBuf>,
    /// The bits in the idx_t of the program's METIS; 64 for pymetis, DGL and PyG [default: those of
    /// this program's library]
    #[arg(long, value_name = "BITS", conflicts_with = "library")]
    #[arg(value_parser = PossibleValuesParser::new(["32", "64"]).try_map(|bits| bits.parse::<u32>()))]
    index_width: Option<u32>,
    /// Replace ParMETIS too
    #[arg(long)]
    mpi: bool,
    /// Give every call to the program's own METIS or ParMETIS too, and print a table of both at exit
    #[arg(long)]
    compare: bool,
    /// Also write the comparison to this file, as JSON
    #[arg(long, value_name = "FILE", requires = "compare")]
    json: Option<PathBuf>,
    /// The program and its arguments; set KMPART_LOG=1 to see its calls
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    #[arg(value_hint = clap::ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let width = arguments.index_width.unwrap_or(OWN_INDEX_WIDTH);
    let serial = arguments.library.map_or_else(|| Wanted::serial(width).find(None), Ok)?;
    // The library for MPI holds METIS's functions too. It comes first, and so gets all calls.
    let parallel =
        arguments.mpi.then(|| Wanted::parallel(width).find(serial.parent())).transpose()?;
    let (mut preloads, mut folders) = (Vec::new(), Vec::new());
    for library in parallel.iter().chain([&serial]) {
        // The loader only warns of a library that it cannot use, and the program would run on METIS.
        let library = check_library(library).map_err(|error| {
            Failure::new(format!("cannot preload {}: {error}", library.display()))
        })?;
        match (library.parent(), library.file_name()) {
            // LD_PRELOAD has no way to quote a space, but the search path needs none.
            (Some(folder), Some(name)) if contains(folder.as_os_str(), b' ') => {
                folders.push(folder.into());
                preloads.push(name.into());
            }
            _ => preloads.push(library.into()),
        }
    }
    let program = &arguments.command[0];
    let mut command = Command::new(program);
    command.args(&arguments.command[1..]).env("LD_PRELOAD", appended("LD_PRELOAD", preloads));
    if !folders.is_empty() {
        command.env("LD_LIBRARY_PATH", appended("LD_LIBRARY_PATH", folders));
    }
    let error = if arguments.compare {
        compare(command, arguments.json.as_deref())?
    } else {
        replace_process(command)
    };
    // The statuses that shells give.
    let status = if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 };
    Err(Failure { message: format!("cannot run {}: {error}", program.display()), status })
}

#[cfg(target_os = "linux")]
use comparison::compare;

#[cfg(not(target_os = "linux"))]
fn compare(_: Command, _: Option<&Path>) -> Result<io::Error, Failure> {
    Err(Failure::new("--compare needs Linux"))
}

/// The program takes over this process, so its status and its signals need no passing on.
#[cfg(all(unix, not(target_vendor = "apple")))]
fn replace_process(mut command: Command) -> io::Error {
    std::os::unix::process::CommandExt::exec(&mut command)
}

#[cfg(not(all(unix, not(target_vendor = "apple"))))]
fn replace_process(_: Command) -> io::Error {
    io::Error::new(io::ErrorKind::Unsupported, "this system has no LD_PRELOAD")
}

/// The library's absolute path, which stays valid when the program changes its folder.
fn check_library(path: &Path) -> io::Result<PathBuf> {
    let mut start = Vec::new();
    fs::File::open(path)?.take(4).read_to_end(&mut start)?;
    if start != b"\x7fELF" {
        return Err(io::Error::other("it is not a shared library"));
    }
    let path = std::path::absolute(path)?;
    if contains(path.as_os_str(), b':') || path.file_name().is_some_and(|name| contains(name, b' '))
    {
        return Err(io::Error::other(
            "the loader allows no colon in its path or space in its name",
        ));
    }
    Ok(path)
}

fn contains(text: &OsStr, byte: u8) -> bool {
    text.as_encoded_bytes().contains(&byte)
}

/// A variable's list with `entries` at its end: a sanitizer's runtime insists on coming first.
fn appended(variable: &str, entries: Vec<OsString>) -> OsString {
    let present = env::var_os(variable).filter(|list| !list.is_empty());
    Vec::from_iter(present.into_iter().chain(entries)).join(OsStr::new(":"))
}
