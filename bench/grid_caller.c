/* Calls ParMETIS_V3_PartKway once, with k = P, on a 3D grid that has a cube for each rank. It sends
 * nothing itself, so all that MPI counts is the library's. Rank 0 prints the cut.
 *
 * Arguments: the cube's side, and `cubes` or `shuffled`, which deals the vertices out at random. */
#include <parmetis.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 4 };

static int cubes[3], side, is_shuffled;
static idx_t n;

/* A random permutation of the ids, or its inverse, that needs no table: a Feistel network, repeated
 * until its result is an id. */
static idx_t shuffle(idx_t id, int is_inverse) {
    if (!is_shuffled) return id;
    int bits = 1;
    while ((int64_t)1 << 2 * bits < n) bits++;
    uint64_t mask = ((uint64_t)1 << bits) - 1, value = id;
    do {
        uint64_t halves[2] = {value & mask, value >> bits};
        for (int step = 0; step < ROUNDS; step++) {
            int round = is_inverse ? ROUNDS - 1 - step : step;
            uint64_t hash = (halves[round % 2] * ROUNDS + round + 1) * 0x9e3779b97f4a7c15;
            halves[1 - round % 2] ^= ((hash ^ hash >> 32) * 0x9e3779b97f4a7c15) >> (64 - bits);
        }
        value = halves[1] << bits | halves[0];
    } while (value >= (uint64_t)n);
    return (idx_t)value;
}

static idx_t id_at(const int *point) {
    idx_t cube = 0, inner = 0;
    for (int axis = 2; axis >= 0; axis--) {
        cube = cube * cubes[axis] + point[axis] / side;
        inner = inner * side + point[axis] % side;
    }
    return shuffle(cube * side * side * side + inner, 0);
}

static void locate(idx_t id, int *point) {
    idx_t own = side * side * side, place = shuffle(id, 1), cube = place / own, inner = place % own;
    for (int axis = 0; axis < 3; cube /= cubes[axis++], inner /= side)
        point[axis] = cube % cubes[axis] * side + inner % side;
}

int main(int argc, char **argv) {
    MPI_Comm comm = MPI_COMM_WORLD;
    int rank, ranks;
    MPI_Init(&argc, &argv);
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &ranks);
    MPI_Dims_create(ranks, 3, cubes);
    side = atoi(argv[1]), is_shuffled = strcmp(argv[2], "shuffled") == 0;
    idx_t own = side * side * side, arcs = 0;
    n = own * ranks;

    idx_t *vtxdist = calloc(ranks + 1, sizeof(idx_t)), *xadj = calloc(own + 1, sizeof(idx_t));
    idx_t *adjncy = calloc(6 * own, sizeof(idx_t)), *part = calloc(own, sizeof(idx_t));
    real_t *targets = calloc(ranks, sizeof(real_t)), tolerance = 1.03;
    if (!vtxdist || !xadj || !adjncy || !part || !targets) MPI_Abort(comm, 1);
    for (int other = 0; other < ranks; other++)
        vtxdist[other + 1] = (other + 1) * own, targets[other] = 1.0 / ranks;
    for (idx_t at = 0; at < own; xadj[++at] = arcs) {
        int point[3];
        locate(vtxdist[rank] + at, point);
        for (int axis = 0; axis < 3; axis++)
            for (int step = -1; step <= 1; step += 2) {
                point[axis] += step;
                if (point[axis] >= 0 && point[axis] < cubes[axis] * side) adjncy[arcs++] = id_at(point);
                point[axis] -= step;
            }
    }

    idx_t zero = 0, one = 1, k = ranks, options[3] = {0}, cut;
    int status = ParMETIS_V3_PartKway(vtxdist, xadj, adjncy, NULL, NULL, &zero, &zero, &one, &k,
                                      targets, &tolerance, options, &cut, part, &comm);
    if (rank == 0 && status == METIS_OK) printf("%lld\n", (long long)cut);
    MPI_Finalize();
    return status != METIS_OK;
}
