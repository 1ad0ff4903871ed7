"""A GPU ray tracer that draws polygons and quadrics exactly, with no tessellation.

>>> import quadray
>>> scene = quadray.load("x^2 + y^2 + z^2 = 1")
>>> float(scene.cast((0, 0, 5), (0, 0, -1), backend="cpu").t)
4.0
"""

from ._errors import DeviceError, Error, InputError, OutputError, SceneWarning
from ._loading import build, from_toml, load, mesh
from ._native import VERSION as _VERSION
from ._picture import Comparison, Picture, Slice, compare
from ._results import Cell, CheckReport, Fault, Hits, Material, Places, Volume, Volumes
from ._scene import Scene
from ._window import Window

__version__ = _VERSION

__all__ = [
    "Cell",
    "CheckReport",
    "Comparison",
    "DeviceError",
    "Error",
    "Fault",
    "Hits",
    "InputError",
    "Material",
    "OutputError",
    "Picture",
    "Places",
    "Scene",
    "SceneWarning",
    "Slice",
    "Volume",
    "Volumes",
    "Window",
    "build",
    "compare",
    "from_toml",
    "load",
    "mesh",
]
