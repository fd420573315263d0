//! Command lines that are nearly right work, or name what is wrong.

use crate::support::{DUMBBELL, Folder, PLATE};

#[test]
fn flags_may_come_before_the_command() {
    let folder = Folder::with(&[("g", DUMBBELL), ("check", DUMBBELL)]);
    folder.run("-j 2 --seed 3 order g").quiet();
    assert_eq!(folder.numbers("g.iperm").len(), 6);
    folder.run("-j 2 check 2").quiet();
    assert_eq!(folder.numbers("check.part.2").len(), 6);
}

#[test]
fn usage_errors_name_their_cause() {
    let folder = Folder::with(&[("g", DUMBBELL)]);
    for (arguments, words) in [
        ("ordr g", ["unrecognized subcommand 'ordr'", "'order'"]),
        ("-j 2 evalute g parts", ["unrecognized subcommand 'evalute'", "'evaluate'"]),
        ("2 g", ["the number of parts follows the file", "FILE K"]),
        ("g two", ["<K>", "whole number"]),
        ("g 2 --ufactor 0.03", ["thousandths", "--imbalance 0.03"]),
        ("order g --ufactor 0.2", ["thousandths", "--imbalance"]),
        ("g 2 --imbalance 1.03", ["below 1", "3%"]),
        ("g 2 --imbalance 0.03 --ufactor 30", ["--imbalance", "cannot be used with"]),
        ("mesh g 2 --picture g.jpg", [".png", ".svg"]),
    ] {
        let outcome = folder.run(arguments);
        assert_eq!(outcome.status, Some(2), "{arguments}");
        assert!(words.iter().all(|word| outcome.stderr.contains(word)), "{}", outcome.stderr);
    }
    assert_eq!(folder.names(), ["g"]);
}

#[test]
fn imbalance_is_ufactor_as_a_share() {
    let folder = Folder::with(&[("plate", PLATE)]);
    let result = |arguments: &str| folder.run(&format!("{arguments} -o -")).quiet();
    let loose = result("plate 4 --ufactor 150");
    assert!(loose != result("plate 4"));
    assert!(loose == result("plate 4 --imbalance 0.15") && loose == result("plate 4 -imb=15%"));
    assert!(result("order plate --imbalance 0.01") == result("order plate --ufactor 10"));
}
