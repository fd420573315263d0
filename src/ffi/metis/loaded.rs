//! Which other METIS is loaded into this process, and which library the caller was built for.

use crate::runtime::objects::{self, Object};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Whether the current call comes from code built for a METIS newer than 5.1.0, or from code of
/// unknown origin while such a METIS is loaded.
pub(super) fn caller_has_newer_metis() -> bool {
    Library::Newer.is_loaded() && Library::of_caller().is_none_or(|its| its == Library::Newer)
}

/// Whether METIS 5.1.0 is loaded, and nothing speaks for a newer one.
pub(super) fn caller_has_older_metis() -> bool {
    Library::Older.is_loaded() && !caller_has_newer_metis()
}

/// A library with METIS's functions.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Library {
    Kmpart,
    /// METIS up to 5.1.0.
    Older,
    /// METIS after 5.1.0.
    Newer,
}

impl Library {
    fn held_by(object: &Object) -> Option<Self> {
        if object.holds_kmpart() {
            Some(Self::Kmpart)
        } else if object.defines(c"METIS_CacheFriendlyReordering") {
            Some(Self::Newer)
        } else {
            // Scotch's imitation of METIS lacks this function.
            object.defines(c"METIS_NodeNDP").then_some(Self::Older)
        }
    }

    /// Whether any loaded object holds this library.
    fn is_loaded(self) -> bool {
        /// The loader's count of changes at the last search, above a bit for each library.
        static LAST_SEARCH: AtomicU64 = AtomicU64::new(0);
        const BITS: u32 = 3;
        let last = LAST_SEARCH.load(Relaxed);
        let mut found = 0;
        let unchanged = objects::find(|object| {
            found |= object.loader_changes() << BITS;
            if last != 0 && last >> BITS == found >> BITS {
                return Some(last);
            }
            found |= Self::held_by(object).map_or(0, |library| 1 << library as u32);
            None
        });
        let found = unchanged.unwrap_or(found);
        LAST_SEARCH.store(found, Relaxed);
        found >> self as u32 & 1 == 1
    }

    /// The library that the code which made the current call was linked against, if that shows.
    fn of_caller() -> Option<Self> {
        let ours = |object: &Object| {
            let is_library = object.name().starts_with(b"libkmpart");
            object.holds_this_code().then_some(is_library)
        };
        let is_linked_statically = objects::find(ours) == Some(false);
        let of_foreign_caller = objects::of_caller(|caller| {
            // Then the call came from the object that kmpart is part of.
            if is_linked_statically && !caller.linked_names().any(is_metis_function) {
                return Some(Self::Kmpart);
            }
            // Part of a METIS, as in the pymetis wheels, has nothing to do with any other.
            let embedded = caller.defines(c"METIS_SetDefaultOptions").then_some(Self::Older);
            let held = Self::held_by(caller).or(embedded);
            held.or_else(|| caller.needed().find_map(Self::named))
        });
        of_foreign_caller.unwrap_or(is_linked_statically.then_some(Self::Kmpart))
    }

    /// The library behind a name that an object was linked against. If kmpart's file stands in for
    /// a METIS, it tells nothing.
    fn named(name: &[u8]) -> Option<Self> {
        if name.starts_with(b"libkmpart") {
            return Some(Self::Kmpart);
        }
        let library =
            objects::find(|object| (object.name() == name).then(|| Self::held_by(object)));
        library.flatten().filter(|&library| library != Self::Kmpart)
    }
}

fn is_metis_function(name: &[u8]) -> bool {
    name.starts_with(b"METIS_") || name.starts_with(b"metis_")
}
