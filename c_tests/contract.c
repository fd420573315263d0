/* What METIS and kmpart both promise. This suite also runs against METIS, which checks the suite
 * and the recounts in graphs.c. METIS may exceed its tolerance a little, so the bounds are loose. */
#include "graphs.h"

static void check_roughly_balanced(const Job *j) {
    CHECK_EQ(empty_parts(j), 0);
    for (idx_t c = 0; c < j->graph.ncon; c++)
        CHECK_LE(100 * j->k * heaviest(j, c), 106 * total_weight(j, c));
}

static void constants_have_their_values(void) {
    idx_t options[METIS_NOPTIONS + 1] = {0};
    CHECK_EQ(METIS_SetDefaultOptions(options), 1);
    CHECK(same(options, filled(40, -1), 40) && options[40] == 0);
    CHECK(METIS_ERROR_INPUT == -2 && METIS_ERROR_MEMORY == -3 && METIS_ERROR == -4);
    CHECK(METIS_VER_MAJOR == 5 && METIS_VER_MINOR == 1 && METIS_VER_SUBMINOR == 0);
    CHECK(METIS_OPTION_SEED == 8 && METIS_OPTION_UFACTOR == 16 && METIS_OPTION_NUMBERING == 17);
    CHECK(IDXTYPEWIDTH == 8 * sizeof(idx_t) && REALTYPEWIDTH == 8 * sizeof(real_t));
}

static void both_calls_cut_a_grid_well(void) {
    Job j = solved(job(grid(40, 40), 4));
    check_roughly_balanced(&j);
    CHECK_LE(j.objval, 105);
    CHECK_EQ(recursive(&j), METIS_OK);
    check_roughly_balanced(&j);
    CHECK_EQ(j.objval, cut(&j));
    CHECK_LE(j.objval, 105);
}

static void a_large_graph_takes_any_number_of_parts(void) {
    Job j = solved(job(large_grid(), 37));
    check_roughly_balanced(&j);
    CHECK_LE(j.objval, 2000);
}

static void null_options_are_the_defaults(void) {
    Job j = solved(job(grid(20, 20), 5)), bare = again(j);
    CHECK_EQ(METIS_PartGraphKway(&j.graph.n, &j.graph.ncon, j.graph.xadj, j.graph.adjncy, NULL, NULL,
                                 NULL, &j.k, NULL, NULL, NULL, &bare.objval, bare.part),
             METIS_OK);
    CHECK(same(j.part, bare.part, 400));
}

static void vertex_weights_are_balanced(void) {
    Graph g = grid(40, 40);
    g.vwgt = filled(g.n, 1);
    for (idx_t v = 0; v < 400; v++) g.vwgt[v] = 5;
    Job j = solved(job(g, 6));
    check_roughly_balanced(&j);
}

static void heavy_edges_are_spared(void) {
    Graph g = grid(20, 20);
    g.adjwgt = filled(g.xadj[g.n], 1);
    for (idx_t v = 0; v < g.n; v++)
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++)
            if (g.adjncy[e] / 20 != v / 20) g.adjwgt[e] = 100;
    CHECK_LE(solved(job(g, 2)).objval, 99);
}

static void targets_size_the_parts(void) {
    Job j = job(grid(40, 40), 3);
    j.tpwgts = (real_t[]){0.5, 0.125, 0.375};
    j = solved(j);
    for (idx_t part = 0; part < 3; part++)
        CHECK_LE(part_weight(&j, part, 0), 1600 * 1.06 * j.tpwgts[part]);
}

static void several_constraints_have_targets_of_their_own(void) {
    Graph g = grid(40, 40);
    g.ncon = 2, g.vwgt = filled(2 * g.n, 1);
    for (idx_t v = 0; v < g.n; v++) g.vwgt[2 * v + 1] = v % 40 < 20 ? 3 : 1;
    Job j = job(g, 2);
    j.tpwgts = (real_t[]){0.5, 0.375, 0.5, 0.625};
    j.ubvec = (real_t[]){1.05, 1.05};
    j = solved(j);
    for (idx_t at = 0; at < 4; at++)
        CHECK_LE(part_weight(&j, at / 2, at % 2), total_weight(&j, at % 2) * 1.08 * j.tpwgts[at]);
}

static void a_seed_repeats_and_another_differs(void) {
    Job j = job(grid(41, 37), 11);
    j.options[METIS_OPTION_SEED] = 5;
    Job first = solved(j);
    CHECK(same(first.part, solved(j).part, j.graph.n));
    j.options[METIS_OPTION_SEED] = 6;
    CHECK(!same(first.part, solved(j).part, j.graph.n));
}

static void numbering_from_one_shifts_the_result(void) {
    Job zero = solved(job(grid(20, 20), 5)), one = job(counted_from_one(zero.graph), 5);
    one.options[METIS_OPTION_NUMBERING] = 1;
    CHECK_EQ(kway(&one), METIS_OK);
    CHECK(same(one.part, shifted(zero.part, 400, 1), 400) && one.objval == zero.objval);
    CHECK(same(one.graph.xadj, shifted(zero.graph.xadj, 401, 1), 401));
}

static void the_volume_is_reported(void) {
    Job j = job(grid(30, 30), 7);
    j.options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL;
    j.graph.vsize = filled(900, 1);
    for (idx_t v = 0; v < 900; v++) j.graph.vsize[v] += draw(4);
    j = solved(j);
    check_roughly_balanced(&j);
}

static void contiguous_parts_are_connected(void) {
    Job j = job(grid(50, 30), 24);
    j.graph.adjwgt = varied_edge_weights(j.graph);
    j.options[METIS_OPTION_CONTIG] = 1;
    j = solved(j);
    CHECK_EQ(pieces(&j), 24);
}

static void minconn_keeps_the_neighbours_few(void) {
    Job j = job(grid(60, 60), 30);
    j.options[METIS_OPTION_MINCONN] = 1;
    j = solved(j);
    check_roughly_balanced(&j);
    CHECK_LE(most_neighbouring_parts(&j), 7);
}

static void invalid_options_are_refused(void) {
    idx_t wrong[][2] = {{METIS_OPTION_OBJTYPE, 9}, {METIS_OPTION_CTYPE, 9}, {METIS_OPTION_CONTIG, 2},
                        {METIS_OPTION_NCUTS, -3}, {METIS_OPTION_NUMBERING, 2}};
    for (size_t at = 0; at < LENGTH(wrong); at++) {
        Job j = job(grid(5, 5), 2);
        j.options[wrong[at][0]] = wrong[at][1];
        CHECK_EQ(kway(&j), METIS_ERROR_INPUT);
        said();
    }
}

/* Elements of 3 to 8 distinct nodes, which share varying numbers of nodes. */
static Mesh mixed_mesh(void) {
    Mesh mesh = {60, 40, filled(61, 0), filled(8 * 60, 0)};
    for (idx_t element = 0, at = 0; element < mesh.ne; element++) {
        idx_t node = draw(24);
        for (idx_t left = 3 + draw(6); left > 0; left--, node += 1 + draw(2)) mesh.eind[at++] = node;
        mesh.eptr[element + 1] = at;
    }
    return mesh;
}

static idx_t occurrences(const idx_t *offsets, const idx_t *entries, idx_t row, idx_t value) {
    idx_t count = 0;
    for (idx_t at = offsets[row]; at < offsets[row + 1]; at++) count += entries[at] == value;
    return count;
}

static void the_dual_graph_follows_its_rule(void) {
    Mesh m = mixed_mesh();
    for (idx_t ncommon = 0, numflag = 0; ncommon <= 5; ncommon++) {
        idx_t *xadj, *adjncy;
        CHECK_EQ(METIS_MeshToDual(&m.ne, &m.nn, m.eptr, m.eind, &ncommon, &numflag, &xadj, &adjncy),
                 METIS_OK);
        for (idx_t a = 0; a < m.ne; a++)
            for (idx_t b = 0; b < m.ne; b++) {
                idx_t shared = 0;
                for (idx_t at = m.eptr[a]; at < m.eptr[a + 1]; at++)
                    shared += occurrences(m.eptr, m.eind, b, m.eind[at]);
                int enough = shared >= ncommon || shared >= m.eptr[a + 1] - m.eptr[a] - 1 ||
                             shared >= m.eptr[b + 1] - m.eptr[b] - 1;
                CHECK_EQ(occurrences(xadj, adjncy, a, b), a != b && shared > 0 && enough);
            }
        CHECK_EQ(METIS_Free(xadj), METIS_OK);
        free(adjncy);
    }
}

static void the_nodal_graph_follows_its_rule(void) {
    Mesh m = mixed_mesh();
    idx_t numflag = 0, *xadj, *adjncy;
    CHECK_EQ(METIS_MeshToNodal(&m.ne, &m.nn, m.eptr, m.eind, &numflag, &xadj, &adjncy), METIS_OK);
    for (idx_t a = 0; a < m.nn; a++)
        for (idx_t b = 0; b < m.nn; b++) {
            int together = 0;
            for (idx_t e = 0; e < m.ne; e++)
                together |= occurrences(m.eptr, m.eind, e, a) && occurrences(m.eptr, m.eind, e, b);
            CHECK_EQ(occurrences(xadj, adjncy, a, b), a != b && together);
        }
    free(xadj), free(adjncy);
}

static void mesh_graphs_count_from_one(void) {
    idx_t ne = 2, nn = 4, two = 2, one = 1, *xadj, *adjncy;
    idx_t eptr[] = {1, 4, 7}, eind[] = {1, 2, 3, 2, 3, 4};
    CHECK_EQ(METIS_MeshToDual(&ne, &nn, eptr, eind, &two, &one, &xadj, &adjncy), METIS_OK);
    CHECK(same(xadj, (idx_t[]){1, 2, 3}, 3) && same(adjncy, (idx_t[]){2, 1}, 2));
    free(xadj), free(adjncy);
}

static void elements_are_partitioned_and_nodes_follow(void) {
    Mesh m = quadrilaterals(30, 20);
    for (idx_t ptype = METIS_PTYPE_RB; ptype <= METIS_PTYPE_KWAY; ptype++) {
        Job j = job(grid(30, 20), 6);
        idx_t ncommon = 2, *npart = filled(m.nn, UNTOUCHED), *agrees = filled(m.nn, 0);
        j.options[METIS_OPTION_PTYPE] = ptype;
        CHECK_EQ(METIS_PartMeshDual(&m.ne, &m.nn, m.eptr, m.eind, NULL, NULL, &ncommon, &j.k, NULL,
                                    j.options, &j.objval, j.part, npart),
                 METIS_OK);
        check_roughly_balanced(&j);
        CHECK_EQ(j.objval, cut(&j));
        for (idx_t at = 0; at < 4 * m.ne; at++)
            agrees[m.eind[at]] |= npart[m.eind[at]] == j.part[at / 4];
        CHECK(same(agrees, filled(m.nn, 1), m.nn));
    }
}

static void nodes_are_partitioned_and_elements_follow(void) {
    Mesh m = quadrilaterals(30, 20);
    Job j = job((Graph){.n = m.nn, .ncon = 1}, 5);
    idx_t numflag = 0, *epart = filled(m.ne, UNTOUCHED);
    CHECK_EQ(METIS_PartMeshNodal(&m.ne, &m.nn, m.eptr, m.eind, NULL, NULL, &j.k, NULL, NULL,
                                 &j.objval, epart, j.part),
             METIS_OK);
    METIS_MeshToNodal(&m.ne, &m.nn, m.eptr, m.eind, &numflag, &j.graph.xadj, &j.graph.adjncy);
    check_roughly_balanced(&j);
    CHECK_EQ(j.objval, cut(&j));
    check_parts(epart, m.ne, 0, 5);
    free(j.graph.xadj), free(j.graph.adjncy);
}

real_t libmetis__ComputeElementBalance(idx_t ne, idx_t nparts, idx_t *where);

static void the_element_balance_is_largest_over_mean(void) {
    CHECK(libmetis__ComputeElementBalance(8, 4, (idx_t[]){0, 1, 1, 3, 1, 2, 3, 0}) == 1.5);
}

int METIS_SETDEFAULTOPTIONS(idx_t *), metis_setdefaultoptions(idx_t *);
int metis_setdefaultoptions_(idx_t *), metis_setdefaultoptions__(idx_t *);

static void the_fortran_spellings_do_the_same(void) {
    int (*spellings[])(idx_t *) = {METIS_SETDEFAULTOPTIONS, metis_setdefaultoptions,
                                   metis_setdefaultoptions_, metis_setdefaultoptions__};
    for (size_t at = 0; at < LENGTH(spellings); at++) {
        idx_t options[METIS_NOPTIONS] = {0};
        CHECK_EQ(spellings[at](options), METIS_OK);
        CHECK(same(options, filled(40, -1), 40));
    }
}

SUITE(CASE(constants_have_their_values), CASE(both_calls_cut_a_grid_well),
      CASE(a_large_graph_takes_any_number_of_parts), CASE(null_options_are_the_defaults),
      CASE(vertex_weights_are_balanced), CASE(heavy_edges_are_spared), CASE(targets_size_the_parts),
      CASE(several_constraints_have_targets_of_their_own), CASE(a_seed_repeats_and_another_differs),
      CASE(numbering_from_one_shifts_the_result), CASE(the_volume_is_reported),
      CASE(contiguous_parts_are_connected), CASE(minconn_keeps_the_neighbours_few),
      CASE(invalid_options_are_refused), CASE(the_dual_graph_follows_its_rule),
      CASE(the_nodal_graph_follows_its_rule), CASE(mesh_graphs_count_from_one),
      CASE(elements_are_partitioned_and_nodes_follow),
      CASE(nodes_are_partitioned_and_elements_follow),
      CASE(the_element_balance_is_largest_over_mean), CASE(the_fortran_spellings_do_the_same))
