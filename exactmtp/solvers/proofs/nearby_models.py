"""Proofs for models within rounding of the given one, the cheapest first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from exactmtp.checker.scales import Scales
from exactmtp.linalg.vector import Vector
from exactmtp.model.certificate import Bounds
from exactmtp.solvers.nearby.search import NearbySearch
from exactmtp.solvers.proofs.guess import Guess
from exactmtp.solvers.proofs.joining import with_point
from exactmtp.solvers.results.outcome import PrimalDual
from exactmtp.solvers.results.result import NearbyModel


class NearbyModels:
    """Proofs from the guess's vectors. If `may_solve`, also from refining them, and from a float solve."""

    def __init__(self, guess: Guess, data_tol: fmpq, for_bounds: fmpq, gap: fmpq, may_solve: bool) -> None:
        self._guess = guess
        self._gap = gap
        self._may_solve = may_solve
        self._search = NearbySearch(guess.problem, Scales.of(guess.problem), data_tol, gap, for_bounds)
        self.float_optimum: Vector | None = None  # from our own float solve, if one was needed

    def __iter__(self) -> Iterator[NearbyModel]:
        return map(self._with_guessed_point, self._models())

    def _models(self) -> Iterator[NearbyModel]:
        guess, search = self._guess, self._search
        if guess.w is not None and guess.start_y is not None:
            pair = PrimalDual(guess.w, guess.start_y)
            yield from search.as_given(pair)
            if self._may_solve:
                yield from search.refined(pair)
        if self._may_solve:
            for pair in search.float_optima(guess.w, exact_vertex=False):
                self.float_optimum = pair.w
                yield from search.refined(pair)

    def _with_guessed_point(self, nearby: NearbyModel) -> NearbyModel:
        """Use the guess's point in the proof, if it is feasible as written and better than the proof's."""
        point = self._guess.point
        _, best = nearby.result.minimised_bounds
        if point is None or not point.is_feasible or point.value is None or point.value >= best:
            return nearby
        result = with_point(nearby.result, point.w, self._gap)
        if result is nearby.result or not isinstance(result.certificate, Bounds):
            return nearby
        return NearbyModel(replace(nearby.certificate, certificate=result.certificate), result)
