"""The ways to get a scene."""

import os
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import faces_of, vectors
from ._errors import InputError, SceneWarning
from ._foreign import is_from, openmc_files, trimesh_of
from ._keywords import read_one
from ._scene import Scene
from ._source import Faces, Files, Tables, contents_of, key_of
from ._waiting import wait_for


def _warned(scene: Scene) -> Scene:
    for warning in scene.warnings:
        warnings.warn(warning, SceneWarning, stacklevel=3)
    return scene


def load(source: Any = "showpiece", *, set: Mapping[str, float] | None = None) -> Scene:
    """Reads a scene.

    `source` is a file, an OpenMC model's folder, a built-in scene's name, an equation or a region; or an
    `openmc.Model`, `Geometry` or `Universe`; or a `trimesh.Trimesh` or `Scene`.
    `set` gives values to the scene's parameters.
    """
    parameters = read_one("set", set or {})
    if is_from(source, "trimesh", "Trimesh", "Scene"):
        joined = trimesh_of(source)
        return _warned(Scene._read(_faces(joined.vertices, joined.faces, None), parameters))
    if is_from(source, "openmc", "Model", "Geometry", "UniverseBase"):
        try:
            written = openmc_files(source)
        except (TypeError, AttributeError) as error:
            raise InputError(f"OpenMC cannot write this model, which may be unfinished: {error}") from error
        return _warned(Scene._read(Files("geometry.xml", written), parameters))
    if not isinstance(source, str | bytes | os.PathLike):
        raise InputError(
            f"a scene is a path, a name, an equation, an OpenMC model or a Trimesh, not a {type(source).__name__}"
        )
    name = os.fsdecode(source)
    # To the command, a dash is standard input.
    path = "./-" if name == "-" else name
    native = wait_for(lambda _: _native.Scene.open(path, list(parameters.items()), None), False)
    files = native.files()
    if not files:
        return _warned(Scene._of(native, Files(name, {}), parameters))
    plots = [path for path in native.inputs() if os.path.basename(path).lower() == "plots.xml"]
    kept = Files(key_of(files[0]), *contents_of([*files, *plots]))
    return _warned(Scene._of(native, kept, parameters, os.path.abspath(files[0])))


def _faces(vertices: ArrayLike, faces: Any, normals: ArrayLike | None) -> Faces:
    def table(value: ArrayLike, name: str) -> Any:
        return np.array(vectors(value, f"the mesh: its {name}").reshape(-1, 3))

    return Faces(table(vertices, "vertices"), None if normals is None else table(normals, "normals"), *faces_of(faces))


def mesh(vertices: ArrayLike, faces: ArrayLike | Iterable[Iterable[int]], *, normals: ArrayLike | None = None) -> Scene:
    """Makes a scene of one mesh.

    `vertices` has the shape (n, 3). `faces` has the shape (m, k), or is lists of any lengths, and counts the
    vertices from 0. A face may be concave. One of the `normals` for each vertex shades it smoothly.
    """
    return _warned(Scene._read(_faces(vertices, faces, normals), {}))


def from_toml(text: str) -> Scene:
    """Reads the text of a scene file. The files that it names are looked for from the current folder."""
    text = read_one("text", text)
    native = wait_for(lambda _: _native.Scene.from_toml(text), False)
    name = key_of("scene.toml")
    contents, links = contents_of(native.files())
    return _warned(Scene._of(native, Files(name, contents | {name: text.encode()}, links), {}))


def build(
    objects: Iterable[Any],
    *,
    materials: Mapping[str, Mapping[str, Any]] | None = None,
    lights: Iterable[Mapping[str, Any]] | None = None,
    camera: Mapping[str, Any] | None = None,
    environment: Mapping[str, Any] | None = None,
    render: Mapping[str, Any] | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Scene:
    """Makes a scene of dictionaries, whose keys are those of a scene file's tables.

    An object of the type "mesh" may have the key "mesh" in place of "file". Its value is a scene from `mesh`, or a
    `trimesh.Trimesh`, and is stored once however many objects place it.
    """
    # Each value is held beside its mesh's name, so that no other object takes its id.
    names: dict[int, tuple[Any, str]] = {}
    meshes: dict[str, tuple[Faces, _native.Scene]] = {}

    def mesh_name(value: Any) -> str:
        if id(value) not in names:
            scene = load(value) if is_from(value, "trimesh", "Trimesh") else value
            if not (isinstance(scene, Scene) and isinstance(scene._source, Faces)):
                raise InputError("`mesh` needs a scene from quadray.mesh, or a Trimesh; `file` names a mesh's file")
            name = f"quadray-mesh-{len(names)}.ply"
            names[id(value)] = value, name
            meshes[name] = scene._source, scene._inner
        return names[id(value)][1]

    def plain(value: Any, key: str) -> Any:
        """Copies a value as dictionaries, lists, numbers and text."""
        if isinstance(value, Mapping):
            if value.get("type") == "mesh" and "mesh" in value:
                value = {**value, "mesh": None, "file": mesh_name(value["mesh"])}
            return {str(name): plain(part, name) for name, part in value.items() if part is not None}
        if isinstance(value, str | os.PathLike):
            return os.fsdecode(value)
        # NumPy's `longdouble` has no Python type, so its `tolist` returns itself.
        if hasattr(value, "tolist") and type(listed := value.tolist()) is not type(value):
            return plain(listed, key)
        if isinstance(value, list | tuple | range):
            return [plain(part, key) for part in value]
        if not isinstance(value, int | float):
            raise InputError(f"`{key}` cannot be a {type(value).__name__}")
        # The native part takes whole numbers of up to 64 bits.
        return float(str(value)) if abs(value) >= 2**63 else value

    def listed(tables: Any) -> Any:
        return list(tables) if isinstance(tables, Iterable) and not isinstance(tables, Mapping | str) else [tables]

    tables = {"object": listed(objects), "light": None if lights is None else listed(lights), "material": materials}
    tables |= {"camera": camera, "environment": environment, "render": render, "parameters": parameters}
    tables = plain(tables, "")
    natives = {name: native for name, (_, native) in meshes.items()}
    native = wait_for(lambda _: _native.Scene.build(tables, natives, "", [], None), False)
    files = Files(key_of("scene.toml"), *contents_of(native.files()))
    return _warned(Scene._of(native, Tables(tables, meshes, files), {}))
