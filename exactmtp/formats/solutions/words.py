"""Numbers, statuses and other words that solution files of many dialects share."""

from __future__ import annotations

import re

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import quote
from exactmtp.model.claim import Status

COUNT = "[0-9]{1,12}"  # an index or a size, as a regular expression
XPRESS_STATUS = r"[\w*?]{2}"  # in an .asc line: `**` marks what is violated, and `??` is unknown
_NUMERAL = re.compile(r"[-+]?\.?[0-9][0-9.]*+(?:[eEdD][-+]?[0-9]++)?(?:/[0-9.]++)?")
_STATUSES: dict[str, Status] = {
    "optimal": "optimal",
    "optimal solution found": "optimal",
    "integer optimal": "optimal",
    "optimal (within gap tolerance)": "optimal",  # other solvers say only "optimal" of the same
    "integer infeasible": "infeasible",
    "integer empty": "infeasible",
    "infeasible": "infeasible",
    "primal infeasible": "infeasible",
    "infeasible (final)": "infeasible",
    "unbounded": "unbounded",
    "dual infeasible": "infeasible_or_unbounded",
    "infeasible or unbounded": "infeasible_or_unbounded",
    "primal infeasible or unbounded": "infeasible_or_unbounded",
}


def is_numeral(token: str) -> bool:
    return _NUMERAL.fullmatch(token) is not None


def unexpected(wanted: str, line: str) -> InputError:
    return InputError(f"expected {wanted}, not {quote(line)}")


def name_and_value(line: str) -> tuple[str, str]:
    fields = line.rsplit(None, 1)
    if len(fields) != 2:
        raise unexpected("a name and a value", line)
    return fields[0], fields[1]


def status_of(words: str) -> Status:
    """What a solver's own words for its status claim. All other words mean that it gave up."""
    return _STATUSES.get(" ".join(words.lower().split()), "unknown")
