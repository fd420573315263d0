//! Lines, fields and whole numbers, straight from the bytes. Every format reads through this.

use crate::io::error::ErrorKind;
use std::fmt::Display;
use std::ops::RangeInclusive;

/// The most characters of a bad field that a message repeats.
const QUOTED_CHARACTERS: usize = 24;

/// Why a text cannot be read, and at which byte.
#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    at: usize,
    pub kind: ErrorKind,
    pub cause: String,
}

impl Fault {
    /// A breach of the format's rules at byte `at`.
    #[cold]
    pub fn new(at: usize, cause: impl Display) -> Self {
        Self { at, kind: ErrorKind::Malformed, cause: cause.to_string() }
    }

    pub fn of_kind(self, kind: ErrorKind) -> Self {
        Self { kind, ..self }
    }

    /// The same fault at another byte, for one that was found in decoded data.
    pub fn moved_to(self, at: usize) -> Self {
        Self { at, ..self }
    }

    /// The fault's line in `text`, counted from 1. The end of the text belongs to its last line.
    pub fn line(&self, text: &[u8]) -> usize {
        let at = self.at.min(text.len().saturating_sub(1));
        memchr::memchr_iter(b'\n', &text[..at]).count() + 1
    }
}

/// A position in a text. `%` and `#` start a comment that runs to the end of the line.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | 0x0b | 0x0c)
}

fn starts_comment(byte: u8) -> bool {
    matches!(byte, b'%' | b'#')
}

fn ends_field(byte: u8) -> bool {
    byte == b'\n' || is_blank(byte) || starts_comment(byte)
}

impl<'a> Cursor<'a> {
    /// The start of `text`.
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    /// The text from here on.
    pub fn rest(&self) -> &'a [u8] {
        &self.text[self.at..]
    }

    /// A fault on the current line.
    #[cold]
    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(self.at, cause)
    }

    /// A fault on the last line.
    pub fn fault_at_end(&self, cause: impl Display) -> Fault {
        Fault::new(self.text.len(), cause)
    }

    /// The rest of the text in runs of whole lines, of about `size` bytes each.
    pub fn chunks(mut self, size: usize) -> Vec<Self> {
        let mut chunks = Vec::new();
        while self.at < self.text.len() {
            let start = self.at;
            self.at = (start + size).min(self.text.len());
            self.next_line();
            chunks.push(Self { text: &self.text[..self.at], at: start });
        }
        chunks
    }

    /// The remaining lines with their comments, each with its start.
    pub fn lines(mut self) -> impl Iterator<Item = (Self, &'a [u8])> {
        std::iter::from_fn(move || {
            let start = self;
            self.next_line();
            (start.at < self.at).then(|| (start, &self.text[start.at..self.at]))
        })
    }

    /// Moves past the end of the current line.
    #[inline(always)]
    pub fn next_line(&mut self) {
        self.at += match self.rest() {
            [b'\n', ..] => 1,
            rest => memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1),
        };
    }

    /// From the start of a line, skips comment lines. Says whether a line follows, blank or not.
    #[inline(always)]
    pub fn find_line(&mut self) -> bool {
        while self.at < self.text.len() {
            if !self.skip_blanks().is_some_and(starts_comment) {
                return true;
            }
            self.next_line();
        }
        false
    }

    /// From the start of a line, skips comment lines and blank ones. Says whether a line follows.
    pub fn find_fields(&mut self) -> bool {
        while self.at < self.text.len() {
            if self.has_field() {
                return true;
            }
            self.next_line();
        }
        false
    }

    /// Whether the current line has another field.
    #[inline(always)]
    pub fn has_field(&mut self) -> bool {
        self.skip_blanks().is_some_and(|byte| byte != b'\n' && !starts_comment(byte))
    }

    /// The next field of the current line.
    pub fn field(&mut self) -> Option<&'a [u8]> {
        let rest = self.has_field().then(|| self.rest())?;
        let length = rest.iter().position(|&byte| ends_field(byte)).unwrap_or(rest.len());
        self.at += length;
        Some(&rest[..length])
    }

    /// The remaining fields of the current line, without moving.
    pub fn fields(mut self) -> impl Iterator<Item = &'a [u8]> {
        std::iter::from_fn(move || self.field())
    }

    /// Fails if the line has another field after the `expected` ones, and moves to the next line.
    pub fn finish_line(&mut self, expected: &str) -> Result<(), Fault> {
        if let Some(extra) = self.field() {
            return Err(self.fault(format_args!("unexpected {} after {expected}", quote(extra))));
        }
        self.next_line();
        Ok(())
    }

    /// The next field as a number in `range`. Messages call it `what`.
    #[inline(always)]
    pub fn number(&mut self, what: &str, range: RangeInclusive<u64>) -> Result<u64, Fault> {
        match self.rest().first_chunk().and_then(short_number) {
            Some((value, length)) if range.contains(&value) => {
                self.at += length;
                Ok(value)
            }
            _ => {
                // Through a copy, so that the hot loops keep their cursor in registers.
                let mut copy = *self;
                let value = copy.any_number(what, range);
                self.at = copy.at;
                value
            }
        }
    }

    #[inline(never)]
    fn any_number(&mut self, what: &str, range: RangeInclusive<u64>) -> Result<u64, Fault> {
        let field =
            self.field().ok_or_else(|| self.fault(format_args!("the {what} is missing")))?;
        self.number_in(field, what, range)
    }

    /// Like [`number`](Self::number), for a field of this line that has been cut out already.
    pub fn number_in(
        &self,
        field: &[u8],
        what: &str,
        range: RangeInclusive<u64>,
    ) -> Result<u64, Fault> {
        let (least, most) = (*range.start(), *range.end());
        let cause = match whole_number(field) {
            Some(value) if (least.into()..=most.into()).contains(&value) => return Ok(value as u64),
            Some(..0) => "is negative".into(),
            Some(0) if least == 1 => "is not allowed: this format counts from 1".into(),
            Some(_) => format!("is not from {least} to {most}"),
            None if real_number(field).is_some() => "is not a whole number".into(),
            None => "is not a number".into(),
        };
        Err(self.fault(format_args!("the {what} {} {cause}", quote(field))))
    }

    #[inline(always)]
    fn skip_blanks(&mut self) -> Option<u8> {
        loop {
            let byte = *self.text.get(self.at)?;
            if byte >= b'0' || !is_blank(byte) {
                return Some(byte);
            }
            self.at += 1;
        }
    }
}

/// The value of a field of up to eight digits, and its length with the space after it, if any.
/// All digits are converted at once in one 64-bit word (SWAR).
#[inline(always)]
fn short_number(bytes: &[u8; 9]) -> Option<(u64, usize)> {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let digits = u64::from_le_bytes(*bytes.first_chunk()?) ^ (EACH_BYTE * b'0' as u64);
    // A byte above 9 gets its top bit set. A carry out of it only spoils the bytes after it.
    let others = (digits.wrapping_add(EACH_BYTE * 0x76) | digits) & (EACH_BYTE * 0x80);
    let length = others.trailing_zeros() as usize / 8;
    let after = bytes[length];
    if length == 0 || (after != b' ' && !ends_field(after)) {
        return None;
    }
    let digits = digits << (64 - 8 * length);
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, length + usize::from(after == b' ')))
}

/// A field as a finite number.
pub fn real_number(field: &[u8]) -> Option<f64> {
    str::from_utf8(field).ok()?.parse().ok().filter(|value: &f64| value.is_finite())
}

/// A field as a whole number, also when it is spelled `3.0` or `1e+05`, as NumPy and R do.
pub fn whole_number(field: &[u8]) -> Option<i128> {
    let exact = str::from_utf8(field).ok()?.parse().ok();
    exact.or_else(|| real_number(field).filter(|value| value.fract() == 0.0).map(|v| v as i128))
}

/// A field for a message: in quotes, short, and with invisible characters spelled out.
pub fn quote(field: &[u8]) -> String {
    let text = String::from_utf8_lossy(&field[..field.len().min(8 * QUOTED_CHARACTERS)]);
    let start: String = text.chars().take(QUOTED_CHARACTERS).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_are_read_before_every_separator() {
        for length in 1..=18 {
            let digits = &"987654321012345678"[..length];
            for after in
                ["", " 1        ", "\n1        ", "\r\n        ", "\t        ", "% comment"]
            {
                let text = format!("{digits}{after}");
                let value = Cursor::new(text.as_bytes()).number("value", 0..=u64::MAX);
                assert_eq!(value, Ok(digits.parse().unwrap()), "{text:?}");
            }
        }
    }

    #[test]
    fn no_other_byte_passes_as_a_digit_or_a_separator() {
        for byte in (0..=255u8).filter(|&byte| !byte.is_ascii_digit() && !ends_field(byte)) {
            assert_eq!(short_number(&[b'1', byte, b'2', 32, 32, 32, 32, 32, 32]), None);
        }
    }
}
