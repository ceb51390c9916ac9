"""A function run in a child process, so that a crash or a hang costs only that call.

One call into FLINT or a solver can hold the interpreter for minutes, so that no thread or signal handler
gets to run, and FLINT aborts when memory runs out. Only another process can then say what happened.
This is the parent's side, which keeps the deadline. `serving` is the child's.
"""

from __future__ import annotations

import math
import os
import pickle
import queue
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, Literal

from exactmtp.base import serving, stopping
from exactmtp.base.errors import WorkFailed
from exactmtp.base.serving import Crashed

CAN_FORK = sys.platform == "linux"  # elsewhere a fork is unsafe once libraries are at work, or there is none

_POLL_SECONDS = 0.05  # between looks at the clock; short enough for Ctrl-C to feel immediate
_STARTING_SECONDS = 60  # that imports may take beyond a call's own time
_KILL = getattr(signal, "SIGKILL", signal.SIGTERM)  # on Windows, the latter cannot be caught either


class Child:
    """A child process that runs `function` for one call after another.

    The process is replaced when it fails, and never outlives its parent. There are three ways to start it:

    - "fork" copies this process, so it works with any function.
    - "spawn" starts a new interpreter, so the function must be picklable.
    - "foreground" is a fork that shares our streams and signals, and cleans up after itself.

    With the first two, the child's output is discarded. Ending the child also ends the processes that it
    started, and removes its temporary files. A call times out early once `is_wanted` returns false.

    >>> with Child(abs, "spawn") as child:
    ...     child(-3, seconds=60)
    3
    """

    def __init__(
        self,
        function: Callable[..., Any],
        way: Literal["fork", "spawn", "foreground"],
        is_wanted: Callable[[], bool] = lambda: True,
    ) -> None:
        self._function = function
        self._way = way
        self._is_wanted = is_wanted
        self._cleaning: ExitStack | None = None  # while there is a process
        self._status: int | None = None
        self.lacks_threads = False  # whether it was forked beside other threads, and so may wait for them

    def __enter__(self) -> Child:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def is_running(self) -> bool:
        return self._cleaning is not None

    def close(self) -> None:
        """Ends the process. The next call gets a new one."""
        cleaning, self._cleaning = self._cleaning, None
        if cleaning is not None:
            cleaning.close()

    def __call__(self, *arguments: Any, seconds: float | None) -> Any:
        """Raises `TimeoutError`, `Crashed`, or the function's own `InputError`. Starting is not timed."""
        self.start(seconds)
        self._send(arguments)
        return self._reply(seconds)

    def start(self, seconds: float | None = None) -> None:
        """If this fails, no call of the function is to blame."""
        if self.is_running:
            return
        try:
            self._launch()
            self._reply(None if seconds is None else seconds + _STARTING_SECONDS)
        except (TimeoutError, Crashed) as failure:
            raise WorkFailed(f"a working process could not be started: {failure}") from None
        except BaseException:
            self.close()
            raise

    def _launch(self) -> None:
        serving.refuse_while_importing()
        parcel = serving.packed(self._function) if self._way == "spawn" else None
        with ExitStack() as cleaning, ExitStack() as theirs:
            scratch = None
            if self._way != "foreground":
                scratch = tempfile.mkdtemp(prefix="exactmtp-")
                cleaning.callback(shutil.rmtree, scratch, ignore_errors=True)
            their_requests, self._requests = _pipe()
            replies, their_replies = _pipe()
            lifeline, our_lifeline = _pipe()
            for descriptor in self._requests, replies, our_lifeline:
                cleaning.callback(os.close, descriptor)
            ends = serving.Ends(their_requests, their_replies, lifeline)
            for descriptor in ends:
                theirs.callback(os.close, descriptor)
            if parcel is not None:
                self._spawn(ends)
            elif not self._fork():
                theirs.pop_all()  # this is the child, which never returns
                cleaning.pop_all()
                for descriptor in self._requests, replies, our_lifeline:
                    os.close(descriptor)
                serving.serve_forked(self._function, ends, scratch)
            self._inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
            readers_end = serving.above_streams(os.dup(replies))
            self._reader = threading.Thread(target=_read, args=(readers_end, self._inbox), daemon=True)
            cleaning.callback(self._kill)
            self._reader.start()
            if self._way == "foreground":
                cleaning.callback(self._let_finish)
            self._cleaning = cleaning.pop_all()
        if parcel is not None:
            self._send((parcel, scratch))

    def _send(self, message: object) -> None:
        with suppress(OSError):  # the child has died, which the next reply will show
            serving.send(self._requests, message)

    def _fork(self) -> int:
        self._id = serving.fork()
        self._wait: Callable[[], int] = lambda: os.waitstatus_to_exitcode(os.waitpid(self._id, 0)[1])
        with suppress(OSError):  # counted afterwards, as a library that is ready for forks has ended its own
            self.lacks_threads = len(os.listdir("/proc/self/task")) > 1
        return self._id

    def _spawn(self, ends: serving.Ends) -> None:
        import subprocess

        # Modules are found where we find them, but in the working folder only after all libraries.
        here = os.path.realpath(os.getcwd())
        folders = sorted(map(os.path.realpath, sys.path), key=lambda folder: folder == here)
        program = (
            "import sys; sys.path[:] = sys.argv[1:]; "
            f"from exactmtp.base.serving import serve_spawned; serve_spawned({ends.lifeline})"
        )
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", program, *folders],
            stdin=ends.requests,
            stdout=ends.replies,
            stderr=subprocess.DEVNULL,
            pass_fds=[ends.lifeline] if hasattr(os, "fork") else [],
        )
        self._id, self._wait = process.pid, process.wait

    def _reply(self, seconds: float | None) -> Any:
        deadline = math.inf if seconds is None else time.monotonic() + seconds
        seconds_held = None  # what was left when the child paused the clock
        while self._is_wanted() and (time.monotonic() < deadline or not self._inbox.empty()):
            try:
                message = self._inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            except KeyboardInterrupt:
                if self._way != "foreground":
                    raise
                os.kill(self._id, stopping.received[0])  # it may still have something to report
                deadline = time.monotonic() + serving.CLEANING_SECONDS
                continue
            if message is None:
                self.close()
                if self._way == "foreground" and stopping.received:  # it has said so itself
                    sys.exit(stopping.SIGNALLED + stopping.received[0])
                raise Crashed(f"its process died with status {self._status}", self._status)
            if message == serving.PAUSE:
                if stopping.received:
                    pass  # the time to stop in is never extended
                elif seconds_held is None:
                    deadline, seconds_held = math.inf, deadline - time.monotonic()
                else:
                    deadline, seconds_held = time.monotonic() + seconds_held, None
                self._send(None)
                continue
            value, error = message
            if error is not None:
                raise error
            return value
        os.kill(self._id, _KILL)
        self.close()
        raise TimeoutError("there was no answer in time")

    def _let_finish(self) -> None:
        self._send(None)
        self._reader.join(serving.CLEANING_SECONDS)

    def _kill(self) -> None:
        with suppress(AttributeError, OSError):  # it may lead no group, and Windows has none
            os.killpg(self._id, _KILL)
        with suppress(OSError):
            os.kill(self._id, _KILL)
        with suppress(ChildProcessError):  # a caller that ignores SIGCHLD gets no status
            self._status = self._wait()
        if self._reader.is_alive():
            self._reader.join(_POLL_SECONDS)


def _pipe() -> tuple[int, int]:
    reading, writing = os.pipe()
    return serving.above_streams(reading), serving.above_streams(writing)


def _read(replies: int, inbox: queue.SimpleQueue[Any]) -> None:
    """Passes on each message, and None when the child is gone. On Windows only a thread can wait for this."""
    with suppress(Exception), open(replies, "rb") as pipe:
        for line in pipe:  # a new interpreter may print something before it gets to our code
            if line.endswith(serving.GREETING):
                break
        while True:
            inbox.put(pickle.load(pipe))
    inbox.put(None)
