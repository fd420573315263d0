/* Solves a Poisson problem with PETSc's LU factorisation, ordered by METIS, and partitions its
   graph. Prints the size of the factor and the cut. */

#include "cube.h"
#include <petscksp.h>
#include <petscpartitioner.h>
#include <petscsection.h>

enum { PARTS = 7 };

static PetscErrorCode assemble(Mat *matrix) {
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, UNKNOWNS, UNKNOWNS, 7, NULL, matrix));
  for (int v = 0; v < UNKNOWNS; v++) {
    int neighbours[3], count = earlier_neighbours(v, neighbours);
    PetscCall(MatSetValue(*matrix, v, v, 6, INSERT_VALUES));
    for (int i = 0; i < count; i++) {
      PetscCall(MatSetValue(*matrix, v, neighbours[i], -1, INSERT_VALUES));
      PetscCall(MatSetValue(*matrix, neighbours[i], v, -1, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode solve(Mat matrix) {
  Vec x, load;
  PC lu;
  Mat factor;
  MatInfo info;
  PetscReal error;
  PetscCall(MatCreateVecs(matrix, &x, &load));
  /* The solution is all ones. */
  PetscCall(MatGetRowSum(matrix, load));
  PetscCall(PCCreate(PETSC_COMM_SELF, &lu));
  PetscCall(PCSetOperators(lu, matrix, matrix));
  PetscCall(PCSetType(lu, PCLU));
  PetscCall(PCFactorSetMatOrderingType(lu, MATORDERINGMETISND));
  PetscCall(PCApply(lu, load, x));
  PetscCall(VecShift(x, -1));
  PetscCall(VecNorm(x, NORM_INFINITY, &error));
  PetscCheck(error < 1e-9, PETSC_COMM_SELF, PETSC_ERR_LIB, "the solution is off by %g", error);
  PetscCall(PCFactorGetMatrix(lu, &factor));
  PetscCall(MatGetInfo(factor, MAT_LOCAL, &info));
  return PetscPrintf(PETSC_COMM_SELF, "factor entries %.0f\n", info.nz_used);
}

/* With the partitioner of DMPlex, which calls METIS when one rank holds the whole graph. */
static PetscErrorCode partition(Mat matrix) {
  static PetscInt start[UNKNOWNS + 1], adjacency[6 * UNKNOWNS], part[UNKNOWNS];
  for (PetscInt v = 0; v < UNKNOWNS; v++) {
    PetscInt count, end = start[v];
    const PetscInt *columns;
    PetscCall(MatGetRow(matrix, v, &count, &columns, NULL));
    for (PetscInt i = 0; i < count; i++) {
      if (columns[i] != v) adjacency[end++] = columns[i];
    }
    start[v + 1] = end;
    PetscCall(MatRestoreRow(matrix, v, &count, &columns, NULL));
  }

  PetscPartitioner partitioner;
  PetscSection sizes;
  IS members;
  PetscCall(PetscPartitionerCreate(PETSC_COMM_SELF, &partitioner));
  PetscCall(PetscPartitionerSetType(partitioner, PETSCPARTITIONERPARMETIS));
  PetscCall(PetscSectionCreate(PETSC_COMM_SELF, &sizes));
  PetscCall(PetscPartitionerPartition(partitioner, PARTS, UNKNOWNS, start, adjacency, NULL, NULL,
                                      NULL, sizes, &members));

  const PetscInt *member;
  PetscCall(ISGetIndices(members, &member));
  for (PetscInt each = 0; each < PARTS; each++) {
    PetscInt size;
    PetscCall(PetscSectionGetDof(sizes, each, &size));
    PetscCheck(size * PARTS * 100 <= UNKNOWNS * 105, PETSC_COMM_SELF, PETSC_ERR_LIB,
               "a part is too large");
    while (size-- > 0) part[*member++] = each;
  }
  int crossing = 0;
  for (PetscInt v = 0; v < UNKNOWNS; v++) {
    for (PetscInt i = start[v]; i < start[v + 1]; i++) crossing += part[v] != part[adjacency[i]];
  }
  return PetscPrintf(PETSC_COMM_SELF, "cut %d\n", crossing / 2);
}

int main(int argc, char **argv) {
  Mat matrix;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(assemble(&matrix));
  PetscCall(solve(matrix));
  PetscCall(partition(matrix));
  return PetscFinalize();
}
