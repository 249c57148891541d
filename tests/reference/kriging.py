"""PyKrige's means and variances with fixed parameters, from 80 Halton points at the next 6.

A row is: model | ordinary, linear or drift | means | variances. The sill is 2 and the nugget 0.1. PyKrige's range is 0.9
along 30 degrees and a third of that across.
"""
import numpy as np
from pykrige.ok import OrdinaryKriging
from pykrige.uk import UniversalKriging
from scipy.stats import qmc

from common import write

x, y = qmc.Halton(2, scramble=False).random(87)[1:].T
values, drift = np.sin(5 * x) * y + np.cos(40 * x * y) / 4, np.exp(x * y)
data, targets = (x[:80], y[:80], values[:80]), ("points", x[80:], y[80:])


def rows():
    for model in ("exponential", "spherical", "gaussian"):
        common = {"variogram_model": model, "variogram_parameters": {"psill": 2, "range": 0.9, "nugget": 0.1},
                  "anisotropy_scaling": 3, "anisotropy_angle": 30}
        results = {
            "ordinary": OrdinaryKriging(*data, **common).execute(*targets),
            "linear": UniversalKriging(*data, drift_terms=["regional_linear"], **common).execute(*targets),
            "drift": UniversalKriging(*data, drift_terms=["specified"], specified_drift=[drift[:80]], **common)
            .execute(*targets, specified_drift_arrays=[drift[80:]]),
        }
        for trend, result in results.items():
            yield [model, trend, *(" ".join(repr(float(number)) for number in part) for part in result)]


write("kriging", rows())
