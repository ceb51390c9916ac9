"""Small models and the truth about them, in `Fraction`. Nothing here comes from exactmtp."""

import random
from copy import deepcopy
from dataclasses import dataclass
from decimal import localcontext
from fractions import Fraction
from itertools import combinations, product

from proofs_checks.fuzz.smooth_terms import ARITHMETIC, FADES, SHAPES, SINKS, Term, as_decimal
from tests.support.active_sets import enumerate_active_sets
from tests.support.linear_systems import dot
from tests.support.oracle import Instance, enumerate_vertices

FAR = Fraction(10) ** 60  # a step along a ray that passes every bound and kink


@dataclass
class SmallModel(Instance):
    """The function minimised also has ½ w'Qw, and for each variable ½ curvature·x² and smooth terms."""

    Q: list
    curvatures: list
    terms: list
    integers: list
    sign: int  # the user's objective is this times the function minimised

    @property
    def is_smooth(self):
        return any(self.terms)

    def _terms_at(self, w):
        return [(term, x) for terms, x in zip(self.terms, self.point(w)) for term in terms]

    def is_feasible(self, w):
        return super().is_feasible(w) and all(term.allows(x) for term, x in self._terms_at(w))

    def allows(self, w):
        return self.is_feasible(w) and all(w[j].denominator == 1 for j in self.integers)

    def _rational_part(self, w):
        squares = sum(c * x * x for c, x in zip(self.curvatures, self.point(w)))
        quadratic = sum(entry * dot(row, w) for entry, row in zip(w, self.Q))
        return super().value(w) + Fraction(squares + quadratic, 2)

    def value(self, w):
        """A `Decimal` if there are smooth terms."""
        if not self.is_smooth:
            return self._rational_part(w)
        with localcontext(ARITHMETIC):
            return as_decimal(self._rational_part(w)) + sum(term.value(x) for term, x in self._terms_at(w))

    def _domains(self):
        """Closed intervals, which may leave out a sliver at an open end."""
        for ends, terms in zip(self.bounds, self.terms):
            for term in terms:
                ends = term.narrowed(*ends, margin=1 / FAR)
            yield ends

    def has_points(self):
        costless = Instance(self.rows, self.width, list(self._domains()), [[(0, 0)]] * len(self.bounds))
        return enumerate_vertices(costless)[0] != "infeasible"

    def _hessian(self, curvatures):
        pairs, places = list(zip(curvatures, self.forms())), range(self.width)
        return [[self.Q[i][j] + sum(c * a[i] * a[j] for c, a in pairs) for j in places] for i in places]

    def has_convex_squares(self):
        """Whether the model is convex with no help from its kinks and smooth terms."""
        return is_semidefinite(self._hessian(self.curvatures))

    def is_surely_convex(self):
        """Each cost counts with its least curvature, and one on a single point with none."""
        curvatures = []
        for (lower, upper), curvature, terms in zip(self._domains(), self.curvatures, self.terms):
            is_boxed = lower is not None and upper is not None
            if is_boxed and lower < upper:
                curvature += sum(term.least_curvature(lower, upper) for term in terms)
            curvatures.append(0 if is_boxed and lower >= upper else curvature)
        return is_semidefinite(self._hessian(curvatures))

    def trend(self, w, ray):
        """FADES or SINKS if the objective falls for ever along the ray from w, and otherwise None."""
        points = [[x + k * FAR * z for x, z in zip(w, ray)] for k in (1, 2, 3)]
        if not all(map(self.is_feasible, points)):
            return None
        tails = [term.tail(step) for term, step in self._terms_at(ray) if step]
        first, second, third = map(self._rational_part, points)
        bend = third - 2 * second + first
        if None in tails or bend > 0:
            return None
        slope = (second - first) / FAR + sum(slope for slope, _ in tails)
        manners = {manner for _, manner in tails}
        if bend < 0 or slope < 0 or (slope == 0 and SINKS in manners):
            return SINKS
        return FADES if slope == 0 and manners else None

    def directions(self):
        return product((-1, 0, 1), repeat=self.width)

    def enumerated(self):
        """(status, optimum) of a convex model's relaxation, or None where no enumeration applies."""
        is_curved = any(map(any, self.Q)) or any(self.curvatures)
        if self.is_smooth or (is_curved and any(len(lines) > 1 for lines in self.lines)):
            return None
        if not is_curved:
            return enumerate_vertices(Instance(self.rows, self.width, self.bounds, self.lines))
        forms, G, h = self.forms(), [], []
        for form, (lower, upper) in zip(forms, self.bounds):
            for side, end in (-1, lower), (1, upper):
                if end is not None:
                    G.append([side * a for a in form])
                    h.append(side * end)
        slopes, intercepts = zip(*(lines[0] for lines in self.lines))
        q = [dot(slopes, column) for column in zip(*forms)]
        status, least = enumerate_active_sets(self._hessian(self.curvatures), q, G, h, [], [])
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
            model.terms[j] = [term._replace(shift=term.shift - term.scale * shift) for term in self.terms[j]]
            if diagonal:
                model.Q[j][j] += self.sign * diagonal
        return model


def determinant(rows):
    if not rows:
        return 1
    minors = ([row[:j] + row[j + 1 :] for row in rows[1:]] for j in range(len(rows)))
    return sum((-1) ** j * rows[0][j] * determinant(minor) for j, minor in enumerate(minors))


def is_semidefinite(matrix):
    """No principal minor is negative."""
    order = len(matrix)
    subsets = (subset for size in range(order) for subset in combinations(range(order), size + 1))
    return all(determinant([[matrix[i][j] for j in subset] for i in subset]) >= 0 for subset in subsets)


def random_model(seed):
    """The three lowest bits of the seed say whether there are squares, kinks and smooth terms."""
    rng = random.Random(seed)
    has_squares, has_kinks, has_terms = (bool(seed & bit) for bit in (1, 2, 4))
    width, height = rng.choice([1, 2, 2, 3]), rng.randint(0, 2)
    bound_chance = rng.choice([0.3, 0.6, 1])  # between two bounds, any y proves something

    def numbers(count):
        return [Fraction(rng.randint(-3, 3), rng.choice([1, 1, 2])) for _ in range(count)]

    def term():
        weight, scale = Fraction(rng.randint(1, 4), 2), Fraction(rng.choice([-2, -1, 1, 1, 2]))
        return Term(rng.choice(list(SHAPES)), weight, scale, Fraction(rng.randint(0, 3)))

    bounds, lines, curvatures, terms = [], [], [], []
    for _ in range(width + height):
        lower = Fraction(rng.randint(-2, 1))
        upper = lower + rng.choice([-1, 0, 0, *range(1, 9), *range(1, 9)])
        bounds.append([end if rng.random() < bound_chance else None for end in (lower, upper)])
        slope_size = rng.choice([0, 1, 1])  # without a slope, a smooth term decides about attainment
        line_count = rng.choice([1, 2, 3]) if has_kinks else 1
        lines.append([[slope_size * a, b] for a, b in (numbers(2) for _ in range(line_count))])
        curvatures.append(Fraction(has_squares * rng.choice([0, 0, 0, 1, 2])))
        terms.append([term() for _ in range(has_terms * rng.choice([0, 0, 1, 1, 2]))])
    factor = list(zip(*(numbers(width) for _ in range(rng.randint(1, width)))))
    Q = [[has_squares * dot(left, right) for right in factor] for left in factor]
    if has_squares and rng.random() < 0.4:
        deficit = Q[0][0] + 1
        Q[0][0] -= rng.choice([1, deficit])
        curvatures[0] += rng.choice([0, deficit])  # so that the cost may make up for Q
    rows = [numbers(width) for _ in range(height)]
    return SmallModel(rows, width, bounds, lines, Q, curvatures, terms, [], rng.choice([1, -1]))
