//! Whether the system may refuse a small allocation, and how soon.

#![allow(unsafe_code)]

/// The bytes that the process may still take.
pub struct Room {
    /// Under `ulimit -v`.
    pub address_space: usize,
    /// Under `ulimit -d`, which counts only what can be written.
    pub data: usize,
    /// Whether nothing else makes the system refuse them.
    pub is_granted: bool,
}

/// Linux refuses one only under `ulimit -v`, `ulimit -d` or strict overcommit accounting. Otherwise
/// it grants address space freely, and a cgroup's limit kills the process without any refusal.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
pub fn apply() -> bool {
    caps() != [libc::RLIM_INFINITY; 2] || accounting_is_strict()
}

/// Elsewhere, that is always possible.
#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
pub fn apply() -> bool {
    true
}

/// What the caps leave, if the system tells. This allocates nothing.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
pub fn room() -> Option<Room> {
    use std::io::Read;
    let mut text = [0; 160];
    let len = std::fs::File::open("/proc/self/statm").ok()?.read(&mut text).ok()?;
    let mut pages = std::str::from_utf8(&text[..len]).ok()?.split(' ').map(str::parse::<u64>);
    let (mapped, writable) = (pages.next()?.ok()?, pages.nth(4)?.ok()?);
    // SAFETY: the call takes no pointer.
    let page = u64::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).ok()?;
    let [address_space, data] = caps();
    Some(Room {
        address_space: address_space.saturating_sub(mapped * page) as usize,
        data: data.saturating_sub(writable * page) as usize,
        is_granted: !accounting_is_strict(),
    })
}

/// Elsewhere only a trial tells.
#[cfg(not(all(target_os = "linux", target_pointer_width = "64")))]
pub fn room() -> Option<Room> {
    None
}

/// The caps on the address space and on the data.
#[cfg(all(target_os = "linux", target_pointer_width = "64"))]
fn caps() -> [libc::rlim_t; 2] {
    [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
        // SAFETY: the call writes one `rlimit`. If it fails, the limit stays 0.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    })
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
