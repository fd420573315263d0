"""Graphs by name: generated ones and the user's files, both cached as arrays."""

import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import generators as make
import mesher
from graph import Array, Graph, Mesh, read_metis, write_metis

USER_CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"))
CACHE = Path(os.environ.get("KMPART_BENCH_CACHE", USER_CACHE / "kmpart-bench"))
METIS_EXAMPLES = Path("/usr/share/doc/libmetis-dev/examples/graphs")
# A graph without a stated family is irregular if a degree is this many times the mean.
IRREGULAR_DEGREE = 15


@dataclass(frozen=True)
class Source:
    name: str
    key: str  # names the files in the cache
    build: Callable[[], Graph]
    stated_family: str | None = None

    def load(self) -> Graph:
        def arrays() -> dict[str, Array]:
            return {name: a for name, a in vars(self.build()).items() if a is not None}

        return Graph(**cached_arrays(self.key, arrays))

    def family(self) -> str:
        """`mesh` (low, even degrees) or `irregular`."""
        if self.stated_family:
            return self.stated_family
        degrees = np.diff(self.load().xadj)
        return "irregular" if degrees.max() > IRREGULAR_DEGREE * degrees.mean() else "mesh"

    def text_file(self) -> Path:
        """The graph in METIS's format, uncompressed."""
        return cached(f"{self.key}.graph", lambda path: write_metis(self.load(), path))


def cached(name: str, write: Callable[[Path], None]) -> Path:
    path = CACHE / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        # An interrupted run must not leave half a file under the final name.
        partial = path.with_name(f"partial-{os.getpid()}-{path.name}")
        write(partial)
        partial.rename(path)
    return path


def cached_arrays(key: str, build: Callable[[], dict[str, Array]]) -> dict[str, Array]:
    path = cached(f"{key}.npz", lambda path: np.savez(path, allow_pickle=False, **build()))
    return dict(np.load(path))


MESHES: dict[str, Callable[[], Graph]] = {
    "tri2d-200": lambda: make.triangles(200),
    "tri2d-2k": lambda: make.triangles(2_000),
    "tri2d-20k": lambda: make.triangles(20_000),
    "tri2d-1M": lambda: make.triangles(1_000_000),
    "tetdual-200k": lambda: make.tet_dual(30_000),
    "tetdual-2M": lambda: make.tet_dual(300_000),
    "tetdual-13M": lambda: make.tet_dual(2_000_000),
    "quad-500k": lambda: make.stencil(700, 2),
    "hex7-125k": lambda: make.stencil(50, 3),
    "hex7-2M": lambda: make.stencil(128, 3),
    "hex7-20M": lambda: make.stencil(276, 3),
    "hex27-27k": lambda: make.stencil(30, 3, corners=True),
    "hex27-512k": lambda: make.stencil(80, 3, corners=True),
    "rgg2d-1M": lambda: make.geometric(1 << 20),
    "tri2d-1M-weighted": lambda: make.weighted(GENERATED["tri2d-1M"].load()),
    "tetdual-2M-weighted": lambda: make.weighted(GENERATED["tetdual-2M"].load()),
    "tri2d-1M-shuffled": lambda: make.shuffled(GENERATED["tri2d-1M"].load()),
    "hex7-2M-shuffled": lambda: make.shuffled(GENERATED["hex7-2M"].load()),
    "bracket-dual": lambda: make.dual(cached_mesh("bracket", mesher.bracket)),
    "bracket-nodal": lambda: make.nodal(cached_mesh("bracket", mesher.bracket)),
    "bracket-3dof": lambda: make.unknowns(GENERATED["bracket-nodal"].load(), 3),
    "bracket-dual-rcm": lambda: make.banded(GENERATED["bracket-dual"].load()),
    "plate-dual": lambda: make.dual(cached_mesh("plate", mesher.plate)),
    "plate-nodal": lambda: make.nodal(cached_mesh("plate", mesher.plate)),
    "box-1M": lambda: make.box(71, 93, 157),
    "box-1M-rcm": lambda: make.banded(GENERATED["box-1M"].load()),
}
IRREGULAR: dict[str, Callable[[], Graph]] = {
    "social-50k": lambda: make.communities(50_000, 400_000),
    "social-1M": lambda: make.communities(1_000_000, 8_000_000),
    "rmat-16k": lambda: make.rmat(14, 200_000),
    "rmat-256k": lambda: make.rmat(18, 4_000_000),
}
GENERATED: dict[str, Source] = {
    name: Source(name, name, build, family)
    for family, builders in (("mesh", MESHES), ("irregular", IRREGULAR))
    for name, build in builders.items()
}


def cached_mesh(key: str, build: Callable[[], Mesh]) -> Mesh:
    return Mesh(**cached_arrays(key, lambda: vars(build())))


def tetrahedra(nodes: int) -> Mesh:
    return cached_mesh(f"tetrahedra-{nodes}", lambda: make.tetrahedra(nodes))


def from_file(path: Path, family: str | None = None) -> Source:
    name, status = graph_name(path), path.stat()
    identity = f"{path.resolve()} {status.st_size} {status.st_mtime_ns}"
    key = f"{name}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
    return Source(name, key, lambda: read_metis(path), family)


def from_folder(folder: Path) -> list[Source]:
    """Every `*.graph` and `*.graph.xz`; an `index.tsv` of names and families is optional."""
    index = folder / "index.tsv"
    lines = index.read_text().splitlines() if index.exists() else []
    families = {row[0]: row[1] for line in lines if len(row := line.split("\t")) > 1}
    paths = sorted([*folder.glob("*.graph"), *folder.glob("*.graph.xz")])
    if not paths:
        raise SystemExit(f"{folder} holds no *.graph or *.graph.xz file")
    return [from_file(path, families.get(graph_name(path))) for path in paths]


def metis_examples() -> list[Source]:
    paths = [METIS_EXAMPLES / "copter2.graph", METIS_EXAMPLES / "mdual.graph"]
    if not all(path.exists() for path in paths):
        raise SystemExit(f"no graphs in {METIS_EXAMPLES}: install libmetis-doc")
    return [from_file(path, "mesh") for path in paths]


def graph_name(path: Path) -> str:
    return path.name.removesuffix(".xz").removesuffix(".graph")
