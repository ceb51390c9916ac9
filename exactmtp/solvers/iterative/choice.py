"""The directions that a descent may take from one point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq

from exactmtp.base.intervals import Interval
from exactmtp.base.numbers import ZERO, Extended
from exactmtp.functions import calculus
from exactmtp.functions.cost import Proper
from exactmtp.functions.curve import Curve
from exactmtp.linalg.matrix import Sparse
from exactmtp.subspaces.separation import supremum


class Choice(NamedTuple):
    """`box` holds the ε-subdifferentials at `point`, where ε is 0 in plain descent."""

    curves: Sequence[Proper]
    point: Sequence[fmpq]
    box: Sequence[Interval]
    eps: fmpq
    separator: Sparse  # the direction that the test (2.10) or (4.11) found

    def allows(self, z: Sparse) -> bool:
        """Whether a step along z gains more than ε. With smooth costs, the box must prove that."""
        if supremum(self.box, z)[0] < 0:
            return True
        terms = [(f, self.point[j], z[j]) for j in z if isinstance(f := self.curves[j], Curve)]
        if not self.eps or len(terms) < len(z) or self.slope(z) >= 0:
            return False
        # The box is larger than ∂_ε F(x), by Proposition 8, so it misses some directions of ε-descent.
        line = calculus.along(terms)
        least = -line.conjugate().value(ZERO)
        return least < line.value(ZERO) - self.eps

    def slope(self, z: Sparse) -> Extended:
        """F'(x; z), which is rounded if a cost is smooth."""
        slopes = (self.curves[j].derivatives(self.point[j])[rate > 0] * rate for j, rate in z.items())
        return sum(slopes, ZERO)


Choose = Callable[[Choice], Sparse]


def first(choice: Choice) -> Sparse:
    return choice.separator
