"""Making up names that a file leaves out, and rewriting names and titles that a format cannot hold."""

from collections import Counter
from collections.abc import Container, Sequence
from functools import cache

from exactmtp.base.errors import InputError
from exactmtp.formats.lp.tokens import INFINITIES, KEYWORD, NAME
from exactmtp.model.lowering import as_stated, with_constructs
from exactmtp.model.problem import Problem

RESPELLING_FORMATS = ("mps", "lp")


class UnfitName(InputError):
    """A format cannot hold a name. Writing the `respelled` problem would succeed."""


def unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name


def title(name: str) -> str:
    r"""A model's name on one line, without the control characters for which a reader refuses a file.

    >>> title("plan\nof\x1b May")
    'plan of May'
    """
    visible = "".join(character if character.isprintable() else " " for character in name)
    return " ".join(visible.split())


def is_lp_keyword(name: str) -> bool:
    """Whether an LP reader would take this name for a keyword."""
    return KEYWORD.match(name) is not None or name.lower() in (*INFINITIES, "nan", "free")


def without_blanks(name: str) -> set[str]:
    """How solvers print a name that has blanks. For any other name, this is empty."""
    return {name.replace(" ", ""), name.replace(" ", "_")} - {name}


def respelled(problem: Problem, format: str) -> Problem:
    """The problem with names that `format`, one of `RESPELLING_FORMATS`, can hold."""
    columns = _respellings(problem.column_names)[format]
    rows = _respellings(problem.row_names)[format]
    base, constructs = as_stated(problem)
    renamed = base.changed(
        column_names=[columns.get(name, name) for name in base.column_names],
        row_names=[rows.get(name, name) for name in base.row_names],
        objective_name=base.objective_name and _plain(base.objective_name, format),
    )
    names = _respellings([*base.row_names, *(construct.name for construct in constructs)])[format]
    return with_constructs(
        renamed, [each._replace(name=names.get(each.name, each.name)) for each in constructs]
    )


def originals(names: Sequence[str]) -> dict[str, str]:
    """A map from each rewritten name to its original, given all the column names or all the row names.

    >>> originals(["x[1, 2]", "y"])
    {'x[1,2]': 'x[1, 2]', 'x(1,2)': 'x[1, 2]'}
    """
    return {new: name for changes in _respellings(names).values() for name, new in changes.items()}


def _respellings(names: Sequence[str]) -> dict[str, dict[str, str]]:
    """For each format, the names that change and what they become.

    A solution does not say which file was solved, or which program rewrote a name. So a new name must not be
    mistakable for another name, in any format or as a solver prints it.
    """
    changes: dict[str, dict[str, str]] = {format: {} for format in RESPELLING_FORMATS}
    owners = {name: name for name in names}
    printed = Counter(spelling for name in names if " " in name for spelling in without_blanks(name))

    def stands_for_another(new: str, name: str) -> bool:
        own_prints = 1 if new in without_blanks(name) else 0
        return owners.get(new, name) != name or printed[new] > own_prints

    for position, name in enumerate(names):
        for format in RESPELLING_FORMATS:
            new = _plain(name, format)
            if new == name:
                continue
            while stands_for_another(new, name):
                new += f"_{position}"
            owners[new] = name
            changes[format][name] = new
    return changes


def _plain(name: str, format: str) -> str:
    """The name as `format` can hold it. In LP files brackets are replaced, since few solvers read them."""
    if not (name.isascii() and name.isidentifier()):  # most names are, and need none of this
        name = "".join(_plain_character(character, format) for character in name.replace(", ", ","))
    if format == "mps":
        return name.replace("'MARKER'", "_MARKER_") or "_"
    is_misread = not NAME.fullmatch(name) or is_lp_keyword(name)
    return f"_{name}" if is_misread else name


@cache
def _plain_character(character: str, format: str) -> str:
    if character == " " or not character.isprintable():
        return "_"
    if format == "mps" or NAME.fullmatch(f"x{character}"):
        return character
    return {"[": "(", "]": ")"}.get(character, "_")
