"""Solve models, export each theorem, and report the CPU time that coqc takes to check it.

python benchmarks/coq.py corpus corpus/reports afiro.mps
"""

import argparse
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import exactmtp

ENDINGS = {".mps", ".qps", ".lp", ".json"}


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(model: Path, proof: Path, limit: float) -> tuple[str, str]:
    """The outcome, and the details for its line."""
    problem = exactmtp.read(model)
    result = exactmtp.solve(problem)
    try:
        exactmtp.write_coq(problem, result.certificate, proof)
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
    return "accepted", f"{children_seconds() - before:.1f} s\t{result.status}\t{size}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="models, or folders of them")
    parser.add_argument("--limit", type=float, default=600, help="seconds for each run of coqc")
    arguments = parser.parse_args()
    outcomes = set()
    with tempfile.TemporaryDirectory() as folder:
        for path in arguments.paths:
            for model in sorted(path.iterdir()) if path.is_dir() else [path]:
                if ENDINGS.intersection(model.suffixes):
                    outcome, details = measure(model, Path(folder, "proof.v"), arguments.limit)
                    outcomes.add(outcome)
                    print(model.name, outcome, details, sep="\t", flush=True)
    sys.exit("FAILED" in outcomes)


if __name__ == "__main__":
    main()
