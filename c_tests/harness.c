#define _GNU_SOURCE
#include "harness.h"

#include <metis.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* A case that hangs, as after a bad fork, is stopped rather than left running. */
#define WATCHDOG_SECONDS 240

static int report_fd = STDERR_FILENO, stdout_fd, stderr_fd;
static off_t stderr_seen;
static void *blocks;

void check(int holds, const char *what, const char *file, int line) {
    if (!holds) {
        dprintf(report_fd, "%s:%d: failed: %s\n", file, line, what);
        _exit(1);
    }
}

void compare(long long left, long long right, int or_less, const char *what, const char *file,
             int line) {
    if (or_less ? left > right : left != right) {
        dprintf(report_fd, "%s:%d: failed: %s, with %lld and %lld\n", file, line, what, left, right);
        _exit(1);
    }
}

const char *said(void) {
    static char text[1 << 16];
    ssize_t length = pread(stderr_fd, text, sizeof text - 1, stderr_seen);
    CHECK(length >= 0);
    text[length] = 0;
    stderr_seen = lseek(stderr_fd, 0, SEEK_END);
    return text;
}

void check_said(const char **pieces, const char *file, int line) {
    const char *text = said(), *end = strchr(text, '\n');
    check(end && !end[1], "exactly one line on stderr", file, line);
    for (; *pieces; pieces++) check(strstr(text, *pieces) != NULL, *pieces, file, line);
}

void *fresh(size_t bytes) {
    /* A list keeps every block reachable, so that valgrind reports only the library's leaks. */
    void **block = calloc(1, 2 * sizeof(void *) + bytes);
    CHECK(block);
    block[0] = blocks;
    blocks = block;
    return block + 2;
}

int in_child(int (*body)(void *), void *data) {
    int status;
    pid_t child = fork();
    CHECK(child >= 0);
    if (child == 0) {
        alarm(WATCHDOG_SECONDS);
        exit(body(data));
    }
    CHECK(waitpid(child, &status, 0) == child);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static int run_case(void *data) {
    CHECK(dup2(stdout_fd, STDOUT_FILENO) >= 0 && dup2(stderr_fd, STDERR_FILENO) >= 0);
    ((const Case *)data)->body();
#ifdef METIS_IS_KMPART
    fflush(NULL);
    CHECK_EQ(lseek(stdout_fd, 0, SEEK_END), 0);
    CHECK_EQ(strlen(said()), 0);
#endif
    return 0;
}

int run_cases(int argc, char **argv, const Case *cases, size_t count) {
    int ran = 0, failed = 0;
    report_fd = dup(STDERR_FILENO);
    for (size_t at = 0; at < count; at++) {
        if (argc > 1 && strcmp(argv[1], cases[at].name) != 0) continue;
        FILE *out = tmpfile(), *err = tmpfile();
        CHECK(out && err);
        stdout_fd = fileno(out), stderr_fd = fileno(err), stderr_seen = 0;
        int status = in_child(run_case, (void *)&cases[at]);
        if (status != 0) {
            const char *text = said();
            size_t skipped = strlen(text) > 800 ? strlen(text) - 800 : 0;
            dprintf(report_fd, "%sFAILED %s, status %d\n\n", text + skipped, cases[at].name, status);
        }
        ran++, failed += status != 0;
        fclose(out), fclose(err);
    }
    return failed > 0 || ran == 0;
}
