"""Weights of the Laplacian on 30 nodes, by elimination in 300 digits.

A row is: layout | kernel | degree | the target, then the nodes | the weights. Epsilon = 0 is taken as 1e-12.
"""
import itertools

from mpmath import exp, lu_solve, matrix, mp, mpf, sqrt

from common import write

mp.dps = 300


def halton(count, dimension):
    def inverse(i, base):
        return 0 if i == 0 else (i % base + inverse(i // base, base)) / base
    return [tuple(inverse(i, base) for base in (2, 3, 5)[:dimension]) for i in range(1, count + 1)]


def nearest(points, target):
    return target, sorted(points, key=lambda p: (sum((a - b) ** 2 for a, b in zip(p, target)), p))[:30]


LAYOUTS = {
    "inside": nearest(halton(2000, 2), halton(2000, 2)[4]),
    "corner": nearest(halton(2000, 2), (0.01, 0.0)),
    "wide": nearest(halton(30, 2), (0.4, 0.55)),
    "wider": nearest([(2 * x - 1, 2 * y - 1) for x, y in halton(30, 2)], (0.1, -0.2)),
    "space": nearest(halton(5000, 3), (0.5, 0.4, 0.3)),
    "grid": nearest([(i / 8, j / 8) for i in range(9) for j in range(9)], (0.5, 0.5)),
}

# Each kernel as a function of x = (epsilon r)^2, with its first two derivatives.
KERNELS = {
    "Gaussian": lambda x: (exp(-x), -exp(-x), exp(-x)),
    "Multiquadric": lambda x: (sqrt(1 + x), 1 / (2 * sqrt(1 + x)), -(1 + x) ** -1.5 / 4),
}


def weights(target, nodes, kernel, epsilon, degree):
    dimension, e2 = len(target), mpf(epsilon or 1e-12) ** 2
    offsets = [[mpf(a) - b for a, b in zip(node, target)] for node in nodes]
    powers = [p for p in itertools.product(range(degree + 1), repeat=dimension) if sum(p) <= degree]
    system = matrix(30 + len(powers))
    right = matrix(system.rows, 1)
    for i, p in enumerate(offsets):
        for j, q in enumerate(offsets):
            system[i, j] = kernel(e2 * sum((a - b) ** 2 for a, b in zip(p, q)))[0]
        for k, power in enumerate(powers):
            system[i, 30 + k] = system[30 + k, i] = mp.fprod(x ** n for x, n in zip(p, power))
            right[30 + k] = 2 * (sum(power) == max(power) == 2)
        x = e2 * sum(a * a for a in p)
        right[i] = e2 * (2 * dimension * kernel(x)[1] + 4 * x * kernel(x)[2])
    return list(lu_solve(system, right))[:30]


def text(numbers):
    return " ".join(repr(float(x)) for x in numbers)


write("flat", [(layout, f"{name} {epsilon}", degree, text(itertools.chain(target, *nodes)), text(weights(target, nodes, kernel, epsilon, degree)))
               for layout, (target, nodes) in LAYOUTS.items() for name, kernel in KERNELS.items()
               for epsilon in (0, 0.001, 0.01, 0.1, 0.3, 1) for degree in (-1, 3)])
