//! The threads that read and write files.

use crate::runtime::default_threads;
use std::sync::{Mutex, PoisonError};
use std::thread;

/// Bytes of text in one task: more save scheduling, fewer share the work more evenly.
const CHUNK_BYTES: usize = 1 << 20;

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

    /// The results of `body`, in the order of the items.
    pub fn map<T, R: Send>(
        self,
        items: impl ExactSizeIterator<Item = T> + Send,
        body: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let threads =
            if self.threads == 0 && items.len() > 1 { default_threads() } else { self.threads };
        let extra_threads = threads.min(items.len()).saturating_sub(1);
        let mut results: Vec<Option<R>> = (0..items.len()).map(|_| None).collect();
        let queue = Mutex::new(items.zip(&mut results));
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            while let Some((item, result)) = next() {
                *result = Some(body(item));
            }
        };
        thread::scope(|scope| {
            for _ in 0..extra_threads {
                // If a thread cannot start, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        drop(queue);
        results.into_iter().flatten().collect()
    }
}
