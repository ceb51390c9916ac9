"""Fingerprints of a batch's solver and models, so that a journal's record is reused only for the same job."""

from __future__ import annotations

import functools
import hashlib
import os
import pickle
import shutil
import sys
from contextlib import suppress
from importlib import metadata

from exactmtp.adapters.command import Command
from exactmtp.base.errors import InputError
from exactmtp.testing.subjects import Solver, Subject, subject

_KEY_DIGITS = 24  # hexadecimal, so that no two keys agree by chance


def of_solver(solver: Solver | None) -> str:
    """A fingerprint of the solver's name, its bound options, and its version or its files' contents.

    >>> of_solver(functools.partial(round, ndigits=1)) == of_solver(functools.partial(round, ndigits=2))
    False
    """
    parts = [version("exactmtp")]
    if solver is None:
        return parts[0]
    chosen = subject(solver)
    try:
        parts.append(hashlib.sha256(pickle.dumps(solver)).hexdigest())
    except (pickle.PicklingError, AttributeError, TypeError):
        raise InputError(
            "in a batch, the solver must be a name, a Command or a function that can be imported"
        ) from None
    function, module = home_of(chosen)
    files = [getattr(sys.modules.get(module), "__file__", None)]
    if isinstance(function, Command):
        files += [shutil.which(function.words[0]), *function.words[1:]]
    elif module.startswith("exactmtp.adapters."):  # which is named after its package or program
        name = module.rpartition(".")[2]
        parts.append(version(name))
        files.append(shutil.which(name))
    return " ".join([*parts, *(digest(file) for file in files if file)])


def home_of(chosen: Subject) -> tuple[object, str]:
    """The solver's function without the options that are bound into it, and the name of its module."""
    function = chosen.function
    while isinstance(function, functools.partial):
        function = function.func
    return function, getattr(function, "__module__", None) or ""


def of_job(model: str, settings: str) -> str:
    return hashlib.sha256(ascii((model, settings, digest(model))).encode()).hexdigest()[:_KEY_DIGITS]


def version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return ""


def digest(path: str) -> str:
    """A digest, or nothing for what is not a file that can be read."""
    if os.path.isfile(path):
        with suppress(OSError), open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return ""
