//! The flags for what METIS cannot ask.

use crate::support::{DUMBBELL, Folder, PLATE, STRIP};
use serde_json::json;

#[test]
fn files_fix_group_and_place_vertices() {
    let folder = Folder::with(&[
        ("graph", DUMBBELL),
        ("fixed", "1\n-1\n-1\n-1\n-1\n-1\n"),
        ("groups", "7\n-1\n-1\n-1\n-1\n7\n"),
        ("previous", "1\n1\n1\n1\n0\n-1\n"),
    ]);
    let facts = folder.json("graph 2 --previous previous --ratio 2 -o adapted");
    assert_eq!(folder.numbers("adapted"), [1, 1, 1, 0, 0, 0]);
    assert_eq!((&facts["migration"], &facts["ratio"]), (&json!(1), &json!(2.0)));
    folder.run("graph 2 --fixed fixed --groups groups -o both").quiet();
    assert_eq!([0, 5].map(|vertex| folder.numbers("both")[vertex]), [1, 1]);
    assert!(folder.run("graph 2 --fixed groups").error().contains("fixed[0] = 7"));
}

#[test]
fn a_hierarchy_has_a_cut_on_each_level() {
    let folder = Folder::with(&[("plate", PLATE)]);
    let facts = folder.json("plate 6 --hierarchy 2x3");
    let levels = facts["level_cuts"].as_array().unwrap();
    let sum: i64 = levels.iter().map(|cut| cut.as_i64().unwrap()).sum();
    assert!(levels.len() == 2 && facts["cut"] == sum);
    assert!(folder.run("plate 8 --hierarchy 2x3").error().contains("must be nparts = 8"));
}

#[test]
fn limits_and_minimums_give_exact_sizes() {
    let folder = Folder::with(&[("graph", DUMBBELL), ("strip", STRIP)]);
    folder.run("graph 2 --minimums 2,4 --limits 4 -o sized").quiet();
    assert_eq!(folder.numbers("sized").iter().sum::<usize>(), 4);
    folder.run("mesh strip 2 --limits 1,3").quiet();
    assert_eq!(folder.numbers("strip.epart.2").iter().sum::<usize>(), 3);
    assert!(folder.run("graph 2 --limits 1,2,3").error().contains("needs 1 or 2 numbers, not 3"));
}

#[test]
fn connected_parts_can_come_before_balance() {
    let folder = Folder::with(&[("star", "6 5\n2 3 4 5 6\n1\n1\n1\n1\n1\n")]);
    let outcome = folder.run("star 2 --connected-above-all --json");
    assert!(
        outcome.stdout.contains(r#""cut":1"#) && outcome.stderr.contains("imbalance was missed")
    );
}
