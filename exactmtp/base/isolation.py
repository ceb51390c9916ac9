"""A function run in a process of its own, so that a crash or a hang costs only that call."""

from __future__ import annotations

import multiprocessing
import os
import shutil
import signal
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from exactmtp.base import stopping
from exactmtp.base.errors import InputError


class Crashed(RuntimeError):
    """The function raised, or its process died."""


class Isolated:
    """The process serves one call after another, and is replaced when it fails. Its output is discarded."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._process: Any = None
        self._scratch: str | None = None

    def __enter__(self) -> Isolated:
        return self

    def __exit__(self, *_: object) -> None:
        """Stops whatever the function has started, too, and removes its temporary files."""
        if self._process is not None:
            with suppress(AttributeError, OSError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None
        if self._scratch is not None:
            shutil.rmtree(self._scratch, ignore_errors=True)
            self._scratch = None

    def __call__(self, argument: Any, seconds: float | None) -> Any:
        """Raises `TimeoutError`, `Crashed`, or the function's own `InputError`."""
        if self._process is None:
            self._start()  # if this fails, the function is not to blame
        try:
            self._pipe.send(argument)
            finished = self._pipe.poll(seconds)
            value, error = self._pipe.recv() if finished else (None, TimeoutError())
        except (EOFError, OSError):
            self._process.join(1)
            finished = False
            error = Crashed(f"its process died with status {self._process.exitcode}")
        if not finished:
            self.__exit__()
        if error is not None:
            raise error
        return value

    def _start(self) -> None:
        # Only a fork can take along a function that cannot be pickled; only on Linux is it safe.
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self._scratch = tempfile.mkdtemp(prefix="exactmtp-")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(self._function, theirs, self._pipe, self._scratch))
        process.start()
        self._process = process
        theirs.close()
        self._pipe.recv()  # starting up does not count towards a call's time


def _post_guard(scratch: str) -> None:
    """Forks a process that ends this one's group if the caller dies, however it dies.

    A thread would not do, as a solver may hold the interpreter for good.
    """
    caller: Any = multiprocessing.parent_process()
    group = os.getpid()
    if os.fork():
        return
    try:
        os.dup2(caller.sentinel, 0)
        os.closerange(1, max(map(int, os.listdir("/dev/fd"))) + 1)  # or the caller would not see a crash
        os.read(0, 1)  # returns when the caller is gone
        os.setpgid(0, 0)
        with suppress(ProcessLookupError):
            os.killpg(group, signal.SIGKILL)
        shutil.rmtree(scratch, ignore_errors=True)
    finally:
        os._exit(0)


def _serve(function: Callable[[Any], Any], pipe: Any, other_end: Any, scratch: str) -> None:
    other_end.close()
    stopping.handle_with(signal.SIG_DFL)
    tempfile.tempdir = os.environ["TMPDIR"] = scratch
    if hasattr(os, "fork"):
        os.setsid()
        _post_guard(scratch)
    sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    for descriptor in 1, 2:
        os.dup2(sys.stdout.fileno(), descriptor)
    pipe.send(None)
    with suppress(EOFError):
        while True:
            argument = pipe.recv()
            try:
                pipe.send((function(argument), None))
            except InputError as error:
                pipe.send((None, error))
            except Exception as error:
                pipe.send((None, Crashed(f"{type(error).__name__}: {error}")))
