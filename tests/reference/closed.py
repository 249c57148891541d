"""The particular solutions that have closed forms, by the quadrature of solutions.py, down to small r.

A row is: source | equation | dimension | wave number | r | F(r), less F(0) for Poisson's equation.
"""
from mpmath import log, mp, mpf, quad, sqrt

import solutions
from common import pair, write
from kernels import compact

mp.dps = 32
WAVES = {
    2: {"ThinPlate": lambda r: r * r * log(r), "Polyharmonic 6": lambda r: r ** 6 * log(r), "Quartic": lambda r: 1 - 3 * r * r + r ** 4},
    3: {"Linear": lambda r: r, "Quintic": lambda r: r ** 5, "Quartic": lambda r: 1 - 3 * r * r + r ** 4},
}
POISSON = {
    "Multiquadric 1.25": lambda r: sqrt(1 + (1.25 * r) ** 2),
    "InverseMultiquadric 1.25": lambda r: 1 / sqrt(1 + (1.25 * r) ** 2),
    "InverseQuadratic 1.25": lambda r: 1 / (1 + (1.25 * r) ** 2),
    "Wendland 1.25 2 3": compact(1.25, 4, 1, 4),
    "Wendland 1.25 6 3": compact(1.25, 8, 1, 8, 25, 32),
}
RADII = (1e-8, 1e-3, 0.1, 0.7, 1.5, 6)


def solution(phi, equation, dimension, k, r):
    """The rule's tolerance is absolute, so the integral up to r is taken over [0, 1] at a size of about 1."""
    solutions.K = mpf(k)
    integrand = lambda t: solutions.INNER[equation, dimension](r, t) * phi(t)
    size = abs(integrand(r / 3)) or 1
    cuts = sorted({0, 1, min(1, mpf(4) / 5 / r), min(1, 2 / r), min(1, 4 / r)})
    total = r * size * quad(lambda u: integrand(r * u) / size, cuts)
    if equation == "ModifiedHelmholtz":
        total += quad(integrand, [r, *(r + mpf(x) / k for x in (1e-6, 1e-3, 1, 4, 12, 30, 60, 110))])
    return total


rows = [(name, "Poisson", d, 0, r, pair(solution(phi, "Poisson", d, 0, mpf(r))))
        for name, phi in POISSON.items() for d in (2, 3) for r in RADII]
rows += [(name, equation, d, k, r, pair(solution(phi, equation, d, k, mpf(r))))
         for d, sources in WAVES.items() for name, phi in sources.items()
         for equation in ("Helmholtz", "ModifiedHelmholtz") for k in (0.01, 2.5) for r in RADII]
write("closed", rows)
