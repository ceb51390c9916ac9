"""`certify` on dense fits of 100 features as they get more rows, beside SciPy's L-BFGS. One process a fit.

python benchmarks/fits.py [ROWS...]
"""

import multiprocessing
import resource
import sys
import time

import cvxpy as cp
import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

import exactmtp

FEATURES = 100


def ridge(data, w):
    target = data[:, :10].sum(axis=1) + np.cos(np.arange(len(data)))

    def loss(b):
        residual = data @ b - target
        return residual @ residual + b @ b, 2 * (data.T @ residual + b)

    return cp.sum_squares(data @ w - target), loss


def logistic(data, w):
    def loss(b):
        return np.logaddexp(0, data @ b).sum() + b @ b, data.T @ expit(data @ b) + 2 * b

    return cp.sum(cp.logistic(data @ w)), loss


def measure(build, rows):
    data, w = np.random.default_rng(0).normal(size=(rows, FEATURES)), cp.Variable(FEATURES)
    term, loss = build(data, w)
    began = time.process_time()
    w.value = minimize(loss, np.zeros(FEATURES), jac=True, method="L-BFGS-B", tol=1e-14).x
    solved = time.process_time()
    verdict = exactmtp.certify(cp.Problem(cp.Minimize(term + cp.sum_squares(w))))
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return verdict.verdict, solved - began, time.process_time() - solved, megabytes


def main() -> None:
    print("fit", "rows", "verdict", "floats", "certify", "MB", sep="\t")
    for build in ridge, logistic:
        for rows in map(int, sys.argv[1:] or [2000, 20000]):
            with multiprocessing.Pool(1) as pool:
                verdict, floats, ours, megabytes = pool.apply(measure, (build, rows))
            print(build.__name__, rows, verdict, f"{floats:.2f}", f"{ours:.2f}", f"{megabytes:.0f}", sep="\t")


if __name__ == "__main__":
    main()
