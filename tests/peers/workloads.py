"""The peers' side of each workload in docs/performance.md. The argument names one."""
import sys

import numpy as np
import pyamg
from scipy import sparse
from scipy.interpolate import RBFInterpolator
from scipy.linalg import blas, lapack
from scipy.sparse.linalg import bicgstab
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import kv

import compiled
import kriging
import surfaces
from common import FIRST_TARGET, THREADS, halton, measure, miss, wave, wave_laplacian

# Errors of sums and fills are taken at this many targets, against long doubles.
CHECKED = 100

KERNELS = {
    "gaussian": lambda r: np.exp(-((3 * r) ** 2)),
    "multiquadric": lambda r: np.hypot(1, 3 * r),
    "thin-plate": lambda r: r * r * np.log(r),
    "cubic": lambda r: r**3,
    "wendland": lambda r: np.clip(1 - r, 0, None) ** 4 * (1 + 4 * r),
    "lap-multiquadric": lambda r: 27 * (1 + 6 * r * r) / np.hypot(1, 3 * r) ** 3,
}


def exact_rows(kernel, targets, centres):
    offsets = np.longdouble(targets[:CHECKED, np.newaxis]) - centres
    return KERNELS[kernel](np.sqrt((offsets * offsets).sum(axis=-1)))


def relative_miss(expected):
    return lambda found: miss(expected)(found[:CHECKED]) / np.abs(expected).max()


def nearest(points, targets, count):
    return KDTree(points).query(targets, count, workers=THREADS)[1]


def sums():
    centres, targets = halton(10_000, 3), halton(10_000, 3, FIRST_TARGET)
    weights = np.sin(1.0 + np.arange(len(centres)))
    for kernel in KERNELS:
        error = relative_miss(exact_rows(kernel, targets, centres) @ weights)
        measure(kernel, "C", lambda: compiled.kernel_sum(kernel, targets, centres, weights), error)


def fills():
    centres, targets = halton(4000, 3), halton(4000, 3, FIRST_TARGET)
    matrix = compiled.on_cache_line(4000, 4000)
    for kernel in KERNELS:
        error = relative_miss(exact_rows(kernel, targets, centres))
        measure(kernel, "C", lambda: compiled.loop("fill", kernel, targets, centres, matrix), error)


def fit_by(peer, fit, points, targets, suffix="", runs=3):
    values = wave(points)
    model = measure("fit" + suffix, peer, lambda: fit(points, values), runs=runs)
    measure("evaluate" + suffix, peer, lambda: model(targets), miss(wave(targets)), runs=runs)


def dense_fit():
    points, targets = halton(4000, 2), halton(100_000, 2, FIRST_TARGET)
    if compiled.ALGLIB:
        fit_by("ALGLIB", compiled.alglib_fit, points, targets, runs=1)
    fit_by("SciPy", RBFInterpolator, points, targets, runs=1)
    fit_by("C", compiled.thin_plate_fit, points, targets)


def local_fit():
    points, targets = halton(200_000, 2), halton(50_000, 2, FIRST_TARGET)
    values = wave(points)
    measure("neighbours", "SciPy", lambda: nearest(points, targets, 30))
    measure("total", "SciPy", lambda: RBFInterpolator(points, values, neighbors=30)(targets), miss(wave(targets)))


def stencil_weights():
    for axes, size in [(2, 30), (3, 50)]:
        points = halton(100_000, axes)
        stencils = measure(f"neighbours-{axes}d", "SciPy", lambda: nearest(points, points, size))

        def error(weights):
            return miss(wave_laplacian(points))(np.sum(weights * wave(points)[stencils], axis=1))

        measure(f"weights-{axes}d", "C", lambda: compiled.laplacian_weights(points, stencils), error)


def poisson():
    """A sunflower inside a ring, by SciPy's search, the weights in C, and BiCGSTAB with PyAMG."""
    inner, rim, size = 99_000, 1000, 30
    seeds = np.arange(inner)
    sunflower = 0.997 * np.sqrt((seeds + 0.5) / inner) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * seeds)
    nodes = np.append(sunflower, np.exp(2j * np.pi * np.arange(rim) / rim)).view(float).reshape(-1, 2)

    def solve():
        stencils = nearest(nodes, nodes[:inner], size)
        weights = compiled.laplacian_weights(nodes, stencils)
        rows = sparse.csr_matrix((-weights.ravel(), stencils.ravel(), size * np.arange(inner + 1)))
        right = -wave_laplacian(nodes[:inner]) - rows[:, inner:] @ wave(nodes[inner:])
        matrix = rows[:, :inner]
        return bicgstab(matrix, right, rtol=1e-10, M=pyamg.ruge_stuben_solver(matrix).aspreconditioner())[0]

    measure("total", "SciPy, C and PyAMG", solve, miss(wave(nodes[:inner])))


def iterative_fit():
    if compiled.ALGLIB:
        fit_by("ALGLIB", compiled.alglib_fit, halton(5000, 3), halton(10_000, 3, FIRST_TARGET), "-5000", runs=1)


def dense_algebra():
    index = np.arange(4000)
    matrix = np.asfortranarray(1 / (1.0 + np.abs(index[:, np.newaxis] - index)))
    work = matrix.copy(order="F")

    def reset():
        np.copyto(work, matrix)

    measure("gemm", "OpenBLAS", lambda: blas.dgemm(1, matrix, matrix, 1, work, overwrite_c=True), prepare=reset)
    measure("cholesky", "OpenBLAS", lambda: lapack.dpotrf(work, True, clean=False, overwrite_a=True), prepare=reset)


def matern():
    """SciPy's kv alone, on the arguments of a sum over 2,000 points."""
    points = halton(2000, 3)
    for epsilon in (1, 3, 10):
        arguments = epsilon * cdist(points, points)
        measure(f"epsilon {epsilon}", "SciPy", lambda: kv(1.3, arguments))


WORKLOADS = {
    "W1": sums,
    "W2": fills,
    "W3": dense_fit,
    "W4": local_fit,
    "W5": stencil_weights,
    "W6": poisson,
    "W7": iterative_fit,
    "DENSE": dense_algebra,
    "MATERN": matern,
    "KRIGING": kriging.all_cases,
    "SCAN": surfaces.scans,
    "MORPH": surfaces.morphing,
}

WORKLOADS[sys.argv[1]]()
