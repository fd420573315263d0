/* Odd inputs that real programs pass. Wherever the meaning is clear, the call must succeed. */
#define _GNU_SOURCE
#include "graphs.h"

#include <limits.h>
#include <sys/mman.h>

static void one_part(void) {
    Job j = solved(job(grid(6, 6), 1));
    CHECK(same(j.part, filled(36, 0), 36));
    j = job(counted_from_one(j.graph), 1);
    CHECK_EQ(recursive(&j), METIS_OK);
    CHECK(same(j.part, filled(36, 1), 36) && j.objval == 0);
}

static void no_vertices(void) {
    /* Any access to this page crashes the case. */
    void *dummy = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    void *arrays[] = {NULL, dummy};
    for (size_t at = 0; at < LENGTH(arrays); at++) {
        void *array = arrays[at];
        Job j = job((Graph){0, 1, array, array, array, array, array}, 4);
        j.part = array, j.tpwgts = array, j.ubvec = array;
        CHECK(kway(&j) == METIS_OK && j.objval == 0);
        CHECK_EQ(recursive(&j), METIS_OK);
    }
}

static void no_edges(void) {
    Job j = solved(job((Graph){.n = 103, .ncon = 1, .xadj = filled(104, 0)}, 10));
    check_balance(&j, 30);
    CHECK_EQ(empty_parts(&j), 0);
}

static void tiny_paths(void) {
    Job three = solved(job(grid(3, 1), 2)), four = solved(job(grid(4, 1), 4));
    CHECK(heaviest(&three, 0) == 2 && three.objval == 1);
    CHECK_EQ(heaviest(&four, 0), 1);
}

static void more_parts_than_vertices(void) {
    Job j = solved(job(grid(3, 3), 20));
    CHECK_EQ(heaviest(&j, 0), 1);
    j.k = INT_MAX;
    CHECK(kway(&j) == METIS_OK && j.objval == 12);
}

/* `graph` with each adjacency list reversed and repeated `repeats` times, optionally with a self
 * loop on every vertex. */
static Graph untidy(Graph graph, idx_t repeats, int loops) {
    idx_t most = repeats * graph.xadj[graph.n] + graph.n, count = 0;
    idx_t *tails = filled(most, 0), *heads = filled(most, 0);
    for (idx_t v = 0; v < graph.n; v++) {
        if (loops) tails[count] = heads[count] = v, count++;
        for (idx_t round = 0; round < repeats; round++)
            for (idx_t e = graph.xadj[v + 1]; e-- > graph.xadj[v]; count++)
                tails[count] = v, heads[count] = graph.adjncy[e];
    }
    return from_arcs(graph.n, count, tails, heads);
}

static void self_loops(void) {
    Graph g = grid(30, 30);
    CHECK(same(solved(job(untidy(g, 1, 1), 7)).part, solved(job(untidy(g, 1, 0), 7)).part, g.n));
}

static void unsorted_and_repeated_neighbours(void) {
    Graph g = grid(30, 30);
    Job j = solved(job(untidy(g, 3, 0), 4));
    check_balance(&j, 30);
    j.graph = g;
    CHECK_EQ(j.objval, 3 * cut(&j));
    CHECK_LE(cut(&j), 80);
}

static void edges_in_one_direction(void) {
    Graph g = grid(30, 30);
    idx_t *tails = filled(2 * g.n, 0), *heads = filled(2 * g.n, 0), count = 0;
    for (idx_t v = 0; v < g.n; v++)
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++)
            if (g.adjncy[e] > v) tails[count] = v, heads[count++] = g.adjncy[e];
    Job j = job(from_arcs(g.n, count, tails, heads), 4);
    CHECK_EQ(kway(&j), METIS_OK);
    CHECK_SAID("METIS_PartGraphKway", "warning", "symmetric");
    j.graph = g;
    check_balance(&j, 30);
    CHECK_EQ(j.objval, cut(&j));
}

static void an_edge_with_two_weights(void) {
    Job j = job(grid(10, 10), 3);
    j.graph.adjwgt = filled(360, 2);
    j.graph.adjwgt[100] = 5;
    CHECK_EQ(recursive(&j), METIS_OK);
    CHECK_SAID("METIS_PartGraphRecursive", "warning", "symmetric");
    check_balance(&j, 1);
}

static void vertex_weights_past_31_bits(void) {
    Graph g = grid(30, 30);
    g.vwgt = filled(g.n, INT_MAX);
    Job j = solved(job(g, 4));
    check_balance(&j, 30);
    CHECK_LE(j.objval, 80);
}

static void edge_weights_of_int_max(void) {
    Graph g = grid(30, 30);
    g.adjwgt = filled(g.xadj[g.n], INT_MAX);
    Job j = solved(job(g, 4));
    check_balance(&j, 30);
    CHECK_LE(cut(&j) / INT_MAX, 80);
}

static void few_heavy_vertices_leave_no_part_empty(void) {
    Graph g = grid(20, 15), pair = grid(2, 1);
    g.vwgt = filled(300, 1000);
    for (idx_t v = 0; v < 300; v++) g.vwgt[v] += draw(10) ? draw(20000) : draw(699001);
    Job j = solved(job(g, 64));
    CHECK_EQ(empty_parts(&j), 0);
    CHECK_LE(heaviest(&j, 0), total_weight(&j, 0) / 64 + 700000);
    pair.vwgt = (idx_t[]){1, 2};
    j = solved(job(pair, 2));
    CHECK_EQ(empty_parts(&j), 0);
}

static void zero_vertex_weights(void) {
    Graph g = grid(30, 30);
    g.vwgt = filled(g.n, 0);
    Job j = solved(job(g, 6));
    j.graph.vwgt = NULL;
    check_balance(&j, 30);
    for (idx_t v = 0; v < 120; v++) g.vwgt[v] = 1;
    j = solved(job(g, 6));
    check_balance(&j, 30);
}

static void zero_edge_weights(void) {
    Graph g = grid(30, 30);
    g.adjwgt = filled(g.xadj[g.n], 0);
    Job j = solved(job(g, 6));
    check_balance(&j, 30);
    CHECK_EQ(empty_parts(&j), 0);
}

static void each_vertex_weighs_in_one_constraint(void) {
    for (idx_t ncon = 2; ncon <= 16; ncon *= 2) {
        Graph g = grid(80, 64);
        g.ncon = ncon, g.vwgt = filled(g.n * ncon, 0);
        for (idx_t v = 0; v < g.n; v++) g.vwgt[v * ncon + v * ncon / g.n] = 1;
        Job j = job(g, 5);
        j.ubvec = fresh(ncon * sizeof(real_t));
        for (idx_t c = 0; c < ncon; c++) j.ubvec[c] = 1.02;
        j = solved(j);
        check_balance(&j, 20);
    }
}

static void targets_with_a_zero_or_another_sum(void) {
    Job j = job(grid(30, 30), 4);
    j.tpwgts = (real_t[]){2, 0, 1, 3};
    j = solved(j);
    for (idx_t part = 0; part < 4; part++)
        CHECK_LE(part_weight(&j, part, 0), 150 * 1.03 * j.tpwgts[part] + 0.01);
}

static void contig_on_a_disconnected_graph(void) {
    Job j = job(copies(grid(12, 12), 3), 2);
    j.options[METIS_OPTION_CONTIG] = 1;
    j = solved(j);
    check_balance(&j, 30);
    CHECK_EQ(pieces(&j), 4);
}

static void contig_that_balance_forbids(void) {
    Job j = job(star(100), 4);
    j.options[METIS_OPTION_CONTIG] = 1;
    j = solved(j);
    check_balance(&j, 30);
    CHECK_SAID("warning", "CONTIG");
}

static void *read_only(const void *values, size_t bytes) {
    void *copy = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(copy != MAP_FAILED && mprotect(memcpy(copy, values, bytes), bytes, PROT_READ) == 0);
    return copy;
}

static void read_only_input_that_counts_from_one(void) {
    Job zero = solved(job(grid(20, 20), 3)), j = job(counted_from_one(zero.graph), 3);
    j.graph.xadj = read_only(j.graph.xadj, 401 * sizeof(idx_t));
    j.graph.adjncy = read_only(j.graph.adjncy, zero.graph.xadj[400] * sizeof(idx_t));
    for (idx_t numbering = -1; numbering <= 1; numbering++) {
        j = again(j);
        j.options[METIS_OPTION_NUMBERING] = numbering;
        CHECK_EQ(kway(&j), METIS_OK);
        CHECK(same(j.part, shifted(zero.part, 400, 1), 400));
    }
}

static void a_seed_in_the_ncuts_slot(void) {
    Job j = job(grid(8, 8), 3);
    j.options[METIS_OPTION_NCUTS] = 100;
    Job hundred = solved(j);
    j.options[METIS_OPTION_NCUTS] = 1234567890;
    CHECK(same(solved(j).part, hundred.part, 64));
    CHECK_SAID("warning", "1234567890", "KMPART_METIS_ABI");
}

static void arrays_that_the_objective_does_not_use(void) {
    Job j = job(grid(20, 20), 3);
    j.graph.vsize = filled(1, -1);
    solved(j);
    j.options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL;
    j.graph.vsize = NULL, j.graph.adjwgt = filled(1, -1);
    solved(j);
}

static void a_read_only_mesh_with_an_unused_node(void) {
    Mesh m = quadrilaterals(6, 5);
    idx_t *eptr = read_only(shifted(m.eptr, 31, 1), 31 * sizeof(idx_t));
    idx_t *eind = read_only(shifted(m.eind, 120, 1), 120 * sizeof(idx_t));
    idx_t nn = m.nn + 1, ncommon = 2, *npart = filled(nn, UNTOUCHED);
    Job j = job(grid(6, 5), 3);
    j.options[METIS_OPTION_NUMBERING] = 1;
    CHECK_EQ(METIS_PartMeshDual(&m.ne, &nn, eptr, eind, NULL, filled(1, -1), &ncommon, &j.k, NULL,
                                j.options, NULL, j.part, npart),
             METIS_OK);
    check_parts(j.part, 30, 1, 3), check_parts(npart, nn, 1, 3);
}

static void a_mesh_without_elements(void) {
    idx_t ne = 0, nn = 3, k = 2, one = 1, zero = 0, objval = UNTOUCHED, npart[3], *xadj, *adjncy;
    CHECK_EQ(METIS_PartMeshDual(&ne, &nn, NULL, NULL, NULL, NULL, &one, &k, NULL, NULL, &objval,
                                NULL, npart),
             METIS_OK);
    check_parts(npart, 3, 0, 2);
    CHECK_EQ(objval, 0);
    CHECK_EQ(METIS_MeshToDual(&ne, &nn, NULL, NULL, &one, &zero, &xadj, &adjncy), METIS_OK);
    CHECK(xadj[0] == 0 && adjncy != NULL);
    free(xadj), free(adjncy);
}

static void reordering_numbers_each_part_consecutively(void) {
    Job j = solved(job(grid(20, 20), 5));
    idx_t *old2new = filled(400, UNTOUCHED), *part_of_new = filled(400, UNTOUCHED);
    CHECK_EQ(METIS_CacheFriendlyReordering(400, j.graph.xadj, j.graph.adjncy, j.part, old2new),
             METIS_OK);
    check_parts(old2new, 400, 0, 400);
    for (idx_t v = 0; v < 400; v++) part_of_new[old2new[v]] = j.part[v];
    check_parts(part_of_new, 400, 0, 5);
    for (idx_t v = 1; v < 400; v++) CHECK_LE(part_of_new[v - 1], part_of_new[v]);
    CHECK_EQ(METIS_CacheFriendlyReordering(0, NULL, NULL, NULL, NULL), METIS_OK);
}

SUITE(CASE(one_part), CASE(no_vertices), CASE(no_edges), CASE(tiny_paths),
      CASE(more_parts_than_vertices), CASE(self_loops), CASE(unsorted_and_repeated_neighbours),
      CASE(edges_in_one_direction), CASE(an_edge_with_two_weights),
      CASE(vertex_weights_past_31_bits), CASE(edge_weights_of_int_max),
      CASE(few_heavy_vertices_leave_no_part_empty), CASE(zero_vertex_weights),
      CASE(zero_edge_weights), CASE(each_vertex_weighs_in_one_constraint),
      CASE(targets_with_a_zero_or_another_sum), CASE(contig_on_a_disconnected_graph),
      CASE(contig_that_balance_forbids), CASE(read_only_input_that_counts_from_one),
      CASE(a_seed_in_the_ncuts_slot), CASE(arrays_that_the_objective_does_not_use),
      CASE(a_read_only_mesh_with_an_unused_node), CASE(a_mesh_without_elements),
      CASE(reordering_numbers_each_part_consecutively))
