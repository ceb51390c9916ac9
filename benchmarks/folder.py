"""Run a folder of models beside HiGHS (floats) and QSopt_ex (exact), each as a whole process.

    python benchmarks/folder.py FOLDER [--peers highs,qsopt]

Every certificate is checked in a process of its own. If the folder has an expected.tsv (file, status,
exact, published), the answers are held against it. The exit status is 1 if one is wrong.
"""

import argparse
import csv
import gzip
import json
import shutil
import sys
import tempfile
from pathlib import Path

from flint import fmpq
from process import EXACTMTP, HIGHS, Run, measure

from exactmtp.base.numbers import rational

PEERS = {"highs": HIGHS, "qsopt": ["esolver"]}


def expectations(folder: Path) -> dict[str, dict[str, str]]:
    if not (folder / "expected.tsv").exists():
        return {}
    csv.field_size_limit(2**30)
    with open(folder / "expected.tsv") as table:
        return {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}


def assess(check: Run | None, status: str, expected: dict[str, str] | None) -> str:
    if check is not None and check.status == 0 and json.loads(check.output)["claim"] == "nearby":
        return "nearby"
    if check is None or status in ("undecided", "epsilon_optimal"):
        return "undecided"
    if expected is not None and expected["status"] == "-":  # nothing is known of this model
        expected = None
    if check.status != 0 or (expected is not None and status != expected["status"]):
        return "WRONG"
    if expected is None or status != "optimal":
        return "proved"
    value = rational(json.loads(check.output)["objective"])
    if expected["exact"] != "-":
        return "proved" if value == rational(expected["exact"]) else "WRONG"
    # A published decimal is evidence, not proof; a difference is worth a look.
    digits = sum(map(str.isdigit, expected["published"].partition("e")[0]))
    close = abs(value - rational(expected["published"])) <= (1 + abs(value)) * fmpq(10) ** (2 - digits)
    return "proved" if close else "proved (published value differs)"


def unpacked(path: Path, scratch: Path) -> Path:
    """All programs get the same plain file, under an ending that all of them know."""
    name = path.name.removesuffix(".gz").replace(".qps", ".mps")
    (scratch / name).write_bytes(
        gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    )
    return scratch / name


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--peers", default="highs,qsopt")
    parser.add_argument("--limit", type=float, default=120, help="seconds for each run of exactmtp")
    parser.add_argument("--peer-limit", type=float, default=120)
    parser.add_argument("--only", default="*", help="a pattern for the names of the files")
    parser.add_argument("--solve-options", default="", help='such as "--time-limit 300 --eps 1e-6"')
    options = parser.parse_args()
    peers = [name for name in options.peers.split(",") if name and shutil.which(PEERS[name][0])]
    expected = expectations(options.folder)
    models = sorted(p for p in options.folder.glob(options.only) if {".mps", ".qps", ".lp"} & set(p.suffixes))
    runs: dict[str, list[Run]] = {name: [] for name in ["exactmtp", *peers]}
    outcomes = []
    print("model", "answer", "solve", "MB", "check", *peers, sep="\t")
    for path in models:
        with tempfile.TemporaryDirectory() as scratch:
            model, proof = unpacked(path, Path(scratch)), Path(scratch, "proof.json")
            solve = measure(
                [*EXACTMTP, "solve", model, "--certificate", proof, *options.solve_options.split()],
                options.limit,
            )
            check = (
                measure([*EXACTMTP, "check", model, proof, "--json"], options.limit)
                if proof.exists()
                else None
            )
            theirs = [measure([*PEERS[name], model], options.peer_limit) for name in peers]
        status = solve.output.partition("\n")[0].partition(":")[0] or "undecided"
        outcomes.append(assess(check, status, expected.get(path.name)))
        for column, run in zip(runs.values(), [solve, *theirs]):
            column.append(run)
        print(
            path.name,
            outcomes[-1],
            solve,
            f"{solve.megabytes:.0f}",
            check or "-",
            *theirs,
            sep="\t",
            flush=True,
        )
    wall = {name: sum(run.seconds for run in column) for name, column in runs.items()}
    cpu = {name: sum(run.cpu_seconds for run in column) for name, column in runs.items()}
    proved = sum(outcome.startswith("proved") for outcome in outcomes)
    print(f"{proved} of {len(models)} proved in {wall['exactmtp']:.1f} s, {cpu['exactmtp']:.1f} s of CPU")
    for name in peers:
        stopped = sum(run.status is None for run in runs[name])
        print(f"{name}: {wall[name]:.1f} s, {cpu[name]:.1f} s of CPU, {stopped} stopped at the limit")
        wall_ratio, cpu_ratio = wall["exactmtp"] / wall[name], cpu["exactmtp"] / cpu[name]
        print(f"exactmtp / {name} = {wall_ratio:.2f} in wall time, {cpu_ratio:.2f} in CPU time")
    return "WRONG" in outcomes


if __name__ == "__main__":
    sys.exit(main())
