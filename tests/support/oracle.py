"""Brute-force answers in `Fraction`. Nothing here comes from exactmtp."""

from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

HUGE = Fraction(10) ** 150  # beyond every vertex of the test instances


@dataclass
class Instance:
    """Variables are the columns, then the rows. Each has bounds (None for none) and a cost max(a·x + b)."""

    rows: list
    width: int
    bounds: list
    lines: list

    def forms(self):
        return [[Fraction(j == k) for k in range(self.width)] for j in range(self.width)] + self.rows

    def point(self, w):
        return [sum(a * b for a, b in zip(form, w) if a) for form in self.forms()]

    def is_feasible(self, w):
        return all(
            (low is None or low <= x) and (high is None or x <= high)
            for x, (low, high) in zip(self.point(w), self.bounds)
        )

    def value(self, w):
        return sum(max(a * x + b for a, b in lines) for x, lines in zip(self.point(w), self.lines))


def reduce_rows(rows):
    """The reduced echelon form, without zero rows, and its pivot columns."""
    rows, pivots = [[Fraction(a) for a in row] for row in rows], []
    for column in range(len(rows[0]) if rows else 0):
        k = len(pivots)
        found = next((i for i in range(k, len(rows)) if rows[i][column]), None)
        if found is not None:
            rows[k], rows[found] = rows[found], rows[k]
            rows[k] = [a / rows[k][column] for a in rows[k]]
            for i, row in enumerate(rows):
                if i != k and row[column]:
                    rows[i] = [a - row[column] * b for a, b in zip(row, rows[k])]
            pivots.append(column)
    return rows[: len(pivots)], pivots


def kinks(lines):
    return {(d - b) / (a - c) for (a, b), (c, d) in combinations(lines, 2) if a != c}


def _least_in_box(instance, radius):
    n, planes = instance.width, []
    for j, (form, bounds, lines) in enumerate(zip(instance.forms(), instance.bounds, instance.lines)):
        box = (-radius, radius) if j < n else (None, None)
        levels = {side if end is None else end for end, side in zip(bounds, box)} - {None}
        planes += [[*form, level] for level in levels | kinks(lines)]
    corners = set()
    for chosen in combinations(planes, n):
        if len({tuple(plane[:n]) for plane in chosen}) < n:  # two of them are parallel
            continue
        rows, pivots = reduce_rows(chosen)
        if pivots == list(range(n)):
            corners.add(tuple(row[n] for row in rows))
    return min((instance.value(w) for w in corners if instance.is_feasible(w)), default=None)


def enumerate_vertices(instance):
    """(status, optimum). An optimum that follows the size of a huge box is no optimum."""
    least = _least_in_box(instance, HUGE)
    if least is None:
        return "infeasible", None
    if abs(least) < 10**75 or least == _least_in_box(instance, 2 * HUGE):
        return "optimal", least
    return "unbounded", None
