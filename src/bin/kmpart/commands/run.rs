//! `kmpart run`: starts a program with the shared library preloaded.

use crate::failure::Failure;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The installed library with this program's widths.
const SONAME: &str = env!("KMPART_SONAME");
const OWN_INDEX_WIDTH: u32 = kmpart::Idx::BITS;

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

/// A library to look for.
struct Wanted {
    /// The names that it is installed under, the best first.
    names: Vec<String>,
    /// The name that cargo gives it at every width, if that would be the right width here.
    built_name: Option<&'static str>,
    /// How to get it.
    advice: &'static str,
}

impl Wanted {
    fn serial(index_width: u32) -> Self {
        if index_width != OWN_INDEX_WIDTH {
            let advice = match index_width {
                64 => "Install kmpart with `cmake -DKMPART_LIB64=ON`, or pass `--library FILE`",
                _ => "Install kmpart without `KMPART_IDX64`, or pass `--library FILE`",
            };
            return Self {
                names: installed_names("libkmpart", index_width),
                built_name: None,
                advice,
            };
        }
        let advice = "`cargo install` leaves the library out: in kmpart's source, install both with \
            `cmake -S . -B build && cmake --build build && cmake --install build`, or run `cargo \
            build --release` and pass `--library target/release/libkmpart.so`";
        Self { names: vec![SONAME.into()], built_name: Some("libkmpart.so"), advice }
    }

    fn parallel(index_width: u32) -> Self {
        Self {
            names: installed_names("libkmpart_mpi", index_width),
            built_name: (index_width == OWN_INDEX_WIDTH).then_some("libkmpart_mpi.so"),
            advice: "Install kmpart with `cmake -DKMPART_MPI=ON`",
        }
    }

    /// Looks in `first`, then beside this program, as in a cargo build or a Python package, and then
    /// in the library folders of its prefix.
    fn find(self, first: Option<&Path>) -> Result<PathBuf, Failure> {
        let program = env::current_exe().and_then(fs::canonicalize).unwrap_or_default();
        let folder = program.parent().unwrap_or(&program);
        let prefix = folder.parent().unwrap_or(folder);
        // `cargo run` rebuilds the library in `deps` alone, and leaves the one beside us stale.
        let beside =
            first.map(PathBuf::from).into_iter().chain([folder.join("deps"), folder.into()]);
        let installed = || self.names.iter().map(String::as_str);
        let mut candidates = Vec::new();
        for folder in beside {
            candidates.extend(installed().chain(self.built_name).map(|name| folder.join(name)));
        }
        for folder in library_folders(prefix) {
            candidates.extend(installed().map(|name| folder.join(name)));
        }
        candidates.into_iter().find(|path| path.is_file()).ok_or_else(|| {
            let (name, lib) = (&self.names[0], prefix.join("lib"));
            let places = format!("beside this program or in {}", lib.display());
            Failure::new(format!("found no {name} {places}. {}", self.advice))
        })
    }
}

/// The names that show a library to have `index_width`. A name without a suffix or a version does
/// not, but a Python package, which holds no links, has `libkmpart64.so` alone.
fn installed_names(stem: &str, index_width: u32) -> Vec<String> {
    let endings: &[&str] = match index_width {
        64 => &["64.so.0", "64.so", "_i64_r64.so.0", "_i64.so.0"],
        _ => &[".so.0", "_r64.so.0"],
    };
    endings.iter().map(|ending| format!("{stem}{ending}")).collect()
}

fn library_folders(prefix: &Path) -> Vec<PathBuf> {
    let multiarch = fs::read_dir(prefix.join("lib")).into_iter().flatten().flatten();
    let mut multiarch: Vec<PathBuf> = multiarch.map(|entry| entry.path()).collect();
    // This machine's architecture comes before any other that is installed beside it.
    let is_foreign = |path: &Path| {
        !path.file_name().is_some_and(|name| name.to_string_lossy().starts_with(env::consts::ARCH))
    };
    multiarch.sort_by_key(|path| (is_foreign(path), path.clone()));
    [vec![prefix.join("lib"), prefix.join("lib64")], multiarch].concat()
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
