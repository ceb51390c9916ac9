"""A CVXPY model as base + p·rate, for one parameter p. The split follows the expressions' structure alone."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cvxpy
import numpy as np
from cvxpy.atoms.affine.add_expr import AddExpression

from exactmtp.adapters.cvxpy.affine import PRODUCTS, entries, is_affine_atom
from exactmtp.adapters.cvxpy.algebra import CONSTANT, without_constant
from exactmtp.adapters.cvxpy.forms import Forms, from_the_leaves
from exactmtp.adapters.cvxpy.problem import (
    SQUARED_NORM,
    Translation,
    constraint_names,
    is_finite_set,
    require_linear_constraints,
)
from exactmtp.adapters.parameters import IN_A_BOUND, ON_THE_LINEAR_TERM, Dependence, misplaced
from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ZERO
from exactmtp.base.refusals import MODEL
from exactmtp.linalg.matrix import Sparse


def dependence_on(model: Any, parameter: Any) -> Dependence:
    """Neither the model nor the parameter is changed.

    >>> x, p = cvxpy.Variable(), cvxpy.Parameter()
    >>> dependence = dependence_on(cvxpy.Problem(cvxpy.Minimize(3 * p * x), [x <= 2 * p]), p)
    >>> dependence.shifts, dependence.tilts
    ({0: 2}, {0: 3})
    """
    if not isinstance(parameter, cvxpy.Parameter) or parameter.size != 1:
        raise InputError(
            "the parameter must be one scalar cvxpy.Parameter; to move a vector, write it as base + p * step"
        )
    require_linear_constraints(model, constraint_names(model))
    name = parameter.name()
    if any(map(is_finite_set, model.constraints)):
        raise InputError("a parameter of a model with a FiniteSet cannot be varied; solve for each value")
    bodies = [constraint.expr for constraint in model.constraints]
    sides = [side for constraint in model.constraints for side in constraint.args]
    split = _Split(parameter, [model.objective.expr, *sides, *bodies])
    objective = model.objective.copy([split.base(model.objective.expr)])
    translation = Translation(cvxpy.Problem(objective, list(map(split.constraint, model.constraints))))

    rates = [split.rate(root) for root in [model.objective.expr, *bodies]]
    # With the variables first, and in the same order, the columns have the same numbers here.
    variables = [split.variables[key] for key in translation.columns.forms]
    forms = Forms([(MODEL, MODEL, [*variables, *rates])])
    if forms.gates.names:
        raise misplaced(name, "multiplies a logic atom", "give the atom a boolean variable of its own")
    (slopes,) = entries(forms.of(rates[0]))
    if not forms.terms.is_affine(slopes):
        raise misplaced(name, "multiplies a nonlinear term of the objective", ON_THE_LINEAR_TERM)
    if slopes and translation.is_squared:
        raise misplaced(name, "is in an objective with a Euclidean norm", "use sum_squares")
    shifts: Sparse = {}
    for i, form in enumerate(form for rate in rates[1:] for form in entries(forms.of(rate))):
        if without_constant(form):
            raise misplaced(name, f"multiplies a variable in {translation.problem.row_names[i]}")
        if form:
            shifts[i] = -form[CONSTANT]
    return Dependence(
        translation.problem,
        shifts,
        without_constant(slopes),
        slopes.get(CONSTANT, ZERO),
        name,
        None if parameter.value is None else np.asarray(parameter.value).item(),
        SQUARED_NORM if translation.is_squared else None,
    )


class _Split:
    """For each expression that holds the parameter, one for its value at 0 and one for its rate."""

    def __init__(self, parameter: Any, roots: Sequence[Any]) -> None:
        self.variables: dict[int, Any] = {}
        self._parameter = parameter
        self._bases: dict[int, Any] = {}
        self._rates: dict[int, Any] = {}
        self._with_variables: set[int] = set()
        self._filler = cvxpy.Variable()
        for node, arguments in from_the_leaves(roots, set()):
            self._refuse_hidden_uses(node)
            if isinstance(node, cvxpy.Variable) or not self._with_variables.isdisjoint(map(id, arguments)):
                self._with_variables.add(id(node))
            if isinstance(node, cvxpy.Variable):
                self.variables[node.id] = node
            elif isinstance(node, cvxpy.Parameter) and node.id == parameter.id:
                self._bases[id(node)] = cvxpy.Constant(np.zeros(node.shape))
                self._rates[id(node)] = cvxpy.Constant(np.ones(node.shape))
            elif any(id(argument) in self._rates for argument in arguments):
                self._rates[id(node)] = _rebuilt(node, self._arguments_of_rate(node, arguments))
                self._bases[id(node)] = _rebuilt(node, list(map(self.base, arguments)))
        if not self._rates:
            raise InputError(f"the parameter {parameter.name()} is not in the model")

    def base(self, node: Any) -> Any:
        return self._bases.get(id(node), node)

    def rate(self, node: Any) -> Any:
        if id(node) in self._rates:
            return self._rates[id(node)]
        zeros = cvxpy.Constant(np.zeros(node.shape))
        # Only expressions with a variable are read in rationals, so the rate keeps one where the model has.
        return cvxpy.multiply(zeros, self._filler) if id(node) in self._with_variables else zeros

    def constraint(self, constraint: Any) -> Any:
        """The same constraint where the parameter is 0."""
        if not any(id(side) in self._bases for side in constraint.args):
            return constraint
        copy = constraint.copy(list(map(self.base, constraint.args)))
        copy.label = getattr(constraint, "label", None)
        return copy

    def _arguments_of_rate(self, node: Any, arguments: Sequence[Any]) -> list[Any]:
        """A product is linear in each factor, and any other affine atom in all its arguments at once."""
        name, kind = self._parameter.name(), type(node).__name__
        moves = [id(argument) in self._rates for argument in arguments]
        if not is_affine_atom(node):
            raise misplaced(name, f"is inside the atom {kind}")
        if kind == "DivExpression" and moves[1]:
            raise misplaced(name, "is in a denominator", "make its reciprocal the parameter")
        if kind not in (*PRODUCTS, "DivExpression"):
            return list(map(self.rate, arguments))
        if all(moves):
            raise misplaced(name, "is multiplied by itself")
        return [self._rates.get(id(argument), argument) for argument in arguments]

    def _refuse_hidden_uses(self, node: Any) -> None:
        """Refuse the parameter in an exponent, a threshold or a bound. These are not among a node's args."""
        name = self._parameter.name()
        if isinstance(node, cvxpy.CallbackParam) and node.id != self._parameter.id:
            raise misplaced(name, f"may be read by the callback of {node.name()}", "write that out")
        if isinstance(node, cvxpy.Variable) and self._is_among(node.bounds):
            raise misplaced(name, f"is in a bound of {node.name()}", IN_A_BOUND)
        if node.args and self._is_among(node.get_data()):
            raise misplaced(name, f"is a setting of the atom {type(node).__name__}")

    def _is_among(self, settings: Sequence[Any] | None) -> bool:
        expressions = (setting for setting in settings or () if isinstance(setting, cvxpy.Expression))
        return any(
            other.id == self._parameter.id or isinstance(other, cvxpy.CallbackParam)
            for expression in expressions
            for other in expression.parameters()
        )


def _rebuilt(node: Any, arguments: list[Any]) -> Any:
    """The arguments of a sum are all its terms, however it was bracketed."""
    return AddExpression(arguments) if isinstance(node, AddExpression) else node.copy(arguments)
