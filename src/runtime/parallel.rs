//! Parallel loops. They use the call's private pool, and are plain loops when it has none, so
//! rayon's global pool is never started.
//!
//! Items go to threads in no fixed order: a body's effect must depend on its item alone.

use super::queue::Queue;
use super::{List, threads};
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Elements in one task of a loop that does little for each.
pub const GRAIN: usize = 1 << 14;

/// `0..len` in pieces of `size`.
pub fn ranges(len: usize, size: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
    (0..len.div_ceil(size)).map(move |piece| piece * size..len.min((piece + 1) * size))
}

/// The number of pieces for a loop whose result does not depend on how it is cut.
pub fn width() -> usize {
    threads::count().min(256)
}

/// Runs two jobs side by side.
pub fn join<A: Send, B: Send>(
    left: impl FnOnce() -> A + Send,
    right: impl FnOnce() -> B + Send,
) -> (A, B) {
    if threads::count() > 1 { rayon::join(left, right) } else { (left(), right()) }
}

/// Like [`join`], for an `own` job that must stay on this thread.
pub fn beside<A, B: Send>(own: impl FnOnce() -> A, other: impl FnOnce() -> B + Send) -> (A, B) {
    if threads::count() <= 1 {
        return (own(), other());
    }
    let mut theirs = None;
    let ours = rayon::in_place_scope(|scope| {
        scope.spawn(|_| theirs = Some(other()));
        own()
    });
    (ours, theirs.expect("the scope waits for its job"))
}

/// Calls `body` for every item, with scratch space that `scratch` makes once per busy thread.
pub fn for_each_with<T: Send, S>(
    mut items: impl ExactSizeIterator<Item = T> + Send,
    scratch: impl Fn() -> S + Sync,
    body: impl Fn(&mut S, T) + Sync,
) {
    // Both ways run this one loop, or every body would be compiled twice.
    let work = |next: &mut dyn FnMut() -> Option<T>| {
        let mut own = None;
        while let Some(item) = next() {
            body(own.get_or_insert_with(&scratch), item);
        }
    };
    let count = items.len();
    share_out(count, &mut items, &work);
}

type Worker<'a, T> = dyn Fn(&mut dyn FnMut() -> Option<T>) + Sync + 'a;

/// Has each busy thread `work` through some of the `count` items.
fn share_out<T: Send>(count: usize, items: &mut dyn Iterator<Item = T>, work: &Worker<T>) {
    let workers = threads::count().min(count);
    if workers <= 1 {
        return work(&mut || items.next());
    }
    let queue = Queue::new(items);
    fan_out(workers, &|| work(&mut || queue.take()));
}

/// Calls `body` for every item.
pub fn for_each<T: Send>(items: impl ExactSizeIterator<Item = T> + Send, body: impl Fn(T) + Sync) {
    for_each_with(items, || (), |(), item| body(item));
}

/// Like [`for_each_with`], and returns the results in the order of the items.
pub fn map_with<T: Send, S, R: Send>(
    items: impl ExactSizeIterator<Item = T> + Send,
    scratch: impl Fn() -> S + Sync,
    body: impl Fn(&mut S, T) -> R + Sync,
) -> List<R> {
    let mut results = vacancies(items.len());
    for_each_with(items.zip(results.iter_mut()), scratch, |own, (item, result)| {
        *result = Some(body(own, item));
    });
    occupants(results)
}

/// This and the next are functions of their own, so that loops with one type of result share them.
fn vacancies<R>(count: usize) -> List<Option<R>> {
    (0..count).map(|_| None).collect()
}

fn occupants<R>(places: List<Option<R>>) -> List<R> {
    places.into_iter().map(|place| place.expect("every item has had its turn")).collect()
}

/// The results of `body` in the order of the items.
pub fn map<T: Send, R: Send>(
    items: impl ExactSizeIterator<Item = T> + Send,
    body: impl Fn(T) -> R + Sync,
) -> List<R> {
    map_with(items, || (), |(), item| body(item))
}

/// Sets every element to `value(index)`.
pub fn fill<T: Send>(slice: &mut [T], value: impl Fn(usize) -> T + Sync) {
    for_each(slice.chunks_mut(GRAIN).enumerate(), |(piece, chunk)| {
        for (offset, element) in chunk.iter_mut().enumerate() {
            *element = value(piece * GRAIN + offset);
        }
    });
}

/// Cuts `slice` into consecutive pieces of the given lengths, to be filled side by side.
pub fn split<T>(mut slice: &mut [T], lengths: impl Iterator<Item = usize>) -> List<&mut [T]> {
    lengths
        .map(|length| {
            let (piece, rest) = std::mem::take(&mut slice).split_at_mut(length);
            slice = rest;
            piece
        })
        .collect()
}

/// The sum of the values before each one, and of all.
pub fn running_totals(values: impl Iterator<Item = usize>) -> List<usize> {
    let mut sum = 0;
    values.chain([0]).map(|value| (sum, sum += value).0).collect()
}

/// The pieces, one after the other.
pub fn concat<T: Copy>(pieces: &[List<T>]) -> List<T> {
    let mut all = List::with_capacity(pieces.iter().map(|piece| piece.len()).sum());
    pieces.iter().for_each(|piece| all.extend_from_slice(piece));
    all
}

/// Locks `mutex`. Poison is ignored: the panic behind it is already on its way to the caller.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Scratch space that outlives one loop, for loops that repeat.
#[derive(Default)]
pub struct Stash<S>(Mutex<List<S>>);

/// Scratch space that goes back to its [`Stash`] when dropped.
pub struct Loan<'a, S: Default> {
    stash: &'a Stash<S>,
    /// The scratch space.
    pub space: S,
}

impl<S: Default> Stash<S> {
    /// Scratch space as its last user left it, or a new one.
    pub fn lend(&self) -> Loan<'_, S> {
        let mut idle = lock(&self.0);
        // Room for every loan now, because giving one back must not fail.
        idle.reserve(threads::count());
        Loan { stash: self, space: idle.pop().unwrap_or_default() }
    }
}

impl<S: Default> Drop for Loan<'_, S> {
    fn drop(&mut self) {
        lock(&self.stash.0).push(std::mem::take(&mut self.space));
    }
}

fn fan_out(workers: usize, work: &(dyn Fn() + Sync)) {
    if workers <= 1 {
        return work();
    }
    rayon::join(|| fan_out(workers / 2, work), || fan_out(workers - workers / 2, work));
}
