"""Rendering, comparing, and the fixture for golden pictures."""

import doctest
import pickle

import numpy as np
import pytest
import quadray
from conftest import BOWL, ROOT, command
from PIL import Image


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "scenes").iterdir()))
def test_the_gallery_is_what_the_command_draws(name):
    picture = quadray.load(name).render(size=(64, 36), samples=2, backend="cpu")
    assert (np.asarray(picture).shape, np.asarray(picture).dtype) == ((36, 64, 3), np.float32)
    assert command("render", name, "-oa.png", "--size=64x36", "--samples=2", "--backend=cpu").returncode == 0
    assert np.array_equal(picture.to_srgb8(), Image.open("a.png"))


def test_several_modes_from_one_pass_are_those_of_separate_renders():
    scene, options = quadray.load("quadrics"), {"size": (32, 18), "samples": 3, "backend": "cpu"}
    modes = ["depth", "shaded", "albedo", "variance"]
    for mode, picture in zip(modes, scene.render_all(modes, **options), strict=True):
        assert np.array_equal(picture, scene.render(show=mode, **options))
    for wrong, more, message in [
        ("depth", {}, "a list"),
        (["dept"], {}, "show"),
        (["id"], {"show": "id"}, "the place"),
    ]:
        with pytest.raises(quadray.InputError, match=message):
            scene.render_all(wrong, **more)


def test_keywords_are_the_flags():
    flags = "--size 80x60 --eye 130,-400,210 --look-at 0,10,8 --fov 24 --hide material:coolant --cut 0,-1,0,-6"
    flags += " --color-by cell --samples 2 --occlusion --exposure 1 --region 8,4,60,50 --backend cpu -o a.png"
    assert command("render", "reactor", *flags.split()).returncode == 0
    picture = quadray.load("reactor").render(
        size=(80, 60),
        eye=(130, -400, 210),
        look_at=np.array([0, 10, 8]),
        fov=24,
        hide="material:coolant",
        cut=(0, -1, 0, -6),
        color_by="cell",
        samples=2,
        occlusion=True,
        exposure=1,
        region=(8, 4, 60, 50),
        backend="cpu",
    )
    assert np.array_equal(picture.to_srgb8(), Image.open("a.png"))


def test_keywords_take_numpys_values_and_the_flags_text():
    scene = quadray.load("x^2 + y^2 + z^2 < 1")
    plain = scene.render(size=(8, 6), samples=2, fov=30, eye=(0, -4, 1), cut=[(0, 0, 1, 0)], graph=False, backend="cpu")
    other = scene.render(
        size="8x6",
        samples=np.float32(2),
        fov=np.array([30]),
        eye=np.array([0, -4, 1], np.longdouble),
        cut=(np.array(cut) for cut in [(0, 0, 1, 0)]),
        no_graph=np.True_,
        backend="cpu",
    )
    assert np.array_equal(plain, other) and np.ptp(plain) > 0


def test_depth_and_alpha_are_those_of_a_sphere(backend):
    ball = quadray.build([{"type": "sphere", "radius": 1}], camera={"eye": (0, -5, 0), "look_at": (0, 0, 0)})
    depth = ball.render(size=(5, 5), show="depth", backend=backend)
    assert np.asarray(depth)[2, 2] == pytest.approx([4] * 3)
    depth.save("depth.exr")
    assert np.array_equal(quadray.Picture("depth.exr"), depth)
    alpha = ball.render(size=(64, 64), ortho=4, samples=16, transparent=True, backend=backend).alpha
    assert alpha.mean() == pytest.approx(np.pi / 16, rel=0.01)


def test_compare_takes_pictures_arrays_and_files():
    scene = quadray.load(BOWL)
    picture = scene.render(backend="cpu")
    picture.save("a.png")
    for same in (scene.render(backend="gpu"), "a.png", np.asarray(picture), picture.to_srgb8()):
        assert quadray.compare(picture, same)
    moved = quadray.compare(picture, np.roll(picture, 3, axis=1))
    assert not moved and moved.score > 2 and moved.difference.size == picture.size


def test_compare_takes_floats_as_they_are_and_srgb_as_a_screen_clips_it():
    dim, bright = np.full((8, 8, 3), 60.0), np.full((8, 8, 3), 200.0)
    assert not quadray.compare(dim, bright) and quadray.compare(dim, dim.astype(np.float16))
    lamp = np.full((8, 8, 3), (0.2, 0.3, 0.4))
    lamp[2:6, 2:6] = 5
    picture = quadray.Picture(lamp)
    shown = pickle.loads(pickle.dumps(quadray.Picture(picture.to_srgb8())))
    assert quadray.compare(picture, shown) and not quadray.compare(picture, lamp.clip(0, 1))


@pytest.mark.parametrize("dtype", ["<u2", ">u2", "<i4"])
def test_a_pillow_picture_of_16_bits_is_scaled(dtype):
    # sRGB's 0.5 is the linear 0.214.
    assert np.asarray(quadray.Picture(Image.fromarray(np.full((4, 4), 32768, dtype)))) == pytest.approx(0.214, abs=1e-3)


def test_a_pillow_picture_of_floats_is_kept():
    assert np.all(np.asarray(quadray.Picture(Image.fromarray(np.full((4, 4), 300.5, np.float32)))) == 300.5)


def test_srgb_with_alpha_is_what_the_png_file_has():
    picture = quadray.load("x^2 + y^2 + z^2 < 1").render(size=(40, 30), samples=4, transparent=True, backend="cpu")
    picture.save("a.png")
    assert np.array_equal(picture.to_srgba8(), Image.open("a.png")) and picture.to_srgba8()[0, 0, 3] == 0


def test_a_picture_of_the_first_release_is_unpickled():
    picture = quadray.Picture.__new__(quadray.Picture)
    picture.__setstate__((b'[1,[1,1],["depth","linear"],[1.0,3.0],1.0,false]\n' + np.full(3, 2, "<f4").tobytes(), []))
    picture.save("a.exr")
    assert np.asarray(quadray.Picture("a.exr")).tolist() == [[[2, 2, 2]]]


def test_frames_go_round_or_take_their_own_keywords():
    scene, options = quadray.load(BOWL), {"size": (40, 30), "backend": "cpu"}
    turn = scene.animate(4, **options)
    behind = scene.animate([{"eye": (-3, 6, 4)}], **options)
    assert len(turn) == 4 and quadray.compare(turn[2], behind[0]) and not quadray.compare(turn[0], behind[0])


def test_a_scene_and_a_picture_show_themselves():
    scene = quadray.load("z = x*y")
    for thing in (scene, scene.render(size=(8, 8), backend="cpu")):
        assert thing._repr_png_().startswith(b"\x89PNG")


def test_the_fixture_stores_a_picture_only_on_request(pytester):
    def run(radius, *flags):
        pytester.makepyfile(f"""
            import quadray
            def test_ball(assert_golden):
                scene = quadray.build([dict(type="sphere", radius={radius})], camera=dict(eye=(0, -5, 0)))
                assert_golden(scene.render(size=(64, 64), backend="cpu"))
        """)
        return pytester.runpytest_subprocess("-p", "quadray.testing", *flags)

    def files():
        return sorted(path.name for path in pytester.path.glob("golden/*/*"))

    run(1).stdout.fnmatch_lines(["*AssertionError*test_ball.png*", "*--quadray-update*"])
    run(1, "--quadray-update").assert_outcomes(passed=1)
    run(1.25).assert_outcomes(failed=1)
    assert files() == ["test_ball.actual.png", "test_ball.difference.png", "test_ball.png"]
    run(1).assert_outcomes(passed=1)
    assert files() == ["test_ball.png"]


def test_the_fixture_holds_an_array_of_depths(assert_golden, request, tmp_path):
    def depths(radius):
        wall = {"type": "plane", "point": (0, 3, 0), "normal": (0, -1, 0)}
        scene = quadray.build([{"type": "sphere", "radius": radius}, wall], camera={"eye": (0, -8, 0)})
        return np.asarray(scene.render(size=(64, 36), show="depth", look_at=(0, 0, 0), backend="cpu"))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(request.config.option, "quadray_update", True)
        assert_golden(depths(1), tmp_path / "a.png")
    assert_golden(depths(1), tmp_path / "a.png")
    with pytest.raises(AssertionError, match="different"):
        assert_golden(depths(2), tmp_path / "a.png")


def test_the_plugin_costs_other_projects_nothing(pytester):
    # pytest 6 has no names for these types.
    pytester.makepyfile(older="import pytest\ndel pytest.Parser, pytest.FixtureRequest")
    pytester.makepyfile("""
        import sys
        def test_other():
            assert "quadray.testing" in sys.modules and not {"numpy", "quadray._native"} & sys.modules.keys()
    """)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
        pytester.runpytest_subprocess("-p", "older", "-p", "quadray.testing").assert_outcomes(passed=1)


def test_the_docstrings_example():
    assert doctest.testmod(quadray) == (0, 3)


def test_every_public_name_is_there():
    assert all(getattr(quadray, name).__name__ == name and name in dir(quadray) for name in quadray.__all__)
