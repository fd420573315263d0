//! The symbols of ParMETIS's functions. None calls another, since PT-Scotch exports some of the
//! same names and may be the one that the loader finds.

use super::{geometric, graph, mesh, order};
use crate::collective;
use crate::transport::Communicator;
use kmpart::ffi::metis::status::status_of;
use kmpart::ffi::watch::original::pass_on;
use std::ffi::{c_int, c_void};

const METIS_OK: c_int = 1;

/// Exports `function` under its C name. Given the name in upper and in lower case, it also exports
/// those for Fortran, the second with no, one and two underscores.
macro_rules! export {
    ($function:path, $name:literal, $upper:literal, $lower:literal, $arguments:tt) => {
        export!($function, $name, $arguments);
        export!(@one $function, $name, $upper, Fortran, $arguments);
        export!(@one $function, $name, $lower, Fortran, $arguments);
        export!(@one $function, $name, concat!($lower, "_"), Fortran, $arguments);
        export!(@one $function, $name, concat!($lower, "__"), Fortran, $arguments);
    };
    ($function:path, $name:literal, $arguments:tt) => {
        export!(@one $function, $name, $name, C, $arguments);
    };
    (@one $function:path, $name:literal, $symbol:expr, $language:ident, [$($argument:ident)*]) => {
        const _: () = {
            #[unsafe(export_name = $symbol)]
            unsafe extern "C" fn entry($($argument: *mut c_void,)* comm: *const c_void) -> c_int {
                // SAFETY: these are all of the arguments.
                if let Some(status) = unsafe { pass_on($symbol, ($($argument,)* comm)) } {
                    return status;
                }
                // SAFETY: see the crate.
                let outcome = unsafe {
                    // Many callers ignore the status, so errors are printed.
                    collective::run([$name, $symbol], Communicator::$language(comm), true, |call| {
                        $function(call, $($argument.cast()),*)
                    })
                };
                outcome.map_or_else(|error| status_of(&error), |()| METIS_OK)
            }
        };
    };
}

export! {
    graph::part_kway, "ParMETIS_V3_PartKway", "PARMETIS_V3_PARTKWAY", "parmetis_v3_partkway",
    [vtxdist xadj adjncy vwgt adjwgt wgtflag numflag ncon nparts tpwgts ubvec options edgecut part]
}
export! {
    graph::part_geom_kway, "ParMETIS_V3_PartGeomKway",
    "PARMETIS_V3_PARTGEOMKWAY", "parmetis_v3_partgeomkway",
    [vtxdist xadj adjncy vwgt adjwgt wgtflag numflag ndims xyz ncon nparts tpwgts ubvec options
     edgecut part]
}
export! {
    graph::refine_kway, "ParMETIS_V3_RefineKway", "PARMETIS_V3_REFINEKWAY", "parmetis_v3_refinekway",
    [vtxdist xadj adjncy vwgt adjwgt wgtflag numflag ncon nparts tpwgts ubvec options edgecut part]
}
export! {
    graph::adaptive_repart, "ParMETIS_V3_AdaptiveRepart",
    "PARMETIS_V3_ADAPTIVEREPART", "parmetis_v3_adaptiverepart",
    [vtxdist xadj adjncy vwgt vsize adjwgt wgtflag numflag ncon nparts tpwgts ubvec ipc2redist
     options edgecut part]
}
export! {
    geometric::part_geom, "ParMETIS_V3_PartGeom", "PARMETIS_V3_PARTGEOM", "parmetis_v3_partgeom",
    [vtxdist ndims xyz part]
}
export! {
    mesh::mesh_to_dual, "ParMETIS_V3_Mesh2Dual", "PARMETIS_V3_MESH2DUAL", "parmetis_v3_mesh2dual",
    [elmdist eptr eind numflag ncommonnodes xadj adjncy]
}
export! {
    mesh::part_mesh_kway, "ParMETIS_V3_PartMeshKway",
    "PARMETIS_V3_PARTMESHKWAY", "parmetis_v3_partmeshkway",
    [elmdist eptr eind elmwgt wgtflag numflag ncon ncommonnodes nparts tpwgts ubvec options edgecut
     part]
}
export! {
    order::node_nd, "ParMETIS_V3_NodeND", "PARMETIS_V3_NODEND", "parmetis_v3_nodend",
    [vtxdist xadj adjncy numflag options order sizes]
}
export! {
    order::node_nd, "ParMETIS_SerialNodeND", [vtxdist xadj adjncy numflag options order sizes]
}
export! {
    order::node_nd_with_weights, "ParMETIS_V32_NodeND",
    [vtxdist xadj adjncy vwgt numflag mtype rtype p_nseps s_nseps ubfrac seed dbglvl order sizes]
}
