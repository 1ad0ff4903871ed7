"""A picture that does not fit in memory raises an exception, and the interpreter goes on."""

import subprocess
import sys

import pytest

# Each step is tried with more and more room beyond what the process has, until it succeeds.
PROGRAM = """
import os, pickle, resource
import numpy as np
import quadray

scene, model = quadray.load("x^2 + y^2 + z^2 = 1"), quadray.load("reactor")
options = dict(size=(1200, 1000), samples=1, backend="cpu")
picture = scene.render(show="depth", transparent=True, **options)
array, pickled, figure = np.asarray(picture), pickle.dumps(picture), model.slice(**options)
picture.save("a.exr")
steps = {
    "render": lambda: scene.render(show="depth", transparent=True, **options),
    "slice": lambda: model.slice(**options),
    "exr": lambda: picture.save("b.exr"),
    "png": lambda: picture.save("b.png"),
    "figure": lambda: (figure.save("b.png"), figure.save("b.svg"), np.asarray(figure)),
    "arrays": lambda: (np.asarray(picture), picture.alpha, picture.to_srgb8(), picture.to_srgba8()),
    "pickle": lambda: pickle.dumps(picture),
    "unpickle": lambda: pickle.loads(pickled),
    "load": lambda: quadray.Picture("a.exr"),
    "from an array": lambda: quadray.Picture(array),
    "compare": lambda: quadray.compare(picture, picture),
}
for name, step in steps.items():
    for room in (4, 12, 24, 48, 96, 192, 384, 768):
        with open("/proc/self/statm") as status:
            used = int(status.read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (room << 20), resource.RLIM_INFINITY))
        try:
            step()
            print(name, room, sep=",")
            break
        except (MemoryError, quadray.InputError) as error:
            assert isinstance(error, MemoryError) or "not enough memory" in str(error), error
        finally:
            resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to RLIMIT_AS")
def test_no_step_ends_the_interpreter(monkeypatch):
    # Otherwise glibc keeps room of its own, which the limit does not take away.
    monkeypatch.setenv("MALLOC_ARENA_MAX", "1")
    monkeypatch.setenv("MALLOC_MMAP_THRESHOLD_", "131072")
    outcome = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    rooms = dict(line.split(",") for line in outcome.stdout.splitlines())
    assert len(rooms) == 11 and all(int(rooms[name]) > 12 for name in ("render", "exr", "pickle", "compare")), rooms
