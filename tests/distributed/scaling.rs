//! What a rank sends must not follow the size of the whole graph.

use crate::graphs::Rows;
use crate::job::Job;
use kmpart::Idx;
use kmpart::distributed::{Traffic, on_threads};

/// How many rounds the balancers take is a matter of luck.
const SEEDS: u64 = 10;

/// The most bytes, messages and collectives of any rank, with 1,600 vertices on each, summed over seeds.
fn worst(ranks: usize, k: usize) -> [u64; 3] {
    let (mut job, mut sums) = (Job::new(Rows::grid([20, 80 * ranks, 1]), ranks, k), [0; 3]);
    for seed in 0..SEEDS {
        job.options.seed = seed;
        let traffic = on_threads(ranks, |rank| job.call(rank).0.map(|_| rank.traffic()).unwrap());
        let most = |count: fn(&Traffic) -> u64| traffic.iter().map(count).max().unwrap();
        sums[0] += most(|t| t.message_bytes + t.collective_bytes);
        sums[1] += most(|t| t.messages);
        sums[2] += most(|t| t.collectives);
    }
    sums
}

#[test]
fn traffic_grows_far_slower_than_the_ranks() {
    let (few, many) = (worst(4, 8), worst(64, 8));
    assert!(few.iter().zip(many).all(|(few, many)| many <= 6 * few), "{few:?}, {many:?}");
}

#[test]
fn traffic_grows_far_slower_than_the_parts_that_grow_with_the_ranks() {
    for parts_per_rank in [1, 16] {
        let (few, many) = (worst(4, 4 * parts_per_rank), worst(64, 64 * parts_per_rank));
        assert!(few.iter().zip(many).all(|(few, many)| many <= 6 * few), "{few:?}, {many:?}");
    }
}

#[test]
fn packing_weights_sends_no_rank_something_of_every_part() {
    let in_collectives = |ranks: usize| {
        let (n, k) = (1200 * ranks, 60 * ranks);
        let mut job =
            Job::new(Rows::of_edges(n, (0..n / 2).map(|at| (2 * at, 2 * at + 1))), ranks, k);
        job.vwgt = Some((0..n).map(|vertex| (1 + vertex * vertex % 11) as Idx).collect());
        job.options.imbalance = 0.01;
        let traffic = on_threads(ranks, |rank| {
            assert!(job.call(rank).0.unwrap().balanced);
            rank.traffic()
        });
        traffic.iter().map(|own| own.collective_bytes).max().unwrap()
    };
    let (few, many) = (in_collectives(4), in_collectives(32));
    assert!(many <= 3 * few, "{few}, {many}");
}

/// Pairs of weighted vertices leave flows no way, so their parts are packed in pools.
#[test]
fn pools_are_not_copied_to_every_rank() {
    // Copies of the pools would bring each rank over 1,000 bytes for each part.
    const MOST_BYTES_PER_PART: u64 = 200;
    let (ranks, n, k) = (16, 38_400, 1920);
    let mut job = Job::new(Rows::of_edges(n, (0..n / 2).map(|at| (2 * at, 2 * at + 1))), ranks, k);
    job.vwgt = Some((0..n).map(|vertex| (1 + vertex * vertex % 11) as Idx).collect());
    job.options.imbalance = 0.01;
    let bytes = on_threads(ranks, |rank| {
        assert!(job.call(rank).0.unwrap().balanced);
        rank.traffic().collective_bytes
    });
    assert!(bytes.iter().all(|&own| own <= MOST_BYTES_PER_PART * k as u64), "{bytes:?}");
}

#[test]
fn faults_find_room_however_far_away_it_is() {
    // Only the last parts have room, and no edge leads there.
    let (n, k) = (6000, 1200);
    let mut job = Job::new(Rows::of_edges(n, []), 5, k);
    job.old_parts = Some((0..n).map(|vertex| (vertex / 6) as Idx).collect());
    (job.options.in_place, job.options.imbalance) = (true, 0.0);
    let mut sizes = vec![0; k];
    job.run().0.iter().for_each(|&part| sizes[part as usize] += 1);
    assert_eq!(sizes, vec![5; k]);
}
