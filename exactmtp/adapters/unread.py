"""The answer when a limit ends the reading of a tool's model."""

from __future__ import annotations

from exactmtp.base.errors import LimitReached
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.problem import Problem
from exactmtp.solvers.results.result import Result


def unread_result(limit: LimitReached) -> Result:
    """An undecided result. Its problem is an empty placeholder, with a name that says so.

    >>> unread_result(LimitReached("the time limit was reached")).problem
    <Problem 'not read': min, 0 columns, 0 rows>
    """
    nothing = Problem([], [], Matrix(0, []), [], name="not read")
    return Result(nothing, "undecided", None, f"{limit} before the model was read")
