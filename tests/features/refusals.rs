//! Requirements that contradict each other are refused, by name.

use crate::call::{Call, kept};
use crate::shapes::Shape;
use kmpart::{Graph, Options, partition};

fn path() -> Call {
    Call::new(Shape::path(8), 2)
}

fn assert_refused(change: impl FnOnce(&mut Options<'static>), words: &str) {
    let message = path().with(change).refusal();
    assert!(message.contains(words), "{message}");
}

#[test]
fn fixed_vertices_need_a_part_with_room() {
    let fixed = |listed| path().labels(listed);
    assert_refused(|it| it.fixed = fixed(&[(3, 2)]), "fixed[3] = 2 is not a part from 0 to 1");
    assert_refused(|it| it.fixed = Some(&[0]), "fixed has 1 entries, but 8 are needed");
    assert_refused(
        |it| it.fixed = kept([1; 8]),
        "fixed to part 1 weigh 8, but it can hold at most 4",
    );
    assert_refused(
        |it| (it.fixed, it.targets) = (fixed(&[(3, 1)]), kept([1.0, 0.0])),
        "fixed[3] = 1 is a part whose target is 0",
    );
}

#[test]
fn a_group_needs_one_part_with_room() {
    let (groups, fixed) = (path().labels(&[(1, 9), (6, 9)]), path().labels(&[(1, 0), (6, 1)]));
    assert_refused(
        |it| (it.groups, it.fixed) = (groups, fixed),
        "vertices 1 and 6 are in group 9, but fixed to parts 0 and 1",
    );
    assert_refused(|it| it.groups = kept([4; 8]), "group 4, which holds vertex 0, weighs 8");
}

#[test]
fn minimums_fit_the_limits_and_the_graph() {
    assert_refused(|it| it.minimums = kept([1, -1]), "minimums[1] = -1 is negative");
    assert_refused(|it| it.minimums = kept([1, 5]), "part 1 must weigh at least 5");
    assert_refused(|it| (it.minimums, it.limits) = (kept([5, 5]), kept([6, 6])), "add up to 10");
    let mut call = Call::new(Shape::path(9), 3);
    call.options.fixed = kept([0, 0, 0, 0, 1, 1, 1, 1, -1]);
    (call.options.minimums, call.options.limits) = (kept([0, 0, 2]), kept([9; 3]));
    assert!(call.refusal().contains("1 too little weight for the other parts' minimums"));
}

#[test]
fn scalars_are_checked() {
    assert_refused(|it| it.hierarchy = kept([2, 2]), "[2, 2] must be nparts = 2");
    assert_refused(|it| it.hierarchy = Some(&[]), "hierarchy has 0 levels");
    for ratio in [-1.0, f64::NAN, f64::INFINITY] {
        assert_refused(|it| it.ratio = ratio, "ratio must be");
    }
}

#[test]
fn fixed_vertices_that_part_a_part_are_named() {
    let fixed = path().labels(&[(0, 0), (3, 1), (7, 0)]);
    assert_refused(
        |it| (it.fixed, it.connected_above_all) = (fixed, true),
        "part 0 cannot be connected: every path between its fixed vertices 0 and 7",
    );
}

#[test]
fn a_graph_that_counts_from_one_has_requirements_and_messages_that_do() {
    let (graph, mut options) =
        (Graph::new(&[1, 2, 4, 6, 7], &[2, 1, 3, 2, 4, 3]), Options::default());
    (options.fixed, options.previous) = (kept([2, 0, -1, 0]), kept([0, 2, 2, 1]));
    let result = partition(&graph, 2, &options).unwrap();
    assert_eq!((&result.parts[..], result.report.migration), (&[2, 2, 1, 1][..], 1));
    (options.fixed, options.groups) = (kept([2, 0, 0, 1]), kept([1, 0, 0, 1]));
    let message = partition(&graph, 2, &options).unwrap_err().to_string();
    assert!(message.contains("vertices 1 and 4 are in group 1, but fixed to parts 2 and 1"));
}
