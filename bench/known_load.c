/* A program whose speedup is known, to check the emulator with. In each of ROUNDS rounds, one thread
 * does the serial share of the round's work, and then all threads share the rest evenly.
 *
 *     known_load ROUNDS SERIAL_SHARE sleep|poll
 */
#define _GNU_SOURCE
#include <limits.h>
#include <linux/futex.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* All the work: some tenths of a second. */
static const double STEPS = 2e8;

static int threads, rounds;
static double serial_share;
static bool sleeps;
static atomic_int arrived, generation;

static void work(double share) {
    uint64_t state = 1;
    for (long steps = STEPS * share / rounds; steps > 0; steps--) {
        state = state * state + 1;
        __asm__ volatile("" : "+r"(state));
    }
}

static void barrier(void) {
    int current = generation;
    if (++arrived == threads) {
        arrived = 0;
        generation++;
        if (sleeps) syscall(SYS_futex, &generation, FUTEX_WAKE_PRIVATE, INT_MAX);
    }
    while (generation == current) {
        if (sleeps) syscall(SYS_futex, &generation, FUTEX_WAIT_PRIVATE, current, NULL);
        else sched_yield();
    }
}

static void *take_part(void *is_first) {
    for (int round = 0; round < rounds; round++) {
        if (is_first) work(serial_share);
        barrier();
        work((1 - serial_share) / threads);
        barrier();
    }
    return NULL;
}

int main(int count, char **arguments) {
    if (count != 4) return EXIT_FAILURE;
    threads = sysconf(_SC_NPROCESSORS_ONLN);
    rounds = atoi(arguments[1]);
    serial_share = atof(arguments[2]);
    sleeps = strcmp(arguments[3], "sleep") == 0;
    pthread_t others[threads];
    for (int at = 1; at < threads; at++)
        if (pthread_create(&others[at], NULL, take_part, NULL)) return EXIT_FAILURE;
    take_part(&threads);
    for (int at = 1; at < threads; at++) pthread_join(others[at], NULL);
    return EXIT_SUCCESS;
}
