"""Runs scikit-learn's lasso for the harness; peer.go describes the protocol."""

import statistics
import sys
import time
import warnings

import numpy as np
import sklearn
import threadpoolctl
from sklearn.linear_model import enet_path

warnings.simplefilter("ignore")  # the harness judges convergence
sklearn.set_config(assume_finite=True)


def solver(a, b, setup, alpha, tol):
    """Returns the call to time: enet_path, which Lasso.fit wraps in more checks."""
    alphas = np.array([alpha])
    if "path" in setup:
        alphas = np.geomspace(np.abs(a.T @ b).max() / len(b), alpha, 10)[1:]

    def solve():
        gram, products = (a.T @ a, a.T @ b) if "gram" in setup else (False, None)
        return enet_path(a, b, l1_ratio=1.0, alphas=alphas, precompute=gram, Xy=products,
                         copy_X=False, check_input=False, tol=tol, max_iter=10**6)[1][:, -1]

    return solve


kernels = [pool["architecture"] for pool in threadpoolctl.threadpool_info() if "architecture" in pool]
print(f"{sklearn.__version__} (NumPy {np.__version__}, BLAS kernels {', '.join(kernels)})", flush=True)
for line in sys.stdin:
    command, *fields = line.rstrip("\n").split("\t")
    if command == "load":
        data, rows, cols = np.fromfile(fields[0]), int(fields[1]), int(fields[2])
        a, b = np.asfortranarray(data[:-rows].reshape(rows, cols)), data[-rows:].copy()
        continue
    lam, tol, seconds = map(float, fields[1:])
    solve, times, begin = solver(a, b, fields[0], lam / len(b), tol), [], time.perf_counter()
    while not times or time.perf_counter() - begin < seconds:
        start = time.perf_counter()
        x = solve()
        times.append(time.perf_counter() - start)
    print(statistics.median(times), *x.tolist(), flush=True)
