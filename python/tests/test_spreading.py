"""Pickles, other processes, and Dask."""

import multiprocessing
import os
import pickle
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest
import quadray
from conftest import ROOT, TOKAMAK
from distributed import Client, LocalCluster
from PIL import Image

SMALL = {"size": (48, 32), "samples": 1, "backend": "cpu"}


def drawn(scene):
    return np.asarray(scene.render(**SMALL))


def test_a_pickle_needs_none_of_the_scenes_files(pin):
    shutil.copytree(ROOT / "tests/meshes", "meshes")
    square = quadray.mesh([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 1]], [[0, 1, 2], [0, 2, 3]], normals=[[0, 0, 1]] * 4)
    scenes = [
        *map(quadray.load, ["glass", "z = x*y", "meshes/village.toml", Path("meshes/house.obj"), TOKAMAK, pin]),
        quadray.load("x^2 + y^2 - z^2 = c", set={"c": -1}),
        quadray.from_toml('object = [{ type = "mesh", file = "meshes/house.obj" }]'),
        quadray.build([{"type": "mesh", "mesh": square}, {"type": "mesh", "file": Path("meshes/house.obj").resolve()}]),
        square,
    ]
    shutil.rmtree("meshes")
    for scene in scenes:
        assert np.array_equal(drawn(pickle.loads(pickle.dumps(scene))), drawn(scene)), scene


def test_a_pickle_keeps_files_that_are_named_through_links_or_by_absolute_paths():
    os.makedirs("a/maps/deep")
    for name, color in [("maps/red", "red"), ("maps/blue", "blue"), ("maps/green", "green"), ("blue", "yellow")]:
        Image.new("RGB", (2, 2), color).save(f"a/{name}.png")
    triangle = "mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 1\nvt 0 0\nusemtl a\nf 1/1 2/1 3/1\n"
    Path("a/maps/a.obj").write_text(triangle)
    Path("a/maps/a.mtl").write_text(f"newmtl a\nmap_Kd {Path('a/maps/blue.png').resolve()}\n")
    for link, target in [("second.png", "maps/red.png"), ("second.obj", "maps/a.obj"), ("deep", "maps/deep")]:
        os.symlink(target, f"a/{link}")
    textures = ["a/maps/red.png", "a/second.png", Path("a/blue.png").resolve(), "a/deep/../green.png"]
    objects = [{"type": "sphere", "radius": 0.4, "material": {"texture": name}} for name in textures]
    objects += [{"type": "mesh", "file": name} for name in ("a/maps/a.obj", "a/second.obj")]
    scenes = [
        quadray.build([one | {"translate": (x, 0, 0)} for x, one in enumerate(objects)]),
        quadray.load("a/maps/a.obj"),
    ]
    shutil.rmtree("a")
    for scene in scenes:
        copy = pickle.loads(pickle.dumps(scene))
        assert np.array_equal(drawn(copy), drawn(scene)) and not copy.warnings


def test_a_pickle_of_the_first_version_opens():
    stored = b"cquadray._scene\n_unpickled\n(I1\nI00\n(Vx^2 + y^2 + z^2 = r^2\n(dt(Vr\nF2.0\ndtR."
    assert pickle.loads(stored).cast((0, 0, 5), (0, 0, -1), backend="cpu").t == 3


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes_draw_the_same(method):
    scene = quadray.load("quadrics")
    expected = drawn(scene)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert np.array_equal(pool.apply_async(drawn, [scene]).get(120), expected)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_fork_refuses_its_parents_driver():
    scene = quadray.load("quadrics")
    scene.render(size=(8, 8), backend="gpu")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(scene.render, [], {"size": (8, 8)}).get(120).size == (8, 8)
        with pytest.raises(quadray.DeviceError, match="spawn"):
            pool.apply_async(scene.render, [], {"size": (8, 8), "backend": "gpu"}).get(120)


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        yield client


def test_tiles_equal_one_render(client, backend):
    for name, options in [("z = x*y", {"transparent": True}), ("reactor", {"region": (10, 5, 100, 61)})]:
        scene, options = quadray.load(name), options | {"size": (160, 90), "samples": 2, "backend": backend}
        whole, tiles = scene.render(**options), scene.render(client=client, **options)
        assert np.array_equal(tiles, whole) and tiles.to_png() == whole.to_png()


def test_frames_equal_those_drawn_here(client):
    scene = quadray.load("x^2 + y^2 - z^2 = c", set={"c": 1})
    frames = [{"set": {"c": c}} for c in (-1, 0, 1)]
    assert np.array_equal(scene.animate(frames, client=client, **SMALL), scene.animate(frames, **SMALL))


def test_a_workers_exception_is_raised_here(client):
    with pytest.raises(quadray.InputError, match="coolant"):
        quadray.load("reactor").render(client=client, **SMALL, eye=(0, -500, 0), hide="material:colant")


def test_tiles_equal_one_render_when_a_worker_is_killed(client):
    scene, options = quadray.load("hall"), {"size": (320, 180), "samples": 16, "backend": "cpu"}
    victim, killed_at = min(client.run(os.getpid).values()), []

    def kill(share):
        if share >= 0.25 and not killed_at:
            os.kill(victim, signal.SIGKILL)
            killed_at.append(share)

    tiles = scene.render(client=client, tiles=36, progress=kill, **options)
    assert killed_at[0] < 0.5 and victim not in client.run(os.getpid).values()
    assert np.array_equal(tiles, scene.render(**options))
