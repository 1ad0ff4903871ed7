"""OpenMC's own objects."""

import os
import pickle
from math import pi

import numpy as np
import openmc
import pytest
import quadray

#: The ends of viridis, as Matplotlib publishes them.
PURPLE, YELLOW = [68, 1, 84], [253, 231, 37]


def test_a_model_a_geometry_and_a_universe_leave_no_file(pin, backend):
    for source in (pin, pin.geometry, pin.geometry.root_universe):
        scene = quadray.load(source)
        places = scene.locate([[0.3, 0, 0], [0.5, 0, 1], [0, 0, 3]], backend=backend)
        assert (places.cell.tolist(), places.material.tolist()) == ([11, 12, -1], [7, 8, -1])
    assert [(cell.id, cell.name, cell.materials) for cell in scene.cells] == [(11, "rod", [7]), (12, "pool", [8])]
    assert [material.name for material in scene.materials] == ["fuel", "water"] and not os.listdir()


def test_points_of_a_core_are_where_openmc_finds_them():
    model = openmc.examples.pwr_core()
    points = np.random.default_rng(2).uniform(-170, 170, (200, 3))
    expected = [model.geometry.find(point)[-1].id for point in points]
    assert quadray.load(model).locate(points, backend="cpu").cell.tolist() == expected


def test_a_material_is_hidden_by_its_object(pin):
    water = pin.geometry.get_all_materials()[8]
    hit = quadray.load(pin).cast((5, 0, 0), (-1, 0, 0), hide=water, backend="cpu")
    assert (hit.t, hit.cell, hit.material) == (pytest.approx(4.6), 11, 7)


def test_volumes_are_the_exact_ones(pin, backend):
    volumes = quadray.load(pin).volume(backend=backend)
    for found, exact in [(volumes.cells[11], 0.64 * pi), (volumes.materials[8], 16 - 0.64 * pi)]:
        assert abs(found.volume - exact) <= 3 * found.error < 0.003 * exact


def test_check_finds_an_overlap(pin):
    assert quadray.load(pin).check().faults == []
    pin.geometry.root_universe.add_cell(openmc.Cell(13, region=-openmc.Sphere(r=0.2)))
    [fault] = quadray.load(pin).check().faults
    assert (fault.kind, sorted(fault.cells)) == ("overlap", [11, 13]) and np.linalg.norm(fault.point) < 0.2


def test_check_and_volume_name_what_is_wrong(tmp_path):
    (tmp_path / "model.xml").write_text("""<model><materials><material id="1"/></materials><geometry>
        <surface id="1" type="sphere" coeffs="0 0 0 1"/>
        <surface id="2" type="sphere" coeffs="0 0 0 2" boundary="vacuum"/>
        <cell id="1" name="fuel" material="1" region="-1"/><cell id="2" material="7" region="-2"/>
        <cell id="3" material="1" region="-1 2"/></geometry></model>""")
    scene = quadray.load(tmp_path)
    report = scene.check(rays=1000)
    assert not report.passed and report.faults[0].cell_names == ["fuel", None] and 'cell 1 is "fuel"' in str(report)
    remarks = [(remark.kind, remark.cells) for remark in report.errors + report.warnings]
    assert remarks == [("undefined-material", [2]), ("empty-cell", [3])]
    assert scene.volume(precision=0.1, backend="cpu").notes[0].startswith('cells 1 ("fuel") and 2 overlap')


def test_a_slice_has_the_colours_of_values_and_a_bar(pin, backend):
    scene = quadray.load(pin)
    options = {"values": {11: 1e3, np.int64(12): 0.1}, "log": True, "label": "Flux <n>", "backend": backend}
    pixels = np.asarray(scene.slice("z = 0", width=2, size=(21, 21), bare=True, **options))
    assert (pixels[10, 10].tolist(), pixels[1, 1].tolist()) == (YELLOW, PURPLE)
    figure = scene.slice("z = 0", **options)
    assert ">Flux &lt;n&gt;<" in figure.to_svg() and ">100<" in figure.to_svg()
    assert np.array_equal(pickle.loads(pickle.dumps(figure)), figure)


def test_a_picture_of_values_has_a_bar_in_every_tile(pin):
    scene, options = quadray.load(pin), {"values": {11: 2, 12: 1}, "size": (300, 200), "samples": 1, "backend": "cpu"}
    whole = scene.render(**options).to_srgb8()
    bar = whole[:, 225:].reshape(-1, 3).astype(int)
    assert all(abs(bar - end).max(axis=1).min() <= 3 for end in (PURPLE, YELLOW))
    assert np.array_equal(scene.render(region=(0, 90, 300, 30), **options).to_srgb8(), whole[90:120])


def test_a_models_own_plot_is_drawn_in_its_colours(pin):
    plot = openmc.SlicePlot(3)
    plot.width, plot.pixels, plot.color_by = (2, 2), (21, 21), "material"
    plot.colors = {pin.geometry.get_all_materials()[7]: (255, 0, 10)}
    pin.plots = [plot]
    scene = pickle.loads(pickle.dumps(quadray.load(pin)))
    assert np.asarray(scene.slice(plot=plot, bare=True, backend="cpu"))[10, 10].tolist() == [255, 0, 10]


def test_loading_leaves_the_model_as_it_was():
    first, second = openmc.Sphere(), openmc.Sphere()
    cells = [openmc.Cell(region=-first), openmc.Cell(region=+second)]
    quadray.load(openmc.Geometry(cells, merge_surfaces=True))
    assert cells[0].region.surface is first and cells[1].region.surface is second


def test_a_scenes_own_parts_name_themselves(pin):
    scene = quadray.load(pin)
    assert {scene.locate((0, 0, 0)).cell} == {11}
    pixels = np.asarray(scene.slice(color={scene.cells[0]: (1, 0, 0)}, size=(21, 21), bare=True))
    assert pixels[10, 10].tolist() == [255, 0, 0]


def test_a_cell_or_a_material_stands_for_its_id_in_volumes(pin):
    scene = quadray.load(pin)
    volumes = pickle.loads(pickle.dumps(scene.volume(precision=0.01, backend="cpu")))
    rod = pin.geometry.get_all_cells()[11]
    for table, keys in [(volumes.cells, (rod, scene.cells[0])), (volumes.materials, (rod.fill, scene.materials[0]))]:
        for key in keys:
            assert key in table and table.get(key) is table[key]
            assert table[key].volume == pytest.approx(pi * 0.4**2 * 4, rel=0.05)
    assert list(volumes.cells) == [11, 12] and rod not in volumes.materials


def test_a_materials_own_colour_can_be_given_back(pin):
    scene = quadray.load(pin)
    fuel = scene.materials[0]

    def middle(**options):
        return np.asarray(scene.slice("z = 0", bare=True, size=(3, 3), backend="cpu", **options))[1, 1].tolist()

    assert middle() == middle(color={fuel: fuel.color}) == middle(color={fuel: fuel.srgb})
    assert middle() == [round(255 * channel) for channel in fuel.srgb]
