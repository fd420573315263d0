/* What each METIS option and each environment variable does. */
#define _GNU_SOURCE
#include "graphs.h"

#include <kmpart.h>
#include <stdio.h>

static int same_result(Job left, Job right) {
    return same(solved(left).part, solved(right).part, left.graph.n);
}

static Job with(Job j, int option, idx_t value) {
    j.options[option] = value;
    return j;
}

static Job weighted(idx_t k) {
    Job j = job(grid(40, 35), k);
    j.graph.adjwgt = varied_edge_weights(j.graph);
    return j;
}

static void ufactor_limits_the_parts(void) {
    idx_t ufactors[] = {0, 1, 30, 500};
    for (size_t at = 0; at < LENGTH(ufactors); at++) {
        Job j = solved(with(weighted(9), METIS_OPTION_UFACTOR, ufactors[at]));
        check_balance(&j, ufactors[at]);
        CHECK_EQ(empty_parts(&j), 0);
    }
}

static void the_calls_differ_in_their_default_ufactor(void) {
    Job j = weighted(7);
    CHECK(same_result(j, with(j, METIS_OPTION_UFACTOR, 30)));
    CHECK_EQ(recursive(&j), METIS_OK);
    check_balance(&j, 1);
    CHECK(same(j.part, solved(with(j, METIS_OPTION_UFACTOR, 1)).part, 1400));
    j.graph.ncon = 2, j.graph.vwgt = filled(2800, 1);
    CHECK_EQ(recursive(&j), METIS_OK);
    CHECK(same(j.part, solved(with(j, METIS_OPTION_UFACTOR, 10)).part, 1400));
}

static void reals_equal_the_integer_options(void) {
    Job plain = weighted(7), j = with(plain, METIS_OPTION_UFACTOR, 400);
    j.ubvec = (real_t[]){1.03};
    CHECK(same_result(j, plain));
    j.tpwgts = fresh(7 * sizeof(real_t));
    for (int part = 0; part < 7; part++) j.tpwgts[part] = (real_t)1 / 7;
    CHECK(same_result(j, plain));
}

static void more_cuts_are_never_worse(void) {
    Job j = weighted(9);
    CHECK(same_result(j, with(j, METIS_OPTION_NCUTS, 0)));
    CHECK_LE(solved(with(j, METIS_OPTION_NCUTS, 4)).objval, solved(j).objval);
}

static void niter_limits_the_refinement(void) {
    Job jobs[] = {weighted(20), job(grid(40, 35), 20)};
    for (size_t at = 0; at < LENGTH(jobs); at++) {
        Job none = solved(with(jobs[at], METIS_OPTION_NITER, 0));
        check_balance(&none, 30);
        CHECK_LE(solved(with(none, METIS_OPTION_NITER, 200)).objval, none.objval - 1);
    }
}

static void the_recursive_call_honours_volume_and_contig(void) {
    Job j = with(weighted(20), METIS_OPTION_OBJTYPE, METIS_OBJTYPE_VOL);
    j = with(with(j, METIS_OPTION_CONTIG, 1), METIS_OPTION_UFACTOR, 30);
    CHECK_EQ(recursive(&j), METIS_OK);
    CHECK_EQ(j.objval, volume(&j));
    CHECK_EQ(pieces(&j), 20);
}

static void some_options_have_no_effect_or_are_not_read(void) {
    idx_t idle[][2] = {
        {METIS_OPTION_CTYPE, METIS_CTYPE_RM}, {METIS_OPTION_IPTYPE, METIS_IPTYPE_METISRB},
        {METIS_OPTION_RTYPE, METIS_RTYPE_GREEDY}, {METIS_OPTION_NO2HOP, 1},
        {METIS_OPTION_NIPARTS, 5}, {METIS_OPTION_ONDISK, 1}, {METIS_OPTION_DROPEDGES, 1},
        {METIS_OPTION_TWOHOP, 1}, {METIS_OPTION_FAST, 1}, {METIS_OPTION_PTYPE, 99},
        {METIS_OPTION_COMPRESS, 99}, {METIS_OPTION_NSEPS, -99}, {METIS_OPTION_GTYPE, 99}};
    Job plain = weighted(5), j = plain;
    for (size_t at = 0; at < LENGTH(idle); at++) j.options[idle[at][0]] = idle[at][1];
    CHECK(same_result(j, plain));
    solved(with(plain, METIS_OPTION_SEED, IDX_MIN));
}

static void ptype_picks_the_default_of_the_mesh_calls(void) {
    Mesh m = quadrilaterals(40, 35);
    Job j = with(job(grid(40, 35), 7), METIS_OPTION_PTYPE, METIS_PTYPE_RB);
    idx_t two = 2;
    CHECK_EQ(METIS_PartMeshDual(&m.ne, &m.nn, m.eptr, m.eind, NULL, NULL, &two, &j.k, NULL,
                                j.options, &j.objval, j.part, filled(m.nn, 0)),
             METIS_OK);
    check_balance(&j, 1);
}

static void random_combinations_keep_the_promises(void) {
    for (int round = 0; round < 40; round++) {
        idx_t width = 4 + draw(25), ufactor = draw(3) ? draw(100) : 0;
        Job j = job(copies(grid(width, 4 + draw(25)), 1 + draw(2)), 1 + draw(16));
        if (draw(2)) j.graph.adjwgt = varied_edge_weights(j.graph);
        j.options[METIS_OPTION_UFACTOR] = ufactor;
        j.options[METIS_OPTION_OBJTYPE] = draw(2);
        j.options[METIS_OPTION_CONTIG] = draw(2);
        j.options[METIS_OPTION_MINCONN] = draw(2);
        j.options[METIS_OPTION_NCUTS] = draw(3);
        j.options[METIS_OPTION_NITER] = draw(6) - 1;
        j.options[METIS_OPTION_SEED] = draw(1000);
        j = solved(j);
        check_balance(&j, ufactor);
        CHECK_EQ(empty_parts(&j), 0);
        const char *text = said();
        CHECK(!*text || strstr(text, "CONTIG"));
    }
}

static void the_log_has_one_line_a_call(void) {
    char figures[64];
    Mesh m = quadrilaterals(3, 2);
    idx_t two = 2, zero = 0, *xadj, *adjncy;
    setenv("KMPART_LOG", "1", 1);
    Job j = solved(job(grid(10, 10), 4));
    sprintf(figures, " n=100 m=180 k=4 cut=%" PRIDX " imbalance=", j.objval);
    CHECK_SAID("kmpart: METIS_PartGraphKway", figures, " threads=1 ", " layout=5.1 ", " time=");
    METIS_MeshToDual(&m.ne, &m.nn, m.eptr, m.eind, &two, &zero, &xadj, &adjncy);
    METIS_Free(xadj), METIS_Free(adjncy);
    CHECK_SAID("METIS_MeshToDual", " n=6 m=7 threads=1 ");
    j.k = 0;
    kway(&j);
    CHECK_SAID("METIS_PartGraphKway", "error");
    setenv("KMPART_LOG", "0", 1);
    solved(job(grid(10, 10), 4));
}

static void dbglvl_prints_a_summary_and_the_phases(void) {
    solved(with(weighted(3), METIS_OPTION_DBGLVL, METIS_DBG_TIME));
    const char *text = said();
    CHECK(strstr(text, " cut=") && strstr(text, " coarsening=") && strstr(text, " refining="));
    solved(with(weighted(3), METIS_OPTION_DBGLVL, 0));
}

static void the_thread_count_follows_the_environment_and_changes_nothing(void) {
    Job j = job(large_grid(), 6), first = solved(j);
    const char *settings[][3] = {{"OMP_NUM_THREADS", "1", " threads=1 "},
                                 {"OMPI_COMM_WORLD_LOCAL_SIZE", "9999", " threads=1 "},
                                 {"KMPART_THREADS", "3", " threads=3 "}};
    setenv("KMPART_LOG", "1", 1);
    for (size_t at = 0; at < LENGTH(settings); at++) {
        setenv(settings[at][0], settings[at][1], 1);
        CHECK(same(solved(j).part, first.part, j.graph.n));
        CHECK_SAID(settings[at][2]);
        unsetenv(settings[at][0]);
    }
}

static void the_preset_comes_from_the_environment(void) {
    Job j = weighted(9);
    kmp_graph graph = {1400, 1, j.graph.xadj, j.graph.adjncy, NULL, j.graph.adjwgt, NULL};
    const char *names[] = {"default", "fast", "Strong"};
    kmp_options options;
    kmp_options_init(&options, sizeof options);
    for (options.preset = 2; options.preset >= 0; options.preset--) {
        setenv("KMPART_PRESET", names[options.preset], 1);
        CHECK_EQ(kmp_partition(&graph, 9, &options, j.part, NULL), KMP_OK);
        CHECK(same(solved(j).part, j.part, 1400));
    }
    setenv("KMPART_PRESET", "best", 1);
    CHECK(same(solved(j).part, j.part, 1400) && same(solved(j).part, j.part, 1400));
    CHECK_SAID("warning", "KMPART_PRESET", "best");
}

SUITE(CASE(ufactor_limits_the_parts), CASE(the_calls_differ_in_their_default_ufactor),
      CASE(reals_equal_the_integer_options), CASE(more_cuts_are_never_worse),
      CASE(niter_limits_the_refinement), CASE(the_recursive_call_honours_volume_and_contig),
      CASE(some_options_have_no_effect_or_are_not_read),
      CASE(ptype_picks_the_default_of_the_mesh_calls), CASE(random_combinations_keep_the_promises),
      CASE(the_log_has_one_line_a_call), CASE(dbglvl_prints_a_summary_and_the_phases),
      CASE(the_thread_count_follows_the_environment_and_changes_nothing),
      CASE(the_preset_comes_from_the_environment))
