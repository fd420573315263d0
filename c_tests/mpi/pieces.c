/* The shim's operations on more bytes than one MPI call can count. Compiled with a small
 * PIECE_BYTES it tries them all; compiled without, it sends one message beyond 2 GiB. */
#ifdef PIECE_BYTES
#define LENGTH_IN_BYTES (5 * PIECE_BYTES + 3)
#else
#define LENGTH_IN_BYTES (((size_t)1 << 31) + 12345)
#endif

#include "../../mpi/src/shim/shim.h"
#include "ranks.h"

#include <string.h>

static Connection *connected(void) {
    Connection *c;
    int own;
    CHECK_EQ(kmpart_shim_open(&comm, 0, &c, &own), OPENED);
    return c;
}

static void a_long_message_arrives(void) {
    Connection *c = connected();
    /* Marks are sparse, so that most of the sender's pages are never touched. */
    size_t step = LENGTH_IN_BYTES / 97 + 1;
    char *bytes = fresh(LENGTH_IN_BYTES);
    for (size_t at = 0; rank == 0 && at < LENGTH_IN_BYTES; at += step)
        bytes[LENGTH_IN_BYTES - 1 - at] = 1 + at / step;
    if (rank < 2) kmpart_shim_post(c, 1 - rank, bytes, LENGTH_IN_BYTES, rank == 0);
    kmpart_shim_complete(c);
    for (size_t at = 0; rank == 1 && at < LENGTH_IN_BYTES; at += step)
        CHECK_EQ(bytes[LENGTH_IN_BYTES - 1 - at], 1 + at / step);
    CHECK_EQ(kmpart_shim_error(c), 0);
    kmpart_shim_close(c);
}

static void long_collectives_are_complete(void) {
    Connection *c = connected();
    enum { COUNT = 1300 };
    int64_t sums[COUNT], before[COUNT];
    for (int at = 0; at < COUNT; at++) sums[at] = before[at] = at - 7;
    kmpart_shim_all_reduce(c, sums, COUNT, 1);
    kmpart_shim_exclusive_scan(c, before, COUNT);
    for (int at = 0; at < COUNT; at++)
        CHECK(sums[at] == (at - 7) * ranks && before[at] == (at - 7) * rank);

    size_t *lengths = fresh(ranks * sizeof *lengths);
    for (int other = 0; other < ranks; other++) lengths[other] = other * COUNT;
    char *all = fresh(ranks * ranks * COUNT), *own = memset(fresh(lengths[rank]), rank, lengths[rank]);
    kmpart_shim_all_gather(c, own, lengths, all);
    for (int other = 0; other < ranks; other++)
        for (size_t at = 0; at < lengths[other]; at++) CHECK_EQ(*all++, other);
    kmpart_shim_close(c);
}

SUITE(CASE(a_long_message_arrives), CASE(long_collectives_are_complete))
