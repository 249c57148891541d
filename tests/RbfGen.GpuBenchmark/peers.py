"""Times W1 on a GPU by PyTorch and, if asked, by RbfGen's CUDA source through CuPy.

It reads a request as JSON, and prints a line of JSON for each time.
"""
import json
import sys
import time

request = json.load(sys.stdin)
COUNT = request["count"]

# PyTorch's time is taken on this many targets and scaled up, in chunks of about this many pairs.
SAMPLED, CHUNK_PAIRS = min(COUNT, 8192), 1 << 28
CHECKED = min(COUNT, 32)

# Each takes the array library and the squares of the distances.
KERNELS = {
    "gaussian": lambda xp, s: xp.exp(-9 * s),
    "multiquadric": lambda xp, s: xp.sqrt(1 + 9 * s),
    "thin-plate": lambda xp, s: 0.5 * s * xp.log(s),
    "cubic": lambda xp, s: s * xp.sqrt(s),
    "wendland": lambda xp, s: wendland(xp.sqrt(s)),
    "lap-multiquadric": lambda xp, s: 27 * (1 + 6 * s) * (1 + 9 * s) ** -1.5,
}


def wendland(r):
    return (1 - r).clip(0, None) ** 4 * (1 + 4 * r)


def halton(np, start):
    """Returns a row for each axis, measured from the middle of the cube."""
    axes = np.zeros((3, COUNT))
    for axis, base in zip(axes, (2, 3, 5)):
        rest, place = start + np.arange(COUNT), 1.0
        while rest.any():
            place /= base
            axis += place * (rest % base)
            rest //= base
    return axes - 0.5


def chunked_sum(xp, name, targets, centres, weights):
    step = max(1, CHUNK_PAIRS // COUNT)
    parts = []
    for first in range(0, targets.shape[1], step):
        squares = sum((x[first : first + step, None] - y) ** 2 for x, y in zip(targets, centres))
        parts.append(KERNELS[name](xp, squares) @ weights)
    return xp.concatenate(parts)


def best_time(work):
    """The work returns its result on the host, so it has ended. The first run also compiles."""
    times = []
    for _ in range(3):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


class Problem:
    def __init__(self):
        import numpy as np

        self.type = np.float32 if request["single"] else np.float64
        exact = halton(np, 1_000_001), halton(np, 1), np.sin(1.0 + np.arange(COUNT))
        self.arrays = [array.astype(self.type) for array in exact]
        self.expected = {name: chunked_sum(np, name, exact[0][:, :CHECKED], *exact[1:]) for name in KERNELS}

    def report(self, peer, card, name, seconds, sums=None):
        error = 0 if sums is None else abs(sums[:CHECKED] - self.expected[name]).max() / abs(self.expected[name]).max()
        print(json.dumps({"peer": peer, "case": name, "seconds": seconds, "error": float(error), "card": card}))


def by_pytorch():
    import torch

    card = torch.cuda.get_device_name()
    problem = Problem()
    targets, centres, weights = (torch.from_numpy(array).cuda() for array in problem.arrays)
    for name in KERNELS:
        seconds, sums = best_time(lambda: chunked_sum(torch, name, targets[:, :SAMPLED], centres, weights).cpu().numpy())
        problem.report("PyTorch", card, name, seconds * COUNT / SAMPLED, sums)


def by_cuda():
    import cupy

    card = cupy.cuda.runtime.getDeviceProperties(0)["name"].decode()
    problem = Problem()
    for program in request["programs"]:
        problem.report("CUDA", card, program["name"], *best_time(cuda_sum(cupy, problem, program)))

    bands, group, rounds = 1 << 13, request["programs"][0]["shape"]["group"], 1 << 12
    peak, results = cupy.RawKernel(request["peak"], "run"), cupy.empty(bands * group, problem.type)

    def multiply_add():
        peak((bands,), (group,), (cupy.int32(rounds), results))
        return results[:1].get()

    problem.report("CUDA", card, "peak", best_time(multiply_add)[0] / (bands * group * rounds * request["chains"]))


def cuda_sum(cupy, problem, program):
    """Returns the function that runs a program once, with its arguments as Loops/Sum.cl describes them."""
    kernel, shape = cupy.RawKernel(program["source"], "run"), program["shape"]
    bands, tiles = -(-COUNT // shape["band"]), -(-COUNT // request["tile"])
    stride = bands * shape["band"]
    constants = cupy.asarray(program["constants"] + [0], problem.type)
    targets = cupy.pad(cupy.asarray(problem.arrays[0]), [(0, 0), (0, stride - COUNT)], mode="edge")
    centres, weights = cupy.asarray(problem.arrays[1].T.copy()), cupy.asarray(problem.arrays[2])
    sums = cupy.empty(2 * stride, problem.type)
    whole = cupy.int32

    def run():
        arguments = constants, targets, whole(stride), centres, weights, whole(COUNT), whole(0), whole(tiles), sums
        kernel((bands, 1), (shape["group"],), arguments)
        return sums[:COUNT].get()

    return run


for peer in [by_pytorch, by_cuda] if request["withCuda"] else [by_pytorch]:
    try:
        peer()
    except (ImportError, RuntimeError, AssertionError) as failure:
        print(f"{peer.__name__} is left out: {failure}", file=sys.stderr)
