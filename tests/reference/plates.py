"""The lowest frequencies of a square cantilever plate with Poisson's ratio 0.3, by Ritz's method on Legendre polynomials."""
import numpy as np
from numpy.polynomial import Legendre
from scipy.linalg import eigh

NU, COUNT = 0.3, 18
x, w = np.polynomial.legendre.leggauss(2 * COUNT)
x, w = (x + 1) / 2, w / 2
free = [Legendre.basis(k, [0, 1]) for k in range(COUNT)]
clamped = [p.integ(2, lbnd=0) for p in free]


def term(ax, bx, ay, by):
    def gram(basis, a, b):
        return np.array([[w @ (p.deriv(a)(x) * q.deriv(b)(x)) for q in basis] for p in basis])

    return np.kron(gram(clamped, ax, bx), gram(free, ay, by))


stiffness = term(2, 2, 0, 0) + term(0, 0, 2, 2) + NU * (term(2, 0, 0, 2) + term(0, 2, 2, 0)) + 2 * (1 - NU) * term(1, 1, 1, 1)
print(eigh(term(0, 0, 0, 0), stiffness, eigvals_only=True)[:-3:-1] ** -0.5)
