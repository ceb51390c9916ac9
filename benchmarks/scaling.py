"""How CPU time and memory grow with the model, on seeded LPs of float data, beside HiGHS.

    python benchmarks/scaling.py [--models scenarios,dispatch] [--nonzeros 30000,300000] [--write FOLDER]

Each command runs as a whole process. `certify` is given HiGHS's solution file. With --write, the models
and those files are saved and nothing is measured. The exit status is 1 if a command of exactmtp fails.
"""

import argparse
import math
import random
import sys
import tempfile
from pathlib import Path

import highspy
from process import EXACTMTP, HIGHS, Run, measure

HIGHS_READING = [
    sys.executable,
    "-c",
    "import sys, highspy; h = highspy.Highs(); h.silent(); h.readModel(sys.argv[1])",
]
PLANTS = 6
PRODUCTS = 4
GENERATORS = 8
HOURS_A_DAY = 24
PENALTY = 500.0  # for each unit of demand that is not met, which keeps every model feasible


class Model:
    """An LP in HiGHS, built one column and one row at a time."""

    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self.highs.silent()
        self.columns: list[tuple[float, float]] = []
        self.rows: list[tuple[float, float, dict[int, float]]] = []
        self.nonzeros = 0

    def column(self, cost: float, upper: float = math.inf) -> int:
        self.columns.append((cost, upper))
        return len(self.columns) - 1

    def row(self, lower: float, terms: dict[int, float], upper: float) -> None:
        self.rows.append((lower, upper, terms))
        self.nonzeros += len(terms)

    def write(self, path: Path) -> None:
        for cost, upper in self.columns:
            self.highs.addCol(cost, 0, upper, 0, [], [])
        for lower, upper, terms in self.rows:
            self.highs.addRow(lower, upper, len(terms), list(terms), list(terms.values()))
        self.highs.writeModel(str(path))

    def save(self, path: Path) -> None:
        """Write the model, and beside it HiGHS's solution (.sol) and basis (.bas)."""
        self.write(path)
        self.highs.readModel(str(path))  # the file has fewer digits, and the answer must be to the file
        self.highs.run()
        self.highs.writeSolution(str(path.with_suffix(".sol")), 0)
        self.highs.writeBasis(str(path.with_suffix(".bas")))


def scenarios(nonzeros: int, draw: random.Random) -> Model:
    """Build plants now, then meet each scenario's demands with that scenario's yields and prices."""
    model = Model()
    count = nonzeros // (2 * PLANTS * PRODUCTS + PLANTS + PRODUCTS)
    capacities = [model.column(count * draw.uniform(1, 3)) for _ in range(PLANTS)]
    for _ in range(count):
        made = [[model.column(draw.uniform(5, 15)) for _ in range(PRODUCTS)] for _ in range(PLANTS)]
        for capacity, outputs in zip(capacities, made):
            hours = {output: draw.uniform(0.5, 1.5) for output in outputs}
            model.row(-math.inf, hours | {capacity: -draw.uniform(0.7, 1)}, 0)
        for sources in zip(*made):
            yields = {source: draw.uniform(0.8, 1) for source in sources}
            model.row(draw.uniform(50, 150), yields | {model.column(PENALTY): 1}, math.inf)
    return model


def dispatch(nonzeros: int, draw: random.Random) -> Model:
    """Meet each hour's demand from generators with ramp limits and a battery with losses."""
    model = Model()
    fleet = [(draw.uniform(10, 80), draw.uniform(80, 160), draw.uniform(15, 50)) for _ in range(GENERATORS)]
    kept, charged, delivered = draw.uniform(0.99, 1), draw.uniform(0.9, 0.95), draw.uniform(0.9, 0.95)
    earlier_outputs: list[int] = []
    earlier_level = model.column(0, 0)
    hour = 0
    while model.nonzeros < nonzeros:
        outputs = [model.column(price * draw.uniform(0.9, 1.1), size) for price, size, _ in fleet]
        charge, discharge, level = model.column(0, 60), model.column(0, 60), model.column(0, 240)
        demand = 500 + 200 * math.sin(2 * math.pi * hour / HOURS_A_DAY) + draw.uniform(-40, 40)
        supply = {output: draw.uniform(0.95, 1) for output in outputs}
        model.row(demand, supply | {charge: -1, discharge: 1, model.column(PENALTY): 1}, demand)
        model.row(0, {level: 1, earlier_level: -kept, charge: -charged, discharge: 1 / delivered}, 0)
        for output, earlier, (_, _, ramp) in zip(outputs, earlier_outputs, fleet):
            model.row(-ramp, {output: 1, earlier: -1}, ramp)
        earlier_outputs, earlier_level = outputs, level
        hour += 1
    return model


MODELS = {"scenarios": scenarios, "dispatch": dispatch}


def measure_all(model: Path, limit: float) -> dict[str, Run]:
    solution, proof = model.with_suffix(".sol"), model.with_suffix(".json")
    commands: dict[str, list[str | Path]] = {
        "HiGHS reading": [*HIGHS_READING, model],
        "HiGHS solving": [*HIGHS, model],
        "solve": [*EXACTMTP, "solve", model, "--certificate", proof],
        "certify": [*EXACTMTP, "certify", model, solution],
        "certify --no-solve": [*EXACTMTP, "certify", model, solution, "--no-solve"],
        "check": [*EXACTMTP, "check", model, proof],
    }
    return {name: measure(command, limit) for name, command in commands.items()}


def show(label: str, runs: dict[str, Run], smaller: dict[str, Run] | None) -> None:
    for name, run in runs.items():
        ratios = [run.cpu_seconds / runs[peer].cpu_seconds for peer in ("HiGHS solving", "HiGHS reading")]
        if smaller is not None:
            ratios += [run.cpu_seconds / smaller[name].cpu_seconds, run.megabytes / smaller[name].megabytes]
        figures = [f"{run.cpu_seconds:.2f}", f"{run.megabytes:.0f}", *(f"{ratio:.1f}" for ratio in ratios)]
        print(label, name, run.status, *figures, sep="\t", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--models", default=",".join(MODELS))
    parser.add_argument("--nonzeros", default="30000,300000")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=float, default=300, help="seconds for each run")
    parser.add_argument("--write", type=Path, metavar="FOLDER")
    options = parser.parse_args()
    failed = False
    if options.write is None:
        print("model\tcommand\texit\tCPU s\tMB\t/ HiGHS solving\t/ HiGHS reading\tCPU growth\tMB growth")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.write or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in options.models.split(","):
            smaller = None
            for nonzeros in map(int, options.nonzeros.split(",")):
                path = folder / f"{name}-{nonzeros}.mps"
                MODELS[name](nonzeros, random.Random(options.seed)).save(path)
                if options.write is None:
                    runs = measure_all(path, options.limit)
                    show(path.stem, runs, smaller)
                    failed |= any(run.status != 0 for run in runs.values())
                    smaller = runs
    return failed


if __name__ == "__main__":
    sys.exit(main())
