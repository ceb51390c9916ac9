"""`solve`: the choice of a method, and the order in which "auto" escalates."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from math import inf

from flint import fmpq

from exactmtp.base import limits
from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO, Number, rational
from exactmtp.base.options import relaxing
from exactmtp.linalg.matrix import Matrix
from exactmtp.linalg.vector import Vector
from exactmtp.linalg.work import WorkLimitReached, work_limit
from exactmtp.model.certificate import Convexity, Nonconvex
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.regrouping import regrouped
from exactmtp.model.sense import with_sense
from exactmtp.solvers.conditions.start import Start
from exactmtp.solvers.continuous.attempts import Attempt, checked_attempt, exact_optimum, iterative_attempt
from exactmtp.solvers.continuous.fallback import DEFAULT_EPS as DEFAULT_EPS
from exactmtp.solvers.continuous.fallback import Fallback, width
from exactmtp.solvers.continuous.plain_cause import with_plain_cause
from exactmtp.solvers.quadratic.convexity import prove_convexity
from exactmtp.solvers.results.outcome import PrimalDual
from exactmtp.solvers.results.result import Result
from exactmtp.solvers.simplex.size import is_cheap_to_solve

METHODS = ("auto", "exact", "descent", "fortified")

# Nonzeros that take as long as one smooth cost; an estimate.
_SMOOTH_COST = 40

_SOLVED = "optimal", "epsilon_optimal"
# Work after which a nearby proof goes first. It is about 10 s: a dense Q of order 80 takes 7 million in 4 s.
_CONVEXITY_WORK = 15_000_000
_SLOW_CONVEXITY = "Q as written was not proved convex with the work set aside for that"
# Refining and checking a pair takes about a fifth of this on an idle machine.
_LEAST_RESERVE = 1.0  # seconds
_RESERVE_PER_ENTRY = 1e-4  # seconds for each variable and nonzero
_LARGEST_RESERVE = 0.25  # as a share of the time left


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    dual: bool = False,
    eps: Number | None = None,
    time_limit: float | None = None,
    sense: str | None = None,
) -> Result:
    """Solve a `Problem`. `exactmtp.solve` describes the options."""
    require_problem(problem)
    with limits.time_limit(time_limit):
        return _by_method(with_sense(problem, sense), method, dual, eps)


def _by_method(problem: Problem, method: str, dual: bool, eps: Number | None) -> Result:
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    gap = _allowed_gap(eps, is_needed=method == "fortified" or problem.has_smooth_costs)
    if problem.integers:
        return _with_integers(problem, method, gap)
    if method == "auto":
        return _escalate(problem, dual, gap)
    if method == "exact" and not problem.has_smooth_costs:
        result = with_plain_cause(solve_from(regrouped(problem), None, use_floats=False, eps=gap), False)
    else:
        result = solve_iteratively(regrouped(problem), method, dual, gap)
    return replace(result, problem=problem)


def _with_integers(problem: Problem, method: str, gap: fmpq) -> Result:
    from exactmtp.solvers.integer.results import solve_integers

    if method != "auto":
        raise InputError(f"the method {method!r} takes no integer variables; leave it out, or {relaxing()}")
    if problem.has_smooth_costs:
        raise InputError(f"integer variables together with smooth costs are not supported; {relaxing()}")
    return solve_integers(problem, gap)


def _allowed_gap(eps: Number | None, is_needed: bool) -> fmpq:
    if eps is None:
        return DEFAULT_EPS if is_needed else ZERO
    gap = rational(eps, "eps")
    if gap < 0 or (is_needed and not gap):
        raise InputError(f"eps must be positive, not {gap}")
    return gap


def _escalate(problem: Problem, dual: bool, eps: fmpq) -> Result:
    """The method "auto": try each step in order until one gives an answer."""
    working = regrouped(problem)
    fallback = Fallback(problem, working, eps)
    nearby = None

    # 1. Look for the exact answer, keeping a reserve of the time limit for the later steps.
    is_content_with_less = bool(eps) or limits.seconds_left() is not None
    convexity_work = _CONVEXITY_WORK if is_content_with_less else inf
    try:
        attempt = _exact_attempt(working, dual, eps, convexity_work, _exact_seconds(working))
    except WorkLimitReached:
        # 2. Proving a singular Q convex can take far longer than the whole proof for a nearby model with a
        # raised diagonal. So if an inexact answer is of use, get that proof before going on.
        nearby = fallback.nearby([], exact_vertex=False)
        if nearby is not None and width(nearby.result) <= eps:
            return Result(problem, "undecided", None, _SLOW_CONVEXITY, nearby=nearby)
        attempt = _exact_attempt(working, dual, eps, inf, _exact_seconds(working) if nearby is None else None)
    result = with_plain_cause(attempt.result)

    # 3. A nearby model, from the float solve of the attempt if there was one.
    if nearby is None and result.status not in _SOLVED and not fallback.is_hopeless(result):
        nearby = fallback.nearby(attempt.points, exact_vertex=result.status != "undecided")

    # 4. Closer bounds for the model as written, from the same points.
    if result.status == "undecided" and attempt.points:
        result = fallback.closer_bounds(result, attempt.points, attempt.convexity)
    return replace(result, problem=problem, nearby=None if result.status in _SOLVED else nearby)


def _exact_attempt(
    problem: Problem, dual: bool, eps: fmpq, convexity_work: float, seconds: float | None
) -> Attempt:
    """Solve exactly. Raises `WorkLimitReached` if proving convexity exceeds `convexity_work`."""

    def convexity() -> Convexity | Nonconvex | None:
        with work_limit(convexity_work):
            return prove_convexity(problem)

    if problem.has_smooth_costs:
        return iterative_attempt(problem, "auto", dual, eps, None, convexity, seconds)
    find = partial(exact_optimum, problem, None, True, False)
    return checked_attempt(problem, find, convexity, eps, seconds)


def _exact_seconds(problem: Problem) -> float | None:
    """The time left, less a reserve that lets a float point be refined and checked."""
    seconds = limits.seconds_left()
    if seconds is None:
        return None
    needed = _LEAST_RESERVE + _RESERVE_PER_ENTRY * _entries(problem)
    return seconds - min(needed, _LARGEST_RESERVE * seconds)


def _matrices(problem: Problem) -> list[Matrix]:
    return [problem.matrix] if problem.quadratic is None else [problem.matrix, problem.quadratic]


def _entries(problem: Problem) -> int:
    """The number of variables and nonzeros."""
    return len(problem.costs) + sum(matrix.entries for matrix in _matrices(problem))


def is_small(problem: Problem) -> bool:
    """Whether an exact solve costs no more than any other proof would."""
    smooth = len(problem.proper_costs) - len(problem.curves)
    return is_cheap_to_solve(_matrices(problem), len(problem.costs) + _SMOOTH_COST * smooth)


def solve_iteratively(
    problem: Problem, method: str, dual: bool, eps: fmpq, guess: Vector | None = None
) -> Result:
    convexity = partial(prove_convexity, problem, method == "auto")
    return iterative_attempt(problem, method, dual, eps, guess, convexity, None).result


def solve_from(
    problem: Problem,
    hint: Start | PrimalDual | None,
    *,
    use_floats: bool = True,
    trusted: bool = False,
    eps: fmpq = ZERO,
) -> Result:
    """Solve from a hint, which is a basis for a piecewise linear problem and a point for any other."""
    find = partial(exact_optimum, problem, hint, use_floats, trusted)
    return checked_attempt(problem, find, partial(prove_convexity, problem, use_floats), eps, None).result
