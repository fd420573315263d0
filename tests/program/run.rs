//! `kmpart run`.

#![cfg(target_os = "linux")]

use crate::support::{Folder, Outcome, PROGRAM};
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

const SHOW_MAPS: &str = "run -- cat /proc/self/maps";

fn built_library() -> PathBuf {
    Path::new(PROGRAM).with_file_name("deps/libkmpart.so").canonicalize().unwrap()
}

/// A prefix with the program in `bin`. A hard link, because the program follows symbolic ones.
fn install(folder: &Folder, prefix: &str, library_folder: Option<&str>) -> PathBuf {
    let prefix = folder.path(prefix);
    fs::create_dir_all(prefix.join("bin")).unwrap();
    fs::hard_link(PROGRAM, prefix.join("bin/kmpart")).unwrap();
    if let Some(lib) = library_folder.map(|name| prefix.join(name)) {
        fs::create_dir_all(&lib).unwrap();
        symlink(built_library(), lib.join(env!("KMPART_SONAME"))).unwrap();
    }
    prefix.join("bin/kmpart")
}

#[test]
fn the_library_is_found_and_loaded_in_every_layout() {
    let folder = Folder::with(&[]);
    assert!(folder.run(SHOW_MAPS).quiet().contains("/libkmpart.so"));
    for (prefix, lib) in
        [("a", "lib"), ("b", "lib64"), ("c", "lib/x86_64-linux-gnu"), ("d e", "lib")]
    {
        let program = install(&folder, prefix, Some(lib));
        let maps = Outcome::of(&mut folder.command(program, SHOW_MAPS), b"").quiet();
        assert!(maps.contains(built_library().to_str().unwrap()), "{prefix}");
    }
}

#[test]
fn without_a_library_it_says_how_to_get_one() {
    let folder = Folder::with(&[("text", "not a library")]);
    let program = install(&folder, "prefix", None);
    let error = Outcome::of(&mut folder.command(program, SHOW_MAPS), b"").error();
    assert!(error.contains("cmake --install") && error.contains("--library"), "{error}");
    let error = folder.run("run --library text -- true").error();
    assert_eq!(error, "cannot preload text: it is not a shared library");
}

#[test]
fn arguments_status_and_an_existing_preload_pass_through() {
    let folder = Folder::with(&[("script", "echo \"$LD_PRELOAD $*\"; exit 42")]);
    symlink(built_library(), folder.path("own.so")).unwrap();
    for separator in ["--", ""] {
        let arguments = format!("run --library own.so {separator} sh script -seed=1 --help");
        let outcome =
            Outcome::of(folder.command(PROGRAM, &arguments).env("LD_PRELOAD", "libm.so.6"), b"");
        let library = folder.path("").canonicalize().unwrap().join("own.so");
        assert_eq!(outcome.stdout, format!("libm.so.6:{} -seed=1 --help\n", library.display()));
        assert_eq!(outcome.status, Some(42));
    }
    assert_eq!(folder.run("run -- ./absent").status, Some(127));
    assert_eq!(folder.run("run -- ./script").status, Some(126));
}
