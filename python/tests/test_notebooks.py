"""The example notebooks, the manual's code, and the widget in a browser."""

import io
import json
import re
import secrets
import shutil
import subprocess
import sys
import time

import nbformat
import pytest
import quadray
from conftest import ROOT
from nbclient import NotebookClient
from PIL import Image
from playwright.sync_api import expect, sync_playwright

#: In seconds.
DEADLINE = 180


@pytest.fixture(autouse=True)
def jupyter_files(monkeypatch, tmp_path):
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(tmp_path / ".jupyter"))


@pytest.mark.parametrize("name", ["quadrics", "openmc"])
def test_a_notebook_runs_and_shows_pictures(name):
    notebook = nbformat.read(ROOT / f"examples/{name}.ipynb", 4)
    NotebookClient(notebook, timeout=DEADLINE, kernel_name="python3").execute()
    kinds = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    assert kinds.count("image/png") >= 3 and "application/vnd.jupyter.widget-view+json" in kinds


def test_the_manuals_code_runs(display, pytester):
    pages = [(ROOT / page).read_text() for page in ("README.md", "docs/python.md")]
    blocks = [block for page in pages for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL)]
    [fixture] = [block for block in blocks if "assert_golden" in block]
    names = {"__name__": "__main__"}
    for block in blocks:
        exec(block, names)
    names["window"].close()
    pytester.makepyfile(fixture)
    for flags in (["--quadray-update"], []):
        pytester.runpytest_subprocess("-p", "quadray.testing", *flags).assert_outcomes(passed=1)


@pytest.mark.parametrize("name", ["reactor", "z = x*y"])
def test_a_widgets_picture_keeps_the_first_views_cuts_and_graph(name):
    scene, options = quadray.load(name), {"size": (160, 120), "samples": 4, "backend": "cpu"}
    assert quadray.compare(scene.widget(**options).picture(), scene.render(**options))


def eventually(answer):
    end = time.monotonic() + DEADLINE
    while not (found := answer()):
        assert time.monotonic() < end
        time.sleep(0.2)
    return found


@pytest.fixture
def jupyter(tmp_path):
    """The address of a server on the loopback interface, and its token."""
    token = secrets.token_hex()
    flags = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={token}"]
    flags += ["--LabApp.news_url=None", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    flags += ["--LabApp.extension_manager=readonly"]
    with subprocess.Popen([sys.executable, "-m", "jupyterlab", *flags]) as server:
        try:
            [text] = eventually(
                lambda: [t for path in tmp_path.glob(".jupyter/jpserver-*.json") if (t := path.read_text())]
            )
            yield json.loads(text)["url"], token
        finally:
            server.terminate()


def test_the_widget_orbits_in_chromium(jupyter):
    options = {"size": (400, 300), "samples": 4, "backend": "cpu"}
    code = f"import quadray\nquadray.load('z = x*y').widget(**{options})"
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)], metadata=kernel), "a.ipynb")
    first = quadray.load("z = x*y").render(**options)
    quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        page.set_default_timeout(DEADLINE * 1000)
        page.goto("{}lab/tree/a.ipynb?token={}".format(*jupyter))
        expect(page.get_by_text("| Idle")).to_be_visible(timeout=DEADLINE * 1000)
        page.locator(".jp-CodeCell .cm-content").first.click()
        page.keyboard.press("Control+Enter")
        image = page.locator("img.quadray-picture")

        def shown():
            data = image.evaluate("async image => [...new Uint8Array(await (await fetch(image.src)).arrayBuffer())]")
            return quadray.Picture(Image.open(io.BytesIO(bytes(data))))

        assert quadray.compare(shown(), first)
        image.hover()
        box = image.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 300, box["y"] + 120, steps=5)
        page.mouse.up()
        page.mouse.wheel(0, -100)
        eventually(lambda: not quadray.compare(shown(), first))
        page.screenshot(path="widget.png")
        image.dblclick()
        eventually(lambda: quadray.compare(shown(), first))
