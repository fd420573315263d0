/* The unit of the phase times: one plain pass over all edges, which counts those that are cut. */
#include <stdint.h>

int64_t edge_pass(int32_t n, const int32_t *xadj, const int32_t *adjncy, const int32_t *part) {
    int64_t cut = 0;
    for (int32_t vertex = 0; vertex < n; vertex++)
        for (int32_t edge = xadj[vertex]; edge < xadj[vertex + 1]; edge++)
            cut += part[adjncy[edge]] != part[vertex];
    return cut / 2;
}
