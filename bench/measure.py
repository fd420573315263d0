"""Time and memory of one call, in a process of its own."""

import ctypes
import multiprocessing
import os
import resource
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple, TypeVar

from graph import Array

T = TypeVar("T")
Figures = dict[str, float]
# A call shorter than this is repeated, and its median time counts.
SHORT_SECONDS = 0.02
# What calls are timed with. The emulator puts its own here.
clock: Callable[[], float] = time.perf_counter


class Cost(NamedTuple):
    seconds: float
    mib: float  # the peak of resident memory during the call, above what was held before it
    cpu_seconds: float


class Run(NamedTuple):
    result: Array
    cost: Cost


def resident_mib(field: str) -> float:
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def cpu_clock() -> float:
    """Unlike `time.process_time`, this keeps its resolution under a limit on CPU time."""
    time.thread_time()  # makes the kernel count the current time slice
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return usage.ru_utime + usage.ru_stime


def timed(call: Callable[[], T]) -> tuple[T, Cost]:
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # resets VmHWM
    before, cpu_start, start = resident_mib("VmRSS"), cpu_clock(), clock()
    result = call()
    seconds, cpu_seconds = clock() - start, cpu_clock() - cpu_start
    return result, Cost(seconds, resident_mib("VmHWM") - before, cpu_seconds)


def steadied(run: Callable[[], Run]) -> tuple[Array, Figures]:
    """The result of `run`, with its time and memory."""
    result, cost = run()
    repeats = [run().cost.seconds for _ in range(4)] if cost.seconds < SHORT_SECONDS else []
    return result, {"seconds": median([cost.seconds, *repeats]), "mib": max(cost.mib, 0.1)}


def isolated(job: Callable[[], Figures], timeout: float) -> Figures | None:
    """Runs `job` in a child, where a crash, a hang, noise or a thread pool stays."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work() -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        sender.send(job())

    child = context.Process(target=work)
    child.start()
    sender.close()
    try:
        figures: Figures | None = receiver.recv() if receiver.poll(timeout) else None
        return figures
    except EOFError:
        return None
    finally:
        child.kill()
        child.join()
