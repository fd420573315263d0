#include "graphs.h"

idx_t *filled(idx_t length, idx_t value) {
    idx_t *values = fresh(length * sizeof(idx_t));
    for (idx_t at = 0; at < length; at++) values[at] = value;
    return values;
}

idx_t *shifted(const idx_t *values, idx_t length, idx_t by) {
    idx_t *copy = filled(length, by);
    for (idx_t at = 0; at < length; at++) copy[at] += values[at];
    return copy;
}

int same(const idx_t *left, const idx_t *right, idx_t length) {
    return memcmp(left, right, length * sizeof(idx_t)) == 0;
}

idx_t draw(idx_t bound) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (idx_t)((state >> 33) % (uint64_t)bound);
}

Graph from_arcs(idx_t n, idx_t count, const idx_t *tails, const idx_t *heads) {
    Graph graph = {n, 1, filled(n + 1, 0), filled(count, 0), NULL, NULL, NULL};
    for (idx_t arc = 0; arc < count; arc++) graph.xadj[tails[arc] + 1]++;
    for (idx_t v = 0; v < n; v++) graph.xadj[v + 1] += graph.xadj[v];
    idx_t *next = shifted(graph.xadj, n, 0);
    for (idx_t arc = 0; arc < count; arc++) graph.adjncy[next[tails[arc]]++] = heads[arc];
    return graph;
}

Graph grid(idx_t width, idx_t height) {
    idx_t n = width * height, arcs = 0;
    Graph graph = {n, 1, filled(n + 1, 0), filled(4 * n, 0), NULL, NULL, NULL};
    for (idx_t v = 0; v < n; v++) {
        if (v >= width) graph.adjncy[arcs++] = v - width;
        if (v % width > 0) graph.adjncy[arcs++] = v - 1;
        if (v % width < width - 1) graph.adjncy[arcs++] = v + 1;
        if (v + width < n) graph.adjncy[arcs++] = v + width;
        graph.xadj[v + 1] = arcs;
    }
    return graph;
}

Graph large_grid(void) { return grid(150, 140); }

Graph star(idx_t n) {
    idx_t *tails = filled(2 * n, 0), *heads = filled(2 * n, 0);
    for (idx_t leaf = 1; leaf < n; leaf++) tails[2 * leaf - 2] = heads[2 * leaf - 1] = leaf;
    return from_arcs(n, 2 * n - 2, tails, heads);
}

Graph copies(Graph graph, idx_t count) {
    idx_t arcs = graph.xadj[graph.n], at = 0;
    idx_t *tails = filled(count * arcs, 0), *heads = filled(count * arcs, 0);
    for (idx_t first = 0; first < count * graph.n; first += graph.n)
        for (idx_t v = 0; v < graph.n; v++)
            for (idx_t e = graph.xadj[v]; e < graph.xadj[v + 1]; e++, at++)
                tails[at] = first + v, heads[at] = first + graph.adjncy[e];
    return from_arcs(count * graph.n, at, tails, heads);
}

Graph counted_from_one(Graph graph) {
    graph.adjncy = shifted(graph.adjncy, graph.xadj[graph.n], 1);
    graph.xadj = shifted(graph.xadj, graph.n + 1, 1);
    return graph;
}

idx_t *varied_edge_weights(Graph graph) {
    idx_t *weights = filled(graph.xadj[graph.n], 1);
    for (idx_t v = 0; v < graph.n; v++)
        for (idx_t e = graph.xadj[v]; e < graph.xadj[v + 1]; e++)
            weights[e] += (v % 101) * (graph.adjncy[e] % 101) % 9;
    return weights;
}

Mesh quadrilaterals(idx_t width, idx_t height) {
    idx_t ne = width * height;
    Mesh mesh = {ne, (width + 1) * (height + 1), filled(ne + 1, 0), filled(4 * ne, 0)};
    for (idx_t element = 0; element < ne; element++) {
        idx_t corner = element + element / width;
        idx_t nodes[] = {corner, corner + 1, corner + width + 2, corner + width + 1};
        memcpy(mesh.eind + 4 * element, nodes, sizeof nodes);
        mesh.eptr[element + 1] = 4 * element + 4;
    }
    return mesh;
}

Job job(Graph graph, idx_t k) {
    Job job = {.graph = graph, .k = k};
    CHECK_EQ(METIS_SetDefaultOptions(job.options), METIS_OK);
    return again(job);
}

Job again(Job job) {
    job.objval = UNTOUCHED;
    job.part = filled(job.graph.n, UNTOUCHED);
    return job;
}

int kway(Job *job) {
    Graph *g = &job->graph;
    return METIS_PartGraphKway(&g->n, &g->ncon, g->xadj, g->adjncy, g->vwgt, g->vsize, g->adjwgt,
                               &job->k, job->tpwgts, job->ubvec, job->options, &job->objval,
                               job->part);
}

int recursive(Job *job) {
    Graph *g = &job->graph;
    return METIS_PartGraphRecursive(&g->n, &g->ncon, g->xadj, g->adjncy, g->vwgt, g->vsize,
                                    g->adjwgt, &job->k, job->tpwgts, job->ubvec, job->options,
                                    &job->objval, job->part);
}

Job solved(Job job) {
    job = again(job);
    CHECK_EQ(kway(&job), METIS_OK);
    check_parts(job.part, job.graph.n, 0, job.k);
    int by_volume = job.options[METIS_OPTION_OBJTYPE] == METIS_OBJTYPE_VOL;
    long long recount = by_volume ? volume(&job) : cut(&job);
    CHECK_EQ(job.objval, recount < IDX_MAX ? recount : IDX_MAX);
    return job;
}

long long cut(const Job *job) {
    Graph g = job->graph;
    long long sum = 0;
    for (idx_t v = 0; v < g.n; v++)
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++)
            if (job->part[v] != job->part[g.adjncy[e]]) sum += g.adjwgt ? g.adjwgt[e] : 1;
    return sum / 2;
}

long long volume(const Job *job) {
    Graph g = job->graph;
    idx_t *seen_by = filled(job->k, -1);
    long long sum = 0;
    for (idx_t v = 0; v < g.n; v++) {
        seen_by[job->part[v]] = v;
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++) {
            if (seen_by[job->part[g.adjncy[e]]] != v) sum += g.vsize ? g.vsize[v] : 1;
            seen_by[job->part[g.adjncy[e]]] = v;
        }
    }
    return sum;
}

long long part_weight(const Job *job, idx_t part, idx_t constraint) {
    Graph g = job->graph;
    long long sum = 0;
    for (idx_t v = 0; v < g.n; v++)
        if (job->part[v] == part) sum += g.vwgt ? g.vwgt[v * g.ncon + constraint] : 1;
    return sum;
}

long long total_weight(const Job *job, idx_t constraint) {
    long long sum = 0;
    for (idx_t part = 0; part < job->k; part++) sum += part_weight(job, part, constraint);
    return sum;
}

long long heaviest(const Job *job, idx_t constraint) {
    long long most = 0;
    for (idx_t part = 0; part < job->k; part++) {
        long long weight = part_weight(job, part, constraint);
        if (weight > most) most = weight;
    }
    return most;
}

idx_t empty_parts(const Job *job) {
    idx_t *sizes = filled(job->k, 0), empty = job->k;
    for (idx_t v = 0; v < job->graph.n; v++) empty -= sizes[job->part[v]]++ == 0;
    return empty;
}

idx_t pieces(const Job *job) {
    Graph g = job->graph;
    idx_t *seen = filled(g.n, 0), *stack = filled(g.n, 0), count = 0;
    for (idx_t root = 0; root < g.n; root++) {
        if (seen[root]) continue;
        count++, seen[root] = 1, stack[0] = root;
        for (idx_t depth = 1; depth > 0;) {
            idx_t v = stack[--depth];
            for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++) {
                idx_t u = g.adjncy[e];
                if (!seen[u] && job->part[u] == job->part[v]) seen[u] = 1, stack[depth++] = u;
            }
        }
    }
    return count;
}

idx_t most_neighbouring_parts(const Job *job) {
    Graph g = job->graph;
    idx_t *touches = filled(job->k * job->k, 0), *counts = filled(job->k, 0), most = 0;
    for (idx_t v = 0; v < g.n; v++)
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++) {
            idx_t own = job->part[v], other = job->part[g.adjncy[e]];
            if (own != other && !touches[own * job->k + other]++ && ++counts[own] > most) most++;
        }
    return most;
}

void check_parts(const idx_t *part, idx_t n, idx_t first, idx_t k) {
    for (idx_t v = 0; v < n; v++) CHECK(part[v] >= first && part[v] < first + k);
}

void check_balance(const Job *job, long long ufactor) {
    for (idx_t constraint = 0; constraint < job->graph.ncon; constraint++) {
        long long total = total_weight(job, constraint);
        long long allowed = total * (1000 + ufactor) / (1000 * job->k);
        long long rounded_up = (total + job->k - 1) / job->k;
        /* Allow for the tolerance's rounding to 32 bits, which matters for very large weights. */
        allowed += allowed / 500000;
        CHECK_LE(heaviest(job, constraint), allowed > rounded_up ? allowed : rounded_up);
    }
}
