//! Separator trees: for each node its parent, its first row and the end of its rows, on a line.

use crate::io::text::print::push_number;
use crate::order::SeparatorTree;

/// The text of a tree.
pub fn render(tree: &SeparatorTree) -> Vec<u8> {
    let mut text = Vec::new();
    for (&parent, rows) in tree.parents.iter().zip(tree.starts.windows(2)) {
        push_number(&mut text, parent, b' ');
        push_number(&mut text, rows[0], b' ');
        push_number(&mut text, rows[1], b'\n');
    }
    text
}
