"""Graphs as arrays, METIS's file format, and what is measured on a partition."""

import lzma
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

Array = NDArray[Any]


@dataclass(frozen=True)
class Graph:
    xadj: Array
    adjncy: Array
    vwgt: Array | None = None  # a row for each vertex, a column for each constraint
    adjwgt: Array | None = None

    @property
    def n(self) -> int:
        return len(self.xadj) - 1

    @property
    def ncon(self) -> int:
        return 1 if self.vwgt is None else int(self.vwgt.shape[1])

    def tails(self) -> Array:
        """The vertex that lists each entry of adjncy."""
        return np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.xadj))

    def matrix(self) -> sp.csr_matrix:
        values = np.ones(len(self.adjncy), np.int32) if self.adjwgt is None else self.adjwgt
        return sp.csr_matrix((values, self.adjncy, self.xadj), (self.n, self.n))

    def cut(self, part: Array) -> int:
        crossing = part[self.tails()] != part[self.adjncy]
        weights = crossing if self.adjwgt is None else self.adjwgt[crossing]
        return int(weights.sum(dtype=np.int64)) // 2

    def volume(self, part: Array) -> int:
        """The sum over the vertices of the other parts among their neighbours."""
        return len(self._contacts(np.arange(self.n), part))

    def most_neighbours(self, part: Array) -> int:
        """The largest number of parts that any part touches."""
        return int(np.bincount(self._contacts(part, part) >> 32, minlength=1).max())

    def pieces(self, part: Array) -> int:
        """The connected components that remain once the cut edges are removed."""
        tails = self.tails()
        inside = part[tails] == part[self.adjncy]
        ends = (tails[inside], self.adjncy[inside])
        kept = sp.csr_matrix((inside[inside], ends), (self.n, self.n))
        return int(connected_components(kept, directed=False)[0])

    def largest_component(self) -> "Graph":
        count, labels = connected_components(self.matrix(), directed=False)
        if count == 1:
            return self
        kept = np.flatnonzero(labels == np.bincount(labels).argmax())
        rows = self.matrix()[kept][:, kept]
        return Graph(
            rows.indptr.astype(np.int32),
            rows.indices.astype(np.int32),
            None if self.vwgt is None else self.vwgt[kept],
            None if self.adjwgt is None else rows.data.astype(np.int32),
        )

    def _contacts(self, owner: Array, part: Array) -> Array:
        """The distinct pairs of a cut edge's owner and the part at its far end, packed."""
        tails = self.tails()
        crossing = part[tails] != part[self.adjncy]
        owners = owner[tails[crossing]].astype(np.int64)
        return np.unique(owners << 32 | part[self.adjncy[crossing]])


@dataclass(frozen=True)
class Mesh:
    cells: Array  # a row of nodes for each element

    @property
    def ne(self) -> int:
        return len(self.cells)

    @property
    def nn(self) -> int:
        return int(self.cells.max()) + 1

    def arrays(self) -> tuple[Array, Array]:
        """eptr and eind."""
        eptr = np.arange(0, self.cells.size + 1, self.cells.shape[1], dtype=np.int32)
        return eptr, self.cells.astype(np.int32).ravel()


def from_edges(n: int, u: Array, v: Array) -> Graph:
    """Drops loops and repeats, and lists each edge at both ends."""
    u, v = u[u != v], v[u != v]
    matrix = sp.csr_matrix((np.ones(2 * len(u), bool), (np.r_[u, v], np.r_[v, u])), (n, n))
    matrix.sum_duplicates()
    return Graph(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))


def read_metis(path: Path) -> Graph:
    with lzma.open(path, "rt") if path.suffix == ".xz" else path.open() as file:
        header, *rows = [line.split() for line in file if not line.startswith("%")]
    n, fmt = int(header[0]), (header[2] if len(header) > 2 else "").zfill(3)
    sizes, has_edge_weights = int(fmt[0]), int(fmt[2])
    ncon = int(fmt[1]) * (int(header[3]) if len(header) > 3 else 1)
    rows = rows[:n] + [[]] * (n - len(rows))
    skip, step = sizes + ncon, 1 + has_edge_weights
    flat = np.array([word for row in rows for word in row[skip:]], np.int32)
    return Graph(
        np.cumsum([0] + [(len(row) - skip) // step for row in rows]).astype(np.int32),
        flat[::step] - 1,
        np.array([row[sizes:skip] for row in rows], np.int32) if ncon else None,
        flat[1::2].copy() if has_edge_weights else None,
    )


def write_metis(graph: Graph, path: Path) -> None:
    columns = [graph.adjncy + 1] + ([] if graph.adjwgt is None else [graph.adjwgt])
    entries = np.column_stack(columns)
    fmt = f"0{graph.vwgt is not None:d}{graph.adjwgt is not None:d}"
    ncon = "" if graph.vwgt is None else f" {graph.ncon}"
    with path.open("w") as file:
        file.write(f"{graph.n} {len(graph.adjncy) // 2} {fmt}{ncon}\n")
        # Row by row: as Python's numbers, a huge graph would take gigabytes.
        for vertex, (start, end) in enumerate(pairwise(graph.xadj)):
            own = [] if graph.vwgt is None else graph.vwgt[vertex].tolist()
            file.write(" ".join(map(str, own + entries[start:end].ravel().tolist())) + "\n")
