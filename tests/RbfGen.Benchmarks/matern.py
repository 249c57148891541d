"""Times SciPy's kv alone, on the arguments of a Matern sum over 2,000 points. Prints a line of JSON for each case."""
import json
import sys
import timeit

from scipy.spatial.distance import cdist
from scipy.special import kv
from scipy.stats import qmc

points = qmc.Halton(3, scramble=False).random(2001)[1:]
distances = cdist(points, points)
for epsilon in (1, 3, 10):
    arguments = epsilon * distances
    seconds = min(timeit.repeat(lambda: kv(1.3, arguments), number=1, repeat=3))
    print(json.dumps({"workload": "MATERN", "case": f"epsilon {epsilon}", "peer": "scipy", "threads": int(sys.argv[1]), "seconds": seconds}))
