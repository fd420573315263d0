/* Calls each of ParMETIS's functions once, with what ParMETIS itself accepts. Rank 0 prints the cuts. */
#include "shares.h"

#include <stdio.h>

enum { SIDE = 40, N = SIDE * SIDE };

static Share accepted(Share share) {
    share.tpwgts = fresh(share.nparts * sizeof(real_t));
    for (idx_t part = 0; part < share.nparts; part++) share.tpwgts[part] = (real_t)1 / share.nparts;
    share.ubvec = FROZEN(real_t, 1.05f);
    return share;
}

static Job reported(Function function, Share share) {
    Job result = partitioned(function, accepted(share));
    if (rank == 0) printf("%lld\n", cut(&result));
    return result;
}

static void on_a_mesh(void) {
    Share s = accepted(mesh_share(quadrilaterals(SIDE, SIDE), evenly(N), 1));
    idx_t two = 2, *xadj, *adjncy;
    CHECK_EQ(ParMETIS_V3_Mesh2Dual(s.vtxdist, s.xadj, s.adjncy, &s.numflag, &two, &xadj, &adjncy, &comm),
             METIS_OK);
    CHECK_EQ(ParMETIS_V3_PartMeshKway(s.vtxdist, s.xadj, s.adjncy, NULL, &s.wgtflag, &s.numflag, &s.ncon,
                                      &two, &s.nparts, s.tpwgts, s.ubvec, s.options, &s.edgecut, s.part,
                                      &comm), METIS_OK);
    free(xadj), free(adjncy);
}

static void with_coordinates(Job whole) {
    Share s = accepted(even_share(whole));
    idx_t two = 2;
    real_t *xyz = fresh(2 * s.count * sizeof(real_t));
    for (idx_t v = 0; v < s.count; v++) xyz[2 * v] = (s.first + v) % SIDE, xyz[2 * v + 1] = (s.first + v) / SIDE;
    CHECK_EQ(ParMETIS_V3_PartGeom(s.vtxdist, &two, xyz, s.part, &comm), METIS_OK);
    CHECK_EQ(ParMETIS_V3_PartGeomKway(s.vtxdist, s.xadj, s.adjncy, s.vwgt, s.adjwgt, &s.wgtflag, &s.numflag,
                                      &two, xyz, &s.ncon, &s.nparts, s.tpwgts, s.ubvec, s.options,
                                      &s.edgecut, s.part, &comm), METIS_OK);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    use_communicator(MPI_COMM_WORLD);
    Job whole = job(grid(SIDE, SIDE), 6);
    whole.graph.adjwgt = varied_edge_weights(whole.graph);
    /* With an argument, ParMETIS itself gets this one call. It writes to the neighbours. */
    Share share = even_share(whole);
    if (argc > 1) share.adjncy = shifted(share.adjncy, share.xadj[share.count], 0);
    Job first = reported(KWAY, share);
    if (argc > 1) return MPI_Finalize();
    with_coordinates(whole);
    on_a_mesh();

    whole.graph.vwgt = filled(N, 1);
    for (idx_t v = 0; v < N / 8; v++) whole.graph.vwgt[v] = 2;
    reported(ADAPT, with_old_parts(share_of(whole, evenly(N), 1), first.part));
    reported(REFINE, with_old_parts(even_share(whole), first.part));

    Share s = accepted(even_share(job(grid(SIDE, SIDE), 1)));
    CHECK_EQ(call_order(&s), METIS_OK);
    check_ordering(&s);
    CHECK_EQ(ParMETIS_V32_NodeND(s.vtxdist, s.xadj, s.adjncy, NULL, &s.numflag, NULL, NULL, NULL, NULL,
                                 NULL, NULL, NULL, s.part, s.sizes, &comm), METIS_OK);
    solved(job(grid(SIDE, SIDE), 5));
    return MPI_Finalize();
}
