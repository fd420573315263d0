/* Graphs and meshes to test with, calls on them, and independent recounts of the results. */
#ifndef GRAPHS_H
#define GRAPHS_H

#include "harness.h"

#include <metis.h>
#include <stdlib.h>
#include <string.h>

/* Outputs are filled with this before a call, to show whether it wrote to them. */
#define UNTOUCHED (-77)

typedef struct {
    idx_t n, ncon;
    idx_t *xadj, *adjncy, *vwgt, *vsize, *adjwgt;
} Graph;

typedef struct {
    idx_t ne, nn;
    idx_t *eptr, *eind;
} Mesh;

/* The arguments and the results of one partitioning call. */
typedef struct {
    Graph graph;
    idx_t k;
    real_t *tpwgts, *ubvec;
    idx_t options[METIS_NOPTIONS];
    idx_t objval, *part;
} Job;

idx_t *filled(idx_t length, idx_t value);
idx_t *shifted(const idx_t *values, idx_t length, idx_t by);
int same(const idx_t *left, const idx_t *right, idx_t length);
/* A number below `bound`, from a sequence that is the same in every run. */
idx_t draw(idx_t bound);

/* A graph of `count` arcs, in the given order. Reverse arcs are not added. */
Graph from_arcs(idx_t n, idx_t count, const idx_t *tails, const idx_t *heads);
Graph grid(idx_t width, idx_t height);
/* A grid that is large enough for several threads. */
Graph large_grid(void);
Graph star(idx_t n);
Graph copies(Graph graph, idx_t count);
Graph counted_from_one(Graph graph);
/* Symmetric edge weights from 1 to 9. */
idx_t *varied_edge_weights(Graph graph);
Mesh quadrilaterals(idx_t width, idx_t height);

Job job(Graph graph, idx_t k);
int kway(Job *job);
int recursive(Job *job);
/* A copy of `job` with outputs of its own. */
Job again(Job job);
/* `job` after a k-way call that succeeded, with valid parts and a true `objval`. */
Job solved(Job job);

long long cut(const Job *job);
long long volume(const Job *job);
long long part_weight(const Job *job, idx_t part, idx_t constraint);
long long total_weight(const Job *job, idx_t constraint);
long long heaviest(const Job *job, idx_t constraint);
idx_t empty_parts(const Job *job);
/* The number of connected components, summed over the parts. */
idx_t pieces(const Job *job);
idx_t most_neighbouring_parts(const Job *job);
void check_parts(const idx_t *part, idx_t n, idx_t first, idx_t k);
/* Checks kmpart's promise for equal targets: the allowed weight, or the target rounded up. */
void check_balance(const Job *job, long long ufactor);

#endif
