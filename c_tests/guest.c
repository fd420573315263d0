/* The library leaves its host process as it found it, and works wherever it is called. */
#define _GNU_SOURCE
#include "graphs.h"

#include <fenv.h>
#include <kmpart.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#define TRAPS (FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW)

static void *call(void *job) {
    CHECK_EQ(kway(job), METIS_OK);
    return NULL;
}

static void a_stack_of_256_kib_is_enough(void) {
    Graph shapes[] = {large_grid(), grid(30000, 1), star(30000)};
    pthread_attr_t small;
    pthread_t thread;
    CHECK(!pthread_attr_init(&small) && !pthread_attr_setstacksize(&small, 256 << 10));
    for (size_t at = 0; at < 2 * LENGTH(shapes); at++) {
        Job j = job(shapes[at / 2], 100);
        setenv("KMPART_THREADS", at % 2 ? "2" : "1", 1);
        j.options[METIS_OPTION_CONTIG] = at / 2 < 2;
        CHECK(!pthread_create(&thread, &small, call, &j) && !pthread_join(thread, NULL));
        check_balance(&j, 30);
    }
}

static void many_threads_call_at_once(void) {
    Job expected[] = {solved(job(large_grid(), 8)), solved(job(grid(30, 30), 5))}, jobs[12];
    pthread_t threads[LENGTH(jobs)];
    setenv("KMPART_THREADS", "2", 1);
    for (size_t at = 0; at < LENGTH(jobs); at++) jobs[at] = again(expected[at % 2]);
    for (size_t at = 0; at < LENGTH(jobs); at++)
        CHECK(!pthread_create(&threads[at], NULL, call, &jobs[at]));
    for (size_t at = 0; at < LENGTH(jobs); at++) {
        CHECK(!pthread_join(threads[at], NULL));
        CHECK(same(jobs[at].part, expected[at % 2].part, jobs[at].graph.n));
    }
}

static int call_meanwhile(kmp_phase phase, double fraction, void *pending) {
    (void)phase, (void)fraction;
    if (*(Job **)pending) solved(**(Job **)pending);
    *(Job **)pending = NULL;
    return 0;
}

static void calls_that_overlap_share_the_threads(void) {
    Job j = job(large_grid(), 2), *pending = &j;
    kmp_graph graph = {.nvtxs = j.graph.n, .xadj = j.graph.xadj, .adjncy = j.graph.adjncy};
    kmp_options options;
    kmp_options_init(&options, sizeof options);
    options.progress = call_meanwhile, options.progress_data = &pending;
    setenv("KMPART_THREADS", "3", 1), setenv("KMPART_LOG", "1", 1);
    CHECK_EQ(kmp_partition(&graph, 2, &options, filled(j.graph.n, 0), NULL), KMP_OK);
    const char *inner = said(), *outer = strstr(inner, "kmp_partition");
    CHECK(outer && strstr(outer, " threads=3 "));
    CHECK(strstr(inner, " threads=1 ") && strstr(inner, " threads=1 ") < outer);
    solved(j);
    CHECK_SAID(" threads=3 ");
}

static int differs_from(void *expected) {
    Job *j = expected;
    return !same(solved(*j).part, j->part, j->graph.n);
}

static void a_forked_child_gets_the_same_result(void) {
    setenv("KMPART_THREADS", "2", 1);
    Job j = solved(job(large_grid(), 8));
    CHECK_EQ(in_child(differs_from, &j), 0);
    CHECK(!differs_from(&j));
}

static void floating_point_traps_stay_on_and_never_fire(void) {
    Job large = solved(job(large_grid(), 7)), zero = job(grid(9, 9), 3), invalid = zero;
    zero.graph.vwgt = filled(81, 0), zero.graph.adjwgt = filled(288, 0);
    zero.tpwgts = (real_t[]){0, 1e38, 3e38};
    invalid.ubvec = (real_t[]){NAN};
    setenv("KMPART_THREADS", "2", 1);
    feclearexcept(FE_ALL_EXCEPT);
    /* Some processors cannot trap floating-point exceptions. */
    int traps = feenableexcept(TRAPS) < 0 ? 0 : TRAPS;
    fesetround(FE_DOWNWARD);
    CHECK(!differs_from(&large));
    solved(zero);
    CHECK_EQ(kway(&invalid), METIS_ERROR_INPUT);
    CHECK_SAID("ubvec[0]");
    /* A star whose only weight is in its dense row. */
    idx_t n = 101, size, *xadj = filled(102, 0), *adjncy = filled(200, 0), *vwgt = filled(n, 0);
    for (idx_t vertex = 0; vertex < n; vertex++) xadj[vertex + 1] = 100 + vertex;
    for (idx_t leaf = 1; leaf < n; leaf++) adjncy[leaf - 1] = leaf;
    vwgt[0] = 1;
    CHECK_EQ(METIS_ComputeVertexSeparator(&n, xadj, adjncy, vwgt, NULL, &size, filled(n, 0)),
             METIS_OK);
    CHECK(fegetexcept() == traps && fegetround() == FE_DOWNWARD && !fetestexcept(FE_ALL_EXCEPT));
}

static void random_numbers_and_signal_handlers_are_left_alone(void) {
    struct sigaction before[32] = {0}, after;
    for (int signal = 1; signal < 32; signal++) sigaction(signal, NULL, &before[signal]);
    srand(7);
    int first = rand();
    srand(7);
    setenv("KMPART_THREADS", "2", 1);
    solved(job(large_grid(), 4));
    CHECK_EQ(rand(), first);
    for (int signal = 1; signal < 32; signal++)
        CHECK(!sigaction(signal, NULL, &after) && after.sa_handler == before[signal].sa_handler);
}

static void a_closed_stderr_does_no_harm(void) {
    Job j = job(grid(4, 4), 0);
    close(STDERR_FILENO);
    CHECK_EQ(kway(&j), METIS_ERROR_INPUT);
}

SUITE(CASE(a_stack_of_256_kib_is_enough), CASE(many_threads_call_at_once),
      CASE(calls_that_overlap_share_the_threads),
      CASE(a_forked_child_gets_the_same_result), CASE(floating_point_traps_stay_on_and_never_fire),
      CASE(random_numbers_and_signal_handlers_are_left_alone), CASE(a_closed_stderr_does_no_harm))
