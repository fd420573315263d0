"""Lists of edges, sorted into compressed sparse rows with little memory."""

from collections.abc import Iterator

import numpy as np

from .._arrays import MOST, Array, Arrays, count

# So many edges are sorted at a time: more take more memory, and fewer more of Python's time.
BATCH = 1 << 14


def to_rows(sources: Array, targets: Array, nvtxs: int | None, weights: Arrays) -> Arrays:
    """Edges that are sorted by source are read in place. Others keep their order within a row."""
    n = vertex_count(sources, targets, nvtxs)
    xadj: Array = np.zeros(n + 1, np.int32 if len(sources) <= MOST else np.int64)
    # bincount copies what it counts, unless that has 64 bits.
    for batch in batches(len(sources), max(n, BATCH)):
        xadj[1:] += np.bincount(sources[batch], minlength=n)
    np.cumsum(xadj, out=xadj)
    given = {"adjncy": targets} | weights
    if not (sources[1:] < sources[:-1]).any():
        return given | {"xadj": xadj}

    # Symmetrizing may double the edges, and adds up the weights of repeated ones.
    is_light = all(it.dtype.kind == "f" or it.sum(dtype=float) <= MOST for it in weights.values())
    is_narrow = 2 * len(targets) <= MOST and is_light
    rows = {"adjncy": np.empty(len(targets), np.int32 if is_narrow else targets.dtype)}
    rows |= {name: np.empty_like(it) for name, it in weights.items()}
    ends = xadj[:-1].copy()
    for batch in batches(len(sources), BATCH):
        # With its place in the low bits, a key is unique, and the faster unstable sort will do.
        own = sources[batch].astype(np.int64)
        own, order = np.divmod(np.sort(own * BATCH + np.arange(len(own))), BATCH)
        starts = np.flatnonzero(np.diff(own, prepend=-1))
        vertices, counts = own[starts], np.diff(starts, append=len(own))
        places = np.repeat(ends[vertices] - starts, counts) + np.arange(len(own))
        ends[vertices] += counts
        for name, array in rows.items():
            array[places] = given[name][batch][order]
    return rows | {"xadj": xadj}


def batches(length: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, length, size))


def vertex_count(sources: Array, targets: Array, nvtxs: int | None) -> int:
    """`nvtxs`, or else as many as the edges need. Fails on an end that is no vertex."""
    most = max(int(ends.max(initial=-1)) for ends in (sources, targets))
    n = count("nvtxs", most + 1 if nvtxs is None else nvtxs, 0)
    for row, ends in enumerate((sources, targets)):
        check_ends(f"edge_index[{row}, {{}}]", ends, n)
    return n


def check_ends(entry: str, ends: Array, n: int) -> None:
    """`entry` names one, given its place."""
    if ends.min(initial=0) < 0 or ends.max(initial=-1) >= n:
        at = int(((ends < 0) | (ends >= n)).argmax())
        raise ValueError(f"{entry.format(at)} = {ends[at]} is not a vertex from 0 to {n - 1}")
