"""Detecting discrete constraints, for formats and solvers that know only linear rows and integers."""

from __future__ import annotations

from exactmtp.base.errors import Unsupported
from exactmtp.model.problem import Problem


def has_constructs(problem: Problem) -> bool:
    """Whether some columns or rows stand for a discrete constraint, or for products with binaries."""
    return problem.helpers is not None and bool(problem.helpers.owners)


def refuse_indicators(problem: Problem, taker: str) -> None:
    """Refuse indicators, which the format or function named `taker` would mistake for free rows."""
    if problem._indicators:
        raise Unsupported(
            f"{taker} cannot express {problem.label(min(problem._indicators))}, which needs an indicator; "
            "`solve`, `certify` and `check` take it as it is"
        )
