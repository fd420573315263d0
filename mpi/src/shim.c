/* Every call into MPI. Its handles and constants differ between libraries, so only C can name them;
 * transport.rs sees a connection and plain numbers.
 *
 * Operations are started without blocking and then polled, because some libraries never give up the
 * core while they block, which starves the other ranks and threads on a crowded machine. */
#include <mpi.h>
#include <sched.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* MPI counts in `int`, so more bytes than this go in pieces. Tests lower it. */
#ifndef PIECE_BYTES
#define PIECE_BYTES ((size_t)1 << 30)
#endif

/* A wait polls this often before it yields. More polls answer sooner on a core of their own. */
#define POLLS_BEFORE_YIELD 32
/* Groups are nested by halving an `int` of ranks. */
#define MOST_GROUPS 64

enum { TAG_ANNOUNCEMENT, TAG_MESSAGE };
/* As `Mpi::open` in transport.rs reads them. */
enum { OPENED, NOT_RUNNING, NO_COMMUNICATOR, INTERCOMMUNICATOR, NO_MEMORY, FAILED };

typedef struct {
    /* A duplicate of the caller's communicator, then the groups entered; `comm` is the last. */
    MPI_Comm outer[MOST_GROUPS], comm;
    int depth, rank, size;
    /* The first error, if the caller's handler lets errors return. */
    int error;
    /* Room for two requests and two numbers for each rank, so that no operation allocates. */
    int pending, *numbers;
    MPI_Request *requests;
} Connection;

static int succeeds(Connection *c, int code) {
    if (c->error == MPI_SUCCESS) c->error = code;
    return code == MPI_SUCCESS;
}

static void idle(unsigned *polls) {
    if (++*polls >= POLLS_BEFORE_YIELD) sched_yield();
}

/* Waits for a request, given the outcome of starting it. */
static void finish(Connection *c, int started, MPI_Request *request) {
    unsigned polls = 0;
    int done = !succeeds(c, started);
    while (!done && succeeds(c, MPI_Test(request, &done, MPI_STATUS_IGNORE)) && !done) idle(&polls);
}

static void use(Connection *c, MPI_Comm comm) {
    c->comm = comm;
    succeeds(c, MPI_Comm_rank(comm, &c->rank));
    succeeds(c, MPI_Comm_size(comm, &c->size));
}

static size_t least(size_t one, size_t other) { return one < other ? one : other; }

void kmpart_shim_all_reduce(Connection *c, int64_t *values, size_t count, int is_sum) {
    /* Only unsigned sums are sure to wrap. */
    MPI_Datatype type = is_sum ? MPI_UINT64_T : MPI_INT64_T;
    for (size_t at = 0, piece = PIECE_BYTES / sizeof *values; at < count; at += piece) {
        MPI_Request request;
        finish(c, MPI_Iallreduce(MPI_IN_PLACE, values + at, (int)least(piece, count - at), type,
                                 is_sum ? MPI_SUM : MPI_MAX, c->comm, &request), &request);
    }
}

void kmpart_shim_exclusive_scan(Connection *c, int64_t *values, size_t count) {
    /* MPI libraries differ in whether they can scan in place. */
    int64_t own[512];
    for (size_t at = 0, piece = sizeof own / sizeof *own; at < count; at += piece) {
        MPI_Request request;
        size_t length = least(piece, count - at);
        memcpy(own, values + at, length * sizeof *own);
        finish(c, MPI_Iexscan(own, values + at, (int)length, MPI_UINT64_T, MPI_SUM, c->comm,
                              &request), &request);
        if (c->rank == 0) memset(values + at, 0, length * sizeof *own);
    }
}

void kmpart_shim_broadcast(Connection *c, size_t root, char *bytes, size_t length) {
    for (size_t at = 0; at < length; at += PIECE_BYTES) {
        MPI_Request request;
        finish(c, MPI_Ibcast(bytes + at, (int)least(PIECE_BYTES, length - at), MPI_BYTE, (int)root,
                             c->comm, &request), &request);
    }
}

void kmpart_shim_all_gather(Connection *c, const char *own, const size_t *lengths, char *all) {
    int *counts = c->numbers, *offsets = c->numbers + c->size, are_equal = 1;
    size_t total = 0;
    for (int rank = 0; rank < c->size; total += lengths[rank++]) {
        counts[rank] = (int)lengths[rank], offsets[rank] = (int)total;
        are_equal &= lengths[rank] == lengths[0];
    }
    MPI_Request request;
    if (total > PIECE_BYTES) {
        for (int rank = 0; rank < c->size; all += lengths[rank++]) {
            if (rank == c->rank && lengths[rank] > 0) memcpy(all, own, lengths[rank]);
            kmpart_shim_broadcast(c, rank, all, lengths[rank]);
        }
    } else if (total > 0 && are_equal) {
        finish(c, MPI_Iallgather(own, counts[0], MPI_BYTE, all, counts[0], MPI_BYTE, c->comm,
                                 &request), &request);
    } else if (total > 0) {
        /* The address of an empty slice may equal MPI_IN_PLACE. */
        const void *source = counts[c->rank] > 0 ? (const void *)own : &total;
        finish(c, MPI_Iallgatherv(source, counts[c->rank], MPI_BYTE, all, counts, offsets, MPI_BYTE,
                                  c->comm, &request), &request);
    }
}

/* Starts to tell `rank` a number, which must stay where it is until kmpart_shim_hear returns. */
void kmpart_shim_tell(Connection *c, size_t rank, const uint64_t *number) {
    c->pending += succeeds(c, MPI_Issend(number, 1, MPI_UINT64_T, (int)rank, TAG_ANNOUNCEMENT,
                                         c->comm, &c->requests[c->pending]));
}

/* Stores what each rank has told this one. A rank joins the barrier once all that it told has been
 * heard, so when the barrier ends nothing is under way. */
void kmpart_shim_hear(Connection *c, uint64_t *heard) {
    MPI_Request request = MPI_REQUEST_NULL;
    unsigned polls = 0;
    for (int in_barrier = 0, done = 0; !(in_barrier && done) && c->error == MPI_SUCCESS;) {
        MPI_Status status;
        int arrived = 0;
        succeeds(c, MPI_Iprobe(MPI_ANY_SOURCE, TAG_ANNOUNCEMENT, c->comm, &arrived, &status));
        if (arrived) {
            MPI_Request receipt;
            finish(c, MPI_Irecv(&heard[status.MPI_SOURCE], 1, MPI_UINT64_T, status.MPI_SOURCE,
                                TAG_ANNOUNCEMENT, c->comm, &receipt), &receipt);
        } else if (c->pending > 0) {
            int delivered = 0;
            succeeds(c, MPI_Test(&c->requests[c->pending - 1], &delivered, MPI_STATUS_IGNORE));
            if (delivered) c->pending--;
            else idle(&polls);
        } else if (!in_barrier) {
            in_barrier = succeeds(c, MPI_Ibarrier(c->comm, &request));
        } else if (succeeds(c, MPI_Test(&request, &done, MPI_STATUS_IGNORE)) && !done) {
            idle(&polls);
        }
    }
    c->pending = 0;
}

/* Starts to send or to receive a message; see kmpart_shim_complete. */
void kmpart_shim_post(Connection *c, size_t rank, char *bytes, size_t length, int is_send) {
    MPI_Datatype type = MPI_BYTE;
    int count = (int)length;
    if (length > PIECE_BYTES) {
        /* One element of a type that covers it all. */
        size_t rest = length % PIECE_BYTES;
        int lengths[2] = {(int)(length / PIECE_BYTES), (int)rest};
        MPI_Aint offsets[2] = {0, (MPI_Aint)(length - rest)};
        MPI_Datatype types[2] = {MPI_BYTE, MPI_BYTE};
        if (!succeeds(c, MPI_Type_contiguous((int)PIECE_BYTES, MPI_BYTE, &types[0]))) return;
        int made = succeeds(c, MPI_Type_create_struct(2, lengths, offsets, types, &type));
        MPI_Type_free(&types[0]);
        if (!made || !succeeds(c, MPI_Type_commit(&type))) return;
        count = 1;
    }
    MPI_Request *request = &c->requests[c->pending];
    c->pending += succeeds(
        c, is_send ? MPI_Isend(bytes, count, type, (int)rank, TAG_MESSAGE, c->comm, request)
                   : MPI_Irecv(bytes, count, type, (int)rank, TAG_MESSAGE, c->comm, request));
    if (type != MPI_BYTE) MPI_Type_free(&type);
}

/* Waits for all messages that were posted. */
void kmpart_shim_complete(Connection *c) {
    while (c->pending > 0) finish(c, MPI_SUCCESS, &c->requests[--c->pending]);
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

static void release(Connection *c) {
    MPI_Comm_free(&c->comm);
    free(c->numbers);
    free(c->requests);
}

void kmpart_shim_close(Connection *c) {
    release(c);
    free(c);
}

/* Connects the ranks of `handle`, which points to an MPI_Comm or to an MPI_Fint. If memory runs out
 * on one, all are refused, and `rank` is set so that one of them can say so. */
int kmpart_shim_open(const void *handle, int is_fortran, Connection **opened, int *rank) {
    int started, ended, is_inter;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (!started || ended) return NOT_RUNNING;
    if (!handle) return NO_COMMUNICATOR;
    MPI_Comm theirs = is_fortran ? MPI_Comm_f2c(*(const MPI_Fint *)handle) : *(const MPI_Comm *)handle;
    if (theirs == MPI_COMM_NULL) return NO_COMMUNICATOR;
    if (MPI_Comm_test_inter(theirs, &is_inter) != MPI_SUCCESS) return NO_COMMUNICATOR;
    if (is_inter) return INTERCOMMUNICATOR;

    Connection c = {.error = MPI_SUCCESS};
    if (MPI_Comm_dup(theirs, &c.comm) != MPI_SUCCESS) return FAILED;
    use(&c, c.comm);
    *rank = c.rank;
    c.numbers = calloc(c.size, 2 * sizeof *c.numbers);
    c.requests = calloc(c.size, 2 * sizeof *c.requests);
    *opened = malloc(sizeof c);
    int64_t lacks_memory = !c.numbers || !c.requests || !*opened;
    kmpart_shim_all_reduce(&c, &lacks_memory, 1, 1);
    if (lacks_memory || c.error != MPI_SUCCESS) {
        release(&c);
        free(*opened);
        return lacks_memory ? NO_MEMORY : FAILED;
    }
    **opened = c;
    return OPENED;
}
