"""Matern kernels of real order, and derivatives in a parameter, by central differences in hundreds of digits.

A row is: kernel | parameter, or nothing | orders | a value for each radius, or "none" where the derivative does not exist.
"""
import functools

from mpmath import besseli, besselj, bessely, exp, inf, mp, mpf, sin

from common import pair, write
from derivatives import derivative
from kernels import compact, matern

# The first radius stands for 0.
RADII = [1e-100, 1e-9, 1e-4, 1e-2, 0.3, 0.9, 1.7, 4, 11]
MATERN_ORDERS = [0.1, 0.3, 0.75, 0.999999, 1.3, 2.2, 3.7, 6.4, 11.9, 20]

# name: (family, the parameters' names, [(their values, the order below which derivatives exist at r = 0)])
FAMILIES = {
    "Cauchy": (lambda e: lambda r: 1 / (1 + (e * r) ** 2), ["Epsilon"], [((2,), inf), ((-0.5,), inf)]),
    "Gaussian": (lambda e: lambda r: exp(-(e * r) ** 2), ["Epsilon"], [((1.5,), inf)]),
    "GeneralizedMultiquadric": (lambda e, b: lambda r: (1 + (e * r) ** 2) ** b, ["Epsilon", "Beta"], [((2, -0.3), inf), ((2, 2), inf)]),
    "RationalQuadratic": (lambda e, a: lambda r: (1 + (e * r) ** 2 / (2 * a)) ** -a, ["Epsilon", "Alpha"], [((2, 0.7), inf)]),
    "Matern": (matern, ["Epsilon", "Nu"], [((2, nu), 2 * nu) for nu in (0.3, 0.5, 1, 1.3, 1.5, 2.001, 2.5, 3, 7.25)]),
    "PoweredExponential": (lambda e, b: lambda r: exp(-(e * r) ** b), ["Epsilon", "Beta"], [((2, 1.5), 1.5)]),
    "Power": (lambda b: lambda r: r ** b, ["Beta"], [((4.7,), 4.7), ((3,), 3)]),
    "Sinc": (lambda k: lambda r: sin(k * r) / (k * r), ["K"], [((3,), inf)]),
    "Exponential": (lambda e: lambda r: exp(-e * r), ["Epsilon"], [((2,), 1)]),
    "Spherical": (lambda e: compact(e, 0, 1, -1.5, 0, 0.5), ["Epsilon"], [((0.8,), 1)]),
    "CubicCovariance": (lambda e: compact(e, 0, 1, 0, -7, 8.75, 0, -3.5, 0, 0.75), ["Epsilon"], [((0.8,), 3)]),
    "Askey": (lambda e, p: compact(e, p, 1, p), ["Epsilon", "Nu"], [((0.5, 5.5), 3)]),
    "BesselMix": (lambda k, v: lambda r: (besselj(v, k * r) + besseli(v, k * r / 9)) / (k * r) ** v + bessely(v, 1 + r * r), ["K", "Order"],
                  [((3, 1), inf), ((3, 0.4), inf)]),
}


def values(phi, orders, smoothness):
    cached = functools.cache(lambda r, digits: phi(r))
    return [pair(derivative(cached, orders, r)) if r > RADII[0] or sum(orders) < smoothness else "none" for r in RADII]


def slope(family, parameters, index):
    def phi(r):
        step = mpf(2) ** -100
        moved = lambda by: family(*(mpf(p) + by * (i == index) for i, p in enumerate(parameters)))(r)
        with mp.extradps(70):
            return (moved(step) - moved(-step)) / (2 * step)
    return phi


def rows():
    for nu in MATERN_ORDERS:
        for orders in [(n,) for n in range(9)] + [(n - n // 3, n // 3) for n in range(9)]:
            if sum(orders) < max(2 * nu, 3):
                yield f"Matern 2 {nu}", "", " ".join(map(str, orders)), *values(matern(2, nu), orders, 2 * nu)
    for name, (family, names, cases) in FAMILIES.items():
        for parameters, smoothness in cases:
            kernel = " ".join([name, *map(str, parameters)])
            for orders in [(0, 0), (1, 0), (1, 1), (0, 2)]:
                text = " ".join(map(str, orders))
                yield kernel, "", text, *values(family(*map(mpf, parameters)), orders, smoothness)
                for index, parameter in enumerate(names):
                    yield kernel, parameter, text, *values(slope(family, parameters, index), orders, smoothness)


write("parameters", rows())
