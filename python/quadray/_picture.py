"""Pictures and slices."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import floats
from ._errors import InputError
from ._foreign import is_from
from ._keywords import read_one


def _save(
    path: str | os.PathLike[str], what: str, encoders: Mapping[str, Callable[[], bytes]], inputs: Sequence[str]
) -> None:
    encode = encoders.get(Path(path).suffix.lower())
    if encode is None:
        raise InputError(f"{os.fspath(path)}: a {what}'s name must end in {' or '.join(encoders)}")
    _native.write_file(os.fspath(path), encode(), inputs)


def _as_asked(array: NDArray[Any], dtype: Any, copy: bool | None) -> NDArray[Any]:
    if copy is False:
        raise ValueError("the pixels are always copied")
    return array if dtype is None else array.astype(dtype, copy=False)


def _values_of_pillow(image: Any) -> NDArray[Any]:
    """Pillow's own conversion would clip greys of more than 8 bits."""
    if not image.mode.startswith(("I", "F")):
        return np.asarray(image if image.mode == "RGB" else image.convert("RGBA"))
    grey = np.asarray(image)[..., np.newaxis]
    if image.mode == "F":
        return grey.astype(np.float32)
    # Older versions of Pillow open a PNG file of 16 bits in a mode of 32.
    if not np.array_equal(short := grey.astype(np.uint16), grey):
        raise InputError("a picture of whole numbers must have none outside 0 to 65535; data can be floats")
    return short


def _values_of(source: Any) -> NDArray[Any]:
    """The picture as an array of the shape (height, width, channels), as uint8, uint16 or float32."""
    if is_from(source, "PIL", "Image"):
        return _values_of_pillow(source)
    is_plain = isinstance(source, Slice) or type(source) is np.ndarray
    values = np.asarray(source) if is_plain else None
    if values is None or values.dtype.kind not in "fiu":
        values = floats(source, "a picture")
    if values.ndim != 3 or values.shape[2] not in (3, 4):
        raise InputError(f"a picture must have the shape (height, width, 3 or 4), not {values.shape}")
    dtype = (values if is_plain else np.asarray(source)).dtype
    if dtype.kind not in "iu":
        return values.astype(np.float32, copy=False)
    if dtype.kind == "i" or dtype.itemsize > 2:
        raise InputError(f"a picture must be of floats, or of uint8 or uint16 for sRGB, not of {dtype}")
    return np.nan_to_num(values).astype(dtype.newbyteorder("="), copy=False)


class Picture:
    """Three floats for each pixel. `np.asarray` gives them in the shape (height, width, 3), from the top left.

    They are linear light, unless `show` asked for something else, such as depths. In a notebook it shows itself.
    """

    #: What was chosen for the user, and what went to the CPU instead of a GPU.
    notes: list[str]
    _inner: _native.Picture
    #: The files that it was made from, which it may not replace.
    _inputs: Sequence[str]

    def __init__(self, source: Any) -> None:
        """Reads a PNG or EXR file, or takes an array of (height, width, 3 or 4).

        Floats are linear light or data, and uint8 and uint16 are sRGB.
        """
        self.notes, self._inputs = [], source._inputs if isinstance(source, Picture | Slice) else ()
        if isinstance(source, Picture | _native.Picture):
            self._inner = source._inner if isinstance(source, Picture) else source
        elif isinstance(source, str | os.PathLike):
            self._inner = _native.Picture.load(os.fspath(source))
        else:
            values = _values_of(source)
            height, width, channels = values.shape
            self._inner = _native.Picture.from_channels((width, height), values.tobytes(), channels, values.itemsize)

    @classmethod
    def _of(cls, native: "_native.Picture", notes: Sequence[str], inputs: Sequence[str]) -> "Picture":
        picture = cls(native)
        picture.notes, picture._inputs = list(notes), inputs
        return picture

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height."""
        width, height = self._inner.size()
        return width, height

    @property
    def alpha(self) -> NDArray[np.float32] | None:
        """The share of each pixel that the scene covers, if it is transparent.

        Shaded pixels are already multiplied by it.
        """
        alpha = self._inner.alpha()
        return None if alpha is None else np.frombuffer(alpha, np.float32).reshape(self.size[::-1])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return _as_asked(np.frombuffer(self._inner.pixels(), np.float32).reshape(*self.size[::-1], 3), dtype, copy)

    def to_srgb8(self) -> NDArray[np.uint8]:
        """The picture as a screen shows it, with its exposure and tone. This is what Matplotlib's `imshow` wants."""
        return np.frombuffer(self._inner.to_srgb8(), np.uint8).reshape(*self.size[::-1], 3)

    def to_srgba8(self) -> NDArray[np.uint8]:
        """The sRGB colours with the alpha as a fourth channel, so that `imshow` leaves out a transparent background."""
        return np.frombuffer(self._inner.to_srgba8(), np.uint8).reshape(*self.size[::-1], 4)

    def to_png(self) -> bytes:
        """A PNG file of `to_srgb8`, with the alpha if there is one."""
        return self._inner.to_png()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .png file, or an .exr file of the floats. It never replaces a file of its scene."""
        _save(path, "picture", {".png": self.to_png, ".exr": self._inner.to_exr}, self._inputs)

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def __repr__(self) -> str:
        return "<quadray.Picture {}x{}>".format(*self.size)

    def __getstate__(self) -> tuple[Any, ...]:
        return self._inner.to_bytes(), self.notes, *self._inputs

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self._inner, self.notes, self._inputs = _native.Picture.from_bytes(state[0]), state[1], state[2:]


class _Encoded(NamedTuple):
    """Stands for a figure that another process drew."""

    shape: tuple[int, int]
    pixels: bytes
    png: bytes
    svg: bytes

    def size(self) -> tuple[int, int]:
        return self.shape

    def to_srgb8(self) -> bytearray:
        return bytearray(self.pixels)

    def to_png(self) -> bytes:
        return self.png

    def to_svg(self) -> bytes:
        return self.svg


class Slice:
    """What `Scene.slice` draws. `np.asarray` gives its 8-bit sRGB colours, in the shape (height, width, 3)."""

    def __init__(self, figure: "_native.Figure | _Encoded", notes: list[str], inputs: Sequence[str]) -> None:
        self._figure = figure
        self._inputs = inputs
        self.notes = notes

    @property
    def size(self) -> tuple[int, int]:
        """The width and the height."""
        width, height = self._figure.size()
        return width, height

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return _as_asked(np.frombuffer(self._figure.to_srgb8(), np.uint8).reshape(*self.size[::-1], 3), dtype, copy)

    def to_png(self) -> bytes:
        """A PNG file."""
        return self._figure.to_png()

    def to_svg(self) -> str:
        """An SVG file, whose text is text."""
        return self._figure.to_svg().decode()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .png or .svg file. It never replaces a file of its scene."""
        _save(path, "slice", {".png": self.to_png, ".svg": self._figure.to_svg}, self._inputs)

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def __repr__(self) -> str:
        return "<quadray.Slice {}x{}>".format(*self.size)

    def __getstate__(self) -> tuple[Any, ...]:
        return (
            self.notes,
            self.size,
            bytes(self._figure.to_srgb8()),
            self.to_png(),
            self._figure.to_svg(),
            *self._inputs,
        )

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        self.notes, self._figure, self._inputs = state[0], _Encoded(*state[1:5]), state[5:]


@dataclass(frozen=True)
class Comparison:
    """How far two pictures differ. It is true if they show the same."""

    #: The difference at the worst place.
    #: For light it is a distance in CIELAB: 2 is just noticeable, and black to white is 100.
    score: float
    threshold: float
    #: The line that `quadray compare` prints.
    verdict: str
    #: Red where the score is above the threshold, and yellow where it is above half of that.
    difference: Picture

    def __bool__(self) -> bool:
        return self.score <= self.threshold

    def __str__(self) -> str:
        return self.verdict


def checked_threshold(threshold: float) -> float:
    score: float = read_one("threshold", threshold)
    if not 0 <= score < float("inf"):
        raise InputError(f"invalid value {score} for `threshold`: expected a number that is not negative, such as 2")
    return score


def compare(a: Any, b: Any, *, threshold: float = _native.DEFAULT_THRESHOLD) -> Comparison:
    """Compares two pictures, slices, arrays or files.

    Light is compared as the eye would, and light above white and data such as depth as they are. An edge that moves by
    a pixel, or a few stray pixels, are no difference.
    """
    threshold = checked_threshold(threshold)
    first, second = Picture(a), Picture(b)
    score, verdict, difference = first._inner.compare(second._inner, threshold)
    files = [os.path.abspath(source) for source in (a, b) if isinstance(source, str | os.PathLike)]
    return Comparison(score, threshold, verdict, Picture._of(difference, [], [*files, *first._inputs, *second._inputs]))
