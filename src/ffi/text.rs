//! Messages that need no allocation, since one of them says that memory ran out.

use std::fmt::{self, Write};

const CAPACITY: usize = 512;

/// A line of text, cut short if it is too long, and always followed by a zero byte.
#[derive(Clone, Copy)]
pub struct Text {
    bytes: [u8; CAPACITY],
    len: usize,
}

impl Text {
    /// No text.
    pub const EMPTY: Self = Self { bytes: [0; CAPACITY], len: 0 };

    /// As much of `message` as fits.
    pub fn new(message: fmt::Arguments) -> Self {
        let mut text = Self::EMPTY;
        // The only failure is a full buffer.
        let _ = text.write_fmt(message);
        text
    }

    /// The text as a C string.
    pub fn as_ptr(&self) -> *const std::ffi::c_char {
        self.bytes.as_ptr().cast()
    }
}

impl Write for Text {
    fn write_str(&mut self, piece: &str) -> fmt::Result {
        let room = piece.len().min(CAPACITY - 1 - self.len);
        let kept = (0..=room).rfind(|&end| piece.is_char_boundary(end)).unwrap_or(0);
        self.bytes[self.len..][..kept].copy_from_slice(&piece.as_bytes()[..kept]);
        self.len += kept;
        if kept == piece.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

/// Prints a line on stderr in one write, so that the lines of threads and ranks do not mix. It
/// takes no lock, which a `fork` could have left held.
pub fn print_line(message: fmt::Arguments) {
    let mut line = Text::new(format_args!("kmpart: {message}"));
    line.bytes[line.len] = b'\n';
    // Windows has no name for this descriptor, and takes a narrower length.
    const STDERR: std::ffi::c_int = 2;
    // SAFETY: the range lies inside the buffer. A closed stderr is not our problem.
    unsafe { libc::write(STDERR, line.bytes.as_ptr().cast(), (line.len + 1) as _) };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_text_is_cut_between_characters_and_terminated() {
        let text = Text::new(format_args!("{}", "é".repeat(CAPACITY)));
        let kept = std::ffi::CStr::from_bytes_until_nul(&text.bytes).unwrap();
        assert_eq!(kept.to_str(), Ok("é".repeat(CAPACITY / 2 - 1).as_str()));
    }
}
