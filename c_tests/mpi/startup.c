/* Calls ParMETIS_V3_PartKway on a path, with MPI in the state that argv[1] names. It prints the
 * status and the cut, once for a C handle and once for Fortran's. */
#include <parmetis.h>
#include <stdio.h>
#include <string.h>

#if defined MPI_ABI_VERSION && MPI_ABI_VERSION > 0
#define MPI_Comm_c2f MPI_Comm_toint
#endif

/* Weak, so that a preload can bring them. */
#pragma weak ParMETIS_V3_PartKway
__attribute__((weak)) int parmetis_v3_partkway_(idx_t *, idx_t *, idx_t *, idx_t *, idx_t *, idx_t *,
                                                idx_t *, idx_t *, idx_t *, real_t *, real_t *,
                                                idx_t *, idx_t *, idx_t *, int *);

enum { OWN = 4, MOST_RANKS = 8 };

static void partition(MPI_Comm comm, int fortran, int rank, int ranks) {
    idx_t vtxdist[MOST_RANKS + 1], xadj[OWN + 1] = {0}, adjncy[2 * OWN], part[OWN];
    idx_t zero = 0, one = 1, two = 2, arcs = 0;
    for (int other = 0; other <= ranks; other++) vtxdist[other] = OWN * other;
    for (idx_t at = 0, vertex = OWN * rank; at < OWN; xadj[++at] = arcs, vertex++) {
        if (vertex > 0) adjncy[arcs++] = vertex - 1;
        if (vertex + 1 < OWN * ranks) adjncy[arcs++] = vertex + 1;
    }
    idx_t cuts[2] = {-1, -1};
#define ARGUMENTS vtxdist, xadj, adjncy, NULL, NULL, &zero, &zero, &one, &two, NULL, NULL, NULL
    int from_c = ParMETIS_V3_PartKway(ARGUMENTS, &cuts[0], part, &comm);
    int from_fortran = parmetis_v3_partkway_(ARGUMENTS, &cuts[1], part, &fortran);
    if (rank == 0) printf("%d %d, %d %d\n", from_c, (int)cuts[0], from_fortran, (int)cuts[1]);
}

static void partition_on(MPI_Comm comm) {
    int rank, ranks;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    partition(comm, MPI_Comm_c2f(comm), rank, ranks);
}

#ifdef MPI_SESSION_NULL
static void in_session(void) {
    MPI_Session session;
    MPI_Group group;
    MPI_Comm comm;
    MPI_Session_init(MPI_INFO_NULL, MPI_ERRORS_ARE_FATAL, &session);
    MPI_Group_from_session_pset(session, "mpi://WORLD", &group);
    MPI_Comm_create_from_group(group, "startup", MPI_INFO_NULL, MPI_ERRORS_ARE_FATAL, &comm);
    partition_on(comm);
    MPI_Comm_free(&comm);
    MPI_Group_free(&group);
    MPI_Session_finalize(&session);
}
#endif

int main(int argc, char **argv) {
    const char *state = argv[1];
    if (strcmp(state, "unstarted") == 0) {
        partition(MPI_COMM_WORLD, 0, 0, 1);
    } else if (strcmp(state, "running") == 0) {
        MPI_Init(&argc, &argv);
        partition_on(MPI_COMM_WORLD);
        MPI_Finalize();
    } else if (strcmp(state, "finalised") == 0) {
        MPI_Comm stale;
        MPI_Init(&argc, &argv);
        MPI_Comm_dup(MPI_COMM_WORLD, &stale);
        int fortran = MPI_Comm_c2f(stale);
        MPI_Finalize();
        partition(stale, fortran, 0, 1);
#ifdef MPI_SESSION_NULL
    } else if (strcmp(state, "session") == 0) {
        in_session();
#endif
    }
    return 0;
}
