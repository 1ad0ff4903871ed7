"""A picture in a notebook that the mouse orbits. The kernel draws each frame."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from . import _options
from ._errors import Error
from ._keywords import Keywords, read_keywords
from ._picture import Picture

#: The camera stays this many radians from the poles.
POLE = 1e-3

DRAFT: Keywords = {"samples": 1, "occlusion": False}


def elevation_of(camera: Keywords) -> float:
    offset, up = np.subtract(camera["eye"], camera["look_at"]), np.array(camera["up"])
    return float(np.arctan2(offset @ up, np.linalg.norm(np.cross(offset, up))))


def orbited(start: Keywords, yaw: float, pitch: float, zoom: float) -> Keywords:
    """The camera `start`, turned about its target by angles in radians, and `zoom` times as near."""
    target, up = np.array(start["look_at"]), np.array(start["up"]) / np.linalg.norm(start["up"])
    offset = np.array(start["eye"]) - target
    distance, level = np.linalg.norm(offset), offset - (offset @ up) * up
    elevation = np.clip(elevation_of(start) + pitch, POLE - np.pi / 2, np.pi / 2 - POLE)
    if np.linalg.norm(level) < 1e-9 * distance:
        level = np.cross(np.eye(3)[np.argmin(abs(up))], up)
    level /= np.linalg.norm(level)
    way = np.cos(elevation) * (np.cos(yaw) * level + np.sin(yaw) * np.cross(up, level)) + np.sin(elevation) * up
    camera = {name: start[name] for name in start.keys() - {"size", "region"}}
    if "ortho" in camera:
        return camera | {"eye": (target + distance * way).tolist(), "ortho": camera["ortho"] / zoom}
    return camera | {"eye": (target + distance / zoom * way).tolist()}


class Orbiter(anywidget.AnyWidget):
    """Drag to orbit, turn the wheel to zoom, and double-click to go back."""

    _esm = Path(__file__).with_name("widget.js")

    size = traitlets.List(traitlets.Int()).tag(sync=True)
    #: How far the camera can go down and up.
    pitches = traitlets.List(traitlets.Float()).tag(sync=True)
    png = traitlets.Bytes().tag(sync=True)
    #: The present camera, as keywords of `Scene.render`. It lacks the cuts or the graph of an automatic first view.
    camera = traitlets.Dict()

    def __init__(self, draw: Callable[[Keywords], Picture], start: Keywords) -> None:
        pitches = [pole - elevation_of(start) for pole in (-np.pi / 2, np.pi / 2)]
        super().__init__(size=start["size"], pitches=pitches, png=draw({}).to_png(), camera=orbited(start, 0, 0, 1))
        self._draw, self._start = draw, start
        self.on_msg(self._answer)

    def picture(self, **options: Any) -> Picture:
        """Draws the present view, with any other keywords of `Scene.render`, such as a larger `size`."""
        return self._draw(self.camera | {"turn": 0.0} | read_keywords(options, _options.Rendering))

    def _answer(self, _widget: object, pose: dict[str, Any], _buffers: object) -> None:
        """The browser sends no other pose until it has the answer to this one."""
        failure = ""
        try:
            self.camera = orbited(self._start, pose["yaw"], pose["pitch"], pose["zoom"])
            self.png = self.picture(**(DRAFT if pose["isMoving"] else {})).to_png()
        except Error as error:
            failure = str(error)
        finally:
            self.send({"failure": failure})
