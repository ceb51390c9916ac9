"""What it costs to judge a claim of "infeasible" or "unbounded", beside HiGHS in the same run.

    python benchmarks/statuses.py [MODEL...]

Each MODEL is solved by HiGHS and judged from its solution file, as whole processes. Seeded grids and
control problems follow, in this process. Times are of the CPU.
"""

import argparse
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import cvxpy as cp
import numpy as np
import scipy.sparse
from folder import unpacked
from process import EXACTMTP, HIGHS, measure

import exactmtp

LIMIT = 120


def print_row(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells), "|")


def from_files(packed: Path, scratch: Path) -> None:
    model, solution = unpacked(packed, scratch), scratch / "answer.sol"
    *python, script = HIGHS
    peer = measure([*python, script + "; h.writeSolution(sys.argv[2], 0)", model, solution], LIMIT)
    ours = measure([*EXACTMTP, "certify", model, solution], LIMIT)
    times = peer.cpu_seconds, ours.cpu_seconds, ours.cpu_seconds / peer.cpu_seconds
    print_row(model.stem, ours.output.partition(":")[0], *times, ours.megabytes / peer.megabytes)


def grid(overloaded: list[int], side: int = 24, hours: int = 12) -> cp.Problem:
    """Power flows on a square mesh. In one hour, some buses need more than can reach them."""
    rng = np.random.default_rng(0)
    step = scipy.sparse.eye(side - 1, side) - scipy.sparse.eye(side - 1, side, k=1)
    across = scipy.sparse.eye(side, format="csr")
    lines = scipy.sparse.vstack([scipy.sparse.kron(across, step), scipy.sparse.kron(step, across[::2])])
    load = rng.uniform(20, 80, (side**2, hours))
    load[overloaded, 0] = 450 if len(overloaded) == 1 else 270
    output = cp.Variable(load.shape, bounds=[0, 200])
    flow = cp.Variable((lines.shape[0], hours), bounds=[-70, 70])
    angle = cp.Variable(load.shape)
    admittances = scipy.sparse.diags(rng.uniform(5, 50, lines.shape[0]))
    laws = [output - lines.T @ flow == load, flow == admittances @ lines @ angle, angle[0] == 0]
    return cp.Problem(cp.Minimize(cp.sum(rng.uniform(10, 50, side**2) @ output)), laws)


def control(
    growth: float, is_condensed: bool, steps: int = 50, states: int = 6, inputs: int = 3
) -> cp.Problem:
    """Bounded inputs must keep states within bounds, though these grow by this factor in each step."""
    rng = np.random.default_rng(0)
    A = rng.normal(size=(states, states))
    A *= growth / max(abs(np.linalg.eigvals(A)))
    B, start = rng.normal(size=(states, inputs)), 0.3 * rng.normal(size=states)
    u = cp.Variable(steps * inputs, bounds=[-1, 1])
    if is_condensed:
        powers = [np.linalg.matrix_power(A, k) for k in range(steps + 1)]
        blocks = [[powers[k - j] @ B if j <= k else 0 * B for j in range(steps)] for k in range(steps)]
        x, laws = np.block(blocks) @ u + np.concatenate([power @ start for power in powers[1:]]), []
    else:
        x = cp.Variable((steps + 1, states))
        laws = [x[0] == start, x[1:] == x[:-1] @ A.T + cp.reshape(u, (steps, inputs), order="C") @ B.T]
    return cp.Problem(cp.Minimize(cp.sum_squares(x) + cp.sum_squares(u)), [*laws, x <= 5, x >= -5])


def in_process(name: str, model: cp.Problem, status: str = "infeasible") -> None:
    began = time.process_time()
    verdict = exactmtp.certify(exactmtp.from_model(model), exactmtp.Claim(status), time_limit=LIMIT)
    judged = time.process_time()
    with suppress(cp.SolverError, ValueError):
        model.solve(solver="HIGHS", time_limit=10)
    ours, peer = judged - began, time.process_time() - judged
    if model.status in ("optimal", "infeasible"):
        print_row(name, verdict.verdict, peer, ours, ours / peer, "")
    else:
        print_row(name, verdict.verdict, "no answer", ours, "", "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("models", type=Path, nargs="*")
    models = parser.parse_args().models
    print_row("Model", "Verdict", "HiGHS", "`certify`", "Ratio", "In memory")
    with tempfile.TemporaryDirectory() as scratch:
        for model in models:
            from_files(model, Path(scratch))
    in_process("Grid, one bus overloaded", grid([0]))
    in_process("Grid, a region overloaded", grid([24 * row + k for row in range(6) for k in range(6)]))
    in_process("Grid, feasible", grid([]))
    in_process('The same, called "unbounded"', grid([]), "unbounded")
    for growth in 1.5, 2:
        in_process(f"Control with states, growth {growth}", control(growth, is_condensed=False))
        in_process(f"Control, condensed, growth {growth}", control(growth, is_condensed=True))


if __name__ == "__main__":
    main()
