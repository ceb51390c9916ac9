"""Covers the range of t with intervals on which the answer is proved.

We solve at a t that is not covered yet. An optimum there extends to all t of its face (see `faces`), and a
Farkas vector or a ray rules out a half-line. There are finitely many faces and elementary vectors, and none
can come twice, so the search ends. Most faces are guessed from their neighbours, with no solve. Where the
guess fails, as at degenerate breakpoints and at jumps of x, we solve again.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

from flint import fmpq

from exactmtp.analysis.parametric.faces import continuation, stretches_through
from exactmtp.analysis.parametric.family import Family, Line, Stretch, finite_ends
from exactmtp.analysis.parametric.proof import Proved, prove_no_optimum, prove_optimal
from exactmtp.base import limits
from exactmtp.base.errors import InputError, LimitReached
from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO, magnitude
from exactmtp.checker.bounds import Invalid
from exactmtp.model.certificate import Convexity, Nonconvex
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.conditions.kkt import Equations
from exactmtp.solvers.linear.optimum import solve_linear
from exactmtp.solvers.quadratic.convexity import prove_convexity
from exactmtp.solvers.quadratic.segment_search import solve_quadratic
from exactmtp.solvers.results.outcome import Equilibrium, Farkas, Outcome, Ray

_GRID_BITS = 4  # a trial t is rounded to about 1/16 of its gap, so it has few digits and stays inside


class Cover:
    """What is proved so far, and the gaps of which nothing is known."""

    def __init__(self, family: Family, asked: Interval) -> None:
        self.family = family
        self.gaps = [asked]
        self.proved: list[Proved] = []
        self.untried: dict[tuple[fmpq, bool], Stretch] = {}  # by an end, and whether it is the upper one
        self.obstacles: set[str] = set()
        self.convexity: Convexity | None = None

    def complete(self) -> None:
        limits.tick()
        proof = prove_convexity(regrouped(self.family.problem))
        if isinstance(proof, Nonconvex):
            shape = "convex" if self.family.problem.sense == "min" else "concave"
            raise InputError(f"the objective is not {shape}; `solve` gives a direction that shows it")
        self.convexity = proof
        while self.gaps:
            limits.tick(f"pieces proved: {len(self.proved):,}")
            if not self._continue_into(self.gaps[0]):
                self._probe(self.gaps[0])
        runs = groupby(self.in_order(), key=lambda piece: piece.coefficients)
        self.proved = [piece for _, run in runs for piece in self._straightened(list(run))]

    def in_order(self) -> list[Proved]:
        """From left to right, without the single points that longer pieces hold."""
        spans = [piece.stretch.span for piece in self.proved]
        held = {end for span in spans if span.lower != span.upper for end in finite_ends(span)}
        needed = [
            piece
            for piece, span in zip(self.proved, spans)
            if span.lower != span.upper or span.lower not in held
        ]
        return sorted(needed, key=lambda piece: piece.stretch.span.lower)

    def _continue_into(self, gap: Interval) -> bool:
        """Whether a piece next to the gap leads to one inside it. Each end of a piece is tried once."""
        for t in finite_ends(gap):
            neighbour = self.untried.pop((t, t == gap.lower), None)
            stretch = None if neighbour is None else continuation(self.family, neighbour, t)
            if stretch is not None and not stretch.span.intersection(gap).is_empty:
                self._add(stretch, gap)
                return True
        return False

    def _add(self, stretch: Stretch, gap: Interval) -> None:
        span = stretch.span.intersection(Interval(gap.lower, gap.upper))
        stretch = stretch._replace(span=span)
        self.proved.append(prove_optimal(self.family, stretch, self.convexity))
        self._close(span)
        if span.lower != span.upper:
            self.untried |= {(t, t == span.upper): stretch for t in finite_ends(span)}

    def _probe(self, gap: Interval) -> None:
        t = short_number_in(gap)
        outcome = _solved(regrouped(self.family.at(t)))
        if isinstance(outcome, Farkas | Ray):
            self._close(prove_no_optimum(self.family, t, outcome))
            self.obstacles.add("infeasible" if isinstance(outcome, Farkas) else "unbounded")
        elif isinstance(outcome, Equilibrium):
            for stretch in stretches_through(self.family, t, outcome):
                self._add(stretch, gap)
        else:
            raise LimitReached(outcome.reason)

    def _close(self, known: Interval) -> None:
        self.gaps = [part for gap in self.gaps for part in outside(gap, known)]

    def _straightened(self, run: list[Proved]) -> list[Proved]:
        """Try to give pieces with the same formula one line of x. A non-unique x may bend needlessly."""
        stretches = [piece.stretch for piece in run]
        if all(stretch.w == stretches[0].w for stretch in stretches):
            return run
        for line in _common_lines(stretches[0], stretches[-1]):
            with suppress(Invalid):
                return [prove_optimal(self.family, old._replace(w=line), self.convexity) for old in stretches]
        return run


def outside(gap: Interval, known: Interval) -> list[Interval]:
    """The parts of `gap` that are not in `known`."""
    before = Interval(NEG_INF, known.lower, upper_open=not known.lower_open)
    after = Interval(known.upper, INF, lower_open=not known.upper_open)
    return [part for part in map(gap.intersection, (before, after)) if not part.is_empty]


def _common_lines(first: Stretch, last: Stretch) -> Iterator[Line]:
    start, stop = first.span.lower, last.span.upper
    if start is not NEG_INF and stop is not INF:
        yield Line.chord(start, first.w.at(start), stop, last.w.at(stop))
    elif start is not NEG_INF:
        yield Line.through(start, first.w.at(start), last.w.rate)
    elif stop is not INF:
        yield Line.through(stop, last.w.at(stop), first.w.rate)
    yield first.w
    yield last.w


def _solved(problem: Problem) -> Outcome:
    if problem.is_linear:
        return solve_linear(problem.matrix, problem.curves, None)
    return solve_quadratic(Equations(problem.matrix, problem.curves, problem.quadratic), use_floats=True)


def short_number_in(gap: Interval) -> fmpq:
    """A t with few digits. A solve at a breakpoint, which may have thousands, is slow and degenerate."""
    ends = finite_ends(gap)
    if not ends:
        return ZERO
    if len(ends) == 1:
        step = max(ONE, abs(ends[0]))
        ends.append(ends[0] + (2 * step if gap.upper is INF else -2 * step))
    if ends[0] == ends[1]:
        return ends[0]
    grid = fmpq(2) ** (magnitude(ends[1] - ends[0]) - _GRID_BITS)
    return ((ends[0] + ends[1]) / 2 / grid).floor() * grid
