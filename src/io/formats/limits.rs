//! Limits on the numbers in a file, so that a small damaged file cannot demand a lot of memory.

use crate::io::text::cursor::{Cursor, Fault};

/// The library's limit, at either index width.
pub const MOST_VERTICES: u64 = i32::MAX as u64;
/// By how much the id of a vertex, node or part may exceed the size of its file in bytes. Every id
/// below the largest costs memory, whether or not the file uses it.
const SPARE_IDS: u64 = 1 << 22;

/// The highest id that `text` may give to a vertex, a node or a part.
pub fn largest_id(text: &[u8]) -> u64 {
    MOST_VERTICES.min(text.len() as u64 + SPARE_IDS)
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
