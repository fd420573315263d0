/* The partitioning and mesh calls of kmpart.h. */
#define _GNU_SOURCE
#include "graphs.h"

#include <kmpart.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>

static kmp_result result = {.size = sizeof(kmp_result)};

static kmp_options defaults(void) {
    kmp_options options;
    CHECK_EQ(kmp_options_init(&options, sizeof options), KMP_OK);
    return options;
}

static kmp_status partition(Job *j, const kmp_options *options) {
    Graph g = j->graph;
    kmp_graph graph = {g.n, g.ncon, g.xadj, g.adjncy, g.vwgt, g.adjwgt, g.vsize};
    return kmp_partition(&graph, j->k, options, j->part, &result);
}

static int is_refused(Job j, const kmp_options *options, const char *message) {
    j = again(j);
    return partition(&j, options) == KMP_ERROR_INPUT && strstr(kmp_last_error(), message) &&
           same(j.part, filled(j.graph.n, UNTOUCHED), j.graph.n);
}

static void the_library_matches_its_header(void) {
    char version[32];
    sprintf(version, "%d.%d.%d", KMPART_VERSION_MAJOR, KMPART_VERSION_MINOR, KMPART_VERSION_PATCH);
    CHECK(strcmp(kmp_version(), version) == 0);
    CHECK(kmp_idx_width() == KMPART_IDX_WIDTH && kmp_real_width() == KMPART_REAL_WIDTH);
    CHECK(strcmp(kmp_status_name(KMP_ERROR_CANCELLED), "KMP_ERROR_CANCELLED") == 0);
    CHECK(strcmp(kmp_status_name(-5), "unknown status") == 0);
}

static void the_defaults_are_those_of_the_kway_call(void) {
    Job metis = solved(job(grid(30, 30), 7)), j = again(metis);
    kmp_graph graph = {.nvtxs = 900, .xadj = j.graph.xadj, .adjncy = j.graph.adjncy};
    kmp_options options = defaults();
    CHECK_EQ(kmp_partition(&graph, 7, NULL, j.part, NULL), KMP_OK);
    CHECK(same(j.part, metis.part, 900));
    CHECK_EQ(partition(&j, &options), KMP_OK);
    CHECK(same(j.part, metis.part, 900));
    CHECK(result.cut == metis.objval && result.objective == result.cut);
    CHECK(result.balanced && result.threads == 1 && !result.symmetrized);
    CHECK(fabs(result.imbalance - (heaviest(&j, 0) * 7 / 900.0 - 1)) < 1e-6);
}

static void every_option_matches_its_metis_twin(void) {
    Job j = job(grid(30, 30), 3);
    j.graph.ncon = 2, j.graph.vwgt = filled(1800, 1), j.graph.vsize = filled(900, 2);
    for (idx_t at = 0; at < 1800; at++) j.graph.vwgt[at] += draw(3);
    kmp_options options = defaults();
    options.tpwgts = j.tpwgts = (real_t[]){1, 1, 2, 2, 3, 3};
    options.ubvec = j.ubvec = (real_t[]){1.05, 1.1};
    options.seed = j.options[METIS_OPTION_SEED] = 9;
    options.attempts = j.options[METIS_OPTION_NCUTS] = 2;
    options.max_rounds = j.options[METIS_OPTION_NITER] = 2;
    options.contiguous = j.options[METIS_OPTION_CONTIG] = 1;
    options.minimize_neighbours = j.options[METIS_OPTION_MINCONN] = 1;
    options.objective = KMP_OBJECTIVE_VOLUME, j.options[METIS_OPTION_OBJTYPE] = METIS_OBJTYPE_VOL;
    CHECK_EQ(partition(&j, &options), KMP_OK);
    CHECK(same(j.part, solved(j).part, 900));
    CHECK(result.objective == volume(&j) && result.cut == cut(&j));
}

static void limits_are_met_or_reported(void) {
    Job j = job(grid(30, 30), 3);
    kmp_options options = defaults();
    options.limits = (int64_t[]){100, 500, 310};
    CHECK(partition(&j, &options) == KMP_OK && result.balanced);
    for (idx_t part = 0; part < 3; part++) CHECK_LE(part_weight(&j, part, 0), options.limits[part]);
    options = defaults();
    (j.graph.vwgt = filled(900, 1))[0] = 5000;
    CHECK(partition(&j, &options) == KMP_OK && !result.balanced && result.imbalance > 1);
}

static void a_partition_is_improved_in_place(void) {
    Job j = job(grid(30, 30), 3);
    kmp_options options = defaults();
    for (idx_t v = 0; v < 900; v++) j.part[v] = v % 3;
    options.initial = j.part;
    for (long long before = cut(&j) - 1, round = 0; round < 2; round++, before = result.cut) {
        CHECK(partition(&j, &options) == KMP_OK && result.balanced);
        CHECK_EQ(result.cut, cut(&j));
        CHECK_LE(result.cut, before);
    }
    j.part[4] = 3;
    CHECK(is_refused(j, &options, "initial[4] = 3"));
}

static void the_thread_count_changes_nothing(void) {
    Job first = solved(job(large_grid(), 10)), j = again(first);
    kmp_options options = defaults();
    for (options.threads = 1; options.threads <= 7; options.threads += 3) {
        CHECK(partition(&j, &options) == KMP_OK && same(j.part, first.part, j.graph.n));
        CHECK_EQ(result.threads, options.threads);
    }
}

typedef struct {
    pthread_t thread;
    double fraction;
    int calls, stop_at;
} Watcher;

static int watch(kmp_phase phase, double fraction, void *data) {
    Watcher *watcher = data;
    CHECK(pthread_equal(watcher->thread, pthread_self()) && phase != KMP_PHASE_ORDERING);
    CHECK(fraction >= watcher->fraction && fraction <= 1);
    watcher->fraction = fraction;
    return ++watcher->calls == watcher->stop_at;
}

static void progress_runs_on_the_callers_thread_and_cancels(void) {
    kmp_options options = defaults();
    Watcher watcher;
    options.progress = watch, options.progress_data = &watcher;
    for (options.threads = 1; options.threads <= 2; options.threads++) {
        Job j = job(large_grid(), 4);
        watcher = (Watcher){pthread_self(), 0, 0, 0};
        CHECK_EQ(partition(&j, &options), KMP_OK);
        CHECK_LE(3, watcher.calls);
        int stops[] = {1, watcher.calls / 2, watcher.calls};
        for (size_t at = 0; at < LENGTH(stops); at++) {
            j = again(j), watcher = (Watcher){pthread_self(), 0, 0, stops[at]};
            CHECK_EQ(partition(&j, &options), KMP_ERROR_CANCELLED);
            CHECK_EQ(watcher.calls, stops[at]);
            CHECK(same(j.part, filled(j.graph.n, UNTOUCHED), j.graph.n));
        }
    }
}

static void a_one_sided_edge_is_named_or_repaired(void) {
    Job j = job(from_arcs(9, 3, (idx_t[]){0, 1, 7}, (idx_t[]){1, 0, 8}), 2);
    kmp_options options = defaults();
    CHECK(is_refused(j, &options, "not symmetric"));
    CHECK(strchr(kmp_last_error(), '7') && strchr(kmp_last_error(), '8'));
    options.symmetrize = 1;
    CHECK(partition(&j, &options) == KMP_OK && result.symmetrized);
    CHECK_EQ(strlen(kmp_last_error()), 0);
}

static void invalid_options_are_named(void) {
    Job j = job(grid(4, 4), 2);
    kmp_options o;
    CHECK((o = defaults(), o.preset = 3, is_refused(j, &o, "preset = 3")));
    CHECK((o = defaults(), o.objective = -1, is_refused(j, &o, "objective = -1")));
    CHECK((o = defaults(), o.contiguous = 2, is_refused(j, &o, "contiguous = 2")));
    CHECK((o = defaults(), o.max_rounds = -2, is_refused(j, &o, "max_rounds = -2")));
    CHECK((o = defaults(), o.size = 0, is_refused(j, &o, "size = 0")));
    CHECK((o = defaults(), o.imbalance = NAN, is_refused(j, &o, "imbalance")));
    CHECK((o = defaults(), o.limits = (int64_t[]){20, -1}, is_refused(j, &o, "limits[1] = -1")));
    result.size = 3;
    CHECK(is_refused(j, NULL, "result->size = 3"));
    CHECK_EQ(kmp_partition(NULL, 2, NULL, j.part, NULL), KMP_ERROR_INPUT);
    CHECK_EQ(kmp_options_init(NULL, sizeof o), KMP_ERROR_INPUT);
}

static void older_structs_get_defaults_and_are_not_overrun(void) {
    Job expected = solved(job(grid(20, 20), 3)), j = again(expected);
    kmp_options options;
    memset(&options, 0x55, sizeof options);
    CHECK_EQ(kmp_options_init(&options, offsetof(kmp_options, seed)), KMP_OK);
    CHECK_EQ(options.preset, 0x55555555);
    result.size = offsetof(kmp_result, objective), result.objective = UNTOUCHED;
    CHECK(partition(&j, &options) == KMP_OK && same(j.part, expected.part, 400));
    CHECK(result.cut == expected.objval && result.objective == UNTOUCHED);
}

static void newer_structs_work_until_a_new_field_is_set(void) {
    Job j = job(grid(20, 20), 3);
    kmp_graph graph = {.nvtxs = 400, .xadj = j.graph.xadj, .adjncy = j.graph.adjncy};
    struct { kmp_options known; int64_t added; } options = {.added = 1};
    struct { kmp_result known; int64_t added; } facts = {.known.size = sizeof facts, .added = 1};
    CHECK_EQ(kmp_options_init(&options.known, sizeof options), KMP_OK);
    CHECK_EQ(kmp_partition(&graph, 3, &options.known, j.part, &facts.known), KMP_OK);
    CHECK(facts.known.size == sizeof facts && facts.known.cut == cut(&j) && facts.added == 0);
    options.added = 1;
    CHECK(is_refused(j, &options.known, "does not have"));
}

static void *fail_elsewhere(void *unused) {
    CHECK_EQ(strlen(kmp_last_error()), 0);
    CHECK(kmp_options_init(NULL, 0) == KMP_ERROR_INPUT && strstr(kmp_last_error(), "options"));
    return unused;
}

static void each_thread_has_its_own_last_error(void) {
    pthread_t thread;
    CHECK(is_refused(job(grid(4, 4), 0), NULL, "nparts = 0"));
    CHECK(!pthread_create(&thread, NULL, fail_elsewhere, NULL) && !pthread_join(thread, NULL));
    CHECK(strstr(kmp_last_error(), "nparts = 0"));
}

static void meshes_give_graphs_and_partitions(void) {
    Mesh m = quadrilaterals(12, 10);
    kmp_mesh mesh = {.ne = m.ne, .nn = m.nn, .eptr = m.eptr, .eind = m.eind};
    Job dual = job(grid(12, 10), 4), nodal = job((Graph){.n = m.nn, .ncon = 1}, 4);
    kmp_idx *xadj, *adjncy;
    CHECK_EQ(kmp_dual_graph(&mesh, 2, 0, &xadj, &adjncy), KMP_OK);
    CHECK(same(xadj, dual.graph.xadj, 121) && same(adjncy, dual.graph.adjncy, xadj[120]));
    kmp_release(xadj), kmp_release(adjncy);
    CHECK_EQ(kmp_partition_mesh_dual(&mesh, 2, 4, NULL, dual.part, nodal.part, &result), KMP_OK);
    CHECK(same(dual.part, solved(dual).part, m.ne) && result.cut == cut(&dual));
    check_parts(nodal.part, m.nn, 0, 4);

    CHECK_EQ(kmp_nodal_graph(&mesh, 1, &nodal.graph.xadj, &nodal.graph.adjncy), KMP_OK);
    CHECK_EQ(kmp_partition_mesh_nodal(&mesh, 4, NULL, dual.part, nodal.part, &result), KMP_OK);
    CHECK(same(nodal.part, solved(nodal).part, m.nn) && result.cut == cut(&nodal));
    kmp_release(nodal.graph.xadj), kmp_release(nodal.graph.adjncy);
    mesh.nn = 5;
    CHECK_EQ(kmp_dual_graph(&mesh, 2, 0, &xadj, &adjncy), KMP_ERROR_INPUT);
    CHECK(strstr(kmp_last_error(), "eind[2] = 14"));
}

static void vertices_are_fixed_grouped_and_counted(void) {
    Job j = job(grid(30, 30), 3);
    kmp_options options = defaults();
    idx_t *fixed = filled(900, -1), *groups = filled(900, -1);
    fixed[0] = 2, fixed[1] = 0, groups[0] = groups[899] = 7;
    options.fixed = fixed, options.groups = groups;
    options.minimums = options.limits = (int64_t[]){200, 300, 400};
    CHECK(partition(&j, &options) == KMP_OK && result.balanced && result.cut == cut(&j));
    CHECK(j.part[0] == 2 && j.part[1] == 0 && j.part[899] == 2);
    for (idx_t part = 0; part < 3; part++) CHECK_EQ(part_weight(&j, part, 0), options.limits[part]);
    fixed[899] = 1;
    CHECK(is_refused(j, &options, "vertices 0 and 899 are in group 7"));
}

static void a_partition_is_adapted_in_place(void) {
    Job j = solved(job(grid(30, 30), 6));
    idx_t *before = shifted(j.part, 900, 0);
    long long moved = 0;
    j.graph.vwgt = filled(900, 1), j.graph.vsize = filled(900, 5);
    for (idx_t v = 0; v < 100; v++) j.graph.vwgt[v] = 2;
    kmp_options options = defaults();
    options.previous = j.part, options.ratio = 3;
    CHECK(partition(&j, &options) == KMP_OK && result.balanced && result.ratio == 3);
    for (idx_t v = 0; v < 900; v++) moved += j.part[v] != before[v];
    CHECK(moved > 0 && moved < 300 && result.migration == 5 * moved);
    options.ratio = NAN;
    CHECK(is_refused(j, &options, "ratio"));
}

static void a_hierarchy_reports_each_level(void) {
    Job j = job(grid(30, 30), 6);
    kmp_options options = defaults();
    options.hierarchy = (idx_t[]){2, 3}, options.nlevels = 2;
    CHECK_EQ(partition(&j, &options), KMP_OK);
    CHECK_EQ(result.level_cuts[0] + result.level_cuts[1], cut(&j));
    for (idx_t v = 0; v < 900; v++) j.part[v] /= 3;
    CHECK(result.level_cuts[0] == cut(&j) && result.level_cuts[2] == 0);
    options.nlevels = 1;
    CHECK(is_refused(j, &options, "must be nparts = 6"));
    options.nlevels = 0;
    CHECK(is_refused(j, &options, "nlevels = 0"));
}

static void the_environment_gives_metis_calls_a_hierarchy(void) {
    Job j = job(grid(30, 30), 6), other = solved(job(grid(30, 30), 5));
    kmp_options options = defaults();
    options.hierarchy = (idx_t[]){3, 2}, options.nlevels = 2;
    CHECK_EQ(partition(&j, &options), KMP_OK);
    CHECK(!same(j.part, solved(j).part, 900));
    setenv("KMPART_HIERARCHY", "3x2", 1);
    CHECK(same(j.part, solved(j).part, 900) && same(other.part, solved(other).part, 900));
    setenv("KMPART_HIERARCHY", "3x", 1);
    solved(j), solved(j);
    CHECK_SAID("KMPART_HIERARCHY is ignored");
}

static void the_environment_asks_metis_calls_for_connected_parts_and_few_neighbours(void) {
    const char *names[] = {"KMPART_CONTIG", "KMPART_MINCONN"};
    const int indices[] = {METIS_OPTION_CONTIG, METIS_OPTION_MINCONN};
    /* A path with chords, on which many parts touch. */
    idx_t *tails = filled(3400, 0), *heads = filled(3400, 0);
    for (idx_t edge = 0; edge < 1700; edge++) {
        tails[2 * edge] = heads[2 * edge + 1] = edge < 1599 ? edge : 7 * (edge - 1599);
        heads[2 * edge] = tails[2 * edge + 1] = edge < 1599 ? edge + 1 : 800 + draw(800);
    }
    for (int at = 0; at < 2; at++) {
        Job plain = job(from_arcs(1600, 3400, tails, heads), 40), asked = plain;
        asked.options[indices[at]] = 1;
        /* With some seeds the plain call meets the goal too. */
        int differences = 0;
        for (idx_t seed = 0; seed < 8; seed++) {
            plain.options[METIS_OPTION_SEED] = asked.options[METIS_OPTION_SEED] = seed;
            const idx_t *wanted = solved(asked).part;
            setenv(names[at], "1", 1);
            CHECK(same(wanted, solved(plain).part, 1600));
            setenv(names[at], "0", 1);
            differences += !same(wanted, solved(plain).part, 1600);
        }
        CHECK(differences > 0);
    }
}

static void a_star_can_be_connected_above_all(void) {
    Job j = job(star(40), 4);
    kmp_options options = defaults();
    options.connected_above_all = 1;
    CHECK(partition(&j, &options) == KMP_OK && !result.balanced && !result.contiguity_missed);
    CHECK(pieces(&j) == 4 && empty_parts(&j) == 0);
}

static void any_partition_and_ordering_is_measured(void) {
    Job j = job(grid(4, 1), 3);
    kmp_graph graph = {.nvtxs = 4, .xadj = j.graph.xadj, .adjncy = j.graph.adjncy};
    kmp_evaluation facts = {.size = sizeof facts};
    idx_t part[] = {0, 1, 1, 0}, counts[3], touched[3];
    int64_t weights[3], nonzeros;
    double operations;
    CHECK_EQ(kmp_evaluate(&graph, 3, NULL, part, &facts, weights, counts, touched), KMP_OK);
    CHECK(facts.cut == 2 && facts.volume == 4 && facts.components == 1);
    CHECK(fabs(facts.imbalance - 0.5) < 1e-9 && weights[1] == 2 && weights[2] == 0);
    CHECK(same(counts, (idx_t[]){2, 1, 0}, 3) && same(touched, (idx_t[]){1, 1, 0}, 3));
    CHECK_EQ(kmp_evaluate(&graph, 1, NULL, part, NULL, NULL, NULL, NULL), KMP_ERROR_INPUT);
    CHECK_EQ(kmp_measure_fill(&graph, NULL, (idx_t[]){1, 0, 2, 3}, &nonzeros, &operations), KMP_OK);
    CHECK(nonzeros == 4 && operations == 2);
    CHECK_EQ(kmp_measure_fill(&graph, NULL, part, NULL, NULL), KMP_ERROR_INPUT);
}

static void only_the_log_prints(void) {
    Job j = job(grid(4, 4), 2);
    setenv("KMPART_LOG", "1", 1);
    CHECK_EQ(partition(&j, NULL), KMP_OK);
    CHECK_SAID("kmp_partition n=16 m=24 k=2 cut=4 ");
    j.k = 0;
    CHECK(is_refused(j, NULL, "nparts"));
    CHECK_SAID("kmp_partition", "nparts = 0");
}

SUITE(CASE(the_library_matches_its_header), CASE(the_defaults_are_those_of_the_kway_call),
      CASE(every_option_matches_its_metis_twin), CASE(limits_are_met_or_reported),
      CASE(a_partition_is_improved_in_place), CASE(the_thread_count_changes_nothing),
      CASE(progress_runs_on_the_callers_thread_and_cancels),
      CASE(a_one_sided_edge_is_named_or_repaired), CASE(invalid_options_are_named),
      CASE(older_structs_get_defaults_and_are_not_overrun),
      CASE(newer_structs_work_until_a_new_field_is_set), CASE(each_thread_has_its_own_last_error),
      CASE(meshes_give_graphs_and_partitions), CASE(only_the_log_prints),
      CASE(vertices_are_fixed_grouped_and_counted), CASE(a_partition_is_adapted_in_place),
      CASE(a_hierarchy_reports_each_level), CASE(a_star_can_be_connected_above_all),
      CASE(the_environment_gives_metis_calls_a_hierarchy),
      CASE(the_environment_asks_metis_calls_for_connected_parts_and_few_neighbours),
      CASE(any_partition_and_ordering_is_measured))
