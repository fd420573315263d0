//! Numbers as text, for the writers.

use crate::runtime::Idx;

/// The lines that one task formats: more save scheduling, fewer share the work more evenly.
pub const LINES_PER_TASK: usize = 1 << 15;

/// Appends a number and the byte that follows it.
#[inline(always)]
pub fn push_number(text: &mut Vec<u8>, number: Idx, separator: u8) {
    // A byte at a time beats a call to memcpy for so few digits.
    itoa::Buffer::new().format(number).bytes().for_each(|digit| text.push(digit));
    text.push(separator);
}
