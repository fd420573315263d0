//! Which slot holds which option. That changed twice between METIS's releases.

use super::constants::moptions_et::{self, *};
use super::loaded;
use crate::ffi::call::{Call, environment_variable};
use crate::runtime::Idx;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The slots below this one mean the same in every layout.
pub(super) const FIRST_MOVED_SLOT: usize = 6;
/// The slots below this one mean the same in `5.2` and `git`.
const FIRST_SLOT_MOVED_AFTER_5_2: usize = 10;
/// No layout has an option that the library reads from this slot on.
pub(super) const SLOTS_READ: usize = 21;

/// The order of the options in the header that the caller was compiled with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// METIS 5.1.0, and kmpart's own header.
    V5_1,
    /// The 5.1.1 and 5.2.1 tags.
    V5_2,
    /// Upstream since March 2023.
    Git,
}

impl Layout {
    /// The caller's layout: the one in `KMPART_METIS_ABI`, or else that of its own METIS.
    pub(super) fn of_caller(call: &Call, slots: &[Idx]) -> Self {
        static WARNED_OF_NAME: AtomicBool = AtomicBool::new(false);
        static WARNED_OF_GUESS: AtomicBool = AtomicBool::new(false);
        if let Some(name) = environment_variable("KMPART_METIS_ABI") {
            let all = [Self::V5_1, Self::V5_2, Self::Git];
            match all.into_iter().find(|layout| name.eq_ignore_ascii_case(layout.name())) {
                Some(layout) => {
                    layout.warn_if_contradicted(call);
                    return layout;
                }
                None if WARNED_OF_NAME.swap(true, Relaxed) => {}
                None => call.warn(format_args!(
                    "KMPART_METIS_ABI = \"{name}\" is not 5.1, 5.2 or git, and is ignored"
                )),
            }
        }
        let set_from = |first: usize| slots[first..].iter().any(|&value| value != -1);
        let printed = call.logged || slots[METIS_OPTION_DBGLVL as usize] > 0;
        if !(set_from(FIRST_MOVED_SLOT) || printed) || !loaded::caller_has_newer_metis() {
            return Self::V5_1;
        }
        if set_from(FIRST_SLOT_MOVED_AFTER_5_2) && !WARNED_OF_GUESS.swap(true, Relaxed) {
            call.warn(format_args!(
                "a METIS newer than 5.1.0 is loaded, so the options are read in the 5.2 layout; \
                 set KMPART_METIS_ABI to 5.1, 5.2 or git to say which the program was built for"
            ));
        }
        Self::V5_2
    }

    /// Warns once if `KMPART_METIS_ABI` names this layout, but the METIS in the process has another.
    fn warn_if_contradicted(self, call: &Call) {
        static WARNED: AtomicBool = AtomicBool::new(false);
        let loaded = match self {
            _ if WARNED.load(Relaxed) => return,
            Self::V5_1 if loaded::caller_has_newer_metis() => "5.2 or git",
            Self::V5_2 | Self::Git if loaded::caller_has_older_metis() => "5.1",
            _ => return,
        };
        if !WARNED.swap(true, Relaxed) {
            call.warn(format_args!(
                "the options are read as KMPART_METIS_ABI = {self} says, but the METIS that is \
                 loaded has the layout {loaded}"
            ));
        }
    }

    /// The slot of `option`, if this layout has one that the library reads.
    pub(super) fn slot(self, option: moptions_et) -> Option<usize> {
        let in_5_1 = option as usize;
        let (in_5_2, in_git) = match option {
            _ if in_5_1 < FIRST_MOVED_SLOT => (in_5_1, in_5_1),
            METIS_OPTION_NIPARTS => (6, 6),
            METIS_OPTION_NITER => (7, 7),
            METIS_OPTION_NCUTS => (8, 8),
            METIS_OPTION_SEED => (9, 9),
            METIS_OPTION_NO2HOP => (10, 20),
            METIS_OPTION_ONDISK => (11, 10),
            METIS_OPTION_MINCONN => (12, 11),
            METIS_OPTION_CONTIG => (13, 12),
            METIS_OPTION_COMPRESS => (14, 13),
            METIS_OPTION_CCORDER => (15, 14),
            METIS_OPTION_PFACTOR => (16, 15),
            METIS_OPTION_NSEPS => (17, 16),
            METIS_OPTION_UFACTOR => (18, 17),
            METIS_OPTION_NUMBERING => (19, 18),
            METIS_OPTION_DROPEDGES => (20, 19),
            _ => return None,
        };
        match self {
            Self::V5_1 => Some(in_5_1).filter(|&slot| slot < SLOTS_READ),
            Self::V5_2 => Some(in_5_2),
            Self::Git => Some(in_git),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::V5_1 => "5.1",
            Self::V5_2 => "5.2",
            Self::Git => "git",
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}
