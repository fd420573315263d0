/* From the caller's communicator to a connection, and to the groups within it. */
#include "shim.h"

#include <stdlib.h>

#ifdef HAS_STANDARD_ABI
typedef int FortranHandle;
#define from_fortran MPI_Comm_fromint
#else
typedef MPI_Fint FortranHandle;
#define from_fortran MPI_Comm_f2c
#endif

static MPI_Comm communicator(const void *handle, int is_fortran) {
    return is_fortran ? from_fortran(*(const FortranHandle *)handle) : *(const MPI_Comm *)handle;
}

/* MPI cannot be asked whether a session is open, and aborts a call that is made without one. But no
 * session yields a predefined communicator, or a handle of zero. */
static int may_be_of_session(const void *handle, int is_fortran) {
    if (!handle || !kmpart_shim_has_sessions()) return 0;
#if defined OPEN_MPI && !defined HAS_STANDARD_ABI
    /* Even the conversion would abort. The predefined handles come first. */
    enum { PREDEFINED_HANDLES = 3 };
    if (is_fortran) return *(const FortranHandle *)handle >= PREDEFINED_HANDLES;
#endif
    MPI_Comm comm = communicator(handle, is_fortran);
    return comm && comm != MPI_COMM_NULL && comm != MPI_COMM_WORLD && comm != MPI_COMM_SELF;
}

static void use(Connection *c, MPI_Comm comm) {
    c->comm = comm;
    succeeds(c, MPI_Comm_rank(comm, &c->rank));
    succeeds(c, MPI_Comm_size(comm, &c->size));
}

static void release(Connection *c) {
    MPI_Comm_free(&c->comm);
    free(c->requests);
    free(c->offsets);
    free(c->scratch);
}

/* Connects the ranks of `handle`, which points to an MPI_Comm or to Fortran's handle. If memory runs
 * out on one, all are refused, and `rank` is set so that one of them can say so. */
int kmpart_shim_open(const void *handle, int is_fortran, Connection **opened, int *rank) {
    int started, ended, is_inter;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (ended || (!started && !may_be_of_session(handle, is_fortran))) return NOT_RUNNING;
    if (!handle) return NO_COMMUNICATOR;
    MPI_Comm theirs = communicator(handle, is_fortran);
    if (theirs == MPI_COMM_NULL) return NO_COMMUNICATOR;
    if (MPI_Comm_test_inter(theirs, &is_inter) != MPI_SUCCESS) return NO_COMMUNICATOR;
    if (is_inter) return INTERCOMMUNICATOR;

    /* A communicator does not lead to its session, so the level of a session is unknown. */
    int level = MPI_THREAD_SINGLE;
    if (started) MPI_Query_thread(&level);
    Connection c = {.error = MPI_SUCCESS, .allows_threads = level != MPI_THREAD_SINGLE};
    if (MPI_Comm_dup(theirs, &c.comm) != MPI_SUCCESS) return FAILED;
    use(&c, c.comm);
    *rank = c.rank;
    c.requests = calloc(c.size, 2 * sizeof *c.requests);
    c.offsets = calloc((size_t)c.size + 1, sizeof *c.offsets);
    c.scratch = malloc(2 * SCAN_PIECE * sizeof *c.scratch);
    *opened = malloc(sizeof c);
    int64_t lacks_memory = !c.requests || !c.offsets || !c.scratch || !*opened;
    kmpart_shim_all_reduce(&c, &lacks_memory, 1, 1);
    if (lacks_memory || c.error != MPI_SUCCESS) {
        release(&c);
        free(*opened);
        return lacks_memory ? NO_MEMORY : FAILED;
    }
    **opened = c;
    return OPENED;
}

void kmpart_shim_close(Connection *c) {
    release(c);
    free(c);
}

void kmpart_shim_enter_group(Connection *c, size_t group) {
    MPI_Comm inner = MPI_COMM_NULL;
    c->outer[c->depth++] = c->comm;
    /* After a failure the outer group stands in, until the next checkpoint ends the call. */
    if (succeeds(c, MPI_Comm_split(c->comm, (int)group, c->rank, &inner))) use(c, inner);
}

void kmpart_shim_leave_group(Connection *c) {
    MPI_Comm outer = c->outer[--c->depth];
    if (c->comm != outer) succeeds(c, MPI_Comm_free(&c->comm));
    use(c, outer);
}

int kmpart_shim_rank(const Connection *c) { return c->rank; }
int kmpart_shim_size(const Connection *c) { return c->size; }
int kmpart_shim_error(const Connection *c) { return c->error == MPI_SUCCESS ? 0 : c->error; }
int kmpart_shim_allows_threads(const Connection *c) { return c->allows_threads; }
