/* The files of this folder make every call into MPI. Its handles and constants differ between
 * libraries, so only C can name them; transport.rs sees a connection and plain numbers. */
#ifndef KMPART_SHIM_H
#define KMPART_SHIM_H

#include <mpi.h>
#include <stddef.h>
#include <stdint.h>

/* MPI counts in `int`, so more bytes than this go in pieces. Tests lower it. */
#ifndef PIECE_BYTES
#define PIECE_BYTES ((size_t)1 << 30)
#endif

/* A scan sends this many values at once. More take fewer messages, and more memory. */
#define SCAN_PIECE 4096
/* Groups are nested by halving an `int` of ranks. */
#define MOST_GROUPS 64

#if defined MPI_ABI_VERSION && MPI_ABI_VERSION > 0
#define HAS_STANDARD_ABI
#endif

/* As `Mpi::open` in transport.rs reads them. */
enum { OPENED, NOT_RUNNING, NO_COMMUNICATOR, INTERCOMMUNICATOR, NO_MEMORY, FAILED };

typedef struct {
    /* A duplicate of the caller's communicator, then the groups entered; `comm` is the last. */
    MPI_Comm outer[MOST_GROUPS], comm;
    int depth, rank, size, allows_threads;
    /* The first error, if the caller's handler lets errors return, and its time in seconds. */
    int error;
    double error_time;
    /* So that no operation allocates: room for two requests for each rank, for the offsets of a
     * gather, and for two pieces of a scan. */
    int pending;
    MPI_Request *requests;
    size_t *offsets;
    uint64_t *scratch;
} Connection;

/* connection.c */
int kmpart_shim_open(const void *handle, int is_fortran, Connection **opened, int *rank);
void kmpart_shim_close(Connection *c);
void kmpart_shim_enter_group(Connection *c, size_t group);
void kmpart_shim_leave_group(Connection *c);
int kmpart_shim_rank(const Connection *c);
int kmpart_shim_size(const Connection *c);
int kmpart_shim_error(const Connection *c);
int kmpart_shim_allows_threads(const Connection *c);

/* requests.c */
int kmpart_shim_succeeds(Connection *c, int code);
void kmpart_shim_post(Connection *c, size_t rank, void *bytes, size_t length, int is_send);
void kmpart_shim_complete(Connection *c);
void kmpart_shim_tell(Connection *c, size_t rank, const uint64_t *number);
void kmpart_shim_hear(Connection *c, uint64_t *heard);
void kmpart_shim_finish_collective(Connection *c, int started, MPI_Request *request);

/* collectives.c */
void kmpart_shim_all_reduce(Connection *c, int64_t *values, size_t count, int is_sum);
void kmpart_shim_exclusive_scan(Connection *c, int64_t *values, size_t count);
void kmpart_shim_broadcast(Connection *c, size_t root, char *bytes, size_t length);
void kmpart_shim_all_gather(Connection *c, const char *own, const size_t *lengths, char *all);

/* library.c */
int kmpart_shim_has_wrong_library(char *message, size_t capacity);
int kmpart_shim_has_sessions(void);

#define succeeds kmpart_shim_succeeds

#endif
