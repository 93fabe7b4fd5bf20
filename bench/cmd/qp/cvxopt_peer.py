"""Usage: cvxopt_peer.py FILE SECONDS TOLERANCE. Prints the least time of a solve in seconds, and x."""

import sys
import time

import cvxopt
import numpy as np

numbers = np.fromfile(sys.argv[1], "<f8")
n, m = map(int, numbers[:2])
p, a, q, lower, upper, row_lower, row_upper = np.split(numbers[2:], np.cumsum([n * n, m * n, n, n, n, m]))
c = np.vstack([np.eye(n), a.reshape(m, n)])
lower, upper = np.r_[lower, row_lower], np.r_[upper, row_upper]
equal = lower == upper
above, below = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal


def matrix(a):
    """cvxopt is quicker with a large matrix of few entries if it is told so."""
    converted = cvxopt.matrix(a)
    return cvxopt.sparse(converted) if n > 100 and np.count_nonzero(a) < a.size / 8 else converted


arguments = (
    matrix(p.reshape(n, n)), cvxopt.matrix(q),
    matrix(np.vstack([-c[above], c[below]])), cvxopt.matrix(np.r_[-lower[above], upper[below]]),
    matrix(c[equal]), cvxopt.matrix(upper[equal]),
)
options = {"show_progress": False} | dict.fromkeys(["abstol", "reltol", "feastol"], float(sys.argv[3]))
least, end = np.inf, time.perf_counter() + float(sys.argv[2])
while least == np.inf or time.perf_counter() < end:
    start = time.perf_counter()
    x = cvxopt.solvers.qp(*arguments, options=options)["x"]
    least = min(least, time.perf_counter() - start)
print(least, *x)
