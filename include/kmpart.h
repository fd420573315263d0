/* The native interface of kmpart. Generated from src/ffi/native: do not edit. */

#ifndef KMPART_H
#define KMPART_H

#include <stddef.h>
#include <stdint.h>

#define KMPART_VERSION_MAJOR 0
#define KMPART_VERSION_MINOR 2
#define KMPART_VERSION_PATCH 0

/* The widths are fixed when the library is built, and equal those of idx_t and real_t. */
#define KMPART_IDX_WIDTH 32
#define KMPART_REAL_WIDTH 32

typedef int32_t kmp_idx;
typedef float kmp_real;

/**
 * How a call ended. After an error its outputs are untouched, and kmp_last_error says more.
 */
typedef enum kmp_status {
  KMP_OK = 0,
  /**
   * An argument is invalid.
   */
  KMP_ERROR_INPUT = 1,
  /**
   * Memory ran out, or the result cannot fit in kmp_idx.
   */
  KMP_ERROR_MEMORY = 2,
  /**
   * The progress callback asked to stop.
   */
  KMP_ERROR_CANCELLED = 3,
  /**
   * A bug in kmpart.
   */
  KMP_ERROR_INTERNAL = 4,
} kmp_status;

/**
 * What a call is busy with.
 */
typedef enum kmp_phase {
  KMP_PHASE_CHECKING = 0,
  KMP_PHASE_COARSENING = 1,
  KMP_PHASE_REFINING = 2,
  KMP_PHASE_ORDERING = 3,
} kmp_phase;

/**
 * How much time to spend on a smaller cut, or on a cheaper factorisation.
 */
typedef enum kmp_preset {
  KMP_PRESET_DEFAULT = 0,
  KMP_PRESET_FAST = 1,
  KMP_PRESET_STRONG = 2,
} kmp_preset;

/**
 * What to minimise.
 */
typedef enum kmp_objective {
  /**
   * The weight of the edges between parts.
   */
  KMP_OBJECTIVE_CUT = 0,
  /**
   * The sum over the vertices of `vsize` times the number of other parts among their neighbours.
   */
  KMP_OBJECTIVE_VOLUME = 1,
} kmp_objective;

/**
 * An undirected graph in compressed sparse row form, with every edge listed at both ends.
 * Neighbours may be unsorted, repeats add up, and self loops are ignored. If `xadj[0]` is 1,
 * vertices and parts count from 1.
 */
typedef struct kmp_graph {
  /**
   * The number of vertices.
   */
  kmp_idx nvtxs;
  /**
   * The number of weights of each vertex, each balanced on its own; 0 means 1.
   */
  kmp_idx ncon;
  /**
   * nvtxs + 1 offsets into `adjncy`.
   */
  const kmp_idx *xadj;
  /**
   * The neighbours of all vertices.
   */
  const kmp_idx *adjncy;
  /**
   * `ncon` weights for each vertex, or NULL for all 1.
   */
  const kmp_idx *vwgt;
  /**
   * A weight for each entry of `adjncy`, or NULL for all 1. The volume objective ignores it.
   */
  const kmp_idx *adjwgt;
  /**
   * What each vertex costs to send, or NULL for all 1. Only the volume objective and repartitioning
   * read it.
   */
  const kmp_idx *vsize;
} kmp_graph;

/**
 * Runs on the caller's thread between steps. `fraction` rises from 0 to 1. Return 0 to go on, and
 * anything else to cancel the call. It must not throw or jump out.
 */
typedef int (*kmp_progress)(enum kmp_phase phase, double fraction, void *data);

/**
 * What to ask of a call. Fill it with kmp_options_init, then set fields.
 */
typedef struct kmp_options {
  /**
   * sizeof(kmp_options), so that the struct can grow.
   */
  size_t size;
  /**
   * NULL, or for each constraint how many times its target a part may weigh. Overrides
   * `imbalance`.
   */
  const kmp_real *ubvec;
  /**
   * NULL, or each part's share of the weight at [part * ncon + constraint]. The shares are
   * normalised, and a part whose shares are all 0 stays empty.
   */
  const kmp_real *tpwgts;
  /**
   * NULL, or the most that each part may weigh at [part * ncon + constraint]. Overrides
   * `imbalance` and `ubvec`.
   */
  const int64_t *limits;
  /**
   * NULL, or a partition to improve, which may be the output array itself.
   */
  const kmp_idx *initial;
  /**
   * NULL, or the progress callback.
   */
  kmp_progress progress;
  /**
   * Handed to `progress`.
   */
  void *progress_data;
  /**
   * The most threads to use; 0, the default, picks the cores that belong to this process.
   */
  size_t threads;
  /**
   * Another seed gives another partition of the same quality. The default is 0.
   */
  uint64_t seed;
  /**
   * A part may weigh 1 + imbalance times its target. The default is 0.03.
   */
  double imbalance;
  /**
   * A kmp_preset.
   */
  int32_t preset;
  /**
   * A kmp_objective. The default is the cut.
   */
  int32_t objective;
  /**
   * Keep the best of this many partitions. The default is 1, and 0 means 1.
   */
  uint32_t attempts;
  /**
   * The most refinement rounds on each level; -1, the default, leaves it to the preset.
   */
  int32_t max_rounds;
  /**
   * 1 makes every part connected, as far as the graph and the balance allow.
   */
  int32_t contiguous;
  /**
   * 1 keeps low the largest number of parts that any part touches.
   */
  int32_t minimize_neighbours;
  /**
   * 1 accepts edges that are listed at one end only, or with two weights. With 0, the default,
   * they are an error.
   */
  int32_t symmetrize;
  /**
   * Must be 0.
   */
  int32_t reserved;
  /**
   * NULL, or the least that each part must weigh at [part * ncon + constraint].
   */
  const int64_t *minimums;
  /**
   * NULL, or the part that each vertex must be in; -1 for a free vertex.
   */
  const kmp_idx *fixed;
  /**
   * NULL, or a group number for each vertex; -1 for none. The vertices of a group share a part.
   */
  const kmp_idx *groups;
  /**
   * NULL, or the part that each vertex was in; -1 for none. The call then lowers `ratio` times
   * the objective plus the `vsize` of the vertices that move. It may be the output array itself.
   */
  const kmp_idx *previous;
  /**
   * NULL, or `nlevels` factors of nparts, such as nodes, sockets and cores. The cut between nodes
   * comes first, and the parts of each node are consecutive.
   */
  const kmp_idx *hierarchy;
  /**
   * The number of factors in `hierarchy`, at most 8.
   */
  size_t nlevels;
  /**
   * How much migration one unit of the objective is worth. 0, the default, picks a ratio
   * that suits the graph, and the result tells which.
   */
  double ratio;
  /**
   * 1 makes every part connected even if that misses the balance.
   */
  int32_t connected_above_all;
  /**
   * Must be 0.
   */
  int32_t reserved2;
} kmp_options;

/**
 * The facts about a given partition. Set `size` before the call, which fills the rest.
 */
typedef struct kmp_evaluation {
  /**
   * sizeof(kmp_evaluation), so that the struct can grow.
   */
  size_t size;
  /**
   * The number of connected components of the graph itself.
   */
  size_t components;
  /**
   * The weight of the edges between parts.
   */
  int64_t cut;
  /**
   * The sum over the vertices of `vsize` times the number of other parts among their neighbours.
   */
  int64_t volume;
  /**
   * By how much the heaviest part exceeds its target in the worst constraint: 0.03 is 3%.
   */
  double imbalance;
} kmp_evaluation;

/**
 * What to ask of an ordering or a separator. Fill it with kmp_order_options_init, then set fields.
 */
typedef struct kmp_order_options {
  /**
   * sizeof(kmp_order_options), so that the struct can grow.
   */
  size_t size;
  /**
   * NULL, or the progress callback.
   */
  kmp_progress progress;
  /**
   * Handed to `progress`.
   */
  void *progress_data;
  /**
   * The most threads to use; 0, the default, picks the cores that belong to this process.
   */
  size_t threads;
  /**
   * Another seed gives another ordering of the same quality. The default is 0.
   */
  uint64_t seed;
  /**
   * A side of a separator may weigh 1 + imbalance times half of what is being split. The
   * default is 0.2, and more than 0.8 counts as 0.8. A strong ordering may double it.
   */
  double imbalance;
  /**
   * 1, the default, orders neighbours with the same neighbourhood as one vertex.
   */
  int32_t compress;
  /**
   * 1 orders the connected components of the graph, and of every side, one by one.
   */
  int32_t order_components;
  /**
   * If not 0, vertices with more than prune_factor / 10 times the mean degree come last.
   */
  uint32_t prune_factor;
  /**
   * Keep the best of this many searches for each separator. The default is 1, and 0 means 1.
   */
  uint32_t separator_attempts;
  /**
   * The most refinement rounds on each level; -1, the default, sets no limit.
   */
  int32_t max_rounds;
  /**
   * 1 accepts edges that are listed at one end only. With 0, the default, they are an error.
   */
  int32_t symmetrize;
  /**
   * A kmp_preset.
   */
  int32_t preset;
  /**
   * 1 seeks the fewest operations, however deep the elimination tree gets. With 0, the default,
   * the tree's levels and its costliest path count too.
   */
  int32_t fewest_operations;
} kmp_order_options;

/**
 * The cost of a Cholesky factorisation. Set `size` before the call, which fills the rest.
 */
typedef struct kmp_fill {
  /**
   * sizeof(kmp_fill), so that the struct can grow.
   */
  size_t size;
  /**
   * The factor's entries below the diagonal.
   */
  int64_t nonzeros;
  /**
   * The sum of c(c - 1) over the columns' counts c.
   */
  double operations;
  /**
   * The levels of the elimination tree, with a chain counted once.
   */
  int64_t levels;
  /**
   * The operations on the costliest path from a leaf to a root.
   */
  double path_operations;
} kmp_fill;

/**
 * The facts about a partition. Set `size` before the call, which fills the rest.
 */
typedef struct kmp_result {
  /**
   * sizeof(kmp_result), so that the struct can grow.
   */
  size_t size;
  /**
   * The number of threads that did the work.
   */
  size_t threads;
  /**
   * The weight of the edges between parts; their number under KMP_OBJECTIVE_VOLUME.
   */
  int64_t cut;
  /**
   * The value of the objective: the cut, or the volume.
   */
  int64_t objective;
  /**
   * By how much the heaviest part exceeds its target in the worst constraint: 0.03 is 3%.
   */
  double imbalance;
  /**
   * The seconds spent checking the input.
   */
  double checking_seconds;
  /**
   * The seconds spent on clustering and contraction.
   */
  double coarsening_seconds;
  /**
   * The seconds spent bisecting blocks.
   */
  double bisecting_seconds;
  /**
   * The seconds spent on balancing and refinement.
   */
  double refining_seconds;
  /**
   * 1 if every part is within its limits, and reaches `minimums` if those are given.
   */
  int32_t balanced;
  /**
   * 1 if `contiguous` was set, and the balance or the fixed vertices left a part of a connected
   * graph in pieces.
   */
  int32_t contiguity_missed;
  /**
   * 1 if `symmetrize` had to act.
   */
  int32_t symmetrized;
  /**
   * Always 0.
   */
  int32_t reserved;
  /**
   * The `vsize` of the vertices that have left their `previous` part.
   */
  int64_t migration;
  /**
   * The `ratio` that was used; 0 without `previous`.
   */
  double ratio;
  /**
   * For each level of `hierarchy`, the weight of the edges whose ends first differ there. The
   * other entries are 0.
   */
  int64_t level_cuts[8];
} kmp_result;

/**
 * Elements as lists of nodes. If eptr[0] is 1, nodes, elements and parts count from 1.
 */
typedef struct kmp_mesh {
  /**
   * The number of elements.
   */
  kmp_idx ne;
  /**
   * The number of nodes, unused ones included.
   */
  kmp_idx nn;
  /**
   * ne + 1 offsets into `eind`.
   */
  const kmp_idx *eptr;
  /**
   * The nodes of all elements.
   */
  const kmp_idx *eind;
  /**
   * A weight for each element (dual) or node (nodal), or NULL for all 1.
   */
  const kmp_idx *vwgt;
  /**
   * Likewise what each costs to send. Only the volume objective and repartitioning read it.
   */
  const kmp_idx *vsize;
} kmp_mesh;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

/**
 * Measures the partition `part` of `graph`, wherever it came from. Of `options` it reads `tpwgts`,
 * `symmetrize` and `threads`. `weights` gets each part's weight at [part * ncon + constraint],
 * `pieces` its number of connected components, and `neighbours` the number of parts that it
 * touches. `options` and each of the outputs may be NULL.
 */
enum kmp_status kmp_evaluate(const struct kmp_graph *graph,
                             kmp_idx nparts,
                             const struct kmp_options *options,
                             const kmp_idx *part,
                             struct kmp_evaluation *evaluation,
                             int64_t *weights,
                             kmp_idx *pieces,
                             kmp_idx *neighbours);

/**
 * Counts what it costs to factorise the matrix whose row i is row `perm[i]` of `graph`. A vertex's
 * weight is its number of unknowns. `options` may be NULL.
 */
enum kmp_status kmp_evaluate_order(const struct kmp_graph *graph,
                                   const struct kmp_order_options *options,
                                   const kmp_idx *perm,
                                   struct kmp_fill *fill);

/**
 * Like kmp_evaluate_order, for `nonzeros` and `operations` alone. Both may be NULL.
 */
enum kmp_status kmp_measure_fill(const struct kmp_graph *graph,
                                 const struct kmp_order_options *options,
                                 const kmp_idx *perm,
                                 int64_t *nonzeros,
                                 double *operations);

/**
 * Splits `graph` into `nparts` balanced parts, and stores each vertex's part in `part`.
 * `options` and `result` may be NULL. Limits that cannot be met are not an error: see `balanced`
 * in the result.
 */
enum kmp_status kmp_partition(const struct kmp_graph *graph,
                              kmp_idx nparts,
                              const struct kmp_options *options,
                              kmp_idx *part,
                              struct kmp_result *result);

/**
 * The library's version, such as "1.2.3".
 */
const char *kmp_version(void);

/**
 * The bits in the library's kmp_idx and idx_t, which must equal KMPART_IDX_WIDTH.
 */
int kmp_idx_width(void);

/**
 * The bits in the library's kmp_real and real_t, which must equal KMPART_REAL_WIDTH.
 */
int kmp_real_width(void);

/**
 * Splits the elements into `nparts` parts through the graph of kmp_dual_graph, and gives each node
 * the part of most of its elements. `options` and `result` may be NULL.
 */
enum kmp_status kmp_partition_mesh_dual(const struct kmp_mesh *mesh,
                                        kmp_idx ncommon,
                                        kmp_idx nparts,
                                        const struct kmp_options *options,
                                        kmp_idx *epart,
                                        kmp_idx *npart,
                                        struct kmp_result *result);

/**
 * Splits the nodes into `nparts` parts through the graph of kmp_nodal_graph, and gives each element
 * the part of most of its nodes. `options` and `result` may be NULL.
 */
enum kmp_status kmp_partition_mesh_nodal(const struct kmp_mesh *mesh,
                                         kmp_idx nparts,
                                         const struct kmp_options *options,
                                         kmp_idx *epart,
                                         kmp_idx *npart,
                                         struct kmp_result *result);

/**
 * Builds the graph of the elements on up to `threads` threads (0: the default). Two are adjacent
 * when they share at least one node, and at least `ncommon` nodes or all but one of either's.
 * Release both arrays with kmp_release or free.
 */
enum kmp_status kmp_dual_graph(const struct kmp_mesh *mesh,
                               kmp_idx ncommon,
                               size_t threads,
                               kmp_idx **xadj,
                               kmp_idx **adjncy);

/**
 * Builds the graph of the nodes on up to `threads` threads (0: the default). Two are adjacent when
 * an element lists both. Release both arrays with kmp_release or free.
 */
enum kmp_status kmp_nodal_graph(const struct kmp_mesh *mesh,
                                size_t threads,
                                kmp_idx **xadj,
                                kmp_idx **adjncy);

/**
 * Releases an array from kmp_dual_graph or kmp_nodal_graph. NULL is allowed.
 */
void kmp_release(kmp_idx *array);

/**
 * Sets every field to its default. Pass sizeof(kmp_options) as `size`.
 */
enum kmp_status kmp_options_init(struct kmp_options *options, size_t size);

/**
 * Sets every field to its default. Pass sizeof(kmp_order_options) as `size`.
 */
enum kmp_status kmp_order_options_init(struct kmp_order_options *options, size_t size);

/**
 * Computes a fill-reducing ordering: row i of the permuted matrix is row `perm[i]` of the
 * original, and `iperm` is the inverse of `perm`. `options` may be NULL. The graph has at most one
 * weight for each vertex, and its `adjwgt` and `vsize` are not read.
 */
enum kmp_status kmp_order(const struct kmp_graph *graph,
                          const struct kmp_order_options *options,
                          kmp_idx *perm,
                          kmp_idx *iperm);

/**
 * Like kmp_order, with top separators that split the graph into `ndomains` domains. `sizes` gets
 * 2 * ndomains - 1 numbers of vertices: the domains first, and the top separator last.
 */
enum kmp_status kmp_order_domains(const struct kmp_graph *graph,
                                  kmp_idx ndomains,
                                  const struct kmp_order_options *options,
                                  kmp_idx *perm,
                                  kmp_idx *iperm,
                                  kmp_idx *sizes);

/**
 * Like kmp_order, with the whole separator tree of `*nnodes` nodes. Node i has the rows from
 * `starts[i]` up to `starts[i + 1]` of the permuted matrix, and comes before its parent,
 * `parents[i]`. An edge stays within a node or joins it to an ancestor.
 *
 * `parents` needs room for nvtxs entries, and `starts` for one more. Nodes and rows are numbered
 * like the graph: the parent of a root is -1, or 0 if the graph counts from 1.
 */
enum kmp_status kmp_order_tree(const struct kmp_graph *graph,
                               const struct kmp_order_options *options,
                               kmp_idx *perm,
                               kmp_idx *iperm,
                               kmp_idx *nnodes,
                               kmp_idx *parents,
                               kmp_idx *starts);

/**
 * Finds a vertex separator. `sides` gets 0 or 1 for the sides and 2 for the separator, and
 * `weights` the three weights in that order. `options` and `weights` may be NULL.
 */
enum kmp_status kmp_vertex_separator(const struct kmp_graph *graph,
                                     const struct kmp_order_options *options,
                                     kmp_idx *sides,
                                     int64_t *weights);

/**
 * Improves the separator in `sides`. A vertex leaves it for side s only if its marker is -1 or s.
 * No side grows beyond 1 + imbalance times the heavier side's weight. `markers`, `options` and
 * `weights` may be NULL.
 */
enum kmp_status kmp_refine_separator(const struct kmp_graph *graph,
                                     const kmp_idx *markers,
                                     const struct kmp_order_options *options,
                                     kmp_idx *sides,
                                     int64_t *weights);

/**
 * The name of a status, such as "KMP_ERROR_INPUT". Never NULL.
 */
const char *kmp_status_name(int status);

/**
 * The message of the latest kmp_status returned on this thread; "" for KMP_OK. It is valid until
 * the thread's next call that returns one.
 */
const char *kmp_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* KMPART_H */
