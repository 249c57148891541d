"""Calls the libraries that `run` has compiled."""
import ctypes
import itertools
import os
from pathlib import Path

import numpy as np
from scipy.linalg import blas, lapack

FOLDER = Path(os.environ["RBFGEN_PEERS"])
LOOPS = ctypes.CDLL(FOLDER / "loops.so")
ALGLIB = ctypes.CDLL(FOLDER / "alglib.so") if (FOLDER / "alglib.so").exists() else None


def invoke(function, *arguments):
    """Arrays must be contiguous, and every other argument is a whole number."""
    function(*[ctypes.c_long(a) if isinstance(a, int) else a.ctypes.data_as(ctypes.c_void_p) for a in arguments])


def on_cache_line(*shape):
    """Returns an empty array whose vectors do not straddle cache lines."""
    size = int(np.prod(shape))
    spare = np.empty(size + 7)
    skipped = (-spare.ctypes.data // 8) % 8
    return spare[skipped : skipped + size].reshape(shape)


def loop(kind, kernel, targets, centres, *rest):
    by_axis = on_cache_line(*centres.T.shape)
    by_axis[:] = centres.T
    function = LOOPS[f"{kind}_{kernel.replace('-', '_')}_{centres.shape[1]}"]
    invoke(function, len(targets), targets, len(centres), by_axis, *rest)
    return rest[-1]


def kernel_sum(kernel, targets, centres, weights):
    return loop("sum", kernel, targets, centres, weights, np.empty(len(targets)))


def thin_plate_fit(points, values):
    """Returns the fit as a function. With Q spanning the linear terms and N = I - Q Q', LAPACK solves N A N + Q Q'."""
    linear = np.column_stack([np.ones(len(points)), points])
    q, r = np.linalg.qr(linear)
    matrix = loop("fill", "thin-plate", points, points, on_cache_line(len(points), len(points))).T

    # N A N + Q Q' = A - Q Y' - Y Q'
    image = blas.dsymm(1, matrix, q, lower=True)
    y = image - q @ (q.T @ image + np.eye(3)) / 2
    matrix = blas.dsyr2k(-1, q, y, 1, matrix, lower=True, overwrite_c=True)
    weights = lapack.dposv(matrix, values - q @ (q.T @ values), lower=True, overwrite_a=True)[1]
    slope = np.linalg.solve(r, q.T @ values - image.T @ weights)
    return lambda x: kernel_sum("thin-plate", x, points, weights) + slope[0] + x @ slope[1:]


def laplacian_weights(points, stencils):
    """The stencils are those of W5: degree 3 in the plane, and 2 in space."""
    axes = points.shape[1]
    degree = 5 - axes
    exponents = np.array(sorted(itertools.product(range(degree + 1), repeat=axes), key=sum)[:10])
    moments = np.array([2.0 if sum(e) == max(e) == 2 else 0.0 for e in exponents])
    weights = np.empty(stencils.shape)
    invoke(LOOPS.laplacian_weights, axes, len(stencils), points, stencils, exponents, moments, weights)
    return weights


def alglib_fit(points, values):
    def evaluate(x):
        found = np.empty(len(x))
        invoke(ALGLIB.evaluate, *x.shape, x, found)
        return found

    invoke(ALGLIB.fit, *points.shape, np.column_stack([points, values]))
    return evaluate
