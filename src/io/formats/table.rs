//! Edge lists as spreadsheets and data frames export them: titles, separators, quotes and columns
//! in any order. They are rewritten as plain lists, in which every edge keeps its line number.

use crate::io::text::cursor::real_number;
use std::borrow::Cow;

/// The titles that mark the columns of the two vertices and of the weight.
const TITLES: [&[&str]; 3] = [&["source", "from", "src"], &["target", "to", "dst"], &["weight"]];
/// What a spreadsheet puts in place of a failed formula. These must not pass for comments.
const ERROR_CELLS: [&str; 7] = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"];

/// `text` as a plain list; borrowed if it has no titles, commas or semicolons.
pub fn plain_list(text: &[u8]) -> Cow<'_, [u8]> {
    let lines = || text.split(|&byte| byte == b'\n').map(without_comment);
    let has_number = |line: &[u8]| {
        let mut words = line.split(|byte| b" \t,;\"".contains(byte));
        words.any(|word| real_number(word).is_some())
    };
    let Some((first_edge, edge)) = lines().enumerate().find(|(_, line)| has_number(line)) else {
        return text.into();
    };
    // Semicolons come first: in a file that has them, a comma is a decimal point.
    let separator = [b';', b','].into_iter().find(|separator| edge.contains(separator));
    let titles = lines().take(first_edge).filter(|line| !line.is_empty()).last();
    if separator.is_none() && titles.is_none() {
        return text.into();
    }
    let columns = titles.and_then(|titles| titled_columns(&cells(titles, separator)));

    let mut list = vec![b'\n'; first_edge];
    for line in lines().skip(first_edge) {
        let mut cells = cells(line, separator);
        if let Some(columns) = &columns {
            cells = columns.iter().map(|&at| cells.get(at).copied().unwrap_or_default()).collect();
        }
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        for cell in cells {
            // Each cell stays one field, so that none slips into the next column.
            let cell = if cell.is_empty() { b"(empty)" } else { cell };
            list.extend(
                cell.iter().map(|&byte| if b" \t#%".contains(&byte) { b'_' } else { byte }),
            );
            list.push(b' ');
        }
        list.push(b'\n');
    }
    list.into()
}

fn without_comment(line: &[u8]) -> &[u8] {
    let is_error_cell =
        |at: usize| ERROR_CELLS.iter().any(|cell| line[at..].starts_with(cell.as_bytes()));
    let is_quoted = |at: usize| memchr::memchr_iter(b'"', &line[..at]).count() % 2 == 1;
    let mark = memchr::memchr2(b'%', b'#', line).filter(|&at| !is_error_cell(at) && !is_quoted(at));
    line[..mark.unwrap_or(line.len())].trim_ascii()
}

/// The cells of a line, without their quotes.
fn cells(line: &[u8], separator: Option<u8>) -> Vec<&[u8]> {
    let mut in_quotes = false;
    let ends_cell = |&byte: &u8| {
        in_quotes ^= byte == b'"';
        !in_quotes && separator.map_or(byte.is_ascii_whitespace(), |separator| byte == separator)
    };
    let cells = line.split(ends_cell).filter(|cell| separator.is_some() || !cell.is_empty());
    cells.map(unquote).collect()
}

fn unquote(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'"', inside @ .., b'"'] => inside.trim_ascii(),
        bare => bare,
    }
}

/// The columns of the vertices and of any weight, if the titles name both vertices.
fn titled_columns(titles: &[&[u8]]) -> Option<Vec<usize>> {
    let [source, target, weight] = TITLES.map(|names| {
        let is_named =
            |title: &&[u8]| names.iter().any(|name| title.eq_ignore_ascii_case(name.as_bytes()));
        titles.iter().position(is_named)
    });
    Some([source?, target?].into_iter().chain(weight).collect())
}
