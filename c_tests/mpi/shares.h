/* Calls of ParMETIS's functions on a graph that every rank knows in full, and so can check. */
#ifndef SHARES_H
#define SHARES_H

#include "../graphs.h"
#include "ranks.h"

#include <parmetis.h>

typedef enum { KWAY, GEOM_KWAY, REFINE, ADAPT } Function;

/* One rank's arguments. Its input arrays are read-only, and NULL if they are empty. */
typedef struct {
    Job whole;
    idx_t *vtxdist, *xadj, *adjncy, *vwgt, *vsize, *adjwgt, *options, *part, *sizes;
    idx_t first, count, wgtflag, numflag, ncon, nparts, edgecut;
    real_t *tpwgts, *ubvec, ipc2redist;
} Share;

/* A copy that ends where readable memory does, and that cannot be written; NULL if it is empty. */
void *frozen(const void *values, size_t bytes);
#define FROZEN(type, ...) frozen((type[]){__VA_ARGS__}, sizeof((type[]){__VA_ARGS__}))

/* Ways to spread n items, as a `vtxdist` that counts from 0. */
idx_t *evenly(idx_t n);
idx_t *all_on(int owner, idx_t n);
/* Ranks with odd numbers get nothing, and the others ever more. */
idx_t *unevenly(idx_t n);

Share share_of(Job whole, const idx_t *spread, idx_t numflag);
Share even_share(Job whole);
/* Passes `old`, which counts from 0, as the uncoupled old parts. */
Share with_old_parts(Share share, const idx_t *old);
/* All ranks' `values`, counted from 0. */
idx_t *gathered(const Share *share, const idx_t *values);

/* Returns the status, on which all ranks agree. */
int call(Function function, Share *share);
/* The whole problem after a call that succeeded, with valid parts and a true `edgecut`. */
Job partitioned(Function function, Share share);

int call_order(Share *share);
/* Checks that `part` holds a permutation and `sizes` its true tree of separators. */
void check_ordering(const Share *share);

/* This rank's elements, in a Share's `xadj` and `adjncy`. */
Share mesh_share(Mesh mesh, const idx_t *spread, idx_t numflag);
idx_t moved(const Job *job, const idx_t *old);

#endif
