//! The program and the shared libraries that are loaded into this process, on Linux.
//!
//! This reads each object's own tables. `dlsym` would miss objects that a plugin loaded privately,
//! and would disturb the caller's `dlerror`.

#![allow(unsafe_code)]

use super::stack;
use libc::dl_phdr_info;
use std::ffi::{CStr, c_char, c_int, c_void};

#[cfg(target_pointer_width = "32")]
use libc::Elf32_Sym as Symbol;
#[cfg(target_pointer_width = "64")]
use libc::Elf64_Sym as Symbol;

const DT_NEEDED: usize = 1;
const DT_HASH: usize = 4;
const DT_STRTAB: usize = 5;
const DT_SYMTAB: usize = 6;
const DT_STRSZ: usize = 10;
const DT_SONAME: usize = 14;
const DT_GNU_HASH: usize = 0x6fff_fef5;

/// The first answer that `visit` gives for the loaded objects, in the order in which they were
/// loaded. `visit` runs under the loader's lock and must not panic; it may call this again.
pub fn find<R>(mut visit: impl FnMut(&Object) -> Option<R>) -> Option<R> {
    type Visitor<'a> = &'a mut dyn FnMut(&Object) -> bool;
    unsafe extern "C" fn relay(info: *mut dl_phdr_info, _: usize, visitor: *mut c_void) -> c_int {
        // SAFETY: the loader describes an object that stays mapped until this function returns,
        // and passes on the visitor.
        unsafe { (*visitor.cast::<Visitor>())(&Object(&*info)).into() }
    }
    let mut answer = None;
    let mut visitor: Visitor = &mut |object| {
        answer = visit(object);
        answer.is_some()
    };
    // SAFETY: `relay` gets the visitor that it expects.
    unsafe { libc::dl_iterate_phdr(Some(relay), (&raw mut visitor).cast()) };
    answer
}

/// What `visit` says of the object whose code called into the one that holds kmpart.
pub fn of_caller<R>(visit: impl Fn(&Object) -> R) -> Option<R> {
    let is_foreign = |address| at(address, |object| !object.holds_this_code()) == Some(true);
    at(stack::find(&is_foreign)?, visit)
}

/// What `visit` says of the object that holds `address`.
pub fn at<R>(address: usize, visit: impl Fn(&Object) -> R) -> Option<R> {
    find(|object| object.holds(address).then(|| visit(object)))
}

/// A loaded object.
pub struct Object<'a>(&'a dl_phdr_info);

impl Object<'_> {
    /// How often the process has loaded or unloaded any object.
    pub fn loader_changes(&self) -> u64 {
        self.0.dlpi_adds + self.0.dlpi_subs
    }

    /// The name of its file without the folder; empty for the program.
    pub fn file_name(&self) -> &[u8] {
        if self.0.dlpi_name.is_null() {
            return b"";
        }
        // SAFETY: the loader's path is a string.
        file_name(unsafe { CStr::from_ptr(self.0.dlpi_name) }.to_bytes())
    }

    /// The name under which other objects ask for it: its SONAME, or else its file's.
    pub fn name(&self) -> &[u8] {
        self.strings(DT_SONAME).next().unwrap_or_else(|| self.file_name())
    }

    /// The names of the libraries that it was linked against.
    pub fn needed(&self) -> impl Iterator<Item = &[u8]> {
        self.strings(DT_NEEDED).map(file_name)
    }

    /// The names of all that it imports and exports.
    pub fn linked_names(&self) -> impl Iterator<Item = &[u8]> {
        let table = self.table::<u8>(DT_STRTAB).zip(self.values(DT_STRSZ).next());
        // SAFETY: the string table has the stated size.
        let table = table.map(|(start, len)| unsafe { std::slice::from_raw_parts(start, len) });
        table.unwrap_or_default().split(|&byte| byte == 0)
    }

    /// Whether `address` lies inside it.
    pub fn holds(&self, address: usize) -> bool {
        self.segments(libc::PT_LOAD).any(|(start, len)| address.wrapping_sub(start) < len)
    }

    /// Whether this very code is part of it.
    pub fn holds_this_code(&self) -> bool {
        static MARK: u8 = 0;
        self.holds((&raw const MARK).addr())
    }

    /// Whether it holds this or another copy of kmpart.
    pub fn holds_kmpart(&self) -> bool {
        self.holds_this_code() || self.defines(c"kmp_last_error")
    }

    /// Whether it was linked against one of kmpart's shared libraries.
    pub fn needs_kmpart(&self) -> bool {
        self.needed().any(|name| name.starts_with(b"libkmpart"))
    }

    /// Whether it exports `name`.
    pub fn defines(&self, name: &CStr) -> bool {
        self.address_of(name).is_some()
    }

    /// The address of what it exports as `name`.
    pub fn address_of(&self, name: &CStr) -> Option<usize> {
        let (entries, names) = (self.table::<Symbol>(DT_SYMTAB)?, self.table::<c_char>(DT_STRTAB)?);
        // SAFETY: the indices come from the tables that the loader itself searches.
        unsafe {
            let address = |index: u32| {
                let entry = &*entries.add(index as usize);
                (entry.st_shndx != 0 && CStr::from_ptr(names.add(entry.st_name as usize)) == name)
                    .then(|| self.base().wrapping_add(entry.st_value as usize))
            };
            match self.table(DT_GNU_HASH) {
                Some(table) => search_gnu_bucket(table, name, address),
                // The classic table is rare, and its second word is the number of symbols.
                None => (0..*self.table::<u32>(DT_HASH)?.add(1)).find_map(address),
            }
        }
    }

    fn base(&self) -> usize {
        self.0.dlpi_addr as usize
    }

    /// The start and the length of each segment of a kind.
    fn segments(&self, kind: u32) -> impl Iterator<Item = (usize, usize)> {
        (0..usize::from(self.0.dlpi_phnum))
            // SAFETY: the object has that many program headers.
            .map(|index| unsafe { &*self.0.dlpi_phdr.add(index) })
            .filter(move |header| header.p_type == kind)
            .map(|header| (self.base().wrapping_add(header.p_vaddr as _), header.p_memsz as _))
    }

    /// The values that the dynamic segment lists under `tag`.
    fn values(&self, tag: usize) -> impl Iterator<Item = usize> {
        let entries = self.segments(libc::PT_DYNAMIC).flat_map(|(start, len)| {
            let count = len / size_of::<[usize; 2]>();
            // SAFETY: the dynamic segment is a mapped array of tags and values.
            unsafe { std::slice::from_raw_parts(start as *const [usize; 2], count) }
        });
        let entries = entries.take_while(|entry| entry[0] != 0);
        entries.filter(move |entry| entry[0] == tag).map(|entry| entry[1])
    }

    fn table<T>(&self, tag: usize) -> Option<*const T> {
        let value = self.values(tag).next()?;
        // Some loaders turn these offsets into addresses, and some do not.
        Some(if value < self.base() { self.base().wrapping_add(value) } else { value } as *const T)
    }

    fn strings(&self, tag: usize) -> impl Iterator<Item = &[u8]> {
        let names = self.table::<c_char>(DT_STRTAB);
        // SAFETY: the values of such tags are offsets into the string table.
        self.values(tag).filter_map(move |offset| {
            Some(unsafe { CStr::from_ptr(names?.add(offset)) }.to_bytes())
        })
    }
}

/// The last component of `path`.
pub fn file_name(path: &[u8]) -> &[u8] {
    path.rsplit(|&byte| byte == b'/').next().unwrap_or(path)
}

/// The first answer for the symbols that have the hash of `name`. `table` is a GNU hash table.
unsafe fn search_gnu_bucket(
    table: *const u32,
    name: &CStr,
    answer: impl Fn(u32) -> Option<usize>,
) -> Option<usize> {
    let step = |hash: u32, &byte: &u8| hash.wrapping_mul(33).wrapping_add(byte.into());
    let hash = name.to_bytes().iter().fold(5381, step);
    // SAFETY: the table is four words, a filter, the buckets, and a hash for each symbol from
    // `first` on, whose lowest bit ends a bucket.
    unsafe {
        let [bucket_count, first, filter_words, _] = *table.cast::<[u32; 4]>();
        let buckets = table.add(4).cast::<usize>().add(filter_words as usize).cast::<u32>();
        let mut index = *buckets.add(hash.checked_rem(bucket_count)? as usize);
        while index >= first.max(1) {
            let stored = *buckets.add((bucket_count + index - first) as usize);
            if stored | 1 == hash | 1
                && let Some(found) = answer(index)
            {
                return Some(found);
            }
            index = if stored & 1 == 1 { 0 } else { index + 1 };
        }
    }
    None
}
