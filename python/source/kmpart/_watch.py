"""Runs a long call on a thread of its own, while the caller's thread hears signals and reports.

Python handles a signal only between its own instructions, so a caller that made the call itself
would be deaf to Ctrl-C until its end.
"""

import contextlib
import mmap
import queue
import sys
import threading
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

from ._library import Library
from ._relay import Relay
from ._structs import Struct

Phase: TypeAlias = Literal["checking", "coarsening", "refining", "ordering"]
Progress: TypeAlias = Callable[[Phase, float], object]

# By kmp_phase.
PHASES: tuple[Phase, ...] = ("checking", "coarsening", "refining", "ordering")
# How late a report may arrive, against how often the caller wakes.
POLL_SECONDS = 0.05
# How long an interrupted caller waits for the call to stop, against how soon Ctrl-C takes effect.
PATIENCE_SECONDS = 0.25
# The address space that a thread's stack and its own glibc heap need. Without that heap each small
# allocation takes a page, and the library can run out where it has no way to report it.
THREAD_BYTES = 160 << 20


def watch(
    library: Library, function: str, *arguments: Any, options: Struct, progress: Progress | None
) -> None:
    """Calls `function`, among whose `arguments` is `options`. Any exception here cancels it."""
    if progress is not None and not callable(progress):
        raise TypeError(f"progress must be callable, not {type(progress).__name__}")
    if progress is None and threading.current_thread() is not threading.main_thread():
        # Only the main thread gets signals.
        library.call(function, *arguments)
        return

    relay = Relay()
    options.progress, options.progress_data = relay.addresses()
    outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    # The call may outlast its caller, so this holds the relay as well as the arrays.
    def work(_: Relay) -> None:
        try:
            library.call(function, *arguments)
            outcomes.put(None)
        except BaseException as error:
            outcomes.put(error)

    is_running = True
    try:
        if not start(threading.Thread(target=work, args=[relay], name="kmpart", daemon=True)):
            work(relay)
        while is_running:
            with contextlib.suppress(queue.Empty):
                error, is_running = outcomes.get(timeout=POLL_SECONDS), False
            for phase, fraction in relay.take_reports():
                if progress is not None:
                    progress(PHASES[phase], fraction)
    finally:
        if is_running:
            relay.cancel()
            with contextlib.suppress(queue.Empty):
                outcomes.get(timeout=PATIENCE_SECONDS)
    if error is not None:
        try:
            raise error
        finally:
            # The traceback holds this frame, and a cycle would keep the caller's arrays alive.
            del error


def start(thread: threading.Thread) -> bool:
    """False at the process's limit on threads or address space, or while the interpreter exits."""
    try:
        if sys.platform == "linux":
            mmap.mmap(-1, THREAD_BYTES, mmap.MAP_PRIVATE, prot=0).close()
        thread.start()
    except (OSError, RuntimeError):
        return False
    return True
