//! kmpart on MPI: ParMETIS's functions and `kmp_partition_distributed`, as `include/parmetis.h` and
//! `include/kmpart_mpi.h` declare them. The library also exports all that the plain one does.
//!
//! # Safety
//! Every pointer that comes from C is null, or as those headers describe it.

#![allow(clippy::too_many_arguments)]

mod collective;
mod native;
mod parmetis;
mod spread;
mod transport;
mod watch;
