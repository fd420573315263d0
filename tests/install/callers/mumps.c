/* Solves a Poisson problem with MUMPS, ordered by METIS, and prints the size of the factor. */

#include "cube.h"
#include <dmumps_c.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>

/* MUMPS's manual counts from 1. */
#define ICNTL(i) icntl[(i) - 1]
#define INFOG(i) infog[(i) - 1]

enum { START = -1, FINISH = -2, SOLVE = 6, POSITIVE_DEFINITE = 1, SEQUENTIAL = 1, METIS = 5 };

int main(int argc, char **argv) {
  static MUMPS_INT rows[4 * UNKNOWNS], columns[4 * UNKNOWNS];
  static double values[4 * UNKNOWNS], x[UNKNOWNS];
  int entries = 0;
  /* `x` starts as the row sums, so the solution is all ones. */
  for (int v = 0; v < UNKNOWNS; v++) {
    int neighbours[3], count = earlier_neighbours(v, neighbours);
    rows[entries] = columns[entries] = v + 1;
    values[entries++] = 6;
    x[v] += 6;
    for (int i = 0; i < count; i++) {
      rows[entries] = v + 1;
      columns[entries] = neighbours[i] + 1;
      values[entries++] = -1;
      x[v]--;
      x[neighbours[i]]--;
    }
  }

  MPI_Init(&argc, &argv);
  DMUMPS_STRUC_C mumps = {.job = START, .par = 1, .sym = POSITIVE_DEFINITE};
  mumps.comm_fortran = MPI_Comm_c2f(MPI_COMM_WORLD);
  dmumps_c(&mumps);
  mumps.n = UNKNOWNS;
  mumps.nnz = entries;
  mumps.irn = rows;
  mumps.jcn = columns;
  mumps.a = values;
  mumps.rhs = x;
  mumps.ICNTL(3) = 0; /* no statistics */
  mumps.ICNTL(7) = METIS;
  mumps.ICNTL(28) = SEQUENTIAL;
  mumps.job = SOLVE;
  dmumps_c(&mumps);

  int solved = mumps.INFOG(1) == 0 && mumps.INFOG(7) == METIS;
  for (int v = 0; v < UNKNOWNS; v++) solved &= fabs(x[v] - 1) < 1e-9;
  printf("status %d\nfactor entries %d\n", mumps.INFOG(1), mumps.INFOG(29));
  mumps.job = FINISH;
  dmumps_c(&mumps);
  MPI_Finalize();
  return !solved;
}
