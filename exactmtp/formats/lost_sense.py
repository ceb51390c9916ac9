"""Signs in a file that an export lost the sense of the objective."""

from __future__ import annotations

import re
import warnings
from collections.abc import Mapping

from flint import fmpq

from exactmtp.base.errors import InputError, InputWarning
from exactmtp.base.options import option
from exactmtp.formats.text import Path, display_name
from exactmtp.model.problem import Problem

_PULP_COMMENT = re.compile(r"\*(?<![^\n]\*)(?i:SENSE: ?(max|min)[a-z]*)")  # at the start of a line
_GLPK_OBJECTIVE = re.compile(r"(?m)^(?:c )?Objective:.*(\((MAX|MIN)imum\))")
_GLPK_HEAD = 2000  # characters, which hold its few opening lines
_PRINTED_ERROR = fmpq(1, 10**5)  # relative, of a value printed with six digits
_READ_AS = {"min": "minimised", "max": "maximised"}


class SenseWarning(InputWarning):
    """Evidence against the sense that was read. The command `certify` repeats it in its reason."""


def doubt_sense(cause: str, path: Path, line: int | None = None) -> None:
    warnings.warn(str(InputError(cause, display_name(path), line)), SenseWarning, stacklevel=2)


def _sense_option(sense: str) -> str:
    return option("sense", f'"{sense.lower()}"')


def _line_of(match: re.Match[str]) -> int:
    return match.string.count("\n", 0, match.start()) + 1


def check_model_comment(problem: Problem, text: str, path: Path) -> None:
    """Warn of PuLP's comment. It cannot be obeyed: PuLP 4 negates the objective and PuLP 3 does not."""
    comment = _PULP_COMMENT.search(text)
    if comment is None or comment[1].lower() == problem.sense:
        return
    cause = (
        f"the comment {comment[0]} does not set the sense, so the model is {_READ_AS[problem.sense]}; "
        f"unless the export negated the costs, give {_sense_option(comment[1])}"
    )
    doubt_sense(cause, path, _line_of(comment))


def check_solution_heading(problem: Problem, text: str, path: Path) -> None:
    """Warn if a GLPK solution states the other sense. GLPK's MPS files leave the sense out."""
    heading = _GLPK_OBJECTIVE.search(text, 0, _GLPK_HEAD)
    if heading is None or heading[2].lower() == problem.sense:
        return
    cause = (
        f"the solution says {heading[1]}, but the model is {_READ_AS[problem.sense]}; "
        f"if its export lost the sense, give {_sense_option(heading[2])}"
    )
    doubt_sense(cause, path, _line_of(heading))


def check_objective_sign(problem: Problem, x: Mapping[str, fmpq], stated: fmpq, path: Path) -> None:
    """Warn if the stated objective has the wrong sign, as CPLEX and python-mip export max f as min -f."""
    if problem.quadratic is not None or problem.helpers is not None:
        return
    minimised = problem.constant
    for name, cost in zip(problem.column_names, problem.costs):
        line = cost.affine()
        if line is None:
            return
        slope, intercept = line
        entry = x.get(name) if slope else None
        if entry:
            minimised += slope * entry
        if intercept:
            minimised += intercept
    value = problem.sign * minimised
    constant = problem.sign * problem.constant
    slack = _PRINTED_ERROR * abs(stated)
    if abs(stated - value) <= slack:
        return
    negations = (-value, 2 * constant - value)  # CPLEX leaves the constant's sign as it was
    if any(abs(stated - negation) <= slack for negation in negations):
        cause = (
            "the stated objective fits costs of the opposite sign, so the export may have negated them "
            f"along with the sense; {option('sense')} does not undo that, "
            "so export an LP file or give the values alone"
        )
        doubt_sense(cause, path)
