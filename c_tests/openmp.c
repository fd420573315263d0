/* Calls from inside a parallel region. */
#define _GNU_SOURCE
#include "graphs.h"

#include <omp.h>

static void every_thread_of_a_region_gets_the_same_result(void) {
    setenv("KMPART_THREADS", "2", 1);
    Job expected = solved(job(large_grid(), 6)), jobs[4];
    int succeeded = 0;
    for (size_t at = 0; at < LENGTH(jobs); at++) jobs[at] = again(expected);
#pragma omp parallel num_threads(4) reduction(+ : succeeded)
    succeeded += kway(&jobs[omp_get_thread_num()]) == METIS_OK;
    CHECK_EQ(succeeded, 4);
    for (size_t at = 0; at < LENGTH(jobs); at++)
        CHECK(same(jobs[at].part, expected.part, expected.graph.n));
}

SUITE(CASE(every_thread_of_a_region_gets_the_same_result))
