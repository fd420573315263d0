//! What a rank sends must not follow the size of the whole graph.

use crate::graphs::Rows;
use crate::job::Job;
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
