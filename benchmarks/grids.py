"""`certify` on power grids, beside HiGHS: on model files, and as a seeded grid gets more hours.

    python benchmarks/grids.py [--hours 12,120] [--side 12] [--repeats 1] [MODEL...]

Each command runs as a whole process, and `certify` is given HiGHS's solution file. Growth is from the grid
of the line before. `check` is timed in Python, on the proof that the verdict rests on, without reading.
The exit status is 1 unless every answer is accepted.
"""

import argparse
import math
import random
import sys
import tempfile
from pathlib import Path

from process import EXACTMTP, HIGHS, Run, measure
from scaling import Model

SOLVING = [*HIGHS[:-1], HIGHS[-1] + "; h.writeSolution(sys.argv[2], 0)"]
CHECKING = [
    sys.executable,
    "-c",
    "import sys, time\n"
    "from exactmtp import check, read, read_certificate\n"
    "problem, proof = read(sys.argv[1]), read_certificate(sys.argv[2])\n"
    "began = time.process_time()\n"
    "assert check(problem, proof)\n"
    "print(time.process_time() - began)",
]
LINE_CAPACITY = 70.0


def power_flow(side: int, hours: int, draw: random.Random) -> Model:
    """A DC power flow on a square of buses. Each has a generator, whose output may change only slowly."""
    model = Model()
    buses = range(side * side)
    ends = [(bus, bus + 1) for bus in buses if (bus + 1) % side] + [
        (bus, bus + side) for bus in buses[:-side]
    ]
    lines = [(start, end, draw.uniform(5, 50)) for start, end in ends]
    generators = [(draw.uniform(10, 50), draw.uniform(80, 300)) for _ in buses]
    earlier_outputs: list[int] = []
    for _ in range(hours):
        outputs = [model.column(price, size) for price, size in generators]
        angles = [model.column(0) for _ in buses]
        balances = [{output: 1.0} for output in outputs]
        for start, end, susceptance in lines:
            forward, backward = model.column(0, LINE_CAPACITY), model.column(0, LINE_CAPACITY)
            physics = {forward: 1, backward: -1, angles[start]: -susceptance, angles[end]: susceptance}
            model.row(0, physics, 0)
            balances[start] |= {forward: -1, backward: 1}
            balances[end] |= {forward: 1, backward: -1}
        for balance in balances:
            load = draw.uniform(20, 80)
            model.row(load, balance, load)
        for output, earlier, (_, size) in zip(outputs, earlier_outputs, generators):
            model.row(-math.inf, {output: 1, earlier: -1}, 0.8 * size)
        earlier_outputs = outputs
    return model


def compare(model: Path, solution: Path, limit: float, repeats: int, smaller: Run | None = None) -> Run:
    commands = [*SOLVING, model, solution], [*EXACTMTP, "certify", model, solution]
    rounds = [[measure(command, limit) for command in commands] for _ in range(repeats)]
    theirs, ours = (min(runs, key=lambda run: run.cpu_seconds) for runs in zip(*rounds))
    figures = [f"{run.cpu_seconds:.2f}\t{run.megabytes:.0f}" for run in (theirs, ours)]
    proof = solution.with_name("proof.json")
    measure([*EXACTMTP, "certify", model, solution, "--quick", "--certificate", proof], limit)
    checking = min(float(measure([*CHECKING, model, proof], limit).output or "nan") for _ in range(repeats))
    figures += [f"{checking:.2f}", f"{checking / theirs.cpu_seconds:.2f}"]
    for peer in filter(None, (theirs, smaller)):
        figures += [f"{ours.cpu_seconds / peer.cpu_seconds:.1f}", f"{ours.megabytes / peer.megabytes:.1f}"]
    print(model.name, ours.status, *figures, sep="\t", flush=True)
    return ours


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", nargs="*", type=Path, metavar="MODEL")
    parser.add_argument("--hours", default="12,120", help='or "" for no seeded grid')
    parser.add_argument("--side", type=int, default=12, help="buses along a side of the seeded grid")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=float, default=300, help="seconds for each run")
    parser.add_argument("--repeats", type=int, default=1, help="runs of each command; the quickest counts")
    options = parser.parse_args()
    times = "HiGHS CPU s", "MB", "certify CPU s", "MB", "check CPU s", "its ratio"
    print("model", "exit", *times, "CPU ratio", "MB ratio", "CPU growth", "MB growth", sep="\t")
    with tempfile.TemporaryDirectory() as scratch:
        solution = Path(scratch, "answer.sol")
        runs = [compare(model, solution, options.limit, options.repeats) for model in options.models]
        smaller = None
        for hours in filter(None, options.hours.split(",")):
            path = Path(scratch, f"grid-{hours}-hours.mps")
            power_flow(options.side, int(hours), random.Random(options.seed)).write(path)
            smaller = compare(path, solution, options.limit, options.repeats, smaller)
            runs.append(smaller)
    return any(run.status != 0 for run in runs)


if __name__ == "__main__":
    sys.exit(main())
