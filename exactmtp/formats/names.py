"""Names for what a file leaves unnamed."""

from collections.abc import Container


def unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "_"
    return name
