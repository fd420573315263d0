/* The METIS 5 interface of kmpart. Generated from src/ffi/metis: do not edit.
 *
 * Input arrays are never written, although the prototypes do not say const. A call that fails
 * leaves its outputs untouched and prints one line on stderr. */

#ifndef _METIS_H_
#define _METIS_H_

#include <inttypes.h>

#define METIS_VER_MAJOR 5
#define METIS_VER_MINOR 1
#define METIS_VER_SUBMINOR 0

/* Defined by this header, and not by METIS's. */
#define METIS_IS_KMPART 1

/* The widths are fixed when the library is built. Editing them here does not change it. */
#define IDXTYPEWIDTH 32
#define REALTYPEWIDTH 32

typedef int32_t idx_t;
#define IDX_MAX INT32_MAX
#define IDX_MIN INT32_MIN
#define SCIDX SCNd32
#define PRIDX PRId32
#define strtoidx strtol
#define iabs abs

typedef float real_t;
#define REAL_MAX FLT_MAX
#define REAL_MIN FLT_MIN
#define REAL_EPSILON FLT_EPSILON
#define SCREAL "f"
#define PRREAL "f"
#define strtoreal strtof
#define rabs fabsf
#define REALEQ(x, y) (rabs((x) - (y)) <= REAL_EPSILON)

#ifdef _MSC_VER
#define COMPILER_MSC
#endif
#ifdef __ICC
#define COMPILER_ICC
#endif
#ifdef __GNUC__
#define COMPILER_GCC
#endif

#define METIS_API(type) type

/**
 * The length of an options array.
 */
#define METIS_NOPTIONS 40

/**
 * What the functions return.
 */
typedef enum {
  METIS_OK = 1,
  METIS_ERROR_INPUT = -2,
  METIS_ERROR_MEMORY = -3,
  METIS_ERROR = -4,
} rstatus_et;

/**
 * The kinds of work. No function takes one.
 */
typedef enum {
  METIS_OP_PMETIS = 0,
  METIS_OP_KMETIS = 1,
  METIS_OP_OMETIS = 2,
} moptype_et;

/**
 * The slots of an options array, in which -1 selects the default. Slots 18 to 24 belong to METIS's
 * programs. Those from 25 on have no effect, and let sources written for METIS 5.2 compile.
 */
typedef enum {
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
} moptions_et;

/**
 * METIS_OPTION_PTYPE: whose default imbalance the mesh calls use.
 */
typedef enum {
  METIS_PTYPE_RB = 0,
  METIS_PTYPE_KWAY = 1,
} mptype_et;

/**
 * The graphs of a mesh. No function takes one.
 */
typedef enum {
  METIS_GTYPE_DUAL = 0,
  METIS_GTYPE_NODAL = 1,
} mgtype_et;

/**
 * METIS_OPTION_CTYPE: accepted, without effect.
 */
typedef enum {
  METIS_CTYPE_RM = 0,
  METIS_CTYPE_SHEM = 1,
} mctype_et;

/**
 * METIS_OPTION_IPTYPE: accepted, without effect.
 */
typedef enum {
  METIS_IPTYPE_GROW = 0,
  METIS_IPTYPE_RANDOM = 1,
  METIS_IPTYPE_EDGE = 2,
  METIS_IPTYPE_NODE = 3,
  METIS_IPTYPE_METISRB = 4,
} miptype_et;

/**
 * METIS_OPTION_RTYPE: accepted, without effect.
 */
typedef enum {
  METIS_RTYPE_FM = 0,
  METIS_RTYPE_GREEDY = 1,
  METIS_RTYPE_SEP2SIDED = 2,
  METIS_RTYPE_SEP1SIDED = 3,
} mrtype_et;

/**
 * METIS_OPTION_DBGLVL: any of these prints a summary and the phase times on stderr.
 */
typedef enum {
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
} mdbglvl_et;

/**
 * METIS_OPTION_OBJTYPE: the cut or the communication volume of a partition, or a separator's weight.
 */
typedef enum {
  METIS_OBJTYPE_CUT = 0,
  METIS_OBJTYPE_VOL = 1,
  METIS_OBJTYPE_NODE = 2,
} mobjtype_et;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Gives each vertex a new number in `old2new`, so that the vertices of each part are consecutive
 * and in reverse breadth-first order. From METIS 5.2.
 */
int METIS_CacheFriendlyReordering(idx_t nvtxs,
                                  idx_t *xadj,
                                  idx_t *adjncy,
                                  idx_t *part,
                                  idx_t *old2new);

/**
 * Splits a graph into `nparts` parts, each at most 3% above its target unless UFACTOR or `ubvec`
 * says otherwise. `part` gets each vertex's part, and `objval` the cut or the volume.
 *
 * `vwgt`, `vsize`, `adjwgt`, `tpwgts`, `ubvec`, `options` and `objval` may be NULL.
 */
int METIS_PartGraphKway(idx_t *nvtxs,
                        idx_t *ncon,
                        idx_t *xadj,
                        idx_t *adjncy,
                        idx_t *vwgt,
                        idx_t *vsize,
                        idx_t *adjwgt,
                        idx_t *nparts,
                        real_t *tpwgts,
                        real_t *ubvec,
                        idx_t *options,
                        idx_t *objval,
                        idx_t *part);

/**
 * Like METIS_PartGraphKway, but the default imbalance is 0.1%, or 1% with several constraints.
 */
int METIS_PartGraphRecursive(idx_t *nvtxs,
                             idx_t *ncon,
                             idx_t *xadj,
                             idx_t *adjncy,
                             idx_t *vwgt,
                             idx_t *vsize,
                             idx_t *adjwgt,
                             idx_t *nparts,
                             real_t *tpwgts,
                             real_t *ubvec,
                             idx_t *options,
                             idx_t *objval,
                             idx_t *part);

/**
 * Splits the elements of a mesh into `nparts` parts through its dual graph, and gives each node
 * the part of most of its elements. `vwgt` and `vsize` belong to the elements.
 *
 * `vwgt`, `vsize`, `tpwgts`, `options` and `objval` may be NULL.
 */
int METIS_PartMeshDual(idx_t *ne,
                       idx_t *nn,
                       idx_t *eptr,
                       idx_t *eind,
                       idx_t *vwgt,
                       idx_t *vsize,
                       idx_t *ncommon,
                       idx_t *nparts,
                       real_t *tpwgts,
                       idx_t *options,
                       idx_t *objval,
                       idx_t *epart,
                       idx_t *npart);

/**
 * Splits the nodes of a mesh into `nparts` parts through its nodal graph, and gives each element
 * the part of most of its nodes. `vwgt` and `vsize` belong to the nodes.
 *
 * `vwgt`, `vsize`, `tpwgts`, `options` and `objval` may be NULL.
 */
int METIS_PartMeshNodal(idx_t *ne,
                        idx_t *nn,
                        idx_t *eptr,
                        idx_t *eind,
                        idx_t *vwgt,
                        idx_t *vsize,
                        idx_t *nparts,
                        real_t *tpwgts,
                        idx_t *options,
                        idx_t *objval,
                        idx_t *epart,
                        idx_t *npart);

/**
 * Builds the graph of a mesh's elements. Two are adjacent when they share at least one node, and
 * at least `ncommon` nodes or all but one of either's. `numflag` is 1 to count from 1, or else 0.
 * Release both arrays with METIS_Free or free.
 */
int METIS_MeshToDual(idx_t *ne,
                     idx_t *nn,
                     idx_t *eptr,
                     idx_t *eind,
                     idx_t *ncommon,
                     idx_t *numflag,
                     idx_t **xadj,
                     idx_t **adjncy);

/**
 * Builds the graph of a mesh's nodes. Two are adjacent when an element lists both. `numflag` is 1
 * to count from 1, or else 0. Release both arrays with METIS_Free or free.
 */
int METIS_MeshToNodal(idx_t *ne,
                      idx_t *nn,
                      idx_t *eptr,
                      idx_t *eind,
                      idx_t *numflag,
                      idx_t **xadj,
                      idx_t **adjncy);

/**
 * Releases an array from METIS_MeshToDual or METIS_MeshToNodal. NULL is allowed.
 */
int METIS_Free(void *ptr);

/**
 * Sets all METIS_NOPTIONS slots of `options` to -1, which selects each default.
 */
int METIS_SetDefaultOptions(idx_t *options);

/**
 * Computes a fill-reducing ordering: row i of the permuted matrix is row `perm[i]` of the
 * original, and `iperm` is the inverse of `perm`.
 *
 * `vwgt` and `options` may be NULL.
 */
int METIS_NodeND(idx_t *nvtxs,
                 idx_t *xadj,
                 idx_t *adjncy,
                 idx_t *vwgt,
                 idx_t *options,
                 idx_t *perm,
                 idx_t *iperm);

/**
 * Like METIS_NodeND, with top separators that split the graph into `npes` domains. `sizes` gets
 * 2 * npes - 1 numbers of vertices: the domains first, and the top separator last.
 */
int METIS_NodeNDP(idx_t nvtxs,
                  idx_t *xadj,
                  idx_t *adjncy,
                  idx_t *vwgt,
                  idx_t npes,
                  idx_t *options,
                  idx_t *perm,
                  idx_t *iperm,
                  idx_t *sizes);

/**
 * Finds a vertex separator. `part` gets 0 or 1 for the sides and 2 for the separator, whatever
 * the numbering, and `sepsize` the separator's weight.
 *
 * `vwgt`, `options` and `sepsize` may be NULL.
 */
int METIS_ComputeVertexSeparator(idx_t *nvtxs,
                                 idx_t *xadj,
                                 idx_t *adjncy,
                                 idx_t *vwgt,
                                 idx_t *options,
                                 idx_t *sepsize,
                                 idx_t *part);

/**
 * Improves the separator in `where`, which holds 0, 1 or 2 for each vertex. A vertex leaves the
 * separator for side s only if its `hmarker` is -1 or s. No side grows beyond `ubfactor` times
 * the heavier side's weight.
 *
 * `vwgt` and `hmarker` may be NULL.
 */
int METIS_NodeRefine(idx_t nvtxs,
                     idx_t *xadj,
                     idx_t *vwgt,
                     idx_t *adjncy,
                     idx_t *where,
                     idx_t *hmarker,
                     real_t ubfactor);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* _METIS_H_ */
