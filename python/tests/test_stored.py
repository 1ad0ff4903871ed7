"""What earlier versions pickled opens whole. `tests/released/record.py` says what each file holds."""

import pickle
from math import pi

import numpy as np
import pytest
import quadray
from conftest import ROOT
from PIL import Image

DOWN = (0, 0, -1)


@pytest.fixture(params=["4708b90", "pickle-2"])
def folder(request):
    return ROOT / "tests/released/stored" / request.param


@pytest.fixture
def stored(folder):
    return lambda name: pickle.loads((folder / f"{name}.pickle").read_bytes())


def test_a_built_in_scene_opens(stored):
    assert stored("gallery").cells == quadray.load("reactor").cells != ()


def test_an_equation_keeps_its_parameter(stored):
    sphere = stored("equation")
    assert sphere.cast((0, 0, 5), DOWN, backend="cpu").t == 3
    assert sphere.cast((0, 0, 5), DOWN, backend="cpu", set={"r": 1}).t == 4


@pytest.mark.parametrize("name", ["file", "text", "absolute"])
def test_a_scene_keeps_its_mesh_textures_camera_and_parameter(stored, name):
    scene = stored(name)
    hits = scene.cast([(0.5, 0.25, 5), (2, 0, 5)], DOWN, backend="cpu")
    assert hits.object.tolist() == [0, 1] and hits.t == pytest.approx([5, 4.25])
    # A pixel is half a unit wide. Across the middle lie the background, the square's two halves, and the ball.
    row = np.asarray(scene.render(size=(12, 8), samples=1, backend="cpu"))[3]
    assert row[[0, 4, 7]] == pytest.approx(np.array([[0, 0.5, 0], [1, 0, 0], [0, 0, 1]]), abs=1e-6)
    assert row[10].min() > 0.5 and scene.warnings == []


def test_a_mesh_of_arrays_keeps_its_faces_and_normals(stored):
    scene = stored("arrays")
    hits = scene.cast([(0.5, 1.5, 5), (1.5, 1.5, 5), (3.5, 0.5, 5)], DOWN, backend="cpu")
    assert hits.t.tolist() == [4, np.inf, 3] and hits.face.tolist() == [0, -1, 1]
    # The picture of the same mesh without normals would differ.
    vertices = [[0, 0, 1], [2, 0, 1], [2, 1, 1], [1, 1, 1], [1, 2, 1], [0, 2, 1], [3, 0, 2], [5, 0, 2], [3, 2, 2]]
    faces = [[0, 1, 2, 3, 4, 5], [6, 7, 8]]
    smooth, flat = quadray.mesh(vertices, faces, normals=[[0, 0.6, 0.8]] * 9), quadray.mesh(vertices, faces)
    found, expected, other = (each.render(size=(16, 9), samples=1, backend="cpu") for each in (scene, smooth, flat))
    assert np.array_equal(found, expected) and not np.array_equal(found, other)


def test_a_built_scene_keeps_its_arrays_and_its_files(stored):
    scene = stored("built")
    hits = scene.cast([(0.5, 1.5, 5), (-5.5, 0.25, 5)], DOWN, backend="cpu")
    assert hits.t.tolist() == [3, 5] and hits.object.tolist() == [0, 1] and scene.warnings == []


@pytest.mark.parametrize("name", ["openmc-folder", "openmc-model"])
def test_a_model_keeps_its_cells_materials_and_plot(stored, name):
    scene = stored(name)
    assert scene.locate([(0.39, 0, 0), (0.41, 0, 0), (0, 0, 2.1)], backend="cpu").cell.tolist() == [11, 12, -1]
    assert [cell.name for cell in scene.cells] == ["rod", "pool"]
    assert [(material.id, material.name) for material in scene.materials] == [(7, "fuel"), (8, "water")]
    assert np.asarray(scene.slice(plot=3, size=(9, 9), bare=True, backend="cpu"))[4, 4].tolist() == [255, 0, 10]


def test_a_picture_keeps_its_pixels_alpha_and_exposure(stored, folder):
    shaded, depth = stored("picture-shaded"), stored("picture-depth")
    assert np.asarray(shaded)[3, 4] == pytest.approx([1, 0, 0]) and shaded.alpha[3, [0, 4]].tolist() == [0, 1]
    # Half of full red is 188 in sRGB.
    assert shaded.to_srgb8()[3, 4].tolist() == [188, 0, 0]
    assert np.asarray(depth)[3, 4].tolist() == [5, 5, 5] and depth.alpha is None
    for name, picture in [("shaded", shaded), ("depth", depth)]:
        picture.save("again.png")
        assert np.array_equal(Image.open("again.png"), Image.open(folder / f"picture-{name}.png"))


def test_a_slice_keeps_its_pixels_and_files(stored):
    figure = stored("slice")
    figure.save("a.png")
    assert np.asarray(figure)[10, 10].tolist() == [255, 0, 10] and np.array_equal(figure, Image.open("a.png"))
    assert figure.size == (20, 20) and "<svg" in figure.to_svg()


def test_results_keep_their_fields(stored):
    results = stored("results")
    hits, volumes, report = results["hits"], results["volumes"], results["report"]
    assert hits.t.tolist() == [4, np.inf] and hits.cell.tolist() == [12, -1] and hits.normal[0].tolist() == [1, 0, 0]
    assert results["places"].material.tolist() == [7, 8, -1]
    assert results["cells"] == stored("openmc-folder").cells
    fuel = results["materials"][0]
    assert (fuel.id, fuel.name, len(fuel.srgb)) == (7, "fuel", 3)
    assert volumes.materials[7].volume == pytest.approx(pi * 0.4**2 * 4, rel=0.01)
    [fault] = report.faults
    assert (fault.kind, fault.cells) == ("overlap", [11, 13])
    assert results["comparison"] and results["comparison"].difference.size == (12, 8)


def test_a_report_gains_the_later_fields(stored):
    report = stored("results")["report"]
    assert report.errors == [] and not report.passed and report.faults[0].title in str(report)
    assert "cell_names" in repr(report)
