"""Seeded random instances for the oracle, and the same as exactmtp problems."""

import random
from fractions import Fraction

from flint import fmpz

from exactmtp.base.numbers import INF, rational
from exactmtp.functions.cost import linear_cost
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.certificate import Named
from exactmtp.model.problem import Problem
from tests.support.oracle import Instance, kinks

STYLES = ("plain", "degenerate", "scaled", "piecewise")


def random_instance(seed, style):
    rng = random.Random(f"{style}{seed}")
    n, m = rng.randint(1, 3), rng.randint(0, 4 if style != "piecewise" else 2)
    size = 1 if style == "degenerate" else 5

    def number():
        value = Fraction(rng.randint(-size, size), rng.choice([1, 1, size]))
        return value * Fraction(10) ** rng.randint(-12, 12) if style == "scaled" else value

    def bounds():
        low, high = sorted([number(), number()])
        return rng.choice([(low, high), (low, None), (None, high), (low, low), (None, None), (0, None)])

    def lines(is_row):
        if style == "piecewise":
            return [(number(), number()) for _ in range(rng.randint(1, 3))]
        return [(Fraction(0) if is_row else number(), Fraction(0))]

    rows = [[number() if rng.random() < 0.8 else Fraction(0) for _ in range(n)] for _ in range(m)]
    return Instance(rows, n, [bounds() for _ in range(n + m)], [lines(j >= n) for j in range(n + m)])


def _cost(bounds, lines):
    low, high = bounds
    if len(lines) == 1 and not lines[0][1]:
        lower, upper = -INF if low is None else rational(low), INF if high is None else rational(high)
        return linear_cost(lower, upper, rational(lines[0][0]))
    inner = {x for x in kinks(lines) if (low is None or low < x) and (high is None or x < high)}
    points = []
    for x in sorted((inner | {low, high}) - {None}) or [0]:
        top = max(a * x + b for a, b in lines)
        slopes = [a for a, b in lines if a * x + b == top]
        points += [(rational(x), rational(min(slopes))), (rational(x), rational(max(slopes)))]
    start = Fraction(str(points[0][0]))
    flat, first = rational(0), rational(max(a * start + b for a, b in lines))
    return Curve.through(points, flat if low is None else INF, flat if high is None else INF, first)


def as_problem(instance):
    rows = [{j: rational(a) for j, a in enumerate(row) if a} for row in instance.rows]
    return Problem(
        [f"x{j}" for j in range(instance.width)],
        [f"r{i}" for i in range(len(rows))],
        Matrix(instance.width, rows).transposed(),
        [_cost(*pair) for pair in zip(instance.bounds, instance.lines)],
    )


def named(**values):
    return Named({name: fmpz(value) for name, value in values.items()}, fmpz(1))


def planted_lp(seed, m, n, density=0.2, spread=0):
    """A degenerate LP in standard form with a known optimum: (problem, optimum)."""
    rng = random.Random(seed)

    def entry():
        return rational(Fraction(rng.randint(-999, 999), 100) * Fraction(10) ** rng.randint(-spread, spread))

    columns = [{i: a for i in range(m) if rng.random() < density and (a := entry())} for _ in range(n)]
    x = [rational(rng.randint(0, 3) if j < m else 0) for j in range(n)]
    y = [entry() for _ in range(m)]
    c = [
        sum(a * y[i] for i, a in col.items()) + (0 if x[j] else rng.randint(0, 2))
        for j, col in enumerate(columns)
    ]
    b = [rational(sum(col.get(i, 0) * x[j] for j, col in enumerate(columns))) for i in range(m)]
    costs = [linear_cost(rational(0), INF, rational(slope)) for slope in c] + [linear_cost(r, r) for r in b]
    problem = Problem([f"x{j}" for j in range(n)], [f"r{i}" for i in range(m)], Matrix(m, columns), costs)
    return problem, sum(a * b for a, b in zip(c, x))
