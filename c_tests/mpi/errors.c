/* A failure on one rank is the same status on all, with one line and untouched outputs. */
#include "shares.h"

#include <math.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

enum { SIDE = 20, N = SIDE * SIDE };

static int is_culprit(void) { return rank == ranks - 1; }

static const char *culprit(void) {
    static char name[32];
    snprintf(name, sizeof name, "rank %d", ranks - 1);
    return name;
}

static Share valid(void) {
    Job whole = job(grid(SIDE, SIDE), 2);
    whole.graph.vwgt = filled(N, 1), whole.graph.adjwgt = varied_edge_weights(whole.graph);
    whole.graph.vsize = filled(N, 1);
    return even_share(whole);
}

/* On the culprit, a copy of `values` with one other entry. */
static idx_t *spoiled(idx_t *values, idx_t length, idx_t at, idx_t value) {
    idx_t *copy = shifted(values, length, 0);
    if (is_culprit()) copy[at] = value;
    return copy;
}

static void check_untouched(const Share *share) {
    CHECK_EQ(share->edgecut, UNTOUCHED);
    CHECK(same(share->sizes, filled(2 * ranks, UNTOUCHED), 2 * ranks));
    CHECK(!share->part || same(share->part, filled(share->count, UNTOUCHED), share->count));
}

#define CHECK_REFUSED(status, share, ...) \
    (CHECK_EQ(agreed(status), METIS_ERROR_INPUT), check_untouched(&share), CHECK_SAID("error", __VA_ARGS__))

static void bad_rows(void) {
    Share s = valid();
    s.adjncy = spoiled(s.adjncy, s.xadj[s.count], 3, N);
    for (Function function = KWAY; function <= ADAPT; function++)
        CHECK_REFUSED(call(function, &s), s, culprit(), "adjncy[3] = 400");
    CHECK_REFUSED(call_order(&s), s, culprit(), "adjncy[3] = 400");
    s = valid(), s.xadj = spoiled(s.xadj, s.count + 1, 2, 0);
    CHECK_REFUSED(call(KWAY, &s), s, culprit(), "xadj[2] = 0");
}

static void negative_weights(void) {
    Share s = valid();
    s.vwgt = spoiled(s.vwgt, s.count, 1, -2);
    CHECK_REFUSED(call(KWAY, &s), s, culprit(), "vwgt[1] = -2");
    s = valid(), s.adjwgt = spoiled(s.adjwgt, s.xadj[s.count], 1, -2);
    CHECK_REFUSED(call(KWAY, &s), s, culprit(), "adjwgt[1] = -2");
    s = valid(), s.vsize = spoiled(s.vsize, s.count, 1, -2);
    CHECK_REFUSED(call(ADAPT, &s), s, culprit(), "vsize[1] = -2");
}

static void missing_arrays(void) {
    const char *names[] = {"vtxdist is NULL", "xadj is NULL", "adjncy is NULL", "part is NULL"};
    for (size_t at = 0; at < LENGTH(names); at++) {
        Share s = valid();
        idx_t **arrays[] = {&s.vtxdist, &s.xadj, &s.adjncy, &s.part};
        if (is_culprit()) *arrays[at] = NULL;
        CHECK_REFUSED(call(KWAY, &s), s, culprit(), names[at]);
    }
}

static void bad_scalars(void) {
    const char *names[] = {"nparts = -4", "ncon = -4", "wgtflag = -4", "numflag = -4"};
    for (size_t at = 0; at < LENGTH(names); at++) {
        Share s = valid();
        idx_t *scalars[] = {&s.nparts, &s.ncon, &s.wgtflag, &s.numflag};
        if (is_culprit()) *scalars[at] = -4;
        CHECK_REFUSED(call(KWAY, &s), s, culprit(), names[at]);
    }
    Share s = valid();
    s.ubvec = (real_t[]){is_culprit() ? NAN : 1.05};
    CHECK_REFUSED(call(KWAY, &s), s, culprit(), "ubvec[0]");
    s = valid(), s.ipc2redist = is_culprit() ? -1 : 1;
    CHECK_REFUSED(call(ADAPT, &s), s, culprit(), "ipc2redist");
}

static void ranks_that_differ(void) {
    if (ranks == 1) return;
    Share s = valid();
    s.nparts += is_culprit();
    CHECK_REFUSED(call(KWAY, &s), s, culprit(), "nparts");
    s = valid(), s.vtxdist = spoiled(s.vtxdist, ranks + 1, ranks, N - 1);
    CHECK_REFUSED(call(KWAY, &s), s, culprit(), "vtxdist");
    CHECK_REFUSED(call_order(&s), s, culprit(), "vtxdist");
    s = valid(), s.tpwgts = is_culprit() ? (real_t[]){0.25, 0.75} : (real_t[]){0.5, 0.5};
    CHECK_REFUSED(call(KWAY, &s), s, culprit(), "tpwgts");
    s = valid(), s.wgtflag -= is_culprit();
    CHECK_REFUSED(call(KWAY, &s), s, culprit(), "wgtflag");
    s = valid(), s.ipc2redist += is_culprit();
    CHECK_REFUSED(call(ADAPT, &s), s, culprit(), "ipc2redist");
}

static void bad_meshes_and_coordinates(void) {
    Share s = mesh_share(quadrilaterals(SIDE, SIDE), evenly(N), 0);
    idx_t ncommon = 2, ndims = 1, *xadj = NULL, *adjncy = NULL;
    s.adjncy = spoiled(s.adjncy, 4 * s.count, 5, -1);
    CHECK_REFUSED(ParMETIS_V3_Mesh2Dual(s.vtxdist, s.xadj, s.adjncy, &s.numflag, &ncommon, &xadj,
                                        &adjncy, &comm), s, culprit(), "eind[5] = -1");
    CHECK(!xadj && !adjncy);
    real_t *xyz = fresh(s.count * sizeof(real_t));
    xyz[2] = is_culprit() ? NAN : 0;
    CHECK_REFUSED(ParMETIS_V3_PartGeom(s.vtxdist, &ndims, xyz, s.part, &comm), s, culprit(), "xyz[2]");
    ndims = 4;
    CHECK_REFUSED(ParMETIS_V3_PartGeom(s.vtxdist, &ndims, xyz, s.part, &comm), s, "ndims = 4");
}

static void no_communicator(void) {
    Share s = valid();
    MPI_Comm none = MPI_COMM_NULL;
    use_communicator(MPI_COMM_SELF);
    for (int at = 0; at < 2; at++)
        CHECK_REFUSED(ParMETIS_V3_NodeND(s.vtxdist, s.xadj, s.adjncy, &s.numflag, NULL, s.part, s.sizes,
                                         at ? &none : NULL), s, "comm");
}

static rlim_t mapped_bytes(void) {
    unsigned long pages = 0;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%lu", &pages) == 1);
    fclose(statm);
    return pages * sysconf(_SC_PAGESIZE);
}

static void one_rank_out_of_memory(void) {
    Job whole = job(grid(400, 400), 4);
    struct rlimit usual, scarce;
    CHECK(getrlimit(RLIMIT_AS, &usual) == 0);
    /* MPI must have made its own buffers before memory gets scarce. */
    partitioned(KWAY, even_share(whole));
    for (rlim_t spare_mib = 3; spare_mib <= 6; spare_mib += 3) {
        Share s = even_share(whole);
        scarce = usual, scarce.rlim_cur = mapped_bytes() + (spare_mib << 20);
        CHECK(!is_culprit() || setrlimit(RLIMIT_AS, &scarce) == 0);
        int status = call(KWAY, &s);
        CHECK(setrlimit(RLIMIT_AS, &usual) == 0);
        if (status == METIS_OK && spare_mib > 3) continue;
        CHECK_EQ(status, METIS_ERROR_MEMORY);
        check_untouched(&s);
        CHECK_SAID("out of memory");
    }
    partitioned(KWAY, even_share(whole));
}

SUITE(CASE(bad_rows), CASE(negative_weights), CASE(missing_arrays), CASE(bad_scalars),
      CASE(ranks_that_differ), CASE(bad_meshes_and_coordinates), CASE(no_communicator),
      CASE(one_rank_out_of_memory))
