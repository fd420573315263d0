/* A C program written for METIS. */

#include "grid.h"

int main(void) {
  static idx_t part[VERTICES];
  idx_t cut = partition_grid(part);
  printf("cut %" PRIDX " with %d-bit indices\n", cut, IDXTYPEWIDTH);
  return 0;
}
