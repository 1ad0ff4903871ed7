"""A GPU ray tracer that draws polygons and quadrics exactly, with no tessellation.

>>> import quadray
>>> scene = quadray.load("x^2 + y^2 + z^2 = 1")
>>> float(scene.cast((0, 0, 5), (0, 0, -1), backend="cpu").t)
4.0
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import DeviceError, Error, FilePosition, InputError, OutputError, SceneWarning

if TYPE_CHECKING:
    from ._loading import build, from_toml, load, mesh
    from ._picture import Comparison, Picture, Slice, compare
    from ._results import Cell, CheckReport, Fault, Hits, Material, Places, Remark, Volume, Volumes
    from ._scene import Scene
    from ._window import Window

    __version__: str
else:
    # pytest imports this package in every run, for its plugin. So NumPy and the native part wait until they are used.
    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("._native", __name__).VERSION
        if name not in __all__:
            raise AttributeError(f"module 'quadray' has no attribute '{name}'")
        modules = (import_module(f"._{part}", __name__) for part in ("loading", "picture", "results", "window"))
        return globals().setdefault(name, next(vars(module)[name] for module in modules if name in vars(module)))

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__, "__version__"})


__all__ = [
    "Cell",
    "CheckReport",
    "Comparison",
    "DeviceError",
    "Error",
    "Fault",
    "FilePosition",
    "Hits",
    "InputError",
    "Material",
    "OutputError",
    "Picture",
    "Places",
    "Remark",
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
