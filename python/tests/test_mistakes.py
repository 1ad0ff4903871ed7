"""Bad input raises an exception, and never a panic."""

import itertools
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
import quadray
from conftest import TOKAMAK, command
from quadray import _options

TRIANGLE = [[0, 0, 0], [1, 0, 0], [0, 1, 0]]


@pytest.mark.parametrize("name", ["gone.toml", "bad.toml", "bad.xml", "x^3 = y", "reactr"])
def test_the_message_is_the_commands(name):
    Path("bad.toml").write_text('[[object]]\ntype = "sphere"\nradios = 1\n')
    Path("bad.xml").write_text("<geometry><cell id='1' material='1' region='-9'/></geometry>")
    with pytest.raises(quadray.InputError) as failure:
        quadray.load(name)
    outcome = command("render", name, "-o", "a.png")
    assert (outcome.returncode, outcome.stderr) == (2, f"error: {failure.value}\n")


@pytest.mark.parametrize(
    ("call", "part"),
    [
        (lambda: quadray.load(3), "not a int"),
        (lambda: quadray.mesh(TRIANGLE, [[0, 1, 3]]), "3"),
        (lambda: quadray.mesh(TRIANGLE, [[0, 1, -1]]), "no vertex -1"),
        (lambda: quadray.mesh(TRIANGLE, [[0, 1, 1.5]]), "no vertex 1.5"),
        (lambda: quadray.mesh(TRIANGLE, [0, 1, 2]), "shape"),
        (lambda: quadray.mesh([[0, 0], [1, 0], [0, 1]], [[0, 1, 2]]), "shape"),
        (lambda: quadray.mesh([[np.nan, 0, 0], *TRIANGLE], [[0, 1, 2]]), "mesh"),
        (lambda: quadray.build([{"type": "sphere", "radios": 1}]), "object 0: unknown key `radios`.*`radius`"),
        (lambda: quadray.build([{"type": "plane"}, {"type": "disk", "radius": -1}]), "object 1: `radius` needs"),
        (lambda: quadray.build([{"type": "plane"}], materials={"a": {"ior": "1"}}), "material `a`: `ior` needs"),
        (lambda: quadray.load("z = 0").cast(np.zeros((2, 3)), np.ones((3, 3))), "do not go with"),
        (lambda: quadray.load("z = 0").cast([1j, 0, 0], [0, 0, 1]), "real numbers"),
        (lambda: quadray.load("z = 0").cast([0, 0, 0], [[0, 0, 1]] * 200_000 + [[0, 0, 0]], backend="cpu"), "200000"),
        (lambda: quadray.load("z = 0").locate([0, 0, 0]), "OpenMC"),
        (lambda: quadray.load("z = 0").slice(), "OpenMC"),
        (lambda: quadray.load("z = 0").volume(), "OpenMC"),
        (lambda: quadray.load("reactor").render(hide="material:colant"), "coolant"),
        (lambda: quadray.load("reactor").render(backend="cuda"), "auto, gpu, cpu"),
        (lambda: quadray.load("z = 0").render(look_at=(1, 2)), "`look_at`: expected three finite numbers"),
        (lambda: quadray.load("z = 0").render(eye={1, 2, 3}), "`eye`: expected numbers in an order"),
        (lambda: quadray.load("z = 0").render(samples=2.5), "2.5 for `samples`: expected a whole number from 1 to"),
        (lambda: quadray.load("z = 0").render(integrator="paht"), "did you mean `path`"),
        (lambda: quadray.load("z = 0").render(log=True), "`log` is for the colour bar"),
        (lambda: quadray.Picture(np.full((2, 2, 3), 255)), "uint8"),
        (lambda: quadray.load("reactor").slice(values={1: 2, "cell:1": 3}), "cell:1 has several"),
        (lambda: quadray.load("z = 0").animate({"eye": (0, 0, 1)}), "dictionaries"),
        (lambda: quadray.compare(np.zeros((2, 2)), np.zeros((2, 2))), "shape"),
    ],
)
def test_a_mistake_names_its_cause(call, part):
    with pytest.raises(quadray.InputError, match=part):
        call()


def test_a_misspelt_keyword_gets_a_hint():
    with pytest.raises(TypeError, match="did you mean `samples`"):
        quadray.load("z = 0").render(sample=4)


@pytest.mark.parametrize(
    ("name", "keywords", "only_flags"),
    [
        ("render", _options.Rendering, "output stats count turntable shaders variant"),
        ("view", _options.Viewing, "verbose shaders variant"),
        ("cast", _options.Casting, "output face"),
        ("slice", _options.Slicing, "output stats plane"),
        ("volume", _options.Measuring, "output"),
        ("check", _options.Checking, "output json set backend adapter inside_test fetch"),
    ],
)
def test_every_flag_is_a_keyword(name, keywords, only_flags):
    flags = re.findall(r"^ {2}(?:-\w,| {3}) --([a-z-]+)", command(name, "-h").stdout, re.MULTILINE)
    assert {flag.replace("-", "_") for flag in flags} - keywords.__annotations__.keys() == {"help", *only_flags.split()}


def test_a_missing_adapter_and_an_unwritable_file_have_their_own_exceptions():
    scene = quadray.load("z = 0")
    with pytest.raises(quadray.DeviceError):
        scene.render(backend="gpu", adapter="no such adapter")
    with pytest.raises(quadray.OutputError, match=r"gone/a\.png"):
        scene.render(size=(4, 4), backend="cpu").save("gone/a.png")


def test_a_warning_points_to_the_users_line():
    Path("a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nl 1 2\n")
    with pytest.warns(quadray.SceneWarning, match=r"a\.obj:5:1: skipped lines") as caught:
        quadray.load("a.obj")
    assert [warning.filename for warning in caught] == [__file__]


ODD = [
    0,
    -1,
    1e300,
    np.nan,
    np.inf,
    "",
    "é\0",
    (),
    (0, 0),
    (0, 0, 0),
    (np.nan,) * 3,
    (0,) * 4,
    (1e308,) * 4,
    {1: np.inf},
]


@pytest.mark.parametrize(
    ("method", "keywords", "usual"),
    [
        ("render", _options.Rendering, {"size": (8, 8), "samples": 1, "backend": "cpu", "eye": (0, -2000, 0)}),
        ("slice", _options.Slicing, {"size": (200, 150), "faults": False, "backend": "cpu"}),
        ("check", _options.Checking, {"rays": 10}),
        ("volume", _options.Measuring, {"precision": 0.5, "backend": "cpu", "cut": (0, 0, -1, 800)}),
    ],
)
def test_no_odd_value_reaches_a_panic(method, keywords, usual):
    scene, refused = quadray.load(TOKAMAK), 0
    for name, value in itertools.product(keywords.__annotations__, ODD):
        try:
            getattr(scene, method)(**usual | {name: value})
        except (quadray.InputError, quadray.DeviceError):
            refused += 1
    assert refused > len(keywords.__annotations__) * len(ODD) / 2


def test_an_error_in_a_text_has_its_position():
    with pytest.raises(quadray.InputError) as raised:
        quadray.from_toml("[[object]]\n  tpye = 'sphere'\ntype = 'plane'")
    for error in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert error.position == quadray.FilePosition("<text>", 2, 3) and str(error).startswith("<text>:2:3: ")
    with pytest.raises(quadray.InputError) as raised:
        quadray.load("absent.toml")
    assert raised.value.position is None


@pytest.mark.parametrize("center", [np.array([1, None, 3]), np.ones(3, np.longdouble)])
def test_an_array_of_other_things_than_numbers_names_its_key(center):
    with pytest.raises(quadray.InputError, match="`center` cannot be a"):
        quadray.build([{"type": "sphere", "radius": 1, "center": center}])
