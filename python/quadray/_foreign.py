"""Takes the objects of OpenMC and trimesh, and imports neither."""

import copy
import sys
import tempfile
import warnings
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ._errors import InputError, SceneWarning


def is_from(value: object, package: str, *names: str) -> bool:
    return any(kind.__module__.split(".")[0] == package and kind.__name__ in names for kind in type(value).__mro__)


def kind_of(value: object) -> str | None:
    """Whether it is a "cell" or a "material", of OpenMC or of a scene."""
    for name in ("Cell", "Material"):
        if is_from(value, "openmc", name) or is_from(value, "quadray", name):
            return name.lower()
    return None


def openmc_files(value: Any) -> dict[str, bytes]:
    """The geometry comes first. Materials are written by name alone, since OpenMC's own writer wants their contents."""
    is_model = is_from(value, "openmc", "Model")
    geometry = value.geometry if is_model else value
    if not is_from(geometry, "openmc", "Geometry") and geometry is not None:
        geometry = sys.modules["openmc"].Geometry(geometry)
    if geometry is None or geometry.root_universe is None:
        raise InputError("this OpenMC model has no cells yet")
    # Merging would rewrite the user's regions.
    geometry = copy.copy(geometry)
    geometry.merge_surfaces = False
    materials = ElementTree.Element("materials")
    for material in geometry.get_all_materials().values():
        ElementTree.SubElement(materials, "material", id=str(material.id), name=material.name or "")
    written = {"geometry.xml": geometry} | ({"plots.xml": value.plots} if is_model and value.plots else {})
    with tempfile.TemporaryDirectory(prefix="quadray-") as folder:
        for name, part in written.items():
            part.export_to_xml(str(Path(folder, name)))
        files = {name: Path(folder, name).read_bytes() for name in written}
    return files | {"materials.xml": ElementTree.tostring(materials)}


def trimesh_of(value: Any) -> Any:
    """A `trimesh.Scene` becomes one mesh."""
    mesh = value.to_mesh() if is_from(value, "trimesh", "Scene") else value
    if mesh.visual.defined:
        message = "a Trimesh's colours and textures are not drawn; export it as a GLB file, and load that"
        warnings.warn(message, SceneWarning, stacklevel=3)
    return mesh
