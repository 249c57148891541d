"""Gegenbauer coefficients. A row is: kernel | dimension | degree | coefficient of C(t) / C(1).

The Gaussian, multiquadric and thin-plate rows are the closed forms in Hubbert, Le Gia and Morton, "Spherical Radial Basis
Functions, Theory and Applications", 2015. The others are by quadrature.
"""
from mpmath import besseli, cos, exp, gegenbauer, linspace, log, mp, mpf, pi, quad, sin, sqrt

from common import pair, write
from kernels import KERNELS

mp.dps = 50


def multiquadric(k, epsilon=3):
    s = sqrt(1 + 4 * epsilon ** 2)
    g = mpf(epsilon) ** (2 * k) * (2 / (1 + s)) ** (2 * k + 1)
    return -pi * (2 * epsilon ** 2 + 1 + (k + 0.5) * s) * g / ((k + 1.5) * (k + 0.5) * (k - 0.5))


TRANSFORMS = {
    "Gaussian 1.5": lambda k: 2 * pi ** 1.5 / 1.5 * exp(-4.5) * besseli(k + 0.5, 4.5),
    "Multiquadric 3": multiquadric,
    "ThinPlate": lambda k: [pi * (8 * log(2) - 2), -pi * (8 * log(2) / 3 + mpf(2) / 9)][k] if k < 2 else 8 * pi / ((k - 1) * k * (k + 1) * (k + 2)),
}


def by_quadrature(name, dimension, degree):
    order = mpf(dimension - 2) / 2
    shape = (lambda a: cos(degree * a)) if dimension == 2 else lambda a: gegenbauer(degree, order, cos(a), zeroprec=400) / gegenbauer(degree, order, 1)
    cuts = linspace(0, pi, 6 * (1 + degree // 12) + 1)  # pi / 3, where r = 1, is among them
    integral = lambda f: quad(lambda a: f(a) * shape(a) * sin(a) ** (dimension - 2), cuts)
    return integral(lambda a: KERNELS[name][0](2 * sin(a / 2))) / integral(shape)


rows = [(name, 3, k, pair((2 * k + 1) * f(k) / (4 * pi))) for name, f in TRANSFORMS.items() for k in range(101)]
rows += [(name, 3, k, pair(by_quadrature(name, 3, k))) for name in ("Matern 2 2.5", "Wendland 1 2 3", "Wendland 1 6 3", "Cauchy 2", "SphereLog")
         for k in (0, 1, 2, 3, 10, 37, 99, 100)]
rows += [(name, d, k, pair(by_quadrature(name, d, k))) for name in ("Gaussian 1.5", "Cubic", "Wendland 1 2 3") for d in (2, 4, 5) for k in (0, 1, 2, 9, 20)]
write("legendre", rows)
