"""Rendering, comparing, and the fixture for golden pictures."""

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
