"""Small QPs solved by trying every active set, in `Fraction`. Nothing here comes from exactmtp."""

import random
from fractions import Fraction
from itertools import combinations

from tests.support.linear_systems import dot, kernel_basis, meets
from tests.support.oracle import reduce_rows


def random_qp(seed):
    """(P, q, G, h, A, b) with P = B'B of any rank down to zero, and often dependent or degenerate rows."""
    rng = random.Random(seed)
    n = rng.randint(1, 3)

    def rows(count):
        return [[rng.randint(-2, 2) for _ in range(n)] for _ in range(count)]

    factor, G, A = rows(rng.randint(0, n)), rows(rng.randint(0, 4)), rows(rng.choice([0, 0, 1, 2]))
    P = [[sum(row[i] * row[j] for row in factor) for j in range(n)] for i in range(n)]
    return P, rows(1)[0], G, [rng.randint(-1, 2) for _ in G], A, [rng.randint(-1, 1) for _ in A]


def enumerate_active_sets(P, q, G, h, A, b):
    """(status, optimum). On a least face of the optimal set, every stationary point is feasible."""
    n, inf = len(q), float("inf")
    box = [(-inf, r, False, False) for r in h] + [(r, r, False, False) for r in b]
    if not meets([[row[j] for row in G + A] for j in range(n)], box):
        return "infeasible", None
    flat = kernel_basis(P + A, n)
    if meets(
        [[dot(row, z) for row in [*G, q]] for z in flat],
        [(-inf, 0, False, False)] * len(G) + [(-inf, 0, False, True)],
    ):
        return "unbounded", None
    values = []
    for count in range(len(G) + 1):
        for active in combinations(list(zip(G, h)), count):
            tight = [*active, *zip(A, b)]
            system = [[*P[j], *(row[j] for row, _ in tight), -q[j]] for j in range(n)]
            reduced, pivots = reduce_rows(system + [[*row, *[0] * len(tight), r] for row, r in tight])
            if n + len(tight) not in pivots:
                solved = {j: row[-1] for j, row in zip(pivots, reduced)}
                x = [solved.get(j, Fraction(0)) for j in range(n)]
                if all(dot(row, x) <= r for row, r in zip(G, h)):
                    values.append(dot(x, [dot(row, x) for row in P]) / 2 + dot(q, x))
    return "optimal", min(values)
