"""Small models and the truth about them, in `Fraction`. Nothing here comes from exactmtp."""

import random
from copy import deepcopy
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from tests.support.active_sets import enumerate_active_sets
from tests.support.linear_systems import dot
from tests.support.oracle import Instance, enumerate_vertices

FAR = Fraction(10) ** 60  # a step along a ray that passes every bound and kink
REMEMBERED_OPTIMA = 50_000  # enumeration is slow, and most edits leave the model as it was
_OPTIMA = {}


@dataclass
class SmallModel(Instance):
    """The function minimised also has ½ w'Qw, and ½ curvature·x² for each variable.

    No oracle takes both kinks and curvature, so a model with a Q has one line for each variable.
    """

    Q: list
    curvatures: list
    integers: list
    sign: int  # the user's objective is this times the function minimised

    def value(self, w):
        squares = sum(c * x * x for c, x in zip(self.curvatures, self.point(w)))
        quadratic = sum(entry * dot(row, w) for entry, row in zip(w, self.Q))
        return super().value(w) + Fraction(squares + quadratic, 2)

    def allows(self, w):
        return self.is_feasible(w) and all(w[j].denominator == 1 for j in self.integers)

    def hessian(self):
        pairs, places = list(zip(self.curvatures, self.forms())), range(self.width)
        return [[self.Q[i][j] + sum(c * a[i] * a[j] for c, a in pairs) for j in places] for i in places]

    def is_convex(self):
        """No principal minor is negative."""
        if not self.Q:
            return True
        hessian = self.hessian()
        subsets = (s for size in range(self.width) for s in combinations(range(self.width), size + 1))
        return all(determinant([[hessian[i][j] for j in s] for i in s]) >= 0 for s in subsets)

    def has_points(self):
        costless = Instance(self.rows, self.width, self.bounds, [[(0, 0)]] * len(self.bounds))
        return enumerate_vertices(costless)[0] != "infeasible"

    def falls_along(self, w, ray):
        """Far out the objective is one quadratic, which must go down and not curve up."""
        points = [[x + k * FAR * z for x, z in zip(w, ray)] for k in (1, 2, 3)]
        first, second, third = map(self.value, points)
        return all(map(self.is_feasible, points)) and third - second <= second - first < 0

    def optimum(self):
        """(status, optimum) of a convex model's relaxation."""
        key = repr(self)
        if key not in _OPTIMA:
            if len(_OPTIMA) == REMEMBERED_OPTIMA:
                _OPTIMA.clear()
            _OPTIMA[key] = self._enumerated()
        return _OPTIMA[key]

    def _enumerated(self):
        if not self.Q:
            return enumerate_vertices(self)
        forms, G, h = self.forms(), [], []
        for form, (lower, upper) in zip(forms, self.bounds):
            for side, end in (-1, lower), (1, upper):
                if end is not None:
                    G.append([side * a for a in form])
                    h.append(side * end)
        slopes, intercepts = zip(*(lines[0] for lines in self.lines))
        q = [dot(slopes, column) for column in zip(*forms)]
        status, least = enumerate_active_sets(self.hessian(), q, G, h, [], [])
        return status, None if least is None else least + sum(intercepts)

    def changed(self, changes):
        """The nearby model, as docs/certificates.md defines it."""
        model = deepcopy(self)
        for j, (lower, upper, shift, cost, diagonal) in enumerate(changes):
            moves = zip(self.bounds[j], (lower, upper))
            model.bounds[j] = [None if end is None else end + move + shift for end, move in moves]
            bend = self.curvatures[j] * shift
            tilted = [(a + self.sign * cost, b) for a, b in self.lines[j]]
            model.lines[j] = [(a - bend, b - a * shift + bend * shift / 2) for a, b in tilted]
            if diagonal:
                model.Q[j][j] += self.sign * diagonal
        return model


def determinant(rows):
    if not rows:
        return 1
    minors = ([row[:j] + row[j + 1 :] for row in rows[1:]] for j in range(len(rows)))
    return sum((-1) ** j * rows[0][j] * determinant(minor) for j, minor in enumerate(minors))


def random_model(seed):
    """Even seeds give piecewise linear models, and odd ones QPs, of which some are not convex."""
    rng = random.Random(seed)
    width, height, is_quadratic = rng.randint(1, 3), rng.randint(0, 2), seed % 2

    def numbers(count):
        return [Fraction(rng.randint(-3, 3), rng.choice([1, 1, 2])) for _ in range(count)]

    bounds, lines, Q = [], [], []
    for _ in range(width + height):
        lower = Fraction(rng.randint(-2, 1))
        upper = lower + rng.choice([-1, 0, 0, *range(1, 9)])
        bounds.append([rng.choice([lower, None]), rng.choice([upper, None])])
        lines.append([numbers(2) for _ in range(1 if is_quadratic else rng.choice([1, 1, 2, 3]))])
    if is_quadratic:
        factor = list(zip(*(numbers(width) for _ in range(rng.randint(1, width)))))
        Q = [[dot(left, right) for right in factor] for left in factor]
        Q[0][0] -= rng.choice([0, 0, 0, 1])
    curvatures = [Fraction(is_quadratic * rng.choice([0, 0, 0, 1, 2])) for _ in bounds]
    rows = [numbers(width) for _ in range(height)]
    return SmallModel(rows, width, bounds, lines, Q, curvatures, [], rng.choice([1, -1]))
