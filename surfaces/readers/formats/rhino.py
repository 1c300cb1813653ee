"""Rhino .3dm: meshes, Breps, extrusions, surfaces, SubDs and blocks."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import rhino3dm

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.arrays import bearing
from sunform.surfaces.readers.formats.brep import BrepMesher
from sunform.surfaces.readers.formats.normals import note_contrary_normals
from sunform.surfaces.readers.formats.text import CUT_SHORT
from sunform.surfaces.readers.soup import Reading, Soup, clean

# The library's type stubs cover only part of it.
rhino: Any = rhino3dm

_END_MARK = b"\xff\x7f\x00\x00"
_SAVE_MESHES = "In Rhino, switch to a shaded view and save with 'Save small' off, or run Mesh on it"
_WITHOUT_AREA = ("Curve", "Point", "PointCloud", "PointGrid", "AnnotationBase", "TextDot", "Light", "Hatch")
_SUBD_QUADS = 20_000


def read(path: Path) -> Reading:
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 1024, 0))
        complete = _END_MARK in stream.read()
    file = rhino.File3dm.Read(str(path)) if complete else None
    if file is None:
        raise GeometryError(f"it is not a complete Rhino file. {CUT_SHORT}")
    settings = file.Settings
    system = settings.ModelUnitSystem
    stated = system.name not in ("None", "Unset", "CustomUnits")
    unit = float(f"{rhino.UnitSystem.UnitScale(system, rhino.UnitSystem.Meters):.12g}") if stated else None

    document = _Document(file)
    soup = Soup()
    for item in file.Objects:
        attributes = item.Attributes
        if not attributes.IsInstanceDefinitionObject and attributes.ActiveSpace != rhino.ActiveSpace.PageSpace:
            document.add(soup, item)
    north = settings.EarthAnchorPoint.ModelNorth
    return Reading(soup, unit, "z", north=bearing(north.X, north.Y))


class _Document:
    def __init__(self, file: Any) -> None:
        self.file = file
        self.tolerance = max(file.Settings.ModelAbsoluteTolerance, 1e-9)
        self.layers = {layer.Index: layer for layer in file.Layers}
        self.hidden_paths = {layer.FullPath for layer in file.Layers if not layer.Visible}
        self.groups = {group.Index: group.Name for group in file.Groups}
        self.materials = dict(enumerate(material.Name for material in file.Materials))
        self.block = cache(self._block)

    def add(self, soup: Soup, item: Any) -> None:
        geometry, attributes = item.Geometry, item.Attributes
        if isinstance(geometry, tuple(getattr(rhino, kind) for kind in _WITHOUT_AREA)):
            return
        if geometry is not None and geometry.ObjectType.name in ("ClipPlane", "Detail"):
            return
        layer = self.layers.get(attributes.LayerIndex)
        steps = layer.FullPath.split("::") if layer else []
        paths = ["::".join(steps[: end + 1]) for end in range(len(steps))]
        if hidden := [path for path in paths if path in self.hidden_paths]:
            soup.skip(f"objects on the hidden layer {hidden[0]!r}", "Turn it on and save to include them")
            return
        if not attributes.Visible or attributes.Mode == rhino.ObjectMode.Hidden:
            soup.skip("hidden objects", "Show them and save to include them")
            return

        by_layer = attributes.MaterialSource == rhino.ObjectMaterialSource.MaterialFromLayer
        material = self.materials.get(layer.RenderMaterialIndex if layer and by_layer else attributes.MaterialIndex)
        groups = [self.groups.get(index) for index in attributes.GetGroupList2()]
        names = [*paths, *steps, *groups, attributes.Name, material]
        if isinstance(geometry, rhino.InstanceReference):
            block, name = self.block(geometry.ParentIdefId)
            matrix = [[getattr(geometry.Xform, f"M{row}{column}") for column in range(4)] for row in range(4)]
            soup.place(block, matrix, [*names, name])
        else:
            self._add_shape(soup, geometry, names)

    def _block(self, identifier: Any) -> tuple[Soup, str | None]:
        soup = Soup()
        definition = self.file.InstanceDefinitions.FindId(identifier)
        members = [self.file.Objects.FindId(member) for member in definition.GetObjectIds()] if definition else []
        if not members or None in members:
            soup.skip("blocks that are linked to another file, or empty", "Embed them in Rhino's BlockManager")
        for member in filter(None, members):
            self.add(soup, member)
        return soup, definition.Name if definition else None

    def _add_shape(self, soup: Soup, geometry: Any, names: list[str | None]) -> None:
        if isinstance(geometry, rhino.Mesh):
            self._add_mesh(soup, geometry, names, check_normals=True)
        elif isinstance(geometry, rhino.SubD):
            self._add_subd(soup, geometry, names)
        elif isinstance(geometry, rhino.Extrusion):
            if not self._add_stored(soup, geometry, names):
                self._add_shape(soup, geometry.ToBrep(True), names)
        elif isinstance(geometry, rhino.Surface):
            self._add_shape(soup, rhino.Brep.CreateFromSurface(geometry), names)
        elif isinstance(geometry, rhino.Brep):
            mesher = BrepMesher(geometry, self.tolerance)
            for face in geometry.Faces:
                if self._add_stored(soup, face, names):
                    continue
                if mesh := mesher.face(face):
                    soup.add(*mesh, names)
                    soup.note("Brep faces with no stored mesh, tessellated from their exact shape: {count}")
                else:
                    raise GeometryError(
                        f"a Brep face ({', '.join(clean(names)) or 'unnamed'}) has no stored mesh and could "
                        f"not be tessellated. {_SAVE_MESHES}"
                    )
        else:
            soup.skip("objects of a kind that cannot be read", "Convert them to meshes in Rhino")

    def _add_stored(self, soup: Soup, owner: Any, names: list[str | None]) -> bool:
        mesh = owner.GetMesh(rhino.MeshType.Render) or owner.GetMesh(rhino.MeshType.Any)
        if mesh is None or not len(mesh.Faces):
            return False
        self._add_mesh(soup, mesh, names)
        return True

    def _add_mesh(self, soup: Soup, mesh: Any, names: list[str | None], check_normals: bool = False) -> None:
        vertices = np.array([(p.X, p.Y, p.Z) for p in mesh.Vertices.ToPoint3dArray()])
        table = mesh.Faces
        faces = np.array([table[index] for index in range(len(table))], dtype=np.int64).reshape(-1, 4)
        # A triangle is stored as a quad whose last corner repeats.
        used = np.ones(faces.shape, dtype=bool)
        used[:, 3] = faces[:, 2] != faces[:, 3]
        soup.add_polygons(vertices, faces[used], used.sum(axis=1), [clean(names)])
        if check_normals:
            normals = [(n.X, n.Y, n.Z) for n in (mesh.Normals[index] for index in range(len(mesh.Normals)))]
            note_contrary_normals(soup, vertices, faces[used], used.sum(axis=1), normals, faces[used])
        if not mesh.Vertices.UseDoublePrecisionVertices:
            soup.note_rounding(vertices)

    def _add_subd(self, soup: Soup, subd: Any, names: list[str | None]) -> None:
        # Each round of subdivision quarters the net's distance from the smooth surface.
        rounds = int(np.clip(np.log(_SUBD_QUADS / max(subd.FaceCount, 1)) / np.log(4), 1, 4))
        mesh = rhino.Mesh.CreateFromSubDControlNet(subd, False) if subd.Subdivide(rounds) else None
        if mesh is None:
            soup.skip("SubD objects that could not be subdivided", "Run Mesh on them in Rhino")
            return
        self._add_mesh(soup, mesh, names)
        soup.note("SubD objects approximated by subdividing their control nets: {count}")
