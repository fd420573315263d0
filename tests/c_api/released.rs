//! Programs that were compiled against an earlier release keep working on the current library.

// The released headers are those of the default widths.
#![cfg(not(any(feature = "idx64", feature = "real64")))]

use crate::headers::{both_headers, declared_constants, declared_functions};
use crate::toolchain::{BuildDir, HEADERS, Library, STRICT, compiler, source, succeed};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

/// Each release's version, and the folder with its headers.
fn releases() -> impl Iterator<Item = (&'static str, PathBuf)> {
    ["0.1.0", "0.2.0"]
        .into_iter()
        .map(|version| (version, source(&format!("c_tests/released/{version}"))))
}

fn run_suite(name: &str, file: &str, headers: PathBuf) {
    let dir = BuildDir::new(name, Library::Shared).with_headers(headers);
    dir.build(&mut compiler(false), &[file, "harness.c", "graphs.c"]);
    succeed(&mut dir.program(&[]));
}

#[test]
fn a_caller_built_with_the_released_kmpart_h_runs() {
    for (version, headers) in releases() {
        run_suite(&format!("released-{version}"), "released/caller.c", headers);
    }
}

#[test]
fn a_caller_of_every_feature_built_with_the_released_kmpart_h_runs() {
    run_suite("released-native", "released/native-0.2.0.c", source("c_tests/released/0.2.0"));
}

#[test]
fn the_same_caller_runs_when_recompiled() {
    run_suite("recompiled", "released/caller.c", HEADERS.into());
}

#[test]
fn a_caller_built_with_the_released_metis_h_runs() {
    for (version, headers) in releases() {
        run_suite(&format!("released-contract-{version}"), "contract.c", headers);
    }
}

#[test]
#[ignore = "needs gfortran"]
fn a_caller_built_with_the_released_fortran_module_runs() {
    for (version, headers) in releases() {
        let dir = BuildDir::new(&format!("released-fortran-{version}"), Library::Shared)
            .with_headers(headers.clone());
        let mut gfortran = Command::new("gfortran");
        gfortran.current_dir(&dir.path).arg("-std=f2018").args(STRICT);
        dir.build(gfortran.arg(headers.join("kmpart.f90")), &["caller.f90"]);
        succeed(&mut dir.program(&[]));
    }
}

#[test]
fn no_released_function_or_constant_is_lost() {
    for (_, headers) in releases() {
        let read = |name| fs::read_to_string(headers.join(name)).unwrap();
        let (old, new) = (read("metis.h") + &read("kmpart.h"), both_headers());
        let functions = &declared_functions(&old) - &declared_functions(&new);
        assert!(functions.is_empty(), "removed: {functions:?}");
        let constants = &declared_constants(&old) - &declared_constants(&new);
        assert!(constants.is_empty(), "removed or renumbered: {constants:?}");
    }
}
