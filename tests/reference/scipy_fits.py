"""SciPy's RBFInterpolator on Halton points.

A row is: kernel | dimension | points | epsilon | degree or "default" | smoothing or "each" | neighbours or 0 | values at 6 targets.
"""
import itertools
import warnings

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.stats import qmc

from common import write

warnings.simplefilter("ignore")
LOWEST = {"linear": 0, "thin_plate_spline": 1, "cubic": 1, "quintic": 2, "multiquadric": 0,
          "inverse_multiquadric": -1, "inverse_quadratic": -1, "gaussian": -1}
SIZES = {1: (14, 7, 9), 2: (60, 25, 4), 3: (90, 35, 2.5), 5: (140, 70, 1.5), 6: (150, 90, 1.25), 20: (300, 260, 0.75)}


def rows():
    for (kernel, lowest), (dimension, (count, near, shape)) in itertools.product(LOWEST.items(), SIZES.items()):
        everything = qmc.Halton(dimension, scramble=False).random(count + 7)[1:]
        if dimension == 1:
            everything = everything + everything ** 3 / 7  # Halton points on a line tie for the nearest.
        points, targets = everything[:count], everything[count:]
        values = np.sin(3 * points[:, 0] + 1) * np.cos(points.sum(axis=1))
        epsilon = 1 if kernel in ("linear", "thin_plate_spline", "cubic", "quintic") else shape
        degrees = ["default"] if dimension > 5 else ["default", lowest - 1 if lowest >= 0 else -1, 2]
        for degree, smoothing, neighbours in itertools.product(degrees, (0, 0.01, "each"), (0, near)):
            if dimension == 20 and kernel == "quintic":
                continue
            fit = RBFInterpolator(points, values, neighbours or None, 0.002 * (np.arange(count) % 5) if smoothing == "each" else smoothing,
                                  kernel, epsilon, None if degree == "default" else degree)
            yield kernel, dimension, count, epsilon, degree, smoothing, neighbours, " ".join(map(repr, fit(targets).tolist()))


write("scipy_fits", rows())
