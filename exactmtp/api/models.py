"""`from_model` and `write`: the model of any tool as a `Problem`, or as a file."""

from __future__ import annotations

from typing import Any

from exactmtp.adapters.models import stated_problem
from exactmtp.base.garbage import collecting_seldom
from exactmtp.formats.doubles import without_fractions
from exactmtp.formats.models import EXTENSIONS
from exactmtp.formats.models import write as write_problem
from exactmtp.formats.numerals import Reading, require_reading
from exactmtp.formats.portability import warn_of_misreadings
from exactmtp.formats.text import Path, blaming, extension, warner
from exactmtp.model.problem import Problem
from exactmtp.model.sense import with_sense


def from_model(model: Any, *, relax: bool = False, sense: str | None = None) -> Problem:
    """Convert the model of a modelling tool to a `Problem`, with every number taken exactly.

    Args:
        model: The model of a supported tool, such as CVXPY, Pyomo or gurobipy. It need not be solved.
        relax: Whether to make integer variables continuous.
        sense: "min" or "max", to override the model's objective sense.

    Examples:
        >>> import cvxpy, exactmtp
        >>> x = cvxpy.Variable(name="x")
        >>> exactmtp.solve(from_model(cvxpy.Problem(cvxpy.Minimize(x), [3 * x >= 1]))).x
        {'x': Fraction(1, 3)}
    """
    with collecting_seldom():
        problem, _ = stated_problem(model)
    return with_sense(problem.relaxed() if relax else problem, sense)


def write(problem: Any, path: Path, *, numbers: Reading = "exact") -> None:
    """Write a model to a file, in the format that the file's extension names.

    The file reads back as the same model. Names that the format does not allow are adapted: `x[1, 2]`
    becomes `x[1,2]` in MPS, and `x(1,2)` in an LP file. A solution that uses the adapted names can still be
    certified against `problem`. An `InputWarning` points out anything that other programs would misread.

    Args:
        problem: A `Problem`, or the model of a supported modelling tool.
        path: The file to write, such as `model.mps`, `model.lp` or `model.json`.
        numbers: With "exact", a number that has no finite decimal is written as p/q, which only exact
            solvers read. With "double", MPS and LP files get the nearest double instead.

    Raises:
        InputError: The format cannot hold the model, or the file cannot be written.

    Examples:
        >>> import cvxpy, exactmtp
        >>> wheat = cvxpy.Variable(name="wheat", nonneg=True)
        >>> write(cvxpy.Problem(cvxpy.Minimize(3 * wheat)), "model.mps")
        >>> exactmtp.read("model.mps").column_names[0]
        'wheat'
    """
    require_reading(numbers)
    stated = from_model(problem)
    format = EXTENSIONS.get(extension(path), "")
    is_for_solvers = format in ("mps", "lp")
    if is_for_solvers and numbers == "double":
        with blaming(path):
            stated = without_fractions(stated, "MPS" if format == "mps" else "an LP file")
    write_problem(stated, path, respell="if needed" if isinstance(problem, Problem) else "always")
    if is_for_solvers:
        warn_of_misreadings(stated, format, warner(path))
