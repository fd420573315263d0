/* The native interface of kmpart on MPI. Link with -lkmpart_mpi, which includes all of kmpart.h. */
#ifndef KMPART_MPI_H
#define KMPART_MPI_H

#include <kmpart.h>
#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Like kmp_partition, for a graph that is spread over the ranks of *comm, which must all call it.
 *
 * Rank r holds the vertices from vtxdist[r] up to vtxdist[r + 1] as its `rows`, whose neighbours
 * have their numbers in the whole graph. If vtxdist[0] is 1, offsets, vertices and parts count from
 * 1. `part` gets the parts of this rank's vertices.
 *
 * The options initial, previous, fixed and groups have an entry for each of this rank's vertices,
 * and a group number joins vertices of this rank only. All others must be the same on every rank.
 * The objective, attempts, max_rounds, connected_above_all and progress must keep their defaults.
 *
 * Every rank gets the same status, kmp_last_error, cut and balance. */
kmp_status kmp_partition_distributed(const kmp_idx *vtxdist, const kmp_graph *rows, kmp_idx nparts,
                                     const kmp_options *options, kmp_idx *part, kmp_result *result,
                                     const MPI_Comm *comm);

#ifdef __cplusplus
}
#endif

#endif
