//! The private thread pool of one call, and the point where panics and memory failures stop.

use super::cores::{self, CoreSet};
use super::memory::{self, OutOfMemory};
use super::{Error, Monitor, Progress, ProgressCallback};
use std::cell::Cell;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread::{self, JoinHandle};

/// Vertices plus edge ends that make one more thread worth starting.
const WORK_PER_THREAD: usize = 12_000;
const WORKER_STACK_BYTES: usize = 2 << 20;
/// More threads than this are a mistake in a setting.
const MOST_THREADS: usize = 1024;

thread_local! {
    static POOL_SIZE: Cell<usize> = const { Cell::new(1) };
    static MOST_USED: Cell<usize> = const { Cell::new(1) };
}

/// The number of threads that share the current call's work; 1 outside our own pool.
pub fn count() -> usize {
    POOL_SIZE.get()
}

/// The size of the largest pool that this thread has started since it last asked, or 1.
pub fn take_most_used() -> usize {
    MOST_USED.replace(1)
}

/// Runs `job` on up to `requested` threads (0: the default), fewer if `work` is small, other calls
/// use the default's, or threads cannot be started. No thread outlives the call. `progress`
/// runs on the calling thread.
pub fn run<R: Send>(
    requested: usize,
    work: usize,
    progress: Option<ProgressCallback>,
    job: impl FnOnce(Monitor) -> Result<R, Error> + Send,
) -> Result<R, Error> {
    contain(|| {
        memory::require_headroom();
        let useful = if count() > 1 { 1 } else { (work / WORK_PER_THREAD).min(MOST_THREADS) };
        let lease = (useful > 1).then(|| cores::lease(requested, useful));
        let threads = lease.as_ref().map_or(1, |lease| lease.threads);
        let pool = (threads > 1).then(|| Pool::start(threads)).flatten();
        match (pool.as_ref().and_then(|pool| pool.workers.as_ref()), progress) {
            (None, _) => job(Monitor::new(progress)),
            (Some(workers), None) => workers.install(|| job(Monitor::new(None))),
            (Some(workers), Some(callback)) => relay_progress(workers, callback, job),
        }
    })
}

/// Turns a panic or a failed allocation inside `job` into an error.
pub fn contain<R>(job: impl FnOnce() -> Result<R, Error>) -> Result<R, Error> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|payload| {
        if payload.is::<OutOfMemory>() {
            return Err(Error::OutOfMemory);
        }
        let literal = payload.downcast_ref::<&str>().copied();
        let message = literal.or(payload.downcast_ref::<String>().map(String::as_str));
        Err(Error::Internal(message.unwrap_or("panic").to_owned()))
    })
}

/// Runs `job` in the pool while this thread answers its progress reports.
fn relay_progress<R: Send>(
    workers: &rayon::ThreadPool,
    callback: ProgressCallback,
    job: impl FnOnce(Monitor) -> Result<R, Error> + Send,
) -> Result<R, Error> {
    let mut outcome = Err(Error::Cancelled);
    let slot = &mut outcome;
    workers.in_place_scope(|scope| {
        let (report, reports) = mpsc::channel::<Progress>();
        let (answer, answers) = mpsc::channel();
        scope.spawn(move |_| {
            let ask = |progress| {
                let answer = report.send(progress).ok().and_then(|()| answers.recv().ok());
                answer.unwrap_or(ControlFlow::Break(()))
            };
            *slot = job(Monitor::new(Some(&ask)));
        });
        for progress in reports {
            // The job waits for this answer, so it cannot have hung up.
            let _ = answer.send(callback(progress));
        }
    });
    outcome
}

/// A rayon pool that joins its threads when dropped, which rayon itself does not.
struct Pool {
    workers: Option<rayon::ThreadPool>,
    handles: Vec<JoinHandle<()>>,
}

impl Pool {
    fn start(threads: usize) -> Option<Self> {
        let mut pool = Self { workers: None, handles: Vec::with_capacity(threads) };
        // Workers would inherit the calling thread's cores, which OpenMP may have narrowed to one.
        let cores = cores::of_process().filter(|&cores| Some(cores) != CoreSet::of_this_thread());
        let spawn = |worker: rayon::ThreadBuilder| {
            if !memory::leaves_headroom(WORKER_STACK_BYTES) {
                return Err(std::io::ErrorKind::OutOfMemory.into());
            }
            let builder = thread::Builder::new().stack_size(WORKER_STACK_BYTES);
            let handle = builder.name("kmpart".into()).spawn(move || {
                POOL_SIZE.set(threads);
                worker.run();
            })?;
            cores.inspect(|cores| cores.assign_to(&handle));
            pool.handles.push(handle);
            Ok(())
        };
        let builder = rayon::ThreadPoolBuilder::new().num_threads(threads);
        pool.workers = Some(builder.spawn_handler(spawn).build().ok()?);
        MOST_USED.set(MOST_USED.get().max(threads));
        Some(pool)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.workers = None;
        for handle in self.handles.drain(..) {
            // Jobs hand their panics to whoever waits for them, so a worker has none to report.
            let _ = handle.join();
        }
    }
}
