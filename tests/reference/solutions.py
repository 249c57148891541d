"""Particular solutions by quadrature against Green's functions.

A row is: kernel | equation | dimension | r | F(r). Poisson's F is given less F(0). Biharmonic F is the solution with
F(0) = 0 and Lap F(0) = 0. Helmholtz F has F(0) = 0, and modified Helmholtz F is the one that does not grow exponentially.
"""
from mpmath import besseli, besselj, besselk, bessely, cosh, exp, log, mp, mpf, pi, quad, sin, sinh, sqrt

from common import pair, write
from kernels import compact

mp.dps = 24
K = 2.5
SOURCES = {
    "Gaussian": lambda r: exp(-(1.25 * r) ** 2),
    "Multiquadric": lambda r: sqrt(1 + (1.25 * r) ** 2),
    "ThinPlate": lambda r: r * r * log(r),
    "WendlandC2": compact(1.25, 4, 1, 4),
    "Sech": lambda r: 1 / cosh(1.25 * r),
}
INNER = {
    ("Poisson", 2): lambda r, t: t * log(r / t),
    ("Poisson", 3): lambda r, t: t * (r - t) / r,
    ("Biharmonic", 2): lambda r, t: t * ((r * r + t * t) * log(r / t) - r * r + t * t) / 4,
    ("Biharmonic", 3): lambda r, t: t * (r - t) ** 3 / (6 * r),
    ("Helmholtz", 2): lambda r, t: pi / 2 * t * (bessely(0, K * r) * besselj(0, K * t) - besselj(0, K * r) * bessely(0, K * t)),
    ("Helmholtz", 3): lambda r, t: t * sin(K * (r - t)) / (K * r),
    ("ModifiedHelmholtz", 2): lambda r, t: -t * besseli(0, K * min(r, t)) * besselk(0, K * max(r, t)),
    ("ModifiedHelmholtz", 3): lambda r, t: -t * sinh(K * min(r, t)) * exp(-K * max(r, t)) / (K * r),
}


def solution(phi, equation, dimension, r):
    end = r + 22 if equation == "ModifiedHelmholtz" else r
    cuts = sorted({x for x in (0, r, mpf(4) / 5, 2, 4, 8, 16, end) if x <= end})
    return quad(lambda t: INNER[equation, dimension](r, t) * phi(t), cuts)


if __name__ == "__main__":
    write("solutions", [(name, *key, r, pair(solution(phi, *key, mpf(r))))
                        for name, phi in SOURCES.items() for key in INNER for r in (0.01, 0.5, 1.5, 6)])
