"""CPU seconds of `sensitivity`, beside HiGHS's solve of the same file in the same process.

python benchmarks/ranges.py [--equations] [--sides N] MODEL...
"""

import argparse
import time
from pathlib import Path

import highspy

import exactmtp


def measure(path, only_equations, most_sides):
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    began = time.process_time()
    highs.run()
    baseline = time.process_time() - began
    problem, rows = exactmtp.read(path), None
    if only_equations:
        lp = highs.getLp()
        rows = [name for name, low, high in zip(lp.row_names_, lp.row_lower_, lp.row_upper_) if low == high]
    began = time.process_time()
    report = exactmtp.sensitivity(problem, rows=rows)
    without_sides = time.process_time() - began
    ranged = list(report.rows.values())
    count = min(most_sides or len(ranged), len(ranged))
    sides = [ranged[k * len(ranged) // count]["side"] for k in range(count)]
    with_sides = time.process_time() - began
    assert report.status == "optimal", report.reason
    figures = (f"{seconds:.3f}\t{seconds / baseline:.0f}" for seconds in (without_sides, with_sides))
    print(path.name, len(ranged), len(sides), f"{baseline:.4f}", *figures, sep="\t", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--equations", action="store_true", help="range the equations and nothing else")
    parser.add_argument("--sides", type=int, help="read only this many side ranges, evenly spaced")
    arguments = parser.parse_args()
    print("model", "rows", "sides", "HiGHS", "without sides", "ratio", "with sides", "ratio", sep="\t")
    for model in arguments.models:
        measure(model, arguments.equations, arguments.sides)
