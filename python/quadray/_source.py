"""All that a scene is made from, so that another process can make it again, on a machine that lacks its files."""

import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, OutputError


def key_of(path: str | os.PathLike[str]) -> str:
    """Where a file goes in a folder that mirrors the whole file system."""
    return "/".join(Path(os.path.abspath(path)).parts[1:])


def contents_of(paths: Iterable[str | os.PathLike[str]]) -> dict[str, bytes]:
    try:
        return {key_of(path): Path(path).read_bytes() for path in paths if os.path.isfile(path)}
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None


def unpacked(files: Mapping[str, bytes]) -> str:
    """A new temporary folder, which the caller must remove."""
    folder = tempfile.mkdtemp(prefix="quadray-")
    try:
        for key, contents in files.items():
            Path(folder, key).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, key).write_bytes(contents)
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise OutputError(f"{error.filename}: cannot be written: {error.strerror}") from None
    return folder


@contextmanager
def without_folder(folder: str) -> Iterator[None]:
    """Keeps a temporary folder's name out of messages."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error).replace(folder + os.sep, "")) from None


class Files(NamedTuple):
    #: The key of the scene's own file. With no files, it is a built-in scene's name or an equation.
    name: str
    contents: dict[str, bytes]

    def has_plots(self) -> bool:
        return any(
            key.lower().endswith(".xml") and b"<plot" in data.replace(b"\0", b"") for key, data in self.contents.items()
        )

    def name_in(self, folder: str) -> str:
        return os.path.join(folder, self.name) if self.contents else self.name

    def read_in(self, folder: str, parameters: Mapping[str, float]) -> _native.Scene:
        with without_folder(folder):
            scene = _native.Scene.open(self.name_in(folder), list(parameters.items()))
        # A file that is named by its absolute path is looked for there.
        outside = [path for path in scene.files() if not Path(path).is_relative_to(folder)]
        for key, contents in contents_of(outside).items():
            if self.contents.get(key) != contents:
                raise InputError(f"/{key}: this is not the file that the scene was first read with")
        return scene


class Faces(NamedTuple):
    vertices: NDArray[np.float64]
    normals: NDArray[np.float64] | None
    corners: NDArray[np.uint32]
    sizes: NDArray[np.uint32]

    def read(self) -> _native.Scene:
        normals = None if self.normals is None else self.normals.tobytes()
        return _native.Scene.of_mesh(self.vertices.tobytes(), normals, self.corners.tobytes(), self.sizes.tobytes())

    def to_ply(self) -> bytes:
        table = self.vertices if self.normals is None else np.hstack([self.vertices, self.normals])
        header = [
            "ply",
            "format binary_little_endian 1.0",
            f"element vertex {len(table)}",
            *(f"property double {name}" for name in ["x", "y", "z", "nx", "ny", "nz"][: table.shape[1]]),
            f"element face {len(self.sizes)}",
            "property list uint uint vertex_indices",
            "end_header\n",
        ]
        faces = np.insert(self.corners, np.cumsum(self.sizes, dtype=np.int64) - self.sizes, self.sizes)
        return "\n".join(header).encode() + table.astype("<f8").tobytes() + faces.astype("<u4").tobytes()

    def to_files(self) -> Files:
        scene = b'[[object]]\ntype = "mesh"\nfile = "mesh.ply"\n'
        return Files("mesh.toml", {"mesh.toml": scene, "mesh.ply": self.to_ply()})
