"""Runs calls and programs on the emulated cores of emulator.c, and checks that emulator."""

import ctypes
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import measure
from catalogue import cached
from measure import Figures, isolated
from table import print_line

# The rounds, the serial share and the kind of barrier of known_load.c.
KNOWN_LOADS = [
    (1, 0.0, "sleep"),
    (1, 0.2, "sleep"),
    (10, 0.03, "sleep"),
    (10, 0.03, "poll"),
    (150, 0.03, "sleep"),
    (150, 0.03, "poll"),
]


def compiled(name: str, *flags: str) -> Path:
    """What the C compiler makes of a file in this folder."""
    source = Path(__file__).with_name(f"{name}.c")

    def build(path: Path) -> None:
        subprocess.run(["cc", "-O2", *flags, source, "-o", path, "-pthread", "-ldl"], check=True)

    return cached(f"{name}-{source.stat().st_mtime_ns}", build).resolve()


def preload() -> None:
    """Starts this command anew with the emulator loaded, unless it is. Its children inherit it."""
    library, loaded = str(compiled("emulator", "-shared", "-fPIC")), os.getenv("LD_PRELOAD", "")
    if " " in library or ":" in library:
        raise SystemExit(f"{library} cannot be preloaded: choose a plainer KMPART_BENCH_CACHE")
    if library not in loaded:
        environment = os.environ | {"LD_PRELOAD": f"{library} {loaded}"}
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], environment)
    if call(lambda: {}, 1, 10) is None:
        raise SystemExit("the emulator needs Linux 5.13, real-time priority and perf events")


def call(job: Callable[[], Figures], cores: int, timeout: float) -> Figures | None:
    """Runs `job` in a child with these cores, where `measure.timed` reads the emulated clock."""

    def emulated() -> Figures:
        library = ctypes.CDLL(None)
        library.emulator_clock.restype = ctypes.c_double
        if error := library.emulator_start(cores, int(timeout) + 1):
            raise OSError(error, os.strerror(error))
        measure.clock = library.emulator_clock
        return job()

    return isolated(emulated, timeout)


def program(command: list[str], cores: int, timeout: float) -> Figures | None:
    """The emulated time of a program, from when it is loaded to its exit."""
    settings = {"EMULATED_CORES": str(cores), "EMULATED_TIMEOUT": str(int(timeout) + 1)}
    result = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stderr, file=sys.stderr)
        return None
    return {"seconds": float(result.stderr.split()[-1])}


def check(core_counts: list[int]) -> None:
    """Prints the speedups of programs with a known serial share, beside Amdahl's law."""
    preload()

    def seconds(load: tuple[int, float, str], cores: int) -> float:
        figures = program([str(compiled("known_load")), *map(str, load)], cores, 60)
        if figures is None:
            raise SystemExit("known_load failed")
        return figures["seconds"]

    print_line("", [f"{cores} cores: emulated, ideal, time lost" for cores in core_counts])
    for load in KNOWN_LOADS:
        (rounds, serial, barrier), on = load, partial(seconds, load)
        one, cells = on(1), []
        for cores in core_counts:
            taken, ideal = on(cores), one * (serial + (1 - serial) / cores)
            cells.append(f"{one / taken:6.1f}x {one / ideal:6.1f}x {(taken - ideal) * 1e3:6.1f} ms")
        print_line(f"{serial:.0%} serial, {2 * rounds} barriers that {barrier}", cells)
