"""HiGHS solves the model file in floats on another core, while this process starts up and reads it exactly.

Its basis is only a hint. If it reads the file differently, fails or crashes, that costs only time.
This module is imported before all others, so it imports next to nothing.
"""

from __future__ import annotations

import importlib.util
import marshal
import os
import select
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exactmtp.model.problem import Problem
    from exactmtp.solvers.linear.start import Hint

_ENDINGS = (".mps", ".mps.gz", ".lp")
_SMALLEST = 6000  # bytes; a smaller model is solved before HiGHS has been imported
_HARMLESS_OPTIONS = ("--certificate", "--vipr", "--coq", "--json", "--time-limit", "--eps", "--numbers")
_PLACES = ("lower", "basic", "upper", "nonbasic", "nonbasic")  # by HighsBasisStatus
_LONG_WAIT = 0.3  # seconds; a model that takes HiGHS longer counts as hard
_POLL_SECONDS = 0.05  # between two looks at the time limit


class HeadStart:
    def __init__(self, process: int, answers: int) -> None:
        self._process = process
        self._answers = answers  # the pipe on which the other process writes

    @staticmethod
    def begin(arguments: Sequence[str]) -> HeadStart | None:
        """None unless the command line is a plain `solve` of a file that is worth it."""
        if sys.platform != "linux" or len(arguments) < 2 or arguments[0] != "solve":
            return None
        model = arguments[1]
        options = [word.partition("=")[0] for word in arguments if word.startswith("-")]
        if not model.endswith(_ENDINGS) or not set(options) <= set(_HARMLESS_OPTIONS):
            return None
        try:
            if (
                not os.path.isfile(model)
                or os.path.getsize(model) < _SMALLEST
                or len(os.sched_getaffinity(0)) < 2
            ):
                return None
            answers, their_end = os.pipe()
            process = os.fork()
            if process:
                os.close(their_end)
                return HeadStart(process, answers)
        except OSError:
            return None
        try:
            os.close(answers)
            _serve(model, their_end)
        finally:
            os._exit(0)

    def hint(self, problem: Problem) -> Hint | None:
        """Waits for HiGHS."""
        from exactmtp.base.limits import tick
        from exactmtp.certification.warm_start import from_basis
        from exactmtp.solvers.linear.start import NO_OPTIMUM

        if not select.select([self._answers], [], [], _LONG_WAIT)[0]:
            importlib.import_module("exactmtp.linalg.lifting")  # which so hard a model is likely to need
        while not select.select([self._answers], [], [], _POLL_SECONDS)[0]:
            tick("solving in floats")
        try:
            with open(self._answers, "rb") as pipe:
                basis = marshal.load(pipe)
        except EOFError:
            return None
        finally:
            with suppress(ChildProcessError):  # under a time limit it is the watchdog's child, not ours
                os.waitpid(self._process, 0)
        if basis is None:
            return NO_OPTIMUM
        columns, rows = basis
        column_codes = _by_name(columns, problem.column_names, missing=_PLACES.index("lower"))
        row_codes = _by_name(rows, problem.row_names, missing=_PLACES.index("basic"))
        places: Any = [_PLACES[code] for code in column_codes + row_codes]
        return from_basis(problem.curves, places)


def _by_name(listed: tuple[list[str], list[int]], names: Sequence[str], missing: int) -> list[int]:
    """HiGHS drops free rows, and may spell a name its own way."""
    their_names, codes = listed
    if len(codes) == len(names):
        return codes
    code_of = dict(zip(their_names, codes))
    return [code_of.get(name, missing) for name in names]


def _serve(model: str, answers: int) -> None:
    """Writes the optimal basis, or None if there is no optimum, or else nothing."""
    import threading

    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in 0, 1, 2:
        if stream != answers:
            os.dup2(nowhere, stream)
    threading.Thread(target=_leave_when_unheard, args=(answers,), daemon=True).start()

    # Only highspy's compiled part is needed. Its package would import NumPy, which takes most of the time.
    package = importlib.util.find_spec("highspy")
    if package is not None:
        sys.modules["highspy"] = importlib.util.module_from_spec(package)
    from exactmtp.solvers.hints.highs_run import highspy, new_highs, optimise

    highs = new_highs()
    if highs.readModel(model) == highspy.HighsStatus.kError or highs.getHessianNumNz():
        return
    lp = highs.getLp()
    if len(lp.integrality_):
        return
    answer = None
    if optimise(highs, lambda: None, is_cold=True):
        basis = highs.getBasis()
        columns = lp.col_names_, [status.value for status in basis.col_status]
        answer = columns, (lp.row_names_, [status.value for status in basis.row_status])
    with open(answers, "wb") as pipe:
        marshal.dump(answer, pipe)


def _leave_when_unheard(answers: int) -> None:
    """A pipe reports an error once nobody holds its other end, however the command has ended."""
    watch = select.poll()
    watch.register(answers, select.POLLERR)
    watch.poll()
    os._exit(0)
