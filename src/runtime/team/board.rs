//! The loops that have work left, and the threads that look for it.
//!
//! A loop lives on the stack of the thread that posts it. A helper notes its address in its own seat
//! before it goes in, and the poster returns only when no seat has it: Michael, "Hazard Pointers". So
//! no counter is written by all threads.

#![allow(unsafe_code)]

use super::courtesy::Courtesy;
use super::seat::Seat;
use crate::runtime::{memory, progress};
use std::any::Any;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, PoisonError};

/// A thread with so many loops that nobody has drained runs further ones alone: no thread is idle.
const POSTS_PER_THREAD: usize = 4;
/// A thread without work looks so often before it sleeps, for about a millisecond. That outlasts the
/// steps between most loops. It yields each time, so it takes no core from a thread with work.
const POLLS: u32 = 1000;
/// Whoever finds a loop wakes so many sleepers. A short loop ends before many have been woken.
const WOKEN_BY_EACH: usize = 2;

/// A board, and a seat there.
type Membership = Option<(NonNull<Board>, usize)>;

thread_local! {
    static MEMBER: Cell<Membership> = const { Cell::new(None) };
    static SIZE: Cell<usize> = const { Cell::new(1) };
    /// Whether this thread is doing an item of a shared loop.
    static IS_IN_LOOP: Cell<bool> = const { Cell::new(false) };
}

/// The number of threads in this thread's team; 1 without one.
pub fn size() -> usize {
    SIZE.get()
}

/// Runs `job` as if this thread had no team, so that a call from there gets threads of its own.
pub fn outside<R>(job: impl FnOnce() -> R) -> R {
    with_membership(None, 1, job)
}

fn with_membership<R>(member: Membership, size: usize, job: impl FnOnce() -> R) -> R {
    struct Restore(Membership, usize);
    impl Drop for Restore {
        fn drop(&mut self) {
            MEMBER.set(self.0);
            SIZE.set(self.1);
        }
    }
    let _restore = Restore(MEMBER.replace(member), SIZE.replace(size));
    job()
}

/// Does items until none is left to take. It is told how many seats after the poster's it runs.
type Work<'a> = dyn Fn(usize) + Sync + 'a;

struct Post<'a> {
    work: &'a Work<'a>,
    /// What a helper has unwound with.
    failure: Mutex<Option<Box<dyn Any + Send>>>,
}

/// What the threads of a team share.
pub struct Board {
    /// Each thread's places, one thread after the other. The lifetime is erased.
    posts: Box<[AtomicPtr<Post<'static>>]>,
    seats: Box<[Seat]>,
    sleepers: AtomicUsize,
    is_dismissed: AtomicBool,
    courtesy: Courtesy,
}

impl Board {
    /// For a team of so many `threads`, the caller included.
    pub fn new(threads: usize) -> Self {
        Self {
            posts: (0..threads * POSTS_PER_THREAD).map(|_| AtomicPtr::default()).collect(),
            seats: (0..threads).map(|_| Seat::default()).collect(),
            sleepers: AtomicUsize::new(0),
            is_dismissed: AtomicBool::new(false),
            courtesy: Courtesy::default(),
        }
    }

    /// Runs `job` as the member in `seat`, which no other thread has.
    pub fn seated<R>(&self, seat: usize, job: impl FnOnce() -> R) -> R {
        with_membership(Some((self.into(), seat)), self.seats.len(), job)
    }

    /// Helps with loops from `seat` until the team is dismissed.
    pub fn serve(&self, seat: usize) {
        let is_dismissed = &mut || self.is_dismissed.load(SeqCst);
        self.seated(seat, || Member { board: self, seat }.help_until(is_dismissed));
    }

    /// Ends all [`Self::serve`].
    pub fn dismiss(&self) {
        self.is_dismissed.store(true, SeqCst);
        self.seats.iter().for_each(|seat| _ = seat.wake());
    }

    fn wake_helpers(&self) {
        if self.sleepers.load(SeqCst) > 0 {
            let woken = self.seats.iter().filter(|seat| seat.free_visit().is_some() && seat.wake());
            woken.take(WOKEN_BY_EACH).for_each(drop);
        }
    }

    fn first_post(&self) -> Option<usize> {
        self.posts.iter().position(|place| !place.load(SeqCst).is_null())
    }
}

/// One thread of a team.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    board: &'a Board,
    /// Its number. The calling thread has 0.
    pub seat: usize,
}

impl Member<'_> {
    /// Calls `user` with this thread's membership, if it has one.
    pub fn with_current<R>(user: impl FnOnce(Option<Member>) -> R) -> R {
        // SAFETY: `seated` borrows the board for as long as the pointer is set, and is further up
        // this thread's stack.
        user(MEMBER.get().map(|(board, seat)| Member { board: unsafe { board.as_ref() }, seat }))
    }

    /// Whether a loop that it posted now would be part of another one.
    pub fn is_in_loop(self) -> bool {
        IS_IN_LOOP.get()
    }

    /// Lets the team's other threads have this core, if that is cheap. Returns whether it was.
    pub fn give_way(self) -> bool {
        self.board.courtesy.give_way(self.seat == 0)
    }

    /// Lets the others do `work`, runs `own`, and then does `work` too. Returns when all are done, and
    /// unwinds if one has.
    pub fn share(self, work: &Work, own: &mut dyn FnMut()) {
        let Self { board, seat } = self;
        let post = Post { work, failure: Mutex::new(None) };
        let pointer = (&raw const post).cast_mut().cast::<Post<'static>>();
        let places = &board.posts[seat * POSTS_PER_THREAD..][..POSTS_PER_THREAD];
        let place = places.iter().find(|place| place.load(SeqCst).is_null());
        if let Some(place) = place {
            place.store(pointer, SeqCst);
            board.wake_helpers();
        }
        let outcome = catch_unwind(AssertUnwindSafe(own)).and_then(|()| in_loop(work, 0));
        if let Some(place) = place {
            take_down(place, pointer);
            // No helper comes anew, so a seat that is free of the loop stays so.
            let mut seats = board.seats.iter().peekable();
            self.help_until(&mut || {
                while seats.next_if(|seat| !seat.visits(pointer.addr())).is_some() {}
                seats.peek().is_none()
            });
        }
        let theirs = post.failure.into_inner().unwrap_or_else(PoisonError::into_inner);
        if let Some(failure) = outcome.err().or(theirs) {
            memory::unwind(failure);
        }
    }

    fn help_until(self, is_done: &mut dyn FnMut() -> bool) {
        let (board, seat, mut polls) = (self.board, &self.board.seats[self.seat], 0);
        let visit = seat.free_visit();
        while !is_done() {
            let patience = progress::report_if_due();
            if let Some((visit, place)) = visit.zip(board.first_post()) {
                self.help(visit, place);
                polls = 0;
            } else if polls < POLLS && self.give_way() {
                polls += 1;
            } else {
                board.sleepers.fetch_add(1, SeqCst);
                seat.sleep(patience, || is_done() || visit.and(board.first_post()).is_some());
                board.sleepers.fetch_sub(1, SeqCst);
                polls = 0;
            }
        }
    }

    /// Works on the loop at this `place` of the board, if it is still there.
    fn help(self, visit: &AtomicUsize, place: usize) {
        let Self { board, seat } = self;
        let (poster, place) = (place / POSTS_PER_THREAD, &board.posts[place]);
        let address = place.load(SeqCst).addr();
        visit.store(address, SeqCst);
        let pointer = place.load(SeqCst);
        if !pointer.is_null() && pointer.addr() == address {
            // SAFETY: the loop was still posted after this seat had noted it. Its poster takes it down
            // before it looks at the seats, so it waits for this one.
            let post = unsafe { &*pointer };
            board.wake_helpers();
            let distance = (seat + board.seats.len() - poster) % board.seats.len();
            if let Err(failure) = in_loop(post.work, distance) {
                *post.failure.lock().unwrap_or_else(PoisonError::into_inner) = Some(failure);
            }
            take_down(place, pointer);
        }
        visit.store(0, SeqCst);
        board.seats[poster].wake();
    }
}

fn in_loop(work: &Work, distance: usize) -> std::thread::Result<()> {
    let was_in_loop = IS_IN_LOOP.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(|| work(distance)));
    IS_IN_LOOP.set(was_in_loop);
    outcome
}

/// Frees `place`, unless it has been, and may have gone to another loop.
fn take_down(place: &AtomicPtr<Post<'static>>, post: *mut Post<'static>) {
    if place.load(SeqCst) == post {
        let _ = place.compare_exchange(post, null_mut(), SeqCst, SeqCst);
    }
}
