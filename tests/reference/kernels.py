"""The kernels of the tests, written again in mpmath. Each entry is (phi, order below which derivatives exist at r = 0)."""
from mpmath import (acos, acosh, asin, asinh, atan, atanh, besseli, besselj, besselk, bessely, cbrt, cos, cosh, e1, erf,
                    erfc, exp, expm1, gamma, inf, log, log1p, log10, mpf, pi, sin, sinh, sqrt, tan, tanh)


def compact(epsilon, power, *coefficients):
    return lambda r: (1 - x) ** power * sum(c * x ** i for i, c in enumerate(coefficients)) if (x := epsilon * r) < 1 else mpf(0)


def matern(epsilon, nu):
    return lambda r: 2 ** (1 - mpf(nu)) / gamma(nu) * (epsilon * r) ** nu * besselk(nu, epsilon * r)


def shifted_bessels(r):
    q = sqrt(1 + 4 * r * r)
    return bessely(1, q) + bessely(0.5, q) + besselk(0, q) + besseli(2, r) / (100 * r * r) + besseli(1.5, q) / 1000


KERNELS = {
    "Linear": (lambda r: r, 1),
    "ThinPlate": (lambda r: r * r * log(r), 2),
    "Cubic": (lambda r: r ** 3, 3),
    "Quintic": (lambda r: r ** 5, 5),
    "Polyharmonic 4": (lambda r: r ** 4 * log(r), 4),
    "Polyharmonic 9": (lambda r: r ** 9, 9),
    "Polyharmonic 10": (lambda r: r ** 10 * log(r), 10),
    "Gaussian 1.5": (lambda r: exp(-(1.5 * r) ** 2), inf),
    "Multiquadric 3": (lambda r: sqrt(1 + 9 * r * r), inf),
    "InverseMultiquadric 0.7": (lambda r: 1 / sqrt(1 + (0.7 * r) ** 2), inf),
    "InverseQuadratic 2": (lambda r: 1 / (1 + 4 * r * r), inf),
    "GeneralizedMultiquadric 2 -0.3": (lambda r: (1 + 4 * r * r) ** mpf(-0.3), inf),
    "Matern 2 0.5": (matern(2, 0.5), 1),
    "Matern 2 1": (matern(2, 1), 2),
    "Matern 2 2.5": (matern(2, 2.5), 5),
    "Matern 3 3": (matern(3, 3), 6),
    "Matern 2 4.5": (matern(2, 4.5), 9),
    "Wendland 1 0 3": (compact(1, 2, 1), 1),
    "Wendland 0.5 2 1": (compact(0.5, 3, 1, 3), 3),
    "Wendland 1 2 3": (compact(1, 4, 1, 4), 3),
    "Wendland 0.8 4 2": (compact(0.8, 6, 3, 18, 35), 5),
    "Wendland 1 6 3": (compact(1, 8, 1, 8, 25, 32), 7),
    "Wendland 1 4 5": (compact(1, 7, 3, 21, 48), 5),
    "Wu 1 2": (compact(1, 5, 8, 40, 48, 25, 5), 3),
    "Wu 1 4": (compact(1, 6, 6, 36, 82, 72, 30, 5), 5),
    "Wu 1 6": (compact(1, 7, 5, 35, 101, 147, 101, 35, 5), 7),
    "LaplaceFundamental 2": (lambda r: log(r) / (2 * pi), 0),
    "BiharmonicFundamental 3": (lambda r: -r / (8 * pi), 1),
    "HelmholtzFundamental 5 2": (lambda r: bessely(0, 5 * r) / 4, 0),
    "HelmholtzFundamental 5 3": (lambda r: -cos(5 * r) / (4 * pi * r), -1),
    "ModifiedHelmholtzFundamental 3 2": (lambda r: -besselk(0, 3 * r) / (2 * pi), 0),
    "Cauchy 2": (lambda r: 1 / (1 + 4 * r * r), inf),
    "Sinc 3": (lambda r: sin(3 * r) / (3 * r), inf),
    "Sech 2": (lambda r: 1 / cosh(2 * r), inf),
    "TanhOverR": (lambda r: tanh(r) / r, inf),
    "PoweredExponential 2 1.5": (lambda r: exp(-(2 * r) ** 1.5), 1.5),
    "PoweredExponential 2 2": (lambda r: exp(-4 * r * r), inf),
    "Power 4.7": (lambda r: r ** mpf(4.7), 4.7),
    "ShiftedLog 0.5": (lambda r: (r * r + 0.25) * log(r * r + 0.25) / 2, inf),
    "LogRatio": (lambda r: log1p(r * r) / (r * r), inf),
    "ExpRatio": (lambda r: (1 - cos(r) - expm1(-r * r)) / (r * r), inf),
    "InverseFunctions": (lambda r: (atan(2 * r) + asinh(r) + asin(r / (1 + r * r))) / r + acosh(2 + r * r)
                         + acos(1 / (2 + r * r)) + atanh(1 / (3 + r * r)), inf),
    "MixedFunctions": (lambda r: tan(1 / (1 + r * r)) + sinh(r) / (r * cosh(2 * r)) + cbrt(1 + r * r) + log10(2 + r * r)
                       + 2 ** (-r * r), inf),
    "ErfOverR 2": (lambda r: erf(2 * r) / r + erfc(r * r), inf),
    "ExponentialIntegral": (lambda r: e1(r * r) + 2 * log(r) + e1(1 + r * r), inf),
    "Oscillatory 6 0": (lambda r: besselj(0, 6 * r), inf),
    "Oscillatory 4 2.5": (lambda r: besselj(2.5, 4 * r) / (4 * r) ** 2.5, inf),
    "ShiftedBessels": (shifted_bessels, inf),
    "Bump 1.25": (lambda r: exp(-1 / (1 - (r / 1.25) ** 2)) if r < 1.25 else mpf(0), inf),
    "Askey 0.5 5.5": (compact(0.5, 5.5, 1, 5.5), 3),
    "CubicBSpline": (lambda r: (4 - 6 * r * r + 3 * r ** 3) / 6 if r < 1 else max(2 - r, mpf(0)) ** 3 / 6, 3),
    "Hybrid 2 0.25": (lambda r: exp(-4 * r * r) / (1 + 4 * r * r) + r ** 3 / 4 + compact(0.5, 6, 3, 18, 35)(r), 3),
    "SphereLog": (lambda r: 1 - 2 * log(1 + r / 2), 1),
}
