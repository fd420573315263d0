/* The shim's collectives give the right values on any number of ranks. The program makes no other
 * call that sends, so that the suite can count its messages. With a name it runs that one alone. */
#include "../../mpi/src/shim/shim.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* Libraries change their method with the length. */
static const size_t COUNTS[] = {0, 1, SCAN_PIECE + 1, 70000};

static int64_t *values_of(int rank, size_t count) {
    int64_t *values = malloc((count + 1) * sizeof *values);
    for (size_t at = 0; at < count; at++) values[at] = (rank + 1) * ((int64_t)at - 7);
    return values;
}

static void all_reduce(Connection *c, size_t count) {
    int64_t *sums = values_of(c->rank, count), *most = values_of(c->rank, count);
    kmpart_shim_all_reduce(c, sums, count, 1);
    kmpart_shim_all_reduce(c, most, count, 0);
    for (int64_t at = 0; at < (int64_t)count; at++) {
        assert(sums[at] == c->size * (c->size + 1) / 2 * (at - 7));
        assert(most[at] == (at < 7 ? 1 : c->size) * (at - 7));
    }
    free(sums), free(most);
}

static void scan(Connection *c, size_t count) {
    int64_t *before = values_of(c->rank, count), wrapping = INT64_MIN;
    kmpart_shim_exclusive_scan(c, before, count);
    for (int64_t at = 0; at < (int64_t)count; at++)
        assert(before[at] == c->rank * (c->rank + 1) / 2 * (at - 7));
    kmpart_shim_exclusive_scan(c, &wrapping, 1);
    assert(wrapping == (c->rank % 2 ? INT64_MIN : 0));
    free(before);
}

static void broadcast(Connection *c, size_t count) {
    int root = 2 * c->size / 3;
    int64_t *values = values_of(c->rank, count), *expected = values_of(root, count);
    kmpart_shim_broadcast(c, root, (char *)values, count * sizeof *values);
    assert(memcmp(values, expected, count * sizeof *values) == 0);
    free(values), free(expected);
}

/* Every third rank has nothing, and the others differ. */
static void gather(Connection *c, size_t count) {
    size_t lengths[c->size], total = 0;
    for (int rank = 0; rank < c->size; total += lengths[rank++])
        lengths[rank] = rank % 3 == 1 || count == 0 ? 0 : count + rank;
    char *own = malloc(lengths[c->rank] + 1), *all = calloc(total + 1, 1), *next = all;
    for (size_t at = 0; at < lengths[c->rank]; at++) own[at] = (char)(c->rank + 1 + at);
    kmpart_shim_all_gather(c, own, lengths, all);
    for (int rank = 0; rank < c->size; rank++)
        for (size_t at = 0; at < lengths[rank]; at++) assert(*next++ == (char)(rank + 1 + at));
    assert(*next == 0);
    free(own), free(all);
}

static void announce(Connection *c, size_t count) {
    uint64_t told = count + 1 + c->rank, *heard = calloc(c->size, sizeof *heard);
    if (c->rank + 1 < c->size) kmpart_shim_tell(c, c->rank + 1, &told);
    kmpart_shim_hear(c, heard);
    for (int rank = 0; rank < c->size; rank++)
        assert(heard[rank] == (rank + 1 == c->rank ? told - 1 : 0));
    kmpart_shim_all_reduce(c, (int64_t *)&told, 1, 1);
    free(heard);
}

static void split(Connection *c, size_t count) {
    int rank = c->rank;
    (void)count;
    kmpart_shim_enter_group(c, rank % 2);
    assert(c->rank == rank / 2);
    kmpart_shim_leave_group(c);
}

/* Opening the connection is all. */
static void duplicate(Connection *c, size_t count) { (void)c, (void)count; }

#define NAMED(body) {#body, body}
static const struct {
    const char *name;
    void (*body)(Connection *, size_t);
} OPERATIONS[] = {NAMED(all_reduce), NAMED(scan),  NAMED(broadcast), NAMED(gather),
                  NAMED(announce),   NAMED(split), NAMED(duplicate)};

static void run(Connection *c, const char *name) {
    for (size_t at = 0; at < sizeof OPERATIONS / sizeof *OPERATIONS; at++)
        for (size_t size = 0; size < sizeof COUNTS / sizeof *COUNTS; size++)
            if (!name || strcmp(name, OPERATIONS[at].name) == 0) OPERATIONS[at].body(c, COUNTS[size]);
}

int main(int argc, char **argv) {
    MPI_Comm world = MPI_COMM_WORLD;
    Connection *c;
    int rank;
    MPI_Init(&argc, &argv);
    assert(kmpart_shim_open(&world, 0, &c, &rank) == OPENED);
    run(c, argc > 1 ? argv[1] : NULL);
    /* On a few ranks, all smaller numbers are tried too. */
    for (int size = 1; c->size <= 8 && size <= c->size / 2; size++) {
        kmpart_shim_enter_group(c, rank < size);
        run(c, NULL);
        kmpart_shim_leave_group(c);
    }
    assert(kmpart_shim_error(c) == 0);
    kmpart_shim_close(c);
    return MPI_Finalize();
}
