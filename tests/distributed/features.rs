//! What a caller can ask for beyond balance.

use crate::graphs::{Rows, random};
use crate::job::Job;
use kmpart::Idx;
use kmpart::distributed::{Transport, on_threads};

/// Jobs that are gathered whole, coarsened on each rank, and moved first.
fn jobs(k: usize) -> [Job<'static>; 4] {
    let rows = Rows::unstructured([100, 80, 1], &mut random(1));
    [
        Job::new(rows.clone(), 1, k),
        Job::new(rows.clone(), 2, k),
        Job::new(rows.clone(), 7, k),
        Job::new(rows.shuffled(&mut random(2)), 3, k),
    ]
}

#[test]
fn parts_are_connected_on_request() {
    // A comb, whose teeth the cut alone would deal out in pieces.
    let edges =
        (1..9000).map(|at: usize| (at, if at.is_multiple_of(30) { at - 30 } else { at - 1 }));
    let (comb, solid) = (Rows::of_edges(9000, edges), Rows::unstructured([20; 3], &mut random(3)));
    for (rows, k, imbalance) in [(comb, 20, 0.1), (solid, 200, 0.03)] {
        for ranks in [2, 9] {
            let mut job = Job::new(rows.clone(), ranks, k);
            (job.options.contiguous, job.options.imbalance) = (true, imbalance);
            let (parts, report) = job.run();
            assert_eq!(rows.strays(&parts), 0, "{ranks} ranks, k = {k}");
            assert!(report.balanced && !report.contiguity_missed);
        }
    }
}

#[test]
fn contiguity_gives_way_to_balance_and_says_so() {
    let mut job = Job::new(Rows::of_edges(2000, (1..2000).map(|leaf| (0, leaf))), 3, 4);
    job.options.contiguous = true;
    let report = job.run().1;
    assert!(report.balanced && report.contiguity_missed);
}

#[test]
fn parts_have_fewer_neighbours_on_request() {
    let rows = Rows::unstructured([24; 3], &mut random(4));
    let [plain, fewer] = [false, true].map(|is_asked| {
        let most = |seed| {
            let mut job = Job::new(rows.clone(), 4, 64);
            (job.options.minimize_neighbours, job.options.seed) = (is_asked, seed);
            let (parts, report) = job.run();
            assert!(report.balanced);
            rows.most_neighbours(&parts)
        };
        (0..4).map(most).sum::<usize>()
    });
    assert!(fewer as f64 <= 0.95 * plain as f64, "{fewer}, {plain}");
}

#[test]
fn the_cut_between_nodes_comes_first() {
    for mut job in jobs(24) {
        job.options.hierarchy = Some(&[3, 2, 4]);
        let (parts, report) = job.run();
        let between_nodes = job.rows.cut(&parts.iter().map(|part| part / 8).collect::<Vec<_>>());
        assert_eq!(report.level_cuts[0], between_nodes);
        assert_eq!((report.level_cuts.iter().sum::<i64>(), report.balanced), (report.cut, true));
        assert!(between_nodes as f64 <= 1.3 * job.rows.serial_cut(3) as f64, "{between_nodes}");
    }
}

#[test]
fn fixed_vertices_stay_and_groups_share_a_part() {
    for mut job in jobs(6) {
        let n = job.rows.n();
        let fixed: Vec<Idx> =
            (0..n as Idx).map(|at| if at % 97 == 50 { at % 6 } else { -1 }).collect();
        let groups: Vec<Idx> =
            (0..n as Idx).map(|at| if at % 97 < 5 { at / 97 % 20 } else { -1 }).collect();
        for has_fixed in [false, true] {
            (job.fixed, job.groups) = (has_fixed.then(|| fixed.clone()), Some(groups.clone()));
            let (parts, report) = job.run();
            assert!(report.balanced && report.cut == job.rows.cut(&parts));
            assert!(
                !has_fixed
                    || fixed.iter().zip(&parts).all(|(&fixed, &part)| fixed < 0 || fixed == part)
            );
            for own in job.firsts.windows(2) {
                let mut part_of = [None; 20];
                for at in (own[0]..own[1]).filter(|&at| groups[at] >= 0) {
                    assert_eq!(*part_of[groups[at] as usize].get_or_insert(parts[at]), parts[at]);
                }
            }
        }
    }
}

#[test]
fn limits_and_minimums_hold() {
    let (limits, minimums) = ([1000, 3000, 3000, 2000], [990, 2900, 0, 1900]);
    for mut job in jobs(4) {
        (job.options.limits, job.options.minimums) = (Some(&limits[..]), Some(&minimums[..]));
        let (parts, report) = job.run();
        let loads = job.loads(&parts, 0);
        let fits = |part: usize| (minimums[part]..=limits[part]).contains(&(loads[part] as i64));
        assert!(report.balanced && (0..4).all(fits), "{loads:?}");
    }
}

#[test]
fn minimums_hold_that_leave_little_or_nothing_for_the_other_parts() {
    for spare in [0, 2] {
        for mut job in jobs(4) {
            let half = (job.rows.n() as i64 - spare) / 2;
            let (limits, minimums) = ([2 * half; 4], [half, 0, half, 0]);
            (job.options.limits, job.options.minimums) = (Some(&limits[..]), Some(&minimums[..]));
            let loads = job.loads(&job.run().0, 0);
            assert!((0..4).all(|part| loads[part] as i64 >= minimums[part]), "{loads:?}");
        }
    }
}

#[test]
fn a_partition_is_improved_where_it_lies() {
    for mut job in jobs(16) {
        job.options.preset = kmpart::Preset::Fast;
        let (old, first) = job.run();
        (job.old_parts, job.options.in_place, job.options.cut_cost) = (Some(old), true, 16.0);
        job.options.seed = 1;
        let report = job.run().1;
        assert!(report.balanced && report.cut <= first.cut, "{report:?}, {first:?}");
        assert!(report.migration <= job.rows.n() as i64 / 20, "{report:?}");
    }
}

#[test]
fn targets_may_differ_by_a_rounding_error() {
    let targets = [[0.3, 0.7], [0.300_001, 0.699_999], [0.299_999, 0.700_001]];
    let mut job = Job::new(Rows::grid([50, 50, 1]), 3, 2);
    job.options.targets = Some(&targets[0]);
    let parts = on_threads(3, |rank| {
        let mut own = job.clone();
        own.options.targets = Some(&targets[rank.rank()]);
        own.call(rank).1
    });
    assert_eq!(parts.concat(), job.run().0);
}
