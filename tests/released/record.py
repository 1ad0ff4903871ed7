"""Stores one file of each kind with the quadray that Python finds. Usage: record.py FOLDER

A pickle holds the paths of its files, so the scenes are made in /tmp/scenes, which must not exist.
"""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import openmc
import quadray
from PIL import Image

#: A square of side 2 at z = 0, whose left half is red and whose right half is blue, and a ball beside it.
TEXTURED = """version = 1
parameters = { r = 0.5 }
camera = { eye = [0, 0, 5], look_at = [0, 0, 0], up = [0, 1, 0], ortho = 4 }
environment = { background = [0, 0.5, 0], ambient = 1 }
light = [{ direction = [0, 0, -1], color = 0 }]
object = [
    { type = "mesh", file = "parts/square.obj" },
    { type = "quadric", equation = "(x - 2)^2 + y^2 + z^2 = r^2", material = { texture = "white.png" } },
]
"""
SQUARE = """mtllib square.mtl
v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0
vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1
usemtl halves
f 1/1 2/2 3/3 4/4
"""

#: An L in the plane z = 1, and a triangle in the plane z = 2.
VERTICES = [[0, 0, 1], [2, 0, 1], [2, 1, 1], [1, 1, 1], [1, 2, 1], [0, 2, 1], [3, 0, 2], [5, 0, 2], [3, 2, 2]]
FACES = [[0, 1, 2, 3, 4, 5], [6, 7, 8]]


def write_textured() -> None:
    Path("parts").mkdir()
    Path("textured.toml").write_text(TEXTURED)
    Path("parts/square.obj").write_text(SQUARE)
    Path("parts/square.mtl").write_text("newmtl halves\nKd 1 1 1\nmap_Kd halves.png\n")
    halves = Image.new("RGB", (16, 16), "red")
    halves.paste("blue", (8, 0, 16, 16))
    halves.save("parts/halves.png")
    Image.new("RGB", (2, 2), "white").save("white.png")


def pin() -> openmc.Model:
    """Fuel of radius 0.4 and water, in a box of 2 x 2 x 4, with a plot in which the fuel is red."""
    fuel = openmc.Material(7, name="fuel")
    water = openmc.Material(8, name="water")
    for material in (fuel, water):
        material.add_nuclide("H1", 1)
    rod = openmc.ZCylinder(r=0.4)
    box = openmc.model.RectangularParallelepiped(-1, 1, -1, 1, -2, 2, boundary_type="vacuum")
    cells = [openmc.Cell(11, "rod", fuel, -rod & -box), openmc.Cell(12, "pool", water, +rod & -box)]
    plot = openmc.SlicePlot(3)
    plot.width = (2, 2)
    plot.pixels = (20, 20)
    plot.color_by = "material"
    plot.colors = {fuel: (255, 0, 10)}
    return openmc.Model(openmc.Geometry(cells), openmc.Materials([fuel, water]), plots=openmc.Plots([plot]))


def values() -> dict[str, object]:
    write_textured()
    model = pin()
    Path("pin").mkdir()
    for part in (model.geometry, model.materials, model.plots):
        part.export_to_xml("pin")
    textured = quadray.load("textured.toml", set={"r": 0.75})
    arrays = quadray.mesh(VERTICES, FACES, normals=[[0, 0.6, 0.8]] * len(VERTICES))
    folder = quadray.load("pin")
    built = [{"type": "mesh", "mesh": arrays, "translate": (0, 0, 1)}]
    built += [{"type": "mesh", "file": "parts/square.obj", "translate": (-5, 0, 0)}]
    small = {"size": (12, 8), "samples": 1, "backend": "cpu"}
    scenes = {
        "gallery": quadray.load("reactor"),
        "equation": quadray.load("x^2 + y^2 + z^2 = r^2", set={"r": 2}),
        "file": textured,
        "text": quadray.from_toml(TEXTURED.replace("0.5 }", "0.75 }")),
        "absolute": quadray.from_toml(TEXTURED.replace("0.5 }", "0.75 }").replace("parts/", "/tmp/scenes/parts/")),
        "arrays": arrays,
        "built": quadray.build(built),
        "openmc-folder": folder,
        "openmc-model": quadray.load(model),
    }
    model.geometry.root_universe.add_cell(openmc.Cell(13, region=-openmc.Sphere(r=0.2)))
    return scenes | {
        "picture-shaded": textured.render(**small, transparent=True, exposure=-1),
        "picture-depth": textured.render(**small, show="depth"),
        "slice": folder.slice(plot=3, size=(20, 20), bare=True, backend="cpu"),
        "results": {
            "hits": folder.cast([[5, 0, 0], [5, 0, 9]], (-1, 0, 0), backend="cpu"),
            "places": folder.locate([[0, 0, 0], [0.9, 0, 0], [9, 0, 0]], backend="cpu"),
            "cells": folder.cells,
            "materials": folder.materials,
            "volumes": folder.volume(backend="cpu"),
            "report": quadray.load(model).check(rays=1000),
            "comparison": quadray.compare(*[textured.render(**small)] * 2),
        },
    }


def record(target: Path) -> None:
    for name, value in values().items():
        (target / f"{name}.pickle").write_bytes(pickle.dumps(value, protocol=4))
        if isinstance(value, quadray.Picture):
            (target / f"{name}.bytes").write_bytes(value.__getstate__()[0])
            value.save(target / f"{name}.png")
    bench = "bench quadrics --backend cpu --variants planes --size 8x8 --samples 1 --runs 2 --json"
    subprocess.run([sys.executable, "-m", "quadray", *bench.split(), target / "bench.json"], check=True)


if __name__ == "__main__":
    target = Path(sys.argv[1]).resolve()
    target.mkdir()
    os.mkdir("/tmp/scenes")
    try:
        os.chdir("/tmp/scenes")
        record(target)
    finally:
        shutil.rmtree("/tmp/scenes")
