"""Solve models, export each theorem, and report the CPU time that coqc takes to check it.

python benchmarks/coq.py corpus corpus/reports afiro.mps
python benchmarks/coq.py --nearby portfolio:30 singular:20 lp:20 lasso:10

KIND:SIZE is a dense model of seeded doubles.
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np

import exactmtp
from exactmtp.model.from_arrays import linprog_problem, qp_problem

ENDINGS = {".mps", ".qps", ".lp", ".json"}


def portfolio(assets: int, samples: int) -> exactmtp.Problem:
    """Long only, with the covariance of the samples."""
    returns = np.random.default_rng(0).normal(0.01, 0.05, (samples, assets))
    gains = returns.mean(axis=0) / 20
    return qp_problem(np.cov(returns.T), -gains, A=np.ones((1, assets)), b=[1], lb=np.zeros(assets))


def packing(rows: int, columns: int) -> exactmtp.Problem:
    generator = np.random.default_rng(0)
    matrix = generator.random((rows, columns))
    gains = generator.random(columns)
    return linprog_problem(-gains, matrix, matrix @ generator.random(columns))


def lasso(samples: int, features: int) -> exactmtp.Problem:
    generator = np.random.default_rng(0)
    matrix = generator.normal(size=(samples, features))
    targets = generator.normal(size=samples)
    columns = {f"w{j}": {"cost": "abs(x)"} for j in range(features)}
    rows = {
        f"s{i}": {"coefficients": dict(zip(columns, row)), "cost": f"(x - {Fraction(target)})**2/2"}
        for i, (row, target) in enumerate(zip(matrix, targets))
    }
    return exactmtp.from_dict({"columns": columns, "rows": rows})


KINDS = {
    "portfolio": lambda size: portfolio(size, 4 * size),
    "singular": lambda size: portfolio(size, size // 2),  # rounding makes it nonconvex
    "lp": lambda size: packing(size, 2 * size),
    "lasso": lambda size: lasso(2 * size, size),
}


def models(path: Path) -> Iterator[tuple[str, exactmtp.Problem]]:
    kind, _, size = str(path).partition(":")
    if kind in KINDS and size:
        yield str(path), KINDS[kind](int(size))
        return
    for model in sorted(path.iterdir()) if path.is_dir() else [path]:
        if ENDINGS.intersection(model.suffixes):
            yield model.name, exactmtp.read(model)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(problem: exactmtp.Problem, proof: Path, limit: float, nearby: bool) -> tuple[str, str]:
    """The outcome, and the details for its line."""
    result = exactmtp.solve(problem)
    certificate, status = result.certificate, result.status
    if nearby and result.nearby is not None:
        certificate, status = result.nearby.certificate, "nearby"
    try:
        exactmtp.write_coq(problem, certificate, proof)
    except exactmtp.InputError as refusal:
        return "refused", str(refusal)
    before = children_seconds()
    try:
        run = subprocess.run(["coqc", proof.name], cwd=proof.parent, capture_output=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return "timeout", ""
    if run.returncode:
        return "FAILED", run.stderr.decode()[:300]
    size = f"{len(problem.row_names)} x {len(problem.column_names)}, {proof.stat().st_size:,} bytes"
    return "accepted", f"{children_seconds() - before:.1f} s\t{status}\t{size}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="models, folders of them, or KIND:SIZE")
    parser.add_argument("--nearby", action="store_true", help="prove a nearby model, where there is one")
    parser.add_argument("--limit", type=float, default=600, help="seconds for each run of coqc")
    arguments = parser.parse_args()
    outcomes = set()
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof.v")
        for path in arguments.paths:
            for name, problem in models(path):
                outcome, details = measure(problem, proof, arguments.limit, arguments.nearby)
                outcomes.add(outcome)
                print(name, outcome, details, sep="\t", flush=True)
    sys.exit("FAILED" in outcomes)


if __name__ == "__main__":
    main()
