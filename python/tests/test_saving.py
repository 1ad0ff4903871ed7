"""`save` replaces neither a file of the scene nor one that is read-only."""

import os
import pickle
from pathlib import Path

import pytest
import quadray
from PIL import Image

SMALL = {"size": (8, 8), "samples": 1, "backend": "cpu"}


def test_no_picture_of_a_scene_replaces_its_texture():
    Image.new("RGB", (2, 2), "red").save("wood.png")
    os.symlink("wood.png", "link.png")
    os.mkdir("elsewhere")
    texture = Path("wood.png").read_bytes()
    scene = quadray.build(
        [{"type": "quadric", "equation": "x^2 + y^2 + z^2 = r", "material": {"texture": "wood.png"}}],
        parameters={"r": 1},
    )
    picture = scene.render(**SMALL)
    os.chdir("elsewhere")
    for drawn in [
        picture,
        scene.render(set={"r": 2}, **SMALL),
        pickle.loads(pickle.dumps(scene)).render(**SMALL),
        pickle.loads(pickle.dumps(picture)),
        quadray.Picture(picture),
        quadray.compare(picture, picture.to_srgb8()).difference,
        quadray.compare("../wood.png", picture.to_srgb8()).difference,
    ]:
        for name in ("../wood.png", "../link.png"):
            with pytest.raises(quadray.InputError, match="would overwrite this input"):
                drawn.save(name)
        drawn.save("wood.png")
    assert Path("../wood.png").read_bytes() == texture


def test_a_slice_does_not_replace_its_model(pin):
    pin.geometry.export_to_xml()
    os.symlink("geometry.xml", "a.svg")
    drawn = quadray.load("geometry.xml").slice(bare=True, **SMALL)
    for figure in (drawn, pickle.loads(pickle.dumps(drawn))):
        with pytest.raises(quadray.InputError, match="would overwrite this input"):
            figure.save("a.svg")


def test_a_file_keeps_its_mode_and_a_read_only_one_is_refused():
    picture, kept = quadray.load("z = 0").render(**SMALL), Path("kept.png")
    kept.touch(0o600)
    picture.save(kept)
    assert kept.stat().st_mode & 0o777 == 0o600 and kept.read_bytes() == picture.to_png()
    kept.write_bytes(b"kept")
    kept.chmod(0o400)
    with pytest.raises(quadray.OutputError, match="read-only"):
        picture.save(kept)
    assert kept.read_bytes() == b"kept" and os.listdir() == ["kept.png"]
