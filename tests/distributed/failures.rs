//! A failure on one rank is the same error on all, and leaves the outputs untouched.

use crate::graphs::{Rows, random};
use crate::job::{Job, UNTOUCHED};
use kmpart::distributed::{ThreadRank, Transport, on_threads};
use kmpart::{Error, Idx, Report};

/// The error that all ranks must return from `call`.
fn common_error(
    ranks: usize,
    call: impl Fn(&ThreadRank) -> (Result<Report, Error>, Vec<Idx>) + Sync,
) -> Error {
    let outcomes = on_threads(ranks, call);
    let error = outcomes[0].0.clone().unwrap_err();
    for (outcome, parts) in outcomes {
        assert_eq!(outcome, Err(error.clone()));
        assert!(parts.iter().all(|&part| part == UNTOUCHED));
    }
    error
}

#[test]
fn a_failure_at_any_step_reaches_all_ranks() {
    let random = &mut random(5);
    let mut moved = Job::new(Rows::grid([12, 12, 12]).shuffled(random), 3, 3);
    moved.options.match_ranks = true;
    let mut repartitioned = Job::new(Rows::with_hubs(300, random), 3, 20);
    repartitioned.old_parts = Some(vec![0; 300]);
    let mut shaped = Job::new(Rows::grid([24, 24, 1]), 3, 6);
    (shaped.options.contiguous, shaped.options.imbalance) = (true, 0.0);
    for job in [moved, repartitioned, shaped] {
        let steps = on_threads(3, |rank| job.call(rank).0.map(|_| rank.traffic().steps));
        for step in 0..steps[0].clone().unwrap() {
            let error = common_error(3, |rank| {
                if rank.rank() as u64 == step % 3 {
                    rank.fail_after(step, Error::OutOfMemory);
                }
                job.call(rank)
            });
            assert_eq!(error, Error::OutOfMemory);
        }
    }
}

#[test]
fn bad_input_on_one_rank_is_named_on_all() {
    type Spoil = fn(&mut Job);
    let cases: [(Spoil, &str); 8] = [
        (
            |job| job.rows.0[250][1].0 = 400,
            "rank 2: adjncy[196] = 400 is not a vertex from 0 to 399",
        ),
        (|job| job.vwgt.as_mut().unwrap()[203] = -1, "rank 2: vwgt[3] = -1 is negative"),
        (|job| job.vwgt = None, "rank 2: vwgt has 0 entries, but 100 are needed"),
        (|job| job.firsts[1] = 99, "rank 2: vtxdist differs from rank 0's"),
        (|job| job.k = 5, "rank 2: nparts differs from rank 0's"),
        (|job| job.options.targets = Some(&[1.0; 4]), "rank 2: tpwgts differs from rank 0's"),
        (|job| job.options.imbalance = f32::NAN, "rank 2: imbalance = NaN must be 0 or more"),
        (|job| job.rows.0[250].clear(), "the graph is not symmetric: vertex 230 lists 250"),
    ];
    let mut good = Job::new(Rows::grid([20, 20, 1]), 4, 4);
    good.vwgt = Some(vec![2; 400]);
    for (spoil, expected) in cases {
        let mut bad = good.clone();
        spoil(&mut bad);
        let error = common_error(4, |rank| if rank.rank() == 2 { &bad } else { &good }.call(rank));
        assert!(matches!(&error, Error::Input(message) if message.contains(expected)), "{error}");
    }
}
