/* Operations of all ranks, each in about log P rounds.
 *
 * Open MPI 4's non-blocking scans and gathers send to every rank, and its long broadcasts run down
 * a chain of all ranks. So those are made of messages, all to the ranks 1, 2, 4, ... places
 * further on. */
#include "shim.h"

#include <string.h>

/* Below this, libraries broadcast along a tree themselves, and may have hardware for it. */
#define LONG_BROADCAST_BYTES 16384

enum { RECEIVE, SEND };

static size_t least(size_t one, size_t other) { return one < other ? one : other; }

void kmpart_shim_all_reduce(Connection *c, int64_t *values, size_t count, int is_sum) {
    /* Only unsigned sums are sure to wrap. */
    MPI_Datatype type = is_sum ? MPI_UINT64_T : MPI_INT64_T;
    for (size_t at = 0, piece = PIECE_BYTES / sizeof *values; at < count; at += piece) {
        MPI_Request request;
        int started = MPI_Iallreduce(MPI_IN_PLACE, values + at, (int)least(piece, count - at), type,
                                     is_sum ? MPI_SUM : MPI_MAX, c->comm, &request);
        kmpart_shim_finish_collective(c, started, &request);
    }
}

/* Recursive doubling: before each round, `window` holds the sums of the `reach` ranks that end with
 * this one. */
static void scan_piece(Connection *c, uint64_t *values, size_t count) {
    uint64_t *window = c->scratch, *received = c->scratch + SCAN_PIECE;
    size_t rank = c->rank, size = c->size, bytes = count * sizeof *values;
    memcpy(window, values, bytes);
    for (size_t reach = 1; reach < size; reach *= 2) {
        if (rank >= reach) kmpart_shim_post(c, rank - reach, received, bytes, RECEIVE);
        if (rank + reach < size) kmpart_shim_post(c, rank + reach, window, bytes, SEND);
        kmpart_shim_complete(c);
        for (size_t at = 0; rank >= reach && at < count; at++) window[at] += received[at];
    }
    for (size_t at = 0; at < count; at++) values[at] = window[at] - values[at];
}

void kmpart_shim_exclusive_scan(Connection *c, int64_t *values, size_t count) {
    for (size_t at = 0; at < count; at += SCAN_PIECE)
        scan_piece(c, (uint64_t *)values + at, least(SCAN_PIECE, count - at));
}

/* A binomial tree: before each round, the `reach` ranks that start with the root have the bytes. */
static void broadcast_long(Connection *c, size_t root, char *bytes, size_t length) {
    size_t rank = c->rank, size = c->size, place = (rank + size - root) % size;
    for (size_t reach = 1; reach < size; reach *= 2) {
        if (place < reach && place + reach < size)
            kmpart_shim_post(c, (rank + reach) % size, bytes, length, SEND);
        else if (place >= reach && place < 2 * reach)
            kmpart_shim_post(c, (rank + size - reach) % size, bytes, length, RECEIVE);
        kmpart_shim_complete(c);
    }
}

void kmpart_shim_broadcast(Connection *c, size_t root, char *bytes, size_t length) {
    if (length >= LONG_BROADCAST_BYTES) {
        broadcast_long(c, root, bytes, length);
    } else if (length > 0) {
        MPI_Request request;
        int started = MPI_Ibcast(bytes, (int)length, MPI_BYTE, (int)root, c->comm, &request);
        kmpart_shim_finish_collective(c, started, &request);
    }
}

/* Posts the bytes of the `count` ranks that end with `last`: in two messages if they wrap around. */
static void post_shares(Connection *c, size_t partner, char *all, size_t last, size_t count,
                        int is_send) {
    size_t end = last + 1, unwrapped = least(count, end);
    size_t start = c->offsets[end - unwrapped], tail = c->offsets[c->size - (count - unwrapped)];
    kmpart_shim_post(c, partner, all + start, c->offsets[end] - start, is_send);
    kmpart_shim_post(c, partner, all + tail, c->offsets[c->size] - tail, is_send);
}

/* After Bruck, Ho, Kipnis, Upfal and Weathersby, "Efficient Algorithms for All-to-All
 * Communications in Multiport Message-Passing Systems", with every share in its final place: before
 * each round, a rank has those of the `reach` ranks that end with itself. */
void kmpart_shim_all_gather(Connection *c, const char *own, const size_t *lengths, char *all) {
    size_t rank = c->rank, size = c->size;
    for (size_t at = 0; at < size; at++) c->offsets[at + 1] = c->offsets[at] + lengths[at];
    if (lengths[rank] > 0) memcpy(all + c->offsets[rank], own, lengths[rank]);
    for (size_t reach = 1; reach < size; reach *= 2) {
        size_t count = least(reach, size - reach), source = (rank + size - reach) % size;
        post_shares(c, source, all, source, count, RECEIVE);
        post_shares(c, (rank + reach) % size, all, rank, count, SEND);
        kmpart_shim_complete(c);
    }
}
