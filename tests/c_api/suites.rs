//! The C suites. A failure names the case, which `target/tmp/*/SUITE-*/program CASE` runs alone.

use crate::toolchain::{BuildDir, HEADERS, Library, STRICT, compiler, succeed};
use std::process::Command;

const BOTH: [Library; 2] = [Library::Shared, Library::Static];

/// Builds `c_tests/{name}.c` with the harness and the graphs.
fn suite(name: &str, library: Library) -> BuildDir {
    let dir = BuildDir::new(name, library);
    dir.build(&mut compiler(false), &[&format!("{name}.c"), "harness.c", "graphs.c"]);
    dir
}

fn run_on_both_libraries(name: &str) {
    for library in BOTH {
        succeed(&mut suite(name, library).program(&[]));
    }
}

#[test]
fn contract() {
    run_on_both_libraries("contract");
}

#[test]
#[ignore = "needs METIS 5.1.0 and its header (libmetis-dev)"]
fn contract_on_metis() {
    succeed(&mut suite("contract", Library::Metis).program(&[]));
}

#[test]
fn inputs() {
    run_on_both_libraries("inputs");
}

#[test]
fn errors() {
    run_on_both_libraries("errors");
}

#[test]
fn options() {
    run_on_both_libraries("options");
}

#[test]
fn tolerance() {
    succeed(&mut suite("tolerance", Library::Shared).program(&[]));
}

#[test]
#[ignore = "needs METIS 5.1.0 and its header (libmetis-dev)"]
fn tolerance_on_metis() {
    succeed(&mut suite("tolerance", Library::Metis).program(&[]));
}

#[test]
fn native() {
    run_on_both_libraries("native");
}

#[test]
fn ordering() {
    run_on_both_libraries("ordering");
}

#[test]
#[ignore = "needs METIS 5.1.0 and its header (libmetis-dev)"]
fn ordering_on_metis() {
    succeed(&mut suite("ordering", Library::Metis).program(&[]));
}

#[test]
fn guest() {
    run_on_both_libraries("guest");
}

#[test]
fn layouts() {
    run_on_both_libraries("layouts");
}

#[test]
fn loading() {
    let dir = BuildDir::new("loading", Library::None);
    dir.build(&mut compiler(false), &["loading.c", "harness.c"]);
    succeed(dir.program(&[]).env("KMPART_COPY", dir.copy_of_library()));
}

#[test]
fn scarcity() {
    let dir = BuildDir::new("scarcity", Library::Shared);
    let files = ["scarcity.c", "rationing.c", "harness.c", "graphs.c"];
    // Without this flag the compiler assumes that `malloc` cannot change the test's counters.
    dir.build(compiler(false).arg("-fno-builtin"), &files);
    succeed(&mut dir.program(&[]));
}

#[test]
#[ignore = "needs an OpenMP runtime"]
fn openmp() {
    let dir = BuildDir::new("openmp", Library::Shared);
    dir.build(compiler(false).arg("-fopenmp"), &["openmp.c", "harness.c", "graphs.c"]);
    succeed(&mut dir.program(&[]));
}

#[test]
#[ignore = "needs a C++ compiler"]
fn cpp() {
    let dir = BuildDir::new("cpp", Library::Shared);
    dir.build(compiler(true).arg("-pedantic"), &["namespaced.cpp"]);
    succeed(&mut dir.program(&[]));
}

#[test]
#[ignore = "needs gfortran"]
fn fortran() {
    for library in BOTH {
        let dir = BuildDir::new("fortran", library);
        let mut gfortran = Command::new("gfortran");
        gfortran.current_dir(&dir.path).arg("-std=f2018").args(STRICT);
        dir.build(gfortran.arg(format!("{HEADERS}/kmpart.f90")), &["caller.f90"]);
        succeed(&mut dir.program(&[]));
    }
}

#[test]
#[ignore = "needs gfortran"]
fn fortran_features() {
    let dir = BuildDir::new("fortran-features", Library::Shared);
    let mut gfortran = Command::new("gfortran");
    gfortran.current_dir(&dir.path).arg("-std=f2018").args(STRICT);
    dir.build(gfortran.arg(format!("{HEADERS}/kmpart.f90")), &["features.f90"]);
    succeed(&mut dir.program(&[]));
}

#[test]
#[ignore = "needs valgrind"]
fn valgrind() {
    let valgrind = [
        "valgrind",
        "--quiet",
        "--error-exitcode=9",
        "--leak-check=full",
        "--show-leak-kinds=definite",
        "--errors-for-leak-kinds=definite",
        // Idle workers spin, and would starve the busy one under valgrind's default lock.
        "--fair-sched=try",
    ];
    for name in ["contract", "inputs", "errors", "native", "ordering"] {
        let dir = BuildDir::new(&format!("valgrind-{name}"), Library::Shared);
        dir.build(&mut compiler(false), &[&format!("{name}.c"), "harness.c", "graphs.c"]);
        succeed(&mut dir.program(&valgrind));
    }
}
