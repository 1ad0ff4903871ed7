"""The viewer, from `Scene.view`."""

import os
import pickle
import subprocess
import time
from pathlib import Path

import pytest
import quadray


def xdotool(*arguments):
    return subprocess.run(["xdotool", *arguments], capture_output=True, text=True, timeout=60).stdout


@pytest.fixture
def temporary(monkeypatch, tmp_path):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    return tmp_path / "temporary"


def test_windows_open_and_close_while_python_goes_on(display, pin, temporary):
    triangle = quadray.mesh([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]])
    Path("a.toml").write_text('parameters = { r = 1 }\nobject = [{ type = "solid", region = "x^2 + y^2 + z^2 < r" }]')
    for scene, name, options in [
        (quadray.load(pin), "geometry.xml", {"hide": "material:water", "cut": (0, -1, 0, 0), "eye": (-3, -9, 2)}),
        (triangle, "mesh.toml", {"occlusion": False}),
        (quadray.load("a.toml", set={"r": 2}), "a.toml", {"graph": (-2, 2, -2, 2, -2, 2)}),
    ]:
        window = scene.view(size=(640, 480), backend="cpu", **options)
        found = xdotool("search", "--sync", "--name", name).split()[0]
        assert "640x480" in xdotool("getwindowgeometry", found)
        assert window.is_open and not window.wait(0.1) and scene.render(size=(4, 4), backend="cpu").size == (4, 4)
        window.close()
        assert not window.is_open and not os.listdir(temporary)


def test_what_the_user_saves_in_the_temporary_folder_is_kept(display, temporary):
    window = quadray.build([{"type": "sphere", "radius": 1}]).view(backend="cpu")
    [file] = temporary.rglob("scene.toml")
    time.sleep(0.05)
    file.write_text('object = [{ type = "sphere", radius = 2 }]')
    window.close()
    assert "radius = 2" in file.read_text()


def test_an_unpickled_scene_opens_without_the_files_that_it_names_by_absolute_paths(display, temporary):
    mesh = Path("a.obj").resolve()
    mesh.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    stored = pickle.dumps(quadray.build([{"type": "mesh", "file": mesh}]))
    mesh.unlink()
    scene = pickle.loads(stored)
    assert not os.listdir(temporary)
    window = scene.view(size=(320, 240), backend="cpu")
    assert window.is_open and xdotool("search", "--sync", "--name", "scene.toml")
    window.close()


def test_a_window_that_cannot_open_raises(display, monkeypatch, temporary):
    scene = quadray.load("reactor")
    with pytest.raises(quadray.InputError, match="coolant"):
        scene.view(hide="material:colant", backend="cpu")
    with pytest.raises(quadray.InputError, match="cuda"):
        scene.view(backend="cuda")
    monkeypatch.delenv("DISPLAY")
    with pytest.raises(quadray.DeviceError, match="display"):
        scene.view()
    assert not os.listdir(temporary)
