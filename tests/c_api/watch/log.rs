//! What the log adds at level 2, and what it says of ParMETIS and of idle ranks.

use super::Host;

#[test]
fn the_second_level_adds_the_figures_of_the_comparison() {
    let host = Host::with_mock("details");
    for (call, names) in [
        ("weighted", "neighbours halo strays"),
        ("dual", "neighbours halo strays"),
        ("native", "neighbours halo strays migration"),
        ("order", "nonzeros operations levels"),
    ] {
        let [brief, full] = [1, 2]
            .map(|level| host.succeed(&format!("KMPART_LOG={level} $run -- ./program {call}")));
        let figures = &host.compare(&format!("./program {call}")).1[0]["kmpart"];
        for name in names.split(' ') {
            full.says_once(&format!(" {name}={} ", figures[name].as_f64().unwrap()));
            assert!(!brief.stderr.contains(name));
        }
    }
}

#[test]
fn calls_from_inside_parmetis_are_marked_and_name_the_flag() {
    let host = Host::with_mock("inner");
    let printed = host.succeed("KMPART_LOG=1 $run -- ./program parmetis plain parmetis");
    printed.says_once("kmpart run --mpi");
    assert_eq!(printed.stderr.matches(" caller=ParMETIS ").count(), 2);
    host.succeed("KMPART_LOG=1 $run -- ./program").says_once("kmpart run --mpi");
}

#[test]
fn only_the_first_rank_says_that_it_made_no_call() {
    let host = Host::with_mock("idle");
    for name in ["OMPI_COMM_WORLD_RANK", "PMI_RANK", "SLURM_PROCID"] {
        let job =
            format!("for rank in 0 1 2; do {name}=$rank KMPART_LOG=1 $run -- ./program; done");
        host.succeed(&job).says_once("made no call");
    }
}
