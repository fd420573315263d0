//! The C suites. A failure names the case, which `target/tmp/*/SUITE-*/program CASE` runs alone.

use crate::workshop::{HEADERS, Library, STRICT, Workshop, compiler, source, succeed};
use std::process::Command;

const BOTH: [Library; 2] = [Library::Shared, Library::Static];

/// Builds `c_tests/{name}.c` with the harness and the graphs.
fn suite(name: &str, library: Library) -> Workshop {
    let workshop = Workshop::new(name, library);
    workshop.build(&mut compiler(false), &[&format!("{name}.c"), "harness.c", "graphs.c"]);
    workshop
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
    for library in BOTH {
        let workshop = suite("layouts", library);
        let mut program = workshop.program(&[]);
        for style in ["gnu", "sysv"] {
            let newer = workshop.folder.join(format!("libnewer_{style}.so"));
            let flags = ["-shared", &format!("-Wl,--hash-style={style}"), "-o"];
            succeed(compiler(false).arg(source("c_tests/newer_metis.c")).args(flags).arg(&newer));
            program.env(format!("NEWER_METIS_{}_HASH", style.to_uppercase()), newer);
        }
        succeed(program.env("KMPART_COPY", workshop.copy_of_library()));
    }
}

#[test]
fn loading() {
    let workshop = Workshop::new("loading", Library::None);
    workshop.build(&mut compiler(false), &["loading.c", "harness.c"]);
    succeed(workshop.program(&[]).env("KMPART_COPY", workshop.copy_of_library()));
}

#[test]
fn scarcity() {
    let workshop = Workshop::new("scarcity", Library::Shared);
    let files = ["scarcity.c", "rationing.c", "harness.c", "graphs.c"];
    // Otherwise the compiler assumes that allocating leaves the counters alone.
    workshop.build(compiler(false).arg("-fno-builtin"), &files);
    succeed(&mut workshop.program(&[]));
}

#[test]
#[ignore = "needs an OpenMP runtime"]
fn openmp() {
    let workshop = Workshop::new("openmp", Library::Shared);
    workshop.build(compiler(false).arg("-fopenmp"), &["openmp.c", "harness.c", "graphs.c"]);
    succeed(&mut workshop.program(&[]));
}

#[test]
#[ignore = "needs a C++ compiler"]
fn cpp() {
    let workshop = Workshop::new("cpp", Library::Shared);
    workshop.build(compiler(true).arg("-pedantic"), &["namespaced.cpp"]);
    succeed(&mut workshop.program(&[]));
}

#[test]
#[ignore = "needs gfortran"]
fn fortran() {
    for library in BOTH {
        let workshop = Workshop::new("fortran", library);
        let mut gfortran = Command::new("gfortran");
        gfortran.current_dir(&workshop.folder).arg("-std=f2018").args(STRICT);
        workshop.build(gfortran.arg(format!("{HEADERS}/kmpart.f90")), &["caller.f90"]);
        succeed(&mut workshop.program(&[]));
    }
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
        let workshop = Workshop::new(&format!("valgrind-{name}"), Library::Shared);
        workshop.build(&mut compiler(false), &[&format!("{name}.c"), "harness.c", "graphs.c"]);
        succeed(&mut workshop.program(&valgrind));
    }
}
