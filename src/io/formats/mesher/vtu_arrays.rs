//! The numbers of one array in VTK's XML format: text, base64 or raw, and perhaps compressed.

use super::scanner::{Encoding, Scalar, Scanner};
use crate::io::error::ErrorKind;
use crate::io::text::compression;
use crate::io::text::cursor::Fault;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::io::Read;

/// Where an array's numbers are.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    Text(&'a [u8]),
    Base64(&'a [u8]),
    /// At this offset in the data at the end of the file.
    Appended(usize),
}

#[derive(Clone, Copy)]
pub struct Array<'a> {
    /// Where it stands in the file.
    pub at: usize,
    pub scalar: Scalar,
    pub place: Place<'a>,
}

#[derive(Clone, Copy)]
pub enum Compressor {
    Zlib,
    Xz,
    Lz4,
}

/// How one file stores its arrays.
pub struct Decoder<'a> {
    pub byte_order: Encoding,
    /// The type of the sizes that open a binary array.
    pub header: Scalar,
    pub compressor: Option<Compressor>,
    pub appended: &'a [u8],
    pub is_appended_raw: bool,
    limit: u64,
    /// The bytes of all arrays so far. Plain ones count too, since arrays may share their data.
    expanded: u64,
}

impl Decoder<'_> {
    /// VTK's defaults, for arrays of up to `limit` bytes in all.
    pub fn new(limit: u64) -> Self {
        Self {
            byte_order: Encoding::LittleEndian,
            header: Scalar::Unsigned(4),
            compressor: None,
            appended: &[],
            is_appended_raw: false,
            limit,
            expanded: 0,
        }
    }

    /// All numbers of an array, each through `next`.
    pub fn read<T>(
        &mut self,
        array: Array,
        next: impl Fn(&mut Scanner, Scalar) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        let all = |bytes: &[u8], encoding| {
            let (mut scanner, mut numbers) = (Scanner::new(bytes, encoding), Vec::new());
            while scanner.has_more() {
                let within =
                    |scanner: &Scanner| if encoding == Encoding::Text { scanner.at } else { 0 };
                let number = next(&mut scanner, array.scalar);
                numbers.push(number.map_err(|fault| fault.moved_to(array.at + within(&scanner)))?);
            }
            Ok(numbers)
        };
        let stream = match array.place {
            Place::Text(text) => return all(text, Encoding::Text),
            Place::Base64(text) => Stream::new(text, false),
            Place::Appended(offset) => {
                Stream::new(self.appended.get(offset..).unwrap_or_default(), self.is_appended_raw)
            }
        };
        let bytes = self.bytes(stream).map_err(|fault| fault.moved_to(array.at))?;
        all(&bytes, self.byte_order)
    }

    fn bytes(&mut self, mut stream: Stream) -> Result<Vec<u8>, Fault> {
        let Some(compressor) = self.compressor else {
            let size = self.size(&mut stream)?;
            let bytes = stream.take(size)?;
            return self.charge(size).map(|()| bytes);
        };
        let [blocks, full, last] =
            [self.size(&mut stream)?, self.size(&mut stream)?, self.size(&mut stream)?];
        let packed: Vec<u64> =
            (0..blocks).map(|_| self.size(&mut stream)).collect::<Result<_, _>>()?;
        let mut bytes = Vec::new();
        for (block, packed) in (1..).zip(packed) {
            let size = if block == blocks && last > 0 { last } else { full };
            let packed = stream.take(packed)?;
            self.charge(size)?;
            let expanded = compressor.expand(&packed, size).filter(|all| all.len() as u64 == size);
            bytes.extend(expanded.ok_or_else(|| Fault::new(0, "a compressed array is damaged"))?);
        }
        Ok(bytes)
    }

    fn size(&self, stream: &mut Stream) -> Result<u64, Fault> {
        Scanner::new(&stream.take(self.header.size() as u64)?, self.byte_order)
            .natural(self.header, "size")
    }

    fn charge(&mut self, size: u64) -> Result<(), Fault> {
        self.expanded = self.expanded.saturating_add(size);
        if self.expanded <= self.limit {
            return Ok(());
        }
        let cause = format!("the arrays expand past the limit of {} bytes", self.limit);
        Err(Fault::new(0, cause).of_kind(ErrorKind::ExpansionLimit))
    }
}

impl Compressor {
    fn expand(self, packed: &[u8], size: u64) -> Option<Vec<u8>> {
        // One byte more, so that the decoder reaches its checksum.
        let read = |decoder: &mut dyn Read| {
            let mut bytes = Vec::new();
            decoder.take(size.saturating_add(1)).read_to_end(&mut bytes).ok().map(|_| bytes)
        };
        match self {
            Self::Zlib => read(&mut flate2::bufread::ZlibDecoder::new(packed)),
            Self::Xz => read(&mut compression::xz_decoder(packed)),
            // LZ4 shrinks nothing more than 255 times.
            Self::Lz4 if size / 256 > packed.len() as u64 => None,
            Self::Lz4 => lz4_flex::block::decompress(packed, usize::try_from(size).ok()?).ok(),
        }
    }
}

/// Bytes that are raw or in base64. Writers encode the sizes and the data together or apart, so
/// padding may come after any of them.
struct Stream<'a> {
    rest: &'a [u8],
    is_raw: bool,
    /// Up to two bytes that were decoded along with earlier ones.
    spare: Vec<u8>,
}

impl<'a> Stream<'a> {
    fn new(rest: &'a [u8], is_raw: bool) -> Self {
        Self { rest, is_raw, spare: Vec::new() }
    }

    fn take(&mut self, count: u64) -> Result<Vec<u8>, Fault> {
        let too_short = || Fault::new(0, "an array is shorter than its size says");
        let count = usize::try_from(count)
            .ok()
            .filter(|&count| count <= self.rest.len() + self.spare.len());
        let count = count.ok_or_else(too_short)?;
        if self.is_raw {
            return self.rest.split_off(..count).map(<[u8]>::to_vec).ok_or_else(too_short);
        }
        let mut bytes = std::mem::take(&mut self.spare);
        while bytes.len() < count {
            let letters = self.letters((count - bytes.len()).div_ceil(3) * 4);
            if letters.is_empty() {
                return Err(too_short());
            }
            let decoded = STANDARD.decode_vec(letters, &mut bytes);
            decoded.map_err(|_| Fault::new(0, "an array is cut short, or is no valid base64"))?;
        }
        self.spare = bytes.split_off(count);
        Ok(bytes)
    }

    /// Up to `count` letters without white space, and none past the end of a padding.
    fn letters(&mut self, count: usize) -> Vec<u8> {
        let mut letters = Vec::with_capacity(count);
        while letters.len() < count
            && !(letters.len().is_multiple_of(4) && letters.ends_with(b"="))
            && let Some(&byte) = self.rest.split_off_first()
        {
            letters.extend((!byte.is_ascii_whitespace()).then_some(byte));
        }
        letters
    }
}
