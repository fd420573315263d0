/* Makes MPICH on UCX give up the core when it is idle, as Open MPI can by itself. Otherwise, with
 * more ranks than cores, each blocking call of a test waits for the others' time slices to end. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <sched.h>

unsigned ucp_worker_progress(void *worker) {
    static unsigned (*progress)(void *);
    if (!progress) progress = (unsigned (*)(void *))dlsym(RTLD_NEXT, "ucp_worker_progress");
    unsigned events = progress(worker);
    if (events == 0) sched_yield();
    return events;
}
