/* Prints hashes of results, which must not depend on the MPI library, the threads or the widths. */
#include "shares.h"

#include <stdio.h>

static void print_hash(const char *name, const idx_t *values, idx_t length) {
    unsigned long long hash = 0;
    for (idx_t at = 0; at < length; at++) hash = 1000003 * hash + (unsigned long long)values[at];
    if (rank == 0) printf("%s %llx\n", name, hash);
}

int main(int argc, char **argv) {
    int provided;
    MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
    use_communicator(MPI_COMM_WORLD);
    Job whole = job(grid(350, 300), 10);
    idx_t n = whole.graph.n;
    whole.graph.adjwgt = varied_edge_weights(whole.graph);
    Job first = partitioned(KWAY, even_share(whole));
    print_hash("kway", first.part, n);

    whole.graph.vwgt = filled(n, 1);
    for (idx_t v = 0; v < n / 8; v++) whole.graph.vwgt[v] = 2;
    print_hash("repart", partitioned(ADAPT, with_old_parts(even_share(whole), first.part)).part, n);

    Share share = even_share(whole);
    CHECK_EQ(call_order(&share), METIS_OK);
    print_hash("order", gathered(&share, share.part), n);
    return MPI_Finalize();
}
