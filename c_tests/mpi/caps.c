/* One rank with threads, under real caps on its memory: always a status, never an abort. */
#define _GNU_SOURCE
#include "shares.h"

#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

/* `field` is the entry of /proc/self/statm that `resource` limits. */
static void sweep(int resource, int field) {
    struct rlimit original;
    long pages[6], failures = 0, successes = 0;
    CHECK(!getrlimit(resource, &original));
    setenv("KMPART_THREADS", "4", 1);
    Share share = even_share(job(grid(118, 118), 2000));
    for (long spare = 2L << 20; successes < 3; spare += 1L << 20) {
        FILE *statm = fopen("/proc/self/statm", "r");
        for (int at = 0; at < 6; at++) CHECK(statm && fscanf(statm, "%ld", &pages[at]) == 1);
        fclose(statm);
        rlim_t cap = pages[field] * sysconf(_SC_PAGESIZE) + spare;
        CHECK(!setrlimit(resource, &(struct rlimit){cap, original.rlim_max}));
        int status = call(KWAY, &share);
        CHECK(!setrlimit(resource, &original));
        CHECK(status == METIS_OK || status == METIS_ERROR_MEMORY);
        if (status == METIS_ERROR_MEMORY) CHECK_SAID("out of memory");
        failures += status != METIS_OK, successes += status == METIS_OK;
        CHECK_LE(spare, 1L << 28);
    }
    CHECK_LE(1, failures);
}

static void any_cap_on_the_address_space_gives_a_status(void) { sweep(RLIMIT_AS, 0); }
static void any_cap_on_the_data_gives_a_status(void) { sweep(RLIMIT_DATA, 5); }

SUITE(CASE(any_cap_on_the_address_space_gives_a_status), CASE(any_cap_on_the_data_gives_a_status))
