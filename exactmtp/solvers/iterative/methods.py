"""The methods that need separable costs: the paper's descents, and all that deals with smooth costs."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence

from flint import fmpq

from exactmtp.base.enclosures import precision, working_bits
from exactmtp.base.errors import LimitReached
from exactmtp.base.numbers import NEG_INF, ONE
from exactmtp.checker.bounds import Invalid, dual_point, dual_value, primal_value
from exactmtp.linalg.ldl import Square, with_levels
from exactmtp.linalg.vector import Vector
from exactmtp.model.problem import Problem
from exactmtp.model.separable import square_terms, with_squares
from exactmtp.model.splitting import split, split_loss
from exactmtp.solvers.feasibility.existence import Feasibility
from exactmtp.solvers.iterative.descent import Descent, Move, step_limit
from exactmtp.solvers.iterative.newton import newton
from exactmtp.solvers.results.existence import Existence
from exactmtp.solvers.results.incumbents import OnHand, noting
from exactmtp.solvers.results.outcome import Farkas, Gap, Outcome, PrimalDual, Ray

# Far from an optimum, the checker's split of a sum can lose more than was allowed for.
_RETRIES = 3
_TIGHTER = 2**40  # each retry asks for a gap this many times smaller
_REGULAR_LOSS = 8  # making y regularly feasible may cost an eighth of the gap
_MET = "the working precision was not enough"  # shown only if a gap that was met fails to be proved


class IterativeSolve:
    """Runs one such method. Q and the terms of sums become added rows, which the certificate omits."""

    def __init__(self, problem: Problem, method: str, dual: bool, eps: fmpq) -> None:
        self._problem = problem
        self._method = method
        self._dual = dual
        self._wanted = eps
        self._eps = eps / split_loss(problem)
        self.existence: Existence | None = None

    def run(self, guess: Vector | None, on_hand: OnHand) -> Outcome:
        if not self._problem.has_sums:
            return self._without_sums(self._problem, guess, on_hand)
        outcome = self._with_sums(guess, on_hand)
        for _ in range(_RETRIES):
            if not self._falls_short(outcome):
                break
            self._eps /= _TIGHTER
            outcome = self._with_sums(guess, on_hand)
        return outcome

    def _falls_short(self, outcome: Outcome) -> bool:
        """Whether the method met its own gap, but the checker will not find the one that is wanted."""
        if not isinstance(outcome, Gap) or outcome.reason != _MET or outcome.w is None or outcome.y is None:
            return False
        try:
            with precision(working_bits(self._wanted, primal_value(self._problem, outcome.w))):
                below = dual_value(self._problem, outcome.y, outcome.tangent or outcome.w)
                return primal_value(self._problem, outcome.w) - below > self._wanted
        except Invalid:
            return True

    def _with_sums(self, guess: Vector | None, on_hand: OnHand) -> Outcome:
        parts = split(self._problem)
        split_points: list[PrimalDual] = []
        with noting(on_hand, lambda: [PrimalDual(w, parts.prices(y)) for w, y in split_points]):
            outcome = self._without_sums(parts.problem, guess, split_points)
        if isinstance(outcome, Farkas):
            return Farkas(parts.prices(outcome.y))
        if isinstance(outcome, Gap) and outcome.y is not None:
            return outcome._replace(y=parts.prices(outcome.y))
        return outcome

    def _without_sums(self, problem: Problem, guess: Vector | None, on_hand: OnHand) -> Outcome:
        m = problem.matrix.height
        terms = square_terms(problem)
        expanded = with_squares(problem, terms)
        if problem.has_smooth_costs:
            outcome = self._smooth(expanded, guess, None if terms else on_hand)  # squares add rows to y
        else:
            outcome = self._descend(expanded, None)
        if isinstance(outcome, Farkas):
            return Farkas(outcome.y.take(range(m)))
        if terms and isinstance(outcome, Gap) and outcome.y is not None:
            # The checker splits a sum at the tangent, so that must be near w even where Q is flat.
            near = outcome.w if self._problem.has_sums else None
            tangent = _tangent(problem, terms, outcome.y, near)
            return outcome._replace(y=outcome.y.take(range(m)), tangent=tangent)
        return outcome

    def _descend(self, problem: Problem, start: Sequence[fmpq] | None) -> Outcome:
        descent = Descent(problem.matrix, problem.proper_costs, dual=self._dual, start=start)
        moves: Iterator[Move]
        if self._method == "descent":
            moves = descent.elementary(self._eps, step_limit(problem.costs))
        else:
            moves = descent.fortified(self._eps / (2 if problem.has_smooth_costs else 1), NEG_INF, True)
        try:
            deque(moves, 0)
        except LimitReached as limit:
            return descent.outcome(str(limit))
        return descent.outcome("the descent stopped at its limit of steps or of precision")

    def _smooth(self, problem: Problem, guess: Vector | None, on_hand: OnHand) -> Outcome:
        """Test feasibility by Theorem 4, then run Newton's method, and fortified descent if that stalls."""
        matrix = problem.matrix
        n = problem.matrix.width
        feasibility = Feasibility(matrix, problem.proper_costs, self._method == "auto")
        self.existence = self._existence(problem, feasibility)
        feasible, x = feasibility.primal
        bounded, v = feasibility.dual
        regular = feasibility.dual_regular
        if not feasible:
            return Farkas(Vector.of(x[n:]).negated())
        if not bounded:
            return Ray(Vector.of(x[:n]), Vector.of(v[:n]))
        first = PrimalDual(Vector.of(x[:n]), Vector.of(v[n:]).negated())
        best = None
        gap = None
        if self._method != "fortified":
            with noting(on_hand, lambda: [first]):
                best, gap = newton(
                    problem, feasibility, self._eps / 2, self._method == "auto", guess, on_hand
                )
        outcome: Outcome
        if best is not None and gap is not None and gap <= self._eps / 2:
            outcome = Gap(best.w, best.y, _MET)
        else:
            start = None if best is None or self._dual else matrix.in_c(best.w).entries()
            with noting(on_hand, lambda: [first] if best is None else [best, first]):
                outcome = self._descend(problem, start)
        if not isinstance(outcome, Gap) or outcome.y is None:
            return outcome
        if not regular.holds:
            return outcome._replace(escape=Vector.of(regular.entries[:n]))
        try:
            return outcome._replace(y=self._regular(problem, outcome.y, first.y), attained=True)
        except Invalid:  # a conjugate is too large to enclose there, so attainment is left unproved
            return outcome

    def _existence(self, problem: Problem, feasibility: Feasibility) -> Existence:
        """The cases of Theorem 4, with witnesses for the sums themselves and not for their added rows."""
        if self._problem.has_sums:
            problem = with_squares(self._problem, square_terms(self._problem))
            feasibility = Feasibility(problem.matrix, problem.proper_costs, self._method == "auto")
        return feasibility.existence(range(len(problem.costs)))

    def _regular(self, problem: Problem, y: Vector, regular: Vector) -> Vector:
        """A y that is regularly feasible, and so proves that the infimum is attained, at little loss."""
        pairs = zip(problem.proper_costs, dual_point(problem, y).entries())
        if all(v in cost.conjugate().regular_domain for cost, v in pairs):
            return y
        loss = max(ONE, dual_value(problem, y) - dual_value(problem, regular))
        share = (_REGULAR_LOSS * loss / self._eps).ceil()
        numerators, denominator = y.minus(regular)
        return y.minus(Vector(numerators, denominator * share))


def _tangent(problem: Problem, terms: Sequence[Square], y: Vector, near: Vector | None) -> Vector:
    """A point at which the gradient of ½ w'Qw matches the dual values of the rows added for its squares."""
    levels = [-y.entry(problem.matrix.height + k) / term.weight for k, term in enumerate(terms)]
    start = {} if near is None else dict(enumerate(near.entries()))
    point = with_levels(terms, levels, start)
    return Vector.of_sparse(point, range(problem.matrix.width))
