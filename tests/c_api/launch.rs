//! Which libraries `kmpart run` preloads for an index width and for MPI.

#![cfg(all(feature = "cli", not(any(feature = "idx64", feature = "real64"))))]

use crate::toolchain::{BuildDir, Library, built};
use std::fs;
use std::process::Command;

/// What `kmpart run FLAGS` preloads in a prefix that holds `files`, or else its error.
fn preloads(files: &str, flags: &str) -> Result<String, String> {
    let prefix = BuildDir::new("launch", Library::None).path.canonicalize().unwrap();
    for folder in ["bin", "lib"] {
        fs::create_dir(prefix.join(folder)).unwrap();
    }
    fs::hard_link(env!("CARGO_BIN_EXE_kmpart"), prefix.join("bin/kmpart")).unwrap();
    for file in files.split(' ') {
        std::os::unix::fs::symlink(built("libkmpart.so"), prefix.join(file)).unwrap();
    }
    let mut command = Command::new(prefix.join("bin/kmpart"));
    command.arg("run").args(flags.split_whitespace()).args(["--", "printenv", "LD_PRELOAD"]);
    let output = command.env_remove("LD_PRELOAD").output().unwrap();
    let text = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes).trim().replace(&format!("{}/", prefix.display()), "")
    };
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

#[test]
fn the_flags_select_the_libraries() {
    let installed = "lib/libkmpart.so.0 lib/libkmpart64.so.0 lib/libkmpart_mpi.so.0";
    let package = "bin/libkmpart.so bin/libkmpart64.so";
    for (files, flags, expected) in [
        (installed, "", "lib/libkmpart.so.0"),
        (installed, "--index-width 32", "lib/libkmpart.so.0"),
        (installed, "--index-width 64", "lib/libkmpart64.so.0"),
        (installed, "--mpi", "lib/libkmpart_mpi.so.0:lib/libkmpart.so.0"),
        (package, "", "bin/libkmpart.so"),
        (package, "--index-width 64", "bin/libkmpart64.so"),
        ("lib/libkmpart_i64.so.0", "--index-width 64", "lib/libkmpart_i64.so.0"),
    ] {
        assert_eq!(preloads(files, flags).as_deref(), Ok(expected));
    }
    for (files, flags, advice) in [
        ("bin/libkmpart.so lib/libkmpart.so.0", "--index-width 64", "KMPART_LIB64"),
        (package, "--mpi", "KMPART_MPI"),
        (installed, "--mpi --index-width 64", "libkmpart_mpi64.so.0"),
        (installed, "--index-width 16", "32, 64"),
    ] {
        let error = preloads(files, flags).unwrap_err();
        assert!(error.contains(advice), "{error}");
    }
}
