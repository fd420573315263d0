/* A square grid, partitioned through METIS's API and checked. */

#include <metis.h>
#include <stdio.h>
#include <stdlib.h>

enum { SIDE = 200, VERTICES = SIDE * SIDE, PARTS = 8 };

static void require(int holds, const char *what) {
  if (!holds) {
    fprintf(stderr, "failed: %s\n", what);
    exit(1);
  }
}

/* Fills `part` and returns the cut. */
static idx_t partition_grid(idx_t *part) {
  static idx_t xadj[VERTICES + 1], adjncy[4 * VERTICES];
  idx_t n = VERTICES, ncon = 1, k = PARTS, arcs = 0, cut = -1, crossing = 0, sizes[PARTS] = {0};
  for (idx_t v = 0; v < n; v++) {
    if (v >= SIDE) adjncy[arcs++] = v - SIDE;
    if (v % SIDE > 0) adjncy[arcs++] = v - 1;
    if (v % SIDE < SIDE - 1) adjncy[arcs++] = v + 1;
    if (v < n - SIDE) adjncy[arcs++] = v + SIDE;
    xadj[v + 1] = arcs;
  }
  int status = METIS_PartGraphKway(&n, &ncon, xadj, adjncy, NULL, NULL, NULL, &k, NULL, NULL, NULL,
                                   &cut, part);
  require(status == METIS_OK, "the call succeeds");
  for (idx_t v = 0; v < n; v++) {
    require(part[v] >= 0 && part[v] < k, "parts are in range");
    require(++sizes[part[v]] * k * 100 <= n * 103, "parts are balanced");
    for (idx_t arc = xadj[v]; arc < xadj[v + 1]; arc++) crossing += part[adjncy[arc]] != part[v];
  }
  require(crossing == 2 * cut, "objval is the cut");
  /* In units of the grid's side, strips cut 7 and the best partition a little under 4. */
  require(cut < 6 * SIDE, "the cut is small");
  return cut;
}
