#define _GNU_SOURCE
#include "rationing.h"

#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <malloc.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define ADD(counter, amount) __atomic_add_fetch(&rations.counter, amount, __ATOMIC_SEQ_CST)

void *__libc_malloc(size_t), *__libc_calloc(size_t, size_t), *__libc_realloc(void *, size_t);
void *__libc_memalign(size_t, size_t), __libc_free(void *);

volatile Rations rations = {.thread_allowance = LONG_MAX};

static int refuses(size_t bytes) {
    int refused = bytes >= LARGE_BYTES && ADD(large_requests, 1) == rations.refused_request;
    if (refused) errno = ENOMEM;
    return refused;
}

static void account(size_t bytes, long sign) {
    ADD(bytes, sign * (long)bytes);
    if (bytes >= LARGE_BYTES) ADD(large_bytes, sign * (long)bytes);
}

static void *granted(void *block) {
    account(malloc_usable_size(block), 1);
    return block;
}

void *malloc(size_t bytes) { return refuses(bytes) ? NULL : granted(__libc_malloc(bytes)); }

void *calloc(size_t count, size_t size) {
    return refuses(count * size) ? NULL : granted(__libc_calloc(count, size));
}

void *realloc(void *block, size_t bytes) {
    size_t before = malloc_usable_size(block);
    void *moved = bytes > before && refuses(bytes) ? NULL : __libc_realloc(block, bytes);
    if (moved) account(before, -1);
    return granted(moved);
}

int posix_memalign(void **block, size_t alignment, size_t bytes) {
    *block = refuses(bytes) ? NULL : granted(__libc_memalign(alignment, bytes));
    return *block ? 0 : ENOMEM;
}

void free(void *block) {
    account(malloc_usable_size(block), -1);
    __libc_free(block);
}

void *mmap(void *address, size_t bytes, int access, int flags, int file, off_t offset) {
    if (refuses(bytes)) return MAP_FAILED;
    void *start = (void *)syscall(SYS_mmap, address, bytes, access, flags, file, offset);
    if (start != MAP_FAILED) ADD(bytes, bytes), ADD(large_bytes, bytes);
    return start;
}

int munmap(void *start, size_t bytes) {
    ADD(bytes, -(long)bytes), ADD(large_bytes, -(long)bytes);
    return syscall(SYS_munmap, start, bytes);
}

typedef struct {
    void *(*routine)(void *), *argument;
} Start;

static void *run_counted(void *data) {
    Start start = *(Start *)data;
    free(data);
    void *outcome = start.routine(start.argument);
    ADD(running_threads, -1);
    return outcome;
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*routine)(void *),
                   void *argument) {
    __typeof__(pthread_create) *create = dlsym(RTLD_NEXT, "pthread_create");
    Start *start = ADD(thread_allowance, -1) < 0 ? NULL : malloc(sizeof *start);
    if (!start) return EAGAIN;
    *start = (Start){routine, argument};
    ADD(running_threads, 1);
    int error = create(thread, attributes, run_counted, start);
    if (error) ADD(running_threads, -1), free(start);
    return error;
}
