"""A Pyomo model as base + p·rate, for one mutable Param p, which is multiplied out as a variable would be."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from exactmtp.adapters.parameters import IN_A_BOUND, ON_THE_LINEAR_TERM, Dependence, misplaced
from exactmtp.adapters.pyomo import bounded, translated
from exactmtp.adapters.pyomo.components import active, core, is_kernel
from exactmtp.adapters.pyomo.expressions import Curved, Expander, Sum, nodes
from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, ZERO, Extended, Infinity
from exactmtp.base.refusals import constraint_named, located
from exactmtp.linalg.matrix import Sparse


def dependence_on(model: Any, parameter: Any) -> Dependence:
    """Neither the model nor the parameter is changed.

    >>> model = core.ConcreteModel()
    >>> model.x, model.p = core.Var(), core.Param(mutable=True)
    >>> model.cost = core.Objective(expr=3 * model.p * model.x)
    >>> model.limit = core.Constraint(expr=model.x <= 2 * model.p)
    >>> dependence = dependence_on(model, model.p)
    >>> dependence.shifts, dependence.tilts
    ({0: 2}, {0: 3})
    """
    if is_kernel(model):
        raise InputError("a parameter of a kernel model cannot be varied; use shift= and tilt=")
    if not isinstance(parameter, core.base.param.ParamData) or not parameter.parent_component().mutable:
        raise InputError(
            "the parameter must be a scalar Param with mutable=True, or one entry of such a Param"
        )
    symbolic = _Substituting(parameter, {(id(parameter),): ONE})
    slopes: Sparse = {}  # by the id of a variable
    constant = ZERO
    for objective in active(model, core.Objective):
        constant, slopes = symbolic.rate(objective.expr, objective)
    constraints = active(model, core.Constraint)
    shifts = {i: _shift(constraint, symbolic) for i, constraint in enumerate(constraints)}
    for variable in symbolic.variables.values():
        if not variable.fixed and (symbolic.is_in(variable.lower) or symbolic.is_in(variable.upper)):
            raise misplaced(parameter.name, f"is in a bound of {variable.name}", IN_A_BOUND)
    if not symbolic.was_met:
        raise InputError(f"the parameter {parameter.name} is not in the model")
    problem, variables, _ = translated(model, _Substituting(parameter, {}), slopes)
    tilts = {j: slopes[id(variable)] for j, variable in enumerate(variables) if id(variable) in slopes}
    moving = {i: rate for i, rate in shifts.items() if rate}
    return Dependence(problem, moving, tilts, constant, parameter.name, parameter(exception=False))


class _Substituting(Expander):
    """Reads the parameter as `meaning`, whatever its value is."""

    def __init__(self, parameter: Any, meaning: Sum) -> None:
        super().__init__()
        self.parameter = parameter
        self.was_met = False
        self._meaning = meaning

    def is_in(self, node: Any) -> bool:
        return node is not None and any(
            other is self.parameter for other in nodes.identify_mutable_parameters(node)
        )

    def bound(self, expression: Any) -> Extended | None:
        return self.expand(expression).get((), ZERO) if self.is_in(expression) else super().bound(expression)

    def _leaf(self, node: Any) -> Sum:
        if node is self.parameter:
            self.was_met = True
            return self._meaning
        if hasattr(node, "args") and self.is_in(node):
            raise InputError(f"{node.getname()} of the parameter is not affine")
        return super()._leaf(node)

    def rate(self, expression: Any, owner: Any) -> tuple[fmpq, Sparse]:
        """What the parameter multiplies: a constant, and variables by their ids."""
        key, name = id(self.parameter), self.parameter.name
        try:
            terms = self.expand(expression)
        except InputError as error:
            if not self.is_in(expression):
                raise InputError(f"{owner.name}: {error}") from None
            where = f"is in a nonlinear term of {owner.name}, or beside one that cannot be read"
            raise misplaced(name, where, f"{ON_THE_LINEAR_TERM}, or solve for each value") from error
        slopes = {}
        for term, weight in terms.items():
            if term == (key, key) or (isinstance(term, Curved) and key in dict(term.form)):
                raise misplaced(name, f"is in a nonlinear term of {owner.name}")
            if not isinstance(term, Curved) and len(term) == 2 and key in term:
                slopes[term[1] if term[0] == key else term[0]] = weight
        return terms.get((key,), ZERO), slopes


def _shift(constraint: Any, symbolic: _Substituting) -> fmpq:
    """The rate at which the constraint's finite bounds move with the parameter. They must share one."""
    name = symbolic.parameter.name
    with located(constraint_named(constraint.name)):
        lower, body, upper = bounded(constraint)
    inside, slopes = symbolic.rate(body, constraint)
    if slopes:
        raise misplaced(name, f"multiplies a variable in {constraint.name}")
    rates = set()
    for side in lower, upper:
        if symbolic.is_in(side):
            rates.add(symbolic.rate(side, constraint)[0] - inside)
        elif not isinstance(symbolic.bound(side), Infinity | None):
            rates.add(-inside)
    if len(rates) > 1:
        raise misplaced(
            name, f"moves the two bounds of {constraint.name} apart", "state it as two constraints"
        )
    return rates.pop() if rates else ZERO
