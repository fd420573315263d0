/* Prints the functions that start a thread, at the level of MPI that argv[1] names. */
#define _GNU_SOURCE
#include "shares.h"

#include <dlfcn.h>
#include <kmpart_mpi.h>
#include <pthread.h>
#include <stdio.h>

typedef int Create(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

static int created;

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*body)(void *),
                   void *data) {
    __atomic_store_n(&created, 1, __ATOMIC_RELAXED);
    return ((Create *)dlsym(RTLD_NEXT, "pthread_create"))(thread, attributes, body, data);
}

static void report(const char *name, int succeeded) {
    CHECK(succeeded);
    if (created) printf("%s\n", name);
    created = 0;
}

int main(int argc, char **argv) {
    int level = strcmp(argv[1], "single") == 0 ? MPI_THREAD_SINGLE : MPI_THREAD_FUNNELED, provided;
    MPI_Init_thread(&argc, &argv, level, &provided);
    use_communicator(MPI_COMM_WORLD);
    CHECK_EQ(provided, level);
    created = 0;

    /* Just large enough for threads. */
    enum { SIDE = 105, N = SIDE * SIDE };
    Share s = even_share(job(grid(SIDE, SIDE), 2));
    report("order", call_order(&s) == METIS_OK);

    idx_t two = 2, *xadj, *adjncy;
    Share mesh = mesh_share(quadrilaterals(SIDE, SIDE), evenly(N), 0);
    report("dual", ParMETIS_V3_Mesh2Dual(mesh.vtxdist, mesh.xadj, mesh.adjncy, &mesh.numflag, &two,
                                         &xadj, &adjncy, &comm) == METIS_OK);

    report("kway", call(KWAY, &s) == METIS_OK);
    kmp_graph rows = {.nvtxs = s.count, .xadj = s.xadj, .adjncy = s.adjncy};
    kmp_options options;
    kmp_options_init(&options, sizeof options);
    options.threads = 2;
    report("native",
           kmp_partition_distributed(s.vtxdist, &rows, 2, &options, s.part, NULL, &comm) == KMP_OK);

    idx_t points = 3 * N;
    real_t *xyz = fresh(2 * points * sizeof *xyz);
    report("geom",
           ParMETIS_V3_PartGeom(evenly(points), &two, xyz, filled(points, 0), &comm) == METIS_OK);
    return MPI_Finalize();
}
