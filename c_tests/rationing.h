/* Replacements for glibc's allocator, mmap and pthread_create that count and can fail calls. */
#ifndef RATIONING_H
#define RATIONING_H

/* An allocation of this size or more is large: the library must survive its failure. */
#define LARGE_BYTES (16 << 10)

typedef struct {
    /* Large allocations and mappings so far, and the number of the one to refuse (0: none). */
    long large_requests, refused_request;
    /* What is allocated or mapped now: all of it, and the large blocks alone. */
    long bytes, large_bytes;
    /* How many more threads may start, and how many are running. */
    long thread_allowance, running_threads;
} Rations;

extern volatile Rations rations;

#endif
