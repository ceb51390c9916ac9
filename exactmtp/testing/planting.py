"""A model built backwards from its solution."""

from __future__ import annotations

from dataclasses import dataclass, field
from random import Random

from flint import fmpq

from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, Extended
from exactmtp.checker.bounds import primal_value
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Certificate, Convexity, Infeasible, Named, Optimal, Squares, Unbounded
from exactmtp.model.problem import Problem

Rows = list[list[fmpq]]


def dot(a: list[fmpq], b: list[fmpq]) -> fmpq:
    return sum((p * q for p, q in zip(a, b, strict=True)), ZERO)


@dataclass
class Variable:
    """A column or a row. At the solution it has `value`, and `price` is its reduced cost or shadow price."""

    value: fmpq
    price: fmpq = ZERO
    lower: Extended = NEG_INF
    upper: Extended = INF
    proof: fmpq = ZERO  # its entry of a planted ray, or of a planted Farkas vector
    kinks: list[tuple[fmpq, fmpq]] = field(default_factory=list)  # (distance from the value, rise in slope)

    @staticmethod
    def around(rng: Random, value: fmpq, degeneracy: float = 0.2) -> Variable:
        """Bounds and a price that fit the value. With the chance `degeneracy`, a tight bound has no price."""
        price = ZERO if rng.random() < degeneracy else fmpq(rng.randint(1, 4))
        below: Extended = value - rng.randint(1, 5) if rng.random() < 0.5 else NEG_INF
        above: Extended = value + rng.randint(1, 5) if rng.random() < 0.5 else INF
        tight = [Variable(value, price, value, above), Variable(value, -price, below, value)]
        loose = [Variable(value, ZERO, below, above)] * (1 if degeneracy > 0.5 else 3)
        chosen = rng.choice(
            [*tight, *tight, Variable(value, rng.choice([price, -price]), value, value), *loose]
        )
        return Variable(value, chosen.price, chosen.lower, chosen.upper)

    def scale(self, factor: fmpq) -> None:
        self.value, self.price = self.value * factor, self.price / factor
        self.lower, self.upper = self.lower * factor, self.upper * factor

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
            points += [(x, slope), (x, slope := slope + rise)]
        points += [(self.upper, slope)] if isinstance(self.upper, fmpq) else []
        return Curve.through(
            points, ZERO if self.lower is NEG_INF else INF, ZERO if self.upper is INF else INF, ZERO
        )


@dataclass
class Plant:
    """The costs follow from the prices. Q is the Gram matrix of `factor`, whose entries are integers."""

    matrix: Rows
    columns: list[Variable]
    rows: list[Variable]
    factor: Rows = field(default_factory=list)

    @staticmethod
    def on(rng: Random, matrix: Rows, degeneracy: float = 0.2) -> Plant:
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

    def grow(self, name: str) -> tuple[Problem, Certificate]:
        n, x, y = len(self.columns), [c.value for c in self.columns], [r.price for r in self.rows]
        names, row_names = [f"x{j}" for j in range(n)], [f"r{i}" for i in range(len(y))]
        gram = [[sum((line[i] * line[j] for line in self.factor), ZERO) for i in range(n)] for j in range(n)]
        by_column = [[row[j] for row in self.matrix] for j in range(n)]
        costs = [
            c.cost(dot(entries, y) + c.price - dot(q, x))
            for c, entries, q in zip(self.columns, by_column, gram)
        ]
        matrix, quadratic = (
            Matrix(len(lines[0]), [{i: a for i, a in enumerate(line) if a} for line in lines])
            for lines in (by_column, gram)
        )
        costs += [row.cost(ZERO) for row in self.rows]
        problem = Problem(
            names, row_names, matrix, costs, ZERO, quadratic if any(quadratic.columns) else None, name=name
        )
        point = Named.of(names, Vector.of(x))
        if any(farkas := [row.proof for row in self.rows]):
            return problem, Infeasible(Named.of(row_names, Vector.of(farkas)))
        if any(ray := [column.proof for column in self.columns]):
            return problem, Unbounded(point, Named.of(names, Vector.of(ray)))
        squares = [Squares(ONE, names, [[a.p for a in line] for line in self.factor])]
        convexity = None if problem.quadratic is None else Convexity(squares, {}, None)
        return problem, Optimal(
            point, Named.of(row_names, Vector.of(y)), primal_value(problem, Vector.of(x)), convexity
        )
