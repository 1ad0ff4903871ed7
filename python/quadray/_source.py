"""What a scene is made from. It is kept so that the scene can be made again where its files are missing."""

import os
import posixpath
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tomli_w
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, OutputError


def key_of(path: str | os.PathLike[str]) -> str:
    """Returns the place of a file in a set of files that stands for the whole file system."""
    return "/".join(Path(os.path.abspath(path)).parts[1:])


def contents_of(paths: Iterable[str | os.PathLike[str]]) -> tuple[dict[str, bytes], dict[str, str]]:
    """Returns the bytes of each file by the key of its first name, and that key for each of its other names."""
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

    def in_memory(self) -> tuple[dict[str, bytes], dict[str, str]]:
        """The contents and the links, once it is certain that they stand for the files."""
        if shared := [key for key, first in self.links.items() if key == first]:
            raise InputError(f"/{shared[0]}: the scene cannot be copied, since `..` after a link names two files so")
        return self.contents, dict(self.links)

    def read(self, parameters: Mapping[str, float]) -> _native.Scene:
        return _native.Scene.open(self.name, list(parameters.items()), self.in_memory())

    def unpacked(self) -> str:
        """Writes the files into a new temporary folder, which the caller must remove."""
        contents, links = self.in_memory()
        folder = tempfile.mkdtemp(prefix="quadray-")
        try:
            for key in (*contents, *links):
                Path(folder, key).parent.mkdir(parents=True, exist_ok=True)
            for key, data in contents.items():
                Path(folder, key).write_bytes(data)
            for key, first in links.items():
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


class Tables(NamedTuple):
    """The dictionaries that `build` was given."""

    tables: dict[str, Any]
    #: Each mesh that was made of arrays, by the name that the objects give as their file.
    meshes: dict[str, tuple[Faces, _native.Scene]]
    #: The other files that the tables name. They are looked for beside `files.name`.
    files: Files

    def read(self, parameters: Mapping[str, float]) -> _native.Scene:
        meshes = {name: native for name, (_, native) in self.meshes.items()}
        folder = posixpath.dirname(self.files.name)
        return _native.Scene.build(self.tables, meshes, folder, list(parameters.items()), self.files.in_memory())

    def to_files(self) -> Files:
        """Writes the scene as a scene file, which is the form that the window edits and that a pickle stores."""
        folder = posixpath.dirname(self.files.name)
        own = {posixpath.join(folder, name): faces.to_ply() for name, (faces, _) in self.meshes.items()}
        own[self.files.name] = tomli_w.dumps(self.tables).encode()
        return self.files._replace(contents=self.files.contents | own)
