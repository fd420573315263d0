//! The threads that read and write files.

use std::sync::{Mutex, PoisonError};
use std::thread;

/// Bytes of text in one task: enough to hide the hand-over, few enough to share the work evenly.
const CHUNK_BYTES: usize = 1 << 20;

/// How work on a file is shared. Results depend on neither field.
#[derive(Clone, Copy)]
pub struct Workers {
    pub threads: usize,
    pub chunk_bytes: usize,
}

impl Workers {
    /// Up to `threads` threads; 0 picks as many as the library would.
    pub fn new(threads: usize) -> Self {
        let threads = if threads == 0 { kmpart::default_threads() } else { threads };
        Self { threads, chunk_bytes: CHUNK_BYTES }
    }

    /// The results of `body`, in the order of the items.
    pub fn map<T, R: Send>(
        self,
        items: impl ExactSizeIterator<Item = T> + Send,
        body: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let helpers = self.threads.min(items.len()).saturating_sub(1);
        let mut results: Vec<Option<R>> = (0..items.len()).map(|_| None).collect();
        let queue = Mutex::new(items.zip(&mut results));
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            while let Some((item, result)) = next() {
                *result = Some(body(item));
            }
        };
        thread::scope(|scope| {
            for _ in 0..helpers {
                // If a thread cannot start, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        drop(queue);
        results.into_iter().flatten().collect()
    }
}
