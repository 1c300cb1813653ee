"""irradiance.vtp: the PV triangles and their light, for ParaView and PyVista."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sunform.scenes.results.figure import MAPS, Figure, joined_mesh


def write_vtp(lit: Sequence[Figure], path: Path) -> None:
    # VTK itself, since PyVista takes three times as long to import.
    from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    vertices, faces = joined_mesh(lit)
    data, points, triangles = vtkPolyData(), vtkPoints(), vtkCellArray()
    points.SetData(numpy_to_vtk(vertices, deep=True))
    triangles.SetData(3, numpy_to_vtkIdTypeArray(faces.astype(np.int64).ravel(), deep=True))
    data.SetPoints(points)
    data.SetPolys(triangles)
    columns = {f"{name}_kwh_m2": np.concatenate([figure.values(name) for figure in lit]) for name in MAPS}
    columns["is_cell"] = np.concatenate([figure.is_cell() for figure in lit]).astype(np.uint8)
    columns["surface"] = np.repeat(np.arange(len(lit)) + 1, [len(f.faces) * len(f.anchors) for f in lit])
    for name, values in columns.items():
        array = numpy_to_vtk(values, deep=True)
        array.SetName(name)
        data.GetCellData().AddArray(array)
    data.GetCellData().SetActiveScalars("front_kwh_m2")
    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(data)
    writer.SetDataModeToBinary()
    writer.SetCompressorTypeToZLib()
    # Python writes the file, because VTK only logs a full disk.
    writer.WriteToOutputStringOn()
    writer.Write()
    path.write_text(writer.GetOutputString(), "ascii", newline="")
