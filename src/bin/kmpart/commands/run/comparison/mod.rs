//! `kmpart run --compare`. The library compares each call, and this process stays behind to report.

mod child;
mod journal;
mod summary;
mod table;

use crate::failure::Failure;
use crate::output;
use journal::Journal;
use kmpart::ffi::watch::record;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::Command;
use std::{fs, io};
use summary::Summary;

/// Runs `command`, reports, and ends as it did. It returns only if it could not start it.
pub fn compare(mut command: Command, json: Option<&Path>) -> Result<io::Error, Failure> {
    if let Some(path) = json {
        check_writable(path)
            .map_err(|error| Failure::new(format!("cannot write {}: {error}", path.display())))?;
    }
    let journal = Journal::open()
        .map_err(|error| Failure::new(format!("cannot create a temporary file: {error}")))?;
    command.env(OsStr::from_bytes(record::VARIABLE.to_bytes()), journal.path());
    let (status, records) = (child::run(command), journal.close());
    let status = match status {
        Ok(status) => status,
        Err(error) => return Ok(error),
    };
    match records {
        Ok(Some(records)) => report(&Summary::of(&records), json),
        Ok(None) => {}
        Err(error) => output::note(format_args!("warning: the comparison is lost: {error}")),
    }
    child::end_like(status)
}

fn report(summary: &Summary, json: Option<&Path>) {
    if summary.first_rank > 0 && summary.rows.is_empty() && summary.notes.is_empty() {
        return;
    }
    // The program's status counts, even if stderr is closed.
    let _ = output::print_to_stderr(table::render(summary).as_bytes());
    let Some(path) = json else { return };
    let mut path = path.as_os_str().to_owned();
    if summary.first_rank > 0 {
        path.push(format!(".{}", summary.first_rank));
    }
    if let Err(error) = fs::write(&path, format!("{:#}\n", summary.to_json())) {
        output::note(format_args!("warning: cannot write {}: {error}", path.display()));
    }
}

/// Better to learn it now than after a long job.
fn check_writable(path: &Path) -> io::Result<()> {
    if path.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    if !path.exists() {
        tempfile::tempfile_in(std::path::absolute(path)?.parent().unwrap_or(path))?;
    }
    Ok(())
}
