"""Checks arrays, whatever their type and stride."""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError


def floats(value: Any, name: str) -> NDArray[np.float64]:
    """What a masked array hides becomes NaN."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "biufO":
            result = array.astype(np.float64, copy=False)
            return (
                np.where(np.ma.getmaskarray(value), np.nan, result) if isinstance(value, np.ma.MaskedArray) else result
            )
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must be made of real numbers, in rows of one length")


def vectors(value: Any, name: str) -> NDArray[np.float64]:
    """Reads an array of any shape that ends in 3."""
    array = floats(value, name)
    if array.shape == (0,):
        return array.reshape(0, 3)
    if array.shape[-1:] != (3,):
        raise InputError(f"{name} must have the shape (n, 3), not {array.shape}")
    return array


def faces_of(faces: Any) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """All the faces' corners, and how many each face has."""
    try:
        if hasattr(faces, "__array__") and np.ndim(faces) == 2:
            table = np.asarray(faces)
            corners, sizes = table.ravel(), np.full(len(table), table.shape[1])
        else:
            rows = list(faces)
            sizes = np.fromiter(map(len, rows), np.int64, len(rows))
            corners = np.array(list(itertools.chain.from_iterable(rows)))
        if corners.ndim != 1:
            raise ValueError
    except (TypeError, ValueError):
        raise InputError("the mesh: its faces must have the shape (m, k), or be lists of indices") from None
    indices = floats(corners, "the mesh: its faces")
    wrong = np.flatnonzero(~((indices >= 0) & (indices < 2**32) & (indices == np.floor(indices))))
    if len(wrong):
        face = np.searchsorted(np.cumsum(sizes), wrong[0], side="right")
        raise InputError(f"the mesh: face {face}: there is no vertex {corners[wrong[0]]}; they count from 0")
    return indices.astype(np.uint32), sizes.astype(np.uint32)
