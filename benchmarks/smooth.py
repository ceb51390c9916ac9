"""Entropic transport and a traffic equilibrium, proved to 1e-9, beside Clarabel's own solve time."""

import time

import cvxpy as cp
import numpy as np

import exactmtp


def transport(size: int = 30, temperature: float = 1 / 16) -> cp.Problem:
    rng = np.random.default_rng(0)
    sources, targets = rng.random((2, size, 2))
    distances = np.round(((sources[:, None] - targets) ** 2).sum(axis=2) * 1024) / 1024
    supply = rng.integers(1, 10, size) / 128
    plan = cp.Variable((size, size))
    cost = cp.sum(cp.multiply(distances, plan)) - temperature * cp.sum(cp.entr(plan))
    return cp.Problem(
        cp.Minimize(cost), [cp.sum(plan, axis=1) == supply, cp.sum(plan, axis=0) == rng.permutation(supply)]
    )


def traffic(nodes: int = 25, arcs: int = 100) -> cp.Problem:
    """The delay on an arc is t (1 + 0.15 (x/c)⁴); its integral is the cost."""
    rng = np.random.default_rng(0)
    ends = [(k, (k + 1) % nodes) for k in range(nodes)] + [
        rng.choice(nodes, 2, replace=False) for _ in range(arcs - nodes)
    ]
    incidence = np.array(
        [[int(tail == node) - int(head == node) for tail, head in ends] for node in range(nodes)]
    )
    free, capacity, demand = rng.integers(1, 10, arcs), 2.0 ** rng.integers(0, 4, arcs), np.zeros(nodes)
    demand[[0, nodes // 2]] = 40, -40
    flow = cp.Variable(arcs, nonneg=True)
    cost = free @ flow + (0.03 * free * capacity) @ cp.power(flow / capacity, 5)
    return cp.Problem(cp.Minimize(cost), [incidence @ flow == demand])


if __name__ == "__main__":
    print("model", "Clarabel", "certify", "verdict", "solve", "status", "ratio", sep="\t")
    for name, model in ("30x30 entropic transport", transport()), ("100-arc traffic", traffic()):
        model.solve(solver="CLARABEL")
        theirs, began = model.solver_stats.solve_time, time.perf_counter()
        verdict = exactmtp.adapters.cvxpy.certify(model)
        middle = time.perf_counter()
        result = exactmtp.solve(exactmtp.from_model(model), eps="1e-9")
        ours = time.perf_counter() - middle
        figures = f"{theirs:.3f}", f"{middle - began:.1f}", verdict.verdict, f"{ours:.1f}", result.status
        print(name, *figures, f"{ours / theirs:.0f}", sep="\t", flush=True)
