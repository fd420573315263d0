//! `KMPART_CAPTURE`.

use super::Host;
use std::fs;

#[test]
fn the_saved_command_repeats_the_call_exactly() {
    let host = Host::with_mock("repeat");
    let calls = "plain recursive weighted unweighted volume untidy order domains dual nodal native";
    for call in calls.split(' ') {
        let settings = match call {
            "recursive" => "KMPART_PRESET=fast KMPART_HIERARCHY=2x2",
            "order" => "KMPART_PRESET=strong KMPART_FEWEST_OPERATIONS=1",
            _ => "",
        };
        let made =
            host.succeed(&format!("{settings} KMPART_CAPTURE=a/{call} $run -- ./program {call}"));
        let repeated = host.succeed(&format!("sh a/{call}/*.sh -o -"));
        assert!(made.stdout == repeated.stdout, "{call}");
        let from_comment =
            format!("cd a/{call}; kmpart check *.graph >&2 && $(sed -n '1s/^%//p' *.graph) -o -");
        assert!(made.stdout == host.succeed(&from_comment).stdout, "{call}");
    }
    let script = host.succeed("cat a/order/*.sh").stdout;
    assert!(script.contains(" --preset=strong ") && script.contains(" --fewest-operations "));
}

#[test]
fn processes_save_the_same_call_once_and_overwrite_nothing() {
    let host = Host::with_mock("once");
    let script =
        "for _ in 1 2 3 4; do KMPART_CAPTURE=saved $run -- ./program plain plain & done; wait";
    assert_eq!(host.succeed(script).stderr, "");
    let files = host.files("saved", "");
    assert_eq!((files.len(), host.files("saved", ".graph").len()), (2, 1));
    files.iter().for_each(|file| fs::write(file, "mine").unwrap());
    host.succeed(script);
    assert!(files.iter().all(|file| fs::read(file).unwrap() == b"mine"));
}

#[test]
fn a_limit_or_a_failed_write_is_one_warning_and_leaves_no_fragment() {
    let host = Host::with_mock("limits");
    let calls = "./program next next next next next";
    let expected = host.succeed(&format!("$run -- {calls}")).stdout;
    for (setting, saved, warning) in [
        ("export KMPART_CAPTURE_CALLS=2", 2, "the limit is 2 calls"),
        // A call has a little under 9,000 bytes.
        ("export KMPART_CAPTURE_BYTES=30k", 3, "the limit is 30720 bytes"),
        ("export KMPART_CAPTURE_BYTES=many", 0, "is no number"),
        ("ulimit -f 4", 0, "too large"),
    ] {
        let printed =
            host.succeed(&format!("rm -rf saved; {setting}; KMPART_CAPTURE=saved $run -- {calls}"));
        assert!(printed.says_once("warning").says_once(warning).stdout == expected);
        assert_eq!(host.files("saved", "").len(), 2 * saved, "{setting}");
    }
    host.succeed(&format!("KMPART_CAPTURE=program/saved $run -- {calls}")).says_once("warning");
}
