/* Makes a call, after a parallel region if it is built with OpenMP, and prints the number of cores
 * of the calling thread and of each worker that the call starts. */
#define _GNU_SOURCE
#include "graphs.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>

static int is_calling;

typedef struct {
    void *(*routine)(void *), *argument;
} Start;

static int own_cores(void) {
    cpu_set_t cores;
    CHECK(!sched_getaffinity(0, sizeof cores, &cores));
    return CPU_COUNT(&cores);
}

static void *run_worker(void *data) {
    Start *start = data;
    void *outcome = start->routine(start->argument);
    printf(" %d", own_cores());
    return outcome;
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*routine)(void *),
                   void *argument) {
    __typeof__(pthread_create) *create = dlsym(RTLD_NEXT, "pthread_create");
    if (!is_calling) return create(thread, attributes, routine, argument);
    Start *start = fresh(sizeof *start);
    *start = (Start){routine, argument};
    return create(thread, attributes, run_worker, start);
}

int main(void) {
#ifdef _OPENMP
    int team = 0;
#pragma omp parallel reduction(+ : team)
    team++;
    CHECK_LE(1, team);
#endif
    int before = own_cores();
    printf("%d:", before);
    is_calling = 1;
    solved(job(large_grid(), 2));
    CHECK_EQ(own_cores(), before);
    return 0;
}
