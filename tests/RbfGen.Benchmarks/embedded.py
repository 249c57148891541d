"""Times what .ci/embed has built in the current folder: Native AOT against the JIT, and the tool against SciPy."""
import subprocess
import sys
import time

import numpy as np

SCIPY = """
import numpy as np
from scipy.interpolate import RBFInterpolator
data, at = (np.loadtxt(name, delimiter=",", skiprows=1) for name in ("data.csv", "at.csv"))
np.savetxt("scipy.csv", np.c_[at, RBFInterpolator(data[:, :2], data[:, 2])(at)], delimiter=",", header="x,y,z")
"""


def printed(*command):
    return float(subprocess.run(command, capture_output=True, check=True).stdout)


def seconds(*command):
    start = time.perf_counter()
    subprocess.run(command, capture_output=True, check=True)
    return time.perf_counter() - start


native, jit = np.min([(printed("native/Native", "--time"), printed("jit/Native", "--time")) for _ in range(3)], axis=0)
print(f"W1 under Native AOT takes {native / jit:.2f} of the JIT's time")

points, targets = np.random.default_rng(1).random((2, 1000, 2))
np.savetxt("data.csv", np.c_[points, np.sin(4 * points[:, 0]) * points[:, 1]], delimiter=",", header="x,y,z", comments="")
np.savetxt("at.csv", targets, delimiter=",", header="x,y", comments="")
tool, scipy = np.median(
    [(seconds("tool/rbfgen", "interpolate", "data.csv", "--at", "at.csv", "--out", "tool.csv"), seconds(sys.executable, "-c", SCIPY)) for _ in range(15)], axis=0
)
ours, theirs = (np.loadtxt(name, delimiter=",", skiprows=1) for name in ("tool.csv", "scipy.csv"))
print(f"rbfgen interpolate takes {tool:.2f} s, which is {tool / scipy:.2f} of SciPy's process; they differ by {np.abs(ours - theirs).max():.0e}")
