"""Waits for a long call, so that it shows its progress and Ctrl-C stops it."""

import atexit
import sys
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from . import _native
from ._options import Progress

T = TypeVar("T")

#: In seconds: between two looks at a call, before a bar appears, and for a cancelled call to end.
INTERVAL = 0.1
PATIENCE = 1.0
GRACE = 1.0

BAR_WIDTH = 30

_running: dict[threading.Thread, _native.Watch] = {}


@atexit.register
def _end_calls() -> None:
    """A driver that is unloaded while it compiles a kernel crashes."""
    for thread, watch in list(_running.items()):
        watch.cancel()
        if thread.is_alive():
            thread.join()


class Meter:
    """Tells the user's function of the progress, or else draws a bar on a terminal or in a notebook."""

    def __init__(self, progress: Progress) -> None:
        # A notebook shows standard error in red.
        self._stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._progress = is_watched if progress is None else progress
        self._started = time.monotonic()
        self._line = ""

    def show(self, share: float) -> None:
        if callable(self._progress):
            self._progress(share)
        elif self._progress and time.monotonic() - self._started > PATIENCE:
            self._write(f"quadray [{'#' * int(share * BAR_WIDTH):<{BAR_WIDTH}}] {share:4.0%}")

    def _write(self, line: str) -> None:
        if line != self._line:
            print(f"\r{line:<{len(self._line)}}", end="" if line else "\r", file=self._stream, flush=True)
            self._line = line

    def __enter__(self) -> "Meter":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is None and callable(self._progress):
            self._progress(1.0)
        self._write("")


def _start_thread(run: Callable[[], None]) -> None:
    try:
        threading.Thread(target=run, name="quadray", daemon=True).start()
    except RuntimeError as error:
        # Python reports it so when there is no room for the thread's stack.
        raise MemoryError(f"quadray could not start its thread: {error}") from None


def wait_for(call: Callable[[_native.Watch], T], progress: Progress) -> T:
    """Runs `call` on another thread.

    A step that cannot be cancelled, such as compiling a kernel, is left to end there.
    """
    watch, ended = _native.Watch(), threading.Event()
    results: list[T] = []
    failures: list[BaseException] = []

    def run() -> None:
        _running[threading.current_thread()] = watch
        try:
            results.append(call(watch))
        except BaseException as failure:
            failures.append(failure)
        del _running[threading.current_thread()]
        ended.set()

    with Meter(progress) as meter:
        try:
            _start_thread(run)
            while not ended.wait(INTERVAL):
                meter.show(watch.fraction())
        except BaseException:
            watch.cancel()
            ended.wait(GRACE)
            raise
        if failures:
            raise failures.pop()
    return results[0]
