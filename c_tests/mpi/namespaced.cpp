// parmetis.h as libMesh uses it: inside a namespace, after <mpi.h>.
#include <mpi.h>

namespace Parmetis {
extern "C" {
#include <parmetis.h>
}
}

static_assert(PARMETIS_MAJOR_VERSION == 4 && PARMETIS_MINOR_VERSION == 0, "the version");
static_assert(KEEP_BIT == 1LL << (IDXTYPEWIDTH - 2), "KEEP_BIT");
static_assert(Parmetis::PARMETIS_OP_KMETIS == 0 && Parmetis::PARMETIS_OP_MKMETIS == 7, "the enum");

int main(int argc, char **argv) {
    using namespace Parmetis;
    MPI_Init(&argc, &argv);
    MPI_Comm comm = MPI_COMM_SELF;
    int idx_bytes, real_bytes;
    MPI_Type_size(IDX_T, &idx_bytes);
    MPI_Type_size(REAL_T, &real_bytes);
    idx_t vtxdist[] = {0, 4}, xadj[] = {0, 1, 3, 5, 6}, adjncy[] = {1, 0, 2, 1, 3, 2}, part[4];
    idx_t zero = 0, one = 1, k = 2, cut = 0;
    int status = ParMETIS_V3_PartKway(vtxdist, xadj, adjncy, nullptr, nullptr, &zero, &zero, &one, &k,
                                      nullptr, nullptr, nullptr, &cut, part, &comm);
    MPI_Finalize();
    return status != METIS_OK || cut != 1 || idx_bytes != sizeof(idx_t) || real_bytes != sizeof(real_t);
}
