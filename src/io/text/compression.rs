//! Expands gzip and xz, with a limit that stops decompression bombs.

use super::bytes::Bytes;
use crate::io::error::{Error, ErrorKind};
use std::cell::Cell;
use std::io::{self, Read};

/// What a compressed stream may always expand to.
const BASE_LIMIT_BYTES: u64 = 64 << 20;
/// What each compressed byte adds to that. Graphs shrink 3 to 50 times, bombs 1,000 and more.
const MOST_EXPANSION: u64 = 200;
/// The memory that an xz header may ask for: four times what `xz -9` needs.
const XZ_MEMORY_KIB: u32 = 260 << 10;
/// The limit is checked each time this much has been expanded.
const STEP_BYTES: u64 = 1 << 20;

/// Expands gzip and xz, which are known by their first bytes, and passes anything else through.
pub fn decompress(bytes: Bytes, max_size: Option<u64>) -> Result<Bytes, Error> {
    let consumed = Cell::new(0);
    let input = CountingReader { rest: &bytes, consumed: &consumed };
    let unsupported = |kind| {
        let cause = format!("this is a {kind} file; unpack it, or use gzip or xz");
        Err(Error::new(ErrorKind::Unsupported, cause))
    };
    let (kind, mut decoder): (_, Box<dyn Read>) = match &*bytes {
        [0x1f, 0x8b, ..] => ("gzip", Box::new(flate2::read::MultiGzDecoder::new(input))),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => {
            ("xz", Box::new(lzma_rust2::XzReader::new_mem_limit(input, true, XZ_MEMORY_KIB)))
        }
        [b'B', b'Z', b'h', ..] => return unsupported("bzip2"),
        [b'P', b'K', 3, 4, ..] => return unsupported("zip"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => return unsupported("zstd"),
        _ => return Ok(bytes),
    };
    let damaged = |error| {
        Error::new(ErrorKind::Malformed, format!("the {kind} stream cannot be read: {error}"))
    };
    let mut text = Vec::new();
    loop {
        let step = decoder.by_ref().take(STEP_BYTES).read_to_end(&mut text);
        if step.map_err(damaged)? == 0 {
            return Ok(Bytes::Owned(text));
        }
        let limit = max_size.unwrap_or(BASE_LIMIT_BYTES + MOST_EXPANSION * consumed.get());
        if text.len() as u64 > limit {
            let cause = format!("the {kind} stream expands past the limit of {limit} bytes");
            return Err(Error::new(ErrorKind::ExpansionLimit, cause));
        }
    }
}

/// Tells how far a decoder has read, so that a bomb is stopped at its start and not at its end.
struct CountingReader<'a> {
    rest: &'a [u8],
    consumed: &'a Cell<u64>,
}

impl Read for CountingReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.rest.read(buffer)?;
        self.consumed.set(self.consumed.get() + count as u64);
        Ok(count)
    }
}
