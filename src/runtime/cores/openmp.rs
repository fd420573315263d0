//! The cores that the process had before its OpenMP runtime pinned the calling thread to one.
//!
//! GNU's runtime pins the first thread as soon as it is loaded, usually before kmpart is, but can be
//! asked for its places. LLVM's and Intel's pin it at their first use, and that question would be
//! such a use. Their cores show in the affinity that kmpart was loaded with, or in their threads'.

#![allow(unsafe_code)]

use super::affinity::CoreSet;
use super::variables::{Lookup, environment};
use crate::runtime::objects;
use std::ffi::c_int;
use std::mem::transmute;
use std::sync::OnceLock;

static CORES_AT_LOAD: OnceLock<Option<CoreSet>> = OnceLock::new();

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: extern "C" fn() = {
    extern "C" fn remember_cores() {
        CORES_AT_LOAD.get_or_init(CoreSet::of_this_thread);
    }
    remember_cores
};

/// The process's cores, given the calling thread's `own`. An affinity that the program or its
/// launcher set is taken as it is.
pub fn unpinned(own: CoreSet) -> CoreSet {
    if !asks_for_pinning(&environment) {
        return own;
    }
    own.union(gnu_places().unwrap_or_else(|| {
        CORES_AT_LOAD.get().copied().flatten().unwrap_or(own).union(cores_of_all_threads())
    }))
}

fn asks_for_pinning(variable: Lookup) -> bool {
    let is_on = |name: &str, off: &[&str]| {
        let value = variable(name).unwrap_or_default().trim().to_ascii_lowercase();
        !value.is_empty() && !value.split(',').any(|word| off.contains(&word.trim()))
    };
    is_on("OMP_PROC_BIND", &["false"])
        || is_on("KMP_AFFINITY", &["none", "disabled"])
        || ["OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_HW_SUBSET"].iter().any(|name| is_on(name, &[]))
}

/// The cores of all places of GNU's runtime, if it is loaded and has any. Python wheels each bring
/// a copy, and only the first saw the cores unpinned.
fn gnu_places() -> Option<CoreSet> {
    objects::find(|object| {
        let place_count = object.address_of(c"omp_get_num_places")?;
        // LLVM's runtime also answers to GNU's names, and is even installed under its file name.
        if object.defines(c"__kmpc_fork_call") || !object.defines(c"GOMP_parallel") {
            return None;
        }
        let core_count = object.address_of(c"omp_get_place_num_procs")?;
        let core_ids = object.address_of(c"omp_get_place_proc_ids")?;
        let mut cores = CoreSet::EMPTY;
        // SAFETY: these are the signatures of the OpenMP standard. GNU's functions only read a table.
        unsafe {
            let place_count = transmute::<usize, extern "C" fn() -> c_int>(place_count);
            let core_count = transmute::<usize, extern "C" fn(c_int) -> c_int>(core_count);
            let core_ids = transmute::<usize, unsafe extern "C" fn(c_int, *mut c_int)>(core_ids);
            for place in 0..place_count() {
                // Not a `List`, whose failure would unwind through the loader.
                let mut ids = vec![0; core_count(place).max(0) as usize];
                core_ids(place, ids.as_mut_ptr());
                ids.into_iter().for_each(|id| cores.insert(id as usize));
            }
        }
        (cores != CoreSet::EMPTY).then_some(cores)
    })
}

fn cores_of_all_threads() -> CoreSet {
    let threads = std::fs::read_dir("/proc/self/task").into_iter().flatten().flatten();
    let ids = threads.filter_map(|thread| thread.file_name().to_str()?.parse().ok());
    ids.filter_map(CoreSet::of).fold(CoreSet::EMPTY, CoreSet::union)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runtime::cores::variables::table;

    #[test]
    fn only_settings_that_pin_count() {
        let pins = |name, value| asks_for_pinning(&table(&[(name, value)]));
        assert!(pins("OMP_PROC_BIND", "spread,close") && pins("OMP_PLACES", "cores"));
        assert!(pins("KMP_AFFINITY", "granularity=fine,compact") && pins("GOMP_CPU_AFFINITY", "0"));
        assert!(!pins("OMP_PROC_BIND", " FALSE") && !pins("KMP_AFFINITY", "verbose,none"));
        assert!(!pins("OMP_PLACES", "") && !pins("OMP_NUM_THREADS", "4"));
    }
}
