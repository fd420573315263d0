/* Messages, and the waiting for all that MPI has under way.
 *
 * Operations are started without blocking and then polled, because some libraries never give up the
 * core while they block, which starves the other ranks and threads on a crowded machine.
 *
 * No wait ends while its request is pending, since the caller then frees the buffer. After an error
 * a rank goes on with the operation, so that the others reach the checkpoint that ends the call. */
#include "shim.h"

#include <sched.h>
#include <time.h>

/* A wait polls this often before it yields. More polls answer sooner on a core of their own. */
#define POLLS_BEFORE_YIELD 32
/* This long after an error, messages are cancelled. Sooner would strand ranks that are only slow.
 * Tests lower it. */
#ifndef PATIENCE_SECONDS
#define PATIENCE_SECONDS 10
#endif

enum { TAG_ANNOUNCEMENT, TAG_MESSAGE };
/* MPI can cancel only messages. */
typedef enum { MESSAGE, COLLECTIVE } Kind;

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* Keeps the first error. */
int kmpart_shim_succeeds(Connection *c, int code) {
    if (code == MPI_SUCCESS) return 1;
    if (c->error == MPI_SUCCESS) c->error = code, c->error_time = seconds();
    return 0;
}

/* Polls a request once, and tells whether MPI is done with it. */
static int is_over(Connection *c, MPI_Request *request, Kind kind, unsigned *polls) {
    int done = 0;
    succeeds(c, MPI_Test(request, &done, MPI_STATUS_IGNORE));
    if (done || *request == MPI_REQUEST_NULL) return 1;
    if (c->error != MPI_SUCCESS && seconds() - c->error_time > PATIENCE_SECONDS) {
        if (kind == MESSAGE) MPI_Cancel(request);
        MPI_Wait(request, MPI_STATUS_IGNORE);
        return 1;
    }
    if (++*polls >= POLLS_BEFORE_YIELD) sched_yield();
    return 0;
}

static void finish(Connection *c, MPI_Request *request, Kind kind) {
    for (unsigned polls = 0; !is_over(c, request, kind, &polls);) continue;
}

/* Waits for a collective, given the outcome of starting it. */
void kmpart_shim_finish_collective(Connection *c, int started, MPI_Request *request) {
    if (succeeds(c, started)) finish(c, request, COLLECTIVE);
}

/* Makes a type of which one element covers `length` bytes. */
static int make_long_type(Connection *c, size_t length, MPI_Datatype *type) {
    size_t rest = length % PIECE_BYTES;
    int lengths[2] = {(int)(length / PIECE_BYTES), (int)rest};
    MPI_Aint offsets[2] = {0, (MPI_Aint)(length - rest)};
    MPI_Datatype types[2] = {MPI_BYTE, MPI_BYTE};
    if (!succeeds(c, MPI_Type_contiguous((int)PIECE_BYTES, MPI_BYTE, &types[0]))) return 0;
    int made = succeeds(c, MPI_Type_create_struct(2, lengths, offsets, types, type));
    MPI_Type_free(&types[0]);
    if (!made) return 0;
    if (succeeds(c, MPI_Type_commit(type))) return 1;
    MPI_Type_free(type);
    return 0;
}

/* Starts to send or to receive a message, unless it is empty; see kmpart_shim_complete. */
void kmpart_shim_post(Connection *c, size_t rank, void *bytes, size_t length, int is_send) {
    MPI_Datatype type = MPI_BYTE;
    int is_long = length > PIECE_BYTES, count = is_long ? 1 : (int)length;
    if (length == 0 || (is_long && !make_long_type(c, length, &type))) return;
    MPI_Request *request = &c->requests[c->pending];
    c->pending += succeeds(
        c, is_send ? MPI_Isend(bytes, count, type, (int)rank, TAG_MESSAGE, c->comm, request)
                   : MPI_Irecv(bytes, count, type, (int)rank, TAG_MESSAGE, c->comm, request));
    if (is_long) MPI_Type_free(&type);
}

/* Waits for all messages that were posted. */
void kmpart_shim_complete(Connection *c) {
    while (c->pending > 0) finish(c, &c->requests[--c->pending], MESSAGE);
}

/* Starts to tell `rank` a number, which must stay where it is until kmpart_shim_hear returns. */
void kmpart_shim_tell(Connection *c, size_t rank, const uint64_t *number) {
    c->pending += succeeds(c, MPI_Issend(number, 1, MPI_UINT64_T, (int)rank, TAG_ANNOUNCEMENT,
                                         c->comm, &c->requests[c->pending]));
}

/* Stores the numbers that have arrived. */
static void take_in(Connection *c, uint64_t *heard) {
    for (;;) {
        MPI_Status status;
        MPI_Request receipt;
        int arrived = 0;
        int probed = MPI_Iprobe(MPI_ANY_SOURCE, TAG_ANNOUNCEMENT, c->comm, &arrived, &status);
        if (!succeeds(c, probed) || !arrived) return;
        int started = MPI_Irecv(&heard[status.MPI_SOURCE], 1, MPI_UINT64_T, status.MPI_SOURCE,
                                TAG_ANNOUNCEMENT, c->comm, &receipt);
        if (!succeeds(c, started)) return;
        finish(c, &receipt, MESSAGE);
    }
}

/* Stores what each rank has told this one. A rank joins the barrier once all that it told has been
 * heard, so when the barrier ends nothing is under way. */
void kmpart_shim_hear(Connection *c, uint64_t *heard) {
    MPI_Request barrier;
    unsigned polls = 0;
    while (c->pending > 0) {
        take_in(c, heard);
        c->pending -= is_over(c, &c->requests[c->pending - 1], MESSAGE, &polls);
    }
    if (!succeeds(c, MPI_Ibarrier(c->comm, &barrier))) return;
    do take_in(c, heard);
    while (!is_over(c, &barrier, COLLECTIVE, &polls));
}
