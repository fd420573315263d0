use super::*;
use crate::runtime::{Error, List, threads};

/// Uses every operation, and checks what it returns.
fn converse(comm: &Comm) -> Result<(), Error> {
    let (rank, size) = (comm.rank(), comm.size());
    let (own, all) = (rank as i64, size as i64);
    assert_eq!(comm.sum([1, own]), [all, all * (all - 1) / 2]);
    assert_eq!(comm.max([own, -own]), [all - 1, 0]);
    assert_eq!(*comm.sum_each(List::filled(9, 2)), [2 * all; 9]);
    assert_eq!(*comm.sum_before(List::filled(1, 3)), [3 * own]);
    assert_eq!(*comm.broadcast(size - 1, List::filled(1, own)), [all - 1]);
    let gathered = comm.all_gather(List::filled(rank % 3, own));
    assert!(gathered.into_iter().eq((0..all).flat_map(|rank| vec![rank; rank as usize % 3])));

    let mut questions = comm.empty_lists();
    questions[(rank + 1) % size].extend(0..own);
    let answers = comm.ask(questions, |question| [question, own]);
    let next = (own + 1) % all;
    assert!(answers.into_iter().flatten().eq((0..own).map(|question| [question, next])));
    comm.in_group(rank % 2, |group| {
        assert_eq!((group.rank(), group.size()), (rank / 2, (size + 1 - rank % 2) / 2));
        (0..=rank % 2).for_each(|_| assert_eq!(group.sum([1]), [group.size() as i64]));
        Ok(())
    })?;
    comm.require_same(&[("size", size as u64)])
}

#[test]
fn every_operation_works_with_and_without_a_pool() {
    for (ranks, threads) in [(1, 1), (2, 3), (5, 2), (16, 1)] {
        let outcomes = on_threads(ranks, |rank| {
            run(rank, threads, 1 << 20, |comm| converse(comm).map(|()| threads::count()))
        });
        assert_eq!(outcomes, vec![Ok(threads); ranks]);
    }
}

#[test]
fn short_lists_for_all_ranks_are_relayed_in_few_messages() {
    let list = |from: usize, to: usize| List::filled((from + to) % 5, (from * 1000 + to) as u32);
    for (ranks, most_messages) in [(47, 2 * (15 + 2)), (300, 2 * (15 + 15 + 1))] {
        let outcomes = on_threads(ranks, |rank| {
            let talk = |comm: &Comm| {
                let outgoing = || (0..ranks).map(|to| list(comm.rank(), to)).collect();
                let expected = |from| list(from, comm.rank());
                let announced = comm.exchange(outgoing());
                let foreseen = comm.exchange_expecting(outgoing(), |from| expected(from).len());
                let is_right = |from: usize| {
                    *announced[from] == *expected(from) && *foreseen[from] == *expected(from)
                };
                Ok((0..ranks).all(is_right))
            };
            (run(rank, 1, 0, talk), rank.traffic().messages)
        });
        for (outcome, messages) in outcomes {
            assert_eq!(outcome, Ok(true));
            assert!(messages <= 2 * most_messages, "{messages} messages on {ranks} ranks");
        }
    }
}

#[test]
fn a_failure_at_any_step_reaches_all_ranks() {
    let steps = on_threads(5, |rank| run(rank, 1, 0, converse).map(|()| rank.traffic().steps));
    for step in 0..steps[3].clone().unwrap() {
        let outcomes = on_threads(5, |rank| {
            if rank.rank() == 3 {
                rank.fail_after(step, Error::OutOfMemory);
            }
            run(rank, 1 + step as usize % 2, 1 << 20, converse)
        });
        assert_eq!(outcomes, vec![Err(Error::OutOfMemory); 5]);
    }
}

#[test]
fn the_lowest_failing_rank_is_named_however_it_fails() {
    let outcome_of = |fail: fn() -> Result<(), Error>| {
        let mut outcomes = on_threads(4, |rank| {
            run(rank, 1, 0, |comm| if comm.rank() >= 2 { fail() } else { converse(comm) })
        });
        outcomes.dedup();
        outcomes
    };
    let input = outcome_of(|| Err(Error::Input("bad".into())));
    assert_eq!(input, [Err(Error::Input("rank 2: bad".into()))]);
    assert_eq!(outcome_of(|| panic!("bug")), [Err(Error::Internal("rank 2: bug".into()))]);
    let memory = outcome_of(|| crate::runtime::memory::exhausted());
    assert_eq!(memory, [Err(Error::OutOfMemory)]);
}
