//! Parallel loops. They use the call's team, and are plain loops when it has none.
//!
//! Items go to threads in no fixed order: a body's effect must depend on its item alone.

use super::team::{self, Member, Queue};
use super::{List, progress};
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Elements in one task of a loop that does little for each.
pub const GRAIN: usize = 1 << 14;

/// `0..len` in pieces of `size`.
pub fn ranges(len: usize, size: usize) -> impl ExactSizeIterator<Item = Range<usize>> + Send {
    (0..len.div_ceil(size)).map(move |piece| piece * size..len.min((piece + 1) * size))
}

/// `0..len` in pieces whose items `cost` about `most` together. A dearer item is a piece of its own.
pub fn ranges_by_cost(
    len: usize,
    most: usize,
    cost: impl Fn(usize) -> usize + Sync,
) -> List<Range<usize>> {
    let pieces = map(ranges(len, GRAIN), |items| {
        let (mut pieces, mut start, mut sum) = (List::new(), items.start, 0);
        for (item, cost) in items.clone().map(|item| (item, cost(item))) {
            if sum + cost > most && item > start {
                pieces.push(start..item);
                (start, sum) = (item, 0);
            }
            sum += cost;
        }
        pieces.push(start..items.end);
        pieces
    });
    pieces.into_iter().flatten().collect()
}

/// The number of pieces for a loop whose result does not depend on how it is cut.
pub fn width() -> usize {
    team::size().min(256)
}

/// Runs two jobs side by side, the `own` one on this thread. On one thread that comes first.
pub fn join<A, B: Send>(own: impl FnOnce() -> A, other: impl FnOnce() -> B + Send) -> (A, B) {
    let (mut own, mut ours) = (Some(own), None);
    let mut run_own = || ours = own.take().map(|own| own());
    let (other, theirs) = (Mutex::new(Some(other)), Mutex::new(None));
    let run_other = |_| {
        let Some(other) = lock(&other).take() else { return };
        let result = other();
        *lock(&theirs) = Some(result);
    };
    Member::with_current(|member| match member {
        Some(member) => member.share(&run_other, &mut run_own),
        None => (run_own(), run_other(0)).1,
    });
    ours.zip(lock(&theirs).take()).expect("both jobs have run")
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
            progress::listen();
            body(own.get_or_insert_with(&scratch), item);
        }
    };
    let count = items.len();
    share_out(count, &mut items, &work);
}

type Worker<'a, T> = dyn Fn(&mut dyn FnMut() -> Option<T>) + Sync + 'a;

/// Has each busy thread `work` through some of the `count` items.
fn share_out<T: Send>(count: usize, items: &mut dyn Iterator<Item = T>, work: &Worker<T>) {
    Member::with_current(|member| match member.filter(|_| count > 1) {
        None => work(&mut || items.next()),
        Some(member) => {
            let queue = Queue::new(items, team::size().min(count));
            // In an outermost loop all threads are on their way, though some may be waiting for a core.
            let give_way: fn() = || Member::with_current(|own| _ = own.map(|own| own.give_way()));
            let give_way = (!member.is_in_loop()).then_some(give_way);
            member.share(&|distance| work(&mut queue.taker(distance, give_way)), &mut || ());
        }
    });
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

/// Whether any element passes the `test`.
pub fn any<T: Sync>(slice: &[T], test: impl Fn(&T) -> bool + Sync) -> bool {
    // Without an early exit the compiler vectorises it.
    let passes = |chunk: &[T]| chunk.iter().fold(false, |any, element| any | test(element));
    map(slice.chunks(4 * GRAIN), passes).contains(&true)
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

/// Scratch space that outlives one loop, for loops that repeat. Each thread gets its own back.
pub struct Stash<S>(List<Shelf<S>>);

#[derive(Default)]
#[repr(align(128))]
struct Shelf<S>(Mutex<S>);

/// Scratch space that goes back to its [`Stash`] when dropped.
pub struct Loan<'a, S: Default> {
    shelf: &'a Shelf<S>,
    /// The scratch space.
    pub space: S,
}

impl<S: Default> Default for Stash<S> {
    fn default() -> Self {
        Self((0..team::size()).map(|_| Shelf::default()).collect())
    }
}

impl<S: Default> Stash<S> {
    /// Scratch space as its last user left it, or a new one.
    pub fn lend(&self) -> Loan<'_, S> {
        let seat = Member::with_current(|member| member.map_or(0, |member| member.seat));
        let shelf = &self.0[seat % self.0.len()];
        Loan { shelf, space: std::mem::take(&mut lock(&shelf.0)) }
    }
}

impl<S: Default> Drop for Loan<'_, S> {
    fn drop(&mut self) {
        std::mem::swap(&mut *lock(&self.shelf.0), &mut self.space);
    }
}
