/* Rank 0 partitions on all cores of its node, while the other ranks sleep.
 *
 *     mpicc -O2 one_rank_partitions.c $(pkg-config --cflags --libs kmpart) -o one_rank
 *     mpirun -np 16 --bind-to none -x KMPART_THREADS=16 ./one_rank [spin]
 *
 * With `spin` they wait in MPI_Barrier instead, to show what that costs. */
#include <metis.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { SIDE = 128, N = SIDE * SIDE * SIDE };

/* MPI's own waiting polls, and so keeps a core as busy as any work does. */
static void sleeping_barrier(MPI_Comm comm) {
    MPI_Request request;
    int is_done = 0;
    MPI_Ibarrier(comm, &request);
    while (MPI_Test(&request, &is_done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !is_done)
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
}

static void build_cube(idx_t *xadj, idx_t *adjncy) {
    idx_t arcs = xadj[0] = 0;
    for (idx_t v = 0; v < N; v++) {
        for (idx_t step = 1; step < N; step *= SIDE) {
            if (v / step % SIDE > 0) adjncy[arcs++] = v - step;
            if (v / step % SIDE < SIDE - 1) adjncy[arcs++] = v + step;
        }
        xadj[v + 1] = arcs;
    }
}

int main(int argc, char **argv) {
    int provided, rank, ranks;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    idx_t n = N, one = 1, k = 64, cut, *part = malloc(N * sizeof *part);
    idx_t *xadj = malloc((N + 1) * sizeof *xadj), *adjncy = malloc(6 * N * sizeof *adjncy);
    if (!part || !xadj || !adjncy) MPI_Abort(MPI_COMM_WORLD, 1);
    if (rank == 0) build_cube(xadj, adjncy);
    MPI_Barrier(MPI_COMM_WORLD);

    double started = MPI_Wtime();
    clock_t ticks = clock();
    if (rank == 0 &&
        METIS_PartGraphKway(&n, &one, xadj, adjncy, 0, 0, 0, &k, 0, 0, 0, &cut, part) != METIS_OK)
        MPI_Abort(MPI_COMM_WORLD, 1);
    if (argc == 1) sleeping_barrier(MPI_COMM_WORLD);
    else MPI_Barrier(MPI_COMM_WORLD);
    if (rank == 0 || rank == ranks - 1)
        printf("rank %d: %.3f s, with %.3f s of processor time\n", rank, MPI_Wtime() - started,
               (double)(clock() - ticks) / CLOCKS_PER_SEC);
    MPI_Bcast(part, N * sizeof *part, MPI_BYTE, 0, MPI_COMM_WORLD);
    free(part), free(xadj), free(adjncy);
    return MPI_Finalize();
}
