"""What every proof is built on: the checker in checker.v, and the tactics in tactics.v that run it.

`lra` and `field` do not reduce fractions, so the denominators of a sum multiply up. The checker adds over
the least common denominator, in Coq's virtual machine. It replays the evidence and never searches. Coq's
machine integers would be faster still, but they rest on axioms.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from importlib.resources import files

from exactmtp.formats.coq.statement import Model

_FOLDER = files("exactmtp.formats.coq")
CHECKER = "\n" + (_FOLDER / "checker.v").read_text(encoding="utf-8")
_TACTICS = "\n" + (_FOLDER / "tactics.v").read_text(encoding="utf-8")


def machinery_for(model: Model, points: Iterable[str]) -> Iterator[str]:
    """The checker, what the tactics need to know (the columns' numbers, the names to unfold), and those."""
    yield CHECKER
    numbered = list(enumerate(model.names[: model.width], 1))
    yield "Definition index (c : column) : positive := match c with"
    yield from (f"  | {name} => {i}" for i, name in numbered)
    yield "  end."
    yield "Definition column_at (i : positive) : option column := match i with"
    yield from (f"  | {i}%positive => Some {name}" for i, name in numbered)
    yield "  | _ => None end."
    unfolded = " ".join(["feasible", "objective", *points, *model.names[model.width :]])
    yield f"Ltac expose e := eval cbv beta iota delta [{unfolded}] in e."
    yield _TACTICS
