//! Converts any Unicode encoding and line ends, so that the parsers see UTF-8 with `\n` line ends.

use super::bytes::Bytes;
use crate::io::error::{Error, ErrorKind};
use std::ops::{Deref, Range};

const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";
/// DOS tools end a file with this byte.
const END_OF_FILE_MARK: &[u8] = b"\x1a";

/// The text of a file, without byte order marks or an end-of-file mark.
pub struct Text<'a> {
    bytes: Bytes<'a>,
    content: Range<usize>,
}

impl Deref for Text<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.bytes[self.content.clone()]
    }
}

impl<'a> Text<'a> {
    /// Decodes `bytes`, which are copied only if they are UTF-16, UTF-32 or have CR line ends.
    pub fn decode(mut bytes: Bytes<'a>) -> Result<Self, Error> {
        if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) {
            return Err(Error::new(
                ErrorKind::Unsupported,
                "this is a tar archive; unpack it first",
            ));
        }
        if let Some((width, big_endian)) = wide_encoding(&bytes) {
            bytes = Bytes::Owned(to_utf8(&bytes, width, big_endian)?.into_bytes());
        }
        if lines_end_in_cr(&bytes) {
            bytes = Bytes::Owned(with_line_feeds(&bytes));
        }
        let mut start = 0;
        while bytes[start..].starts_with(UTF8_BOM) {
            start += UTF8_BOM.len();
        }
        let end = bytes.len() - usize::from(bytes.ends_with(END_OF_FILE_MARK));
        Ok(Self { bytes, content: start..end })
    }
}

/// For UTF-16 and UTF-32, the bytes in a code unit and whether it is big-endian. Without a byte
/// order mark the zero bytes show both, since every format starts with an ASCII character.
fn wide_encoding(bytes: &[u8]) -> Option<(usize, bool)> {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => Some((4, false)),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => Some((4, true)),
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => Some((2, false)),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => Some((2, true)),
        _ => None,
    }
}

/// Characters that need two UTF-16 units come out as replacements: they only occur in comments.
fn to_utf8(bytes: &[u8], width: usize, big_endian: bool) -> Result<String, Error> {
    if !bytes.len().is_multiple_of(width) {
        let cause = format!("the file starts as UTF-{} but ends inside a character", width * 8);
        return Err(Error::new(ErrorKind::Malformed, cause));
    }
    let character = |unit: &[u8]| {
        let append = |code: u32, &byte: &u8| code << 8 | u32::from(byte);
        let code =
            if big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) };
        char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
    };
    Ok(bytes.chunks_exact(width).map(character).collect())
}

/// Whether the first line ends in a CR that no LF follows, as on the classic Mac OS.
fn lines_end_in_cr(bytes: &[u8]) -> bool {
    memchr::memchr2(b'\r', b'\n', bytes)
        .is_some_and(|at| bytes[at..].iter().find(|&&byte| byte != b'\r') != Some(&b'\n'))
}

fn with_line_feeds(bytes: &[u8]) -> Vec<u8> {
    let convert = |(at, &byte): (usize, &u8)| match byte {
        b'\r' if bytes.get(at + 1) != Some(&b'\n') => b'\n',
        _ => byte,
    };
    bytes.iter().enumerate().map(convert).collect()
}
