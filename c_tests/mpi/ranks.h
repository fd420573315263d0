/* The harness on MPI: every rank runs every case, and said() returns what all ranks printed. */
#ifndef RANKS_H
#define RANKS_H

#include "../harness.h"

#include <mpi.h>

/* The communicator of the calls, which is MPI_COMM_WORLD at the start of each case. */
extern MPI_Comm comm;
extern int rank, ranks;

void use_communicator(MPI_Comm communicator);
/* Checks that all ranks have the same value, and returns it. */
long long agreed(long long value);

#endif
