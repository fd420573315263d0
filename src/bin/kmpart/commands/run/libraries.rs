//! Where the libraries to preload are.

use crate::failure::Failure;
use std::path::{Path, PathBuf};
use std::{env, fs};

/// The installed library with this program's widths.
const SONAME: &str = env!("KMPART_SONAME");
pub const OWN_INDEX_WIDTH: u32 = kmpart::Idx::BITS;

/// A library to look for.
pub struct Wanted {
    /// The names that it is installed under, the best first.
    names: Vec<String>,
    /// The name that cargo gives it at every width, if that would be the right width here.
    built_name: Option<&'static str>,
    /// How to get it.
    advice: &'static str,
}

impl Wanted {
    pub fn serial(index_width: u32) -> Self {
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

    pub fn parallel(index_width: u32) -> Self {
        Self {
            names: installed_names("libkmpart_mpi", index_width),
            built_name: (index_width == OWN_INDEX_WIDTH).then_some("libkmpart_mpi.so"),
            advice: "Install kmpart with `cmake -DKMPART_MPI=ON`",
        }
    }

    /// Looks in `first`, then beside this program, as in a cargo build or a Python package, and then
    /// in the library folders of its prefix.
    pub fn find(self, first: Option<&Path>) -> Result<PathBuf, Failure> {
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
