//! The names under which Fortran compilers look for METIS's functions.

use super::graph::{METIS_PartGraphKway, METIS_PartGraphRecursive};
use super::mesh::{
    METIS_Free, METIS_MeshToDual, METIS_MeshToNodal, METIS_PartMeshDual, METIS_PartMeshNodal,
};
use super::options::METIS_SetDefaultOptions;
use super::order::METIS_NodeND;
use crate::runtime::{Idx, Real};
use std::ffi::{c_int, c_void};

/// Exports `function` in upper case, and in lower case with no, one and two underscores. cbindgen
/// does not expand macros, which keeps these names out of the header.
macro_rules! spellings {
    ($function:ident as $upper:literal, $lower:literal: $arguments:tt) => {
        spellings!(@one $function, $upper, $arguments);
        spellings!(@one $function, $lower, $arguments);
        spellings!(@one $function, concat!($lower, "_"), $arguments);
        spellings!(@one $function, concat!($lower, "__"), $arguments);
    };
    (@one $function:ident, $symbol:expr, ($($argument:ident: $target:ty),*)) => {
        const _: () = {
            #[unsafe(export_name = $symbol)]
            unsafe extern "C" fn spelling($($argument: *mut $target),*) -> c_int {
                // SAFETY: the same contract under another name.
                unsafe { $function($($argument),*) }
            }
        };
    };
}

spellings!(METIS_SetDefaultOptions as "METIS_SETDEFAULTOPTIONS", "metis_setdefaultoptions": (
    options: Idx
));
spellings!(METIS_PartGraphKway as "METIS_PARTGRAPHKWAY", "metis_partgraphkway": (
    nvtxs: Idx, ncon: Idx, xadj: Idx, adjncy: Idx, vwgt: Idx, vsize: Idx, adjwgt: Idx, nparts: Idx,
    tpwgts: Real, ubvec: Real, options: Idx, objval: Idx, part: Idx
));
spellings!(METIS_PartGraphRecursive as "METIS_PARTGRAPHRECURSIVE", "metis_partgraphrecursive": (
    nvtxs: Idx, ncon: Idx, xadj: Idx, adjncy: Idx, vwgt: Idx, vsize: Idx, adjwgt: Idx, nparts: Idx,
    tpwgts: Real, ubvec: Real, options: Idx, objval: Idx, part: Idx
));
spellings!(METIS_PartMeshDual as "METIS_PARTMESHDUAL", "metis_partmeshdual": (
    ne: Idx, nn: Idx, eptr: Idx, eind: Idx, vwgt: Idx, vsize: Idx, ncommon: Idx, nparts: Idx,
    tpwgts: Real, options: Idx, objval: Idx, epart: Idx, npart: Idx
));
spellings!(METIS_PartMeshNodal as "METIS_PARTMESHNODAL", "metis_partmeshnodal": (
    ne: Idx, nn: Idx, eptr: Idx, eind: Idx, vwgt: Idx, vsize: Idx, nparts: Idx, tpwgts: Real,
    options: Idx, objval: Idx, epart: Idx, npart: Idx
));
spellings!(METIS_MeshToDual as "METIS_MESHTODUAL", "metis_meshtodual": (
    ne: Idx, nn: Idx, eptr: Idx, eind: Idx, ncommon: Idx, numflag: Idx, xadj: *mut Idx,
    adjncy: *mut Idx
));
spellings!(METIS_MeshToNodal as "METIS_MESHTONODAL", "metis_meshtonodal": (
    ne: Idx, nn: Idx, eptr: Idx, eind: Idx, numflag: Idx, xadj: *mut Idx, adjncy: *mut Idx
));
spellings!(METIS_Free as "METIS_FREE", "metis_free": (ptr: c_void));
spellings!(METIS_NodeND as "METIS_NODEND", "metis_nodend": (
    nvtxs: Idx, xadj: Idx, adjncy: Idx, vwgt: Idx, options: Idx, perm: Idx, iperm: Idx
));
