"""The viewer as a process of its own, since a window needs a main thread and Python's is the user's."""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import IO

from . import _native
from ._environment import quiet_mesa
from ._errors import DeviceError, Error, InputError
from ._keywords import Keywords
from ._source import Files, contents_of, without_folder

#: The viewer's process runs this. Its arguments are this package's place, and then those of `serve`.
_PROGRAM = "import sys; sys.path[0] = sys.argv[1]; from quadray._window import serve; serve(*sys.argv[2:])"


def serve(folder: str, stamp: str, *arguments: str) -> None:
    """Runs the viewer in this process.

    Standard output first carries one pickle: None once the window is open, or the error that kept it shut.
    The viewer's later messages follow as text.
    """
    is_open = threading.Event()

    def on_open() -> None:
        is_open.set()
        os.write(1, pickle.dumps(None))
        os.dup2(1, 2)

    # Python's own handler would wait for the viewer to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    quiet_mesa()
    try:
        _native.run_viewer(list(arguments), folder, on_open)
    except Error as error:
        sys.stdout.buffer.write(f"error: {error}\n".encode() if is_open.is_set() else pickle.dumps(error))
    finally:
        tidy(folder, int(stamp))


def _stamp(folder: str) -> int:
    return max((path.stat().st_mtime_ns for path in Path(folder).rglob("*")), default=0)


def tidy(folder: str, stamp: int) -> None:
    """Removes a temporary folder, unless the user has saved something there."""
    if _stamp(folder) <= stamp:
        shutil.rmtree(folder, ignore_errors=True)


class Window:
    """The viewer that `Scene.view` opened."""

    def __init__(self, process: "subprocess.Popen[bytes]", log: IO[bytes], folder: str, stamp: int) -> None:
        self._process = process
        self._follower = threading.Thread(target=self._follow, args=(log, folder, stamp), daemon=True)
        self._follower.start()

    def _follow(self, log: IO[bytes], folder: str, stamp: int) -> None:
        """Passes the viewer's messages on."""
        with self._process:
            for line in log:
                print(line.decode(errors="replace"), end="", file=sys.stderr)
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
    flags = _native.flags(keywords) + [f"--set={name}={number}" for name, number in keywords["set"].items()]
    own = path if path is not None and _is_on_disk(source, path) else None
    folder = (Files("", {}) if own else source).unpacked()
    stamp = _stamp(folder)
    name = own or (os.path.join(folder, source.name) if source.contents else source.name)
    command = [sys.executable, "-c", _PROGRAM, str(Path(__file__).parents[1]), folder, str(stamp)]
    # What the viewer says before its window opens matters only if it crashes.
    with tempfile.TemporaryFile() as early_log, without_folder(folder):
        process = subprocess.Popen(
            [*command, *flags, "--", name],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=early_log,
            start_new_session=True,
        )
        assert process.stdout is not None
        try:
            if error := pickle.load(process.stdout):
                raise error
        except BaseException as failure:
            with process:
                process.kill()
            tidy(folder, stamp)
            if isinstance(failure, EOFError):
                early_log.seek(0)
                said = early_log.read().decode(errors="replace").strip()
                raise DeviceError(said or "the viewer ended before its window opened") from None
            raise
    return Window(process, process.stdout, folder, stamp)
