/* Which options a call lets pass with any value. The same table holds for METIS 5.1.0. */
#include "graphs.h"

#define SIDE 5
#define BIT(option) (1u << METIS_OPTION_##option)
#define EVERY_CALL (BIT(CTYPE) | BIT(NITER) | BIT(UFACTOR) | BIT(NUMBERING))
#define KWAY (EVERY_CALL | BIT(OBJTYPE) | BIT(NCUTS) | BIT(MINCONN) | BIT(CONTIG))
#define RECURSIVE (EVERY_CALL | BIT(OBJTYPE) | BIT(NCUTS) | BIT(IPTYPE))
#define ORDERING                                                                                \
    (EVERY_CALL | BIT(OBJTYPE) | BIT(IPTYPE) | BIT(RTYPE) | BIT(COMPRESS) | BIT(CCORDER) | \
     BIT(PFACTOR) | BIT(NSEPS))

static int order(Job *j) {
    Graph g = j->graph;
    return METIS_NodeND(&g.n, g.xadj, g.adjncy, NULL, j->options, j->part, filled(g.n, 0));
}

static int partition_mesh(Job *j) {
    Mesh m = quadrilaterals(SIDE, SIDE);
    idx_t two = 2;
    return METIS_PartMeshDual(&m.ne, &m.nn, m.eptr, m.eind, NULL, NULL, &two, &j->k, NULL,
                              j->options, &j->objval, j->part, filled(m.nn, 0));
}

/* Gives each option outside `checked` values that are out of range. kmpart may warn. */
static void check_passes(int (*call)(Job *), unsigned checked) {
    const idx_t values[] = {-9, 2, 7};
    for (int option = 0; option <= METIS_OPTION_NUMBERING; option++) {
        for (size_t at = 0; at < LENGTH(values) && !(checked >> option & 1); at++) {
            Job j = job(grid(SIDE, SIDE), 2);
            j.options[option] = values[at];
            CHECK_EQ(call(&j), METIS_OK);
            CHECK(!strstr(said(), "error"));
        }
    }
}

static void the_kway_call(void) { check_passes(kway, KWAY); }
static void the_recursive_call(void) { check_passes(recursive, RECURSIVE); }
static void the_ordering(void) { check_passes(order, ORDERING); }
static void the_mesh_call(void) { check_passes(partition_mesh, KWAY); }

static void any_numflag_but_one_counts_from_zero(void) {
    Mesh m = quadrilaterals(2, 1);
    idx_t two = 2, numflags[] = {-1, 2}, *xadj, *adjncy;
    for (size_t at = 0; at < LENGTH(numflags); at++) {
        CHECK_EQ(METIS_MeshToDual(&m.ne, &m.nn, m.eptr, m.eind, &two, &numflags[at], &xadj, &adjncy),
                 METIS_OK);
        CHECK(same(xadj, (idx_t[]){0, 1, 2}, 3) && same(adjncy, (idx_t[]){1, 0}, 2));
        METIS_Free(xadj), METIS_Free(adjncy);
#ifdef METIS_IS_KMPART
        CHECK_SAID("warning", "numflag");
#endif
    }
}

static void a_value_out_of_range_has_no_effect(void) {
    Job plain = job(grid(20, 20), 5), j = again(plain);
    j.options[METIS_OPTION_CONTIG] = 2;
    CHECK(recursive(&plain) == METIS_OK && recursive(&j) == METIS_OK);
    CHECK(same(j.part, plain.part, 400));
#ifdef METIS_IS_KMPART
    CHECK_SAID("warning", "options[11] = 2", "CONTIG", "ignored");
#endif
}

SUITE(CASE(the_kway_call), CASE(the_recursive_call), CASE(the_ordering), CASE(the_mesh_call),
      CASE(any_numflag_but_one_counts_from_zero), CASE(a_value_out_of_range_has_no_effect))
