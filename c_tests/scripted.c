/* A caller that follows its arguments, as a program or as a plugin of one:
 *   call        partitions a path
 *   SLOT=VALUE  sets an option for the later calls
 *   open FILE   loads a library with its symbols kept local, as happens to a plugin's dependencies
 *   close       unloads that library
 *   delegate    has that library, a copy of this file, make a call
 *   fork        starts a child that exits at once */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <metis.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static int call(idx_t *options) {
    idx_t n = 4, one = 1, two = 2, xadj[] = {0, 1, 3, 5, 6}, adjncy[] = {1, 0, 2, 1, 3, 2}, part[4];
    return METIS_PartGraphKway(&n, &one, xadj, adjncy, NULL, NULL, NULL, &two, NULL, NULL, options,
                               NULL, part) == METIS_OK;
}

int (*const exported_call)(idx_t *) = call;

int main(int argc, char **argv) {
    idx_t options[METIS_NOPTIONS];
    void *library = NULL;
    int fine = 1, slot, value;
    memset(options, 0xff, sizeof options);
    for (int at = 1; at < argc && fine; at++) {
        if (sscanf(argv[at], "%d=%d", &slot, &value) == 2) options[slot] = value;
        else if (!strcmp(argv[at], "call")) fine = call(options);
        else if (!strcmp(argv[at], "open")) fine = !!(library = dlopen(argv[++at], RTLD_NOW));
        else if (!strcmp(argv[at], "close")) fine = !dlclose(library);
        else if (!strcmp(argv[at], "delegate"))
            fine = (*(__typeof__(&exported_call))dlsym(library, "exported_call"))(options);
        else if (!strcmp(argv[at], "fork")) {
            if (!fork()) exit(0);
            fine = wait(NULL) > 0;
        } else fine = 0;
    }
    return !fine;
}
