//! Expands gzip and xz, with a limit that stops decompression bombs.

use super::bytes::Bytes;
use crate::io::error::{Error, ErrorKind};
use flate2::bufread::GzDecoder;
use lzma_rust2::XzReader;
use std::cell::Cell;
use std::io::{self, BufRead, Read};

/// What a compressed stream may always expand to. A byte of text can cost ten of memory.
const BASE_LIMIT_BYTES: u64 = 8 << 20;
/// What each compressed byte adds to that. Graphs shrink 3 to 50 times, bombs 1,000 and more.
const MOST_EXPANSION: u64 = 200;
/// The memory that an xz header may ask for: four times what `xz -9` needs.
const XZ_MEMORY_KIB: u32 = 260 << 10;
/// The limit is checked each time this much has been expanded.
const STEP_BYTES: u64 = 1 << 20;

/// What `compressed` bytes may expand to.
pub fn expansion_limit(compressed: u64, max_size: Option<u64>) -> u64 {
    max_size.unwrap_or(BASE_LIMIT_BYTES + MOST_EXPANSION * compressed)
}

/// Expands gzip and xz, which are known by their first bytes, and passes anything else through.
pub fn decompress(bytes: Bytes, max_size: Option<u64>) -> Result<Bytes, Error> {
    Ok(expand(&bytes, max_size)?.map_or(bytes, Bytes::Owned))
}

fn expand(bytes: &[u8], max_size: Option<u64>) -> Result<Option<Vec<u8>>, Error> {
    let rest = Cell::new(bytes);
    let Some((kind, mut decoder)) = decoder(Input(&rest))? else { return Ok(None) };
    let damaged = |error| {
        Error::new(ErrorKind::Malformed, format!("the {kind} stream cannot be read: {error}"))
    };
    let mut text = Vec::new();
    loop {
        let step = decoder.by_ref().take(STEP_BYTES).read_to_end(&mut text);
        if step.map_err(damaged)? == 0 {
            return Ok(Some(text));
        }
        let limit = expansion_limit((bytes.len() - rest.get().len()) as u64, max_size);
        if text.len() as u64 > limit {
            let cause = format!("the {kind} stream expands past the limit of {limit} bytes");
            return Err(Error::new(ErrorKind::ExpansionLimit, cause));
        }
    }
}

/// Up to `count` bytes of the text that a file with this `start` holds.
pub fn peek(start: &[u8], count: usize) -> Vec<u8> {
    let (rest, mut text) = (Cell::new(start), Vec::new());
    let decoder = decoder(Input(&rest)).ok().flatten();
    let stream = decoder.map_or_else(|| Box::new(start) as Box<dyn Read>, |(_, decoder)| decoder);
    // The stream may be cut short, and what came before the error is all that matters.
    let _ = stream.take(count as u64).read_to_end(&mut text);
    text
}

/// Expands xz, with a limit on the decoder's memory.
pub fn xz_decoder(input: impl Read) -> impl Read {
    XzReader::new_mem_limit(input, true, XZ_MEMORY_KIB)
}

type Decoder<'a> = (&'static str, Box<dyn Read + 'a>);

fn decoder<'a>(input: Input<'a, '_>) -> Result<Option<Decoder<'a>>, Error> {
    let unsupported = |kind| {
        let cause = format!("this is a {kind} file; unpack it, or use gzip or xz");
        Err(Error::new(ErrorKind::Unsupported, cause))
    };
    match input.0.get() {
        [0x1f, 0x8b, ..] => Ok(Some(("gzip", Box::new(GzipMembers(GzDecoder::new(input)))))),
        [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Ok(Some(("xz", Box::new(xz_decoder(input))))),
        [b'B', b'Z', b'h', ..] => unsupported("bzip2"),
        [b'P', b'K', 3, 4, ..] => unsupported("zip"),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => unsupported("zstd"),
        _ => Ok(None),
    }
}

/// The members of a gzip file, one after the other. Tapes and block devices pad them with zeros.
struct GzipMembers<'a, 'b>(GzDecoder<Input<'a, 'b>>);

impl Read for GzipMembers<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let mut input = *self.0.get_ref();
            input.consume(input.0.get().iter().take_while(|&&byte| byte == 0).count());
            if input.0.get().is_empty() {
                return Ok(0);
            }
            self.0 = GzDecoder::new(input);
        }
    }
}

/// The bytes that a decoder has yet to read. They are shared, so that a bomb is stopped at its
/// start and not at its end.
#[derive(Clone, Copy)]
struct Input<'a, 'b>(&'a Cell<&'b [u8]>);

impl Read for Input<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.get().read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Input<'_, '_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.0.get())
    }

    fn consume(&mut self, count: usize) {
        self.0.set(&self.0.get()[count..]);
    }
}
