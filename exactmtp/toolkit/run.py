"""A descent as an iterator of steps to inspect."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeVar

from flint import fmpq

from exactmtp.base.numbers import NEG_INF, Extended, Infinity, to_fraction
from exactmtp.model.problem import Problem
from exactmtp.solvers.iterative.descent import Descent, Move
from exactmtp.solvers.results.answers import answer
from exactmtp.subspaces.tableau import Point
from exactmtp.toolkit.program_result import ProgramResult, with_variables

Lowered = TypeVar("Lowered", fmpq, Extended)


class Step(NamedTuple):
    """One step of a descent.

    Attributes:
        point: The point after the step. It is x, or v in a descent on the dual.
        direction: The elementary vector along which the step went, in coprime integers.
        step: The step length, as a multiple of `direction`.
        value: The objective value at `point`. On the dual, it is the dual objective value.
        bound: The best dual bound on the optimum so far. On the dual, it is the best objective value of a
            feasible x so far.
    """

    point: Point
    direction: tuple[int, ...]
    step: Fraction
    value: Fraction
    bound: Fraction | Infinity


class Run:
    """A descent in progress, as `Program.descent` and `Program.fortified` return it.

    Iterate over a run to take one `Step` at a time. Reading `steps`, `reached_alpha` or `result` first takes
    all the remaining steps.

    Attributes:
        initial_value: The objective value at the starting point.
        iteration_bound: The paper's bound on the number of steps of fortified descent. It is None for plain
            descent, and where the bound is not finite.
    """

    def __init__(
        self,
        problem: Problem,
        places: Sequence[int],
        descent: Descent,
        moves: Iterator[Move],
        eps: fmpq,
        iteration_bound: int | None = None,
        floor: Extended = NEG_INF,
    ) -> None:
        self._problem = problem
        self._places = places
        self._descent = descent
        self._moves = moves
        self._eps = eps
        self._floor = floor  # α, less the constant that the descent leaves out
        self._taken: list[Move] = []
        self._cause = "the descent stopped at its limit"
        self.initial_value = to_fraction(self._objective(descent.value))
        self.iteration_bound = iteration_bound

    def _objective(self, lowered: Lowered) -> Lowered:
        """Convert a value of the function being lowered, F or on the dual G, to the user's objective."""
        minimised = -lowered if self._descent.dual else lowered
        return (minimised + self._problem.constant) * self._problem.sign

    def __iter__(self) -> Run:
        return self

    def __next__(self) -> Step:
        move = self._advance()
        if move is None:
            raise StopIteration
        return self._step(move)

    def _advance(self) -> Move | None:
        try:
            move = next(self._moves, None)
        except Exception as error:  # from a rule, say; the steps before it still prove their bounds
            self._cause = f"the descent was stopped by an error: {error}"
            raise
        if move is not None:
            self._taken.append(move)
        return move

    def _finish(self) -> None:
        while self._advance() is not None:
            pass

    def _step(self, move: Move) -> Step:
        point, direction, step, value, bound = move
        return Step(
            tuple(to_fraction(point[j]) for j in self._places),
            tuple(direction[j] for j in self._places),
            to_fraction(step),
            to_fraction(self._objective(value)),
            to_fraction(self._objective(bound)),
        )

    @property
    def steps(self) -> list[Step]:
        """All steps from the start, including those that were already iterated over."""
        self._finish()
        return [self._step(move) for move in self._taken]

    @property
    def reached_alpha(self) -> bool:
        """Whether the run ended with F, or on the dual G, at most its `alpha`."""
        self._finish()
        return self._descent.value <= self._floor

    @property
    def result(self) -> ProgramResult:
        """The checked result of the descent, with the bounds that its steps proved."""
        self._finish()
        lowered = "G(v)" if self._descent.dual else "F(x)"
        reason = f"the descent reached its goal, {lowered} <= alpha" if self.reached_alpha else self._cause
        result = answer(self._problem, self._descent.outcome(reason), self._eps)
        return with_variables(result, self._places)
