/* A library that partitions a ring in the width that it was compiled for, under the name ENTRY.
 * Without ENTRY: a program that loads such libraries into one scope, and then calls each. */
#include <metis.h>

#ifdef ENTRY
int ENTRY(void) {
    idx_t n = 6, one = 1, two = 2, xadj[7] = {0}, adjncy[12], options[METIS_NOPTIONS], cut, part[6];
    for (idx_t v = 0; v < n; v++) {
        xadj[v + 1] = 2 * v + 2;
        adjncy[2 * v] = (v + 1) % n, adjncy[2 * v + 1] = (v + n - 1) % n;
    }
    METIS_SetDefaultOptions(options);
    int status = METIS_PartGraphKway(&n, &one, xadj, adjncy, 0, 0, 0, &two, 0, 0, options, &cut, part);
    return status == METIS_OK && cut == 2;
}
#else
#include <dlfcn.h>

int main(int argc, char **argv) {
    void *library = 0;
    for (int at = 1; at < argc; at++) library = dlopen(argv[at], RTLD_LAZY | RTLD_GLOBAL);
    void *all = dlopen(0, RTLD_LAZY);
    int (*narrow)(void) = (int (*)(void))dlsym(all, "narrow");
    int (*wide)(void) = (int (*)(void))dlsym(all, "wide");
    return !(library && narrow && wide && narrow() && wide());
}
#endif
