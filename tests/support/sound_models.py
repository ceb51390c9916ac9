"""Models with a planted optimum in `Fraction`, which rounding spoils. Nothing here comes from exactmtp."""

import random
from dataclasses import dataclass, field
from fractions import Fraction

KINDS = ["transport", "redundant", "flat", "singular", "kinked"]


@dataclass
class Sound:
    """Minimise c·x + x'Qx/2 + Σ kink·|x - planted x| over Ax = b and x ≥ 0, except in `free` columns."""

    A: list
    x: list
    y: list
    reduced: list
    other: list  # a feasible point that is worse
    free: set = field(default_factory=set)
    Q: list | None = None
    kink: Fraction = Fraction(0)

    def __post_init__(self):
        self.b = [dot(row, self.x) for row in self.A]
        self.c = [dot(column, self.y) + r for column, r in zip(zip(*self.A), self.reduced)]
        if self.Q is not None:
            self.c = [c - dot(row, self.x) for c, row in zip(self.c, self.Q)]

    def value(self, x):
        curved = 0 if self.Q is None else dot(x, [dot(row, x) for row in self.Q]) / 2
        return dot(self.c, x) + curved + self.kink * sum(abs(a - b) for a, b in zip(x, self.x))

    def spoiled(self):
        """A feasible point whose value is worse by at least a thousandth of the objective's terms."""
        size = sum(abs(c * x) for c, x in zip(self.c, self.x)) + abs(self.value(self.x))
        for share in Fraction(1, 256), Fraction(1, 16), Fraction(1, 2), 1:
            point = [a + share * (b - a) for a, b in zip(self.x, self.other)]
            if self.value(point) - self.value(self.x) >= size / 1000:
                return point
        return None

    def rounded(self, factor=1, constant=0, sense="min"):
        """The document of the model as a user's arrays would hold it."""
        factor = factor if sense == "min" else -factor
        columns = {}
        for j, (c, x) in enumerate(zip(self.c, self.x)):
            cost = f"({exactly(factor * c)})*x"
            if self.kink:
                cost += f" + ({exactly(factor * self.kink)})*abs(x - ({exactly(x)}))"
            columns[f"x{j}"] = {"cost": cost} | ({} if j in self.free else {"lower": 0})
        rows = {
            f"r{i}": {"coefficients": named(row), "lower": float(b), "upper": float(b)}
            for i, (row, b) in enumerate(zip(self.A, self.b))
        }
        document = {"sense": sense, "constant": constant, "columns": columns, "rows": rows}
        if self.Q is not None:
            document["quadratic"] = {
                f"x{j}": named([factor * a * (k >= j) for k, a in enumerate(row)])
                for j, row in enumerate(self.Q)
            }
        return document


def dot(first, second):
    return sum(a * b for a, b in zip(first, second))


def exactly(number):
    return Fraction(float(number))


def named(values):
    return {f"x{j}": float(a) for j, a in enumerate(values) if a}


def sound_model(kind, seed):
    rng = random.Random(f"{kind} {seed}")

    def number(low, high):
        return Fraction(rng.randint(low * 997, high * 997), 997)

    if kind == "transport":
        n = rng.randint(2, 5)
        x = [number(1, 2) / 7 if j - i in (0, 1) else Fraction(0) for i in range(n) for j in range(n)]
        A = [[int(k // n == i) for k in range(n * n)] for i in range(n)]
        A += [[int(k % n == j) for k in range(n * n)] for j in range(n)]
        sums = [dot(row, x) for row in A]
        other = [sums[i] * sums[n + j] / sum(x) for i in range(n) for j in range(n)]
        reduced = [0 if amount else number(1, 3) for amount in x]
        return Sound(A, x, [number(0, 1) for _ in A], reduced, other)
    n, m = rng.randint(6, 9), rng.randint(2, 4)
    x = [number(1, 3) if j <= m else Fraction(0) for j in range(n)]
    other = [number(1, 3) for _ in range(n)]
    other[-1] = x[-1] + 1
    A = [[number(-1, 1) for _ in range(n - 1)] for _ in range(m)]
    A = [[*row, -dot(row, [b - a for a, b in zip(x, other)])] for row in A]  # so that `other` is feasible
    if kind == "redundant":
        A.append([a / 3 + b / 7 for a, b in zip(A[0], A[1])])
    factors = [[number(-1, 1) for _ in range(2)] for _ in range(n)]
    return Sound(
        A,
        x,
        [number(-1, 1) for _ in A],
        [0 if amount else number(1, 3) for amount in x],
        other,
        free=set(range(m + 1)) if kind == "flat" else set(),
        Q=[[dot(f, g) for g in factors] for f in factors] if kind == "singular" else None,
        kink=Fraction(1, 3) if kind == "kinked" else Fraction(0),
    )
