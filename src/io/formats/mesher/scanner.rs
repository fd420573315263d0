//! Words, lines and numbers from files that mix text with binary data.

use crate::io::error::ErrorKind;
use crate::io::text::cursor::{Fault, quote, real_number, whole_number};
use std::fmt::Display;

/// How a binary number is stored, with its size in bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum Scalar {
    Signed(usize),
    Unsigned(usize),
    Real(usize),
}

impl Scalar {
    pub fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Real(size)) = self;
        size
    }

    /// The type that VTK calls `name`, in its XML or its legacy format.
    pub fn of_vtk(name: &[u8]) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        Some(match name.strip_prefix(b"vtktype").unwrap_or(&name) {
            b"int8" | b"char" | b"signed_char" => Self::Signed(1),
            b"int16" | b"short" => Self::Signed(2),
            b"int32" | b"int" | b"vtkidtype" => Self::Signed(4),
            b"int64" | b"long" => Self::Signed(8),
            b"uint8" | b"unsigned_char" => Self::Unsigned(1),
            b"uint16" | b"unsigned_short" => Self::Unsigned(2),
            b"uint32" | b"unsigned_int" => Self::Unsigned(4),
            b"uint64" | b"unsigned_long" => Self::Unsigned(8),
            b"float32" | b"float" => Self::Real(4),
            b"float64" | b"double" => Self::Real(8),
            _ => return None,
        })
    }
}

/// How a file writes its numbers.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Encoding {
    #[default]
    Text,
    LittleEndian,
    BigEndian,
}

/// A position in such a file.
#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    bytes: &'a [u8],
    pub at: usize,
    pub encoding: Encoding,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], encoding: Encoding) -> Self {
        Self { bytes, at: 0, encoding }
    }

    pub fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(self.at, cause)
    }

    pub fn unsupported(&self, cause: impl Display) -> Fault {
        self.fault(cause).of_kind(ErrorKind::Unsupported)
    }

    /// Whether another number may follow.
    pub fn has_more(&self) -> bool {
        self.rest().iter().any(|&byte| self.encoding != Encoding::Text || byte > b' ')
    }

    pub fn has_more_words(&self) -> bool {
        !self.rest().trim_ascii_start().is_empty()
    }

    /// The same position in the bytes before `end`.
    pub fn until(self, end: usize) -> Self {
        Self { bytes: &self.bytes[..end.max(self.at)], ..self }
    }

    /// Moves back to the start of the current line, but not to before `least`.
    pub fn back_to_line_start(&mut self, least: usize) {
        let line = memchr::memrchr(b'\n', &self.bytes[least..self.at]);
        self.at = line.map_or(self.at, |end| least + end + 1);
    }

    /// The next word, on any line. It is empty at the end of the file.
    #[inline]
    pub fn word(&mut self) -> &'a [u8] {
        let rest = self.rest().trim_ascii_start();
        let length = rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len());
        self.at = self.bytes.len() - rest.len() + length;
        &rest[..length]
    }

    /// The rest of the current line, without blanks at its ends. Moves to the next.
    pub fn line(&mut self) -> &'a [u8] {
        let rest = self.rest();
        let length = memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1);
        self.at += length;
        rest[..length].trim_ascii()
    }

    /// The next word as a whole number of at least 0, whatever the encoding. Messages call it `what`.
    #[inline]
    pub fn count(&mut self, what: &str) -> Result<u64, Fault> {
        let word = self.word();
        if (1..=18).contains(&word.len()) && word.iter().all(u8::is_ascii_digit) {
            return Ok(word.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0')));
        }
        let value = whole_number(word).and_then(|value| u64::try_from(value).ok());
        value.ok_or_else(|| self.refuse(word, what, "a whole number of at least 0"))
    }

    /// The next number, which must be whole and at least 0.
    #[inline]
    pub fn natural(&mut self, scalar: Scalar, what: &str) -> Result<u64, Fault> {
        if self.encoding == Encoding::Text {
            return self.count(what);
        }
        let bits = self.bits(scalar, what)?;
        match scalar {
            Scalar::Unsigned(_) => Ok(bits),
            Scalar::Signed(size) if bits >> (8 * size - 1) == 0 => Ok(bits),
            _ => Err(self.fault(format_args!("the {what} is negative or no integer"))),
        }
    }

    /// Like [`natural`](Self::natural), for a point, an offset or a type of VTK's.
    #[inline]
    pub fn index(&mut self, scalar: Scalar, what: &str) -> Result<u32, Fault> {
        let value = self.natural(scalar, what)?;
        u32::try_from(value)
            .map_err(|_| self.fault(format_args!("the {what} {value} is too large")))
    }

    /// The next number, which must be finite.
    #[inline]
    pub fn real(&mut self, scalar: Scalar, what: &str) -> Result<f64, Fault> {
        if self.encoding == Encoding::Text {
            let word = self.word();
            return real_number(word).ok_or_else(|| self.refuse(word, what, "a finite number"));
        }
        let value = self.value(scalar, what)?;
        if value.is_finite() {
            Ok(value)
        } else {
            Err(self.fault(format_args!("a {what} is not finite")))
        }
    }

    /// The next number of a field, which may be infinite or NaN.
    #[inline]
    pub fn value(&mut self, scalar: Scalar, what: &str) -> Result<f64, Fault> {
        if self.encoding == Encoding::Text {
            let word = self.word();
            let value = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
            return value.ok_or_else(|| self.refuse(word, what, "a number"));
        }
        let bits = self.bits(scalar, what)?;
        Ok(match scalar {
            Scalar::Real(4) => f32::from_bits(bits as u32).into(),
            Scalar::Real(_) => f64::from_bits(bits),
            Scalar::Unsigned(_) => bits as f64,
            Scalar::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
        })
    }

    /// The next of Gmsh's tags, without the sign that gives an orientation.
    pub fn tag(&mut self, scalar: Scalar) -> Result<u32, Fault> {
        self.real(scalar, "tag").map(|tag| tag.abs() as u32)
    }

    /// Moves past `count` numbers.
    pub fn skip(&mut self, count: u64, scalar: Scalar, what: &str) -> Result<(), Fault> {
        (0..count).try_for_each(|_| match self.encoding {
            Encoding::Text => self.word().first().map(drop).ok_or_else(|| self.ends_before(what)),
            _ => self.bits(scalar, what).map(drop),
        })
    }

    #[inline]
    fn bits(&mut self, scalar: Scalar, what: &str) -> Result<u64, Fault> {
        let bytes = self.rest().get(..scalar.size()).ok_or_else(|| self.ends_before(what))?;
        self.at += bytes.len();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(match self.encoding {
            Encoding::BigEndian => bytes.iter().fold(0, append),
            _ => bytes.iter().rfold(0, append),
        })
    }

    #[cold]
    fn refuse(&self, word: &[u8], what: &str, wanted: &str) -> Fault {
        if word.is_empty() {
            return self.ends_before(what);
        }
        self.fault(format_args!("the {what} {} is not {wanted}", quote(word)))
    }

    #[cold]
    fn ends_before(&self, what: &str) -> Fault {
        self.fault(format_args!("the data ends before the next {what}"))
    }
}
