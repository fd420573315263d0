//! From a file's name to its bytes: standard input, memory maps, gzip and xz.

use memmap2::Mmap;
use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::ops::Deref;
use std::path::Path;

/// What a compressed stream may always expand to.
const FREE_BYTES: u64 = 64 << 20;
/// What each compressed byte adds to that. Graphs shrink 3 to 50 times, bombs 1,000 and more.
const MOST_EXPANSION: u64 = 200;
/// The memory that an xz header may ask for: four times what `xz -9` needs.
const XZ_MEMORY_KIB: u32 = 260 << 10;
/// The limit is checked each time this much has been expanded.
const STEP_BYTES: u64 = 1 << 20;
/// Smaller files are read faster than they are mapped.
const MAPPED_BYTES: u64 = 1 << 20;

/// The contents of a file.
pub enum Bytes {
    Mapped(Mmap),
    Owned(Vec<u8>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => bytes,
        }
    }
}

/// The bytes of a file, or of standard input for `-`.
pub fn load(path: &Path) -> io::Result<Bytes> {
    let mut bytes = Vec::new();
    if path == Path::new("-") {
        io::stdin().lock().read_to_end(&mut bytes)?;
        return Ok(Bytes::Owned(bytes));
    }
    let mut file = File::open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_file() && metadata.len() >= MAPPED_BYTES {
        // SAFETY: as for any mapped input, nobody may rewrite the file while it is being parsed.
        #[allow(unsafe_code)]
        if let Ok(map) = unsafe { Mmap::map(&file) } {
            return Ok(Bytes::Mapped(map));
        }
    }
    file.read_to_end(&mut bytes)?;
    Ok(Bytes::Owned(bytes))
}

/// Expands gzip and xz, which are known by their first bytes, and passes anything else through.
pub fn expand(bytes: Bytes, max_size: Option<u64>) -> Result<Bytes, String> {
    let consumed = Cell::new(0);
    let input = Counted { rest: &bytes, consumed: &consumed };
    let unsupported = |kind| Err(format!("this is a {kind} file; unpack it, or use gzip or xz"));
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
    let mut text = Vec::new();
    loop {
        let step = decoder.by_ref().take(STEP_BYTES).read_to_end(&mut text);
        if step.map_err(|error| format!("the {kind} stream cannot be read: {error}"))? == 0 {
            return Ok(Bytes::Owned(text));
        }
        let limit = max_size.unwrap_or(FREE_BYTES + MOST_EXPANSION * consumed.get());
        if text.len() as u64 > limit {
            return Err(format!(
                "the {kind} stream expands past the limit of {limit} bytes; \
                 if that is expected, raise it with --max-size"
            ));
        }
    }
}

/// Tells how far a decoder has read, so that a bomb is stopped at its start and not at its end.
struct Counted<'a> {
    rest: &'a [u8],
    consumed: &'a Cell<u64>,
}

impl Read for Counted<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.rest.read(buffer)?;
        self.consumed.set(self.consumed.get() + count as u64);
        Ok(count)
    }
}
