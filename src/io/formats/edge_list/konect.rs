//! The comments that open KONECT's files: `% bip unweighted`, then perhaps `% edges left right`.

use crate::io::text::cursor::{Cursor, whole_number};

/// What a KONECT file says of itself. Its lines are `u v [weight [time]]`.
#[derive(Clone, Copy)]
pub struct Header {
    /// The two columns number two kinds of vertex, each from 1.
    pub is_bipartite: bool,
    /// The vertices that each column may name; 0 if unknown.
    pub counts: [usize; 2],
}

/// The header, if the text has one.
pub fn header(text: &[u8]) -> Option<Header> {
    let mut comments = Cursor::new(text.trim_ascii_start())
        .lines()
        .map_while(|(_, line)| line.trim_ascii().strip_prefix(b"%"))
        .map(|comment| Cursor::new(comment).fields().take(4).collect::<Vec<_>>());
    let is_bipartite = match comments.next()?[..] {
        [b"sym" | b"asym", _] => false,
        [b"bip", _] => true,
        _ => return None,
    };
    let count = |field| whole_number(field).and_then(|n| usize::try_from(n).ok()).unwrap_or(0);
    let counts = match comments.next().as_deref() {
        Some(&[_, left, right]) => [left, right].map(count),
        _ => [0; 2],
    };
    Some(Header { is_bipartite, counts })
}
