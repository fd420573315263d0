//! Starting a team's threads, and joining them, which rayon itself does not.

use super::board::Board;
use crate::runtime::cores::{self, CoreSet};
use crate::runtime::memory::{self, Arena, Claim};
use crate::runtime::progress::Signals;
use rayon::{ThreadBuilder, ThreadPoolBuilder};
use std::hint::black_box;
use std::sync::{Arc, Barrier};
use std::thread::{self, JoinHandle};

const WORKER_STACK_BYTES: usize = 2 << 20;
/// Each thread starts and joins so many others, so that the caller need not wait for all in turn.
const CHILDREN: usize = 4;

/// The threads that help the calling one. They are gone when it is dropped.
pub struct Pool {
    board: Arc<Board>,
    children: Vec<JoinHandle<()>>,
    _unchecked_memory: Claim,
}

impl Pool {
    /// The largest team that the limits on memory allow.
    pub fn most_threads() -> usize {
        memory::affordable_threads(WORKER_STACK_BYTES).saturating_add(1)
    }

    /// A team of `threads` with the calling one, whose memory comes from `arena`, and which stops
    /// when the `signals` say so.
    pub fn start(
        threads: usize,
        arena: &Arc<Arena>,
        signals: Option<&Arc<Signals>>,
    ) -> Option<Self> {
        let mut workers = Vec::with_capacity(threads);
        let collect = |worker| {
            workers.push(worker);
            Ok(())
        };
        let rayon = ThreadPoolBuilder::new().num_threads(threads - 1).spawn_handler(collect);
        let rayon = rayon.build().ok()?;
        // Workers would inherit the calling thread's cores, which OpenMP may have narrowed to one.
        let cores = cores::of_process();
        // Threads that start side by side would all count on the same headroom.
        let wanted = if memory::is_limited() { threads } else { CHILDREN }.min(threads - 1);
        let board = Arc::new(Board::new(threads));
        let children = start_groups(workers, wanted, cores);
        let pool = Self { board, children, _unchecked_memory: Claim::for_threads(threads) };
        if pool.children.len() < wanted {
            drop(rayon);
            return None;
        }
        for _ in 1..threads {
            let (board, arena, signals) = (pool.board.clone(), arena.clone(), signals.cloned());
            let seat = || 1 + rayon::current_thread_index().expect("this is a worker");
            rayon.spawn(move || {
                let serve = || Signals::heed(signals.as_ref(), || board.serve(seat()));
                memory::with_reserve(|| arena.serve(serve));
            });
        }
        // The workers end when these jobs have.
        Some(pool)
    }

    /// Runs `job` on this thread, with the team at hand.
    pub fn lead<R>(&self, job: impl FnOnce() -> R) -> R {
        self.board.seated(0, job)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.board.dismiss();
        join(std::mem::take(&mut self.children));
    }
}

/// Divides the `workers` into `groups`, and starts one of each, which starts the rest of its group.
/// Stops at the first failure. The team does the work of those that are missing.
fn start_groups(
    mut workers: Vec<ThreadBuilder>,
    groups: usize,
    cores: Option<CoreSet>,
) -> Vec<JoinHandle<()>> {
    let start = |groups_left: usize| {
        let mut group = workers.split_off(workers.len() - workers.len().div_ceil(groups_left));
        let worker = group.pop().filter(|_| memory::leaves_headroom(WORKER_STACK_BYTES))?;
        // Under a limit, its first allocation sets up its heap before the work can take the room.
        let meeting = memory::is_limited().then(|| Arc::new(Barrier::new(2)));
        let theirs = meeting.clone();
        let run = move || {
            if let Some(meeting) = theirs {
                drop(black_box(Box::new(0u8)));
                meeting.wait();
            }
            let children = start_groups(group, CHILDREN, cores);
            worker.run();
            join(children);
        };
        let builder = thread::Builder::new().stack_size(WORKER_STACK_BYTES).name("kmpart".into());
        let handle = builder.spawn(run).ok()?;
        // Linux may queue it behind this thread, and leave both on one core for longer than a small call.
        cores.and_then(CoreSet::without_current).inspect(|others| others.assign_to(&handle));
        cores.inspect(|cores| cores.assign_to(&handle));
        meeting.inspect(|meeting| _ = meeting.wait());
        Some(handle)
    };
    (1..=groups).rev().map_while(start).collect()
}

/// Loops hand their panics to whoever has posted them, so a worker has none to report.
fn join(threads: Vec<JoinHandle<()>>) {
    threads.into_iter().for_each(|thread| _ = thread.join());
}
