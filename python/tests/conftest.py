import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
TOKAMAK = ROOT / "docs/tokamak.xml"
BOWL = ROOT / "tests/golden/bowl.toml"

#: These import OpenMC or Jupyter.
CONFORMANCE_MODULES = ["test_models.py", "test_notebooks.py"]


def pytest_ignore_collect(collection_path, config):
    return (config.option.markexpr == "not conformance" and collection_path.name in CONFORMANCE_MODULES) or None


def pytest_itemcollected(item):
    if item.path.name in CONFORMANCE_MODULES or "pin" in item.fixturenames:
        item.add_marker("conformance")


def command(*arguments):
    return subprocess.run([sys.executable, "-m", "quadray", *map(str, arguments)], capture_output=True, text=True)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=["cpu", "gpu"])
def backend(request):
    return request.param


@pytest.fixture
def display(monkeypatch):
    arguments = ["Xvfb", "-displayfd", "1", "-screen", "0", "1000x800x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        monkeypatch.setenv("DISPLAY", f":{server.stdout.readline().strip()}")
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        yield os.environ["DISPLAY"]
        server.terminate()


@pytest.fixture
def pin():
    """Fuel of radius 0.4 and water, in a box of 2 x 2 x 4."""
    import openmc

    openmc.reset_auto_ids()
    fuel, water = openmc.Material(7, name="fuel"), openmc.Material(8, name="water")
    rod = openmc.ZCylinder(r=0.4)
    box = openmc.model.RectangularParallelepiped(-1, 1, -1, 1, -2, 2, boundary_type="vacuum")
    cells = [openmc.Cell(11, "rod", fuel, -rod & -box), openmc.Cell(12, "pool", water, +rod & -box)]
    return openmc.Model(openmc.Geometry(cells))
