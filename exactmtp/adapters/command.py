"""Any solver that is a command: it reads a model file and writes a solution file."""

from __future__ import annotations

import os
import re
import shlex
import shutil
import subprocess
import tempfile
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.stopping import of_options, options_in
from exactmtp.base.errors import InputError, InputWarning, Unsupported
from exactmtp.certification.verdict import Verdict
from exactmtp.formats.models import read
from exactmtp.formats.mps.writer import mps_text
from exactmtp.formats.numerals import spell
from exactmtp.formats.solutions import read_solution
from exactmtp.formats.text import write_text
from exactmtp.model.claim import Claim
from exactmtp.model.problem import Problem

_IS_WINDOWS = os.name == "nt"
_QUOTED_CHARACTERS = 200  # of the last line of a failed command, so that the message stays short


class CommandFailed(RuntimeError):
    """The command left no solution file that can be read."""


def certify_files(
    model: str | os.PathLike[str], *solutions: str | os.PathLike[str], **options: Any
) -> Verdict:
    """Certify the solution files that a solver's program wrote for a model file.

    Args:
        model: The path of the model file.
        *solutions: The paths of one or more solution files.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> exactmtp.write(problem, "model.mps")
        >>> _ = Path("model.sol").write_text("Optimal - objective value 6\\n0 a 2 3\\n")
        >>> exactmtp.adapters.clp.certify("model.mps", "model.sol").verdict
        'exact'
    """
    return certify_answer(partial(read_answer, model, *solutions), options)


def read_answer(model: str | os.PathLike[str], *solutions: str | os.PathLike[str]) -> tuple[Problem, Claim]:
    problem = read(model, integers=True)
    return problem, read_solution(problem, *solutions)


def split_words(line: str) -> list[str]:
    """As a shell would, except that on Windows a backslash is part of a path and escapes nothing.

    >>> split_words('solver --log "my notes.txt"')
    ['solver', '--log', 'my notes.txt']
    """
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split = True
    lexer.commenters = ""
    if _IS_WINDOWS:
        lexer.escape = ""
    try:
        return list(lexer)
    except ValueError as error:
        raise InputError(f"the command cannot be split into words: {error}") from None


class Command:
    """A solver that is a program. Calling it with a `Problem` runs the program and returns its `Claim`.

    Args:
        words: The command line, as a string or a list. `{model}` stands for the MPS file that the program
            reads, and `{solution}` for the file that it writes. A string is split as a shell would split it,
            but no shell runs.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> solver = Command("glpsol --freemps {model} -w {solution}")
        >>> exactmtp.certify(problem, solver(problem)).verdict
        'exact'
    """

    spelling = staticmethod(spell)  # every digit, so that exact and float readers see the same number

    def __init__(self, words: str | Sequence[str]) -> None:
        self.words = split_words(words) if isinstance(words, str) else list(words)
        if not all(any(mark in word for word in self.words) for mark in ("{model}", "{solution}")):
            raise InputError("the command must have both {model} and {solution} in it")
        if shutil.which(self.words[0]) is None:
            raise InputError(f"there is no program {self.words[0]!r}; install it, or give its full path")

    def __call__(self, problem: Problem) -> Claim:
        with tempfile.TemporaryDirectory() as scratch:
            paths = {"model": str(Path(scratch, "model.mps")), "solution": str(Path(scratch, "model.sol"))}
            try:
                write_text(paths["model"], mps_text(problem, self.spelling))
            except InputError as error:
                raise Unsupported(error.cause) from None
            words = [
                re.sub(r"\{(model|solution)\}", lambda mark: paths[mark[1]], word) for word in self.words
            ]
            done = subprocess.run(
                words, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
            )
            complaints = done.stderr.decode(errors="replace").strip()
            last = complaints.rpartition("\n")[2][-_QUOTED_CHARACTERS:]
            if done.returncode < 0 or not os.path.exists(paths["solution"]):
                raise CommandFailed(f"it ended with status {done.returncode} and no solution. {last}".strip())
            if problem.column_names and not os.path.getsize(paths["solution"]) and not done.returncode:
                return Claim(x={})  # the file lists only nonzero values, and there are none
            try:
                with warnings.catch_warnings(action="ignore", category=InputWarning):
                    claim = read_solution(problem, paths["solution"])
            except InputError as error:
                raise CommandFailed(f"its solution cannot be read: {error.cause}") from None
        return of_options(options_in(self.words)).applied_to(claim, bool(problem.integers))
