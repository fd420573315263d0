//! Tests of the team, through the loops that run on it.

use crate::runtime::cores::CoreSet;
use crate::runtime::{Error, memory, parallel, threads};
use std::sync::Barrier;
use std::time::Duration;

fn on_threads<R>(count: usize, job: impl FnOnce() -> R) -> Result<R, Error> {
    threads::run(count, usize::MAX, None, |_| Ok(job()))
}

#[test]
fn every_thread_comes_to_a_loop_even_after_it_has_fallen_asleep() {
    for count in [2, 7, 30] {
        let all_meet = || {
            let barrier = Barrier::new(count);
            parallel::map(0..count, |_| barrier.wait().is_leader()).len()
        };
        let met = on_threads(count, || {
            let first = all_meet();
            std::thread::sleep(Duration::from_millis(100));
            [first, all_meet()]
        });
        assert_eq!(met.unwrap(), [count; 2]);
    }
}

#[test]
fn a_thread_that_was_sent_to_another_core_may_use_them_all() {
    let (before, barrier) = (CoreSet::of_this_thread(), Barrier::new(4));
    let keeps_cores = |_| (barrier.wait(), CoreSet::of_this_thread() == before).1;
    assert_eq!(*on_threads(4, || parallel::map(0..4, keeps_cores)).unwrap(), [true; 4]);
    assert!(CoreSet::of_this_thread() == before);
}

#[test]
fn loops_nest_deeper_than_the_board_has_places() {
    fn leaves(depth: u32) -> u32 {
        match depth {
            0 => 1,
            _ if depth.is_multiple_of(2) => parallel::map(0..3, |_| leaves(depth - 1)).iter().sum(),
            _ => {
                let (own, other) = parallel::join(|| leaves(depth - 1), || leaves(depth - 1));
                own + other
            }
        }
    }
    for count in [1, 2, 9] {
        assert_eq!(on_threads(count, || leaves(12)).unwrap(), 6u32.pow(6));
    }
}

#[test]
fn a_failure_on_any_thread_reaches_the_caller() {
    for failing in 0..4 {
        let barrier = Barrier::new(4);
        let fail = |item: usize| {
            barrier.wait();
            if item == failing {
                memory::exhausted();
            }
        };
        assert!(matches!(
            on_threads(4, || parallel::for_each(0..4, fail)),
            Err(Error::OutOfMemory)
        ));
    }
}

#[test]
fn the_call_and_the_own_job_of_a_join_stay_on_the_calling_thread() {
    let here = || std::thread::current().id();
    assert_eq!(on_threads(5, || (here(), parallel::join(here, here).0)).unwrap(), (here(), here()));
}

#[test]
fn pieces_by_cost_cover_all_items_and_set_dear_ones_apart() {
    let costs = [1, 1, 1, 9, 2, 2, 1];
    assert_eq!(*parallel::ranges_by_cost(7, 4, |at| costs[at]), [0..3, 3..4, 4..6, 6..7]);
}
