"""A piecewise linear model beside QSopt_ex and a flow problem beside HiGHS, at full size and at a tenth."""

import json
import random
import tempfile
from itertools import accumulate
from pathlib import Path

from process import EXACTMTP, HIGHS, Run, measure

import exactmtp

LIMIT = 120
PIECES = 100


def piecewise(columns: int) -> tuple[dict, dict]:
    """The model with convex piecewise linear costs, and the LP with a column for each piece."""
    rng = random.Random(columns)
    compact: dict = {"columns": {}, "rows": {f"r{i}": {"coefficients": {}} for i in range(columns // 4)}}
    expanded: dict = {"columns": {}, "rows": {name: {"coefficients": {}} for name in compact["rows"]}}
    totals = dict.fromkeys(compact["rows"], 0)
    for j in range(columns):
        lengths = [rng.randint(1, 9) for _ in range(PIECES)]
        slopes = list(accumulate([rng.randint(-600, -400), *(rng.randint(1, 19) for _ in range(PIECES - 1))]))
        ends = [0, *accumulate(lengths)]
        points = [[ends[k + side], slope] for k, slope in enumerate(slopes) for side in (0, 1)]
        compact["columns"][f"x{j}"] = {"curve": {"points": points}}
        for k, (length, slope) in enumerate(zip(lengths, slopes)):
            expanded["columns"][f"x{j}_{k}"] = {"lower": 0, "upper": length, "cost": f"{slope}*x"}
        inner = rng.randint(0, ends[-1])
        for row in rng.sample(sorted(totals), 4):
            compact["rows"][row]["coefficients"][f"x{j}"] = entry = rng.choice([-1, 1]) * rng.randint(1, 9)
            expanded["rows"][row]["coefficients"] |= {f"x{j}_{k}": entry for k in range(PIECES)}
            totals[row] += entry * inner
    for model in compact, expanded:
        for row, total in totals.items():
            model["rows"][row] |= {"lower": total, "upper": total}
    return compact, expanded


def flow(nodes: int) -> str:
    """Ten arcs to a node: a dear ring that keeps it feasible, and random ones with capacities."""
    rng = random.Random(nodes)
    terminals = rng.sample(range(1, nodes + 1), nodes // 5)
    amounts = [rng.randint(1, 1000) for _ in terminals[::2]]
    lines = [f"p min {nodes} {10 * nodes}"]
    lines += [f"n {node} {amounts[k // 2] * (-1) ** k}" for k, node in enumerate(terminals)]
    lines += [f"a {i} {i % nodes + 1} 0 {sum(amounts)} 10000" for i in range(1, nodes + 1)]
    for _ in range(9 * nodes):
        tail, head = rng.sample(range(1, nodes + 1), 2)
        lines.append(f"a {tail} {head} 0 {rng.randint(1, 1000)} {rng.randint(1, 10000)}")
    return "\n".join(lines) + "\n"


def show(job: str, ours: Run, peer: str, theirs: Run) -> None:
    if ours.status != 0:
        raise SystemExit(f"{job} failed")
    ratio = f"{ours.seconds / theirs.seconds:.2f}"
    print(
        job,
        ours,
        f"{ours.megabytes:.0f}",
        peer,
        theirs,
        f"{theirs.megabytes:.0f}",
        ratio,
        sep="\t",
        flush=True,
    )


def main(scratch: Path) -> None:
    print("job", "seconds", "MB", "peer", "seconds", "MB", "ratio", sep="\t")
    native, mps, dimacs, answer = (scratch / name for name in ("m.json", "m.mps", "m.min", "m.sol"))
    for columns in 100, 1000:
        compact, expanded = piecewise(columns)
        native.write_text(json.dumps({"format": "exactmtp-problem/1"} | compact))
        exactmtp.write(exactmtp.from_dict(expanded), mps)
        ours = measure([*EXACTMTP, "solve", native, "--json"], LIMIT)
        peer = measure(["esolver", "-O", answer, mps], LIMIT)
        show(f"{columns} columns of {PIECES} pieces", ours, "QSopt_ex", peer)
        if (
            peer.status is not None
            and f"Value = {json.loads(ours.output)['objective']}\n" not in answer.read_text()
        ):
            raise SystemExit("QSopt_ex found another optimum")
    for nodes in 1000, 10000:
        dimacs.write_text(flow(nodes))
        exactmtp.write(exactmtp.read(dimacs), mps)
        solve, highs = measure([*EXACTMTP, "solve", dimacs, "--json"], LIMIT), measure([*HIGHS, mps], LIMIT)
        show(f"flow on {nodes} nodes: solve", solve, "HiGHS", highs)
        answer.write_text(
            "".join(f"{arc} {amount}\n" for arc, amount in json.loads(solve.output)["x"].items())
        )
        show(
            f"flow on {nodes} nodes: certify",
            measure([*EXACTMTP, "certify", dimacs, answer], LIMIT),
            "HiGHS",
            highs,
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
