"""Wall time, CPU time and peak memory of whole processes."""

import compileall
import importlib.util
import multiprocessing
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

EXACTMTP = [sys.executable, "-m", "exactmtp"]
HIGHS = [
    sys.executable,
    "-c",
    "import sys, highspy; h = highspy.Highs(); h.silent(); h.readModel(sys.argv[1]); h.run()",
]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    status: int | None  # None if it was stopped at the limit
    output: str
    cpu_seconds: float

    def __str__(self) -> str:
        return f">{self.seconds:.0f}" if self.status is None else f"{self.seconds:.2f}"


def _compile_package() -> None:
    """As pip does on installing, and did for the peers.

    Under PYTHONDONTWRITEBYTECODE, a checkout would otherwise be compiled anew in every run that is timed.
    """
    for folder in importlib.util.find_spec("exactmtp").submodule_search_locations:
        compileall.compile_dir(folder, quiet=2)


@cache
def _launcher() -> ProcessPoolExecutor:
    """A child's peak memory starts at its parent's, so children are started from a small process."""
    _compile_package()
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def measure(command: Sequence[str | Path], limit: float) -> Run:
    return _launcher().submit(_measure, command, limit).result()


def _measure(command: Sequence[str | Path], limit: float) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        timer = threading.Timer(limit, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        code = None if seconds >= limit else process.returncode
        return Run(seconds, usage.ru_maxrss / 1024, code, output.read(), usage.ru_utime + usage.ru_stime)
