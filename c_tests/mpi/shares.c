#define _GNU_SOURCE
#include "shares.h"

#include <sys/mman.h>
#include <unistd.h>

void *frozen(const void *values, size_t bytes) {
    if (!values || bytes == 0) return NULL;
    size_t page = sysconf(_SC_PAGESIZE), length = (bytes + page - 1) / page * page;
    char *start = mmap(NULL, length + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(start != MAP_FAILED);
    char *copy = memcpy(start + length - bytes, values, bytes);
    CHECK(!mprotect(start, length, PROT_READ) && !mprotect(start + length, page, PROT_NONE));
    return copy;
}

static idx_t *slice(const idx_t *values, idx_t first, idx_t count, idx_t shift) {
    return values ? frozen(shifted(values + first, count, shift), count * sizeof(idx_t)) : NULL;
}

idx_t *evenly(idx_t n) {
    idx_t *spread = filled(ranks + 1, 0);
    for (int r = 0; r <= ranks; r++) spread[r] = (long long)n * r / ranks;
    return spread;
}

idx_t *all_on(int owner, idx_t n) {
    idx_t *spread = filled(ranks + 1, n);
    for (int r = 0; r <= owner; r++) spread[r] = 0;
    return spread;
}

idx_t *unevenly(idx_t n) {
    idx_t *spread = filled(ranks + 1, 0);
    long long holders = (ranks + 1) / 2;
    for (int r = 0; r <= ranks; r++) {
        long long before = (r + 1) / 2;
        spread[r] = n * before * before / (holders * holders);
    }
    return spread;
}

Share share_of(Job whole, const idx_t *spread, idx_t numflag) {
    Graph g = whole.graph;
    idx_t first = spread[rank], count = spread[rank + 1] - first;
    idx_t start = g.xadj[first], arcs = g.xadj[first + count] - start;
    return (Share){
        .whole = whole,
        .vtxdist = slice(spread, 0, ranks + 1, numflag),
        .xadj = slice(g.xadj, first, count ? count + 1 : 0, numflag - start),
        .adjncy = slice(g.adjncy, start, arcs, numflag),
        .vwgt = slice(g.vwgt, first * g.ncon, count * g.ncon, 0),
        .vsize = slice(g.vsize, first, count, 0),
        .adjwgt = slice(g.adjwgt, start, arcs, 0),
        .options = FROZEN(idx_t, 0),
        .part = count ? filled(count, UNTOUCHED) : NULL,
        .sizes = filled(2 * ranks, UNTOUCHED),
        .first = first,
        .count = count,
        .wgtflag = (g.adjwgt ? 1 : 0) + (g.vwgt ? 2 : 0),
        .numflag = numflag,
        .ncon = g.ncon,
        .nparts = whole.k,
        .edgecut = UNTOUCHED,
        .tpwgts = frozen(whole.tpwgts, whole.k * g.ncon * sizeof(real_t)),
        .ubvec = frozen(whole.ubvec, g.ncon * sizeof(real_t)),
        .ipc2redist = 1000,
    };
}

Share even_share(Job whole) { return share_of(whole, evenly(whole.graph.n), 0); }

Share with_old_parts(Share share, const idx_t *old) {
    share.options = FROZEN(idx_t, 1, 0, 15, PARMETIS_PSR_UNCOUPLED);
    share.part = share.count ? shifted(old + share.first, share.count, share.numflag) : NULL;
    return share;
}

idx_t *gathered(const Share *share, const idx_t *values) {
    idx_t *all = filled(share->whole.graph.n, 0);
    for (idx_t v = 0; v < share->count; v++) all[share->first + v] = values[v] - share->numflag;
    MPI_Allreduce(MPI_IN_PLACE, all, share->whole.graph.n, IDX_T, MPI_SUM, comm);
    return all;
}

int call(Function function, Share *s) {
    idx_t ndims = 2;
    real_t *xyz = fresh(2 * s->count * sizeof(real_t));
    switch (function) {
    case GEOM_KWAY:
        return agreed(ParMETIS_V3_PartGeomKway(s->vtxdist, s->xadj, s->adjncy, s->vwgt, s->adjwgt,
                                               &s->wgtflag, &s->numflag, &ndims, xyz, &s->ncon,
                                               &s->nparts, s->tpwgts, s->ubvec, s->options,
                                               &s->edgecut, s->part, &comm));
    case ADAPT:
        return agreed(ParMETIS_V3_AdaptiveRepart(s->vtxdist, s->xadj, s->adjncy, s->vwgt, s->vsize,
                                                 s->adjwgt, &s->wgtflag, &s->numflag, &s->ncon,
                                                 &s->nparts, s->tpwgts, s->ubvec, &s->ipc2redist,
                                                 s->options, &s->edgecut, s->part, &comm));
    default:
        return agreed((function == KWAY ? ParMETIS_V3_PartKway : ParMETIS_V3_RefineKway)(
            s->vtxdist, s->xadj, s->adjncy, s->vwgt, s->adjwgt, &s->wgtflag, &s->numflag, &s->ncon,
            &s->nparts, s->tpwgts, s->ubvec, s->options, &s->edgecut, s->part, &comm));
    }
}

Job partitioned(Function function, Share share) {
    CHECK_EQ(call(function, &share), METIS_OK);
    Job result = share.whole;
    result.part = gathered(&share, share.part);
    result.objval = agreed(share.edgecut);
    check_parts(result.part, result.graph.n, 0, result.k);
    CHECK_EQ(result.objval, cut(&result) < IDX_MAX ? cut(&result) : IDX_MAX);
    return result;
}

int call_order(Share *s) {
    return agreed(ParMETIS_V3_NodeND(s->vtxdist, s->xadj, s->adjncy, &s->numflag, s->options, s->part,
                                     s->sizes, &comm));
}

/* Stores, for the places of a node and its descendants, where the subtree of each one starts. */
static idx_t lay_out(const idx_t *sizes, idx_t leaves, idx_t node, idx_t start, idx_t *subtrees) {
    idx_t own = start;
    for (idx_t side = 0; node >= leaves && side < 2; side++)
        own = lay_out(sizes, leaves, 2 * (node - leaves) + side, own, subtrees);
    for (idx_t place = own; place < own + sizes[node]; place++) subtrees[place] = start;
    return own + sizes[node];
}

void check_ordering(const Share *share) {
    Graph g = share->whole.graph;
    idx_t *order = gathered(share, share->part), *taken = filled(g.n, 0), leaves = 1, total = 0;
    for (idx_t v = 0; v < g.n; v++) CHECK(order[v] >= 0 && order[v] < g.n && !taken[order[v]]++);
    while (2 * leaves <= ranks) leaves *= 2;
    for (idx_t node = 0; node < 2 * ranks; node++) {
        if (node >= 2 * leaves - 1) CHECK_EQ(share->sizes[node], UNTOUCHED);
        else CHECK_LE(0, agreed(share->sizes[node])), total += share->sizes[node];
    }
    CHECK_EQ(total, g.n);
    idx_t *subtrees = filled(g.n, 0);
    lay_out(share->sizes, leaves, 2 * leaves - 2, 0, subtrees);
    for (idx_t v = 0; v < g.n; v++)
        for (idx_t e = g.xadj[v]; e < g.xadj[v + 1]; e++) {
            CHECK_LE(subtrees[order[v]], order[g.adjncy[e]]);
            CHECK_LE(subtrees[order[g.adjncy[e]]], order[v]);
        }
}

Share mesh_share(Mesh mesh, const idx_t *spread, idx_t numflag) {
    Graph rows = {mesh.ne, 1, mesh.eptr, mesh.eind, NULL, NULL, NULL};
    return share_of(job(rows, 4), spread, numflag);
}

idx_t moved(const Job *job, const idx_t *old) {
    idx_t count = 0;
    for (idx_t v = 0; v < job->graph.n; v++) count += job->part[v] != old[v];
    return count;
}
