"""Runs the peer that its argument names. Package worker describes the protocol.

A peer has a function that lists its set-ups for a task, and one that returns the
call to time. That call returns the coefficients, with a row for each fit.

The further request "call EXPRESSION" makes the expression's value the answer.
"""

import ctypes
import statistics
import sys
import time
import warnings

import liblinear
import liblinearutil
import numpy as np
import scipy.optimize
import scipy.sparse
import sklearn
import threadpoolctl
from sklearn.linear_model import ElasticNet, LogisticRegression, PoissonRegressor, Ridge, enet_path
from sklearn.preprocessing import StandardScaler

warnings.simplefilter("ignore")  # the harness judges convergence
sklearn.set_config(assume_finite=True)
scipy.ctypeslib = np.ctypeslib  # liblinear 2.30 looks for it there

MOST_FOR_GRAM = 500  # columns
BIAS = 1e4  # liblinear penalises the intercept over this


class Task:
    def __init__(self, path, loss, penalty):
        with open(path, "rb") as file:
            head, starts, indices, data, responses, self.offset, self.weights, self.lambdas = [
                np.fromfile(file, count=int(np.fromfile(file, count=1)[0])) for _ in range(8)]
        self.rows, self.cols, self.ridge = int(head[0]), int(head[1]), head[3] if penalty == "enet" else 0
        self.loss, self.penalty, self.sparse = loss, penalty, len(starts) > 0
        self.intercept = bool(head[2])
        if self.sparse:
            self.a = scipy.sparse.csc_matrix((data, indices.astype(np.int32), starts.astype(np.int32)), (self.rows, self.cols))
        else:
            self.a = data.reshape((self.rows, self.cols), order="F")
        self.responses = responses.reshape(-1, self.rows)
        self.is_path = len(self.lambdas) > len(self.responses)


def scikit_setups(task):
    if task.loss != "squared" or task.penalty not in ("l1", "enet"):
        return []
    setups = ["plain"] if task.is_path else ["plain", "path"]
    if not task.sparse and task.cols <= MOST_FOR_GRAM:
        setups = [setup.replace("path", "gram-path").replace("plain", "gram") + ",prepares" for setup in setups] + setups
    return setups


def scikit_solver(task, setup, tol, prepared):
    """Calls enet_path, which Lasso.fit wraps in more checks."""
    a, scale = task.a, (1 + task.ridge) / task.rows
    if task.is_path:
        grids = [task.lambdas * scale]
    elif "path" in setup:
        grids = [np.geomspace(np.abs(a.T @ b).max(), lam, 10)[1:] * scale for b, lam in zip(task.responses, task.lambdas)]
    else:
        grids = task.lambdas[:, None] * scale
    ready = a.T @ a if "gram" in setup and prepared else False

    def solve():
        gram = a.T @ a if "gram" in setup and not prepared else ready
        paths = [enet_path(a, b, l1_ratio=1 / (1 + task.ridge), alphas=alphas, precompute=gram,
                           Xy=None if gram is False else a.T @ b, copy_X=False, check_input=False,
                           tol=tol, max_iter=10**6)[1] for b, alphas in zip(task.responses, grids)]
        return paths[0].T if task.is_path else [path[:, -1] for path in paths]

    return solve


def scipy_setups(task):
    return ["nnls,fixed"] if task.penalty == "nonnegative" else []


def scipy_solver(task, setup, tol, prepared):
    a = task.a.toarray(order="F") if task.sparse else task.a
    return lambda: [scipy.optimize.nnls(a, b)[0] for b in task.responses]


def liblinear_setups(task):
    return ["newton"] if task.loss == "logistic" else []


def liblinear_solver(task, setup, tol, prepared):
    """Leaves out the copy of A into liblinear's format, which is slow only in Python."""
    if not hasattr(task, "problem"):
        task.problem = liblinearutil.problem(task.responses[0], scipy.sparse.csr_matrix(task.a))
    return liblinear_call(task.problem, f"-s 6 -c {1 / task.lambdas[0]} -e {tol}")


def liblinear_call(problem, options):
    parameter, libc = liblinearutil.parameter(options + " -q"), ctypes.CDLL(None)

    def solve():
        libc.srand(1)  # it shuffles, and a tolerance must pass every time
        model = liblinearutil.train(problem, parameter)
        return [np.ctypeslib.as_array(model.w, (problem.n,)) * model.label[0]]

    return solve


def fit_scikit(task, model, standardize):
    """Fits any model of scikit-learn's, for the check of agreement."""
    a, b, weights = task.a, task.responses[0], task.weights if len(task.weights) else np.ones(task.rows)
    scaler = StandardScaler(with_mean=standardize and task.intercept, with_std=standardize)
    a = scaler.fit_transform(a, sample_weight=weights)
    if len(task.offset):  # it has no offset, but fitting rates does the same for counts
        b, weights = b / np.exp(task.offset), weights * np.exp(task.offset)
    model.set_params(fit_intercept=task.intercept).fit(a, b, sample_weight=weights)
    return unscale(scaler, np.ravel(model.coef_), np.ravel(model.intercept_)[0])


def fit_liblinear(task, options, standardize):
    """As fit_scikit. A whole weight repeats its row."""
    repeats = task.weights.astype(int) if len(task.weights) else 1
    scaler = StandardScaler(with_mean=task.intercept, with_std=standardize)
    a = scaler.fit_transform(np.repeat(task.a, repeats, axis=0))
    problem = liblinearutil.problem(np.repeat(task.responses[0], repeats), scipy.sparse.csr_matrix(a))
    if not task.intercept:
        return unscale(scaler, liblinear_call(problem, options)()[0], 0)
    x = liblinear_call(problem, f"{options} -B {BIAS}")()[0]
    return unscale(scaler, x[:-1], BIAS * x[-1])


def unscale(scaler, x, intercept):
    if scaler.with_std:
        x = x / scaler.scale_
    return np.append(x, intercept - scaler.mean_ @ x if scaler.with_mean else intercept)


def scikit_version():
    kernels = [pool["architecture"] for pool in threadpoolctl.threadpool_info() if "architecture" in pool]
    return f"{sklearn.__version__} (NumPy {np.__version__}, BLAS kernels {', '.join(kernels)})"


def liblinear_version():
    return f"{ctypes.c_int.in_dll(liblinear.liblinear, 'liblinear_version').value / 100:.2f}"


def median_time(solve, seconds):
    times, begin = [], time.perf_counter()
    while not times or time.perf_counter() - begin < seconds:
        start = time.perf_counter()
        fits = solve()
        times.append(time.perf_counter() - start)
    return statistics.median_low(times), fits


def serve(version, setups, solver):
    print(version(), flush=True)
    for line in sys.stdin:
        command, *fields = line.rstrip("\n").split("\t")
        reply = []
        if command == "load":
            task = Task(*fields)
            reply = setups(task)
        elif command == "fit":
            median, fits = median_time(solver(task, fields[0], float(fields[1]), fields[3] == "prepared"), float(fields[2]))
            reply = [median, 0]
        elif command == "call":
            fits = [eval(fields[0])]
        elif command == "save":
            answer = np.zeros((len(fits), task.cols + 1))  # a fit may leave out the intercept
            answer[:, :len(fits[0])] = fits
            np.append(answer.size, answer).tofile(fields[0])
        print(*reply, sep="\t", flush=True)


serve(*{
    "scikit-learn": (scikit_version, scikit_setups, scikit_solver),
    "SciPy": (lambda: scipy.__version__, scipy_setups, scipy_solver),
    "liblinear": (liblinear_version, liblinear_setups, liblinear_solver),
}[sys.argv[1]])
