"""What a scene holds, and what its calls return."""

from dataclasses import MISSING, dataclass, field, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._foreign import kind_of


def _restore(result: Any, state: dict[str, Any]) -> None:
    """Unpickles a result. A field that is newer than the pickle gets its default."""
    for each in fields(result):
        if each.default_factory is not MISSING:
            state.setdefault(each.name, each.default_factory())
    vars(result).update(state)


@dataclass(frozen=True, eq=False)
class Hits:
    """The first hit of each ray. Every array has the rays' shape, and `normal` has 3 after that."""

    #: Whether the ray hit anything.
    hit: NDArray[np.bool_]
    #: The distance from its origin, or infinity.
    t: NDArray[np.float64]
    #: The normal has unit length and faces the ray. It is zero for a miss.
    normal: NDArray[np.float64]
    #: The object's number from 0, or -1. In a model it is an index into `Scene.cells`.
    object: NDArray[np.int64]
    #: The number from 0 of a mesh's face, or -1.
    face: NDArray[np.int64]
    #: The id of a model's cell, or -1.
    cell: NDArray[np.int64]
    #: The id of a model's material, in another scene an index into `Scene.materials`, or -1.
    material: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Places:
    """What is at each point of an OpenMC model."""

    #: The innermost cell's id, or -1 where no cell is defined.
    cell: NDArray[np.int64]
    #: Its material's id, or -1 there and in void.
    material: NDArray[np.int64]


@dataclass(frozen=True)
class Cell:
    """A cell of an OpenMC model."""

    id: int
    name: str | None
    universe: int
    #: The ids of the materials in its instances, with None for void. It is empty if the cell is filled.
    materials: list[int | None] = field(hash=False)
    fill_universe: int | None
    fill_lattice: int | None


class LinearColor(list[float]):
    """Linear red, green and blue. The keyword `color` knows it from other numbers, which are sRGB."""

    def to_srgb(self) -> tuple[float, float, float]:
        red, green, blue = (
            12.92 * light if light <= 0.0031308 else min(1.055 * light ** (1 / 2.4) - 0.055, 1.0) for light in self
        )
        return red, green, blue


@dataclass(frozen=True)
class Material:
    """A material that `hide` and `color` can name. Only those of an OpenMC model have ids."""

    id: int | None
    name: str | None
    #: Linear red, green and blue.
    color: list[float] = field(hash=False)

    @property
    def srgb(self) -> tuple[float, float, float]:
        """The colour that a slice gives it, from 0 to 1, as Matplotlib takes colours."""
        return LinearColor(self.color).to_srgb()


@dataclass(frozen=True)
class Fault:
    """An overlap, a gap, or a region that OpenMC reads against the rules of precedence."""

    #: Such as "overlap of cells 2 and 3 in universe 0, 0.5 thick".
    title: str
    kind: Literal["overlap", "gap", "misreading"]
    #: The ids of the cells that overlap, or of those beside the gap.
    cells: list[int]
    #: The ids of the surfaces on either side of `point`.
    surfaces: list[int]
    universe: int | None
    lattice: int | None
    point: tuple[float, float, float]
    thickness: float
    #: What holds that universe or lattice, from the root inward.
    path: list[str]
    #: The names are in the order of `cells` and of `surfaces`.
    cell_names: list[str | None] = field(default_factory=list)
    surface_names: list[str | None] = field(default_factory=list)
    #: Such as 'cell 2 is "core"', for those that have names.
    names: str = ""

    __setstate__ = _restore

    def __str__(self) -> str:
        return f"{self.title}, where {self.names}" if self.names else self.title


@dataclass(frozen=True)
class Remark:
    """An error or a warning of a check."""

    #: Such as "material 7 is not defined, but is used by cell 2".
    message: str
    kind: Literal["undefined-material", "refused", "beyond-boundary", "empty-cell"]
    #: The ids of the cells and of the surfaces that it concerns.
    cells: list[int]
    surfaces: list[int]

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class CheckReport:
    """What `Scene.check` found."""

    faults: list[Fault]
    #: How many rays were followed.
    rays: int
    #: False if there were more suspect places than could be looked into.
    complete: bool
    #: What else would stop OpenMC, such as a material that is not defined.
    errors: list[Remark] = field(default_factory=list)
    #: What is probably not meant, such as an empty cell.
    warnings: list[Remark] = field(default_factory=list)

    __setstate__ = _restore

    @property
    def passed(self) -> bool:
        """Whether there is no fault and no error."""
        return not self.faults and not self.errors

    def __str__(self) -> str:
        errors = [f"error: {error}" for error in self.errors]
        faults = [str(fault) for fault in self.faults] or [f"no overlaps and no gaps along {self.rays} rays"]
        return "\n".join(errors + faults + [f"warning: {warning}" for warning in self.warnings])


@dataclass(frozen=True)
class Volume:
    """The volume of a cell over all its instances, or of a material."""

    name: str | None
    #: Infinite if it has no end.
    volume: float
    #: One standard deviation.
    error: float


class ById(dict[Any, Volume]):
    """A dictionary by the ids of cells or of materials, in which a cell or a material stands for its id."""

    def __init__(self, volumes: Any = (), kind: str = "") -> None:
        super().__init__(volumes)
        self._kind = kind

    def _id_of(self, key: Any) -> Any:
        return key.id if kind_of(key) == self._kind else key

    def __getitem__(self, key: Any) -> Volume:
        return super().__getitem__(self._id_of(key))

    def __contains__(self, key: object) -> bool:
        return super().__contains__(self._id_of(key))

    def get(self, key: Any, default: Any = None) -> Any:
        return super().get(self._id_of(key), default)


@dataclass(frozen=True)
class Volumes:
    """The volumes of an OpenMC model, by id. A cell or a material, of OpenMC or of the scene, stands for its id."""

    cells: dict[Any, Volume]
    materials: dict[Any, Volume]
    #: They name the cells that overlap, have no end or were not met, and count the errors larger than was asked for.
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        object.__setattr__(self, "cells", ById(self.cells, "cell"))
        object.__setattr__(self, "materials", ById(self.materials, "material"))
