"""Names for what a file leaves unnamed, and titles that a file can hold."""

from collections.abc import Container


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
