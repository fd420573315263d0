//! Finding a METIS newer than 5.1.0 among the objects loaded into this process.
//!
//! This reads each object's own symbol table. `dlsym` would miss objects that a plugin loaded
//! privately, and would disturb the caller's `dlerror`.

#[cfg(target_os = "linux")]
pub(super) use elf::has_newer_metis;

/// Only Linux is searched; elsewhere `KMPART_METIS_ABI` has to name the layout.
#[cfg(not(target_os = "linux"))]
pub(super) fn has_newer_metis() -> bool {
    false
}

#[cfg(target_os = "linux")]
mod elf {
    use libc::dl_phdr_info;
    use std::ffi::{CStr, c_char, c_int, c_void};
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

    #[cfg(target_pointer_width = "32")]
    use libc::Elf32_Sym as Symbol;
    #[cfg(target_pointer_width = "64")]
    use libc::Elf64_Sym as Symbol;

    const DT_HASH: usize = 4;
    const DT_STRTAB: usize = 5;
    const DT_SYMTAB: usize = 6;
    const DT_GNU_HASH: usize = 0x6fff_fef5;

    /// The loader's count of loads and unloads at the last search, times two, plus its answer.
    static LAST_SEARCH: AtomicU64 = AtomicU64::new(0);

    #[derive(Default)]
    struct Search {
        changes: u64,
        found: bool,
    }

    /// Whether an object other than kmpart exports `METIS_CacheFriendlyReordering`.
    pub(in super::super) fn has_newer_metis() -> bool {
        let mut search = Search::default();
        // SAFETY: `visit` gets the `Search` that it expects.
        unsafe { libc::dl_iterate_phdr(Some(visit), (&raw mut search).cast()) };
        LAST_SEARCH.store(search.changes << 1 | u64::from(search.found), Relaxed);
        search.found
    }

    unsafe extern "C" fn visit(object: *mut dl_phdr_info, _: usize, search: *mut c_void) -> c_int {
        // SAFETY: the loader describes an object that stays mapped until this function returns.
        let (object, search) = unsafe { (&*object, &mut *search.cast::<Search>()) };
        search.changes = object.dlpi_adds + object.dlpi_subs;
        let last = LAST_SEARCH.load(Relaxed);
        if last != 0 && last >> 1 == search.changes {
            search.found = last & 1 == 1;
            return 1;
        }
        // SAFETY: as above.
        search.found = unsafe {
            let symbols = Symbols::of(object);
            symbols.define(c"METIS_CacheFriendlyReordering")
                && !symbols.define(c"kmp_last_error")
                && !holds_this_code(object)
        };
        search.found.into()
    }

    unsafe fn segments(object: &dl_phdr_info) -> impl Iterator<Item = (u32, usize, usize)> {
        (0..usize::from(object.dlpi_phnum)).map(|index| {
            // SAFETY: the object has that many program headers.
            let header = unsafe { &*object.dlpi_phdr.add(index) };
            let start = (object.dlpi_addr as usize).wrapping_add(header.p_vaddr as usize);
            (header.p_type, start, header.p_memsz as usize)
        })
    }

    /// Whether kmpart was linked into `object`, which may then export only some of its names.
    unsafe fn holds_this_code(object: &dl_phdr_info) -> bool {
        let here = (&raw const LAST_SEARCH).addr();
        // SAFETY: the caller passes a loaded object.
        unsafe { segments(object) }
            .any(|(kind, start, len)| kind == libc::PT_LOAD && here.wrapping_sub(start) < len)
    }

    /// The dynamic symbol table of a loaded object; absent tables are null.
    #[derive(Default)]
    struct Symbols {
        entries: *const Symbol,
        names: *const c_char,
        gnu_hash: *const u32,
        classic_hash: *const u32,
    }

    impl Symbols {
        unsafe fn of(object: &dl_phdr_info) -> Self {
            let mut symbols = Self::default();
            // SAFETY: the caller passes a loaded object.
            let dynamic = unsafe { segments(object) }.find(|&(kind, ..)| kind == libc::PT_DYNAMIC);
            let Some((_, start, len)) = dynamic else { return symbols };
            let count = len / size_of::<[usize; 2]>();
            // SAFETY: the dynamic segment is a mapped array of tags and values.
            let tags = unsafe { std::slice::from_raw_parts(start as *const [usize; 2], count) };
            let base = object.dlpi_addr as usize;
            for &[tag, value] in tags.iter().take_while(|&&[tag, _]| tag != 0) {
                // Some loaders turn these offsets into addresses, and some do not.
                let address = if value < base { base.wrapping_add(value) } else { value };
                match tag {
                    DT_SYMTAB => symbols.entries = address as _,
                    DT_STRTAB => symbols.names = address as _,
                    DT_GNU_HASH => symbols.gnu_hash = address as _,
                    DT_HASH => symbols.classic_hash = address as _,
                    _ => {}
                }
            }
            symbols
        }

        unsafe fn define(&self, name: &CStr) -> bool {
            if self.entries.is_null() || self.names.is_null() {
                return false;
            }
            // SAFETY: the indices come from the tables that the loader itself searches.
            unsafe {
                let matches = |index: u32| {
                    let entry = &*self.entries.add(index as usize);
                    entry.st_shndx != 0
                        && CStr::from_ptr(self.names.add(entry.st_name as usize)) == name
                };
                if !self.gnu_hash.is_null() {
                    return self.any_in_gnu_bucket(name, matches);
                }
                // The classic table is rare, and its second word is the number of symbols.
                !self.classic_hash.is_null() && (0..*self.classic_hash.add(1)).any(matches)
            }
        }

        unsafe fn any_in_gnu_bucket(&self, name: &CStr, matches: impl Fn(u32) -> bool) -> bool {
            let step = |hash: u32, &byte: &u8| hash.wrapping_mul(33).wrapping_add(byte.into());
            let hash = name.to_bytes().iter().fold(5381, step);
            // SAFETY: the table is four words, a filter, the buckets, and a hash for each symbol
            // from `first` on, whose lowest bit ends a bucket.
            unsafe {
                let [bucket_count, first, filter_words, _] = *self.gnu_hash.cast::<[u32; 4]>();
                let filter = self.gnu_hash.add(4).cast::<usize>();
                let buckets = filter.add(filter_words as usize).cast::<u32>();
                let Some(bucket) = hash.checked_rem(bucket_count) else { return false };
                let mut index = *buckets.add(bucket as usize);
                while index >= first.max(1) {
                    let stored = *buckets.add((bucket_count + index - first) as usize);
                    if stored | 1 == hash | 1 && matches(index) {
                        return true;
                    }
                    index = if stored & 1 == 1 { 0 } else { index + 1 };
                }
            }
            false
        }
    }
}
