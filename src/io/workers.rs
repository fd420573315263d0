//! The threads that read and write files.

use crate::runtime::{parallel, threads};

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

    /// The results of `body`, in the order of the items.
    pub fn map<T: Send, R: Send>(
        self,
        items: impl ExactSizeIterator<Item = T> + Send,
        body: impl Fn(T) -> R + Sync,
    ) -> Vec<R> {
        let (work, mut items) = (items.len().saturating_mul(threads::WORK_PER_THREAD), Some(items));
        let mut map = || items.take().map(|items| parallel::map(items, &body).into_vec());
        match threads::run(self.threads, work, None, |_| Ok(map())) {
            Ok(results) => results.unwrap_or_default(),
            // Without room for a team, this thread may still manage.
            Err(error) => items.unwrap_or_else(|| panic!("{error}")).map(body).collect(),
        }
    }
}
