/* Every MPI rank partitions the same graph, and all must agree. */

#include "grid.h"
#include <mpi.h>
#include <string.h>

int main(int argc, char **argv) {
  static idx_t own[VERTICES], first[VERTICES];
  int rank, agreeing;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  /* Half of the ranks use the default number of threads, and the others each set their own. */
  if (rank >= 2) setenv("KMPART_THREADS", rank == 2 ? "2" : "5", 1);
  partition_grid(own);
  memcpy(first, own, sizeof own);
  MPI_Bcast(first, sizeof first, MPI_BYTE, 0, MPI_COMM_WORLD);
  int agrees = memcmp(first, own, sizeof own) == 0;
  MPI_Reduce(&agrees, &agreeing, 1, MPI_INT, MPI_SUM, 0, MPI_COMM_WORLD);
  if (rank == 0) printf("%d ranks agree\n", agreeing);
  MPI_Finalize();
  return 0;
}
