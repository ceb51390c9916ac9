"""Whether a witness shows that Q is positive semidefinite."""

from __future__ import annotations

from flint import fmpz_mat

from exactmtp.base.numbers import ZERO, quote
from exactmtp.checker.bounds import Invalid, ordered
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.certificate import Convexity
from exactmtp.model.problem import Problem


def check_convexity(problem: Problem, witness: Convexity | None) -> None:
    """Q is a sum of weighted squares and a diagonally dominant rest, once its kernel is set aside."""
    if problem.quadratic is None:
        return
    if witness is None:
        raise Invalid("there is no witness that the objective is convex")
    names = problem.column_names
    index = {name: j for j, name in enumerate(names)}
    rest = [dict(column) for column in problem.quadratic.columns]
    for weight, support, forms in witness.squares:
        if weight < 0 or not set(support) <= index.keys() or {len(form) for form in forms} != {len(support)}:
            raise Invalid("a block of squares has a negative weight, an unknown column or the wrong length")
        block, places = fmpz_mat(forms), [index[name] for name in support]
        for j, products in zip(places, (block.transpose() * block).tolist()):
            column = rest[j]
            for i, product in zip(places, products):
                if product:
                    column[i] = column.get(i, ZERO) - weight * product
    aside = _kernel_columns(problem, problem.quadratic, witness)
    scales = (
        [1] * len(names) if witness.scaling is None else ordered(witness.scaling, names, "column").numerators
    )
    for j, column in enumerate(rest):
        if names[j] not in aside:
            others = sum(
                (abs(a) * scales[i] for i, a in column.items() if i != j and names[i] not in aside), ZERO
            )
            if scales[j] <= 0 or column.get(j, ZERO) * scales[j] < others:
                raise Invalid(
                    f"the witness of convexity leaves {problem.label(j)} without a dominant diagonal"
                )


def _kernel_columns(problem: Problem, quadratic: Matrix, witness: Convexity) -> set[str]:
    """Each kernel vector can zero its own column of any d, and no other's, without changing d'Qd."""
    aside = set(witness.kernel)
    for name, named in witness.kernel.items():
        if {other for other, entry in named.numerators.items() if entry and other in aside} != {name}:
            raise Invalid(f"the kernel vector of {quote(name)} must be nonzero there and zero at the others")
        if any(quadratic.times(ordered(named, problem.column_names, "column")).numerators):
            raise Invalid(f"the kernel vector of {quote(name)} is not in the kernel of Q")
    return aside
