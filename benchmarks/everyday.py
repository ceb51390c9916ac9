"""`certify` on everyday models with float data, beside the float solve that it judges. One process a model.

    python benchmarks/everyday.py [--seed N] [NAME...]

Times are of the CPU. Ours includes reading the tool's model. The modules that `certify` loads are imported
first, and timed apart. The exit status is 1 unless every answer is accepted.
"""

import argparse
import importlib
import multiprocessing
import sys
import time

import cvxpy as cp
import numpy as np

import exactmtp

TIGHT = {"solver": "CLARABEL", "tol_gap_abs": 1e-12, "tol_gap_rel": 1e-10, "tol_feas": 1e-10}


def histogram(rng, size):
    counts = rng.gamma(3, size=size)
    return counts / counts.sum()


def transport(rng):
    """150 sources and 150 sinks, whose shares do not quite add up alike."""
    plan = cp.Variable((150, 150), nonneg=True)
    sums = [plan.sum(axis=1) == histogram(rng, 150), plan.sum(axis=0) == histogram(rng, 150)]
    return cp.Problem(cp.Minimize(cp.vdot(rng.random((150, 150)), plan)), sums), {"solver": "HIGHS"}


def blending(rng):
    """A dense LP of 250 rows and 500 columns."""
    contents, amounts = rng.lognormal(size=(250, 500)), cp.Variable(500, nonneg=True)
    recipe = [contents @ amounts == contents @ rng.random(500)]
    return cp.Problem(cp.Minimize(rng.uniform(1, 9, 500) @ amounts), recipe), {"solver": "HIGHS"}


def portfolio(rng):
    """400 assets seen on 200 days, so that the covariance is indefinite by rounding."""
    market = rng.normal(0, 0.01, size=(200, 1)) * rng.uniform(0.5, 1.5, 400)
    returns, weights = market + rng.normal(0.0005, 0.02, size=(200, 400)), cp.Variable(400, nonneg=True)
    risk = cp.quad_form(weights, np.cov(returns.T), assume_PSD=True)
    return cp.Problem(cp.Maximize(returns.mean(axis=0) @ weights - 4 * risk), [weights.sum() == 1]), TIGHT


def lasso(rng):
    """800 observations of 250 features."""
    features, slopes = rng.normal(size=(800, 250)), cp.Variable(250)
    observed = features[:, :20] @ rng.normal(size=20) + rng.normal(size=800)
    return cp.Problem(
        cp.Minimize(cp.sum_squares(features @ slopes - observed) + 80 * cp.norm1(slopes))
    ), TIGHT


def classifier(rng):
    """Logistic regression with a ridge, on 1,000 observations of 30 features."""
    features, slopes = rng.normal(size=(1000, 30)), cp.Variable(30)
    labels = np.where(features[:, :5].sum(axis=1) > rng.logistic(size=1000), 1, -1)
    loss = cp.sum(cp.logistic(-(labels[:, None] * features) @ slopes))
    return cp.Problem(cp.Minimize(loss + cp.sum_squares(slopes))), {"solver": "CLARABEL"}


def denoising(rng):
    """Total variation on a signal of 5,000 samples."""
    noisy, signal = np.repeat(rng.normal(size=50), 100) + rng.normal(0, 0.3, 5000), cp.Variable(5000)
    return cp.Problem(cp.Minimize(cp.sum_squares(signal - noisy) + 4 * cp.tv(signal))), TIGHT


MODELS = {build.__name__: build for build in (transport, blending, portfolio, lasso, classifier, denoising)}


def modules_loaded(name, seed):
    """By `certify`, in a process that is then thrown away."""
    model, settings = MODELS[name](np.random.default_rng(seed))
    model.solve(**settings)
    before = set(sys.modules)
    exactmtp.certify(model)
    return [module for module in sys.modules if module not in before]


def measure(name, seed, modules):
    model, settings = MODELS[name](np.random.default_rng(seed))
    began = time.process_time()
    model.solve(**settings)
    solved = time.process_time()
    for module in modules:
        importlib.import_module(module)
    imported = time.process_time()
    verdict = exactmtp.certify(model)
    return verdict.verdict, solved - began, imported - solved, time.process_time() - imported


def in_new_process(work, *arguments):
    with multiprocessing.Pool(1) as pool:
        return pool.apply(work, arguments)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print("model", "verdict", "floats", "imports", "certify", "ratio", sep="\t")
    verdicts = set()
    for name in arguments.names or MODELS:
        modules = in_new_process(modules_loaded, name, arguments.seed)
        verdict, floats, imports, ours = in_new_process(measure, name, arguments.seed, modules)
        times = (f"{seconds:.2f}" for seconds in (floats, imports, ours))
        print(name, verdict, *times, f"{ours / floats:.1f}", sep="\t", flush=True)
        verdicts.add(verdict)
    return not verdicts <= {"exact", "within_tolerance"}


if __name__ == "__main__":
    sys.exit(main())
