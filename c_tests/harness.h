/* Runs each case of a suite in a process of its own, and watches what it prints. */
#ifndef HARNESS_H
#define HARNESS_H

#include <stddef.h>

typedef struct {
    const char *name;
    void (*body)(void);
} Case;

#define CASE(body) {#body, body}
#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* Runs the case named by argv[1], or else all. A case fails if it prints on stdout, or leaves
 * anything on stderr that it did not read with said(). */
int run_cases(int argc, char **argv, const Case *cases, size_t count);

#define SUITE(...)                                        \
    int main(int argc, char **argv) {                     \
        static const Case cases[] = {__VA_ARGS__};        \
        return run_cases(argc, argv, cases, LENGTH(cases)); \
    }

#define CHECK(condition) check((condition) != 0, #condition, __FILE__, __LINE__)
#define CHECK_EQ(left, right) compare(left, right, 0, #left " == " #right, __FILE__, __LINE__)
#define CHECK_LE(left, right) compare(left, right, 1, #left " <= " #right, __FILE__, __LINE__)
/* Checks that stderr has exactly one unread line, which contains each of the given strings. */
#define CHECK_SAID(...) check_said((const char *[]){__VA_ARGS__, NULL}, __FILE__, __LINE__)

void check(int holds, const char *what, const char *file, int line);
void compare(long long left, long long right, int or_less, const char *what, const char *file,
             int line);
void check_said(const char **pieces, const char *file, int line);

/* Returns the unread text on stderr, and marks it as read. */
const char *said(void);
/* Runs `body` in a child process, and returns its exit status, or 128 plus the fatal signal. */
int in_child(int (*body)(void *), void *data);
/* Zeroed memory that lasts as long as the case. */
void *fresh(size_t bytes);

#endif
