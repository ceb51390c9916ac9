"""Builds a model backwards from a chosen, or "planted", primal and dual solution."""

from __future__ import annotations

from dataclasses import dataclass, field
from random import Random

from flint import fmpq, fmpq_mat

from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.checker.bounds import primal_value
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Certificate, Convexity, Infeasible, Named, Optimal, Squares, Unbounded
from exactmtp.model.problem import Problem

Rows = list[list[fmpq]]

_DEGENERACY = 0.2  # so that even a plain problem often has an active bound with a dual of 0
_DENSITY = 0.7  # the chance that an entry is drawn at all, so that rows differ in their zeros
# A margin is 2^-bits. These range from well above a float solver's tolerances to well below them.
_MARGIN_BITS = (0, 1, 10, 20, 30, 36)
_LARGE_SHARE = 0.1  # of the cases for special solvers; judging one takes as long as many small ones


def random_integers(rng: Random, height: int, width: int, size: int = 5) -> Rows:
    return [
        [fmpq(rng.randint(-size, size) if rng.random() < _DENSITY else 0) for _ in range(width)]
        for _ in range(height)
    ]


def random_margin(rng: Random) -> fmpq:
    return fmpq(rng.choice([1, -1]), 1 << rng.choice(_MARGIN_BITS))


def is_large(rng: Random) -> bool:
    """Whether the next case is one of those with 50 to 200 columns."""
    return rng.random() < _LARGE_SHARE


def dot(a: list[fmpq], b: list[fmpq]) -> fmpq:
    return sum((p * q for p, q in zip(a, b, strict=True)), ZERO)


def _sparse(columns: Rows) -> Matrix:
    nonzeros = [{i: entry for i, entry in enumerate(column) if entry} for column in columns]
    return Matrix(len(columns[0]), nonzeros)


@dataclass
class Variable:
    """A column or a row, with its `value` at the solution. `dual` is its reduced cost or shadow price."""

    value: fmpq
    dual: fmpq = ZERO
    lower: Extended = NEG_INF
    upper: Extended = INF
    proof: fmpq = ZERO  # its entry of a planted ray, or of a planted Farkas vector
    kinks: list[tuple[fmpq, fmpq]] = field(default_factory=list)  # (distance from the value, rise in slope)

    @staticmethod
    def around(rng: Random, value: fmpq, degeneracy: float = _DEGENERACY) -> Variable:
        """Random bounds and a dual that fit the value. `degeneracy` is the chance of a zero dual."""
        dual = ZERO if rng.random() < degeneracy else fmpq(rng.randint(1, 4))
        below: Extended = value - rng.randint(1, 5) if rng.random() < 0.5 else NEG_INF
        above: Extended = value + rng.randint(1, 5) if rng.random() < 0.5 else INF
        tight = [Variable(value, dual, value, above), Variable(value, -dual, below, value)]
        loose = [Variable(value, ZERO, below, above)] * (1 if degeneracy > 0.5 else 3)
        fixed = Variable(value, rng.choice([dual, -dual]), value, value)
        chosen = rng.choice([*tight, *tight, fixed, *loose])  # what is repeated is likelier
        return Variable(value, chosen.dual, chosen.lower, chosen.upper)

    def scale(self, factor: fmpq) -> None:
        self.value = self.value * factor
        self.dual = self.dual / factor
        self.lower, self.upper = self.lower * factor, self.upper * factor

    def admit_zero(self) -> None:
        """Move a bound that excludes 0 to 0. If its dual was nonzero, the opposite bound becomes active."""
        if self.lower > 0:
            self.lower = ZERO
            if self.dual > 0:
                self.upper, self.dual = self.value, -self.dual
        elif self.upper < 0:
            self.upper = ZERO
            if self.dual < 0:
                self.lower, self.dual = self.value, -self.dual

    def cost(self, slope: fmpq) -> Curve:
        """The given slope at the value, and steeper past each kink within the bounds."""
        inside = sorted(
            (self.value + step, rise)
            for step, rise in self.kinks
            if self.lower < self.value + step < self.upper
        )
        if not inside:
            return Curve.linear(self.lower, self.upper, slope)
        slope -= sum((rise for x, rise in inside if x <= self.value), ZERO)
        points = [(self.lower, slope)] if isinstance(self.lower, fmpq) else []
        for x, rise in inside:
            points += [(x, slope), (x, slope + rise)]
            slope += rise
        points += [(self.upper, slope)] if isinstance(self.upper, fmpq) else []
        # Γ leaves vertically at a bound, and horizontally where there is none.
        left_ray = ZERO if self.lower is NEG_INF else INF
        right_ray = ZERO if self.upper is INF else INF
        return Curve.through(points, left_ray, right_ray, ZERO)


@dataclass
class Plant:
    """A model under construction. Its objective coefficients follow from the planted solution.

    Q is `weight` times F'F, where F is the integer matrix `factor`.
    """

    matrix: Rows
    columns: list[Variable]
    rows: list[Variable]
    factor: Rows = field(default_factory=list)
    weight: fmpq = ONE

    @staticmethod
    def on(rng: Random, matrix: Rows, degeneracy: float = _DEGENERACY) -> Plant:
        x = [fmpq(rng.choice([0, rng.randint(-4, 6)])) for _ in matrix[0]]
        columns = [Variable.around(rng, value, degeneracy) for value in x]
        return Plant(matrix, columns, [Variable.around(rng, dot(row, x), degeneracy) for row in matrix])

    def add_row(self, entries: list[fmpq], row: Variable) -> None:
        self.matrix.append(entries)
        self.rows.append(row)

    def add_column(self, entries: list[fmpq], column: Variable) -> None:
        for row, entry in zip(self.matrix, entries, strict=True):
            row.append(entry)
        self.columns.append(column)

    def scale_rows(self, rng: Random, reach: int) -> None:
        """Multiplies each row by a power of 2 of its own, with an exponent of up to `reach` in size."""
        for row, entries in zip(self.rows, self.matrix):
            factor = fmpq(2) ** rng.randint(-reach, reach)
            row.scale(factor)
            entries[:] = [a * factor for a in entries]

    def scale_objective(self, multiple: fmpq) -> None:
        self.weight *= multiple
        for variable in self.columns + self.rows:
            variable.dual *= multiple

    def add_marginal_row(self, rng: Random) -> None:
        """Add a row that makes the model barely feasible or barely infeasible.

        Some rows are made active at their lower bounds. The new row is a weighted sum of those, with an upper
        bound just above or just below its value.
        """
        margin = random_margin(rng)
        weights = [fmpq(rng.randint(0 if i else 1, 2)) for i in range(len(self.rows))]
        for row, weight in zip(self.rows, weights):
            if weight:
                row.lower = row.value
                row.proof = weight if margin < 0 else ZERO
        total = dot(weights, [row.value for row in self.rows])
        cap = Variable(total, upper=total + margin, proof=-ONE if margin < 0 else ZERO)
        self.add_row([dot(weights, list(column)) for column in zip(*self.matrix)], cap)

    def build(self, name: str) -> tuple[Problem, Certificate]:
        """The problem, and the certificate of what was planted in it."""
        problem = self._problem(name)
        return problem, self._certificate(problem)

    def _problem(self, name: str) -> Problem:
        n = len(self.columns)
        x = [column.value for column in self.columns]
        y = [row.dual for row in self.rows]
        factor = fmpq_mat(self.factor or [[ZERO] * n])
        gram = (factor.transpose() * factor * self.weight).tolist()
        by_column = [[row[j] for row in self.matrix] for j in range(n)]
        costs = []
        for column, entries, gram_line in zip(self.columns, by_column, gram):
            # At an optimum, slope + Qx = A'y + the reduced cost.
            costs.append(column.cost(dot(entries, y) + column.dual - dot(gram_line, x)))
        costs += [row.cost(ZERO) for row in self.rows]
        quadratic = _sparse(gram)
        return Problem(
            [f"x{j}" for j in range(n)],
            [f"r{i}" for i in range(len(y))],
            _sparse(by_column),
            costs,
            quadratic=quadratic if any(quadratic.columns) else None,
            name=name,
        )

    def _certificate(self, problem: Problem) -> Certificate:
        names = list(problem.column_names)
        farkas = [row.proof for row in self.rows]
        if any(farkas):
            return Infeasible(Named.of(problem.row_names, Vector.of(farkas)))
        x = Vector.of([column.value for column in self.columns])
        ray = [column.proof for column in self.columns]
        if any(ray):
            return Unbounded(Named.of(names, x), Named.of(names, Vector.of(ray)))
        y = Vector.of([row.dual for row in self.rows])
        convexity = None
        if problem.quadratic is not None:
            forms = [[entry.p for entry in line] for line in self.factor]
            convexity = Convexity([Squares(self.weight, names, forms)], {}, None)
        value = primal_value(problem, x)
        return Optimal(Named.of(names, x), Named.of(problem.row_names, y), value, convexity)
