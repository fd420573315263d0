//! Whether the system may refuse a small allocation.

#![allow(unsafe_code)]

/// Linux refuses one only under `ulimit -v`, `ulimit -d` or strict overcommit accounting. Otherwise
/// it grants address space freely, and a cgroup's limit kills the process without any refusal.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
pub fn apply() -> bool {
    let is_limited = |resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call writes one `rlimit`. If it fails, the limit stays 0.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur != libc::RLIM_INFINITY
    };
    is_limited(libc::RLIMIT_AS) || is_limited(libc::RLIMIT_DATA) || accounting_is_strict()
}

/// Elsewhere, that is always possible.
#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
pub fn apply() -> bool {
    true
}

/// Read once, without allocating, and without a lock for `fork` to copy.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn accounting_is_strict() -> bool {
    use std::io::Read;
    use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
    const UNREAD: u8 = 0;
    const STRICT: u8 = b'2';
    static MODE: AtomicU8 = AtomicU8::new(UNREAD);
    if MODE.load(Relaxed) == UNREAD {
        let mut mode = [STRICT];
        let file = std::fs::File::open("/proc/sys/vm/overcommit_memory");
        // A mode that cannot be read counts as strict.
        let _ = file.and_then(|mut file| file.read(&mut mode));
        MODE.store(mode[0], Relaxed);
    }
    MODE.load(Relaxed) == STRICT
}
