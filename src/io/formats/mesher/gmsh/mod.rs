//! Gmsh's MSH 1, 2 and 4, as text or binary.

mod attachments;
mod data;
mod file;
mod parser;
mod sections;
mod text;
mod upgrade;
mod writer;

pub use writer::{convert, extend};

use super::cells::Cells;
use super::fields::Attachments;
use crate::io::formats::limits::Budget;
use crate::io::text::cursor::Fault;

/// Parses the nodes and elements, and all else if there are `attachments` to fill.
pub fn parse(
    bytes: &[u8],
    budget: Budget,
    attachments: Option<&mut Attachments>,
) -> Result<Cells, Fault> {
    let file = parser::parse(bytes)?;
    if let Some(attachments) = attachments {
        attachments::collect(&file, budget, attachments);
    }
    Ok(file.cells)
}
