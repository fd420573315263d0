/* Prints a hash of each of several partitions, for builds of different widths and for different
 * processors to agree on. */
#define _GNU_SOURCE
#include "graphs.h"

#include <kmpart.h>
#include <stdio.h>

static void print(Job j) {
    uint64_t hash = 0;
    CHECK_EQ(kway(&j), METIS_OK);
    for (idx_t v = 0; v < j.graph.n; v++) hash = hash * 1000003 + (uint64_t)j.part[v];
    printf("%" PRIDX " %" PRIx64 "\n", j.objval, hash);
}

static void print_ordering(Graph g) {
    uint64_t hash = 0;
    idx_t *perm = filled(g.n, 0), *iperm = filled(g.n, 0);
    CHECK_EQ(METIS_NodeND(&g.n, g.xadj, g.adjncy, g.vwgt, NULL, perm, iperm), METIS_OK);
    for (idx_t v = 0; v < g.n; v++) hash = hash * 1000003 + (uint64_t)perm[v];
    printf("%" PRIx64 "\n", hash);
}

/* A graph with hubs, which is partitioned by other steps than a mesh. */
static Graph irregular(idx_t n) {
    idx_t arcs = 0, *tails = filled(8 * n, 0), *heads = filled(8 * n, 0);
    for (idx_t v = 1; v < n; v++) {
        for (int edge = 0; edge < 4; edge++, arcs += 2) {
            idx_t other = draw(1 + draw(1 + draw(v)));
            tails[arcs] = heads[arcs + 1] = v, heads[arcs] = tails[arcs + 1] = other;
        }
    }
    return from_arcs(n, arcs, tails, heads);
}

int main(void) {
    if (kmp_idx_width() != IDXTYPEWIDTH || kmp_real_width() != REALTYPEWIDTH) return 1;
    print(job(large_grid(), 13));

    /* The settings accumulate from one call to the next. */
    Job j = job(grid(45, 40), 3);
    j.graph.adjwgt = varied_edge_weights(j.graph);
    j.options[METIS_OPTION_SEED] = -12345;
    print(j);
    j.tpwgts = (real_t[]){0.1, 0.3, 0.6}, j.ubvec = (real_t[]){1.07, 1.02};
    print(j);
    j.options[METIS_OPTION_CONTIG] = j.options[METIS_OPTION_MINCONN] = 1;
    print(j);
    j.options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL;
    print(j);
    j.tpwgts = NULL, j.graph.ncon = 2, j.graph.vwgt = filled(2 * j.graph.n, 0);
    for (idx_t at = 0; at < 2 * j.graph.n; at++) j.graph.vwgt[at] = draw(1 << 30);
    print(j);
    print_ordering(j.graph);
    print_ordering(large_grid());
    print(job(irregular(3000), 6));
    setenv("KMPART_PRESET", "strong", 1);
    print(job(grid(33, 31), 5));
    return 0;
}
