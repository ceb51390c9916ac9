"""Model files of every format."""

from __future__ import annotations

import importlib
from typing import Any, Literal

from exactmtp.base.errors import InputError
from exactmtp.base.garbage import collecting_seldom
from exactmtp.base.limits import announce
from exactmtp.formats.look_alikes import warn_of_look_alikes
from exactmtp.formats.lost_sense import check_model_comment
from exactmtp.formats.numerals import Reading
from exactmtp.formats.text import Path, blaming, extension, read_text, warner, write_text
from exactmtp.model.problem import Problem, require_problem
from exactmtp.model.sense import with_sense

# For each format: its extensions, and the modules of its reader and writer, imported when it is used.
# For a format NAME, the reader has `looks_like_NAME` and `read_NAME`, and the writer `NAME_text`.
_FORMATS = {
    "mps": ((".mps", ".qps"), "mps.reader", "mps.writer"),
    "lp": ((".lp",), "lp.reader", "lp.writer"),
    "native": ((".json",), "native", "native_writer"),
    "dimacs": ((".min", ".dimacs", ".dmx"), "dimacs", "dimacs"),
}
EXTENSIONS = {suffix: name for name, (suffixes, _, _) in _FORMATS.items() for suffix in suffixes}


def _reader(name: str, function: str) -> Any:
    """A function of the format's reader: `read_mps` for "mps" and "read", say."""
    return getattr(importlib.import_module(f"exactmtp.formats.{_FORMATS[name][1]}"), f"{function}_{name}")


def _writer(name: str) -> Any:
    return getattr(importlib.import_module(f"exactmtp.formats.{_FORMATS[name][2]}"), f"{name}_text")


def _format_of_content(text: str) -> str | None:
    for name in _FORMATS:
        looks_like = _reader(name, "looks_like")
        if looks_like(text):
            return name
    return None


def read(
    path: Path,
    *,
    numbers: Reading = "exact",
    relax: bool = False,
    integers: bool = True,
    sense: str | None = None,
) -> Problem:
    """Read a model from an MPS, QPS, LP, DIMACS or native JSON file.

    A mistake in the file raises `InputError`, which names the line and the cause. Anything that solvers read
    in different ways gives an `InputWarning`.

    Args:
        path: The file, which may be compressed, or "-" for standard input. The extension gives the format.
            If the extension is unknown, the format is recognised from the content.
        numbers: With "exact", the decimal 0.1 means 1/10. With "double" it means the nearest double, which
            is the number that a floating-point solver sees.
        relax: Whether to drop integrality, and return the continuous relaxation.
        integers: If False, a model with integer variables is an error, unless `relax` is set.
        sense: "min" or "max", to override the file's sense. The objective coefficients are not negated.

    Examples:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "model.lp")
        ...     _ = path.write_text("Minimize\\n x\\nBounds\\n x <= 2.5\\nGenerals\\n x\\nEnd")
        ...     read(path, sense="max")
        <Problem '': max, 1 columns, 0 rows>
    """
    announce("reading")
    text = read_text(path)
    with blaming(path), collecting_seldom():
        format = EXTENSIONS.get(extension(path)) or _format_of_content(text)
        if format is None:
            raise InputError(f"this is not a model in a known format ({', '.join(EXTENSIONS)})")
        read_format = _reader(format, "read")
        problem: Problem = read_format(text, numbers, relax or integers, warner(path))
        warn_of_look_alikes("column", problem.column_names, warner(path))
        warn_of_look_alikes("row", problem.row_names, warner(path))
        if format == "mps" and sense is None:
            check_model_comment(problem, text, path)
        return with_sense(problem.relaxed() if relax else problem, sense)


def write(problem: Problem, path: Path, respell: Literal["never", "if needed", "always"] = "never") -> None:
    """`exactmtp.write` for a `Problem`. `respell` says when names are rewritten for MPS and LP files."""
    from exactmtp.formats.names import RESPELLING_FORMATS, UnfitName, respelled

    require_problem(problem)
    with blaming(path):
        format = EXTENSIONS.get(extension(path))
        if format is None:
            raise InputError(f"the extension tells the format, and must be one of {', '.join(EXTENSIONS)}")
        if respell == "always" and format in RESPELLING_FORMATS:
            problem = respelled(problem, format)
        text_of = _writer(format)
        try:
            write_text(path, text_of(problem))
        except UnfitName:
            if respell == "never":
                raise
            write_text(path, text_of(respelled(problem, format)))
            warner(path)("names that this format cannot hold were rewritten; answers may use either", None)
