"""What goes on inside a `Child`: it answers calls, and is ended if its parent dies."""

from __future__ import annotations

import os
import pickle
import shutil
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn

from exactmtp.base import stopping
from exactmtp.base.errors import ExactMtpError, InputError, LimitReached, WorkFailed

GREETING = b"exactmtp is listening\n"
PAUSE = "pause"  # this message stops the parent's clock until it is sent again
CLEANING_SECONDS = 5  # how long a child in the foreground may take to stop when asked

_POLL_SECONDS = 0.05
_STREAMS = (0, 1, 2)  # the descriptors of standard input, output and error
# FLINT and GMP abort when they are refused memory, and the system kills a process that takes too much.
_OUT_OF_MEMORY = ("SIGABRT", "SIGKILL")
_UNSENDABLE = (
    "the solver cannot be sent to a new process ({}); define it at the top of a module, or of a script "
    'that does its work under `if __name__ == "__main__":`'
)

_toggle_pause: Callable[[], object] | None = None  # in a child in the foreground
_is_importing = False


class Crashed(RuntimeError):
    """The function raised, or its process died with `status`, which is negative for a signal."""

    def __init__(self, message: str, status: int | None = None, traceback: str | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.traceback = traceback  # as Python prints it, if the function raised

    def of_our_own(self) -> ExactMtpError:
        """The error to report if the child ran exactmtp's own work, and not a solver under test.

        >>> Crashed("it died", 1).of_our_own()
        WorkFailed('the working process ended with status 1 and no answer')
        """
        if self.status is None:
            return WorkFailed(f"the working process failed: {self}")
        name = next(
            (known.name for known in signal.Signals if known == -self.status), f"status {self.status}"
        )
        if name in _OUT_OF_MEMORY:
            return LimitReached(f"the working process ended with {name}, as it does when memory runs out")
        return WorkFailed(f"the working process ended with {name} and no answer")


class Ends(NamedTuple):
    """The child's ends of its pipes. The lifeline carries nothing, and closes when the parent dies."""

    requests: int
    replies: int
    lifeline: int


def above_streams(descriptor: int) -> int:
    """Moves a new descriptor off the number of a closed standard stream, which a child would overwrite."""
    if descriptor not in _STREAMS:
        return descriptor
    try:
        return above_streams(os.dup(descriptor))
    finally:
        os.close(descriptor)


def fork() -> int:
    """`os.fork` without its warning about threads, which would lose us the child where warnings are errors.

    The danger that it warns of is met by deadlines and by `Child.lacks_threads`.
    """
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return os.fork()


def send(descriptor: int, message: object) -> None:
    data = pickle.dumps(message)
    with open(descriptor, "wb", closefd=False) as pipe:
        pipe.write(data)


def packed(function: Callable[..., Any]) -> tuple[bytes, dict[str, Any]]:
    """The pickled function, and how a new interpreter can import the caller's script if it needs to."""
    import inspect

    script = sys.modules["__main__"]
    try:
        data = pickle.dumps(function)
        if b"__main__" not in data:
            return data, {}
        if "__main__" not in inspect.getsource(script):
            raise ValueError("importing its script would run it again")
    except Exception as error:
        raise InputError(_UNSENDABLE.format(error)) from None
    if script.__spec__ is not None:
        return data, {"sys_argv": sys.argv, "init_main_from_name": script.__spec__.name}
    return data, {"sys_argv": sys.argv, "init_main_from_path": script.__file__}


def refuse_while_importing() -> None:
    """Stops a module that tests its solver on import from starting processes without end."""
    if _is_importing:
        raise InputError("importing it starts the harness again")


def serve_spawned(lifeline: int) -> NoReturn:
    from multiprocessing.spawn import prepare

    global _is_importing
    ends = Ends(os.dup(0), os.dup(1), lifeline)
    with open(ends.requests, "rb", closefd=False) as requests:
        (data, script), scratch = pickle.load(requests)
    _detach(ends, scratch)
    _is_importing = True
    try:
        prepare(script)
        function = pickle.loads(data)
    except (Exception, SystemExit) as error:  # whatever the user's module raises
        os.write(ends.replies, GREETING)
        send(ends.replies, (None, InputError(_UNSENDABLE.format(error))))
        os._exit(1)
    _is_importing = False
    _serve(function, ends)
    os._exit(0)


def serve_forked(function: Callable[..., Any], ends: Ends, scratch: str | None) -> NoReturn:
    """Serve calls. A child in the foreground has no `scratch` folder, and exits as a normal program."""
    global _toggle_pause
    if scratch is None:
        try:
            guard = _post_guard(ends.lifeline, partial(_ask_to_stop, os.getpid()))
        except OSError:
            os._exit(1)
        _toggle_pause = partial(_tell_parent, ends, PAUSE)
        try:
            _serve(function, ends)
        finally:
            _toggle_pause = None
            os.kill(guard, signal.SIGKILL)
            os.waitpid(guard, 0)
        sys.exit(0)
    try:
        _toggle_pause = None
        _detach(ends, scratch)
        _serve(function, ends)
    except SystemExit as leaving:
        os._exit(leaving.code if isinstance(leaving.code, int) else 1)
    finally:
        os._exit(1)


def _serve(function: Callable[..., Any], ends: Ends) -> None:
    os.write(ends.replies, GREETING)
    arguments = _tell_parent(ends, (None, None))
    while arguments is not None:
        try:
            send(ends.replies, (function(*arguments), None))
        except InputError as error:
            send(ends.replies, (None, error))
        except Exception as error:
            crash = Crashed(f"{type(error).__name__}: {error}", traceback=traceback.format_exc())
            with suppress(BrokenPipeError):
                send(ends.replies, (None, crash))
        arguments = _request(ends)


def _tell_parent(ends: Ends, message: object) -> Any:
    with suppress(BrokenPipeError):
        send(ends.replies, message)
    return _request(ends)


def _request(ends: Ends) -> Any:
    """None if the parent is gone. It sends one message at a time, so none is lost with the buffer."""
    with suppress(EOFError), open(ends.requests, "rb", closefd=False) as requests:
        return pickle.load(requests)
    return None


@contextmanager
def paused() -> Iterator[None]:
    """Stop the clock of a command's deadline, so that it leaves nothing half written.

    >>> with paused():
    ...     print("all of this, or none")
    all of this, or none
    """
    toggle = _toggle_pause or (lambda: None)
    toggle()
    try:
        yield
    finally:
        toggle()


def _detach(ends: Ends, scratch: str) -> None:
    """Leaves the parent's streams, signals, process group and folder for temporary files."""
    stopping.handle_with(signal.SIG_DFL)
    tempfile.tempdir = os.environ["TMPDIR"] = scratch
    if hasattr(os, "fork"):
        os.setsid()
        _post_guard(ends.lifeline, partial(_end_group, os.getpid(), scratch))
    nowhere = above_streams(os.open(os.devnull, os.O_RDWR))
    sys.stdin = sys.stdout = sys.stderr = open(nowhere, "r+")  # noqa: SIM115
    for descriptor in _STREAMS:
        os.dup2(nowhere, descriptor)


def _post_guard(lifeline: int, end_orphan: Callable[[], None]) -> int:
    """Forks a process that acts if our parent dies, however it dies. A thread might never get to run."""
    if guard := fork():
        return guard
    try:
        stopping.handle_with(signal.SIG_IGN)
        os.dup2(lifeline, 0)
        os.closerange(1, max(map(int, os.listdir("/dev/fd"))) + 1)  # or the parent would not see a crash
        os.read(0, 1)
        end_orphan()
    finally:
        os._exit(0)


def _end_group(group: int, scratch: str) -> None:
    os.setpgid(0, 0)
    with suppress(ProcessLookupError):
        os.killpg(group, signal.SIGKILL)
    shutil.rmtree(scratch, ignore_errors=True)


def _ask_to_stop(orphan: int) -> None:
    deadline = time.monotonic() + CLEANING_SECONDS
    while os.getppid() == orphan:
        os.kill(orphan, signal.SIGTERM if time.monotonic() < deadline else signal.SIGKILL)
        time.sleep(_POLL_SECONDS)
