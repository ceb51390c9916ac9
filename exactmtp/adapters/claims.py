"""What all adapters need to turn a solver's answer, or the user's own values, into a `Claim`."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from exactmtp.base.errors import InputError
from exactmtp.linalg.user_input import finite_numbers
from exactmtp.model.claim import Claim, Status
from exactmtp.reports import notes

# After such a status, the solver's x is not a point: it is a ray, a placeholder or an earlier answer.
_WITHOUT_ITERATE = re.compile("infeasible|unbounded|unsolved|invalid|convex|interrupt|fail", re.IGNORECASE)


def solver_claim(
    status: Status, *, x: Any = None, y: Any = None, reduced_costs: Any = None, objective: Any = None
) -> Claim:
    """The claim of a solver that ended with `status`. Pass `x` only if it is a point from that solve.

    A solver that stopped early may have diverged, so only the finite parts of its answer are kept.

    >>> claim = solver_claim("unknown", x=[1.5], y=[float("nan")])
    >>> claim.x, claim.y, claim.notes
    ([1.5], None, ('not judged, since not finite: the duals',))
    """
    if status == "optimal":
        return Claim(x=x, y=y, reduced_costs=reduced_costs, objective=objective)
    if status != "unknown" or x is None:
        return Claim(status)
    if not is_finite(x):
        return Claim(status, notes=(notes.POINT_NOT_FINITE,))
    parts = {"y": y, "reduced_costs": reduced_costs, "objective": objective}
    broken = [name for name, part in parts.items() if part is not None and not is_finite(part)]
    y, reduced_costs, objective = (None if name in broken else part for name, part in parts.items())
    claim = Claim(status, x=x, y=y, reduced_costs=reduced_costs, objective=objective)
    return noted(claim, notes.not_finite(broken), bool(broken))


def values_alone(x: Any, why: str) -> Claim:
    """A claim for values that the user has set. It has no objective value or duals, and `why` is its note.

    >>> values_alone([2], notes.CHANGED).status
    'optimal'
    """
    return Claim(x=x, notes=(why,))


def noted(claim: Claim, note: str, applies: bool = True) -> Claim:
    """`claim` with one more note for its verdict, if that `applies`.

    >>> noted(Claim(x=[2]), notes.NO_BASIS).notes
    ('the basis was not judged',)
    """
    return replace(claim, notes=(*claim.notes, note)) if applies else claim


def is_finite(values: Any) -> bool:
    """Whether this is a finite number, or a vector of such.

    >>> is_finite([1, 2.5]), is_finite(float("inf")), is_finite(None)
    (True, False, False)
    """
    try:
        finite_numbers(values, "the values")
    except InputError:
        return False
    return values is not None


def leaves_an_iterate(word: str) -> bool:
    """Whether an iterative solver that ends with this status returns the point that it had reached.

    >>> leaves_an_iterate("MaxIterations"), leaves_an_iterate("dual infeasible inaccurate")
    (True, False)
    """
    return _WITHOUT_ITERATE.search(word) is None
