//! Partition files: the part of each vertex, counted from 0, one a line, after its name if it
//! has one.

use super::limits::{MOST_VERTICES, largest_id};
use crate::io::text::cursor::{Cursor, Fault, quote, whole_number};
use crate::io::text::print::{LINES_PER_TASK, push_number};
use crate::io::workers::Workers;
use crate::runtime::Idx;
use std::collections::HashMap;

/// What a file says of each vertex.
#[derive(Clone, Copy)]
pub enum Values {
    /// A part, below the number of parts if that is known.
    Parts(Option<usize>),
    /// Any number from -1 up.
    Labels,
}

impl Values {
    fn parse(self, line: &Cursor, field: &[u8], text: &[u8]) -> Result<Idx, Fault> {
        let number = match self {
            Self::Parts(k) => {
                line.number_in(field, "part", 0..=k.map_or(largest_id(text), |k| k as u64) - 1)
            }
            Self::Labels if field.starts_with(b"-") && whole_number(field) == Some(-1) => {
                return Ok(-1);
            }
            Self::Labels => line.number_in(field, "number", 0..=MOST_VERTICES),
        };
        number.map(|number| number as Idx)
    }
}

/// Parses a value for each of `vertices` vertices.
pub fn parse(text: &[u8], vertices: usize, values: Values) -> Result<Vec<Idx>, Fault> {
    let mut cursor = Cursor::new(text);
    let mut parts = Vec::with_capacity(vertices.min(text.len()));
    while cursor.find_fields() {
        if parts.len() == vertices {
            return Err(cursor.fault(format_args!("the graph has only {vertices} vertices")));
        }
        let field = cursor.field().unwrap_or_default();
        parts.push(values.parse(&cursor, field, text)?);
        cursor.finish_line("the part")?;
    }
    if parts.len() < vertices {
        let cause = format!("the file ends after {} of the {vertices} vertices", parts.len());
        return Err(cursor.fault(cause));
    }
    Ok(parts)
}

/// Like [`parse`], for lines in any order that each have one of the `names`, a tab and a part.
pub fn parse_named(text: &[u8], names: &[String], values: Values) -> Result<Vec<Idx>, Fault> {
    let mut unseen: HashMap<&[u8], usize> = names.iter().map(String::as_bytes).zip(0..).collect();
    let mut parts = vec![0; names.len()];
    for (line, content) in Cursor::new(text).lines() {
        let content = content.trim_ascii();
        if content.is_empty() {
            continue;
        }
        let Some(gap) = content.iter().rposition(u8::is_ascii_whitespace) else {
            return Err(line.fault("the vertices have names, so a line needs a name and a part"));
        };
        let name = content[..gap].trim_ascii_end();
        let vertex = unseen.remove(name).ok_or_else(|| {
            line.fault(format_args!("{} is no vertex of the graph, or came before", quote(name)))
        })?;
        parts[vertex] = values.parse(&line, &content[gap + 1..], text)?;
    }
    match unseen.into_values().min() {
        Some(vertex) => {
            let cause = format!("the vertex {} is missing", quote(names[vertex].as_bytes()));
            Err(Cursor::new(text).fault_at_end(cause))
        }
        None => Ok(parts),
    }
}

/// The text of a name, a tab and a number on each line.
pub fn render_named(names: &[String], numbers: &[Idx]) -> Vec<u8> {
    let mut text = Vec::new();
    for (name, &number) in names.iter().zip(numbers) {
        text.extend(name.bytes().chain(*b"\t"));
        push_number(&mut text, number, b'\n');
    }
    text
}

/// The text of one number a line, in chunks.
pub fn render(numbers: &[Idx], workers: Workers) -> Vec<Vec<u8>> {
    workers.map(numbers.chunks(LINES_PER_TASK), |numbers| {
        let mut text = Vec::with_capacity(4 * numbers.len());
        numbers.iter().for_each(|&number| push_number(&mut text, number, b'\n'));
        text
    })
}
