"""Model files of every format."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from exactmtp.base.errors import InputError
from exactmtp.base.limits import announce
from exactmtp.formats.dimacs import dimacs_text, looks_like_dimacs, read_dimacs
from exactmtp.formats.lp.reader import looks_like_lp, read_lp
from exactmtp.formats.lp.writer import lp_text
from exactmtp.formats.mps.reader import looks_like_mps, read_mps
from exactmtp.formats.mps.writer import mps_text
from exactmtp.formats.native import looks_like_native, native_text, read_native
from exactmtp.formats.numerals import Reading
from exactmtp.formats.text import Path, Warn, blaming, extension, read_text, warner, write_text
from exactmtp.model.problem import Problem


class _Format(NamedTuple):
    extensions: tuple[str, ...]
    recognises: Callable[[str], bool]
    read: Callable[[str, Reading, bool, Warn], Problem]  # text, numbers, relax, warn
    text: Callable[[Problem], str]


_FORMATS = (
    _Format((".mps", ".qps"), looks_like_mps, read_mps, mps_text),
    _Format((".lp",), looks_like_lp, read_lp, lp_text),
    _Format((".json",), looks_like_native, read_native, native_text),
    _Format((".min", ".dimacs", ".dmx"), looks_like_dimacs, read_dimacs, dimacs_text),
)
EXTENSIONS = {suffix: format for format in _FORMATS for suffix in format.extensions}


def read(path: Path, *, numbers: Reading = "exact", relax: bool = False) -> Problem:
    """Read a model, in the format that its extension or else its content shows.

    A decimal is the rational that it spells, or with `numbers="double"` the nearest binary64.
    Integer variables are refused, unless `relax` asks for the linear relaxation.
    """
    announce("reading")
    text = read_text(path)
    with blaming(path):
        format = EXTENSIONS.get(extension(path)) or next((f for f in _FORMATS if f.recognises(text)), None)
        if format is None:
            raise InputError(f"this is not a model in a known format ({', '.join(EXTENSIONS)})")
        return format.read(text, numbers, relax, warner(path))


def write(problem: Problem, path: Path) -> None:
    """Write a model in the format of the extension. It reads back the same, or else is refused."""
    with blaming(path):
        format = EXTENSIONS.get(extension(path))
        if format is None:
            raise InputError(f"the extension tells the format, and must be one of {', '.join(EXTENSIONS)}")
        write_text(path, format.text(problem))
