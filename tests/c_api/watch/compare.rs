//! `kmpart run --compare`.

use super::Host;
use crate::toolchain::{BuildDir, Library};
use serde_json::json;

#[test]
fn the_table_has_both_and_the_program_gets_kmparts_result() {
    let host = Host::with_mock("both");
    let (printed, rows) = host.compare("./program rand plain rand");
    assert_eq!(printed.stdout, host.succeed("$run -- ./program rand plain rand").stdout);
    printed
        .says_once("compared with libstripes.so")
        .says_once("METIS_PartGraphKway n=576 m=1104 k=4");

    // The mock's inner call must reach the mock, which cuts the 24 x 24 grid into four stripes.
    let [row] = &rows[..] else { panic!("{rows:?}") };
    let mut stripes = row["original"].clone();
    assert!(stripes.as_object_mut().unwrap().remove("seconds").unwrap().as_f64() > Some(0.0));
    assert_eq!(
        stripes,
        json!({"cut": 72, "balance": 1.0, "neighbours": 2, "halo": 48, "strays": 0})
    );
    assert!(row["kmpart"]["cut"].as_u64() < Some(72) && row["lost"]["cut"].is_null(), "{row}");
    assert_eq!(host.files("", "kmpart-compare").len(), 0);
}

#[test]
fn small_calls_are_summed_and_a_loss_is_named() {
    let host = Host::with_mock("sums");
    let (printed, rows) = host.compare(&format!("./program recursive {}", "volume ".repeat(30)));
    // A slow machine may give a few of them a row of their own.
    let of_kway =
        Vec::from_iter(rows.iter().filter(|row| row["function"] == "METIS_PartGraphKway"));
    let total = |value: &dyn Fn(&serde_json::Value) -> Option<u64>| {
        of_kway.iter().map(|row| value(row).unwrap()).sum::<u64>()
    };
    assert!(of_kway.len() <= 5);
    assert_eq!(total(&|row| row["calls"].as_u64()), 30);
    assert_eq!(total(&|row| row["original"]["cut"].as_u64()), 30 * 72);
    // Those calls allow much imbalance, which stripes do not use.
    assert!(total(&|row| row["lost"]["balance"].as_u64().or(Some(0))) > 0);
    printed.says_once("calls summed").says_once("balance (overall, and in");
}

#[test]
fn it_says_why_the_original_was_not_called() {
    let host = Host::with_mock("skipped");
    for (call, reason) in [
        ("whole", "there is only one part"),
        ("untidy", "since the graph is not symmetric"),
        ("order", "no original to call: no other loaded library"),
        ("native", "only kmpart has this function"),
        ("parmetis", "add --mpi"),
    ] {
        let (printed, rows) = host.compare(&format!("./program {call}"));
        printed.says_once("no call could be compared").says_once(reason);
        assert!(rows.len() == 1 && rows[0]["original"].is_null() && rows[0]["kmpart"].is_object());
    }
    host.compare("./program weightless").0.says_once("compared with libstripes.so");
    host.compare("true").0.says_once("there is nothing to compare");
}

#[test]
fn a_crash_in_the_original_is_named_and_the_earlier_calls_are_reported() {
    let script = "ulimit -c 0; $run --compare -- sh -c './program plain; STRIPES_CRASH=1 exec ./program plain'; exit $?";
    let printed = Host::with_mock("crash").run(script);
    assert_eq!(printed.status, Some(128 + 6));
    printed.says_once("ended inside libstripes.so").says_once("METIS_PartGraphKway n=");
}

#[test]
fn the_ranks_of_a_node_print_one_table_and_count_a_shared_call_once() {
    let host = Host::with_mock("ranks");
    // The ranks wait for each other, as in MPI_Init.
    let rank = "touch up$PMI_RANK; until [ -e up0 -a -e up1 -a -e up2 ]; do sleep 0.01; done; \
                ./program plain plain; [ $PMI_RANK != 2 ] || ./program recursive";
    let printed = host.succeed(&format!(
        "for rank in 0 1 2; do
            MPI_LOCALNRANKS=3 PMI_RANK=$rank $run --compare --json out.json -- sh -c '{rank}' &
        done; wait"
    ));
    printed.says_once("compared with").says_once("METIS_PartGraphRecursive");
    assert_eq!(host.rows().len(), 3);
    assert_eq!(host.files("", "kmpart-compare").len(), 0);
}

#[test]
fn the_status_and_signals_are_the_programs() {
    let host = Host::with_mock("status");
    assert_eq!(host.run("$run --compare -- sh -c 'exit 42'").status, Some(42));
    assert_eq!(host.run("$run --compare -- ./absent").status, Some(127));
    let waits = "trap \"exit 7\" TERM; kill -TERM $PPID; for _ in $(seq 600); do sleep 0.1; done";
    assert_eq!(host.run(&format!("$run --compare -- sh -c '{waits}'")).status, Some(7));
    host.run("$run --compare --json no/out.json -- true").says_once("cannot write no/out.json");
    assert_eq!(host.files("", "kmpart-compare").len(), 0);
}

/// The suites hold every odd input that kmpart accepts. Their own verdicts do not count here, since
/// they also forbid what METIS prints.
#[test]
#[ignore = "needs METIS 5.1.0 (libmetis-dev)"]
fn the_real_metis_survives_all_that_it_is_given() {
    let mut compared = Vec::new();
    for suite in ["contract", "inputs", "ordering"] {
        let dir = BuildDir::new(&format!("watch-{suite}"), Library::Shared);
        let host = Host::linked(dir, &["-Wl,--no-as-needed", "-lmetis"], &format!("{suite}.c"));
        let printed = host.run("$run --compare --json out.json -- ./program");
        assert!(!printed.stderr.contains("ended inside"), "{}", printed.stderr);
        let rows = host.rows();
        compared.extend(rows.into_iter().filter(|row| row["skipped"].is_null()));
    }
    for name in [
        "PartGraphKway",
        "PartGraphRecursive",
        "PartMeshDual",
        "PartMeshNodal",
        "MeshToDual",
        "MeshToNodal",
        "NodeND",
        "NodeNDP",
        "ComputeVertexSeparator",
        "NodeRefine",
    ] {
        assert!(compared.iter().any(|row| row["function"] == format!("METIS_{name}")), "{name}");
    }
}
