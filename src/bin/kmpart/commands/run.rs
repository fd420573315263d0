//! `kmpart run`: starts a program with the shared library preloaded.

use crate::failure::Failure;
use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The installed library with this program's widths.
const SONAME: &str = env!("KMPART_SONAME");
/// What cargo calls the library at every width.
const BUILT_NAME: &str = "libkmpart.so";

#[derive(clap::Args)]
pub struct Arguments {
    /// The shared library to preload [default: the one installed with this program]
    #[arg(long, value_name = "FILE")]
    library: Option<PathBuf>,
    /// The program and its arguments; set KMPART_LOG=1 to see its calls
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    #[arg(value_hint = clap::ValueHint::CommandWithArguments)]
    command: Vec<OsString>,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let library = arguments.library.map_or_else(find_library, Ok)?;
    // The loader only warns of a library that it cannot use, and the program would run on METIS.
    let library = check_library(&library)
        .map_err(|error| Failure::new(format!("cannot preload {}: {error}", library.display())))?;
    let program = &arguments.command[0];
    let mut command = Command::new(program);
    command.args(&arguments.command[1..]);
    match (library.parent(), library.file_name()) {
        // LD_PRELOAD has no way to quote a space, but the search path needs none.
        (Some(folder), Some(name)) if contains(folder.as_os_str(), b' ') => {
            command.env("LD_LIBRARY_PATH", appended("LD_LIBRARY_PATH", folder.as_os_str()));
            command.env("LD_PRELOAD", appended("LD_PRELOAD", name))
        }
        _ => command.env("LD_PRELOAD", appended("LD_PRELOAD", library.as_os_str())),
    };
    let error = replace_process(command);
    // The statuses that shells give.
    let status = if error.kind() == io::ErrorKind::NotFound { 127 } else { 126 };
    Err(Failure { message: format!("cannot run {}: {error}", program.display()), status })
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

/// Looks beside this program, as in a cargo build, and then in the library folders of its prefix.
fn find_library() -> Result<PathBuf, Failure> {
    let program = env::current_exe().and_then(fs::canonicalize).unwrap_or_default();
    let folder = program.parent().unwrap_or(&program);
    let prefix = folder.parent().unwrap_or(folder);
    // `cargo run` rebuilds the library in `deps` alone, and leaves the one beside us stale.
    let built = [folder.join("deps").join(BUILT_NAME), folder.join(BUILT_NAME)];
    let mut installed = vec![prefix.join("lib"), prefix.join("lib64")];
    let multiarch = fs::read_dir(prefix.join("lib")).into_iter().flatten().flatten();
    let mut multiarch: Vec<PathBuf> = multiarch.map(|entry| entry.path()).collect();
    // This machine's architecture comes before any other that is installed beside it.
    let is_foreign = |path: &Path| {
        !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(env::consts::ARCH))
    };
    multiarch.sort_by_key(|path| (is_foreign(path), path.clone()));
    installed.extend(multiarch);
    let mut candidates = built.into_iter().chain(installed.iter().map(|lib| lib.join(SONAME)));
    candidates.find(|path| path.is_file()).ok_or_else(|| {
        Failure::new(format!(
            "found no {SONAME} beside this program or in {}. `cargo install` leaves the library \
             out: in kmpart's source, install both with `cmake -S . -B build && cmake --build \
             build && cmake --install build`, or run `cargo build --release` and pass \
             `--library target/release/{BUILT_NAME}`",
            prefix.join("lib").display()
        ))
    })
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

/// A variable's list with `entry` at its end: a sanitizer's runtime insists on coming first.
fn appended(variable: &str, entry: &OsStr) -> OsString {
    match env::var_os(variable).filter(|list| !list.is_empty()) {
        Some(list) => [&list, OsStr::new(":"), entry].into_iter().collect(),
        None => entry.to_owned(),
    }
}
