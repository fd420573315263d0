//! Writing files from inside someone else's process.

use std::io;

/// Fails if a file of `bytes` would pass the process's limit, where a write raises a fatal signal.
#[cfg(unix)]
#[allow(clippy::unnecessary_cast)]
pub fn check_size(bytes: u64) -> io::Result<()> {
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
    // SAFETY: it only fills the struct.
    unsafe { libc::getrlimit(libc::RLIMIT_FSIZE, &mut limit) };
    if bytes > limit.rlim_cur as u64 { Err(io::ErrorKind::FileTooLarge.into()) } else { Ok(()) }
}

#[cfg(not(unix))]
pub fn check_size(_: u64) -> io::Result<()> {
    Ok(())
}
