"""Usage: convert.py FOLDER OUT

Writes each problem under FOLDER to OUT in the format of file.go. It reads the two
formats of github.com/qpsolvers: .mat, with l <= Ax <= u and the bounds on x as the last
rows, and .npz, with Gx <= h, Ax = b and lb <= x <= ub.
"""

import pathlib
import sys

import numpy as np
import scipy.io
import scipy.sparse

NO_BOUND = 9e19


def dense(a):
    return np.asarray(a.toarray() if scipy.sparse.issparse(a) else a, dtype=float)


def read_mat(path):
    file = scipy.io.loadmat(path)
    p, q, a, lower, upper = (dense(file[key]) for key in "PqAlu")
    lower[lower < -NO_BOUND], upper[upper > NO_BOUND] = -np.inf, np.inf
    n = len(p)
    return p, a[:-n], q, lower[-n:], upper[-n:], lower[:-n], upper[:-n]


def read_npz(path):
    file = np.load(path)

    def part(key, otherwise):
        try:
            return dense(file[key])
        except (KeyError, ValueError):  # an absent part is a pickled None, which stays unread
            return otherwise

    n = len(file["q"])
    g, a = part("G", np.zeros((0, n))), part("A", np.zeros((0, n)))
    h, b = part("h", np.zeros(0)), part("b", np.zeros(0))
    lower, upper = part("lb", np.full(n, -np.inf)), part("ub", np.full(n, np.inf))
    return file["P"], np.vstack([g, a]), file["q"], lower, upper, np.r_[np.full(len(h), -np.inf), b], np.r_[h, b]


folder, out = map(pathlib.Path, sys.argv[1:])
for path in folder.rglob("*"):
    if read := {".mat": read_mat, ".npz": read_npz}.get(path.suffix):
        parts = read(path)
        numbers = np.concatenate([parts[1].shape[::-1], *map(np.ravel, parts)])
        numbers.astype("<f8").tofile(out / (path.stem + ".qp"))
