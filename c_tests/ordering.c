/* The ordering and separator calls. The cases that hold for METIS are also run against it. */
#define _POSIX_C_SOURCE 200809L
#include "graphs.h"

typedef struct {
    Graph graph;
    idx_t options[METIS_NOPTIONS];
    idx_t *perm, *iperm;
} Order;

static Order request(Graph graph) {
    Order o = {graph, {0}, filled(graph.n, UNTOUCHED), filled(graph.n, UNTOUCHED)};
    METIS_SetDefaultOptions(o.options);
    return o;
}

static int node_nd(Order *o) {
    Graph *g = &o->graph;
    return METIS_NodeND(&g->n, g->xadj, g->adjncy, g->vwgt, o->options, o->perm, o->iperm);
}

static Order ordered(Order o) {
    o.perm = filled(o.graph.n, UNTOUCHED), o.iperm = filled(o.graph.n, UNTOUCHED);
    CHECK_EQ(node_nd(&o), METIS_OK);
    idx_t first = o.graph.xadj[0];
    check_parts(o.perm, o.graph.n, first, o.graph.n);
    for (idx_t at = 0; at < o.graph.n; at++) CHECK_EQ(o.iperm[o.perm[at] - first], at + first);
    return o;
}

/* The entries of the Cholesky factor below its diagonal, by walking the elimination tree. */
static long fill(const Order *o) {
    const Graph *g = &o->graph;
    idx_t *parent = filled(g->n, -1), *seen = filled(g->n, -1);
    long entries = 0;
    for (idx_t row = 0; row < g->n; row++)
        for (idx_t e = g->xadj[o->perm[row]]; e < g->xadj[o->perm[row] + 1]; e++)
            for (idx_t at = o->iperm[g->adjncy[e]]; at < row && seen[at] != row; at = parent[at]) {
                seen[at] = row, entries++;
                if (parent[at] < 0) parent[at] = row;
            }
    return entries;
}

/* Checks that no edge joins the sides, and returns the weight of the vertices with `label`. */
static long weight_of(Graph g, const idx_t *where, idx_t label) {
    long weight = 0;
    check_parts(where, g.n, 0, 3);
    for (idx_t v = 0; v < g.n; v++) {
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++) CHECK(where[v] + where[g.adjncy[e]] != 1);
        if (where[v] == label) weight += g.vwgt ? g.vwgt[v] : 1;
    }
    return weight;
}

/* A separator three rows thick across a grid of 20 by 21. */
static idx_t *thick_separator(void) {
    idx_t *where = filled(420, 2);
    for (idx_t v = 0; v < 180; v++) where[v] = 0, where[419 - v] = 1;
    return where;
}

static void every_option_leaves_little_fill(void) {
    const idx_t settings[][2] = {
        {METIS_OPTION_SEED, 5},     {METIS_OPTION_COMPRESS, 0}, {METIS_OPTION_CCORDER, 1},
        {METIS_OPTION_PFACTOR, 60}, {METIS_OPTION_NSEPS, 3},    {METIS_OPTION_UFACTOR, 30},
        {METIS_OPTION_NITER, 1}};
    for (size_t at = 0; at < LENGTH(settings); at++) {
        Order o = request(copies(grid(50, 50), 2));
        o.options[settings[at][0]] = settings[at][1];
        o = ordered(o);
        /* In the grid's natural order the factor would have 245,000 entries. */
        CHECK_LE(fill(&o), 85000);
    }
}

static void numbering_from_one_shifts_the_permutations(void) {
    Order plain = ordered(request(grid(30, 20))), o = request(counted_from_one(grid(30, 20)));
    o.options[METIS_OPTION_NUMBERING] = 1;
    CHECK(same(ordered(o).perm, shifted(plain.perm, 600, 1), 600));
}

int metis_nodend_(idx_t *, idx_t *, idx_t *, idx_t *, idx_t *, idx_t *, idx_t *);

static void the_fortran_spelling_does_the_same(void) {
    Graph g = grid(30, 20);
    Order o = request(g);
    CHECK_EQ(metis_nodend_(&g.n, g.xadj, g.adjncy, NULL, NULL, o.perm, o.iperm), METIS_OK);
    CHECK(same(o.perm, ordered(o).perm, g.n));
}

static void sizes_describe_the_top_separators(void) {
    Graph g = grid(41, 37);
    Order o = request(g);
    idx_t sizes[7], *block = filled(g.n, 0), place = 0;
    /* `runs` lists the entries of `sizes` in the order in which their vertices appear in `perm`.
     * `above` is each entry's parent in the separator tree. */
    const idx_t runs[] = {0, 1, 4, 2, 3, 5, 6}, above[] = {4, 4, 5, 5, 6, 6, 6};
    CHECK_EQ(METIS_NodeNDP(g.n, g.xadj, g.adjncy, NULL, 4, o.options, o.perm, o.iperm, sizes),
             METIS_OK);
    for (size_t run = 0; run < LENGTH(runs); run++) {
        CHECK(sizes[runs[run]] > 0 && place + sizes[runs[run]] <= g.n);
        for (idx_t at = 0; at < sizes[runs[run]]; at++) block[o.perm[place++]] = runs[run];
    }
    CHECK_EQ(place, g.n);
    for (idx_t v = 0; v < g.n; v++)
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++) {
            idx_t own = block[v], other = block[g.adjncy[e]];
            CHECK(other <= own || other == above[own] || other == 6);
        }
}

static void a_separator_avoids_heavy_vertices(void) {
    Graph g = grid(30, 31);
    idx_t size, *where = filled(g.n, UNTOUCHED);
    g.vwgt = filled(g.n, 4);
    for (idx_t v = 14 * 30; v < 17 * 30; v++) g.vwgt[v] = 1;
    CHECK_EQ(METIS_ComputeVertexSeparator(&g.n, g.xadj, g.adjncy, g.vwgt, NULL, &size, where),
             METIS_OK);
    CHECK_EQ(size, weight_of(g, where, 2));
    CHECK_LE(size, 35);
    CHECK(weight_of(g, where, 0) <= 2070 && weight_of(g, where, 1) <= 2070);
}

static void refinement_follows_the_markers(void) {
    Graph g = grid(20, 21);
    for (idx_t side = 0; side < 2; side++) {
        idx_t *before = thick_separator(), *where = thick_separator(), *marks = filled(g.n, side);
        CHECK_EQ(METIS_NodeRefine(g.n, g.xadj, NULL, g.adjncy, where, marks, 1.3), METIS_OK);
        CHECK_LE(weight_of(g, where, 2), 20);
        for (idx_t v = 0; v < g.n; v++) CHECK(where[v] != 1 - side || before[v] == 1 - side);
    }
}

#define COMMON_CASES                                                                             \
    CASE(every_option_leaves_little_fill), CASE(numbering_from_one_shifts_the_permutations),     \
        CASE(the_fortran_spelling_does_the_same), CASE(sizes_describe_the_top_separators),       \
        CASE(a_separator_avoids_heavy_vertices), CASE(refinement_follows_the_markers)

#ifndef METIS_IS_KMPART
SUITE(COMMON_CASES)
#else
#include <kmpart.h>

static void nothing_needs_no_arrays(void) {
    idx_t zero = 0, size = UNTOUCHED, *sizes = filled(3, UNTOUCHED);
    CHECK_EQ(METIS_NodeND(&zero, NULL, NULL, NULL, NULL, NULL, NULL), METIS_OK);
    CHECK_EQ(METIS_NodeNDP(0, NULL, NULL, NULL, 2, NULL, NULL, NULL, sizes), METIS_OK);
    CHECK_EQ(METIS_ComputeVertexSeparator(&zero, NULL, NULL, NULL, NULL, &size, NULL), METIS_OK);
    CHECK_EQ(METIS_NodeRefine(0, NULL, NULL, NULL, NULL, NULL, 1.1), METIS_OK);
    CHECK(size == 0 && same(sizes, filled(3, 0), 3));
    ordered(request((Graph){.n = 500, .xadj = filled(501, 0)}));
}

static void one_sided_edges_give_a_warning(void) {
    ordered(request(from_arcs(3, 3, (idx_t[]){0, 1, 1}, (idx_t[]){1, 1, 2})));
    CHECK_SAID("METIS_NodeND", "not symmetric");
}

static void bad_input_is_named_and_changes_nothing(void) {
    Graph g = grid(20, 21);
    Order o = request(g);
    idx_t size, *where = thick_separator();
    o.options[METIS_OPTION_COMPRESS] = 2;
    CHECK_EQ(node_nd(&o), METIS_ERROR_INPUT);
    CHECK_SAID("METIS_OPTION_COMPRESS", "= 2");
    o.options[METIS_OPTION_COMPRESS] = 1;
    CHECK_EQ(METIS_NodeND(&g.n, g.xadj, g.adjncy, NULL, NULL, o.perm, NULL), METIS_ERROR_INPUT);
    CHECK_SAID("iperm is NULL");
    CHECK_EQ(METIS_NodeNDP(g.n, g.xadj, g.adjncy, NULL, 0, NULL, o.perm, o.iperm, &size),
             METIS_ERROR_INPUT);
    CHECK_SAID("npes = 0");
    where[5] = 1;
    CHECK_EQ(METIS_NodeRefine(g.n, g.xadj, NULL, g.adjncy, where, NULL, 1.1), METIS_ERROR_INPUT);
    CHECK_SAID("where[5] = 1", "edge");
    where[5] = 3;
    CHECK_EQ(METIS_NodeRefine(g.n, g.xadj, NULL, g.adjncy, where, NULL, 1.1), METIS_ERROR_INPUT);
    CHECK_SAID("where[5] = 3");
    g.adjncy[7] = g.n;
    CHECK_EQ(node_nd(&o), METIS_ERROR_INPUT);
    CHECK_SAID("adjncy[7] = 420");
    CHECK(same(o.perm, filled(g.n, UNTOUCHED), g.n) && same(o.iperm, o.perm, g.n));
}

static int cancel(kmp_phase phase, double fraction, void *calls) {
    ++*(int *)calls;
    return phase == KMP_PHASE_ORDERING && fraction > 0;
}

static void the_native_calls_do_the_same(void) {
    Graph g = grid(20, 21);
    kmp_graph graph = {.nvtxs = g.n, .xadj = g.xadj, .adjncy = g.adjncy};
    Order expected = ordered(request(g)), o = request(g);
    kmp_order_options options;
    int calls = 0;
    CHECK_EQ(kmp_order_options_init(&options, sizeof options), KMP_OK);
    options.progress = cancel, options.progress_data = &calls;
    CHECK_EQ(kmp_order(&graph, &options, o.perm, o.iperm), KMP_ERROR_CANCELLED);
    CHECK(calls > 1 && o.perm[0] == UNTOUCHED);
    options.progress = NULL;
    CHECK_EQ(kmp_order(&graph, &options, o.perm, o.iperm), KMP_OK);
    CHECK(same(o.perm, expected.perm, g.n) && same(o.iperm, expected.iperm, g.n));
    options.compress = 7;
    CHECK_EQ(kmp_order(&graph, &options, o.perm, o.iperm), KMP_ERROR_INPUT);
    CHECK(strstr(kmp_last_error(), "compress = 7"));

    idx_t sizes[3], *sides = thick_separator();
    int64_t weights[3];
    CHECK_EQ(kmp_order_domains(&graph, 2, NULL, o.perm, o.iperm, sizes), KMP_OK);
    CHECK(sizes[0] + sizes[1] + sizes[2] == g.n && sizes[2] <= 20);
    CHECK_EQ(kmp_refine_separator(&graph, NULL, NULL, sides, NULL), KMP_OK);
    CHECK_LE(weight_of(g, sides, 2), 20);
    CHECK_EQ(kmp_vertex_separator(&graph, NULL, sides, weights), KMP_OK);
    for (idx_t label = 0; label < 3; label++) CHECK_EQ(weights[label], weight_of(g, sides, label));
}

static void the_environment_and_the_native_options_agree(void) {
    const char *names[] = {"default", "fast", "strong"};
    const char *logged[] = {" preset=default ", " preset=fast ", " preset=strong "};
    Graph g = grid(90, 5);
    kmp_graph graph = {.nvtxs = g.n, .xadj = g.xadj, .adjncy = g.adjncy};
    Order o = request(g);
    kmp_order_options options;
    idx_t sizes[3], *sides = filled(g.n, 0), *part = filled(g.n, 0);
    CHECK_EQ(kmp_order_options_init(&options, sizeof options), KMP_OK);
    setenv("KMPART_LOG", "1", 1);
    for (int at = 0; at < 6; at++) {
        options.preset = at % 3, options.fewest_operations = at / 3;
        const char *preset = logged[at % 3], *goal = at / 3 ? " fewest_operations=1 " : " threads=";
        CHECK_EQ(kmp_order(&graph, &options, o.perm, o.iperm), KMP_OK);
        CHECK_SAID("kmp_order ", preset, goal);
        CHECK_EQ(kmp_vertex_separator(&graph, &options, sides, NULL), KMP_OK);
        CHECK_SAID("kmp_vertex_separator ", preset);

        setenv("KMPART_PRESET", names[at % 3], 1);
        setenv("KMPART_FEWEST_OPERATIONS", at / 3 ? "1" : "0", 1);
        CHECK(same(ordered(o).perm, o.perm, g.n));
        CHECK_EQ(strstr(said(), "fewest_operations") != NULL, at / 3);
        CHECK_EQ(METIS_NodeNDP(g.n, g.xadj, g.adjncy, NULL, 2, NULL, o.perm, o.iperm, sizes),
                 METIS_OK);
        CHECK_SAID("METIS_NodeNDP ", preset, goal);
        CHECK_EQ(METIS_ComputeVertexSeparator(&g.n, g.xadj, g.adjncy, NULL, NULL, NULL, part),
                 METIS_OK);
        CHECK_SAID("METIS_ComputeVertexSeparator ", preset);
        CHECK(at / 3 || same(part, sides, g.n));
    }
}

static void the_newest_options_are_checked_unless_the_struct_is_older(void) {
    Graph g = grid(20, 21);
    kmp_graph graph = {.nvtxs = g.n, .xadj = g.xadj, .adjncy = g.adjncy};
    Order o = request(g);
    kmp_order_options options;
    CHECK_EQ(kmp_order_options_init(&options, sizeof options), KMP_OK);
    CHECK(options.preset == 0 && options.fewest_operations == 0);
    options.fewest_operations = 2;
    CHECK_EQ(kmp_order(&graph, &options, o.perm, o.iperm), KMP_ERROR_INPUT);
    CHECK(strstr(kmp_last_error(), "fewest_operations = 2"));
    options.preset = 3;
    CHECK_EQ(kmp_order(&graph, &options, o.perm, o.iperm), KMP_ERROR_INPUT);
    CHECK(strstr(kmp_last_error(), "preset = 3"));
    CHECK_EQ(kmp_order_options_init(&options, offsetof(kmp_order_options, preset)), KMP_OK);
    CHECK_EQ(kmp_order(&graph, &options, o.perm, o.iperm), KMP_OK);
    CHECK(options.preset == 3 && same(o.perm, ordered(o).perm, g.n));
    setenv("KMPART_PRESET", "best", 1);
    CHECK(same(o.perm, ordered(o).perm, g.n));
    CHECK_SAID("KMPART_PRESET is ignored");
}

static void the_tree_holds_every_edge_and_has_the_measured_height(void) {
    Graph g = copies(grid(20, 21), 2);
    kmp_graph graph = {.nvtxs = g.n, .xadj = g.xadj, .adjncy = g.adjncy};
    Order o = request(g), plain = ordered(o);
    idx_t count = UNTOUCHED, *parents = filled(g.n, 0), *starts = filled(g.n + 1, 0);
    CHECK_EQ(kmp_order_tree(&graph, NULL, o.perm, o.iperm, &count, parents, NULL), KMP_ERROR_INPUT);
    CHECK(count == UNTOUCHED && o.perm[0] == UNTOUCHED);
    CHECK_EQ(kmp_order_tree(&graph, NULL, o.perm, o.iperm, &count, parents, starts), KMP_OK);
    CHECK(starts[0] == 0 && starts[count] == g.n);
    idx_t *node_of = filled(g.n, -1), *depths = filled(count, 1), height = 0;
    for (idx_t node = count - 1; node >= 0; node--) {
        for (idx_t row = starts[node]; row < starts[node + 1]; row++) node_of[o.perm[row]] = node;
        if (parents[node] >= 0) depths[node] += depths[parents[node]];
        if (depths[node] > height) height = depths[node];
    }
    for (idx_t v = 0; v < g.n; v++)
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++) {
            idx_t node = node_of[v], other = node_of[g.adjncy[e]];
            while (node >= 0 && node < other) node = parents[node];
            CHECK(node == other || node_of[v] > other);
        }

    kmp_fill cost = {0};
    CHECK_EQ(kmp_evaluate_order(&graph, NULL, o.perm, &cost), KMP_ERROR_INPUT);
    CHECK(strstr(kmp_last_error(), "sizeof(kmp_fill)"));
    cost.size = sizeof cost;
    CHECK_EQ(kmp_evaluate_order(&graph, NULL, o.perm, &cost), KMP_OK);
    CHECK(cost.nonzeros == fill(&o) && cost.nonzeros == fill(&plain) && cost.levels == height);
    CHECK(0 < cost.path_operations && cost.path_operations < cost.operations / 2);
}

/* CHOLMOD declares these itself. */
typedef int Wide(int64_t *, int64_t *, int64_t *, int64_t *, int64_t *, int64_t *, int64_t *);
Wide SuiteSparse_metis_METIS_NodeND, SuiteSparse_metis_METIS_ComputeVertexSeparator;

static int64_t *widened(const idx_t *values, idx_t length) {
    int64_t *wide = fresh(length * sizeof *wide);
    for (idx_t at = 0; at < length; at++) wide[at] = values[at];
    return wide;
}

static int holds(const int64_t *wide, const idx_t *values, idx_t length) {
    return memcmp(wide, widened(values, length), length * sizeof *wide) == 0;
}

static void cholmods_names_take_64_bits_and_the_first_layout(void) {
    Graph g = grid(20, 21);
    g.vwgt = filled(g.n, 0);
    for (idx_t v = 0; v < g.n; v++) g.vwgt[v] = 1 + draw(3);
    Order o = request(g);
    o.options[METIS_OPTION_SEED] = 500, o.options[METIS_OPTION_UFACTOR] = 30;
    o = ordered(o);
    idx_t size, *part = filled(g.n, 0);
    CHECK_EQ(METIS_ComputeVertexSeparator(&g.n, g.xadj, g.adjncy, g.vwgt, o.options, &size, part),
             METIS_OK);

    int64_t n = g.n, zero = 0, weight, *options = widened(o.options, METIS_NOPTIONS);
    int64_t *xadj = widened(g.xadj, g.n + 1), *adjncy = widened(g.adjncy, g.xadj[g.n]);
    int64_t *vwgt = widened(g.vwgt, g.n), *perm = widened(part, g.n), *iperm = widened(part, g.n);
    setenv("KMPART_METIS_ABI", "5.2", 1);
    CHECK_EQ(SuiteSparse_metis_METIS_NodeND(&n, xadj, adjncy, vwgt, options, perm, iperm), METIS_OK);
    CHECK(holds(perm, o.perm, g.n) && holds(iperm, o.iperm, g.n));
    CHECK_EQ(SuiteSparse_metis_METIS_ComputeVertexSeparator(&n, xadj, adjncy, vwgt, options,
                                                            &weight, iperm), METIS_OK);
    CHECK(weight == size && holds(iperm, part, g.n));
    CHECK_EQ(SuiteSparse_metis_METIS_NodeND(&zero, NULL, NULL, NULL, NULL, NULL, NULL), METIS_OK);

    /* Cut to 32 bits, this would be the same neighbour. */
    adjncy[7] += INT64_C(1) << 32;
    CHECK_EQ(SuiteSparse_metis_METIS_NodeND(&n, xadj, adjncy, NULL, NULL, perm, iperm),
             METIS_ERROR_INPUT);
    CHECK_SAID("SuiteSparse_metis_METIS_NodeND", "adjncy[7] = 4294967318");
    CHECK(holds(perm, o.perm, g.n) && holds(iperm, part, g.n));
#if IDXTYPEWIDTH == 32
    /* Refused before `adjncy` is read that far. */
    xadj[n] = INT64_C(1) << 31;
    CHECK_EQ(SuiteSparse_metis_METIS_ComputeVertexSeparator(&n, xadj, adjncy, NULL, NULL, &weight,
                                                            perm), METIS_ERROR_INPUT);
    CHECK_SAID("xadj[420] = 2147483648", "--index-width 64");
#endif
}

SUITE(COMMON_CASES, CASE(nothing_needs_no_arrays), CASE(one_sided_edges_give_a_warning),
      CASE(bad_input_is_named_and_changes_nothing), CASE(the_native_calls_do_the_same),
      CASE(the_environment_and_the_native_options_agree),
      CASE(the_newest_options_are_checked_unless_the_struct_is_older),
      CASE(the_tree_holds_every_edge_and_has_the_measured_height),
      CASE(cholmods_names_take_64_bits_and_the_first_layout))
#endif
