/* The three layouts of METIS's options array. */
#define _GNU_SOURCE
#include "graphs.h"

#include <stdio.h>

typedef struct {
    const char *name;
    int niter, ncuts, seed, no2hop, minconn, contig, ufactor, numbering;
} Layout;

static const Layout layouts[] = {{"5.1", 6, 7, 8, 9, 10, 11, 16, 17},
                                 {"5.2", 7, 8, 9, 10, 12, 13, 18, 19},
                                 {"git", 7, 8, 9, 20, 11, 12, 17, 18}};

/* One request, as a program built for `layout` would make it. */
static idx_t *partition_in(Layout layout) {
    Job j = job(counted_from_one(grid(25, 21)), 7);
    j.options[layout.niter] = 3, j.options[layout.ncuts] = 2, j.options[layout.seed] = 4321;
    j.options[layout.contig] = 1, j.options[layout.ufactor] = 120, j.options[layout.numbering] = 1;
    CHECK_EQ(kway(&j), METIS_OK);
    return j.part;
}

static void check_layout(const char *logged) {
    setenv("KMPART_LOG", "1", 1);
    solved(job(grid(3, 3), 2));
    CHECK_SAID(logged);
    unsetenv("KMPART_LOG");
}

static void the_variable_names_the_layout(void) {
    idx_t *expected = partition_in(layouts[0]);
    for (size_t at = 0; at < LENGTH(layouts); at++) {
        setenv("KMPART_METIS_ABI", layouts[at].name, 1);
        CHECK(same(partition_in(layouts[at]), expected, 525));
    }
    check_layout("layout=git");
}

static void each_slot_is_read_as_its_option(void) {
    const char *names[] = {"NITER", "NCUTS", "NO2HOP", "MINCONN", "CONTIG", "UFACTOR", "NUMBERING"};
    for (const Layout *l = layouts; l < layouts + LENGTH(layouts); l++) {
        int slots[] = {l->niter, l->ncuts, l->no2hop, l->minconn, l->contig, l->ufactor, l->numbering};
        setenv("KMPART_METIS_ABI", l->name, 1);
        for (size_t at = 0; at < LENGTH(slots); at++) {
            Job j = job(grid(3, 3), 2);
            j.options[slots[at]] = -9;
            CHECK_EQ(kway(&j), slots[at] == l->no2hop ? METIS_OK : METIS_ERROR_INPUT);
            CHECK_SAID(names[at], l->name);
        }
    }
}

static void an_unknown_layout_warns_once(void) {
    setenv("KMPART_METIS_ABI", "6.0", 1);
    partition_in(layouts[0]), partition_in(layouts[0]);
    CHECK_SAID("warning", "KMPART_METIS_ABI", "6.0");
}

SUITE(CASE(the_variable_names_the_layout), CASE(each_slot_is_read_as_its_option),
      CASE(an_unknown_layout_warns_once))
