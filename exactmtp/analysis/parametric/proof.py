"""Why finitely many checks prove a statement about every t of an interval."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactmtp.analysis.parametric.family import Family, Stretch, finite_ends
from exactmtp.base.intervals import Interval
from exactmtp.base.limits import tick
from exactmtp.base.numbers import INF, NEG_INF, ONE, ZERO
from exactmtp.checker.bounds import Invalid, dual_point, primal_point
from exactmtp.checker.claims import check_own
from exactmtp.model.certificate import Certificate, Convexity, Optimal
from exactmtp.model.problem import Problem
from exactmtp.model.regrouping import regrouped
from exactmtp.solvers.results.answers import certificate_of
from exactmtp.solvers.results.outcome import Farkas, Outcome, Ray


class Proved(NamedTuple):
    """The stretch is optimal, and the user's objective along it is a + b·t + c·t²."""

    stretch: Stretch
    coefficients: tuple[fmpq, fmpq, fmpq]


def prove_optimal(family: Family, stretch: Stretch, convexity: Convexity | None) -> Proved:
    """Raises `Invalid` unless the stretch is optimal at every t of its span.

    A point is optimal exactly if each pair (x_j, v_j) is on its curve Γ_j, and here each pair moves along
    a line. Γ_j rises, so x + v tells where on it a pair is. The checker is asked at the ends of the span
    and wherever some x_j + v_j passes the value that it has at a corner of Γ_j. Between two such t, a pair
    goes from a point of Γ_j to another with no corner between them, and so stays on Γ_j. Towards an
    infinite end, two t are checked that have no corner between or beyond them: the line is Γ_j's own ray.

    As each pair stays on a straight part of its curve, the objective is one quadratic in t.
    Three of the checked values determine it.
    """
    values = []
    for t in _points_to_check(family, stretch):
        tick()
        certificate = _checked(family.at(t), stretch.at(t), convexity)
        if not isinstance(certificate, Optimal):
            raise Invalid("the certificate is not one of an optimum")
        values.append((t, certificate.objective))
    if len(values) == 1:
        return Proved(stretch, (values[0][1], ZERO, ZERO))
    # The parabola through the first three values, by divided differences.
    (r, at_r), (s, at_s), (t, at_t), *_ = values
    first_slope, second_slope = (at_s - at_r) / (s - r), (at_t - at_s) / (t - s)
    square = (second_slope - first_slope) / (t - r)
    linear = first_slope - square * (r + s)
    return Proved(stretch, (at_r - (linear + square * r) * r, linear, square))


def _points_to_check(family: Family, stretch: Stretch) -> list[fmpq]:
    """The values of t that `prove_optimal` checks: at least three, unless the span is one point."""
    span = stretch.span
    points = set(finite_ends(span))
    at_zero, at_one = (family.pairs(t, stretch.at(t)) for t in (ZERO, ONE))
    for curve, (x, v), (next_x, next_v) in zip(family.problem.curves, at_zero, at_one):
        rate = next_x + next_v - x - v
        if rate:
            passings = (
                (corner_x + corner_v - x - v) / rate for corner_x, corner_v in zip(curve.xs, curve.vs)
            )
            points.update(t for t in passings if t in span)
    ordered = sorted(points) or [ZERO]
    if span.lower is NEG_INF:
        ordered.insert(0, ordered[0] - 1)
    if span.upper is INF:
        ordered.append(ordered[-1] + 1)
    if len(ordered) == 2:
        ordered.insert(1, (ordered[0] + ordered[1]) / 2)
    return ordered


def prove_no_optimum(family: Family, t: fmpq, witness: Farkas | Ray) -> Interval:
    """All the t at which this witness rules out an optimum. Raises `Invalid` if it fails at the given t.

    The checker accepts the witness z if the largest value of z·x over a box is negative. For a Farkas vector
    the box is that of the bounds, which shifts translate. For a ray it is that of the costs' slopes, which
    tilts translate. So the largest value is affine in t, and no other condition on z depends on t.
    Wherever a ray is valid, the model is unbounded or infeasible.
    """
    problem = family.at(t)
    _checked(problem, witness, None)
    problem = regrouped(problem)  # the form in which a ray keeps the quadratic term constant
    if isinstance(witness, Farkas):
        z = dual_point(problem, witness.y).entries()
        box = problem.curves
        motion = family.shifts
    else:
        z = primal_point(problem, witness.direction).entries()
        box = [curve.conjugate() for curve in problem.curves]
        motion = family.tilts
    terms = [entry * (side.upper if entry > 0 else side.lower) for entry, side in zip(z, box) if entry]
    largest = sum(terms, ZERO)
    rate = sum((z[j] * step for j, step in motion.items()), ZERO)
    if not rate:
        return Interval()
    root = t - largest / rate
    if rate > 0:
        return Interval(NEG_INF, root, upper_open=True)
    return Interval(root, INF, lower_open=True)


def _checked(problem: Problem, outcome: Outcome, convexity: Convexity | None) -> Certificate:
    certificate = certificate_of(problem, outcome, convexity, ZERO)
    answer = check_own(problem, certificate)
    if not answer:
        raise Invalid(answer.reason)
    return certificate
