"""Whether a model and its dual have solutions, as decided by the paper's Theorem 4."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from exactmtp.subspaces.tableau import Point


class Decision(NamedTuple):
    """A yes or no about feasibility, with its evidence. The object is true if the answer is yes.

    Attributes:
        holds: The answer.
        witness: A feasible point if the answer is yes, and otherwise a vector that separates the linear
            constraints from the domains of the costs.
    """

    holds: bool
    witness: Point

    def __bool__(self) -> bool:
        return self.holds


@dataclass(frozen=True)
class Existence:
    """Whether a model and its dual are feasible, and whether they have optimal solutions.

    A problem is *regularly* feasible if it has a feasible point at which every cost has a finite slope.

    Attributes:
        primal_feasible: Whether the model is feasible.
        primal_regularly_feasible: Whether the model is regularly feasible.
        dual_feasible: Whether the dual is feasible.
        dual_regularly_feasible: Whether the dual is regularly feasible.
    """

    primal_feasible: Decision
    primal_regularly_feasible: Decision
    dual_feasible: Decision
    dual_regularly_feasible: Decision

    @property
    def primal_solvable(self) -> bool:
        """Whether the model has an optimal solution."""
        return bool(self.primal_feasible and self.dual_regularly_feasible)

    @property
    def dual_solvable(self) -> bool:
        """Whether the dual has an optimal solution."""
        return bool(self.dual_feasible and self.primal_regularly_feasible)

    @property
    def equilibrium_solvable(self) -> bool:
        """Whether both have optimal solutions, so that the KKT conditions can be met."""
        return bool(self.primal_regularly_feasible and self.dual_regularly_feasible)

    def summary(self) -> dict[str, bool]:
        """All seven answers by name, without their evidence."""
        names = *vars(self), "primal_solvable", "dual_solvable", "equilibrium_solvable"
        return {name: bool(getattr(self, name)) for name in names}
