"""Progress, Ctrl-C, and other threads."""

import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import quadray

#: Hours of work.
ENDLESS = {"size": (1000, 1000), "samples": 4096}


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A shell's background job inherits an ignored SIGINT, and Python then installs no handler for it."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


def test_python_runs_during_a_call_and_ctrl_c_ends_it(backend):
    scene, shares = quadray.load("polygons"), []

    def interrupt():
        while not any(shares):
            time.sleep(0.01)
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        scene.render(**ENDLESS, backend=backend, progress=shares.append)
    assert shares == sorted(shares) and 0 < shares[-1] < 1
    # A scene serves one call at a time, so the other has ended.
    assert scene.render(size=(4, 4), backend=backend).size == (4, 4)


def test_a_bar_is_drawn_and_wiped(capsys, monkeypatch):
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    scene = quadray.load("polygons")
    timer = threading.Timer(2, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        scene.render(**ENDLESS, backend="cpu", progress=True)
    *_, bar, blank, rest = capsys.readouterr().err.split("\r")
    assert bar.startswith("quadray [") and bar.endswith("%") and (blank.strip(), rest) == ("", "")


def test_threads_share_a_scene():
    scene = quadray.load("z = 0")
    with ThreadPoolExecutor(4) as pool:
        hits = pool.map(lambda z: scene.cast(np.tile([0, 0, z], (1000, 1)), (0, 0, -1), backend="cpu"), range(1, 20))
        assert [set(hit.t) for hit in hits] == [{z} for z in range(1, 20)]


def test_python_does_not_exit_under_a_call():
    program = f"""
import atexit, threading, time
atexit.register(lambda: print([thread.name for thread in threading.enumerate()].count("quadray")))
import quadray
scene = quadray.load("reactor")
threading.Thread(target=lambda: scene.render(backend="gpu", **{ENDLESS}), daemon=True).start()
time.sleep(0.5)
"""
    outcome = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=300)
    assert (outcome.returncode, outcome.stdout) == (0, "0\n")
