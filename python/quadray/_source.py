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
    """Where a file goes in a set of files that stands for the whole file system."""
    return "/".join(Path(os.path.abspath(path)).parts[1:])


def contents_of(paths: Iterable[str | os.PathLike[str]]) -> tuple[dict[str, bytes], dict[str, str]]:
    """Each file under the key of its first name, and that key for each of its other names."""
    contents: dict[str, bytes] = {}
    links: dict[str, str] = {}
    first_keys: dict[str, str] = {}
    real_paths: dict[str, str] = {}
    try:
        for path in filter(os.path.isfile, dict.fromkeys(paths)):
            key, real = key_of(path), os.path.realpath(path)
            if real_paths.setdefault(key, real) != real:
                links[key] = key
                continue
            first = first_keys.setdefault(real, key)
            if key != first:
                links[key] = first
            elif key not in contents:
                contents[key] = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be read: {error.strerror}") from None
    return contents, links


@contextmanager
def without_folder(folder: str) -> Iterator[None]:
    """Keeps a temporary folder's name out of messages."""
    try:
        yield
    except InputError as error:
        at = error.position
        position = at and at._replace(file=at.file.removeprefix(folder + os.sep))
        raise InputError(str(error).replace(folder + os.sep, ""), position) from None


class Files(NamedTuple):
    #: The key of the scene's own file. With no files, it is a built-in scene's name or an equation.
    name: str
    contents: dict[str, bytes]
    #: For each further name of a file, its key in `contents`. A key that stands for two files leads to itself.
    links: Mapping[str, str] = {}

    def _check_links(self) -> None:
        if shared := [key for key, first in self.links.items() if key == first]:
            raise InputError(f"/{shared[0]}: the scene cannot be copied, since `..` after a link names two files so")

    def read(self, parameters: Mapping[str, float]) -> _native.Scene:
        self._check_links()
        return _native.Scene.open_in_memory(self.name, self.contents, dict(self.links), list(parameters.items()))

    def unpacked(self) -> str:
        """Writes the files into a new temporary folder, which the caller must remove."""
        self._check_links()
        folder = tempfile.mkdtemp(prefix="quadray-")
        try:
            for key in (*self.contents, *self.links):
                Path(folder, key).parent.mkdir(parents=True, exist_ok=True)
            for key, contents in self.contents.items():
                Path(folder, key).write_bytes(contents)
            for key, first in self.links.items():
                # On Windows, only some users may make a symbolic link.
                (os.link if os.name == "nt" else os.symlink)(Path(folder, first), Path(folder, key))
        except OSError as error:
            shutil.rmtree(folder, ignore_errors=True)
            raise OutputError(f"{error.filename}: cannot be written: {error.strerror}") from None
        return folder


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
