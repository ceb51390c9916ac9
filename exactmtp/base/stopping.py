"""Requests to stop. SIGTERM and SIGHUP unwind the program as Ctrl-C does, so that it cleans up."""

from __future__ import annotations

import signal
from collections.abc import Callable
from typing import Any

SIGNALLED = 128  # plus the signal: the status that shells report for a process that it ended

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]

received: list[int] = []


def handle_with(handler: Callable[[int, Any], object] | signal.Handlers) -> None:
    """Set the handler, except for signals that were ignored at the start, as under `nohup`."""
    for number in _SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def unwind(number: int, _frame: object) -> None:
    """A handler that raises only once, as a second signal would cut the cleaning short."""
    received.append(number)
    if len(received) == 1:
        raise KeyboardInterrupt
