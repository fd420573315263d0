//! Splits a line of a table into cells, as spreadsheets, data frames and NetworkX write them.

use crate::io::text::cursor::real_number;

/// What a spreadsheet puts in place of a failed formula. These must not pass for comments.
const ERROR_CELLS: [&str; 7] = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"];

/// How the lines of one file are written.
#[derive(Clone, Copy, PartialEq)]
pub struct Dialect {
    /// Runs of blanks, if absent.
    pub separator: Option<u8>,
    /// Names may hold `#` and `%`, so a comment inside a line must stand between blanks.
    pub has_names: bool,
    /// Some name after a line's first starts with such a mark, as hashtags do.
    pub has_marked_names: bool,
}

/// Whether a word starts with a comment's mark and goes on as a name does.
pub fn is_marked_name(word: &[u8]) -> bool {
    matches!(word, [b'#' | b'%', next, ..] if next.is_ascii_alphanumeric() || !next.is_ascii() || *next == b'_')
}

/// Whether any short line has a marked name after its first word.
pub fn has_marked_names(text: &[u8]) -> bool {
    let has_one = |line: &[u8]| {
        let words = || line.split(|byte| b" \t,;".contains(byte)).filter(|word| !word.is_empty());
        let is_comment = |first: &[u8]| matches!(first[0], b'#' | b'%') && !is_marked_name(first);
        words().skip(1).any(is_marked_name)
            && words().count() <= 3
            && !words().next().is_some_and(is_comment)
    };
    memchr::memchr2(b'#', b'%', text).is_some() && text.split(|&byte| byte == b'\n').any(has_one)
}

/// Follows a line byte by byte, through quotes, NetworkX's tuples and its attributes.
struct Nesting {
    blanks_separate: bool,
    in_quotes: bool,
    brackets: usize,
    /// A quote or a bracket in the middle of a name need not be closed, and so opens nothing.
    may_open: bool,
}

impl Nesting {
    fn new(separator: Option<u8>) -> Self {
        Self { blanks_separate: separator.is_none(), in_quotes: false, brackets: 0, may_open: true }
    }

    /// Whether this next byte is outside all of them.
    fn is_outside(&mut self, byte: u8) -> bool {
        let may_open = self.may_open || self.brackets > 0;
        match byte {
            b'"' if self.in_quotes || may_open => self.in_quotes ^= true,
            _ if self.in_quotes => {}
            b'(' | b'{' if may_open => self.brackets += 1,
            b')' | b'}' => self.brackets = self.brackets.saturating_sub(1),
            _ => {}
        }
        self.may_open = match byte {
            b' ' => self.may_open || self.blanks_separate,
            _ => matches!(byte, b'\t' | b',' | b';' | b'"'),
        };
        !self.in_quotes && self.brackets == 0
    }
}

impl Dialect {
    /// This dialect, with the separator of a file that has this line among its edges.
    pub fn fitted_to(self, edge: &[u8]) -> Self {
        let separates = |separator: &u8| {
            let mut cells = Vec::new();
            Self { separator: Some(*separator), ..self }.split(edge, &mut cells);
            let is_several_numbers = |cell: &[u8]| {
                cell.contains(&b' ') && cell.split(|&byte| byte == b' ').all(is_number)
            };
            // Tabs may also just align the numbers.
            let aligns = cells.iter().any(|cell| cell.is_empty() || is_several_numbers(cell));
            let mut nesting = Nesting::new(None);
            edge.iter().any(|byte| nesting.is_outside(*byte) && byte == separator)
                && (*separator != b'\t' || (cells.len() > 1 && !aligns))
        };
        // In a file with tabs or semicolons, a comma is a decimal point or part of a name.
        let order = if self.has_names { *b"\t;," } else { *b";,\t" };
        Self { separator: order.into_iter().find(separates), ..self }
    }

    /// A line without its comment and the blanks at its end.
    pub fn content(self, line: &[u8]) -> &[u8] {
        if memchr::memchr2(b'%', b'#', line).is_none() {
            return line.trim_ascii_end();
        }
        let indent = line.len() - line.trim_ascii_start().len();
        let is_blank = |at: usize| line.get(at).is_none_or(u8::is_ascii_whitespace);
        let mut nesting = Nesting::new(self.separator);
        let starts_comment = |&at: &usize| {
            nesting.is_outside(line[at])
                && matches!(line[at], b'%' | b'#')
                && !ERROR_CELLS.iter().any(|cell| line[at..].starts_with(cell.as_bytes()))
                && match (self.has_names, at == indent) {
                    (false, _) => true,
                    (true, true) => !self.starts_with_marked_name(&line[at..]),
                    (true, false) => is_blank(at - 1) && is_blank(at + 1),
                }
        };
        line[..(0..line.len()).find(starts_comment).unwrap_or(line.len())].trim_ascii_end()
    }

    /// Whether a line that starts with a comment's mark is an edge all the same.
    fn starts_with_marked_name(self, line: &[u8]) -> bool {
        let is_separator =
            |byte: &u8| self.separator.map_or(b"\t,;".contains(byte), |one| *byte == one);
        let after_first_word =
            line.iter().find(|byte| byte.is_ascii_whitespace() || is_separator(byte));
        let words = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
        is_marked_name(line)
            && (after_first_word.is_some_and(is_separator)
                || self.has_marked_names
                    && self.separator.is_none()
                    && (2..=3).contains(&words.count()))
    }

    /// Replaces `cells` with those of a line's [`content`](Self::content), without their quotes
    /// and without empty ones at the end.
    pub fn split<'a>(self, content: &'a [u8], cells: &mut Vec<&'a [u8]>) {
        let separator = self.separator.filter(|&byte| byte != b'\t' || content.contains(&byte));
        let mut nesting = Nesting::new(separator);
        let ends_cell = |&byte: &u8| {
            nesting.is_outside(byte) && separator.map_or(byte.is_ascii_whitespace(), |s| byte == s)
        };
        let all = content.split(ends_cell).filter(|cell| separator.is_some() || !cell.is_empty());
        cells.clear();
        cells.extend(all.map(unquote));
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    }
}

fn unquote(cell: &[u8]) -> &[u8] {
    match cell.trim_ascii() {
        [b'"', inside @ .., b'"'] => inside.trim_ascii(),
        bare => bare,
    }
}

pub fn is_number(cell: &[u8]) -> bool {
    real_number(cell).is_some()
}

/// Whether a cell is a dictionary of an edge's attributes, such as `{'weight': 4}`.
pub fn is_attributes(cell: &[u8]) -> bool {
    cell.starts_with(b"{") && cell.ends_with(b"}")
}

/// The weight among such attributes, also when NumPy spells it `np.int64(4)`.
pub fn weight_attribute(cell: &[u8]) -> Option<&[u8]> {
    let after = |key: &str| Some(&cell[memchr::memmem::find(cell, key.as_bytes())? + key.len()..]);
    let rest = ["'weight':", "\"weight\":", "\"weight\"\":"].into_iter().find_map(after)?;
    let value = rest.split(|byte| b",})".contains(byte)).next()?;
    value.rsplit(|&byte| byte == b'(').next().map(<[u8]>::trim_ascii)
}
