"""Times OpenBLAS's product and Cholesky factorisation, in the peers' output format. The argument is the thread count."""
import json
import sys
import timeit

import numpy as np
from scipy.linalg import blas, lapack

SIZE = 4000
index = np.arange(SIZE)
a = np.asfortranarray(1 / (1.0 + np.abs(index[:, None] - index)))
work = a.copy(order="F")
for case, action in (("gemm", lambda: blas.dgemm(1, a, a, 1, work, overwrite_c=True)),
                     ("cholesky", lambda: lapack.dpotrf(work, lower=True, overwrite_a=True, clean=False))):
    seconds = min(timeit.repeat(action, lambda: np.copyto(work, a), repeat=5, number=1))
    print(json.dumps(dict(workload="DENSE", case=case, peer="openblas", threads=int(sys.argv[1]), seconds=seconds)))
