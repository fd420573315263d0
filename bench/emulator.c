/* Emulates a machine with many cores on one, for any threaded code. It is preloaded, and does
 * nothing until emulator_start. README.md says what it leaves out.
 *
 * Every thread has a clock that counts the time it ran. A timer interrupts the running thread, which
 * gives way whenever its clock is a quantum ahead of the machine's. One more thread, the keeper,
 * advances the machine's clock when all have had their turn. A thread that another one starts, wakes
 * or leaves takes over that one's time. So threads advance in step, as on cores of their own.
 *
 * All threads have one real-time priority on one core. They therefore run in the order in which they
 * became ready, and never preempt each other, which is why nothing here needs a lock.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <linux/futex.h>
#include <linux/perf_event.h>
#include <malloc.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum {
    /* Shorter is more exact, but spends more time on interrupts. */
    QUANTUM_NS = 100000,
    /* What an idle core is assumed to need before it runs a thread. */
    WAKING_NS = 20000,
    /* A longer gap between two readings of the clock is an interrupt. */
    GAP_NS = 1000,
    CALIBRATION_TICKS = 100,
    SLOT_BITS = 14,
    /* glibc's limit on the heaps of malloc. */
    HEAPS_PER_CORE = 8,
};

#define PER_THREAD static __thread __attribute__((tls_model("initial-exec"))) volatile
/* The definition that this library hides. */
#define ORIGINAL(name) \
    ({ \
        static __typeof__(&name) found; \
        found ? found : (found = dlsym(RTLD_NEXT, #name)); \
    })

PER_THREAD long own_clock, slice_start, slice_round, gave_way_at;
PER_THREAD bool is_paused;

static volatile long machine_clock, furthest_clock, rounds, ticks, tick_cost;
static volatile bool is_running, has_newcomer;
static int cores;
/* When a futex was last woken or a thread ended, by a hash of its address. */
static volatile long events[1 << SLOT_BITS];

static long read_clock(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return time.tv_sec * 1000000000L + time.tv_nsec;
}

static void advance_to(long time) {
    if (own_clock < time) own_clock = time;
    if (furthest_clock < own_clock) furthest_clock = own_clock;
}

static void pass_turn(void) { ORIGINAL(sched_yield)(); }

/* Books the time that this thread has run, less the emulator's `overhead`, and stops its clock. */
static void pause_clock(long overhead) {
    is_paused = true;
    long spent = read_clock(CLOCK_THREAD_CPUTIME_ID) - slice_start - overhead;
    advance_to(own_clock + (spent > 0 ? spent : 0));
    /* The keeper has run, so this thread slept inside libc or the kernel, until about now. */
    if (slice_round != rounds) advance_to(machine_clock);
}

/* Waits until the machine has caught up with this thread, and starts its clock. */
static void resume_clock(void) {
    int saved = errno;
    while (is_running && own_clock >= machine_clock + QUANTUM_NS) pass_turn();
    slice_round = rounds;
    slice_start = read_clock(CLOCK_THREAD_CPUTIME_ID);
    errno = saved;
    is_paused = false;
}

static bool is_timed(void) { return is_running && !is_paused; }

static void on_tick(int signal) {
    (void)signal;
    if (!is_timed()) return;
    ticks++;
    pause_clock(tick_cost);
    resume_clock();
}

static void *keep_time(void *unused) {
    is_paused = true;
    for (;; rounds++, pass_turn()) {
        long lead = furthest_clock - machine_clock;
        /* A thread that has just become ready has not had its turn in this quantum. */
        if (!has_newcomer) machine_clock += lead < QUANTUM_NS ? lead : QUANTUM_NS;
        has_newcomer = false;
    }
    return unused;
}

/* The emulated time in seconds, as this thread sees it. */
double emulator_clock(void) {
    pause_clock(0);
    resume_clock();
    return own_clock * 1e-9;
}

/* Measures what a tick adds to a thread's clock, which would inflate all work against all waiting. */
static void calibrate(void) {
    double start = emulator_clock();
    long undisturbed = 0, first = ticks;
    for (long last = read_clock(CLOCK_MONOTONIC); ticks < first + CALIBRATION_TICKS;) {
        long now = read_clock(CLOCK_MONOTONIC);
        if (now - last < GAP_NS) undisturbed += now - last;
        last = now;
    }
    tick_cost = ((long)((emulator_clock() - start) * 1e9) - undisturbed) / CALIBRATION_TICKS;
}

/* Makes this process see `count` cores, and ends it after `seconds` of real time, since it holds a
 * real one. Call it before any other thread starts. Returns 0, or else errno. */
int emulator_start(int count, unsigned seconds) {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    struct sched_param lowest = {.sched_priority = 1};
    struct sigaction action = {.sa_handler = on_tick, .sa_flags = SA_RESTART};
    /* Unlike a POSIX timer of CPU time, this is precise, and every new thread inherits it. */
    struct perf_event_attr timer = {
        .type = PERF_TYPE_SOFTWARE,
        .size = sizeof timer,
        .config = PERF_COUNT_SW_TASK_CLOCK,
        .sample_period = QUANTUM_NS,
        .inherit = 1,
        .inherit_thread = 1,
        .remove_on_exec = 1,
        .sigtrap = 1,
    };
    if (sched_setaffinity(0, sizeof one, &one) || sched_setscheduler(0, SCHED_FIFO, &lowest))
        return errno;
    signal(SIGALRM, SIG_DFL);
    alarm(seconds);
    pthread_t keeper;
    int error = pthread_create(&keeper, NULL, keep_time, NULL);
    if (error) return error;
    sigaction(SIGTRAP, &action, NULL);
    if (syscall(SYS_perf_event_open, &timer, 0L, -1L, -1L, 0L) < 0) return errno;
    /* malloc counts the real cores by itself, and would make the threads share their heaps. */
    mallopt(M_ARENA_MAX, HEAPS_PER_CORE * count);
    cores = count;
    resume_clock();
    is_running = true;
    calibrate();
    return 0;
}

/* A whole program runs on EMULATED_CORES for at most EMULATED_TIMEOUT real seconds, and prints its
 * emulated time as the last line of stderr. */

static double program_start;

static void print_time(void) { fprintf(stderr, "\n%.9f\n", emulator_clock() - program_start); }

__attribute__((constructor)) static void start_program(void) {
    const char *count = getenv("EMULATED_CORES"), *timeout = getenv("EMULATED_TIMEOUT");
    if (!count || !timeout) return;
    if ((errno = emulator_start(atoi(count), atoi(timeout)))) {
        perror("the emulator needs real-time priority and perf events");
        _exit(EXIT_FAILURE);
    }
    program_start = emulator_clock();
    atexit(print_time);
}

/* Threads that wait for each other. */

static volatile long *event_of(uintptr_t address) {
    return &events[address * UINT64_C(0x9e3779b97f4a7c15) >> (64 - SLOT_BITS)];
}

/* Notes that a thread which waits for `address` may go on. */
static void announce(uintptr_t address) {
    pause_clock(0);
    *event_of(address) = own_clock + WAKING_NS;
    has_newcomer = true;
}

/* Rust's standard library and TBB sleep and wake through this function. */
long syscall(long number, ...) {
    long words[6];
    va_list list;
    va_start(list, number);
    for (int at = 0; at < 6; at++) words[at] = va_arg(list, long);
    va_end(list);
    int command = number == SYS_futex && is_timed() ? (int)words[1] & FUTEX_CMD_MASK : -1;
    bool waits = command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET;
    bool wakes = command == FUTEX_WAKE || command == FUTEX_WAKE_BITSET;

    if (waits) pause_clock(0);
    long result =
        ORIGINAL(syscall)(number, words[0], words[1], words[2], words[3], words[4], words[5]);
    if (waits) {
        if (result == 0) advance_to(*event_of(words[0]));
        /* It was woken in this round or the last, unless the wait timed out. */
        if (slice_round != rounds) advance_to(machine_clock - QUANTUM_NS);
        resume_clock();
    } else if (wakes && result > 0) {
        announce(words[0]);
        resume_clock();
    }
    return result;
}

/* A core of its own has nothing else to run, so a thread that polls keeps spending its time. */
int sched_yield(void) {
    if (!is_timed()) return ORIGINAL(sched_yield)();
    /* Reading the clock costs about as much as the real call. */
    pause_clock(0);
    /* Halfway through the quantum the others take their turns. What they do in it is then noticed
     * early as often as late. */
    if (own_clock >= machine_clock + QUANTUM_NS / 2 && gave_way_at != machine_clock) {
        gave_way_at = machine_clock;
        has_newcomer = true;
        pass_turn();
    }
    resume_clock();
    return 0;
}

struct launch {
    void *(*routine)(void *);
    void *argument;
};

static void *run_thread(void *pointer) {
    is_paused = true;
    advance_to(*event_of((uintptr_t)pointer));
    resume_clock();
    struct launch launch = *(struct launch *)pointer;
    free(pointer);
    void *result = launch.routine(launch.argument);
    announce(pthread_self());
    return result;
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*routine)(void *),
                   void *argument) {
    if (!is_timed()) return ORIGINAL(pthread_create)(thread, attributes, routine, argument);
    struct launch *launch = malloc(sizeof *launch);
    if (!launch) return EAGAIN;
    *launch = (struct launch){routine, argument};
    /* A tick in between would let the thread run before it has a time. */
    is_paused = true;
    int error = ORIGINAL(pthread_create)(thread, attributes, run_thread, launch);
    announce((uintptr_t)launch);
    resume_clock();
    if (error) free(launch);
    return error;
}

int pthread_join(pthread_t thread, void **result) {
    if (!is_timed()) return ORIGINAL(pthread_join)(thread, result);
    pause_clock(0);
    int error = ORIGINAL(pthread_join)(thread, result);
    advance_to(*event_of(thread));
    resume_clock();
    return error;
}

/* What the code under test sees of the machine. It must not leave the one real core. */

int sched_getaffinity(pid_t process, size_t size, cpu_set_t *set) {
    if (!is_running) return ORIGINAL(sched_getaffinity)(process, size, set);
    CPU_ZERO_S(size, set);
    for (int core = 0; core < cores; core++) CPU_SET_S(core, size, set);
    return 0;
}

int sched_setaffinity(pid_t process, size_t size, const cpu_set_t *set) {
    return is_running ? 0 : ORIGINAL(sched_setaffinity)(process, size, set);
}

int pthread_setaffinity_np(pthread_t thread, size_t size, const cpu_set_t *set) {
    return is_running ? 0 : ORIGINAL(pthread_setaffinity_np)(thread, size, set);
}

long sysconf(int name) {
    bool counts_cores = name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF;
    return is_running && counts_cores ? cores : ORIGINAL(sysconf)(name);
}
