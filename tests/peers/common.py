"""The points, the field and the timing that all peers share."""
import json
import os
import sys
import time

import numpy as np
from scipy.stats import qmc

THREADS = int(os.environ["OMP_NUM_THREADS"])
FIRST_TARGET = 1_000_001


def halton(count, dimension, start=1):
    return np.ascontiguousarray(qmc.Halton(dimension, scramble=False).fast_forward(start).random(count))


def wave(p):
    return np.sin(4 * p[:, 0] + 1) * np.cos(3 * p[:, 1]) * (np.cos(2 * p[:, 2]) if p.shape[1] == 3 else 1)


def wave_laplacian(p):
    return -(29 if p.shape[1] == 3 else 25) * wave(p)


def miss(expected):
    """Returns the function that gives a result's largest error."""
    return lambda found: np.abs(found - expected).max()


def measure(case, peer, work, error=None, prepare=None, runs=3):
    """Prints the best time of at least some runs, as Bench.cs takes it, and returns the result."""
    times = []
    while len(times) < runs or (len(times) < 15 and sum(times) < 2):
        if prepare:
            prepare()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)

    row = {"workload": sys.argv[1], "case": case, "peer": peer, "threads": THREADS, "seconds": min(times)}
    print(json.dumps(row | {"error": float(error(result)) if error else None}), flush=True)
    return result
