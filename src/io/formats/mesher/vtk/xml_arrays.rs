//! The numbers of one array in VTK's XML format: text, base64 or raw, and perhaps compressed.

use crate::io::formats::limits::Budget;
use crate::io::formats::mesher::scanner::{Encoding, Scalar, Scanner};
use crate::io::text::compression;
use crate::io::text::cursor::Fault;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use std::io::Read;

/// What a compressed block counts for at least, since starting a decoder takes as long as that.
const LEAST_BLOCK_BYTES: u64 = 2048;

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
    /// Pays for all bytes that are read or made, since arrays may share their data.
    pub budget: Budget,
}

impl Decoder<'_> {
    /// VTK's defaults.
    pub fn new(budget: Budget) -> Self {
        Self {
            byte_order: Encoding::LittleEndian,
            header: Scalar::Unsigned(4),
            compressor: None,
            appended: &[],
            is_appended_raw: false,
            budget,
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
        let mut stream = match array.place {
            Place::Text(text) => return all(text, Encoding::Text),
            Place::Base64(text) => Stream::new(text, false),
            Place::Appended(offset) => {
                Stream::new(self.appended.get(offset..).unwrap_or_default(), self.is_appended_raw)
            }
        };
        let mut decode = || {
            self.budget.charge(0)?;
            let before = stream.rest.len();
            let bytes = self.bytes(&mut stream);
            self.budget.charge((before - stream.rest.len()) as u64)?;
            // Narrow numbers take more room in memory.
            let (bytes, size) = (bytes?, array.scalar.size());
            let growth = size_of::<T>().saturating_sub(size);
            self.budget.charge((bytes.len() / size) as u64 * growth as u64).map(|()| bytes)
        };
        all(&decode().map_err(|fault| fault.moved_to(array.at))?, self.byte_order)
    }

    fn bytes(&mut self, stream: &mut Stream) -> Result<Vec<u8>, Fault> {
        let Some(compressor) = self.compressor else {
            let size = self.size(stream)?;
            return stream.take(size);
        };
        let [blocks, full, last] = [self.size(stream)?, self.size(stream)?, self.size(stream)?];
        let packed: Vec<u64> = (0..blocks).map(|_| self.size(stream)).collect::<Result<_, _>>()?;
        let mut bytes = Vec::new();
        for (block, packed) in (1..).zip(packed) {
            let size = if block == blocks && last > 0 { last } else { full };
            let packed = stream.take(packed)?;
            self.budget.charge(size.max(LEAST_BLOCK_BYTES))?;
            let expanded = compressor.expand(&packed, size).filter(|all| all.len() as u64 == size);
            bytes.extend(expanded.ok_or_else(|| Fault::new(0, "a compressed array is damaged"))?);
        }
        Ok(bytes)
    }

    fn size(&self, stream: &mut Stream) -> Result<u64, Fault> {
        Scanner::new(&stream.take(self.header.size() as u64)?, self.byte_order)
            .natural(self.header, "size")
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
