"""The one way to refuse a part of a model: where it is, what it is, and what to do instead."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from exactmtp.base.errors import InputError

MODEL = "the model"
OBJECTIVE = "the objective"

# Advice that several tools and formats share.
USE_BINARIES = "state it with binary variables and linear constraints"
USE_A_PENALTY = "make the constraint linear, or move its nonlinear part to the objective as a penalty"
USE_ONE_OBJECTIVE = "keep one objective, or a weighted sum, and state the others as constraints"
USE_PLAIN_ROWS = "build a model that has all its variables and constraints as plain ones, and pass that"
USE_OTHER_OR_TOOLS = "build it as a pywraplp Solver or a MathOpt Model"


def unsupported(found: str, instead: str, place: str | None = None, line: int | None = None) -> InputError:
    """The error for an unsupported construct, which `found` names in the singular.

    Leave out `place` only inside `located`, or for a file, where `line` says where the construct is.

    >>> print(unsupported("a cube", "use a square", OBJECTIVE))
    the objective: a cube is not supported; use a square
    """
    cause = f"{found} is not supported; {instead}"
    return InputError(cause if place is None else f"{place}: {cause}", line=line)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Puts `place` before the message of any `InputError` that the block raises.

    >>> with located(constraint_named("cap")):
    ...     raise unsupported("a cube", "use a square")
    Traceback (most recent call last):
    exactmtp.base.errors.InputError: the constraint cap: a cube is not supported; use a square
    """
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def constraint_named(name: str) -> str:
    """The place of a constraint, which some tools leave without a name.

    >>> constraint_named("cap[3]"), constraint_named("")
    ('the constraint cap[3]', 'a constraint with no name')
    """
    return _named("constraint", name)


def variable_named(name: str) -> str:
    """The place of a variable.

    >>> variable_named("x")
    'the variable x'
    """
    return _named("variable", name)


def _named(kind: str, name: str) -> str:
    if not name:
        return f"a {kind} with no name"
    return f"the {kind} {name if name.isprintable() else ascii(name)}"
