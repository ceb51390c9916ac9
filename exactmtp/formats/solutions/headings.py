"""What the heading of a table's column says that it holds."""

import re

_VALUES = re.compile(
    r"((final|optimal|opt|solution|primal|variable|var) ?)?(values?|val)|x|solution|primal|level|activity"
)
_DUALS = re.compile(r"dual|reduced|marginal|shadow|^(rc|dj|pi)$")
_MODEL_DATA = re.compile(r"\b(costs?|obj|objective|coef\w*|lb|ub|lower|upper|bounds?|slack|index)\b")
_NAMES = re.compile(r"((variable|var|column|col) ?)?names?|variables?|var|columns?")
_UNIT = re.compile(r"\([^()]*\)$|\[[^\[\]]*\]$")


def _words(heading: str) -> str:
    return " ".join(heading.lower().replace("_", " ").split())


def heads_values(heading: str) -> bool:
    """Whether this heading settles that the values stand below it.

    >>> [heads_values(heading) for heading in ("Final Value", "value (kg)", "cost", "x[1]")]
    [True, True, False, False]
    """
    words = _words(heading)
    if words.startswith("val"):
        words = _UNIT.sub("", words).rstrip()
    return _VALUES.fullmatch(words) is not None


def heads_names(heading: str) -> bool:
    return _NAMES.fullmatch(_words(heading)) is not None


def heads_duals(heading: str) -> bool:
    return _DUALS.search(_words(heading)) is not None


def heads_other_numbers(heading: str) -> bool:
    """Whether these are costs, bounds or duals, which must never pass for values."""
    return heads_duals(heading) or _MODEL_DATA.search(_words(heading)) is not None
