/* A program written for release 0.1.0, which uses every function and field of its kmpart.h. It is
 * compiled with the copy of that header in 0.1.0/. If it fails, the library has broken programs that
 * are already built: fix the library, not this file. */
#define _GNU_SOURCE
#include "../graphs.h"

#include <kmpart.h>
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

/* Memory that ends at an inaccessible page, so that the case crashes if the library reads or writes
 * a struct beyond the size that it had in the release. It is filled with junk, like a stack. */
static void *fenced(size_t bytes) {
    size_t page = sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    return memset(pages + page - bytes, 0x55, bytes);
}

static kmp_graph *new_graph(Graph g) {
    kmp_graph *graph = fenced(sizeof *graph);
    *graph = (kmp_graph){.nvtxs = g.n, .ncon = g.ncon, .xadj = g.xadj, .adjncy = g.adjncy,
                         .vwgt = g.vwgt, .adjwgt = g.adjwgt, .vsize = g.vsize};
    return graph;
}

static kmp_options *new_options(void) {
    kmp_options *options = fenced(sizeof *options);
    CHECK_EQ(kmp_options_init(options, sizeof *options), KMP_OK);
    return options;
}

static kmp_order_options *new_order_options(void) {
    kmp_order_options *options = fenced(sizeof *options);
    CHECK_EQ(kmp_order_options_init(options, sizeof *options), KMP_OK);
    return options;
}

static kmp_result *new_result(void) {
    kmp_result *result = fenced(sizeof *result);
    result->size = sizeof *result;
    return result;
}

static kmp_result *partitioned(Job *j, const kmp_options *options) {
    kmp_result *result = new_result();
    CHECK_EQ(kmp_partition(new_graph(j->graph), j->k, options, j->part, result), KMP_OK);
    CHECK_EQ(result->size, sizeof *result);
    return result;
}

static int cancel_in_phase(kmp_phase phase, double fraction, void *wanted) {
    CHECK(fraction >= 0 && fraction <= 1);
    return phase == *(kmp_phase *)wanted;
}

static void the_library_describes_itself(void) {
    CHECK(strlen(kmp_version()) >= 5 && kmp_idx_width() == 32 && kmp_real_width() == 32);
    CHECK(strcmp(kmp_status_name(KMP_ERROR_MEMORY), "KMP_ERROR_MEMORY") == 0);
}

static void the_defaults_are_unchanged(void) {
    kmp_options *o = new_options();
    CHECK(o->size == sizeof *o && fabs(o->imbalance - 0.03) < 1e-6);
    CHECK(!o->ubvec && !o->tpwgts && !o->limits && !o->initial && !o->progress);
    CHECK(!o->progress_data && !o->threads && !o->seed && o->attempts == 1 && o->max_rounds == -1);
    CHECK(o->preset == KMP_PRESET_DEFAULT && o->objective == KMP_OBJECTIVE_CUT);
    CHECK(!o->contiguous && !o->minimize_neighbours && !o->symmetrize && !o->reserved);
    kmp_order_options *p = new_order_options();
    CHECK(p->size == sizeof *p && fabs(p->imbalance - 0.2) < 1e-6);
    CHECK(!p->progress && !p->progress_data && !p->threads && !p->seed && !p->symmetrize);
    CHECK(p->compress == 1 && !p->order_components && !p->prune_factor);
    CHECK(p->separator_attempts == 1 && p->max_rounds == -1);
}

/* Options that were added since the release must take their defaults. */
static void default_options_equal_none(void) {
    Job with = job(grid(30, 30), 7), without = again(with);
    partitioned(&with, new_options());
    partitioned(&without, NULL);
    CHECK(same(with.part, without.part, 900));
}

static void the_result_is_filled(void) {
    Job j = job(large_grid(), 7);
    kmp_options *options = new_options();
    options->threads = 2, options->imbalance = 0.001;
    kmp_result *r = partitioned(&j, options);
    check_balance(&j, 1);
    CHECK(r->threads == 2 && r->cut == cut(&j) && r->objective == r->cut);
    CHECK(fabs(r->imbalance - (heaviest(&j, 0) * 7.0 / j.graph.n - 1)) < 1e-6);
    CHECK(r->balanced == 1 && r->contiguity_missed == 0 && r->symmetrized == 0);
    double seconds[] = {r->checking_seconds, r->coarsening_seconds, r->bisecting_seconds,
                        r->refining_seconds};
    for (size_t at = 0; at < LENGTH(seconds); at++) CHECK(seconds[at] >= 0 && seconds[at] < 1e6);

    j = job(star(100), 4), options->contiguous = 1;
    CHECK_EQ(partitioned(&j, options)->contiguity_missed, 1);
    j = job(from_arcs(4, 1, (idx_t[]){0}, (idx_t[]){1}), 2);
    CHECK_EQ(kmp_partition(new_graph(j.graph), 2, options, j.part, NULL), KMP_ERROR_INPUT);
    CHECK(strlen(kmp_last_error()) > 0);
    options->symmetrize = 1;
    CHECK_EQ(partitioned(&j, options)->symmetrized, 1);
}

/* Each option is set on top of the earlier ones, together with its equivalent in metis.h. */
static void options_agree_with_metis_h(void) {
    Job j = job(grid(30, 30), 5);
    kmp_options *o = new_options();
    idx_t *metis = j.options;
#define AGREE(settings) \
    (settings, partitioned(&j, o), CHECK(same(j.part, solved(j).part, j.graph.n)))
    AGREE(j.graph.adjwgt = varied_edge_weights(j.graph));
    AGREE(o->seed = metis[METIS_OPTION_SEED] = 9);
    AGREE(o->attempts = metis[METIS_OPTION_NCUTS] = 4);
    AGREE(o->minimize_neighbours = metis[METIS_OPTION_MINCONN] = 1);
    AGREE(o->contiguous = metis[METIS_OPTION_CONTIG] = 1);
    AGREE(o->max_rounds = metis[METIS_OPTION_NITER] = 1);
    real_t shares[] = {1, 1, 2, 2, 3, 3, 4, 4, 5, 5}, tolerances[] = {1.1, 1.2};
    j.graph.ncon = 2, j.graph.vwgt = filled(1800, 1), j.graph.vsize = filled(900, 2);
    for (idx_t at = 0; at < 1800; at++) j.graph.vwgt[at] += draw(3);
    AGREE(o->tpwgts = j.tpwgts = shares);
    AGREE(o->ubvec = j.ubvec = tolerances);
    metis[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL;
    AGREE(o->objective = KMP_OBJECTIVE_VOLUME);
    CHECK_EQ(partitioned(&j, o)->objective, volume(&j));
    setenv("KMPART_PRESET", "fast", 1);
    AGREE(o->preset = KMP_PRESET_FAST);
    setenv("KMPART_PRESET", "strong", 1);
    AGREE(o->preset = KMP_PRESET_STRONG);
}

static void limits_initial_and_progress_work(void) {
    Job j = job(grid(30, 30), 3);
    kmp_options *options = new_options();
    options->limits = (int64_t[]){100, 500, 300};
    CHECK_EQ(partitioned(&j, options)->balanced, 1);
    for (idx_t part = 0; part < 3; part++) CHECK_EQ(part_weight(&j, part, 0), options->limits[part]);
    options->limits = (int64_t[]){100, 100, 100};
    CHECK_EQ(partitioned(&j, options)->balanced, 0);

    /* Three strips, in two numberings: a fresh partition cannot match both. */
    options = new_options(), options->initial = j.part;
    for (idx_t first = 0; first < 2; first++) {
        for (idx_t v = 0; v < 900; v++) j.part[v] = (first + v / 300) % 3;
        CHECK_LE(partitioned(&j, options)->cut, 60);
        CHECK_EQ(j.part[15], first);
    }

    kmp_phase phase = KMP_PHASE_REFINING;
    options = new_options(), options->progress = cancel_in_phase, options->progress_data = &phase;
    j = job(large_grid(), 4);
    CHECK_EQ(kmp_partition(new_graph(j.graph), 4, options, j.part, NULL), KMP_ERROR_CANCELLED);
}

static void the_mesh_calls_work(void) {
    Mesh m = quadrilaterals(12, 10);
    Job dual = job(grid(12, 10), 4), nodal = job((Graph){.n = m.nn, .ncon = 1}, 4);
    kmp_mesh *mesh = fenced(sizeof *mesh);
    *mesh = (kmp_mesh){.ne = m.ne, .nn = m.nn, .eptr = m.eptr, .eind = m.eind};
    kmp_options *options = new_options();
    kmp_result *result = new_result();
    kmp_idx *xadj, *adjncy;
    CHECK_EQ(kmp_dual_graph(mesh, 2, 1, &xadj, &adjncy), KMP_OK);
    CHECK(same(xadj, dual.graph.xadj, 121) && same(adjncy, dual.graph.adjncy, xadj[120]));
    kmp_release(xadj), kmp_release(adjncy);

    mesh->vwgt = dual.graph.vwgt = filled(m.ne, 1), dual.graph.vwgt[0] = 20;
    mesh->vsize = dual.graph.vsize = filled(m.ne, 3);
    options->objective = KMP_OBJECTIVE_VOLUME;
    CHECK_EQ(kmp_partition_mesh_dual(mesh, 2, 4, options, dual.part, nodal.part, result), KMP_OK);
    CHECK_EQ(result->objective, volume(&dual));
    CHECK_LE(heaviest(&dual, 0), 35);
    check_parts(nodal.part, m.nn, 0, 4);

    mesh->vwgt = mesh->vsize = NULL;
    CHECK_EQ(kmp_nodal_graph(mesh, 1, &nodal.graph.xadj, &nodal.graph.adjncy), KMP_OK);
    CHECK_EQ(kmp_partition_mesh_nodal(mesh, 4, options, dual.part, nodal.part, result), KMP_OK);
    CHECK_EQ(result->cut, cut(&nodal));
    check_parts(dual.part, m.ne, 0, 4);
}

static void orderings_agree_with_metis_h(void) {
    Graph g = copies(grid(25, 24), 3);
    kmp_order_options *o = new_order_options();
    idx_t *metis = filled(METIS_NOPTIONS, -1), *expected = filled(g.n, 0);
    idx_t *perm = filled(g.n, 0), *iperm = filled(g.n, 0);
    o->seed = metis[METIS_OPTION_SEED] = 5;
    o->compress = metis[METIS_OPTION_COMPRESS] = 0;
    o->order_components = metis[METIS_OPTION_CCORDER] = 1;
    o->prune_factor = metis[METIS_OPTION_PFACTOR] = 60;
    o->separator_attempts = metis[METIS_OPTION_NSEPS] = 3;
    o->max_rounds = metis[METIS_OPTION_NITER] = 2;
    o->imbalance = 0.5, metis[METIS_OPTION_UFACTOR] = 500;
    CHECK_EQ(METIS_NodeND(&g.n, g.xadj, g.adjncy, NULL, metis, expected, iperm), METIS_OK);
    CHECK_EQ(kmp_order(new_graph(g), o, perm, iperm), KMP_OK);
    CHECK(same(perm, expected, g.n));
    for (idx_t v = 0; v < g.n; v++) CHECK_EQ(perm[iperm[v]], v);

    kmp_graph *one_sided = new_graph(from_arcs(4, 1, (idx_t[]){0}, (idx_t[]){1}));
    CHECK_EQ(kmp_order(one_sided, o, perm, iperm), KMP_ERROR_INPUT);
    o->symmetrize = 1;
    CHECK_EQ(kmp_order(one_sided, o, perm, iperm), KMP_OK);
    kmp_phase phase = KMP_PHASE_ORDERING;
    o->progress = cancel_in_phase, o->progress_data = &phase;
    CHECK_EQ(kmp_order(new_graph(g), o, perm, iperm), KMP_ERROR_CANCELLED);
}

static void the_separator_calls_work(void) {
    kmp_graph *graph = new_graph(grid(20, 21));
    kmp_order_options *options = new_order_options();
    idx_t *sides = filled(420, 0), *sizes = fenced(3 * sizeof *sizes);
    int64_t *weights = fenced(3 * sizeof *weights);
    CHECK_EQ(kmp_order_domains(graph, 2, options, filled(420, 0), filled(420, 0), sizes), KMP_OK);
    CHECK(sizes[0] + sizes[1] + sizes[2] == 420 && sizes[2] <= 25);
    CHECK_EQ(kmp_vertex_separator(graph, options, sides, weights), KMP_OK);
    CHECK(weights[0] + weights[1] + weights[2] == 420 && weights[2] <= 25);
    for (idx_t v = 0; v < 420; v++) sides[v] = v < 180 ? 0 : v < 240 ? 2 : 1;
    CHECK_EQ(kmp_refine_separator(graph, filled(420, -1), options, sides, weights), KMP_OK);
    CHECK(weights[0] + weights[1] + weights[2] == 420 && weights[2] <= 25);
}

SUITE(CASE(the_library_describes_itself), CASE(the_defaults_are_unchanged),
      CASE(default_options_equal_none), CASE(the_result_is_filled),
      CASE(options_agree_with_metis_h), CASE(limits_initial_and_progress_work),
      CASE(the_mesh_calls_work), CASE(orderings_agree_with_metis_h), CASE(the_separator_calls_work))
