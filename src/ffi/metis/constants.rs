//! The enums of `metis.h`, with the values of METIS 5.1.0.

// Most of these exist for the header alone.
#![allow(dead_code, clippy::enum_variant_names)]

/// The length of an options array.
pub const METIS_NOPTIONS: usize = 40;

/// What the functions return.
#[repr(C)]
pub enum rstatus_et {
    METIS_OK = 1,
    METIS_ERROR_INPUT = -2,
    METIS_ERROR_MEMORY = -3,
    METIS_ERROR = -4,
}

/// The kinds of work. No function takes one.
#[repr(C)]
pub enum moptype_et {
    METIS_OP_PMETIS = 0,
    METIS_OP_KMETIS = 1,
    METIS_OP_OMETIS = 2,
}

/// The slots of an options array, in which -1 selects the default. Slots 18 to 24 belong to METIS's
/// programs. Those from 25 on have no effect, and let sources written for METIS 5.2 compile.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum moptions_et {
    METIS_OPTION_PTYPE = 0,
    METIS_OPTION_OBJTYPE = 1,
    METIS_OPTION_CTYPE = 2,
    METIS_OPTION_IPTYPE = 3,
    METIS_OPTION_RTYPE = 4,
    METIS_OPTION_DBGLVL = 5,
    METIS_OPTION_NITER = 6,
    METIS_OPTION_NCUTS = 7,
    METIS_OPTION_SEED = 8,
    METIS_OPTION_NO2HOP = 9,
    METIS_OPTION_MINCONN = 10,
    METIS_OPTION_CONTIG = 11,
    METIS_OPTION_COMPRESS = 12,
    METIS_OPTION_CCORDER = 13,
    METIS_OPTION_PFACTOR = 14,
    METIS_OPTION_NSEPS = 15,
    METIS_OPTION_UFACTOR = 16,
    METIS_OPTION_NUMBERING = 17,
    METIS_OPTION_HELP = 18,
    METIS_OPTION_TPWGTS = 19,
    METIS_OPTION_NCOMMON = 20,
    METIS_OPTION_NOOUTPUT = 21,
    METIS_OPTION_BALANCE = 22,
    METIS_OPTION_GTYPE = 23,
    METIS_OPTION_UBVEC = 24,
    METIS_OPTION_NIPARTS = 25,
    METIS_OPTION_ONDISK = 26,
    METIS_OPTION_DROPEDGES = 27,
    METIS_OPTION_TWOHOP = 28,
    METIS_OPTION_FAST = 29,
}

/// METIS_OPTION_PTYPE: whose default imbalance the mesh calls use.
#[repr(C)]
pub enum mptype_et {
    METIS_PTYPE_RB = 0,
    METIS_PTYPE_KWAY = 1,
}

/// The graphs of a mesh. No function takes one.
#[repr(C)]
pub enum mgtype_et {
    METIS_GTYPE_DUAL = 0,
    METIS_GTYPE_NODAL = 1,
}

/// METIS_OPTION_CTYPE: accepted, without effect.
#[repr(C)]
pub enum mctype_et {
    METIS_CTYPE_RM = 0,
    METIS_CTYPE_SHEM = 1,
}

/// METIS_OPTION_IPTYPE: accepted, without effect.
#[repr(C)]
pub enum miptype_et {
    METIS_IPTYPE_GROW = 0,
    METIS_IPTYPE_RANDOM = 1,
    METIS_IPTYPE_EDGE = 2,
    METIS_IPTYPE_NODE = 3,
    METIS_IPTYPE_METISRB = 4,
}

/// METIS_OPTION_RTYPE: accepted, without effect.
#[repr(C)]
pub enum mrtype_et {
    METIS_RTYPE_FM = 0,
    METIS_RTYPE_GREEDY = 1,
    METIS_RTYPE_SEP2SIDED = 2,
    METIS_RTYPE_SEP1SIDED = 3,
}

/// METIS_OPTION_DBGLVL: any of these prints a summary and the phase times on stderr.
#[repr(C)]
pub enum mdbglvl_et {
    METIS_DBG_INFO = 1,
    METIS_DBG_TIME = 2,
    METIS_DBG_COARSEN = 4,
    METIS_DBG_REFINE = 8,
    METIS_DBG_IPART = 16,
    METIS_DBG_MOVEINFO = 32,
    METIS_DBG_SEPINFO = 64,
    METIS_DBG_CONNINFO = 128,
    METIS_DBG_CONTIGINFO = 256,
    METIS_DBG_MEMORY = 2048,
}

/// METIS_OPTION_OBJTYPE: the cut or the communication volume of a partition, or a separator's weight.
#[repr(C)]
pub enum mobjtype_et {
    METIS_OBJTYPE_CUT = 0,
    METIS_OBJTYPE_VOL = 1,
    METIS_OBJTYPE_NODE = 2,
}
