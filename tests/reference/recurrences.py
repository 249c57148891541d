"""Gegenbauer coefficients up to degree 500. A row is: kernel | dimension | degree | coefficient of C(t) / C(1).

Powers have the closed form in Hubbert, Le Gia and Morton, "Spherical Radial Basis Functions, Theory and Applications", 2015,
and a logarithm is its derivative in the power. The others are by Gauss's rule in the angle, between the joints.
"""
from mpmath import asin, cos, diff, exp, gamma, mp, mpf, pi, rgamma, sin, sqrt
from mpmath.calculus.quadrature import GaussLegendre

from common import pair, write
from kernels import KERNELS, compact

mp.dps = 190
DEGREES = [0, 1, 2, 3, 10, 37, 100, 299, 499, 500]
RULE = GaussLegendre(mp).calc_nodes(10, mp.prec)


def harmonics(l, d):
    return 1 if l == 0 else (2 * l + d - 2) * gamma(l + d - 2) / (gamma(d - 1) * gamma(l + 1))


def of_power(power, l, d):
    b, h = mpf(power) / 2, mpf(d - 1) / 2
    transform = (-1) ** l * pi ** h * 2 ** (d - 1 + 2 * b) * gamma(b + 1) * gamma(b + h) * rgamma(l + b + d - 1) * rgamma(b + 1 - l)
    return transform * harmonics(l, d) * gamma(mpf(d) / 2) / (2 * pi ** (mpf(d) / 2))


def by_quadrature(phi, joints, d):
    cuts = [0, *(2 * asin(mpf(r) / 2) for r in joints), pi]
    sums, area = [0] * 501, 0
    for low, high in zip(cuts, cuts[1:]):
        for x, weight in RULE:
            angle = (low + high + x * (high - low)) / 2
            t, weight = cos(angle), weight * (high - low) * sin(angle) ** (d - 2)
            area += weight
            below, at = 0, weight * phi(2 * sin(angle / 2))
            for l in range(501 if at else 0):
                sums[l] += at
                below, at = at, t * at if l == 0 else ((2 * l + d - 2) * t * at - l * below) / (l + d - 2)
    return lambda l: sums[l] / area * harmonics(l, d)


POWERS = {"Linear": (1, 0), "Quintic": (5, 0), "Power 4.7": (4.7, 0), "ThinPlate": (2, 1), "Polyharmonic 4": (4, 1)}
OTHERS = {
    "Gaussian 20": (lambda r: exp(-400 * r * r), []),
    "Multiquadric 3": (KERNELS["Multiquadric 3"][0], []),
    "InverseMultiquadric 2": (lambda r: 1 / sqrt(1 + 4 * r * r), []),
    "InverseQuadratic 2": (KERNELS["InverseQuadratic 2"][0], []),
    "GeneralizedMultiquadric 2 -0.3": (KERNELS["GeneralizedMultiquadric 2 -0.3"][0], []),
    "ShiftedLog 0.5": (KERNELS["ShiftedLog 0.5"][0], []),
    "Ricker 15": (lambda r: (1 - 450 * r * r) * exp(-225 * r * r), []),
    "Wendland 1 2 3": (compact(1, 4, 1, 4), [1]),
    "Wendland 0.625 6 3": (compact(0.625, 8, 1, 8, 25, 32), [mpf(8) / 5]),
    "Wendland 0.25 4 3": (compact(0.25, 6, 3, 18, 35), []),
    "CubicBSpline": (KERNELS["CubicBSpline"][0], [1]),
}

rows = []
for d in (3, 2, 5):
    for name, (power, logs) in POWERS.items():
        rows += [(name, d, l, pair(diff(lambda a: of_power(a, l, d), power, logs))) for l in DEGREES]
    for name, (phi, joints) in OTHERS.items():
        if d == 3 or name in ("Gaussian 20", "Multiquadric 3", "Wendland 0.625 6 3", "Ricker 15"):
            coefficient = by_quadrature(phi, joints, d)
            rows += [(name, d, l, pair(coefficient(l))) for l in DEGREES]
write("recurrences", rows)
