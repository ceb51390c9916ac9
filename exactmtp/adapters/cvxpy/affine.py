"""CVXPY's affine atoms, applied exactly to NumPy arrays of linear forms."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import accumulate
from typing import Any, NamedTuple

import cvxpy
import numpy as np
import scipy.sparse

from exactmtp.adapters.cvxpy.algebra import (
    constant_form,
    dense,
    exact,
    exact_rows,
    negated,
    product,
    times,
    total,
)
from exactmtp.adapters.cvxpy.dense_forms import dense_product
from exactmtp.base.errors import InputError
from exactmtp.base.limits import ticking
from exactmtp.base.refusals import unsupported
from exactmtp.linalg.matrix import Sparse

PRODUCTS = ("MulExpression", "multiply", "kron", "conv", "convolve")
# These only move entries about, or fill in zeros.
_REARRANGEMENTS = frozenset(
    {"reshape", "transpose", "Promote", "broadcast_to", "Hstack", "Vstack", "Concatenate"}
    | {"diag_vec", "diag_mat", "upper_tri", "real", "imag", "conj"}
    | {"nonneg_wrap", "nonpos_wrap", "psd_wrap", "nsd_wrap"}
    | {"symmetric_wrap", "hermitian_wrap", "skew_symmetric_wrap"}
)
# CVXPY's class AffAtom is no guide, since cumprod has it too.
_AFFINE = _REARRANGEMENTS.union(
    PRODUCTS,
    {"AddExpression", "NegExpression", "DivExpression", "index", "special_index"},
    {"Sum", "cumsum", "Trace", "trace"},
)


class Data(NamedTuple):
    """A subexpression without variables. It stays in doubles until its use is known."""

    node: Any

    @property
    def value(self) -> Any:
        value = self.node.value
        if value is None:
            unset = [parameter.name() for parameter in self.node.parameters() if parameter.value is None]
            raise InputError(f"the parameter {unset[0]} has no value; set its `value`")
        return value


def is_cvxpys_own(node: Any) -> bool:
    """Whether the node's class is CVXPY's. We recognise atoms by name, which a custom class may reuse."""
    return type(node).__module__.startswith("cvxpy.")


def is_affine_atom(node: Any) -> bool:
    return type(node).__name__ in _AFFINE and is_cvxpys_own(node)


def array_of(forms: Iterable[Sparse], shape: tuple[int, ...]) -> Any:
    """The array with these entries in column-major order, as CVXPY has them."""
    return np.fromiter(forms, dtype=object, count=math.prod(shape)).reshape(shape, order="F")


def as_array(operand: Any) -> Any:
    if isinstance(operand, Data):
        return array_of(map(constant_form, ticking(exact(operand.value))), operand.node.shape)
    return operand


def entries(operand: Any, shape: tuple[int, ...] | None = None) -> list[Sparse]:
    """The forms in column-major order, after broadcasting to `shape`."""
    array = as_array(operand)
    if shape is not None and shape != array.shape:
        array = np.broadcast_to(array, shape)
    forms: list[Sparse] = array.ravel(order="F").tolist()
    return forms


def groups(operand: Any, axis: int | tuple[int, ...] | None) -> list[list[Sparse]]:
    """For each entry of a reduction along `axis`, the forms that go into it."""
    array = as_array(operand)
    if axis is None or not array.ndim:
        return [entries(array)]
    axes = np.atleast_1d(axis).tolist()
    moved = np.moveaxis(array, axes, range(len(axes)))
    shape = math.prod(moved.shape[: len(axes)]), math.prod(moved.shape[len(axes) :])
    forms: list[list[Sparse]] = moved.reshape(shape, order="F").T.tolist()
    return forms


def running(array: Any, axis: int | None, join: Callable[[Sequence[Sparse]], Sparse]) -> list[Sparse]:
    """The entries of a cumulative sum or maximum. Without an axis, NumPy goes row by row."""
    if axis is None or not array.ndim:
        array = array.ravel()
        axis = 0
    result = np.empty(array.shape, dtype=object)
    lines = np.moveaxis(array, axis, -1)
    targets = np.moveaxis(result, axis, -1)
    for place in np.ndindex(lines.shape[:-1]):
        targets[place] = list(accumulate(lines[place], lambda before, form: join([before, form])))
    return entries(result)


def affine_entries(node: Any, operands: list[Any]) -> list[Sparse]:
    """The entries of an affine atom. Each operand is `Data` or an array of forms."""
    kind = type(node).__name__
    first = operands[0]
    if kind in PRODUCTS and not any(isinstance(operand, Data) for operand in operands):
        instead = "make one factor a constant, or in the objective use quad_form or square"
        raise unsupported("a product of two variables", instead)
    if kind == "AddExpression":
        addends = [entries(operand, node.shape) for operand in operands]
        return [total(forms) for forms in ticking(zip(*addends))]
    if kind == "NegExpression":
        return negated(entries(first))
    if kind in ("index", "special_index"):
        return entries(np.asarray(node.numeric([first]), dtype=object))
    if kind == "Sum":
        return [total(group) for group in groups(first, node.axis)]
    if kind == "cumsum":
        return running(first, node.axis, total)
    if kind in ("multiply", "DivExpression"):
        return _scaled(node, operands, kind == "DivExpression")
    if kind == "MulExpression" and all(arg.ndim in (1, 2) for arg in node.args):
        return _matrix_product(*operands)
    if kind in _REARRANGEMENTS:
        return _rearranged(node, operands)
    return _by_jacobian(node, operands, kind in PRODUCTS)


def _scaled(node: Any, operands: list[Any], divides: bool) -> list[Sparse]:
    array, data = operands if divides or isinstance(operands[1], Data) else operands[::-1]
    if not isinstance(data, Data):
        raise unsupported("division by a variable", "multiply through by it, or in the objective use inv_pos")
    factors = exact(np.broadcast_to(dense(data.value), node.shape))
    if divides and not all(factors):
        raise unsupported("division by zero", "fix the divisor")
    if divides:
        factors = [1 / factor for factor in factors]
    return list(map(times, entries(array, node.shape), ticking(factors)))


def _matrix_product(left: Any, right: Any) -> list[Sparse]:
    if isinstance(left, Data):
        images = _images(_as_rows(left.value), groups(right, 0))
        return [form for image in images for form in image]
    images = _images(_as_rows(right.value.T), groups(left, -1))
    return [form for column in zip(*images) for form in column]


def _images(matrix: Any, vectors: list[list[Sparse]]) -> list[list[Sparse]]:
    rows = cache(lambda: exact_rows(matrix))
    return [dense_product(matrix, vector) or product(rows(), vector) for vector in vectors]


def _as_rows(value: Any) -> Any:
    return value.reshape((1, -1)) if value.ndim == 1 else value


def _rearranged(node: Any, operands: list[Any]) -> list[Sparse]:
    """Apply the atom to the entries' indices, and then look up the forms. Index 0 is the zero form."""
    forms: list[Sparse] = [{}]
    places = []
    for arg, operand in zip(node.args, operands):
        places.append(np.arange(len(forms), len(forms) + arg.size, dtype=float).reshape(arg.shape, order="F"))
        forms += entries(operand)
    moved = dense(node.numeric(places)).ravel(order="F")
    return [forms[place] for place in moved.astype(int).tolist()]


def _by_jacobian(node: Any, operands: list[Any], is_product: bool) -> list[Sparse]:
    """Apply the atom through its Jacobian, which is exact: it holds small integers or the user's numbers."""
    stand_ins = list(node.args)
    for k, (arg, operand) in enumerate(zip(node.args, operands)):
        if not (is_product and isinstance(operand, Data)):
            stand_ins[k] = cvxpy.Variable(arg.shape, value=np.zeros(arg.shape))
    gradients = node.copy(stand_ins).grad
    parts = []
    for arg, stand_in, operand in zip(node.args, stand_ins, operands):
        if stand_in is not arg:
            gradient = gradients[stand_in]
            if not scipy.sparse.issparse(gradient):
                gradient = np.reshape(gradient, (arg.size, node.size))
            parts.append(product(exact_rows(gradient.T), entries(operand)))
    return [total(forms) for forms in zip(*parts)]
