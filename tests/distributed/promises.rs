//! What holds for every result.

use crate::graphs::{Random, Rows, random};
use crate::job::Job;
use kmpart::{Asymmetry, Idx, Preset};
use rand::RngExt;
use rand::seq::IndexedRandom;

const CASES: u64 = 120;

/// Any graph on 1 to 64 ranks, some of them empty or overfull.
fn any_job(random: &mut Random) -> Job<'static> {
    let mut rows = Rows::any(random.random_range(200..3000), random);
    if random.random_ratio(1, 3) {
        rows.weigh_edges(*[9, i32::MAX as usize].choose(random).unwrap());
    }
    let (n, ranks) = (rows.n(), *[1, 2, 2, 3, 3, 4, 5, 8, 13, 64].choose(random).unwrap());
    let k = *[1, 2, 3, ranks, ranks, 17, 64, n / 9, n - 1, n + 5].choose(random).unwrap();
    let mut job = Job::new(rows, ranks, k);
    match random.random_range(0..4) {
        0 => job.firsts[1..ranks].fill_with(|| random.random_range(0..=8) * n / 8),
        1 => job.firsts[1..ranks].fill(n),
        _ => {}
    }
    job.firsts.sort_unstable();
    job.base = random.random_range(0..2);
    job.options.seed = random.random();
    job.options.match_ranks = random.random();
    job.options.imbalance = *[0.0, 0.001, 0.03, 0.03, 0.3].choose(random).unwrap();
    job.options.preset = *[Preset::Fast, Preset::Default, Preset::Default].choose(random).unwrap();
    if random.random_ratio(1, 3) {
        let part =
            |vertex: usize, kind: u32| [vertex * k / n, 0, vertex * 7919 % (k + 2)][kind as usize];
        let kind = random.random_range(0..3);
        job.old_parts = Some((0..n).map(|vertex| part(vertex, kind) as Idx + job.base).collect());
        job.options.cut_cost = *[0.0, 0.1, 1000.0, f32::MAX].choose(random).unwrap();
    }
    job
}

fn used(parts: &[Idx]) -> usize {
    parts.iter().collect::<std::collections::BTreeSet<_>>().len()
}

#[test]
fn with_unit_weights_no_part_is_overloaded_underloaded_or_empty() {
    for seed in 0..CASES {
        let job = any_job(&mut random(seed));
        let ((parts, report), n) = (job.run(), job.rows.n());
        let (target, imbalance) = (n as f64 / job.k as f64, f64::from(job.options.imbalance));
        let allowed = (target * (1.0 - 3.0 * imbalance)).floor() - 1e-3
            ..=(target * (1.0 + imbalance + 1e-6)).max(target.ceil());
        assert_eq!(
            job.loads(&parts, 0).iter().find(|load| !allowed.contains(load)),
            None,
            "{seed}: {allowed:?}"
        );
        assert_eq!(used(&parts), job.k.min(n), "{seed}");
        assert_eq!((report.cut, report.balanced), (job.rows.cut(&parts), true), "{seed}");
    }
}

#[test]
fn with_vertex_weights_no_part_exceeds_its_target_by_more_than_one_vertex() {
    for seed in CASES..CASES + CASES / 2 {
        let random = &mut random(seed);
        let mut job = any_job(random);
        let heaviest = *[1, 20, i32::MAX as Idx].choose(random).unwrap();
        job.vwgt = Some((0..job.rows.n()).map(|_| random.random_range(0..=heaviest)).collect());
        let (parts, report) = job.run();
        let loads = job.loads(&parts, 0);
        let target = loads.iter().sum::<f64>() / job.k as f64;
        let limit =
            (target * (1.000_001 + f64::from(job.options.imbalance))).max(target + heaviest as f64);
        assert_eq!(loads.iter().find(|&&load| load > limit), None, "{seed}: {limit}");
        assert_eq!(
            (used(&parts), report.cut),
            (job.k.min(parts.len()), job.rows.cut(&parts)),
            "{seed}"
        );
    }
}

#[test]
fn several_tight_constraints_and_uneven_targets_are_met() {
    let random = &mut random(1);
    let (ncon, shares) = (4, [3.0, 0.0, 1.0, 2.0, 2.0]);
    let targets: Vec<f32> = shares.iter().flat_map(|&share| [share; 4]).collect();
    for rows in [Rows::grid([90, 90, 1]), Rows::grid([20, 20, 20]).shuffled(random)] {
        let (n, mut job) = (rows.n(), Job::new(rows, 6, shares.len()));
        let weight =
            |at: usize| Idx::from(at.is_multiple_of(ncon) || at / ncon * ncon / n == at % ncon);
        (job.ncon, job.vwgt) = (ncon, Some((0..n * ncon).map(weight).collect()));
        (job.options.targets, job.options.imbalance) = (Some(&targets[..]), 0.01);
        let (parts, report) = job.run();
        for loads in (0..ncon).map(|constraint| job.loads(&parts, constraint)) {
            let total: f64 = loads.iter().sum();
            let fits =
                |(&load, share): (&f64, f32)| load <= 1.010_01 * total * f64::from(share) / 8.0;
            assert!(loads.iter().zip(shares).all(fits) && report.balanced, "{loads:?}");
        }
    }
}

#[test]
fn the_cut_is_close_to_that_of_the_shared_memory_engine() {
    let random = &mut random(2);
    let plate = Rows::grid([200, 200, 1]);
    for rows in [plate.shuffled(random), plate, Rows::with_hubs(20_000, random)] {
        for (ranks, k) in [(2, 16), (16, 16), (7, 300)] {
            let mut job = Job::new(rows.clone(), ranks, k);
            job.options.gathered_vertices = 2000;
            let (cut, serial) = (job.run().1.cut, rows.serial_cut(k));
            assert!(cut as f64 <= 1.2 * serial as f64, "{ranks} ranks, k = {k}: {cut}, {serial}");
        }
    }
}

#[test]
fn threads_do_not_change_the_result() {
    let random = &mut random(3);
    for rows in [Rows::grid([40, 40, 40]).shuffled(random), Rows::with_hubs(40_000, random)] {
        let mut job = Job::new(rows, 2, 40);
        let (parts, _) = job.run();
        job.options.threads = 3;
        let (threaded, report) = job.run();
        assert!(threaded == parts && report.threads == 3);
    }
}

#[test]
fn repartitioning_trades_cut_for_migration() {
    let mut job = Job::new(Rows::grid([120, 120, 1]), 4, 12);
    job.options.gathered_vertices = 1500;
    let (old, first) = job.run();
    job.old_parts = Some(old.clone());
    assert!(job.run().1.cut <= first.cut, "a balanced partition never gets worse");
    job.vwgt = Some((0..old.len()).map(|at| 1 + Idx::from(at % 120 < 30 && at < 3600)).collect());
    let reports = [0.01, 1000.0].map(|cut_cost| {
        job.options.cut_cost = cut_cost;
        let (parts, report) = job.run();
        let moved = parts.iter().zip(&old).filter(|(new, old)| new != old).count();
        assert!(report.balanced && report.migration == moved as i64);
        report
    });
    assert!(reports[0].migration <= old.len() as i64 / 6, "{reports:?}");
    assert!(
        reports[0].migration <= reports[1].migration && reports[1].cut <= reports[0].cut,
        "{reports:?}"
    );
}

#[test]
fn parts_get_the_numbers_of_the_ranks_that_hold_them() {
    let mut job = Job::new(Rows::grid([6, 6, 200]), 5, 5);
    job.options.match_ranks = true;
    let (parts, _) = job.run();
    let staying = (0..parts.len()).filter(|&at| parts[at] as usize == at * 5 / parts.len()).count();
    assert!(staying > parts.len() * 9 / 10, "{staying}");
}

#[test]
fn loops_and_one_sided_edges_are_repaired_across_ranks() {
    let whole = Rows::grid([30, 30, 1]).shuffled(&mut random(4));
    let mut job = Job::new(whole.clone(), 3, 4);
    for (vertex, row) in job.rows.0.iter_mut().enumerate() {
        row.retain(|edge| edge.0 > vertex);
        row.push((vertex, 1));
    }
    job.options.asymmetry = Asymmetry::Repair;
    let (parts, report) = job.run();
    assert!(report.repaired.is_some_and(|edge| edge.contains("does not list")));
    assert_eq!(report.cut, whole.cut(&parts));
}

#[test]
fn tiny_graphs_fill_as_many_parts_as_they_can() {
    for (n, ranks, k) in [(0, 3, 2), (1, 4, 4), (4, 4, 4), (3, 64, 2)] {
        let (parts, _) = Job::new(Rows::grid([n, 1, 1]), ranks, k).run();
        assert_eq!((parts.len(), used(&parts)), (n, k.min(n)));
    }
}
