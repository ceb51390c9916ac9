"""The methods that need separable costs: the paper's descents, and all that deals with smooth costs."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from flint import fmpq

from exactmtp.base.enclosures import precision
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import NEG_INF, ONE, Infinity, magnitude
from exactmtp.checker.bounds import dual_point, dual_value
from exactmtp.linalg.ldl import Square, with_levels
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.model.separable import square_terms, with_squares
from exactmtp.solvers.incumbents import carrying
from exactmtp.solvers.outcome import Equilibrium, Farkas, Gap, Outcome, Ray
from exactmtp.solvers.separable.descent import Descent, Move, step_limit
from exactmtp.solvers.separable.existence import Existence, Feasibility
from exactmtp.solvers.separable.newton import newton


class SeparableSolve:
    """Q is turned into rows for the method, and back into a tangent for the certificate."""

    def __init__(self, problem: Problem, method: str, dual: bool, eps: fmpq) -> None:
        self._problem, self._method, self._dual, self._eps = problem, method, dual, eps
        self.existence: Existence | None = None

    def run(self, guess: Vector | None = None) -> Outcome:
        problem, m = self._problem, self._problem.matrix.height
        terms = square_terms(problem)
        expanded = with_squares(problem, terms)
        outcome = self._smooth(expanded, guess) if problem.has_smooth_costs else self._descend(expanded, None)
        if isinstance(outcome, Farkas):
            return Farkas(outcome.y.take(range(m)))
        if terms and isinstance(outcome, Gap) and outcome.y is not None:
            return outcome._replace(y=outcome.y.take(range(m)), tangent=_tangent(problem, terms, outcome.y))
        return outcome

    def _descend(self, problem: Problem, start: Sequence[fmpq] | None) -> Outcome:
        descent = Descent(problem.matrix, problem.proper_costs, dual=self._dual, start=start)
        moves: Iterator[Move]
        if self._method == "descent":
            moves = descent.elementary(self._eps, step_limit(problem.costs))
        else:
            moves = descent.fortified(self._eps / (2 if problem.has_smooth_costs else 1), NEG_INF, True)
        try:
            size = 0 if isinstance(descent.value, Infinity) else max(0, magnitude(descent.value))
            with precision(192 + size - 2 * magnitude(self._eps)):
                deque(moves, 0)
        except LimitReached as limit:
            return descent.outcome(str(limit))
        return descent.outcome("the descent stopped at its limit of steps or of precision")

    def _smooth(self, problem: Problem, guess: Vector | None) -> Outcome:
        """Theorem 4 first, then Newton's method; fortified descent is sure to end where that does not."""
        matrix, n = problem.matrix, problem.matrix.width
        feasibility = Feasibility(matrix, problem.proper_costs, self._method == "auto")
        self.existence = Existence.of(feasibility, range(len(problem.costs)))
        (feasible, x), (bounded, v), regular = feasibility.primal, feasibility.dual, feasibility.dual_regular
        if not feasible:
            return Farkas(Vector.of(x[n:]).negated())
        if not bounded:
            return Ray(Vector.of(x[:n]), Vector.of(v[:n]))
        first = Equilibrium(Vector.of(x[:n]), Vector.of(v[n:]).negated())
        best, gap = None, None
        if self._method != "fortified":
            with carrying(matrix, lambda: [first]):
                best, gap = newton(problem, feasibility, self._eps / 2, self._method == "auto", guess)
        outcome: Outcome
        if best is not None and gap is not None and gap <= self._eps / 2:
            outcome = Gap(best.w, best.y, "the working precision was not enough")
        else:
            start = None if best is None or self._dual else matrix.in_c(best.w).entries()
            with carrying(matrix, lambda: [first] if best is None else [best, first]):
                outcome = self._descend(problem, start)
        if not isinstance(outcome, Gap) or outcome.y is None:
            return outcome
        if not regular.holds:
            return outcome._replace(escape=Vector.of(regular.entries[:n]))
        return outcome._replace(y=self._regular(problem, outcome.y, first.y), attained=True)

    def _regular(self, problem: Problem, y: Vector, regular: Vector) -> Vector:
        """A y that is regularly feasible, and so proves that the infimum is attained, at little loss."""
        pairs = zip(problem.proper_costs, dual_point(problem, y).entries())
        if all(v in cost.conjugate().regular_domain for cost, v in pairs):
            return y
        loss = max(ONE, dual_value(problem, y) - dual_value(problem, regular))
        share = (8 * loss / self._eps).ceil()
        numerators, denominator = y.minus(regular)
        return y.minus(Vector(numerators, denominator * share))


def _tangent(problem: Problem, terms: Sequence[Square], y: Vector) -> Vector:
    """Where the forms have these levels, the gradient of ½ w'Qw is what the squares' prices make."""
    levels = [-y.entry(problem.matrix.height + k) / term.weight for k, term in enumerate(terms)]
    point = with_levels(terms, levels, {})
    return Vector.of_sparse(point, range(problem.matrix.width))
