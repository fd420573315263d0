/* Prints the results and errno of the libm functions that Rust's runtime defines too. */

#include <errno.h>
#include <math.h>
#include <stdio.h>

#ifdef WITH_METIS
#include "grid.h"
#endif

int main(void) {
#ifdef WITH_METIS
  static idx_t part[VERTICES];
  partition_grid(part);
#endif
  for (int step = -50; step < 2000; step++) {
    volatile double x = step * 0.37;
    errno = 0;
    double root = sqrt(x);
    printf("%a %d ", root, errno);
    printf("%a %a %a %a %a %a\n", cbrt(x), cbrtf(x), fma(x, x, 0.1), fmod(x, 0.3), round(x),
           fdim(x, 1));
  }
  return 0;
}
