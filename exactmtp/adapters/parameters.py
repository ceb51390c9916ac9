"""What the adapters make of a model in which one parameter is left open."""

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
    """`problem` is the model where the parameter is 0. The rates are for each unit, in the user's sense."""

    problem: Problem
    shifts: Sparse  # of the sides, by row
    tilts: Sparse  # of the linear costs, by column
    constant: fmpq
    name: str | None = None
    value: object = None  # which the parameter has now
    subject: str | None = None  # what `problem` is, if it only stands in for the model


def misplaced(parameter: str, where: str, instead: str = "solve the model for each value") -> InputError:
    rule = f"it may enter only sides, linear costs and the constant, each as a + b*{parameter}"
    return unsupported(f"a parameter that {where}", f"{rule}, so {instead}", f"the parameter {parameter}")
