"""Progress, Ctrl-C, threads and memory."""

import gc
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import kmpart
from graphs import arrays, grid, quadrilaterals

GRID = grid(20, 20)
# So many that a call ends only if it is cancelled.
ENDLESS = 2**30
SCRIPT_START = "import numpy as np, kmpart\npath = np.array([range(999), range(1, 1000)])\n"


def run_script(text):
    command = [sys.executable, "-c", SCRIPT_START + text]
    return subprocess.run(command, capture_output=True, text=True, timeout=300)


def assert_that_the_call_stops():
    for thread in threading.enumerate():
        if thread.name == "kmpart":
            thread.join(300)
            assert not thread.is_alive()


@pytest.mark.parametrize(
    ("call", "last_phase"),
    [
        (lambda progress: kmpart.partition(GRID, 4, progress=progress), "refining"),
        (
            lambda progress: kmpart.partition_mesh(quadrilaterals(9, 9), 4, progress=progress),
            "refining",
        ),
        (lambda progress: kmpart.order(GRID, progress=progress), "ordering"),
    ],
)
def test_progress_rises_to_one_on_the_callers_thread(call, last_phase):
    reports = []
    call(lambda phase, fraction: reports.append((phase, fraction, threading.get_ident())))
    phases, fractions, threads = zip(*reports, strict=True)
    assert list(fractions) == sorted(fractions)
    assert (phases[0], phases[-1], fractions[-1]) == ("checking", last_phase, 1)
    assert set(threads) == {threading.get_ident()}


def test_an_exception_from_progress_cancels():
    # The callback runs while the library does, so this also shows that the GIL is free.
    with pytest.raises(ZeroDivisionError):
        kmpart.partition(GRID, 4, attempts=ENDLESS, progress=lambda phase, fraction: 1 / 0)
    assert_that_the_call_stops()


def test_ctrl_c_cancels_and_the_next_call_works():
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        kmpart.partition(GRID, 4, attempts=ENDLESS)
    signal.signal(signal.SIGINT, previous)
    assert_that_the_call_stops()
    assert kmpart.partition(GRID, 4).balanced


def test_ctrl_c_ends_a_script():
    finished = run_script(
        "import signal, threading\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()\n"
        f"kmpart.partition(path, 4, symmetrize=True, attempts={ENDLESS})"
    )
    assert finished.returncode == -signal.SIGINT
    assert finished.stderr.endswith("KeyboardInterrupt\n")


def test_calls_from_several_threads_keep_their_results_and_errors():
    def call(seed):
        with pytest.raises(ValueError, match=f"= {seed + 10} "):
            kmpart.partition(([0, 1, 2], [1, seed + 10]), 2)
        return kmpart.partition(GRID, 4, seed=seed).part

    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(call, range(4))), list(map(call, range(4))))


def test_a_call_keeps_no_array():
    xadj, adjncy = arrays(GRID)
    is_alive = weakref.ref(adjncy)
    gc.disable()
    try:
        kmpart.partition((xadj, adjncy), 2)
        assert_that_the_call_stops()
        del adjncy
        assert is_alive() is None
    finally:
        gc.enable()


def test_a_call_works_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert kmpart.partition(GRID, 4).balanced


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_running_out_of_memory_is_a_memory_error():
    finished = run_script(
        "import resource\n"
        "n = 2**25\n"
        "graph = (np.zeros(n + 1, np.int32), np.zeros(0, np.int32))\n"
        "used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()\n"
        "resource.setrlimit(resource.RLIMIT_AS, (used + 5 * n, used + 5 * n))\n"
        "kmpart.partition(graph, 2, threads=1)"
    )
    assert finished.stderr.endswith("\nMemoryError: out of memory\n")
