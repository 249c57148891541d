"""Times `rbfgen heat` and `rbfgen stress` on the riser against TetGen, scikit-fem and PyAMG, on one thread.

Usage: riser.py RISER.stl COMMAND...   where COMMAND starts the rbfgen tool.
It needs meshpy, meshio, scikit-fem and pyamg, which conda-forge has. Some releases of pyamg need SciPy before 1.16.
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
from skfem.models.elasticity import lame_parameters, linear_elasticity

# Quadratic elements on 775,000 unknowns give this heat. The deflection is extrapolated from up to 666,000.
HEAT = 39.3
DEFLECTION = -0.0168


def meshed(path, largest_volume):
    surface = meshio.read(path)

    # The file's shared corners differ in their last bits, which TetGen does not accept.
    points, numbers = np.unique(np.round(surface.points.astype(float), 7), axis=0, return_inverse=True)
    shape = meshpy.tet.MeshInfo()
    shape.set_points(points)
    shape.set_facets(numbers.ravel()[surface.cells[0].data].tolist())
    built = meshpy.tet.build(shape, max_volume=largest_volume)
    return skfem.MeshTet(np.array(built.points).T.copy(), np.array(built.elements).T.copy())


def heat_by_elements(path, largest_volume):
    """Returns the heat and the number of unknowns, with quadratic elements."""
    mesh = meshed(path, largest_volume)
    basis = skfem.Basis(mesh, skfem.ElementTetP2(), intorder=2)
    stiffness = laplace.assemble(basis)

    hot = basis.get_dofs(lambda x: x[1] < mesh.p[1].min() + 1e-5).all()
    cold = basis.get_dofs(lambda x: x[2] > mesh.p[2].max() - 1e-5).all()
    temperature = basis.zeros()
    temperature[hot] = 100
    matrix, load, _, free = skfem.condense(stiffness, x=temperature, D=np.concatenate([hot, cold]))
    temperature[free] = pyamg.smoothed_aggregation_solver(matrix).solve(load, tol=1e-8, accel="cg", maxiter=500)
    return (stiffness @ temperature)[hot].sum(), basis.N


def rigid_motions(basis):
    """Returns the three translations and the three rotations, as columns."""
    axes = np.zeros(basis.N, dtype=int)
    for axis, unknowns in enumerate(basis.split_indices()):
        axes[unknowns] = axis
    translations = np.eye(3)[axes]
    return np.hstack([translations, np.cross(basis.doflocs.T, translations)])


def deflection_by_elements(path, largest_volume):
    """Returns the mean deflection of the top and the number of unknowns, with quadratic elements."""
    mesh = meshed(path, largest_volume)
    element = skfem.ElementVector(skfem.ElementTetP2())
    basis = skfem.Basis(mesh, element, intorder=2)
    stiffness = linear_elasticity(*lame_parameters(1e4, 0.3)).assemble(basis)

    top = mesh.facets_satisfying(lambda x: x[2] > mesh.p[2].max() - 1e-5)
    load = skfem.LinearForm(lambda v, _: -v[2]).assemble(skfem.FacetBasis(mesh, element, facets=top))
    foot = basis.get_dofs(lambda x: x[1] < mesh.p[1].min() + 1e-5).all()
    matrix, right, displacement, free = skfem.condense(stiffness, load, D=foot)
    multigrid = pyamg.smoothed_aggregation_solver(matrix, B=rigid_motions(basis)[free])
    displacement[free] = multigrid.solve(right, tol=1e-8, accel="cg", maxiter=2000)
    return load @ displacement / load.sum(), basis.N


def by_rbfgen(command, out):
    """Returns what the command prints. Its time includes the start of the process, and its output file."""
    return subprocess.run([*command, "--out", out], capture_output=True, text=True, check=True).stdout


def heat_by_rbfgen(path, command):
    """Returns the heat and the number of nodes."""
    with tempfile.TemporaryDirectory() as folder:
        conditions = ["--fixed", "ymin: 100", "--fixed", "zmax: 0"]
        text = by_rbfgen([*command, "heat", path, *conditions], os.path.join(folder, "riser.vtu"))
    return float(re.search(r"ymin: (\S+)", text)[1]), int(text.split()[0])


def deflection_by_rbfgen(path, command):
    """Returns the mean deflection of the top's nodes, which are evenly spaced, and the number of unknowns."""
    with tempfile.TemporaryDirectory() as folder:
        settings = ["--young", "1e4", "--poisson", "0.3", "--fixed", "ymin", "--traction", "zmax: 0 0 -1"]
        out = os.path.join(folder, "riser.csv")
        by_rbfgen([*command, "stress", path, *settings], out)
        table = np.genfromtxt(out, delimiter=",", names=True)
    return table["uz"][table["z"] > table["z"].max() - 1e-5].mean(), 3 * len(table)


def report(label, reference, work):
    start = time.perf_counter()
    found, unknowns = work()
    seconds = time.perf_counter() - start
    print(f"| {label} | {unknowns} | {found:.4g} | {abs(found / reference - 1):.2%} | {seconds:.1f} |", flush=True)


path, *command = sys.argv[1:]
print("| solver | unknowns | result | error | seconds |\n|---|---|---|---|---|")
report("rbfgen heat", HEAT, lambda: heat_by_rbfgen(path, command))
for volume in (1e-3, 1e-4, 3e-5):
    report(f"elements of volume {volume:g}", HEAT, lambda: heat_by_elements(path, volume))
report("rbfgen stress", DEFLECTION, lambda: deflection_by_rbfgen(path, command))
report("elements of volume 0.0001", DEFLECTION, lambda: deflection_by_elements(path, 1e-4))
