"""How a tool's model depends on one of its parameters, for parametric analysis."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.refusals import unsupported
from exactmtp.linalg.matrix import Sparse
from exactmtp.model.problem import Problem

IN_A_BOUND = "state that bound as a constraint"
ON_THE_LINEAR_TERM = "put the weight on the linear term, which gives the same trade-off"


class Dependence(NamedTuple):
    """`problem` is the model at parameter 0. The rates are per unit, with the user's objective sense."""

    problem: Problem
    shifts: Sparse  # rates of the right-hand sides, by row
    tilts: Sparse  # rates of the objective coefficients, by column
    constant: fmpq
    name: str | None = None
    value: object = None  # the parameter's current value
    subject: str | None = None  # what `problem` is, if it only stands in for the model


def misplaced(parameter: str, where: str, instead: str = "solve the model for each value") -> InputError:
    places = "right-hand sides, objective coefficients and the objective's constant"
    rule = f"it may enter only {places}, each as a + b*{parameter}"
    return unsupported(f"a parameter that {where}", f"{rule}, so {instead}", f"the parameter {parameter}")
