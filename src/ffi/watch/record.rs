//! What the library tells `kmpart run --compare`: a line of JSON for each call, appended to the file
//! that the program has named. So its table covers every process, and outlives a crash.

use super::figures::Figures;
use super::files::check_size;
use crate::ffi::text::print_line;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The variable that names the file.
pub const VARIABLE: &std::ffi::CStr = c"KMPART_COMPARE_RECORDS";

/// A JSON object, field by field.
#[derive(Default)]
pub(super) struct Record(String);

impl Record {
    pub fn text(self, key: &str, text: &str) -> Self {
        let mut quoted = String::new();
        for letter in text.chars() {
            if letter < ' ' || letter == '"' || letter == '\\' {
                let _ = write!(quoted, "\\u{:04x}", letter as u32);
            } else {
                quoted.push(letter);
            }
        }
        self.field(key, format_args!("\"{quoted}\""))
    }

    pub fn numbers(self, figures: &Figures) -> Self {
        figures.iter().fold(self, |record, (key, value)| record.field(key, value))
    }

    pub fn object(self, key: &str, inner: Self) -> Self {
        self.field(key, format_args!("{{{}}}", inner.0))
    }

    pub fn field(mut self, key: &str, value: impl std::fmt::Display) -> Self {
        let comma = if self.0.is_empty() { "" } else { "," };
        let _ = write!(self.0, "{comma}\"{key}\":{value}");
        self
    }

    /// Appends it in one write, so that the lines of threads and processes do not mix.
    pub fn send(self) {
        static WARNED: AtomicBool = AtomicBool::new(false);
        // A rank other than 0 takes part in a comparison even if it has no such file.
        let Some(path) = VARIABLE.to_str().ok().and_then(std::env::var_os) else { return };
        let line = format!("{{{}}}\n", self.field("process", std::process::id()).0);
        let append = || -> io::Result<()> {
            let mut file = File::options().append(true).open(&path)?;
            check_size(file.metadata()?.len() + line.len() as u64)?;
            file.write_all(line.as_bytes())
        };
        if let Err(error) = append()
            && !WARNED.swap(true, Relaxed)
        {
            print_line(format_args!(
                "warning: the comparison will miss calls: {}: {error}. On several nodes, put \
                 `kmpart run` after the launcher",
                path.display()
            ));
        }
    }
}

/// Says which original this process is entering, or that it has left it.
pub(super) fn inside(library: Option<&str>) {
    Record::default().text("inside", library.unwrap_or_default()).send();
}
