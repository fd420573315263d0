//! Where a reader gets its bytes.

use super::text::bytes::Bytes;
use memmap2::Mmap;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// Smaller files are read faster than they are mapped.
const LEAST_MAPPED_BYTES: u64 = 1 << 20;

/// What to read. Any borrowed path or string converts into a [`Source::File`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Source<'a> {
    /// A file, whose extension may tell its format.
    File(&'a Path),
    /// Standard input, up to its end.
    Stdin,
    /// The contents of a file that is already in memory.
    Memory(&'a [u8]),
}

impl<'a, P: AsRef<Path> + ?Sized> From<&'a P> for Source<'a> {
    fn from(path: &'a P) -> Self {
        Self::File(path.as_ref())
    }
}

impl<'a> Source<'a> {
    /// What messages call it: the path, or `stdin`. Bytes in memory have no name.
    pub fn name(self) -> Option<String> {
        match self {
            Self::File(path) => Some(path.display().to_string()),
            Self::Stdin => Some("stdin".into()),
            Self::Memory(_) => None,
        }
    }

    pub(super) fn path(self) -> Option<&'a Path> {
        if let Self::File(path) = self { Some(path) } else { None }
    }

    /// `may_map` is true only after a call to `Reader::with_memory_mapping`.
    pub(super) fn load(self, may_map: bool) -> io::Result<Bytes<'a>> {
        let mut bytes = Vec::new();
        match self {
            Self::Memory(bytes) => return Ok(Bytes::Borrowed(bytes)),
            Self::Stdin => io::stdin().lock().read_to_end(&mut bytes)?,
            Self::File(path) => {
                let mut file = File::open(path)?;
                let metadata = file.metadata()?;
                if may_map && metadata.is_file() && metadata.len() >= LEAST_MAPPED_BYTES {
                    // SAFETY: whoever allowed mapping promised that the file does not change.
                    #[allow(unsafe_code)]
                    if let Ok(map) = unsafe { Mmap::map(&file) } {
                        return Ok(Bytes::Mapped(map));
                    }
                }
                file.read_to_end(&mut bytes)?
            }
        };
        Ok(Bytes::Owned(bytes))
    }
}
