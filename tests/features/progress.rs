//! Progress reports, and cancelling at any of them.

use crate::call::kept;
use crate::shapes::{Shape, generator};
use kmpart::{Error, Graph, Idx, Objective, Options, OrderOptions, Progress, ProgressCallback};
use std::cell::RefCell;
use std::ops::ControlFlow;

const SIDE: usize = 72;
const N: usize = SIDE * SIDE;

type Job<'a> = &'a dyn Fn(Option<ProgressCallback>) -> Result<Vec<Idx>, Error>;

/// The outcome, and the fractions that were reported until one reached `stop`.
fn watched(job: Job, stop: f64) -> (Result<Vec<Idx>, Error>, Vec<f64>) {
    let (fractions, caller) = (RefCell::new(Vec::new()), std::thread::current().id());
    let outcome = job(Some(&|Progress { fraction, .. }| {
        assert_eq!(std::thread::current().id(), caller);
        fractions.borrow_mut().push(fraction);
        if fraction < stop { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }));
    (outcome, fractions.into_inner())
}

fn check(job: Job) {
    let (outcome, fractions) = watched(job, 2.0);
    assert_eq!(outcome.unwrap(), job(None).unwrap());
    assert!(fractions.is_sorted() && fractions[0] == 0.0);
    assert_eq!(fractions.iter().position(|&it| it == 1.0), Some(fractions.len() - 1));
    for stop in [0.0, 0.3, 0.7, 1.0] {
        let (outcome, fractions) = watched(job, stop);
        assert_eq!(outcome, Err(Error::Cancelled));
        assert_eq!(fractions.iter().filter(|&&fraction| fraction >= stop).count(), 1);
    }
}

fn on_mesh(test: impl FnOnce(&Graph)) {
    let (xadj, adjncy, _) = Shape::triangles(SIDE, &mut generator(1)).rows();
    let mut graph = Graph::new(&xadj, &adjncy);
    graph.vwgt = kept((0..N).map(|vertex| 1 + (vertex * vertex % 9) as Idx));
    test(&graph);
}

fn partition(graph: &Graph, k: usize, options: Options) -> Result<Vec<Idx>, Error> {
    let mut parts = vec![-1; N];
    let outcome = kmpart::partition_into(graph, k, &options, &mut parts);
    assert!(outcome.is_ok() || parts == [-1; N], "a failure has touched the output");
    outcome.map(|_| parts)
}

#[test]
fn every_kind_of_call_reports_from_0_to_1_and_can_be_cancelled() {
    let changes: [fn(&mut Options); 4] = [
        |_| {},
        |it| (it.connected_above_all, it.objective) = (true, Objective::Volume),
        |it| it.hierarchy = Some(&[4, 2, 2]),
        |it| it.previous = kept((0..N).map(|vertex| (vertex % 16) as Idx)),
    ];
    on_mesh(|graph| {
        for threads in [1, 3] {
            for change in changes {
                check(&|progress| {
                    let mut options = Options::default();
                    change(&mut options);
                    (options.threads, options.progress) = (threads, progress);
                    partition(graph, 16, options)
                });
            }
            check(&|progress| {
                let mut options = OrderOptions::default();
                (options.threads, options.progress) = (threads, progress);
                kmpart::order(graph, &options).map(|ordering| ordering.perm)
            });
        }
    });
}

#[test]
fn a_call_with_hardly_any_levels_can_be_cancelled_within_them() {
    on_mesh(|graph| {
        check(&|progress| {
            let mut options = Options::default();
            (options.threads, options.progress) = (1, progress);
            partition(graph, N / 4, options)
        });
    });
}

#[test]
fn a_panic_of_the_callback_is_an_error() {
    on_mesh(|graph| {
        let callback = |Progress { fraction, .. }| {
            assert!(fraction < 0.5, "half way");
            ControlFlow::Continue(())
        };
        let mut options = Options::default();
        (options.threads, options.progress) = (3, Some(&callback as ProgressCallback));
        assert_eq!(partition(graph, 200, options), Err(Error::Internal("half way".into())));
    });
}
