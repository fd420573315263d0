/* What the program's MPI library is. If it is of another kind than this build's, its handles would
 * crash us. A library's symbols give its kind; its name and version vary with the vendor. */
#define _GNU_SOURCE
#include "shim.h"

#ifdef __linux__
#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <string.h>

typedef enum { UNKNOWN, LIKE_MPICH, LIKE_OPEN_MPI, STANDARD_ABI } Kind;
static const char *const NAMES[] = {"", "MPICH", "Open MPI", "MPI's standard ABI"};

#if defined HAS_STANDARD_ABI
static const Kind BUILT_FOR = STANDARD_ABI;
#elif defined OPEN_MPI
static const Kind BUILT_FOR = LIKE_OPEN_MPI;
#elif defined MPICH_VERSION
static const Kind BUILT_FOR = LIKE_MPICH;
#else
static const Kind BUILT_FOR = UNKNOWN;
#endif

/* Not MPI_Comm_size, which profilers replace. */
static const char ANY_FUNCTION[] = "PMPI_Comm_size";

typedef int AbiVersion(int *major, int *minor);

/* The kind of the loaded library at `path`. */
static Kind kind_of(const char *path) {
    void *library = dlopen(path, RTLD_LAZY | RTLD_NOLOAD);
    Kind kind = UNKNOWN;
    if (library && dlsym(library, ANY_FUNCTION)) {
        AbiVersion *abi_version = (AbiVersion *)dlsym(library, "PMPI_Abi_get_version");
        int major = -1, minor = -1;
        if (abi_version) abi_version(&major, &minor);
        if (major > 0) kind = STANDARD_ABI;
        else kind = dlsym(library, "ompi_mpi_comm_world") ? LIKE_OPEN_MPI : LIKE_MPICH;
    }
    if (library) dlclose(library);
    /* The program must not find our failed look-ups. */
    dlerror();
    return kind;
}

/* Tells whether the library at `path` is of another kind, and if so writes the `message`. */
static int is_foreign(const char *path, char *message, size_t capacity) {
    Kind kind = kind_of(path);
    if (BUILT_FOR == UNKNOWN || kind == UNKNOWN || kind == BUILT_FOR) return 0;
    snprintf(message, capacity,
             "libkmpart_mpi was built for %s, but the program uses %s (%s); "
             "rebuild kmpart with -DMPI_C_COMPILER set to the program's mpicc",
             NAMES[BUILT_FOR], NAMES[kind], path);
    return 1;
}

static void *bound(const char *name) {
    void *function = dlsym(RTLD_DEFAULT, name);
    if (!function) dlerror();
    return function;
}

/* Open MPI 5 has sessions though it calls itself MPI 3, and it may serve a build for Open MPI 4. */
int kmpart_shim_has_sessions(void) { return MPI_VERSION >= 4 || bound("PMPI_Session_init"); }

/* Whether the loader has bound our calls to a foreign library. */
static int calls_foreign(char *message, size_t capacity) {
    Dl_info found;
    void *function = bound(ANY_FUNCTION);
    return function && dladdr(function, &found) && is_foreign(found.dli_fname, message, capacity);
}

typedef struct {
    int to_skip;
    char path[PATH_MAX];
} Search;

static int copy_path(struct dl_phdr_info *object, size_t size, void *data) {
    Search *search = data;
    const char *name = object->dlpi_name ? strrchr(object->dlpi_name, '/') : NULL;
    int is_mpi = name && (!strncmp(name, "/libmpi.", 8) || !strncmp(name, "/libmpich.", 10) ||
                          !strncmp(name, "/libmpi_abi.", 12));
    (void)size;
    if (!is_mpi || search->to_skip-- > 0) return 0;
    snprintf(search->path, sizeof search->path, "%s", object->dlpi_name);
    return 1;
}

/* Whether a foreign library is anywhere in the process. */
static int holds_foreign(char *message, size_t capacity) {
    /* One walk for each library, since dlopen during a walk can deadlock. */
    for (int seen = 0;; seen++) {
        Search search = {.to_skip = seen};
        if (!dl_iterate_phdr(copy_path, &search)) return 0;
        if (is_foreign(search.path, message, capacity)) return 1;
    }
}

/* Uses no handle. If it returns 1, the `message` names both libraries and the remedy. */
int kmpart_shim_has_wrong_library(char *message, size_t capacity) {
    int started;
    if (calls_foreign(message, capacity)) return 1;
    /* A program that loads its MPI as a plug-in has started that one instead of ours. */
    MPI_Initialized(&started);
    return !started && holds_foreign(message, capacity);
}

/* If a program reaches MPI only through another library, a preload puts our MPI in front of its
 * own. Its own first calls then crash it, so this is the last chance to say why. */
__attribute__((constructor)) static void warn_of_hidden_library(void) {
    char message[512];
    if (!calls_foreign(message, sizeof message) && holds_foreign(message, sizeof message))
        fprintf(stderr, "kmpart: warning: %s\n", message);
}
#else
int kmpart_shim_has_sessions(void) { return 1; }

int kmpart_shim_has_wrong_library(char *message, size_t capacity) {
    (void)message, (void)capacity;
    return 0;
}
#endif
