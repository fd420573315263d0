/* Makes the calls that its arguments name, and prints each result, counted from 0. */
#include "graphs.h"

#include <kmpart.h>
#include <stdio.h>

/* Found in kmpart's preload or in a mock, if at all. */
#pragma weak METIS_NodeND
#pragma weak METIS_NodeNDP
#pragma weak METIS_PartMeshDual
#pragma weak METIS_PartMeshNodal
#pragma weak kmp_options_init
#pragma weak kmp_partition
__attribute__((weak)) int ParMETIS_V3_PartKway(void);

enum { SIDE = 24, N = SIDE * SIDE };

static void print(const idx_t *values, idx_t length, idx_t base) {
    for (idx_t at = 0; at < length; at++) printf("%" PRIDX "\n", values[at] - base);
}

static idx_t *drawn(idx_t length, idx_t least, idx_t choices) {
    idx_t *values = filled(length, 0);
    for (idx_t at = 0; at < length; at++) values[at] = least + draw(choices);
    return values;
}

static void partition_mesh(int is_dual) {
    Mesh mesh = quadrilaterals(SIDE, SIDE);
    idx_t k = 5, two = 2, cut, *epart = filled(mesh.ne, 0), *npart = filled(mesh.nn, 0);
    if (is_dual) {
        CHECK_EQ(METIS_PartMeshDual(&mesh.ne, &mesh.nn, mesh.eptr, mesh.eind, drawn(N, 1, 4), NULL,
                                    &two, &k, NULL, NULL, &cut, epart, npart), METIS_OK);
        print(epart, mesh.ne, 0);
    } else {
        CHECK_EQ(METIS_PartMeshNodal(&mesh.ne, &mesh.nn, mesh.eptr, mesh.eind, NULL, NULL, &k, NULL,
                                     NULL, &cut, epart, npart), METIS_OK);
        print(npart, mesh.nn, 0);
    }
}

static void repartition(Job j) {
    Graph g = counted_from_one(j.graph);
    kmp_graph graph = {.nvtxs = N, .xadj = g.xadj, .adjncy = g.adjncy, .vsize = drawn(N, 1, 3)};
    idx_t *previous = filled(N, -1), *fixed = filled(N, -1);
    for (idx_t v = 9; v < N; v++) previous[v] = 1 + 3 * v / N;
    fixed[5] = 4;
    kmp_options options;
    kmp_options_init(&options, sizeof options);
    options.previous = previous, options.fixed = fixed;
    CHECK_EQ(kmp_partition(&graph, 4, &options, j.part, NULL), KMP_OK);
    print(j.part, N, 1);
}

static void make_call(const char *name) {
#define IS(word) (strcmp(name, word) == 0)
    static real_t targets[] = {0.1f, 0.2f, 0.2f, 0.3f, 0.3f, 0.4f, 0.4f, 0.1f}, limits[] = {1.07f, 1.2f};
    static idx_t seed;
    Job j = job(grid(SIDE, SIDE), IS("whole") ? 1 : 4);
    idx_t base = IS("untidy");
    if (IS("dual") || IS("nodal")) partition_mesh(IS("dual"));
    else if (IS("native")) repartition(j);
    else if (IS("parmetis")) CHECK(ParMETIS_V3_PartKway());
    else if (IS("rand")) printf("%d\n", rand());
    else if (IS("domains")) {
        CHECK_EQ(METIS_NodeNDP(N, j.graph.xadj, j.graph.adjncy, NULL, 4, NULL, filled(N, 0), j.part,
                               filled(7, 0)), METIS_OK);
        print(j.part, N, 0);
    } else if (IS("order")) {
        j.options[METIS_OPTION_SEED] = 8, j.options[METIS_OPTION_NSEPS] = 2;
        j.options[METIS_OPTION_UFACTOR] = 77, j.options[METIS_OPTION_COMPRESS] = 0;
        CHECK_EQ(METIS_NodeND(&j.graph.n, j.graph.xadj, j.graph.adjncy, drawn(N, 1, 3), j.options,
                              filled(N, 0), j.part), METIS_OK);
        print(j.part, N, 0);
    } else {
        if (IS("next")) j.options[METIS_OPTION_SEED] = ++seed;
        if (IS("weighted")) {
            j.graph.ncon = 2, j.graph.vwgt = drawn(2 * N, 1, 5);
            j.graph.adjwgt = varied_edge_weights(j.graph), j.tpwgts = targets, j.ubvec = limits;
            j.options[METIS_OPTION_SEED] = -7, j.options[METIS_OPTION_NCUTS] = 2;
        }
        if (IS("weightless")) j.graph.vwgt = drawn(N, 0, 2);
        if (IS("unweighted")) j.graph.ncon = 2, j.tpwgts = targets;
        if (IS("volume")) {
            j.graph.vsize = drawn(N, 1, 9), j.options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL;
            j.options[METIS_OPTION_CONTIG] = j.options[METIS_OPTION_MINCONN] = 1;
            j.options[METIS_OPTION_UFACTOR] = 1234, j.options[METIS_OPTION_NITER] = 3;
        }
        if (IS("untidy")) {
            j.graph.adjncy[0] = 0, j.graph.adjncy[50] = N - 1;
            j.graph = counted_from_one(j.graph);
        }
        CHECK_EQ(IS("recursive") ? recursive(&j) : kway(&j), METIS_OK);
        if (IS("plain")) CHECK_EQ(j.objval, cut(&j));
        print(j.part, N, base);
    }
}

int main(int argc, char **argv) {
    for (int at = 1; at < argc; at++) make_call(argv[at]);
    return 0;
}
