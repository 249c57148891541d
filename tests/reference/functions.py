"""The special functions over their ranges. A row is: function | order | argument | value."""
from mpmath import besseli, besselj, besselk, bessely, e1, erf, erfc, euler, gamma, log, mp, mpf

from common import pair, write

mp.dps = 80
ARGUMENTS = [1e-8, 1e-3, 0.1, 0.34, 0.5, 0.99, 1.01, 1.5, 1.99, 2.01, 3, 4.7, 8, 13, 24, 60, 300]
ORDERS = [0, 0.5, 1, 1.5, 2, 4.5, 7, 12, -1, -1.5, -2.5, 1e-9, 0.3, 0.999999, 1.3, 2.0000001, 7.7, 19.9, -0.3, -2.7]
PLAIN = {name: getattr(mp, name) for name in "exp expm1 log log1p sin cos atan sqrt".split()}
PLAIN |= {"erf": erf, "erfc": erfc, "e1": e1, "ein": lambda x: e1(x) + log(x) + euler}
rows = [(name, 0, x, pair(f(mpf(x)))) for name, f in PLAIN.items() for x in ARGUMENTS if name != "erfc" or x < 25]
rows += [(name, 0, -x, pair(PLAIN[name](mpf(-x)))) for name in "exp expm1 sin cos atan erf erfc".split() for x in ARGUMENTS]
rows += [("gamma", 0, x, pair(gamma(x))) for x in (-2.5, 0.1, 1, 3.5, 20.25)]
rows += [(kind, order, x, pair(f(order, mpf(x)))) for kind, f in zip("JYIK", (besselj, bessely, besseli, besselk))
         for order in ORDERS for x in ARGUMENTS]
write("functions", rows)
