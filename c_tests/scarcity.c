/* Too little memory or too few threads: always a status, never an abort or a leak. */
#define _GNU_SOURCE
#include "graphs.h"
#include "rationing.h"

#include <kmpart.h>
#include <stdio.h>
#include <sys/resource.h>
#include <unistd.h>

/* The exit status of a child whose call ran out of memory. */
#define RAN_OUT 3
/* If a call makes more large allocations than this, only an even sample of them is made to fail. */
#define MOST_REFUSALS 300

typedef int (*Call)(Job *);

static Mesh mesh;
static idx_t *node_parts;

static int partition_mesh(Job *j) {
    idx_t two = 2;
    return METIS_PartMeshDual(&mesh.ne, &mesh.nn, mesh.eptr, mesh.eind, NULL, NULL, &two, &j->k, NULL,
                              j->options, &j->objval, j->part, node_parts);
}

/* Stores the dual graph's row ends in `part`, so that they can be compared like a partition. */
static int build_dual(Job *j) {
    idx_t two = 2, zero = 0, *xadj = NULL, *adjncy = NULL;
    int status = METIS_MeshToDual(&mesh.ne, &mesh.nn, mesh.eptr, mesh.eind, &two, &zero, &xadj, &adjncy);
    CHECK(status == METIS_OK || (!xadj && !adjncy));
    if (status == METIS_OK) memcpy(j->part, xadj + 1, mesh.ne * sizeof(idx_t));
    free(xadj), free(adjncy);
    return status;
}

/* Makes the call, which must give `expected` or run out of memory cleanly. Returns whether it
 * ran out. */
static int runs_out(Call call, Job *j, const idx_t *expected) {
    long held = rations.large_bytes;
    for (idx_t v = 0; v < j->graph.n; v++) j->part[v] = UNTOUCHED;
    int status = call(j);
    CHECK_EQ(rations.large_bytes, held);
    CHECK_EQ(rations.running_threads, 0);
    if (status == METIS_OK) {
        CHECK(same(j->part, expected, j->graph.n));
        return 0;
    }
    CHECK_EQ(status, METIS_ERROR_MEMORY);
    CHECK_SAID("out of memory");
    for (idx_t v = 0; v < j->graph.n; v++) CHECK_EQ(j->part[v], UNTOUCHED);
    return 1;
}

static void refuse_each_allocation(Call call, Job j, const char *threads) {
    Job expected = again(j);
    long failures = 0;
    setenv("KMPART_THREADS", threads, 1);
    rations.refused_request = rations.large_requests = 0;
    CHECK_EQ(call(&expected), METIS_OK);
    long requests = rations.large_requests, step = 1 + requests / MOST_REFUSALS;
    for (long refused = 1; refused <= requests; refused += step) {
        rations.large_requests = 0, rations.refused_request = refused;
        failures += runs_out(call, &j, expected.part);
    }
    rations.refused_request = 0;
    CHECK_LE(2, failures);
}

static void each_allocation_of_a_plain_call_fails(void) {
    refuse_each_allocation(kway, job(grid(90, 80), 5), "1");
    refuse_each_allocation(kway, job(grid(90, 80), 5), "2");
}

static void each_allocation_of_a_call_with_every_option_fails(void) {
    Graph g = grid(75, 70);
    g.ncon = 2, g.vwgt = filled(2 * g.n, 1);
    for (idx_t v = 0; v < g.n; v++) g.vwgt[2 * v] += draw(3);
    Job j = job(counted_from_one(g), 3);
    j.options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL;
    j.options[METIS_OPTION_CONTIG] = j.options[METIS_OPTION_MINCONN] = 1;
    refuse_each_allocation(kway, j, "2");
}

static void each_allocation_of_the_mesh_calls_fails(void) {
    mesh = quadrilaterals(75, 70), node_parts = filled(mesh.nn, 0);
    refuse_each_allocation(build_dual, job(grid(75, 70), 2), "2");
    refuse_each_allocation(partition_mesh, job(grid(75, 70), 2), "2");
}

/* Stores the permutation in `part`, so that it can be compared like a partition. */
static int order(Job *j) {
    return METIS_NodeND(&j->graph.n, j->graph.xadj, j->graph.adjncy, NULL, j->options, j->part,
                        node_parts);
}

static void each_allocation_of_an_ordering_fails(void) {
    node_parts = filled(75 * 70, 0);
    refuse_each_allocation(order, job(grid(75, 70), 1), "2");
}

/* Caps RLIMIT_AS or RLIMIT_DATA at so much more than the process has. */
static void limit(int resource, long spare_bytes) {
    long mapped, writable;
    FILE *statm = fopen("/proc/self/statm", "r");
    CHECK(statm && fscanf(statm, "%ld %*d %*d %*d %*d %ld", &mapped, &writable) == 2);
    CHECK(!fclose(statm));
    rlim_t cap = (resource == RLIMIT_AS ? mapped : writable) * sysconf(_SC_PAGESIZE) + spare_bytes;
    CHECK(!setrlimit(resource, &(struct rlimit){cap, cap}));
}

typedef struct {
    Job job;
    idx_t *expected;
    int resource;
    long spare_bytes;
} Trial;

static int call_under_limit(void *data) {
    Trial *trial = data;
    limit(trial->resource, trial->spare_bytes);
    said();
    return runs_out(kway, &trial->job, trial->expected) ? RAN_OUT : 0;
}

static void any_address_space_limit_gives_a_status(void) {
    /* Large enough for arrays that are mapped rather than allocated. The reference call uses one
     * thread: otherwise the children would inherit cached stacks and arenas, and need less. */
    setenv("KMPART_THREADS", "1", 1);
    Trial trial = {.job = job(grid(520, 520), 4), .resource = RLIMIT_AS};
    trial.expected = solved(trial.job).part;
    setenv("KMPART_THREADS", "2", 1);
    int failures = 0, successes = 0;
    for (; successes < 3; trial.spare_bytes += (256 << 10) + trial.spare_bytes / 8) {
        int status = in_child(call_under_limit, &trial);
        CHECK(status == 0 || status == RAN_OUT);
        CHECK_LE(trial.spare_bytes, 1L << 30);
        failures += status == RAN_OUT, successes += status == 0;
    }
    said();
    CHECK_LE(5, failures);
}

/* Many parts make many small allocations, on all threads. */
static void any_cap_gives_a_status_with_many_parts_and_threads(void) {
    setenv("KMPART_THREADS", "1", 1);
    Trial trial = {.job = job(grid(60, 60), 900)};
    trial.expected = solved(trial.job).part;
    setenv("KMPART_THREADS", "4", 1);
    /* From 134 MiB of address space on, each so many more make room for a thread and its heap. */
    const long mebibytes[] = {2, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 30, 66, 70, 130, 136, 270, 410};
    for (int at = 0; at < 2; at++) {
        int status = 0;
        trial.resource = at ? RLIMIT_AS : RLIMIT_DATA;
        for (size_t cap = 0; cap < LENGTH(mebibytes); cap++) {
            trial.spare_bytes = mebibytes[cap] << 20;
            status = in_child(call_under_limit, &trial);
            CHECK(status == RAN_OUT || (status == 0 && cap > 0));
        }
        CHECK_EQ(status, 0);
    }
    said();
}

static int tighten(kmp_phase phase, double fraction, void *data) {
    Trial *trial = data;
    if (phase == KMP_PHASE_REFINING && fraction > 0 && trial->spare_bytes >= 0) {
        limit(trial->resource, trial->spare_bytes);
        trial->spare_bytes = -1;
    }
    return 0;
}

static int call_under_falling_limit(void *data) {
    Trial *trial = data;
    Graph g = trial->job.graph;
    kmp_graph graph = {.nvtxs = g.n, .xadj = g.xadj, .adjncy = g.adjncy};
    kmp_options options;
    kmp_options_init(&options, sizeof options);
    options.threads = 4, options.progress = tighten, options.progress_data = trial;
    limit(trial->resource, 1L << 30);
    kmp_status status = kmp_partition(&graph, trial->job.k, &options, trial->job.part, NULL);
    CHECK(trial->spare_bytes < 0 && (status == KMP_OK || status == KMP_ERROR_MEMORY));
    return status == KMP_OK ? 0 : RAN_OUT;
}

static void memory_that_runs_out_under_working_threads_gives_a_status(void) {
    Trial trial = {.job = job(grid(100, 100), 2000)};
    for (int at = 0; at < 2; at++) {
        int failures = 0;
        trial.resource = at ? RLIMIT_AS : RLIMIT_DATA;
        for (trial.spare_bytes = 4L << 20; trial.spare_bytes <= 10L << 20; trial.spare_bytes += 1L << 20) {
            int status = in_child(call_under_falling_limit, &trial);
            CHECK(status == 0 || status == RAN_OUT);
            failures += status == RAN_OUT;
        }
        CHECK_LE(1, failures);
    }
}

static long large_requests_of(Job j) {
    rations.large_requests = 0;
    CHECK_EQ(kway(&j), METIS_OK);
    return rations.large_requests;
}

/* A trial mapping would take the headroom from the other threads. */
static void a_cap_brings_no_trial_mappings(void) {
    struct rlimit space, data;
    FILE *overcommit = fopen("/proc/sys/vm/overcommit_memory", "r");
    CHECK(!getrlimit(RLIMIT_AS, &space) && !getrlimit(RLIMIT_DATA, &data));
    /* Nothing can be compared where a limit applies from the start. */
    if (!overcommit || fgetc(overcommit) == '2') return;
    if (space.rlim_cur != RLIM_INFINITY || data.rlim_cur != RLIM_INFINITY) return;
    setenv("KMPART_THREADS", "1", 1);
    Job j = job(large_grid(), 4);
    long unlimited = large_requests_of(j);
    for (int at = 0; at < 2; at++) {
        int resource = at ? RLIMIT_AS : RLIMIT_DATA;
        CHECK(!setrlimit(resource, &(struct rlimit){1L << 40, RLIM_INFINITY}));
        CHECK_LE(large_requests_of(j), unlimited);
        CHECK(!setrlimit(resource, &space));
    }
}

static void an_exhausted_heap_gives_a_status(void) {
    static void **hoard;
    Job j = job(grid(5, 5), 2);
    limit(RLIMIT_AS, 0);
    for (size_t bytes = 4096; bytes >= sizeof(void *); bytes -= sizeof(void *))
        for (void **block; (block = malloc(bytes)); hoard = block) *block = hoard;
    CHECK(runs_out(kway, &j, j.part));
}

static void without_threads_the_caller_does_the_work(void) {
    setenv("KMPART_THREADS", "3", 1);
    Job expected = solved(job(large_grid(), 6)), j = again(expected);
    /* The caller is one of the three. */
    for (long allowance = 0; allowance < 2; allowance++) {
        rations.thread_allowance = allowance;
        CHECK(!runs_out(kway, &j, expected.part));
        CHECK(rations.thread_allowance < 0);
    }
}

static void a_small_input_starts_no_thread(void) {
    setenv("KMPART_THREADS", "8", 1);
    rations.thread_allowance = 0;
    solved(job(grid(20, 20), 4));
    CHECK_EQ(rations.thread_allowance, 0);
}

static long growth_over(int calls, Call call, Job j) {
    long before = 0;
    for (int round = -calls / 10; round < calls; round++) {
        if (round == 0) before = rations.bytes;
        CHECK_EQ(call(&j), METIS_OK);
    }
    return rations.bytes - before;
}

static void a_thousand_calls_leave_nothing_behind(void) {
    CHECK_EQ(growth_over(1000, kway, job(grid(10, 10), 3)), 0);
    /* A call for one part is the cheapest that still starts threads. Rayon frees its queues'
     * memory in batches, so a bounded amount may remain. */
    setenv("KMPART_THREADS", "2", 1);
    CHECK_LE(growth_over(1000, kway, job(grid(75, 70), 1)), 64 << 10);
}

SUITE(CASE(each_allocation_of_a_plain_call_fails),
      CASE(each_allocation_of_a_call_with_every_option_fails),
      CASE(each_allocation_of_an_ordering_fails),
      CASE(each_allocation_of_the_mesh_calls_fails), CASE(any_address_space_limit_gives_a_status),
      CASE(any_cap_gives_a_status_with_many_parts_and_threads),
      CASE(memory_that_runs_out_under_working_threads_gives_a_status),
      CASE(a_cap_brings_no_trial_mappings),
      CASE(an_exhausted_heap_gives_a_status), CASE(without_threads_the_caller_does_the_work),
      CASE(a_small_input_starts_no_thread), CASE(a_thousand_calls_leave_nothing_behind))
