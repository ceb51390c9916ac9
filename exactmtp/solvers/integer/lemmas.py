"""What has been proved at the root: further rows, and bounds that hold for every integer point."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from exactmtp.base.numbers import Extended, Infinity
from exactmtp.checker.boxes import Box, Objective
from exactmtp.checker.branching import least_value
from exactmtp.model.tree import Entries, Lemma, Step


class ProvedRow(NamedTuple):
    """For the float relaxation: entries·w ≥ side, which is `scale` times a form and its lemma."""

    variable: int
    entries: dict[int, float]
    side: float
    scale: float


class Lemmas:
    """The forms and lemmas that the certificate will hold. Adding one also updates the box."""

    def __init__(self, box: Box) -> None:
        self.box = box
        self.first_form = len(box.lower)
        self.forms: list[Entries] = []
        self.proved: list[Lemma] = []

    def add_form(self, form: Entries) -> int:
        self.forms.append(form)
        return self.box.add_form(form)

    def least(self, variable: int, sign: int, steps: Sequence[Step]) -> Extended:
        """The bound on sign · variable that the checker will grant for these steps."""
        return least_value(self.box, Objective({variable: sign}), steps)

    def add(self, lemma: Lemma) -> None:
        self.box.narrow(lemma.variable, lemma.sign, lemma.bound)
        self.proved.append(lemma)

    def prove(self, variable: int, sign: int, steps: Sequence[Step]) -> int | None:
        """Adds the best lemma that the steps prove, and gives its bound; None if that is not finite."""
        least = self.least(variable, sign, steps)
        if isinstance(least, Infinity):
            return None
        self.add(Lemma(variable, sign, int(least.floor()), steps))
        return self.proved[-1].bound
