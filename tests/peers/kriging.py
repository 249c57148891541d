"""Times scikit-learn's Gaussian process and PyKrige on the cases of KrigingWorkloads.cs."""
import warnings

import numpy as np
from pykrige.ok import OrdinaryKriging
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern, WhiteKernel

from common import halton, measure

FIRST_TARGET = 5_000_001


def report(case, peer, work, expected):
    measure(case, peer, work, lambda found: np.sqrt(np.mean((found - expected) ** 2)), runs=1)


def otl(p):
    b1, b2, rf, c1, c2, beta = ([50, 25, 0.5, 1.2, 0.25, 50] + p * [100, 45, 2.5, 1.3, 0.95, 250]).T
    gain = beta * (c2 + 9)
    return ((12 * b2 / (b1 + b2) + 0.74) * gain + 11.35 * rf + 0.74 * rf * gain / c1) / (gain + rf)


def borehole(p):
    rw, r, tu, hu, tl, hl, length, kw = ([0.05, 100, 63070, 990, 63.1, 700, 1120, 9855] + p * [0.1, 49900, 52530, 120, 52.9, 120, 560, 2190]).T
    log = np.log(r / rw)
    return 2 * np.pi * tu * (hu - hl) / (log * (1 + tu / tl) + 2 * length * tu / (rw * rw * kw))


def field(p):
    """Waves of falling height, which are three times as short along y."""
    return sum(np.cos(1.3**k * (3 * np.cos(2.4 * k) * p[:, 0] + 9 * np.sin(2.4 * k) * p[:, 1]) + k) / 1.3 ** (1.5 * k) for k in range(24))


def measured(p):
    return field(p) + 0.3 * (np.arange(len(p)) ** 2 * 0.6180339887498949 % 1 - 0.5)


def learn(kernel, points, values, targets):
    return GaussianProcessRegressor(kernel, normalize_y=True).fit(points, values).predict(targets)


def all_cases():
    warnings.simplefilter("ignore")
    for name, function, dimension in [("OTL", otl, 6), ("borehole", borehole, 8)]:
        points, targets = halton(300, dimension), halton(2000, dimension, FIRST_TARGET)
        for label, shape in [("RBF", RBF([1] * dimension)), ("Matern", Matern([1] * dimension, nu=2.5))]:
            report(name, f"scikit-learn {label}", lambda: learn(ConstantKernel() * shape, points, function(points), targets), function(targets))

    points, targets = halton(3000, 2), halton(2000, 2, FIRST_TARGET)
    kernel = ConstantKernel() * Matern([0.3, 0.3], nu=1.5) + WhiteKernel(0.1)
    report("fit 3000", "scikit-learn", lambda: learn(kernel, points, measured(points), targets), field(targets))

    axis = np.linspace(0, 1, 200)
    cells = np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)
    model = {"psill": 1, "range": 3, "nugget": 0.0075}
    report("map 3000", "PyKrige", lambda: OrdinaryKriging(*points.T, measured(points), "exponential", model).execute("grid", axis, axis)[0].ravel(), field(cells))
