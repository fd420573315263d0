#define _GNU_SOURCE
#include "ranks.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MOST_RANKS = 64, BYTES_PER_RANK = 2048 };

MPI_Comm comm;
int rank, ranks;

static const char *current_case = "";
static int report_fd = STDERR_FILENO;
/* Holds both stdout and stderr while a case runs. */
static FILE *capture;
static off_t seen;

void use_communicator(MPI_Comm communicator) {
    comm = communicator;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
}

static void give_up(void) {
    char text[BYTES_PER_RANK] = "";
    if (capture && pread(fileno(capture), text, sizeof text - 1, 0) > 0) dprintf(report_fd, "%s", text);
    dprintf(report_fd, "FAILED %s on rank %d of %d\n", current_case, rank, ranks);
    MPI_Abort(MPI_COMM_WORLD, 1);
}

void check(int holds, const char *what, const char *file, int line) {
    if (holds) return;
    dprintf(report_fd, "%s:%d: failed: %s\n", file, line, what);
    give_up();
}

void compare(long long left, long long right, int or_less, const char *what, const char *file,
             int line) {
    if (or_less ? left <= right : left == right) return;
    dprintf(report_fd, "%s:%d: failed: %s, with %lld and %lld\n", file, line, what, left, right);
    give_up();
}

long long agreed(long long value) {
    long long extremes[2] = {value, -value};
    MPI_Allreduce(MPI_IN_PLACE, extremes, 2, MPI_LONG_LONG, MPI_MAX, comm);
    CHECK_EQ(extremes[0], -extremes[1]);
    return value;
}

const char *said(void) {
    static char pieces[MOST_RANKS][BYTES_PER_RANK], text[MOST_RANKS * BYTES_PER_RANK];
    char own[BYTES_PER_RANK] = "";
    fflush(NULL);
    CHECK(ranks <= MOST_RANKS && pread(fileno(capture), own, sizeof own - 1, seen) >= 0);
    seen = lseek(fileno(capture), 0, SEEK_END);
    MPI_Allgather(own, sizeof own, MPI_CHAR, pieces, sizeof own, MPI_CHAR, comm);
    text[0] = 0;
    for (int other = 0; other < ranks; other++) strcat(text, pieces[other]);
    return text;
}

void check_said(const char **pieces, const char *file, int line) {
    const char *text = said(), *end = strchr(text, '\n');
    check(end && !end[1], "exactly one line from all ranks", file, line);
    for (; *pieces; pieces++) check(strstr(text, *pieces) != NULL, *pieces, file, line);
}

void *fresh(size_t bytes) {
    void *block = calloc(1, bytes + 1);
    CHECK(block);
    return block;
}

int run_cases(int argc, char **argv, const Case *cases, size_t count) {
    int provided, ran = 0;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    report_fd = dup(STDERR_FILENO);
    for (size_t at = 0; at < count; at++) {
        if (argc > 1 && strcmp(argv[1], cases[at].name) != 0) continue;
        use_communicator(MPI_COMM_WORLD);
        current_case = cases[at].name, capture = tmpfile(), seen = 0;
        CHECK(capture && dup2(fileno(capture), STDOUT_FILENO) >= 0);
        CHECK(dup2(fileno(capture), STDERR_FILENO) >= 0);
        cases[at].body();
        use_communicator(MPI_COMM_WORLD);
        CHECK_EQ(strlen(said()), 0);
        fclose(capture), capture = NULL, ran++;
    }
    dup2(report_fd, STDERR_FILENO);
    MPI_Finalize();
    return ran == 0;
}
