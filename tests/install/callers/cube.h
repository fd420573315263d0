/* The graph of the 7-point Laplacian on a cube. */

enum { SIDE = 20, UNKNOWNS = SIDE * SIDE * SIDE };

/* Writes the neighbours of `v` that come before it, and returns how many there are. */
static int earlier_neighbours(int v, int neighbours[3]) {
  int count = 0;
  for (int stride = 1; stride < UNKNOWNS; stride *= SIDE) {
    if (v / stride % SIDE > 0) neighbours[count++] = v - stride;
  }
  return count;
}
