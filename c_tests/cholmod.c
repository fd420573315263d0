/* Solves a Poisson problem on a 27-point grid with CHOLMOD, ordered by the method in argv[1]:
 * "metis" or "nesdis". Prints the operations of the factorisation and the relative residual. */
#include <stdio.h>
#include <string.h>
#include <suitesparse/cholmod.h>

enum { NX = 26, NY = 23, NZ = 21, N = NX * NY * NZ };

static cholmod_sparse *laplacian(cholmod_common *common) {
    cholmod_triplet *entries = cholmod_allocate_triplet(N, N, 14 * N, 1, CHOLMOD_REAL, common);
    for (int row = 0; row < N; row++)
        /* Stencil points 13 to 26 are the vertex itself and its higher-numbered neighbours. */
        for (int offset = 13; offset < 27; offset++) {
            int x = row % NX + offset % 3 - 1, y = row / NX % NY + offset / 3 % 3 - 1;
            int z = row / (NX * NY) + offset / 9 - 1;
            if (x < 0 || x >= NX || y < 0 || y >= NY || z >= NZ) continue;
            ((int *)entries->i)[entries->nnz] = row;
            ((int *)entries->j)[entries->nnz] = (z * NY + y) * NX + x;
            ((double *)entries->x)[entries->nnz++] = offset == 13 ? 26 : -1;
        }
    cholmod_sparse *matrix = cholmod_triplet_to_sparse(entries, 0, common);
    cholmod_free_triplet(&entries, common);
    return matrix;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    cholmod_common common;
    cholmod_start(&common);
    int method = strcmp(argv[1], "nesdis") ? CHOLMOD_METIS : CHOLMOD_NESDIS;
    common.nmethods = 1, common.method[0].ordering = method;

    cholmod_sparse *matrix = laplacian(&common);
    cholmod_factor *factor = cholmod_analyze(matrix, &common);
    if (!factor || factor->ordering != method) return 3;
    double operations = common.fl, minus_one[2] = {-1, 0}, one[2] = {1, 0};
    if (!cholmod_factorize(matrix, factor, &common) || common.status != CHOLMOD_OK) return 4;
    cholmod_dense *residual = cholmod_ones(N, 1, CHOLMOD_REAL, &common);
    cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, residual, &common);
    cholmod_sdmult(matrix, 0, minus_one, one, solution, residual, &common);
    printf("%g %g\n", operations, cholmod_norm_dense(residual, 0, &common));

    cholmod_free_dense(&solution, &common), cholmod_free_dense(&residual, &common);
    cholmod_free_factor(&factor, &common), cholmod_free_sparse(&matrix, &common);
    return !cholmod_finish(&common);
}
