/* Invalid input: a status, untouched outputs, and one line that names the argument and value. */
#include "graphs.h"

#include <math.h>

#define N 16

static Job valid(void) { return job(grid(4, 4), 2); }

static int is_refused(Job *j) {
    return kway(j) == METIS_ERROR_INPUT && j->objval == UNTOUCHED &&
           (!j->part || same(j->part, filled(N, UNTOUCHED), N));
}

/* Makes the valid job `j` invalid by running `damage`. The call must fail, and its error line must
 * contain each of the remaining arguments. */
#define CHECK_REFUSED(damage, ...)                             \
    do {                                                       \
        Job j = valid();                                       \
        damage;                                                \
        CHECK(is_refused(&j));                                 \
        CHECK_SAID("METIS_PartGraphKway", "error", __VA_ARGS__); \
    } while (0)

static void bad_scalars(void) {
    CHECK_REFUSED(j.k = 0, "nparts = 0");
    CHECK_REFUSED(j.k = -4, "nparts = -4");
    CHECK_REFUSED(j.graph.ncon = 0, "ncon = 0");
    CHECK_REFUSED(j.graph.n = -1, "nvtxs = -1");
}

static void bad_structure(void) {
    CHECK_REFUSED(j.graph.adjncy[5] = N, "adjncy[5] = 16");
    CHECK_REFUSED(j.graph.adjncy[7] = -1, "adjncy[7] = -1");
    CHECK_REFUSED(j.graph.xadj[3] = 1, "xadj[3] = 1");
    CHECK_REFUSED(j.graph.xadj[0] = 2, "xadj[0] = 2");
    CHECK_REFUSED(j.graph.xadj[N] = -5, "xadj[16] = -5");
    CHECK_REFUSED(j.options[METIS_OPTION_NUMBERING] = 1, "xadj[0] = 0");
}

static void negative_weights(void) {
    CHECK_REFUSED((j.graph.vwgt = filled(N, 1))[9] = -2, "vwgt[9] = -2");
    CHECK_REFUSED((j.graph.adjwgt = filled(48, 1))[47] = -3, "adjwgt[47] = -3");
    CHECK_REFUSED((j.options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL,
                   j.graph.vsize = filled(N, -1)),
                  "vsize[0] = -1");
}

static void bad_reals(void) {
    real_t not_a_number[] = {NAN, 0.5}, negative[] = {1.5, -0.5}, infinite[] = {0.5, INFINITY};
    CHECK_REFUSED(j.tpwgts = not_a_number, "tpwgts[0] = NaN");
    CHECK_REFUSED(j.tpwgts = negative, "tpwgts[1] = -0.5");
    CHECK_REFUSED(j.tpwgts = infinite, "tpwgts[1] = inf");
    CHECK_REFUSED(j.ubvec = not_a_number, "ubvec[0] = NaN");
    CHECK_REFUSED(j.ubvec = negative + 1, "ubvec[0] = -0.5");
}

static void null_pointers(void) {
    CHECK_REFUSED(j.graph.xadj = NULL, "xadj is NULL");
    CHECK_REFUSED(j.graph.adjncy = NULL, "adjncy is NULL");
    CHECK_REFUSED(j.part = NULL, "part is NULL");
    CHECK_EQ(METIS_PartGraphRecursive(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0), METIS_ERROR_INPUT);
    CHECK_SAID("METIS_PartGraphRecursive", "nvtxs is NULL");
    CHECK_EQ(METIS_SetDefaultOptions(NULL), METIS_ERROR_INPUT);
    CHECK_SAID("options is NULL");
    CHECK_EQ(METIS_Free(NULL), METIS_OK);
}

static void options_out_of_range(void) {
    CHECK_REFUSED(j.options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_NODE, "options[1] = 2", "OBJTYPE");
    CHECK_REFUSED(j.options[METIS_OPTION_CTYPE] = 5, "options[2] = 5", "CTYPE");
    CHECK_REFUSED(j.options[METIS_OPTION_NITER] = -2, "options[6] = -2", "NITER");
    CHECK_REFUSED(j.options[METIS_OPTION_MINCONN] = 2, "options[10] = 2", "KMPART_METIS_ABI");
    CHECK_REFUSED(j.options[METIS_OPTION_UFACTOR] = -30, "options[16] = -30", "UFACTOR");
}

static void options_and_scalars_come_before_arrays(void) {
    idx_t *unreadable = (idx_t *)(uintptr_t)64;
    CHECK_REFUSED((j.graph.xadj = unreadable, j.options[METIS_OPTION_CONTIG] = 7), "CONTIG");
    CHECK_REFUSED((j.graph.xadj = unreadable, j.k = 0), "nparts");
}

static void bad_meshes(void) {
    Mesh m = quadrilaterals(4, 4);
    Job j = valid();
    idx_t two = 2, zero = 0, *npart = filled(m.nn, UNTOUCHED), *xadj = NULL, *adjncy = NULL;
    CHECK_EQ(METIS_MeshToNodal(&m.ne, &m.nn, m.eptr, m.eind, &zero, &xadj, NULL), -2);
    CHECK_SAID("adjncy is NULL");
    j.options[METIS_OPTION_CTYPE] = 2;
    CHECK_EQ(METIS_PartMeshNodal(&m.ne, &m.nn, m.eptr, m.eind, NULL, NULL, &two, NULL, j.options,
                                 &j.objval, j.part, npart),
             METIS_ERROR_INPUT);
    CHECK_SAID("METIS_PartMeshNodal", "CTYPE");
    m.eind[6] = m.nn;
    CHECK_EQ(METIS_MeshToDual(&m.ne, &m.nn, m.eptr, m.eind, &two, &zero, &xadj, &adjncy), -2);
    CHECK_SAID("METIS_MeshToDual", "eind[6] = 25");
    CHECK_EQ(METIS_PartMeshDual(&m.ne, &m.nn, m.eptr, m.eind, NULL, NULL, &two, &two, NULL, NULL,
                                &j.objval, j.part, npart),
             METIS_ERROR_INPUT);
    CHECK_SAID("METIS_PartMeshDual", "eind[6] = 25");
    CHECK(!xadj && !adjncy && j.objval == UNTOUCHED);
    CHECK(same(j.part, filled(N, UNTOUCHED), N) && same(npart, filled(m.nn, UNTOUCHED), m.nn));
}

static void a_negative_part_to_reorder(void) {
    Job j = valid();
    idx_t *part = filled(N, 0);
    part[3] = -1;
    CHECK_EQ(METIS_CacheFriendlyReordering(N, j.graph.xadj, j.graph.adjncy, part, j.part), -2);
    CHECK_SAID("part[3] = -1");
    CHECK(same(j.part, filled(N, UNTOUCHED), N));
}

#if IDXTYPEWIDTH == 32
typedef int64_t other_idx;
#else
typedef int32_t other_idx;
#endif

static idx_t *in_other_width(const idx_t *values, idx_t length) {
    other_idx *copy = fresh(length * sizeof(other_idx));
    for (idx_t at = 0; at < length; at++) copy[at] = (other_idx)values[at];
    return (void *)copy;
}

static void indices_of_the_other_width(void) {
    CHECK_REFUSED((j.graph.xadj = in_other_width(j.graph.xadj, N + 1),
                   j.graph.adjncy = in_other_width(j.graph.adjncy, 48)),
                  "xadj[", "idx_t", "--index-width");
#if IDXTYPEWIDTH == 64
    CHECK_REFUSED(j.k += (idx_t)0x7ffd << 32, "nparts", "32-bit idx_t");
#endif
    Job j = valid();
    j.graph.xadj[3] = 0;
    CHECK(is_refused(&j) && !strstr(said(), "width"));
}

static void reals_of_the_other_width(void) {
#if REALTYPEWIDTH == 32
    /* Read as a float, the low 32 bits of the double 0.2 are a tiny negative number. */
    double other[] = {0.2, 0.8};
    CHECK_REFUSED(j.tpwgts = memcpy(fresh(16), other, 16), "tpwgts[0]", "64-bit real_t");
#else
    float other[] = {1.03f, -1e-20f};
    CHECK_REFUSED(j.ubvec = memcpy(fresh(8), other, 8), "ubvec[0]", "32-bit real_t");
#endif
}

SUITE(CASE(bad_scalars), CASE(bad_structure), CASE(negative_weights), CASE(bad_reals),
      CASE(null_pointers), CASE(options_out_of_range), CASE(options_and_scalars_come_before_arrays),
      CASE(bad_meshes), CASE(a_negative_part_to_reorder), CASE(indices_of_the_other_width),
      CASE(reals_of_the_other_width))
