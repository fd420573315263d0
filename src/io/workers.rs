//! The threads that read and write files.

use crate::runtime::{Monitor, parallel, threads};

/// Bytes of text in one task: more save scheduling, fewer share the work more evenly.
const CHUNK_BYTES: usize = 1 << 18;

/// How work on a file is shared. Results depend on neither field.
#[derive(Clone, Copy, Debug)]
pub struct Workers {
    /// The most threads to use; 0 stands for the default number.
    pub threads: usize,
    pub chunk_bytes: usize,
}

impl Default for Workers {
    fn default() -> Self {
        Self::new(0)
    }
}

impl Workers {
    pub fn new(threads: usize) -> Self {
        Self { threads, chunk_bytes: CHUNK_BYTES }
    }

    /// Runs `job` with one team for all its loops, which are over about so many `bytes` of text.
    pub fn together<R>(self, bytes: usize, job: impl FnOnce() -> R) -> R {
        self.with_team(bytes.div_ceil(self.chunk_bytes.max(1)), job)
    }

    /// The results of `body`, in the order of the items.
    pub fn map<T: Send, R: Send>(
        self,
        items: impl ExactSizeIterator<Item = T> + Send,
        body: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        self.with_team(items.len(), || parallel::map(items, &body).into_vec())
    }

    fn with_team<R>(self, tasks: usize, job: impl FnOnce() -> R) -> R {
        let (work, mut job) = (tasks.saturating_mul(threads::WORK_PER_THREAD), Some(job));
        let run = |_: Monitor| Ok(job.take().expect("the job runs once")());
        // Without room for a team, this thread may still manage.
        threads::run(self.threads, work, None, run)
            .unwrap_or_else(|error| job.unwrap_or_else(|| panic!("{error}"))())
    }
}
