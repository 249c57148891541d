"""SciPy's displacements of a morph, and one small mesh as VTK writes it in each of its forms."""
import base64
import itertools
import pathlib
import tempfile

import numpy as np
import vtk
from scipy.interpolate import RBFInterpolator
from vtk.util.numpy_support import numpy_to_vtk

from common import write


def text(values):
    return " ".join(repr(float(value)) for value in np.ravel(values))


def displacements():
    random = np.random.default_rng(1)
    handles, moves, points = random.random((60, 3)), 0.1 * random.normal(size=(60, 3)), random.random((40, 3))
    return ["scipy", text(handles), text(moves), text(points), text(RBFInterpolator(handles, moves)(points))]


def two_cubes():
    """Returns the unit cube and the one beyond it along x, with x as point data and 7 and 8 as cell data."""
    places = np.array([(x, y, z) for x in range(3) for y, z in [(0, 0), (1, 0), (1, 1), (0, 1)]], dtype=np.float32)
    grid, points = vtk.vtkUnstructuredGrid(), vtk.vtkPoints()
    points.SetData(numpy_to_vtk(places, deep=True))
    grid.SetPoints(points)
    for first in (0, 4):
        grid.InsertNextCell(vtk.VTK_HEXAHEDRON, 8, list(range(first, first + 8)))
    for data, name, values in [(grid.GetPointData(), "along", places[:, 0]), (grid.GetCellData(), "part", [7, 8])]:
        array = numpy_to_vtk(np.array(values), deep=True)
        array.SetName(name)
        data.AddArray(array)
    return grid


def files():
    modes = ["Ascii", "Binary", "Appended", "Raw"]
    for mode, packer, (header, order) in itertools.product(modes, ["None", "ZLib"], [(32, "Little"), (64, "Big")]):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "cubes.vtu")
            writer = vtk.vtkXMLUnstructuredGridWriter()
            writer.SetInputData(two_cubes())
            writer.SetFileName(str(path))
            writer.SetEncodeAppendedData(mode != "Raw")
            data_mode = "Appended" if mode == "Raw" else mode
            for choice in [f"DataModeTo{data_mode}", f"CompressorTypeTo{packer}", f"HeaderTypeToUInt{header}"]:
                getattr(writer, "Set" + choice)()
            getattr(writer, f"SetByteOrderTo{order}Endian")()
            writer.Write()
            yield [f"vtu {mode} {packer} {order}", base64.b64encode(path.read_bytes()).decode()]


write("morphs", [displacements(), *files()])
