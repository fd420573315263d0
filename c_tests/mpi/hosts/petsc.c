/* Reaches ParMETIS through PETSc, and checks what comes back. `-job` picks one of:
 *
 *   partition  partitions a grid, improves and repartitions it, and orders it
 *   mesh       builds the dual graph of a mesh
 *   solve      solves a system with the direct solver that the other options select
 */
#include <petscksp.h>

enum { SIDE = 60, N = SIDE * SIDE, PARTS = 6 };

#define REQUIRE(condition) PetscCheck(condition, PETSC_COMM_SELF, PETSC_ERR_PLIB, "%s", #condition)

/* A five-point stencil. */
static PetscErrorCode grid(Mat *matrix) {
    PetscInt first, end;
    PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, N, N, 5, NULL, 4, NULL, matrix));
    PetscCall(MatGetOwnershipRange(*matrix, &first, &end));
    for (PetscInt v = first; v < end; v++) {
        /* PETSc skips negative columns. */
        PetscInt columns[] = {v, v - SIDE, v + SIDE < N ? v + SIDE : -1, v % SIDE ? v - 1 : -1,
                              (v + 1) % SIDE ? v + 1 : -1};
        PetscScalar values[] = {4, -1, -1, -1, -1};
        PetscCall(MatSetValues(*matrix, 1, &v, 5, columns, values, INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode check_partition(IS own, PetscInt parts) {
    IS all;
    const PetscInt *part;
    PetscInt cut = 0, counts[PARTS] = {0};
    PetscCall(ISAllGather(own, &all));
    PetscCall(ISGetIndices(all, &part));
    for (PetscInt v = 0; v < N; v++) {
        REQUIRE(part[v] >= 0 && part[v] < parts && ++counts[part[v]] <= 1.05 * N / parts);
        cut += (v >= SIDE && part[v] != part[v - SIDE]) + (v % SIDE && part[v] != part[v - 1]);
    }
    REQUIRE(cut <= 4 * SIDE);
    PetscCall(ISRestoreIndices(all, &part));
    return ISDestroy(&all);
}

static PetscErrorCode partition(void) {
    Mat matrix;
    MatPartitioning partitioning;
    IS result, all;
    PetscMPIInt ranks;
    PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
    PetscCall(grid(&matrix));
    PetscCall(MatPartitioningCreate(PETSC_COMM_WORLD, &partitioning));
    PetscCall(MatPartitioningSetAdjacency(partitioning, matrix));
    PetscCall(MatPartitioningSetType(partitioning, MATPARTITIONINGPARMETIS));
    PetscCall(MatPartitioningSetNParts(partitioning, PARTS));
    PetscCall(MatPartitioningApply(partitioning, &result));
    PetscCall(check_partition(result, PARTS));
    PetscCall(MatPartitioningImprove(partitioning, &result));
    PetscCall(check_partition(result, PARTS));

    PetscCall(MatPartitioningSetNParts(partitioning, ranks));
    PetscCall(MatPartitioningApplyND(partitioning, &result));
    PetscCall(MatPartitioningParmetisSetRepartition(partitioning));
    PetscCall(MatPartitioningApply(partitioning, &all));
    return check_partition(all, ranks);
}

static PetscErrorCode mesh(void) {
    Mat elements, dual;
    PetscInt count = PETSC_DECIDE, total = N, end, *offsets, *nodes;
    PetscCall(PetscSplitOwnership(PETSC_COMM_WORLD, &count, &total));
    PetscCallMPI(MPI_Scan(&count, &end, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
    PetscCall(PetscMalloc1(count + 1, &offsets));
    PetscCall(PetscMalloc1(4 * count, &nodes));
    for (PetscInt at = 0; at <= count; at++) offsets[at] = 4 * at;
    for (PetscInt at = 0; at < 4 * count; at++) {
        PetscInt element = end - count + at / 4;
        nodes[at] = element + element / SIDE + at % 2 + at % 4 / 2 * (SIDE + 1);
    }
    PetscCall(MatCreateMPIAdj(PETSC_COMM_WORLD, count, (SIDE + 1) * (SIDE + 1), offsets, nodes, NULL,
                              &elements));
    PetscCall(MatMeshToCellGraph(elements, 2, &dual));
    for (PetscInt v = end - count; v < end; v++) {
        PetscInt degree;
        const PetscInt *neighbours;
        PetscCall(MatGetRow(dual, v, &degree, &neighbours, NULL));
        REQUIRE(degree == (v >= SIDE) + (v + SIDE < N) + (v % SIDE > 0) + (v % SIDE < SIDE - 1));
        for (PetscInt at = 0; at < degree; at++)
            REQUIRE(PetscAbsInt(neighbours[at] - v) == 1 || PetscAbsInt(neighbours[at] - v) == SIDE);
        PetscCall(MatRestoreRow(dual, v, &degree, &neighbours, NULL));
    }
    return MatDestroy(&dual);
}

static PetscErrorCode solve(void) {
    Mat matrix;
    Vec solution, right_side;
    KSP solver;
    PetscReal error;
    PetscCall(grid(&matrix));
    PetscCall(MatCreateVecs(matrix, &solution, &right_side));
    PetscCall(VecSet(solution, 1));
    PetscCall(MatMult(matrix, solution, right_side));
    PetscCall(VecSet(solution, 0));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &solver));
    PetscCall(KSPSetOperators(solver, matrix, matrix));
    PetscCall(KSPSetType(solver, KSPPREONLY));
    PetscCall(KSPSetFromOptions(solver));
    PetscCall(KSPSolve(solver, right_side, solution));
    PetscCall(VecShift(solution, -1));
    PetscCall(VecNorm(solution, NORM_INFINITY, &error));
    REQUIRE(error < 1e-9);
    return KSPDestroy(&solver);
}

int main(int argc, char **argv) {
    char job[16] = "";
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PetscOptionsGetString(NULL, NULL, "-job", job, sizeof job, NULL));
    PetscCall(!strcmp(job, "partition") ? partition() : !strcmp(job, "mesh") ? mesh() : solve());
    return PetscFinalize();
}
