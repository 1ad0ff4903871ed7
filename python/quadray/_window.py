"""The viewer as a process of its own, since a window needs a main thread and Python's is the user's."""

import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

from ._errors import DeviceError, InputError
from ._keywords import Keywords, as_flags
from ._source import Files, contents_of

#: What that process runs. Its arguments are where this package is, a temporary folder, its stamp, and the command's.
_PROGRAM = """
import sys
sys.path[0] = sys.argv[1]
from quadray import __main__, _window
status = __main__.main(sys.argv[4:])
_window.tidy(sys.argv[2], int(sys.argv[3]))
sys.exit(status)
"""


def _stamp(folder: str) -> int:
    return max((path.stat().st_mtime_ns for path in Path(folder).rglob("*")), default=0)


def tidy(folder: str, stamp: int) -> None:
    """Removes a temporary folder, unless the user has saved something there."""
    if _stamp(folder) <= stamp:
        shutil.rmtree(folder, ignore_errors=True)


class Window:
    """The viewer that `Scene.view` opened."""

    def __init__(self, process: "subprocess.Popen[str]", log: Iterator[str], folder: str, stamp: int) -> None:
        self._process = process
        self._follower = threading.Thread(target=self._follow, args=(log, folder, stamp), daemon=True)
        self._follower.start()

    def _follow(self, log: Iterator[str], folder: str, stamp: int) -> None:
        """Passes on all but the lines of `--verbose`. A message may have several lines."""
        is_verbose = True
        with self._process:
            for line in log:
                if kind := re.match("(viewer|error|warning|note): ", line):
                    is_verbose = kind[1] == "viewer"
                if not is_verbose:
                    print(line, end="", file=sys.stderr)
        tidy(folder, stamp)

    @property
    def is_open(self) -> bool:
        """False once it has been closed, by the user or by `close`."""
        return self._process.poll() is None

    def wait(self, timeout: float | None = None) -> bool:
        """Waits until the user closes it, or for so many seconds. Returns whether it is closed."""
        self._follower.join(timeout)
        return not self.is_open

    def close(self) -> None:
        """Closes it at once. Edits that were not saved are dropped."""
        self._process.terminate()
        self.wait()

    def __repr__(self) -> str:
        return f"<quadray.Window, {'open' if self.is_open else 'closed'}>"


def _is_on_disk(source: Files, path: str) -> bool:
    try:
        return contents_of([Path(Path(path).anchor, key) for key in source.contents])[0] == source.contents
    except InputError:
        return False


def open_window(source: Files, path: str | None, keywords: Keywords) -> Window:
    """The viewer gets the user's own file if that is as it was read, so that it can reload and save it."""
    own = path if path is not None and _is_on_disk(source, path) else None
    folder = (Files("", {}) if own else source).unpacked()
    stamp = _stamp(folder)
    arguments = ["view", "--verbose", *as_flags(keywords), "--", own or source.name_in(folder)]
    process = subprocess.Popen(
        [sys.executable, "-c", _PROGRAM, str(Path(__file__).parents[1]), folder, str(stamp), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    )
    log, said, window = process.stderr or iter(()), "", None
    try:
        for line in log:
            if line.startswith("viewer: Opened"):
                window = Window(process, log, folder, stamp)
                return window
            said += line
        status = process.wait()
    finally:
        if window is None:
            with process:
                process.kill()
            tidy(folder, stamp)
    message = said.split("error: ", 1)[-1].split("\n\nFor more information")[0].replace(folder + os.sep, "").strip()
    raise (InputError if status == 2 else DeviceError)(message or f"the viewer ended with the status {status}")
