/* What each of ParMETIS's functions promises for ordinary input. */
#include "shares.h"

#include <kmpart_mpi.h>
#include <stdio.h>

enum { SIDE = 40 };

static idx_t *owners(idx_t n) {
    idx_t *spread = evenly(n), *owner = filled(n, 0);
    for (int r = 0; r < ranks; r++)
        for (idx_t v = spread[r]; v < spread[r + 1]; v++) owner[v] = r;
    return owner;
}

static void every_function_finds_a_small_balanced_cut(void) {
    for (Function function = KWAY; function <= ADAPT; function++) {
        Job result = partitioned(function, even_share(job(grid(SIDE, SIDE), 4)));
        check_balance(&result, 50);
        CHECK_LE(result.objval, 3 * SIDE);
    }
}

static void a_large_graph_is_partitioned(void) {
    Job result = partitioned(KWAY, even_share(job(grid(400, 300), 12)));
    check_balance(&result, 50);
    CHECK_LE(result.objval, 2200);
}

static void counting_from_one_changes_only_the_numbers(void) {
    Job whole = job(grid(SIDE, SIDE), 5);
    whole.graph.adjwgt = varied_edge_weights(whole.graph);
    Job zero = partitioned(KWAY, even_share(whole));
    Job one = partitioned(KWAY, share_of(whole, evenly(whole.graph.n), 1));
    CHECK(same(zero.part, one.part, whole.graph.n));
}

static void arrays_without_their_bit_are_not_read(void) {
    Share share = even_share(job(grid(SIDE, SIDE), 4));
    share.vwgt = share.adjwgt = FROZEN(idx_t, -1);
    Job result = partitioned(KWAY, share);
    check_balance(&result, 50);
}

static void the_first_ranks_seed_counts_and_is_15_by_default(void) {
    Job whole = job(grid(SIDE, SIDE), 7);
    Share share = even_share(whole);
    Job plain = partitioned(KWAY, share);
    share.options = FROZEN(idx_t, 1, 0, 15 + rank);
    CHECK(same(plain.part, partitioned(KWAY, share).part, whole.graph.n));
    share.options = FROZEN(idx_t, -1, 0, -1);
    CHECK(!same(plain.part, partitioned(KWAY, share).part, whole.graph.n));
}

static void targets_are_met(void) {
    Job whole = job(grid(SIDE, SIDE), 3);
    whole.tpwgts = (real_t[]){0.5, 0.125, 0.375}, whole.ubvec = (real_t[]){1.02};
    Job result = partitioned(KWAY, even_share(whole));
    for (idx_t part = 0; part < 3; part++)
        CHECK_LE(part_weight(&result, part, 0), 1.0201 * whole.tpwgts[part] * SIDE * SIDE);
}

static void parts_stay_on_their_ranks(void) {
    Job whole = job(grid(10, 60 * ranks), ranks);
    for (Function function = KWAY; function <= ADAPT; function++) {
        Job result = partitioned(function, even_share(whole));
        CHECK_LE(moved(&result, owners(whole.graph.n)), whole.graph.n / 4);
    }
}

static void cheap_cuts_and_large_sizes_keep_vertices_where_they_are(void) {
    Job whole = job(grid(SIDE, SIDE), 5);
    idx_t *stripes = filled(SIDE * SIDE, 0);
    for (idx_t v = 0; v < SIDE * SIDE; v++) stripes[v] = v % 5;
    Share share = with_old_parts(even_share(whole), stripes);
    share.ipc2redist = 0.01;
    Job result = partitioned(ADAPT, share);
    CHECK_EQ(moved(&result, stripes), 0);
    CHECK_LE(partitioned(ADAPT, with_old_parts(even_share(whole), stripes)).objval, 5 * SIDE);
    whole.graph.vsize = filled(SIDE * SIDE, 100000);
    result = partitioned(ADAPT, with_old_parts(even_share(whole), stripes));
    CHECK_EQ(moved(&result, stripes), 0);
}

static void coordinates_give_compact_parts_of_equal_count(void) {
    Share share = share_of(job(grid(SIDE, SIDE), ranks), unevenly(SIDE * SIDE), 0);
    real_t *xyz = fresh(2 * share.count * sizeof(real_t));
    for (idx_t v = 0; v < share.count; v++)
        xyz[2 * v] = (share.first + v) % SIDE, xyz[2 * v + 1] = (share.first + v) / SIDE;
    xyz = frozen(xyz, 2 * share.count * sizeof(real_t));
    idx_t ndims = 2;
    CHECK_EQ(ParMETIS_V3_PartGeom(share.vtxdist, &ndims, xyz, share.part, &comm), METIS_OK);
    Job result = share.whole;
    result.part = gathered(&share, share.part);
    check_parts(result.part, SIDE * SIDE, 0, ranks);
    check_balance(&result, 0);
    CHECK_LE(cut(&result), (ranks / 2 + 1) * (SIDE + 1));
}

static void the_dual_of_quadrilaterals_is_a_grid(void) {
    for (idx_t numflag = 0; numflag < 2; numflag++) {
        Mesh mesh = quadrilaterals(13, 9);
        for (idx_t at = 0; at < 4 * mesh.ne; at++) mesh.eind[at] = 1000 * mesh.eind[at] + 77;
        Share share = mesh_share(mesh, unevenly(mesh.ne), numflag);
        Share expected = share_of(job(grid(13, 9), 1), unevenly(mesh.ne), numflag);
        idx_t ncommon = 2, *xadj = NULL, *adjncy = NULL;
        CHECK_EQ(ParMETIS_V3_Mesh2Dual(share.vtxdist, share.xadj, share.adjncy, &numflag, &ncommon,
                                       &xadj, &adjncy, &comm), METIS_OK);
        CHECK(xadj && adjncy && xadj[0] == numflag);
        CHECK(!share.count || same(xadj, expected.xadj, share.count + 1));
        CHECK(!share.count || same(adjncy, expected.adjncy, xadj[share.count] - numflag));
        free(xadj), METIS_Free(adjncy);
    }
}

static void a_mesh_is_partitioned_whatever_the_edge_weight_bit(void) {
    Mesh mesh = quadrilaterals(SIDE, SIDE);
    for (idx_t wgtflag = 0; wgtflag < 4; wgtflag++) {
        Job result = job(grid(SIDE, SIDE), 4);
        idx_t *weights = filled(mesh.ne, 1), ncommon = 2;
        for (idx_t element = 0; element < mesh.ne / 4; element++) weights[element] = 3;
        Share s = mesh_share(mesh, evenly(mesh.ne), wgtflag % 2);
        CHECK_EQ(ParMETIS_V3_PartMeshKway(s.vtxdist, s.xadj, s.adjncy, weights + s.first, &wgtflag,
                                          &s.numflag, &s.ncon, &ncommon, &s.nparts, NULL, NULL,
                                          s.options, &s.edgecut, s.part, &comm), METIS_OK);
        result.part = gathered(&s, s.part), result.graph.vwgt = wgtflag & 2 ? weights : NULL;
        CHECK_EQ(s.edgecut, cut(&result));
        CHECK_LE(s.edgecut, 3 * SIDE);
        check_balance(&result, 50);
    }
}

static void orderings_have_small_true_separators(void) {
    for (idx_t numflag = 0; numflag < 2; numflag++) {
        idx_t side = numflag ? SIDE : 300, leaves = 1;
        Share share = share_of(job(grid(side, side), 1), evenly(side * side), numflag);
        CHECK_EQ(call_order(&share), METIS_OK);
        check_ordering(&share);
        while (2 * leaves <= ranks) leaves *= 2;
        if (leaves > 1) CHECK_LE(share.sizes[2 * leaves - 2], 1.1 * side);
    }
}

static void the_other_ordering_calls_work(void) {
    Job whole = job(grid(SIDE, SIDE), 1);
    Share s = even_share(whole);
    CHECK_EQ(ParMETIS_SerialNodeND(s.vtxdist, s.xadj, s.adjncy, &s.numflag, NULL, s.part, s.sizes,
                                   &comm), METIS_OK);
    check_ordering(&s);
    s = even_share(whole);
    CHECK_EQ(ParMETIS_V32_NodeND(s.vtxdist, s.xadj, s.adjncy, NULL, &s.numflag, NULL, NULL, NULL, NULL,
                                 NULL, NULL, NULL, s.part, s.sizes, &comm), METIS_OK);
    check_ordering(&s);
    whole.graph.vwgt = filled(SIDE * SIDE, 3);
    s = even_share(whole);
    idx_t mtype = PARMETIS_MTYPE_GLOBAL, rtype = PARMETIS_SRTYPE_2PHASE, nseps = 2, seed = 4, quiet = 0;
    real_t ubfrac = 1.05;
    CHECK_EQ(ParMETIS_V32_NodeND(s.vtxdist, s.xadj, s.adjncy, s.vwgt, &s.numflag, &mtype, &rtype, &nseps,
                                 &nseps, &ubfrac, &seed, &quiet, s.part, s.sizes, &comm), METIS_OK);
    check_ordering(&s);
    for (int side = 0; ranks == 2 && side < 2; side++)
        CHECK_LE(2 * s.sizes[side], 1.05 * (s.sizes[0] + s.sizes[1]));
}

static void the_native_call_partitions_and_improves(void) {
    Share s = share_of(job(grid(SIDE, SIDE), 6), unevenly(SIDE * SIDE), 0);
    kmp_graph rows = {.nvtxs = s.count, .xadj = s.xadj, .adjncy = s.adjncy};
    kmp_result result = {.size = sizeof result};
    CHECK_EQ(kmp_partition_distributed(s.vtxdist, &rows, 6, NULL, s.part, &result, &comm), KMP_OK);
    s.whole.part = gathered(&s, s.part);
    CHECK_EQ(result.cut, cut(&s.whole));
    CHECK(result.balanced);
    check_balance(&s.whole, 30);

    kmp_options options;
    CHECK_EQ(kmp_options_init(&options, sizeof options), KMP_OK);
    options.initial = s.part;
    long long before = result.cut;
    CHECK_EQ(kmp_partition_distributed(s.vtxdist, &rows, 6, &options, s.part, &result, &comm), KMP_OK);
    CHECK_LE(result.cut, before);

    idx_t *old = shifted(s.part, s.count, 0);
    options.initial = NULL, options.previous = old, options.ratio = 0.01;
    CHECK_EQ(kmp_partition_distributed(s.vtxdist, &rows, 6, &options, s.part, &result, &comm), KMP_OK);
    CHECK(!s.count || same(s.part, old, s.count));
    options.ratio = 0;
    CHECK_EQ(kmp_partition_distributed(s.vtxdist, &rows, 6, &options, s.part, &result, &comm), KMP_OK);
    options.objective = KMP_OBJECTIVE_VOLUME;
    CHECK_EQ(kmp_partition_distributed(s.vtxdist, &rows, 6, &options, s.part, NULL, &comm), KMP_ERROR_INPUT);
    CHECK(strstr(kmp_last_error(), "objective"));

    rows.nvtxs += rank == ranks - 1;
    CHECK_EQ(kmp_partition_distributed(s.vtxdist, &rows, 6, NULL, s.part, NULL, &comm), KMP_ERROR_INPUT);
    CHECK(strstr(kmp_last_error(), "nvtxs"));
}

static void the_native_call_meets_requirements(void) {
    Share s = even_share(job(grid(100, 100), 6));
    kmp_graph rows = {.nvtxs = s.count, .xadj = s.xadj, .adjncy = s.adjncy};
    kmp_result result = {.size = sizeof result};
    kmp_options options;
    CHECK_EQ(kmp_options_init(&options, sizeof options), KMP_OK);
    idx_t *fixed = filled(100 * 100, -1), *groups = filled(100 * 100, -1);
    fixed[0] = 5, groups[1] = groups[20] = 0;
    options.contiguous = 1, options.hierarchy = (idx_t[]){3, 2}, options.nlevels = 2;
    CHECK_EQ(kmp_partition_distributed(s.vtxdist, &rows, 6, &options, s.part, &result, &comm), KMP_OK);
    s.whole.part = gathered(&s, s.part);
    CHECK(result.balanced && pieces(&s.whole) == 6);

    CHECK_EQ(kmp_options_init(&options, sizeof options), KMP_OK);
    options.fixed = fixed + s.first, options.groups = groups + s.first;
    CHECK_EQ(kmp_partition_distributed(s.vtxdist, &rows, 6, &options, s.part, &result, &comm), KMP_OK);
    s.whole.part = gathered(&s, s.part);
    CHECK(result.balanced && s.whole.part[0] == 5 && s.whole.part[1] == s.whole.part[20]);
}

static void the_environment_asks_for_features(void) {
    const char *settings[][2] = {{"KMPART_CONTIG", "1"}, {"KMPART_MINCONN", "1"}, {"KMPART_HIERARCHY", "5x6"}};
    Job whole = job(grid(100, 100), 30);
    whole.graph.adjwgt = varied_edge_weights(whole.graph);
    Job plain = partitioned(KWAY, even_share(whole));
    for (int at = 0; at < 3; at++) {
        setenv(settings[at][0], settings[at][1], 1);
        Job result = partitioned(KWAY, even_share(whole));
        unsetenv(settings[at][0]);
        check_balance(&result, 50);
        CHECK(at == 0 ? pieces(&result) == 30 : !same(plain.part, result.part, whole.graph.n));
    }
}

static void the_first_ranks_environment_sets_an_orderings_preset_and_goal(void) {
    Share share = even_share(job(grid(30, 20), 3));
    setenv("KMPART_LOG", "1", 1);
    setenv("KMPART_PRESET", rank == 0 ? "fast" : "strong", 1);
    setenv("KMPART_FEWEST_OPERATIONS", rank == 0 ? "1" : "0", 1);
    CHECK_EQ(call_order(&share), METIS_OK);
    CHECK_SAID("kmpart: ParMETIS_V3_NodeND ", " preset=fast fewest_operations=1 ");
    unsetenv("KMPART_LOG"), unsetenv("KMPART_PRESET"), unsetenv("KMPART_FEWEST_OPERATIONS");
}

static void refining_moves_little(void) {
    Job first = partitioned(KWAY, even_share(job(grid(150, 100), 7)));
    Job result = partitioned(REFINE, with_old_parts(even_share(first), first.part));
    CHECK_LE(result.objval, first.objval);
    CHECK_LE(moved(&result, first.part), first.graph.n / 50);
}

static void the_log_has_one_line_a_call(void) {
    char facts[64];
    snprintf(facts, sizeof facts, "ranks=%d n=100 m=180", ranks);
    setenv("KMPART_LOG", "1", 1);
    partitioned(KWAY, even_share(job(grid(10, 10), 3)));
    CHECK_SAID("kmpart: ParMETIS_V3_PartKway ", facts, " k=3 cut=", " time=");
    Share share = even_share(job(grid(10, 10), 3));
    CHECK_EQ(call_order(&share), METIS_OK);
    CHECK_SAID("kmpart: ParMETIS_V3_NodeND ", facts);
    unsetenv("KMPART_LOG");
    share.options = FROZEN(idx_t, 1, PARMETIS_DBGLVL_TIME, 15);
    partitioned(KWAY, share);
    CHECK_SAID("kmpart: ParMETIS_V3_PartKway ");
    share.options = FROZEN(idx_t, 1, PARMETIS_DBGLVL_FAST | PARMETIS_DBGLVL_TWOHOP, 15);
    partitioned(KWAY, share);
}

static void the_callers_messages_and_communicators_are_left_alone(void) {
    int received = 0, sent = 42;
    MPI_Request request;
    MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, comm, &request);
    partitioned(KWAY, even_share(job(grid(10, 10), 3)));
    MPI_Send(&sent, 1, MPI_INT, rank, 0, comm);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    CHECK_EQ(received, sent);
    /* MPICH has about 2,000 communicators. */
    use_communicator(MPI_COMM_SELF);
    Share share = even_share(job(grid(2, 1), 1));
    for (int repeat = 0; repeat < 2100; repeat++) CHECK_EQ(call(KWAY, &share), METIS_OK);
}

SUITE(CASE(every_function_finds_a_small_balanced_cut), CASE(a_large_graph_is_partitioned),
      CASE(counting_from_one_changes_only_the_numbers), CASE(arrays_without_their_bit_are_not_read),
      CASE(the_first_ranks_seed_counts_and_is_15_by_default), CASE(targets_are_met), CASE(parts_stay_on_their_ranks),
      CASE(cheap_cuts_and_large_sizes_keep_vertices_where_they_are),
      CASE(coordinates_give_compact_parts_of_equal_count), CASE(the_dual_of_quadrilaterals_is_a_grid),
      CASE(a_mesh_is_partitioned_whatever_the_edge_weight_bit),
      CASE(orderings_have_small_true_separators), CASE(the_other_ordering_calls_work),
      CASE(the_native_call_partitions_and_improves), CASE(the_native_call_meets_requirements),
      CASE(the_environment_asks_for_features), CASE(refining_moves_little), CASE(the_log_has_one_line_a_call),
      CASE(the_first_ranks_environment_sets_an_orderings_preset_and_goal),
      CASE(the_callers_messages_and_communicators_are_left_alone))
