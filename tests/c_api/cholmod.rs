//! The system's CHOLMOD, which is linked against METIS, with and without kmpart preloaded.

#![cfg(not(feature = "idx64"))]

use crate::toolchain::{BuildDir, Library, built, compiler};
use std::process::Command;

/// Runs the solver and checks its residual. Returns the factorisation's operation count and stderr.
fn solve(program: &mut Command) -> (f64, String) {
    let output = program.env("KMPART_LOG", "1").output().unwrap();
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(output.status.success(), "{}\n{log}", output.status);
    let printed = String::from_utf8_lossy(&output.stdout);
    let figures: Vec<f64> = printed.split_whitespace().map(|word| word.parse().unwrap()).collect();
    assert!(figures[1] < 1e-10, "the residual is {}", figures[1]);
    (figures[0], log)
}

#[test]
#[ignore = "needs a CHOLMOD that loads METIS (libsuitesparse-dev)"]
fn cholmod_solves_with_no_more_work_than_on_metis() {
    let dir = BuildDir::new("cholmod", Library::None);
    dir.build(compiler(false).args(["-Wl,--no-as-needed", "-lcholmod"]), &["cholmod.c"]);
    let preload = format!("LD_PRELOAD={}", built("libkmpart.so").display());
    for (method, call) in [("metis", "METIS_NodeND"), ("nesdis", "METIS_ComputeVertexSeparator")] {
        let (theirs, silence) = solve(dir.program(&[]).arg(method));
        let (ours, log) = solve(dir.program(&[&preload]).arg(method));
        assert!(log.contains(call) && !silence.contains(call), "{method}: {log}");
        assert!(ours <= 1.05 * theirs, "{method}: {ours} operations, and {theirs} on METIS");
    }
}
