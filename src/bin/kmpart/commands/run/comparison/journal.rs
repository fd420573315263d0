//! The temporary file to which the library appends its records.
//!
//! The ranks that one launcher starts on a node share it, so that they print one table. Each holds a
//! shared lock while its program runs, and whoever then gets the exclusive one is the last.

#![allow(unsafe_code)]

use kmpart::ffi::watch::{launcher_id, rank};
use std::ffi::c_int;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{self, Path, PathBuf};

pub struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    pub fn open() -> io::Result<Self> {
        let mut journal = Self::of_job().map_or_else(Self::private, Ok)?;
        journal.file.write_all(format!("{{\"rank\":{}}}\n", rank().unwrap_or(0)).as_bytes())?;
        Ok(journal)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The records, unless another rank will report them or has done so.
    pub fn close(self) -> io::Result<Option<String>> {
        let is_shared = self.lock(libc::LOCK_UN) && !self.lock(libc::LOCK_EX | libc::LOCK_NB);
        if is_shared || self.file.metadata()?.nlink() == 0 {
            return Ok(None);
        }
        let records = fs::read(&self.path)?;
        fs::remove_file(&self.path)?;
        Ok(Some(String::from_utf8_lossy(&records).into_owned()))
    }

    fn private() -> io::Result<Self> {
        let (file, path) = tempfile::Builder::new().prefix("kmpart-compare-").tempfile()?.keep()?;
        Ok(Self { file, path })
    }

    fn of_job() -> Option<Self> {
        let launcher = launcher_id()?;
        // A process's start time tells it from earlier ones with its id.
        let facts = fs::read_to_string(format!("/proc/{launcher}/stat")).ok()?;
        let started = facts.rsplit_once(')')?.1.split_whitespace().nth(19)?;
        // SAFETY: it has no preconditions.
        let user = unsafe { libc::geteuid() };
        let name = format!("kmpart-compare-{user}-{launcher}-{started}");
        let path = path::absolute(std::env::temp_dir().join(name)).ok()?;
        let mut options = File::options();
        options.read(true).append(true).create(true).mode(0o600).custom_flags(libc::O_NOFOLLOW);
        loop {
            let journal = Self { file: options.open(&path).ok()?, path: path.clone() };
            // Others can guess the name, so the file may be theirs.
            let is_ours = journal
                .file
                .metadata()
                .is_ok_and(|facts| facts.uid() == user && facts.nlink() <= 1);
            if !is_ours || !journal.lock(libc::LOCK_SH) {
                return None;
            }
            // Otherwise the ranks before us have just finished with it.
            if journal.file.metadata().ok()?.nlink() == 1 {
                return Some(journal);
            }
        }
    }

    fn lock(&self, operation: c_int) -> bool {
        // SAFETY: the file is open.
        unsafe { libc::flock(self.file.as_raw_fd(), operation) == 0 }
    }
}
