//! conda-forge's CHOLMOD, which has a METIS of its own, and scikit-sparse on top of it.

use crate::builds::installed;
use crate::shell::{Printed, Shell, conda};

const RUN: &str = r#""$prefix/bin/kmpart" run"#;

fn with_cholmod(name: &str) -> Shell {
    installed(name).with("conda", conda("cholmod")).with("OPENBLAS_NUM_THREADS", "1")
}

fn figures(printed: &Printed) -> Vec<f64> {
    printed.stdout.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

#[test]
#[ignore = "makes a release build; needs cmake and conda-forge's SuiteSparse"]
fn cholmod_is_served_and_compared() {
    let shell = with_cholmod("cholmod");
    shell.run(
        r#"cc "$checkout/c_tests/cholmod.c" -I"$conda/include" -L"$conda/lib" -lcholmod \
            -Wl,--disable-new-dtags,-rpath,"$conda/lib" -o solver"#,
    );
    for (method, function) in [
        ("metis", "SuiteSparse_metis_METIS_NodeND"),
        ("nesdis", "SuiteSparse_metis_METIS_ComputeVertexSeparator"),
    ] {
        let alone = shell.run(&format!("./solver {method}"));
        assert!(alone.calls(function).is_empty());
        let served = shell.run(&format!("{RUN} -- ./solver {method}"));
        let (theirs, ours) = (figures(&alone), figures(served.assert_called(function)));
        assert!(ours[1] < 1e-10, "the residual is {}", ours[1]);
        assert!(ours[0] <= 1.05 * theirs[0], "{method}: {ours:?}, and {theirs:?} on its own");

        let compared = shell.run(&format!("{RUN} --compare --json both -- ./solver {method}"));
        assert_eq!(figures(&compared)[0], ours[0]);
        let both: serde_json::Value = serde_json::from_str(&shell.read("both")).unwrap();
        let rows = both["rows"].as_array().unwrap();
        assert!(rows[0]["library"].as_str().unwrap().starts_with("libcholmod.so"), "{both}");
        assert!(rows.iter().all(|row| row["function"] == function), "{both}");
        if method == "metis" {
            // CHOLMOD counts (c + 1)² for a column, which is a little more than c(c - 1).
            for (side, counted) in [("kmpart", ours[0]), ("original", theirs[0])] {
                let share = rows[0][side]["operations"].as_f64().unwrap() / counted;
                assert!((0.98..1.0).contains(&share), "{side}: {share}");
            }
        }
    }
}

#[test]
#[ignore = "makes a release build; needs cmake and conda-forge's scikit-sparse"]
fn scikit_sparse() {
    let shell = with_cholmod("scikit-sparse");
    let script = r#""$conda/bin/python" "$callers/poisson_sksparse.py""#;
    let (alone, served) = (shell.run(script), shell.run(&format!("{RUN} -- {script}")));
    served.assert_called("SuiteSparse_metis_METIS_NodeND");
    let (theirs, ours) = (figures(&alone)[0], figures(&served)[0]);
    assert!(0.0 < ours && ours <= 1.05 * theirs, "{ours} entries, and {theirs} on its own");
}
