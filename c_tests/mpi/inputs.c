/* Unusual input that real programs pass, and that must succeed. */
#include "shares.h"

enum { SIDE = 30, N = SIDE * SIDE };

static void check_every_function(Job whole, const idx_t *spread) {
    for (Function function = KWAY; function <= ADAPT; function++) {
        Job result = partitioned(function, share_of(whole, spread, 0));
        check_balance(&result, 50);
        CHECK_EQ(empty_parts(&result), whole.k > whole.graph.n ? whole.k - whole.graph.n : 0);
    }
    Share share = share_of(whole, spread, 0);
    CHECK_EQ(call_order(&share), METIS_OK);
    check_ordering(&share);
}

static void ranks_without_vertices(void) {
    check_every_function(job(grid(SIDE, SIDE), ranks), unevenly(N));
    check_every_function(job(grid(SIDE, SIDE), 4), all_on(0, N));
    check_every_function(job(grid(SIDE, SIDE), 4), all_on(ranks - 1, N));
}

static void no_vertices_at_all(void) {
    check_every_function(job(grid(0, 0), 3), evenly(0));
    idx_t ndims = 3, numflag = 0, ncommon = 2, *xadj = NULL, *adjncy = NULL;
    CHECK_EQ(ParMETIS_V3_PartGeom(evenly(0), &ndims, NULL, NULL, &comm), METIS_OK);
    CHECK_EQ(ParMETIS_V3_Mesh2Dual(evenly(0), NULL, NULL, &numflag, &ncommon, &xadj, &adjncy, &comm),
             METIS_OK);
    CHECK(xadj && adjncy && xadj[0] == 0);
}

static void no_edges(void) {
    check_every_function(job(from_arcs(100, 0, NULL, NULL), 4), evenly(100));
    check_every_function(job(from_arcs(100, 2, (idx_t[]){0, 1}, (idx_t[]){1, 0}), 4), evenly(100));
}

static void one_rank_heeds_the_weights(void) {
    use_communicator(MPI_COMM_SELF);
    Job whole = job(grid(SIDE, SIDE), 4);
    whole.graph.adjwgt = varied_edge_weights(whole.graph), whole.graph.vwgt = filled(N, 1);
    for (idx_t v = 0; v < N / 5; v++) whole.graph.vwgt[v] = 4;
    check_every_function(whole, evenly(N));
}

static void any_number_of_parts(void) {
    idx_t counts[] = {1, 2, ranks + 1, 61};
    for (size_t at = 0; at < LENGTH(counts); at++)
        check_every_function(job(grid(SIDE, SIDE), counts[at]), evenly(N));
}

static void sub_communicators_side_by_side(void) {
    MPI_Comm half;
    int colour = rank % 2;
    MPI_Comm_split(MPI_COMM_WORLD, colour, -rank, &half);
    use_communicator(half);
    check_every_function(job(grid(SIDE, SIDE), 3 + colour), evenly(N));
    MPI_Comm_free(&half);
}

static void tiny_graphs(void) {
    check_every_function(job(grid(4, 1), 4), evenly(4));
    check_every_function(job(grid(3, 1), 7), evenly(3));
    check_every_function(job(grid(1, 1), ranks), evenly(1));
}

static void null_options_mean_the_defaults(void) {
    Job whole = job(grid(SIDE, SIDE), 4);
    Share share = even_share(whole);
    share.options = NULL;
    Job plain = partitioned(KWAY, share);
    whole.tpwgts = (real_t[]){0.25, 0.25, 0.25, 0.25}, whole.ubvec = (real_t[]){1.05};
    CHECK(same(plain.part, partitioned(KWAY, even_share(whole)).part, N));
}

static void targets_that_do_not_sum_to_one(void) {
    Job whole = job(grid(SIDE, SIDE), 3);
    whole.tpwgts = (real_t[]){1, 1, 1};
    Job result = partitioned(KWAY, even_share(whole));
    CHECK_SAID("warning", "tpwgts", "real_t");
    check_balance(&result, 50);
}

static void a_zero_target_stays_empty(void) {
    Job whole = job(grid(SIDE, SIDE), 3);
    whole.tpwgts = (real_t[]){0.5, 0, 0.5};
    for (Function function = KWAY; function <= ADAPT; function++) {
        Job result = partitioned(function, even_share(whole));
        CHECK_EQ(part_weight(&result, 1, 0), 0);
        CHECK_LE(heaviest(&result, 0), 1.05 * N / 2);
    }
}

static void tight_tolerances(void) {
    for (int ufactor = 0; ufactor < 2; ufactor++) {
        Job whole = job(grid(110, 100), 7);
        whole.ubvec = (real_t[]){1 + ufactor / 1000.0};
        Job result = partitioned(KWAY, even_share(whole));
        check_balance(&result, ufactor);
    }
}

static void four_tight_constraints(void) {
    Job whole = job(grid(80, 80), 4);
    whole.graph.ncon = 4, whole.graph.vwgt = filled(4 * 80 * 80, 1);
    for (idx_t v = 0; v < 80 * 80; v++)
        for (idx_t constraint = 1; constraint < 4; constraint++)
            whole.graph.vwgt[4 * v + constraint] = v % 80 < 20 * constraint;
    whole.ubvec = (real_t[]){1.01, 1.01, 1.01, 1.01};
    Job result = partitioned(KWAY, even_share(whole));
    check_balance(&result, 10);
}

static void zero_and_huge_vertex_weights(void) {
    idx_t weights[] = {0, 2000000000};
    for (size_t at = 0; at < LENGTH(weights); at++) {
        Job whole = job(grid(SIDE, SIDE), 4);
        whole.graph.vwgt = filled(N, weights[at]);
        Job result = partitioned(KWAY, even_share(whole));
        result.graph.vwgt = NULL;
        check_balance(&result, 50);
    }
}

/* A grid in which a vertex lists itself if `loops`, and its lower neighbours only if `both_ends`. */
static Graph flawed_grid(int loops, int both_ends) {
    Graph g = grid(SIDE, SIDE);
    idx_t *tails = filled(5 * N, 0), *heads = filled(5 * N, 0), arcs = 0;
    for (idx_t v = 0; v < N; v++) {
        if (loops) tails[arcs] = heads[arcs] = v, arcs++;
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++)
            if (both_ends || g.adjncy[e] > v) tails[arcs] = v, heads[arcs++] = g.adjncy[e];
    }
    return from_arcs(N, arcs, tails, heads);
}

static void self_loops(void) { check_every_function(job(flawed_grid(1, 1), 4), evenly(N)); }

static void edges_in_one_direction(void) {
    Share share = even_share(job(flawed_grid(0, 0), 4));
    share.whole.graph = grid(SIDE, SIDE);
    CHECK_LE(partitioned(KWAY, share).objval, 3 * SIDE);
    CHECK_SAID("warning", "not symmetric");
    CHECK_EQ(call_order(&share), METIS_OK);
    CHECK_SAID("warning", "not symmetric");
    check_ordering(&share);
}

static void two_weights_for_an_edge(void) {
    Job whole = job(grid(SIDE, SIDE), 4);
    Graph *g = &whole.graph;
    g->adjwgt = filled(g->xadj[N], 5);
    for (idx_t v = 0; v < N; v++)
        for (idx_t e = g->xadj[v]; e < g->xadj[v + 1]; e++)
            if (g->adjncy[e] > v) g->adjwgt[e] = 2;
    Share share = even_share(whole);
    share.whole.graph.adjwgt = filled(g->xadj[N], 5);
    partitioned(KWAY, share);
    CHECK_SAID("warning", "not symmetric");
}

static void old_parts_that_are_unbalanced_or_out_of_range(void) {
    idx_t *garbage = filled(N, 0);
    for (idx_t v = 0; v < N; v++) garbage[v] = draw(2000) - 1000;
    idx_t *olds[] = {filled(N, 0), filled(N, -1), filled(N, IDX_MAX), filled(N, IDX_MIN), garbage};
    for (size_t at = 0; at < LENGTH(olds); at++)
        for (Function function = REFINE; function <= ADAPT; function++) {
            Share share = with_old_parts(even_share(job(grid(SIDE, SIDE), 4)), olds[at]);
            Job result = partitioned(function, share);
            check_balance(&result, 50);
            CHECK_LE(result.objval, 3 * SIDE);
        }
}

static void old_parts_count_from_one(void) {
    idx_t *old = filled(N, 0);
    for (idx_t v = 0; v < N; v++) old[v] = 4 - 5 * v / N;
    Share share = with_old_parts(share_of(job(grid(SIDE, SIDE), 5), evenly(N), 1), old);
    share.ipc2redist = 0.1;
    Job result = partitioned(ADAPT, share);
    CHECK_EQ(moved(&result, old), 0);
}

static void any_price_of_the_cut(void) {
    real_t prices[] = {0, 1e-9, 1e30};
    for (size_t at = 0; at < LENGTH(prices); at++) {
        Share share = with_old_parts(even_share(job(grid(SIDE, SIDE), 4)), filled(N, 0));
        share.ipc2redist = prices[at];
        Job result = partitioned(ADAPT, share);
        check_balance(&result, 50);
    }
}

SUITE(CASE(ranks_without_vertices), CASE(no_vertices_at_all), CASE(no_edges),
      CASE(one_rank_heeds_the_weights), CASE(any_number_of_parts),
      CASE(sub_communicators_side_by_side), CASE(tiny_graphs), CASE(null_options_mean_the_defaults),
      CASE(targets_that_do_not_sum_to_one), CASE(a_zero_target_stays_empty), CASE(tight_tolerances),
      CASE(four_tight_constraints), CASE(zero_and_huge_vertex_weights), CASE(self_loops),
      CASE(edges_in_one_direction), CASE(two_weights_for_an_edge),
      CASE(old_parts_that_are_unbalanced_or_out_of_range), CASE(old_parts_count_from_one),
      CASE(any_price_of_the_cut))
