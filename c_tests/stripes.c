/* An original to compare with. It cuts stripes, and has the bad habits of the real one: it writes
 * to its input, seeds rand, calls its own functions through the loader, and crashes on one part.
 * With PARMETIS, it also has a function of that library, which calls METIS. */
#include <metis.h>
#include <stdlib.h>

int METIS_SetDefaultOptions(idx_t *options) {
    for (int at = 0; at < METIS_NOPTIONS; at++) options[at] = -1;
    return METIS_OK;
}

int METIS_PartGraphRecursive(idx_t *n, idx_t *ncon, idx_t *xadj, idx_t *adjncy, idx_t *vwgt,
                             idx_t *vsize, idx_t *adjwgt, idx_t *k, real_t *tpwgts, real_t *ubvec,
                             idx_t *options, idx_t *objval, idx_t *part) {
    (void)ncon, (void)vwgt, (void)vsize, (void)adjwgt, (void)tpwgts, (void)ubvec, (void)options;
    if (*k == 1 || getenv("STRIPES_CRASH")) abort();
    srand(99);
    for (idx_t v = 0; v < *n; v++) part[v] = v * *k / *n;
    xadj[1] = adjncy[0] = *objval = -1;
    return METIS_OK;
}

int METIS_PartGraphKway(idx_t *n, idx_t *ncon, idx_t *xadj, idx_t *adjncy, idx_t *vwgt, idx_t *vsize,
                        idx_t *adjwgt, idx_t *k, real_t *tpwgts, real_t *ubvec, idx_t *options,
                        idx_t *objval, idx_t *part) {
    __typeof__(&METIS_PartGraphRecursive) volatile inner = METIS_PartGraphRecursive;
    return inner(n, ncon, xadj, adjncy, vwgt, vsize, adjwgt, k, tpwgts, ubvec, options, objval, part);
}

#ifdef PARMETIS
int ParMETIS_V3_PartKway(void) {
    idx_t n = 2, one = 1, xadj[] = {0, 1, 2}, adjncy[] = {1, 0}, cut, part[2];
    return METIS_PartGraphKway(&n, &one, xadj, adjncy, 0, 0, 0, &n, 0, 0, 0, &cut, part) == METIS_OK;
}
#endif
