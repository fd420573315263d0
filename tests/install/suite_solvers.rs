//! conda-forge's MUMPS and PETSc, on their own METIS and then with kmpart preloaded.

use crate::builds::installed;
use crate::shell::{Printed, conda};

/// What the program of `callers/NAME.c` prints on METIS, and on kmpart.
fn on_both(name: &str, libraries: &str) -> (Printed, Printed) {
    // Keep MPICH off the network.
    let shell = installed(name).with("conda", conda("solvers")).with("UCX_TLS", "self,sm");
    let shell = shell.with("FI_PROVIDER", "tcp").with("FI_TCP_IFACE", "lo");
    // With an RPATH, as conda's own compilers link.
    shell.run(&format!(
        r#"cc "$callers/{name}.c" -I"$conda/include" -L"$conda/lib" {libraries} -lmpi -lm \
            -Wl,--disable-new-dtags,-rpath,"$conda/lib" -o solver"#
    ));
    let on_metis = shell.run("./solver");
    assert!(on_metis.calls("METIS_").is_empty());
    (on_metis, shell.run(r#""$prefix/bin/kmpart" run -- ./solver"#))
}

/// The number after `label` is about as small on kmpart as on METIS.
#[track_caller]
fn assert_no_worse((on_metis, on_kmpart): &(Printed, Printed), label: &str) {
    let figure = |printed: &Printed| -> f64 {
        let mut lines = printed.stdout.lines();
        lines.find_map(|line| line.strip_prefix(label)).unwrap().trim().parse().unwrap()
    };
    let (reference, own) = (figure(on_metis), figure(on_kmpart));
    assert!(0.0 < own && own < 1.15 * reference, "{label} {own}, against {reference}");
}

#[test]
#[ignore = "makes a release build; needs cmake and conda-forge's MUMPS"]
fn mumps() {
    let printed = on_both("mumps", "-ldmumps");
    printed.1.assert_called("METIS_NodeND");
    assert_no_worse(&printed, "factor entries");
}

#[test]
#[ignore = "makes a release build; needs cmake and conda-forge's PETSc"]
fn petsc() {
    let printed = on_both("petsc", "-lpetsc");
    printed.1.assert_called("METIS_NodeND").assert_called("METIS_PartGraph");
    assert_no_worse(&printed, "factor entries");
    assert_no_worse(&printed, "cut");
}
