//! Limits on the numbers in a file, so that a small damaged file cannot demand a lot of memory.

use crate::io::error::ErrorKind;
use crate::io::text::cursor::{Cursor, Fault};

/// The library's limit, at either index width.
pub const MOST_VERTICES: u64 = i32::MAX as u64;
/// By how much the id of a vertex, node or part may exceed the size of its file in bytes. Every id
/// below the largest costs memory, whether or not the file uses it.
const SPARE_IDS: u64 = 1 << 22;

/// The text that a vertex or an element takes at least in a file that is worth compressing.
const LEAST_ITEM_BYTES: u64 = 16;

/// The most vertices, elements or nodes that a compressed file may have, if its text may expand to
/// `limit` bytes. Each costs far more memory than the one byte of text that can stand for it.
pub fn most_compressed_items(limit: u64) -> u64 {
    limit / LEAST_ITEM_BYTES + SPARE_IDS
}

/// The highest id that `text` may give to a vertex, a node or a part.
pub fn largest_id(text: &[u8]) -> u64 {
    MOST_VERTICES.min(text.len() as u64 + SPARE_IDS)
}

/// The bytes that a file may expand to, and those that it has taken so far.
pub struct Budget {
    limit: u64,
    spent: u64,
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self { limit, spent: 0 }
    }

    pub fn limit(&self) -> u64 {
        self.limit
    }

    /// Takes `bytes`. A fault is at byte 0, and every later call has one too.
    pub fn charge(&mut self, bytes: u64) -> Result<(), Fault> {
        self.spent = self.spent.saturating_add(bytes);
        if self.spent <= self.limit {
            return Ok(());
        }
        let cause = format!("the arrays expand past the limit of {} bytes", self.limit);
        Err(Fault::new(0, cause).of_kind(ErrorKind::ExpansionLimit))
    }

    /// Takes the bytes of `count` values.
    pub fn charge_for<T>(&mut self, count: usize) -> Result<(), Fault> {
        self.charge((count as u64).saturating_mul(size_of::<T>() as u64))
    }
}

/// Refuses a header that announces more `items` than the bytes after it can hold.
pub fn check_announced_count(
    header: Cursor,
    body: Cursor,
    count: u64,
    items: &str,
    least_bytes_each: usize,
) -> Result<(), Fault> {
    let bytes = body.rest().len() as u64;
    // The last line needs no newline.
    if count.saturating_mul(least_bytes_each as u64) <= bytes + 1 {
        return Ok(());
    }
    let cause = format!(
        "the header promises {count} {items}, more than the {bytes} bytes after it can hold"
    );
    Err(header.fault(cause))
}

/// The message for more adjacency entries than an index can count.
pub fn too_many_entries(count: usize) -> String {
    format!("{count} entries need 64-bit indices; build kmpart with the feature idx64")
}
