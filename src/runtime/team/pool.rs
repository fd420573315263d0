//! Starting a team's threads, and joining them, which rayon itself does not.

use super::board::Board;
use crate::runtime::cores::{self, CoreSet};
use crate::runtime::memory::{self, Arena};
use rayon::{ThreadBuilder, ThreadPoolBuilder};
use std::sync::Arc;
use std::thread::{self, JoinHandle};

const WORKER_STACK_BYTES: usize = 2 << 20;
/// Each thread starts and joins so many others, so that the caller need not wait for all in turn.
const CHILDREN: usize = 4;

/// The threads that help the calling one. They are gone when it is dropped.
pub struct Pool {
    board: Arc<Board>,
    children: Vec<JoinHandle<()>>,
}

impl Pool {
    /// A team of `threads` with the calling one, whose memory comes from `arena`.
    pub fn start(threads: usize, arena: &Arc<Arena>) -> Option<Self> {
        let mut workers = Vec::with_capacity(threads);
        let collect = |worker| {
            workers.push(worker);
            Ok(())
        };
        let rayon = ThreadPoolBuilder::new().num_threads(threads - 1).spawn_handler(collect);
        let rayon = rayon.build().ok()?;
        // Workers would inherit the calling thread's cores, which OpenMP may have narrowed to one.
        let cores = cores::of_process().filter(|&cores| Some(cores) != CoreSet::of_this_thread());
        // Threads that start side by side would all count on the same headroom.
        let wanted = if memory::is_limited() { threads } else { CHILDREN }.min(threads - 1);
        let board = Arc::new(Board::new(threads));
        let pool = Self { board, children: start_groups(workers, wanted, cores) };
        if pool.children.len() < wanted {
            drop(rayon);
            return None;
        }
        for _ in 1..threads {
            let (board, arena) = (pool.board.clone(), arena.clone());
            let seat = || 1 + rayon::current_thread_index().expect("this is a worker");
            rayon.spawn(move || arena.serve(|| board.serve(seat())));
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
        let run = move || {
            let children = start_groups(group, CHILDREN, cores);
            worker.run();
            join(children);
        };
        let builder = thread::Builder::new().stack_size(WORKER_STACK_BYTES).name("kmpart".into());
        let handle = builder.spawn(run).ok()?;
        cores.inspect(|cores| cores.assign_to(&handle));
        Some(handle)
    };
    (1..=groups).rev().map_while(start).collect()
}

/// Loops hand their panics to whoever has posted them, so a worker has none to report.
fn join(threads: Vec<JoinHandle<()>>) {
    threads.into_iter().for_each(|thread| _ = thread.join());
}
