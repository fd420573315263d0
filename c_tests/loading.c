/* A program that is not linked against the library, but loads and unloads it. */
#define _GNU_SOURCE
#include "harness.h"

#include <dlfcn.h>
#include <kmpart.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define N 40000

static kmp_idx xadj[N + 1], adjncy[2 * N], part[N];

static int go_on(kmp_phase phase, double fraction, void *data) {
    (void)phase, (void)fraction, (void)data;
    return 0;
}

static void *load_use_and_unload(void *unused) {
    void *library = dlopen(getenv("KMPART_COPY"), RTLD_NOW | RTLD_LOCAL);
    CHECK(library);
    __typeof__(kmp_options_init) *init = dlsym(library, "kmp_options_init");
    __typeof__(kmp_partition) *partition = dlsym(library, "kmp_partition");
    __typeof__(kmp_last_error) *last_error = dlsym(library, "kmp_last_error");
    kmp_graph ring = {.nvtxs = N, .xadj = xadj, .adjncy = adjncy};
    kmp_result result = {.size = sizeof result};
    kmp_options options;
    CHECK_EQ(init(&options, sizeof options), KMP_OK);
    /* Threads, the callback and an error each create thread-local state in the caller's thread. */
    options.threads = 2, options.progress = go_on;
    CHECK_EQ(partition(&ring, 2, &options, part, &result), KMP_OK);
    CHECK_EQ(result.cut, 2);
    CHECK(partition(&ring, 0, NULL, part, NULL) == KMP_ERROR_INPUT && strstr(last_error(), "nparts"));
    CHECK_EQ(dlclose(library), 0);
    return unused;
}

static void threads_outlive_the_library(void) {
    for (kmp_idx v = 0; v < N; v++) {
        adjncy[2 * v] = (v + 1) % N, adjncy[2 * v + 1] = (v + N - 1) % N;
        xadj[v + 1] = 2 * v + 2;
    }
    for (int round = 0; round < 3; round++) {
        pthread_t thread;
        CHECK(!pthread_create(&thread, NULL, load_use_and_unload, NULL));
        CHECK(!pthread_join(thread, NULL));
    }
    load_use_and_unload(NULL);
}

SUITE(CASE(threads_outlive_the_library))
