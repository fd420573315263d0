//! A solver waits for its worst part, so parts must be compact, and alike on any number of ranks.

use crate::graphs::{Rows, random};
use crate::job::Job;
use kmpart::Idx;

#[test]
fn balance_costs_no_pieces_and_no_neighbours() {
    for rows in [Rows::grid([40; 3]), Rows::unstructured([40; 3], &mut random(1))] {
        for (ranks, k, imbalance) in
            [(2, 256, 0.03), (2, 256, 0.001), (32, 32, 0.02), (8, 100, 0.001)]
        {
            let mut job = Job::with_defaults(rows.clone(), ranks, k);
            job.options.imbalance = imbalance;
            let ((parts, report), case) = (job.run(), (ranks, k, imbalance));
            let (strays, most) = (rows.strays(&parts), rows.most_neighbours(&parts));
            assert!(report.balanced && strays <= 2, "{case:?}: {strays}");
            let serial = rows.most_neighbours(&rows.serial_parts(k));
            assert!(most as f64 <= 1.4 * serial as f64, "{case:?}: {most}, {serial}");
        }
    }
}

#[test]
fn repartitioning_moves_little_and_makes_few_pieces_on_any_number_of_ranks() {
    let rows = Rows::unstructured([200, 200, 1], &mut random(2));
    let (cases, seeds, mut strays) = ([(2, 32), (16, 16), (40, 200)], 4, 0);
    for (seed, (ranks, k)) in (0..seeds).flat_map(|seed| cases.map(|case| (seed, case))) {
        let mut job = Job::with_defaults(rows.clone(), ranks, k);
        job.options.seed = seed as u64;
        let (old, first) = job.run();
        let is_refined = |at: usize| at % 200 < 60 && at / 200 < 60;
        job.vwgt = Some((0..rows.n()).map(|at| 1 + 2 * Idx::from(is_refined(at))).collect());
        (job.old_parts, job.options.least_migration_cost) = (Some(old), 0.3);
        let (parts, report) = job.run();
        strays += rows.strays(&parts);
        assert!(report.balanced);
        assert!(report.migration <= rows.n() as i64 / 2, "k = {k}: {}", report.migration);
        assert!(report.cut as f64 <= 1.2 * first.cut as f64, "k = {k}: {report:?}, {first:?}");
    }
    assert!(strays <= seeds * (cases.iter().map(|case| case.1).sum::<usize>() / 16), "{strays}");
}

#[test]
fn repartitioning_many_parts_around_a_heavy_region_scatters_none() {
    let unstructured = |side| Rows::unstructured([side, side, 1], &mut random(2));
    for (rows, ranks, k, heavy_side) in [
        (Rows::grid([300, 300, 1]), 2, 1024, 120),
        (Rows::grid([700, 700, 1]), 2, 2048, 270),
        (unstructured(200), 2, 1024, 80),
        (unstructured(300), 2, 1024, 120),
        (unstructured(300), 8, 1024, 120),
    ] {
        let side = rows.n().isqrt();
        let mut job = Job::with_defaults(rows.clone(), ranks, k);
        let old = job.run().0;
        let before = rows.most_neighbours(&old);
        let is_refined = |at: usize| at % side < heavy_side && at / side < heavy_side;
        job.vwgt = Some((0..rows.n()).map(|at| 1 + 2 * Idx::from(is_refined(at))).collect());
        (job.old_parts, job.options.least_migration_cost) = (Some(old), 0.3);
        let (parts, report) = job.run();
        let most = rows.most_neighbours(&parts);
        assert!(report.balanced && most <= 2 * before, "{side}, {ranks}: {most}, {before}");
    }
}

#[test]
fn a_stray_stays_if_joining_it_would_shift_every_cut_off_its_neck() {
    // Squares in a row, joined by single edges. The first one's part also has the tail at the far end.
    let (side, k, tail) = (20, 16, 3);
    let (n, part_of) = (side * side * k, |at: usize| ((at / side + tail) / side % k) as Idx);
    let across = (0..n).filter(|at| at % side > 0).map(|at| (at - 1, at));
    let along = (side..n).filter(|&at| at % side == 0 || part_of(at - side) == part_of(at));
    let rows = Rows::of_edges(n, across.chain(along.map(|at| (at - side, at))));
    let mut job = Job::with_defaults(rows, 4, k);
    let mut old: Vec<Idx> = (0..n).map(part_of).collect();
    // One vertex too many, or the old parts would be kept as they are.
    old[(side - tail) * side] = 0;
    (job.old_parts, job.options.in_place, job.options.imbalance) = (Some(old), true, 0.001);
    let report = job.run().1;
    assert!(report.balanced && report.cut == k as i64, "{report:?}");
}

#[test]
fn the_unit_of_weight_does_not_matter() {
    let rows = Rows::unstructured([200, 200, 1], &mut random(3));
    let mut job = Job::with_defaults(rows.clone(), 2, 64);
    let plain = job.run().1.cut;
    for total in [0.75, 1.0, 1.5, 1.99, 2.01, 3.0, 1000.0].map(|times| times * f64::from(1 << 30)) {
        job.vwgt = Some(vec![(total / rows.n() as f64).ceil() as Idx; rows.n()]);
        let (parts, report) = job.run();
        assert!(report.cut as f64 <= 1.05 * plain as f64, "{total}: {}, {plain}", report.cut);
        assert!(report.balanced && rows.strays(&parts) <= 1, "{total}");
    }
}

#[test]
fn the_walls_between_runs_of_parts_are_flatter_than_in_one_process() {
    let rows = Rows::unstructured([36; 3], &mut random(4));
    let both = [Job::with_defaults(rows.clone(), 4, 384).run().0, rows.serial_parts(384)];
    for per_node in [48, 96, 128] {
        let [cut, serial] = both
            .each_ref()
            .map(|parts| rows.cut(&parts.iter().map(|part| part / per_node).collect::<Vec<_>>()));
        assert!(cut <= serial, "{per_node}: {cut}, {serial}");
    }
}
