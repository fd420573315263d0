// The headers as C++ programs use them: libMesh includes metis.h inside a namespace, and others
// repeat its prototypes.
#include <kmpart.h>

#include <vector>

namespace Metis {
extern "C" {
#include <metis.h>
}
extern "C" int METIS_SetDefaultOptions(idx_t *options);
}

int main() {
    using Metis::idx_t;
    std::vector<idx_t> xadj{0, 1, 3, 5, 6}, adjncy{1, 0, 2, 1, 3, 2}, part(4), options(METIS_NOPTIONS);
    idx_t n = 4, ncon = 1, k = 2, cut = 0;
    Metis::METIS_SetDefaultOptions(options.data());
    options[Metis::METIS_OPTION_OBJTYPE] = Metis::METIS_OBJTYPE_CUT;
    int status = Metis::METIS_PartGraphKway(&n, &ncon, xadj.data(), adjncy.data(), nullptr, nullptr,
                                            nullptr, &k, nullptr, nullptr, options.data(), &cut,
                                            part.data());
    if (status != Metis::METIS_OK || cut != 1) return 1;

    kmp_graph graph{};
    graph.nvtxs = n, graph.xadj = xadj.data(), graph.adjncy = adjncy.data();
    kmp_result result{};
    result.size = sizeof result;
    return kmp_partition(&graph, k, nullptr, part.data(), &result) != KMP_OK || result.cut != 1;
}
