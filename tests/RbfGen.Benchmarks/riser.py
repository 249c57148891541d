"""Times `rbfgen heat` on the riser against TetGen, scikit-fem and PyAMG, on one thread.

Usage: riser.py RISER.stl COMMAND...   where COMMAND starts the rbfgen tool.
It needs meshpy, meshio, scikit-fem and pyamg, which conda-forge has.
"""

import os
import re
import subprocess
import sys
import tempfile
import time

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "DOTNET_PROCESSOR_COUNT"):
    os.environ[name] = "1"

import meshio
import meshpy.tet
import numpy as np
import pyamg
import skfem
from skfem.models import laplace

# Quadratic elements on 775,000 unknowns give this heat.
REFERENCE = 39.3


def by_elements(path, largest_volume):
    """Returns the heat and the number of unknowns, with quadratic elements."""
    surface = meshio.read(path)

    # The file's shared corners differ in their last bits, which TetGen does not accept.
    points, numbers = np.unique(np.round(surface.points.astype(float), 7), axis=0, return_inverse=True)
    shape = meshpy.tet.MeshInfo()
    shape.set_points(points)
    shape.set_facets(numbers.ravel()[surface.cells[0].data].tolist())
    built = meshpy.tet.build(shape, max_volume=largest_volume)
    mesh = skfem.MeshTet(np.array(built.points).T.copy(), np.array(built.elements).T.copy())
    basis = skfem.Basis(mesh, skfem.ElementTetP2(), intorder=2)
    stiffness = laplace.assemble(basis)

    hot = basis.get_dofs(lambda x: x[1] < mesh.p[1].min() + 1e-5).all()
    cold = basis.get_dofs(lambda x: x[2] > mesh.p[2].max() - 1e-5).all()
    temperature = basis.zeros()
    temperature[hot] = 100
    matrix, load, _, free = skfem.condense(stiffness, x=temperature, D=np.concatenate([hot, cold]))
    temperature[free] = pyamg.smoothed_aggregation_solver(matrix).solve(load, tol=1e-8, accel="cg", maxiter=500)
    return (stiffness @ temperature)[hot].sum(), basis.N


def by_rbfgen(path, command, flags):
    """Returns the heat and the number of nodes. The time includes the start of the process, and its output file."""
    with tempfile.TemporaryDirectory() as folder:
        conditions = ["--fixed", "ymin: 100", "--fixed", "zmax: 0", "--out", os.path.join(folder, "riser.vtu")]
        text = subprocess.run([*command, "heat", path, *conditions, *flags], capture_output=True, text=True, check=True)
    return float(re.search(r"ymin: (\S+)", text.stdout)[1]), int(text.stdout.split()[0])


def report(label, work):
    start = time.perf_counter()
    heat, unknowns = work()
    seconds = time.perf_counter() - start
    print(f"| {label} | {unknowns} | {heat:.2f} | {abs(heat / REFERENCE - 1):.2%} | {seconds:.1f} |", flush=True)


path, *command = sys.argv[1:]
print("| solver | unknowns | heat | error | seconds |\n|---|---|---|---|---|")
report("rbfgen heat", lambda: by_rbfgen(path, command, []))
for volume in (1e-3, 1e-4, 3e-5):
    report(f"elements of volume {volume:g}", lambda: by_elements(path, volume))
