//! The line that a preloaded library prints at exit, under `KMPART_LOG`, if nothing called it.
//! Silence could also mean that the preload or the variable never reached the program.

use super::call::{any_started, logging};
use super::text::print_line;
use super::watch::original::PARMETIS;
use crate::runtime::objects::{self, file_name};
use crate::runtime::{launcher_id, rank};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// The process that loaded the library. Its children of `fork` stay silent.
static LOADED_BY: AtomicU32 = AtomicU32::new(0);

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: extern "C" fn() = remember_process;

#[used]
#[unsafe(link_section = ".fini_array")]
static ON_EXIT: extern "C" fn() = report;

extern "C" fn remember_process() {
    LOADED_BY.store(std::process::id(), Relaxed);
}

extern "C" fn report() {
    if any_started() || !logging() || LOADED_BY.load(Relaxed) != std::process::id() {
        return;
    }
    // Often rank 0 alone partitions, and the others have nothing to add to what it says.
    let place = match rank() {
        Some(1..) => return,
        // A batch script has that number too, but is no rank of anything.
        Some(0) if launcher_id().is_some() => " on rank 0",
        _ => "",
    };
    // A program that was linked against one copy of kmpart calls that one.
    let is_linked = objects::find(|object| object.needs_kmpart().then_some(())).is_some();
    if is_linked || !is_first_preloaded_copy() {
        return;
    }
    let runs_on_parmetis =
        objects::find(|object| object.defines(PARMETIS).then(|| !object.holds_kmpart()));
    let advice = match runs_on_parmetis {
        Some(true) => "it has loaded ParMETIS, which only `kmpart run --mpi` replaces",
        _ => "if it uses METIS, that may be embedded, opened by its path, or Scotch's imitation",
    };
    let program = std::env::current_exe().unwrap_or_default();
    let program = program.file_name().unwrap_or_default().display();
    print_line(format_args!("{program} made no call to the preloaded library{place}; {advice}"));
}

/// Of several copies of kmpart, the first gets the calls.
fn is_first_preloaded_copy() -> bool {
    let list = std::env::var_os("LD_PRELOAD").unwrap_or_default();
    let names = || list.as_encoded_bytes().split(|byte| b": ".contains(byte)).map(file_name);
    let is_ours = objects::find(|object| {
        let is_listed = names().any(|name| !name.is_empty() && name == object.file_name());
        (is_listed && object.holds_kmpart()).then(|| object.holds_this_code())
    });
    is_ours == Some(true)
}
