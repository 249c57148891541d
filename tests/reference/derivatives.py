"""Partial derivatives of each kernel, by central differences in hundreds of digits.

A row is: kernel | smoothness | orders | a value for each radius, or "none" where the derivative does not exist.
"""
import functools
import itertools

from mpmath import binomial, mp, mpf, sqrt

from common import pair, write
from kernels import KERNELS

RADII = [0, 1e-12, 1e-7, 1e-4, 1e-2, 0.1, 0.3, 0.6, 0.9, 1.7, 4]
DIRECTIONS = {1: [1], 2: [0.6, -0.8], 3: [2 / 7, -3 / 7, 6 / 7]}
HIGH_ORDER = ["Polyharmonic 10", "Gaussian 1.5", "Multiquadric 3", "Matern 2 4.5", "Wendland 1 6 3", "Sinc 3", "Sech 2", "TanhOverR"]
HIGH = [(6,), (8,), (3, 3), (6, 0), (4, 4), (7, 1), (2, 2, 2), (4, 2, 2), (1, 2, 3), (3, 3, 2)]


def derivative(phi, orders, radius):
    # The limit at 0 is taken at 1e-60.
    size, order = mpf(radius or 1e-60), sum(orders)
    mp.dps = int(60 + (order + 2) * (20 - min(0, mp.log10(size))))
    point, step = [mpf((radius or 1e-60) * c) for c in DIRECTIONS[len(orders)]], mpf(2) ** int(mp.log(size, 2) - 64)
    total = 0
    for steps in itertools.product(*(range(n + 1) for n in orders)):
        weight = mp.fprod((-1) ** k * binomial(n, k) for n, k in zip(orders, steps))
        total += weight * phi(sqrt(sum((x + (n - 2 * k) * step / 2) ** 2 for x, n, k in zip(point, orders, steps))), mp.dps)
    return total / step ** order


def rows():
    for name, (phi, smoothness) in KERNELS.items():
        cached = functools.cache(lambda r, digits: phi(r))
        low = [o for d in (1, 2, 3) for o in itertools.product(range(5), repeat=d) if sum(o) <= 4]
        for orders in low + (HIGH if name in HIGH_ORDER else []):
            values = [pair(derivative(cached, orders, r)) if r or sum(orders) < smoothness else "none" for r in RADII]
            yield name, float(smoothness), " ".join(map(str, orders)), *values


if __name__ == "__main__":
    write("derivatives", rows())
