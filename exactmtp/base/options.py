"""How a message names an option: as a flag on the command line, and as an argument in Python."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_is_command: ContextVar[bool] = ContextVar("is_command", default=False)


@contextmanager
def on_command_line() -> Iterator[None]:
    token = _is_command.set(True)
    try:
        yield
    finally:
        _is_command.reset(token)


def is_command() -> bool:
    """Whether we run as a command. A new process does not inherit this, and has to be told."""
    return _is_command.get()


def either(command: str, python: str) -> str:
    """The first text on the command line, and the second in Python."""
    return command if is_command() else python


def option(name: str, value: str | None = None) -> str:
    """The option as the user would type it. `value` is given in Python's syntax.

    >>> option("data_tol", "1e-7"), option("sense", '"max"'), option("time_limit")
    ('data_tol=1e-7', 'sense="max"', 'time_limit=')
    >>> with on_command_line():
    ...     option("sense", '"max"'), option("relax", "True")
    ('--sense max', '--relax')
    """
    flag = "--" + name.replace("_", "-")
    words = [flag] if value in (None, "True") else [flag, str(value).strip('"')]
    return either(" ".join(words), f"{name}={value or ''}")


def relaxing() -> str:
    """The advice for any error that refuses integer variables."""
    return either("give --relax", "use from_model(model, relax=True)") + " to take the relaxation"
