"""A scene, and all that can be asked of it."""

from __future__ import annotations

import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _cluster, _native, _options
from ._arrays import vectors
from ._environment import usable_backend
from ._errors import InputError
from ._keywords import Keywords, read_keywords, read_one
from ._picture import Picture, Slice
from ._results import Cell, CheckReport, Fault, Hits, LinearColor, Material, Places, Remark, Volume, Volumes
from ._source import Faces, Files, Tables
from ._waiting import Meter, wait_for
from ._window import Window, open_window

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._widget import Orbiter

T = TypeVar("T")

LOG = logging.getLogger("quadray")

PICKLE_VERSION = 2

#: A scene that shows itself in a notebook is this wide, and has this many samples.
PREVIEW_WIDTH = 640
PREVIEW_SAMPLES = 16


def _column(data: bytearray, dtype: type[np.generic], shape: tuple[int, ...]) -> Any:
    """One ray or point gives a scalar, as in NumPy."""
    return np.frombuffer(data, dtype).reshape(shape)[()]


class Scene:
    """Shapes, materials, lights and a camera, from `load`, `mesh`, `build` or `from_toml`.

    A scene never changes. It keeps its hierarchy, its device and its kernels from call to call, and serves one call at
    a time. It can be pickled, with the contents of its files. The keywords of each method are the flags of its command.
    """

    _inner: _native.Scene
    _tracer: _native.Tracer
    _source: Files | Faces | Tables
    _parameters: dict[str, float]
    #: The scene's own file, if it was read from one in this process.
    _path: str | None
    #: The files that its pictures may not replace.
    _inputs: list[str]
    #: The last scene that the keyword `set` asked for.
    _varied: Scene | None

    def __init__(self) -> None:
        raise TypeError("a Scene comes from quadray.load, mesh, build or from_toml")

    @classmethod
    def _of(
        cls,
        native: _native.Scene,
        source: Files | Faces | Tables,
        parameters: dict[str, float],
        path: str | None = None,
    ) -> Scene:
        scene = cls.__new__(cls)
        scene._inner, scene._tracer, scene._source = native, _native.Tracer(), source
        scene._parameters, scene._path, scene._varied = parameters, path, None
        scene._inputs = native.inputs()
        return scene

    @classmethod
    def _read(cls, source: Files | Faces | Tables, parameters: dict[str, float]) -> Scene:
        if isinstance(source, Faces):
            if parameters:
                raise InputError(
                    f"cannot set `{min(parameters)}`; only TOML scenes and typed equations have parameters"
                )
            return cls._of(wait_for(lambda _: source.read(), False), source, parameters)
        scene = cls._of(wait_for(lambda _: source.read(parameters), False), source, parameters)
        # A pickle of version 1 does not list its inputs, but its keys are their paths.
        files = source.files if isinstance(source, Tables) else source
        scene._inputs = [os.sep + key for key in (*files.contents, *files.links)]
        return scene

    def __reduce__(self) -> tuple[Any, ...]:
        source = self._source.to_files() if isinstance(self._source, Tables) else self._source
        arguments = PICKLE_VERSION, isinstance(source, Faces), tuple(source), self._parameters
        return _unpickled, arguments, {"_inputs": self._inputs}

    def __repr__(self) -> str:
        source = self._source
        if isinstance(source, Tables):
            return "<quadray.Scene of dictionaries>"
        name = (
            f"of {len(source.sizes)} faces"
            if isinstance(source, Faces)
            else repr(source.name.split("/")[-1] if source.contents else source.name)
        )
        return f"<quadray.Scene {name}>"

    def _repr_png_(self) -> bytes:
        return self.render(size=self._preview_size({}), samples=PREVIEW_SAMPLES).to_png()

    def _preview_size(self, keywords: Keywords) -> list[int]:
        width, height = self._framed(keywords)["size"]
        return [max(1, side * PREVIEW_WIDTH // max(width, height)) for side in (width, height)]

    @property
    def warnings(self) -> list[str]:
        """What the reader skipped or changed. Each was also issued as a `SceneWarning`."""
        return self._inner.warnings()

    @property
    def bounds(self) -> NDArray[np.float64] | None:
        """The least and the greatest corner of a box around all that is drawn, which may be infinite.

        None if nothing is.
        """
        bounds = self._inner.bounds()
        return None if bounds is None else np.array(bounds)

    @cached_property
    def cells(self) -> Sequence[Cell]:
        """The cells of an OpenMC model, in the order of its file. Any other scene has none."""
        return tuple(Cell(*row) for row in self._inner.cells())

    @cached_property
    def materials(self) -> Sequence[Material]:
        """The materials of an OpenMC model, or else those that have names."""
        return tuple(Material(number, name, LinearColor(color)) for number, name, color in self._inner.materials())

    def _for(self, keywords: Keywords) -> _native.Scene:
        """The scene with the parameters that the keyword `set` gives."""
        parameters, varied = self._parameters | keywords.get("set", {}), self._varied
        if parameters == self._parameters:
            return self._inner
        if varied is None or varied._parameters != parameters:
            varied = self._varied = Scene._read(self._source, parameters)
        return varied._inner

    def _framed(self, keywords: Keywords) -> Keywords:
        """The size, the region and the camera that a render would have."""
        scene = self._for(keywords)
        framing = wait_for(lambda _: self._tracer.framed(scene, keywords), False)
        return {name: value for name, value in framing.items() if value is not None}

    def _trace(
        self, call: Callable[[_native.Scene, _native.Watch], tuple[T, list[str]]], keywords: Keywords
    ) -> tuple[T, list[str]]:
        keywords["backend"] = usable_backend(keywords.get("backend", "auto"))
        scene = self._for(keywords)
        result, notes = wait_for(lambda watch: call(scene, watch), keywords.get("progress"))
        for note in notes:
            LOG.info("%s", note)
        return result, notes

    def _draw(self, keywords: Keywords, camera: Keywords | None = None) -> Picture:
        return self._draw_modes([keywords], keywords, camera)[0]

    def _draw_modes(self, modes: list[Keywords], keywords: Keywords, camera: Keywords | None = None) -> list[Picture]:
        """Draws the `show` of each of `modes`. The `camera` takes no part in the choice of a first view."""
        moved = keywords | (camera or {})
        pictures, notes = self._trace(
            lambda scene, watch: self._tracer.render(scene, moved, keywords, modes, watch), moved
        )
        return [Picture._of(picture, notes, self._inputs) for picture in pictures]

    def render(self, *, client: Any = None, tiles: int | None = None, **options: Unpack[_options.Rendering]) -> Picture:
        """Draws a picture, as `quadray render` does.

        With a `dask.distributed` `client`, its workers draw the picture as so many `tiles`: by default four for each
        worker.
        """
        keywords = read_keywords(options, _options.Rendering)
        if client is not None:
            framing = self._framed(keywords)
            region = framing.get("region", [0, 0, *framing["size"]])
            return _cluster.draw_tiles(
                client, self, keywords, region, None if tiles is None else read_one("tiles", tiles)
            )
        if tiles is not None:
            raise InputError("`tiles` are for the workers of a `client`, and there is none")
        return self._draw(keywords)

    def render_all(self, modes: Iterable[str], **options: Unpack[_options.Rendering]) -> list[Picture]:
        """Draws a picture for each of `modes`, which are values of `show`, and traces the scene once for them all."""
        if options.get("show") is not None:
            raise InputError("`modes` take the place of `show`")
        if isinstance(modes, str) or not isinstance(modes, Iterable):
            raise InputError('`modes` must be a list, such as ["shaded", "depth"]')
        shows = [read_keywords({"show": mode}, _options.Rendering) for mode in modes]
        return self._draw_modes(shows, read_keywords(options, _options.Rendering))

    def animate(
        self, frames: int | Iterable[Mapping[str, Any]], *, client: Any = None, **options: Unpack[_options.Rendering]
    ) -> list[Picture]:
        """Draws several pictures, on the workers of a `dask.distributed` `client` if one is given.

        `frames` is the number of frames in one turn about the up axis. Or it has, for each frame, the keywords that
        differ from `options`, such as `{"eye": (0, -5, 1)}` or `{"set": {"c": 0.5}}`.
        """
        if not isinstance(frames, Iterable):
            count = read_one("frames", frames)
            frames = [{"turn": frame / count} for frame in range(count)]
        frames, progress = list(frames), options.get("progress")
        if not all(isinstance(frame, Mapping) for frame in frames):
            raise InputError("`frames` must be a number, or a list of dictionaries of keywords")
        jobs = [read_keywords({**options, **frame, "progress": False}, _options.Rendering) for frame in frames]
        if client is not None:
            return _cluster.draw_each(client, self, jobs, progress)
        pictures: list[Picture] = []
        with Meter(progress) as meter:
            for job in jobs:
                meter.show(len(pictures) / len(jobs))
                pictures.append(
                    self._draw(job | {"progress": lambda share: meter.show((len(pictures) + share) / len(jobs))})
                )
        return pictures

    def cast(self, origins: ArrayLike, directions: ArrayLike, **options: Unpack[_options.Casting]) -> Hits:
        """Finds the first hit of each ray.

        `origins` and `directions` have shapes that end in 3, and broadcast against each other. A direction may have any
        length.
        """
        keywords = read_keywords(options, _options.Casting)
        starts, ways = vectors(origins, "the origins"), vectors(directions, "the directions")
        try:
            shape = np.broadcast_shapes(starts.shape, ways.shape)[:-1]
        except ValueError:
            raise InputError(f"origins of the shape {starts.shape} do not go with directions of {ways.shape}") from None
        rays = np.broadcast_to(starts, (*shape, 3)).tobytes(), np.broadcast_to(ways, (*shape, 3)).tobytes()
        (t, normal, *ids), _ = self._trace(
            lambda scene, watch: self._tracer.cast(scene, rays, keywords, watch), keywords
        )
        number, face, cell, material = (_column(column, np.int64, shape) for column in ids)
        distance, normals = _column(t, np.float64, shape), _column(normal, np.float64, (*shape, 3))
        return Hits(number >= 0, distance, normals, number, face, cell, material)

    def locate(self, points: ArrayLike, **options: Unpack[_options.Tracing]) -> Places:
        """Finds the cell and the material at each point of an OpenMC model. `points` has a shape that ends in 3."""
        keywords, places = read_keywords(options, _options.Tracing), vectors(points, "the points")
        self._need_cells("locate points in")
        columns, _ = self._trace(
            lambda scene, watch: self._tracer.locate(scene, places.tobytes(), keywords, watch), keywords
        )
        return Places(*(_column(column, np.int64, places.shape[:-1]) for column in columns))

    def slice(self, plane: str | None = None, **options: Unpack[_options.Slicing]) -> Slice:
        """Draws what lies in a plane through an OpenMC model, such as "z = 230".

        By default it is level, through the middle.
        """
        keywords = read_keywords(options, _options.Slicing) | {"plane": read_one("plane", plane)}
        figure, notes = self._trace(lambda scene, watch: self._tracer.slice(scene, keywords, watch), keywords)
        return Slice(figure, notes, self._inputs)

    def check(self, **options: Unpack[_options.Checking]) -> CheckReport:
        """Finds the overlaps and gaps of an OpenMC model, and what else would stop OpenMC."""
        keywords = read_keywords(options, _options.Checking)
        self._need_cells("check")
        faults, rays, complete, remarks = wait_for(
            lambda watch: self._tracer.check(self._inner, keywords, watch), keywords.get("progress")
        )
        errors, doubts = ([Remark(**remark) for remark in some] for some in remarks)
        return CheckReport([Fault(**fault) for fault in faults], rays, complete, errors, doubts)

    def volume(self, **options: Unpack[_options.Measuring]) -> Volumes:
        """Measures each cell and each material of an OpenMC model."""
        keywords = read_keywords(options, _options.Measuring)
        (cells, materials), notes = self._trace(
            lambda scene, watch: self._tracer.volumes(scene, keywords, watch), keywords
        )

        def by_id(parts: Sequence[Any], estimates: list[tuple[float, float]]) -> dict[int, Volume]:
            return {part.id: Volume(part.name, *estimate) for part, estimate in zip(parts, estimates, strict=True)}

        return Volumes(by_id(self.cells, cells), by_id(self.materials, materials), notes)

    def _need_cells(self, verb: str) -> None:
        if not self.cells:
            raise InputError(f"only an OpenMC model has cells to {verb}")

    def view(self, **options: Unpack[_options.Viewing]) -> Window:
        """Opens the viewer, and returns once its window is there.

        The window is a process of its own, and outlives this one.
        """
        keywords = read_keywords(options, _options.Viewing)
        source = self._source if isinstance(self._source, Files) else self._source.to_files()
        return open_window(source, self._path, keywords | {"set": self._parameters | keywords.get("set", {})})

    def widget(self, **options: Unpack[_options.Rendering]) -> Orbiter:
        """A picture for a notebook that can be orbited with the mouse. It needs the package anywidget."""
        try:
            from ._widget import Orbiter
        except ImportError as error:
            raise ImportError("the widget needs the package anywidget: pip install anywidget") from error
        keywords = read_keywords(options, _options.Rendering)
        keywords = {"size": self._preview_size(keywords), "progress": False} | keywords
        return Orbiter(lambda changes: self._draw(keywords, changes), self._framed(keywords))


def _unpickled(version: int, is_mesh: bool, parts: tuple[Any, ...], parameters: dict[str, float]) -> Scene:
    """Pickles name this function, so it keeps its name and its module."""
    if version > PICKLE_VERSION:
        raise InputError("a later quadray pickled this scene")
    return Scene._read(Faces(*parts) if is_mesh else Files(*parts), parameters)
