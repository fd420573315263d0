/* After an error of MPI, the shim leaves no request pending. The functions below stand in front of
 * MPI's, to count requests and to fail on demand. */
#include "../../mpi/src/shim/shim.h"
#include "ranks.h"

#include <unistd.h>

typedef enum { NONE, TEST, PROBE, SEND } Fault;

static Fault fault;
static int pending, cancelled;

static int started(int code) { return pending += code == MPI_SUCCESS, code; }

int MPI_Isend(const void *bytes, int count, MPI_Datatype type, int to, int tag, MPI_Comm on,
              MPI_Request *request) {
    return fault == SEND ? MPI_ERR_OTHER : started(PMPI_Isend(bytes, count, type, to, tag, on, request));
}

int MPI_Issend(const void *bytes, int count, MPI_Datatype type, int to, int tag, MPI_Comm on,
               MPI_Request *request) {
    return started(PMPI_Issend(bytes, count, type, to, tag, on, request));
}

int MPI_Irecv(void *bytes, int count, MPI_Datatype type, int from, int tag, MPI_Comm on,
              MPI_Request *request) {
    return started(PMPI_Irecv(bytes, count, type, from, tag, on, request));
}

int MPI_Iallreduce(const void *own, void *all, int count, MPI_Datatype type, MPI_Op op, MPI_Comm on,
                   MPI_Request *request) {
    return started(PMPI_Iallreduce(own, all, count, type, op, on, request));
}

int MPI_Ibarrier(MPI_Comm on, MPI_Request *request) { return started(PMPI_Ibarrier(on, request)); }

int MPI_Iprobe(int from, int tag, MPI_Comm on, int *arrived, MPI_Status *status) {
    if (fault != PROBE) return PMPI_Iprobe(from, tag, on, arrived, status);
    fault = NONE;
    return MPI_ERR_OTHER;
}

int MPI_Test(MPI_Request *request, int *done, MPI_Status *status) {
    if (fault == TEST) return fault = NONE, MPI_ERR_OTHER;
    int code = PMPI_Test(request, done, status);
    pending -= *done;
    return code;
}

int MPI_Wait(MPI_Request *request, MPI_Status *status) { return pending--, PMPI_Wait(request, status); }
int MPI_Cancel(MPI_Request *request) { return cancelled++, PMPI_Cancel(request); }

static int next(void) { return (rank + 1) % ranks; }
static int previous(void) { return (rank + ranks - 1) % ranks; }

static Connection *failing(Fault planned) {
    Connection *c;
    int own;
    CHECK_EQ(kmpart_shim_open(&comm, 0, &c, &own), OPENED);
    /* A rank that fails is ahead, so that its requests are still pending then. */
    if (planned == NONE) usleep(20000);
    fault = planned, cancelled = 0;
    return c;
}

static void check_settled(Connection *c, int has_failed) {
    CHECK_EQ(pending, 0);
    CHECK_EQ(kmpart_shim_error(c), has_failed ? MPI_ERR_OTHER : 0);
    fault = NONE;
    kmpart_shim_close(c);
}

static int passed_on(Connection *c) {
    int received = -1;
    kmpart_shim_post(c, previous(), &received, sizeof received, 0);
    kmpart_shim_post(c, next(), &rank, sizeof rank, 1);
    kmpart_shim_complete(c);
    return received;
}

static void messages_outlast_a_failed_test(void) {
    Connection *c = failing(rank == 0 ? TEST : NONE);
    CHECK_EQ(passed_on(c), previous());
    check_settled(c, rank == 0);
}

static void a_reduction_outlasts_a_failed_test(void) {
    Connection *c = failing(rank == 0 ? TEST : NONE);
    int64_t count = 1;
    kmpart_shim_all_reduce(c, &count, 1, 1);
    CHECK_EQ(count, ranks);
    check_settled(c, rank == 0);
}

static void announcements_outlast_a_failed_poll(void) {
    for (Fault planned = TEST; planned <= PROBE; planned++) {
        Connection *c = failing(rank == 0 ? planned : NONE);
        uint64_t told = rank + 1, *heard = fresh(ranks * sizeof *heard);
        kmpart_shim_tell(c, next(), &told);
        kmpart_shim_hear(c, heard);
        CHECK_EQ(heard[previous()], previous() + 1);
        check_settled(c, rank == 0);
    }
}

static void a_receive_that_nothing_meets_is_cancelled(void) {
    Connection *c = failing(SEND);
    CHECK_EQ(passed_on(c), -1);
    CHECK_EQ(cancelled, 1);
    check_settled(c, 1);
}

SUITE(CASE(messages_outlast_a_failed_test), CASE(a_reduction_outlasts_a_failed_test),
      CASE(announcements_outlast_a_failed_poll), CASE(a_receive_that_nothing_meets_is_cancelled))
