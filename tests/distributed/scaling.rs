//! What a rank sends must not follow the size of the whole graph.

use crate::graphs::Rows;
use crate::job::Job;
use kmpart::distributed::{Traffic, on_threads};

/// The most bytes, messages and collectives of any rank, with 1,600 vertices on each.
fn worst(ranks: usize, k: usize) -> [u64; 3] {
    let job = Job::new(Rows::grid([20, 80 * ranks, 1]), ranks, k);
    let traffic = on_threads(ranks, |rank| job.call(rank).0.map(|_| rank.traffic()).unwrap());
    let most = |count: fn(&Traffic) -> u64| traffic.iter().map(count).max().unwrap();
    [most(|t| t.message_bytes + t.collective_bytes), most(|t| t.messages), most(|t| t.collectives)]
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
