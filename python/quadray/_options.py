"""The keywords that each call takes.

They are the command's flags, with `_` for `-`. None is the same as leaving one out.
These classes give editors and mypy the names and types. The library declares the ranges, and checks the values.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

#: Whether a long call shows how far it is, or a function to call with a share from 0 to 1.
Progress = bool | Callable[[float], object] | None


class Waiting(TypedDict, total=False):
    progress: Progress


class Tracing(Waiting, total=False):
    backend: Literal["auto", "gpu", "cpu"] | None
    adapter: str | None
    inside_test: Literal["auto", "planes", "edges", "crossings", "angle"] | None
    fetch: Literal["auto", "buffer", "texture"] | None


class Hiding(TypedDict, total=False):
    #: "material:ID", "material:NAME", "cell:ID", an OpenMC material or cell, or several of those.
    hide: str | Iterable[Any] | Any
    #: (A, B, C, D), or several of those.
    cut: ArrayLike | None


class Coloring(TypedDict, total=False):
    color_by: Literal["material", "cell", "name"] | None
    #: From what `hide` takes to "#RRGGBB", or to sRGB as three whole numbers up to 255, or three numbers up to 1.
    color: Mapping[Any, Any] | str | Iterable[str] | None
    plot_colors: bool | None
    void: bool | None
    level: int | None
    faults: bool | Literal["off", "marked", "alone"] | None


class Values(TypedDict, total=False):
    #: From a cell's id, or from what `hide` takes, to a number.
    values: Mapping[Any, Any] | None
    value_range: ArrayLike | None
    log: bool | None
    label: str | None


class Viewing(Tracing, Hiding, Coloring, total=False):
    size: ArrayLike | None
    samples: int | None
    depth: int | None
    occlusion: bool | None
    no_occlusion: bool | None
    #: Any text passes the type check, so that a new integrator needs no edit here.
    integrator: Literal["whitted", "path"] | str | None
    exposure: float | None
    tone: Literal["linear", "film"] | None
    show: Literal["shaded", "normal", "depth", "id", "cost", "albedo", "variance"] | None
    eye: ArrayLike | None
    look_at: ArrayLike | None
    up: ArrayLike | None
    fov: float | None
    ortho: float | None
    #: True, False, or the box (x0, x1, y0, y1, z0, z1).
    graph: bool | ArrayLike | None
    no_graph: bool | None
    set: Mapping[str, float] | None


class Rendering(Viewing, Values, total=False):
    region: ArrayLike | None
    transparent: bool | None
    #: How far the camera has gone round the up axis, from 0 to 1.
    turn: float | None


class Casting(Tracing, Hiding, total=False):
    min_distance: float | None
    set: Mapping[str, float] | None


class Slicing(Tracing, Coloring, Values, total=False):
    hide: str | Iterable[Any] | Any
    center: ArrayLike | None
    width: float | None
    plot: int | str | None
    size: ArrayLike | None
    bare: bool | None
    outlines: bool | None
    samples: int | None


class Checking(Waiting, Hiding, total=False):
    rays: int | None
    seed: int | None
    tolerance: float | None


class Measuring(Tracing, total=False):
    cut: ArrayLike | None
    precision: float | None
    seed: int | None
