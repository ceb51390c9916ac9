"""A CVXPY expression in exact numbers: each entry as a linear form in variables and nonlinear terms."""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

import cvxpy
import numpy as np
import scipy.sparse
from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import ONE, ZERO, rational
from exactmtp.linalg.arrays import finite_numbers
from exactmtp.linalg.elimination import subtract
from exactmtp.linalg.matrix import Sparse

CONSTANT = -1  # the key of a form's constant; variables count from 0, and terms follow them

_PRODUCTS = ("MulExpression", "multiply", "kron", "conv", "convolve")
_COSTS = {
    "abs": "abs(x)",
    "norm1": "abs(x)",
    "exp": "exp(x)",
    "log": "log(x)",
    "log1p": "log(1 + x)",
    "entr": "-x*log(x)",
}


class Product(NamedTuple):
    left: Sparse
    right: Sparse


class Applied(NamedTuple):
    """`cost`, an expression in x, at the form `inner`."""

    cost: str
    inner: Sparse
    sign: int  # 1 if the cost is convex, -1 if concave


def _entries(value: Any) -> list[fmpq]:
    dense = value.toarray() if hasattr(value, "toarray") else np.asarray(value)
    return finite_numbers(dense.ravel(order="F"), "a constant")


class Forms:
    """Entries are in column-major order, as CVXPY has them."""

    def __init__(self, variables: list[Any]) -> None:
        starts = np.cumsum([0, *(variable.size for variable in variables)]).tolist()
        self._first = {variable.id: start for variable, start in zip(variables, starts)}
        self.width: int = starts[-1]
        self.terms: list[Product | Applied] = []

    def of(self, node: Any) -> list[Sparse]:
        kind = type(node).__name__
        if node.is_constant():
            if node.value is None:
                raise InputError("a parameter has no value")
            return [{CONSTANT: entry} for entry in _entries(node.value)]
        if isinstance(node, cvxpy.Variable):
            return [{self._first[node.id] + k: ONE} for k in range(node.size)]
        if kind == "DivExpression":
            return [
                _combined([(form, 1 / divisor[CONSTANT])]) for form, divisor in zip(*self._broadcast(node))
            ]
        if isinstance(node, cvxpy.atoms.affine.affine_atom.AffAtom):
            return self._linear(node, kind in _PRODUCTS)
        return self._nonlinear(node, kind)

    def affine(self, node: Any) -> list[Sparse]:
        forms = self.of(node)
        if any(key >= self.width for form in forms for key in form):
            raise InputError(f"{node} is not affine, so the problem is not separable with linear constraints")
        return forms

    def _broadcast(self, node: Any) -> list[list[Sparse]]:
        places = (np.arange(arg.size).reshape(arg.shape, order="F") for arg in node.args)
        spread = (np.broadcast_to(indices, node.shape).ravel(order="F") for indices in places)
        return [[forms[k] for k in indices] for forms, indices in zip(map(self.of, node.args), spread)]

    def _linear(self, node: Any, is_product: bool) -> list[Sparse]:
        """One atom's Jacobian holds only small integers or the user's own numbers, so it is exact."""
        stand_ins = [
            arg if is_product and arg.is_constant() else cvxpy.Variable(arg.shape, value=np.zeros(arg.shape))
            for arg in node.args
        ]
        if is_product and not any(arg.is_constant() for arg in node.args):
            raise InputError(f"{node} is a product of variables; write it with quad_form or square")
        gradients = node.copy(stand_ins).grad
        forms: list[Sparse] = [{} for _ in range(node.size)]
        for arg, stand_in in zip(node.args, stand_ins):
            if stand_in is not arg:
                inner, gradient = self.of(arg), gradients[stand_in]
                jacobian = scipy.sparse.coo_matrix(
                    gradient if np.ndim(gradient) == 2 else np.reshape(gradient, (arg.size, -1))
                )
                for k, i, entry in zip(jacobian.row, jacobian.col, jacobian.data.tolist()):
                    subtract(forms[i], -rational(entry), inner[k])
        return forms

    def _term(self, term: Product | Applied) -> Sparse:
        self.terms.append(term)
        return {self.width + len(self.terms) - 1: ONE}

    def _nonlinear(self, node: Any, kind: str) -> list[Sparse]:
        first, *others = node.args
        if kind in ("maximum", "minimum") and first.is_constant():
            first, others = others[0], [first, *others[1:]]
        if not all(other.is_constant() for other in others) or getattr(node, "axis", None) is not None:
            raise InputError(f"{node} is not a sum of functions of one linear form each")
        inner = self.affine(first)
        if kind == "QuadForm":
            columns = scipy.sparse.csc_matrix(others[0].value).T
            images = (
                _combined([(inner[i], rational(a)) for i, a in zip(c.indices, c.data.tolist())])
                for c in columns
            )
            return [_combined([(self._term(Product(*pair)), ONE) for pair in zip(inner, images)])]
        if kind == "quad_over_lin":
            weight = 1 / _entries(others[0].value)[0]
            return [_combined([(self._term(Product(form, form)), weight) for form in inner])]
        if kind.lower().startswith("power") and float(node.p.value) == 2:
            return [self._term(Product(form, form)) for form in inner]
        if others:
            places = np.broadcast_to(np.arange(first.size).reshape(first.shape, order="F"), node.shape)
            inner = [inner[k] for k in places.ravel(order="F")]
        constants = [_entries(np.broadcast_to(other.value, node.shape)) for other in others]
        sign = 1 if node.is_atom_convex() else -1
        terms = [
            self._term(Applied(_cost(node, kind, given), form, sign))
            for form, *given in zip(inner, *constants)
        ]
        return [_combined([(term, ONE) for term in terms])] if kind == "norm1" else terms


def _cost(node: Any, kind: str, constants: list[fmpq]) -> str:
    if kind in ("maximum", "minimum"):
        return f"{kind[:3]}(x, {', '.join(map(str, constants))})"
    if kind == "huber":
        return f"x**2 - max(0, abs(x) - {_entries(node.M.value)[0]})**2"
    if kind in ("rel_entr", "kl_div"):
        return f"x*log(x/({constants[0]}))" + f" - x + {constants[0]}" * (kind == "kl_div")
    if kind.lower().startswith("power"):
        p = rational(Fraction(float(node.p.value)).limit_denominator(node.max_denom))
        # CVXPY confines every power but 1, 2, 4, 8, ... to x ≥ 0, as a root does here.
        return f"x**{p}" if p.q == 1 and p >= 1 and int(p).bit_count() == 1 else f"sqrt(x)**({2 * p})"
    if kind not in _COSTS:
        raise InputError(f"the atom {kind} is not supported")
    return _COSTS[kind]


def _combined(terms: list[tuple[Sparse, fmpq]]) -> Sparse:
    total: Sparse = {CONSTANT: ZERO}
    for form, weight in terms:
        subtract(total, -weight, form)
    return total
