/* The ParMETIS 4 interface of kmpart. Link with -lkmpart_mpi, or with -lparmetis -lmetis.
 *
 * Every function is collective over *comm, and returns the same METIS_OK, METIS_ERROR_INPUT,
 * METIS_ERROR_MEMORY or METIS_ERROR on all its ranks. A call that fails leaves its outputs
 * untouched, and prints one line on stderr. Input arrays are never written, although the
 * prototypes do not say const, and may be NULL where they would be empty.
 *
 * Rank r holds the vertices from vtxdist[r] up to vtxdist[r + 1]. xadj has its offsets into adjncy,
 * which lists neighbours by their numbers in the whole graph.
 *
 *   wgtflag  1: adjwgt has edge weights. 2: vwgt has ncon weights for each vertex. 3: both.
 *   numflag  1: vtxdist, offsets, vertices, parts and orders count from 1.
 *   tpwgts   Each part's share at [part * ncon + constraint], or NULL for equal parts.
 *   ubvec    For each constraint, how many times its share a part may weigh, or NULL for 1.05.
 *   options  NULL or {0} for the defaults; otherwise {1, debug bits, seed, coupling}.
 */
#ifndef KMPART_PARMETIS_H
#define KMPART_PARMETIS_H

/* Some programs include this header inside a C++ namespace, where no other may come along. */
#include <mpi.h>
#include <metis.h>

#define PARMETIS_MAJOR_VERSION 4
#define PARMETIS_MINOR_VERSION 0
#define PARMETIS_SUBMINOR_VERSION 3

/* Defined by this header, and not by ParMETIS's. */
#define PARMETIS_IS_KMPART 1

#if IDXTYPEWIDTH == 32
#define IDX_T MPI_INT
#define KEEP_BIT 0x40000000L
#else
#define IDX_T MPI_LONG_LONG_INT
#define KEEP_BIT 0x4000000000000000LL
#endif

#if REALTYPEWIDTH == 32
#define REAL_T MPI_FLOAT
#else
#define REAL_T MPI_DOUBLE
#endif

/* The values of mtype and rtype, which have no effect. */
#define PARMETIS_MTYPE_LOCAL 1
#define PARMETIS_MTYPE_GLOBAL 2
#define PARMETIS_SRTYPE_GREEDY 1
#define PARMETIS_SRTYPE_2PHASE 2

/* The coupling, if there are as many parts as ranks: a vertex's old part is its rank, or is read
 * from `part`. With any other number of parts it is always read. */
#define PARMETIS_PSR_COUPLED 1
#define PARMETIS_PSR_UNCOUPLED 2

/* Any of these debug bits prints a summary of the call on stderr. */
#define PARMETIS_DBGLVL_TIME 1
#define PARMETIS_DBGLVL_INFO 2
#define PARMETIS_DBGLVL_PROGRESS 4
#define PARMETIS_DBGLVL_REFINEINFO 8
#define PARMETIS_DBGLVL_MATCHINFO 16
#define PARMETIS_DBGLVL_RMOVEINFO 32
#define PARMETIS_DBGLVL_REMAP 64
/* These have no effect. */
#define PARMETIS_DBGLVL_TWOHOP 128
#define PARMETIS_DBGLVL_DROPEDGES 256
#define PARMETIS_DBGLVL_FAST 512
#define PARMETIS_DBGLVL_ONDISK 1024

typedef enum {
    PARMETIS_OP_KMETIS,
    PARMETIS_OP_GKMETIS,
    PARMETIS_OP_GMETIS,
    PARMETIS_OP_RMETIS,
    PARMETIS_OP_AMETIS,
    PARMETIS_OP_OMETIS,
    PARMETIS_OP_M2DUAL,
    PARMETIS_OP_MKMETIS
} pmoptype_et;

#ifdef __cplusplus
extern "C" {
#endif

/* Splits the graph into nparts parts. `part` gets the part of each of this rank's vertices, and
 * `edgecut` the cut of the whole graph. */
int ParMETIS_V3_PartKway(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *adjwgt,
                         idx_t *wgtflag, idx_t *numflag, idx_t *ncon, idx_t *nparts,
                         real_t *tpwgts, real_t *ubvec, idx_t *options, idx_t *edgecut,
                         idx_t *part, MPI_Comm *comm);

/* The same. The coordinates are not needed, and not read. */
int ParMETIS_V3_PartGeomKway(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt,
                             idx_t *adjwgt, idx_t *wgtflag, idx_t *numflag, idx_t *ndims,
                             real_t *xyz, idx_t *ncon, idx_t *nparts, real_t *tpwgts,
                             real_t *ubvec, idx_t *options, idx_t *edgecut, idx_t *part,
                             MPI_Comm *comm);

/* Splits the points at xyz[vertex * ndims + axis] into one compact part for each rank. The parts
 * have equal counts, and are numbered from 0. */
int ParMETIS_V3_PartGeom(idx_t *vtxdist, idx_t *ndims, real_t *xyz, idx_t *part, MPI_Comm *comm);

/* Balances and improves an old partition: AdaptiveRepart without vsize, and an ipc2redist of 1000. */
int ParMETIS_V3_RefineKway(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *adjwgt,
                           idx_t *wgtflag, idx_t *numflag, idx_t *ncon, idx_t *nparts,
                           real_t *tpwgts, real_t *ubvec, idx_t *options, idx_t *edgecut,
                           idx_t *part, MPI_Comm *comm);

/* Balances an old partition, and lowers ipc2redist times the cut plus the vsize (NULL: 1) of the
 * vertices that change part. */
int ParMETIS_V3_AdaptiveRepart(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt,
                               idx_t *vsize, idx_t *adjwgt, idx_t *wgtflag, idx_t *numflag,
                               idx_t *ncon, idx_t *nparts, real_t *tpwgts, real_t *ubvec,
                               real_t *ipc2redist, idx_t *options, idx_t *edgecut, idx_t *part,
                               MPI_Comm *comm);

/* This rank's rows of the graph in which elements are adjacent if they share ncommonnodes nodes,
 * and at least one. Release *xadj and *adjncy with METIS_Free or free. */
int ParMETIS_V3_Mesh2Dual(idx_t *elmdist, idx_t *eptr, idx_t *eind, idx_t *numflag,
                          idx_t *ncommonnodes, idx_t **xadj, idx_t **adjncy, MPI_Comm *comm);

/* Partitions that graph. */
int ParMETIS_V3_PartMeshKway(idx_t *elmdist, idx_t *eptr, idx_t *eind, idx_t *elmwgt,
                             idx_t *wgtflag, idx_t *numflag, idx_t *ncon, idx_t *ncommonnodes,
                             idx_t *nparts, real_t *tpwgts, real_t *ubvec, idx_t *options,
                             idx_t *edgecut, idx_t *part, MPI_Comm *comm);

/* A fill-reducing ordering: `order` gets the new number of each of this rank's vertices. With Q the
 * largest power of two up to the number of ranks, `sizes` gets 2Q - 1 numbers of vertices: those of
 * Q domains, then those of the separators level by level, with the top one last. */
int ParMETIS_V3_NodeND(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *numflag, idx_t *options,
                       idx_t *order, idx_t *sizes, MPI_Comm *comm);

/* The same. */
int ParMETIS_SerialNodeND(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *numflag,
                          idx_t *options, idx_t *order, idx_t *sizes, MPI_Comm *comm);

/* The same with more options; vwgt and those from mtype to dbglvl may be NULL. A separator is the
 * best of p_nseps attempts while several ranks share it, and of s_nseps below. A side weighs at
 * most ubfrac (1.1) times the mean of both. */
int ParMETIS_V32_NodeND(idx_t *vtxdist, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *numflag,
                        idx_t *mtype, idx_t *rtype, idx_t *p_nseps, idx_t *s_nseps, real_t *ubfrac,
                        idx_t *seed, idx_t *dbglvl, idx_t *order, idx_t *sizes, MPI_Comm *comm);

#ifdef __cplusplus
}
#endif

#endif
