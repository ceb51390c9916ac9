"""Linear forms in exact numbers, and the bulk conversion of doubles to them.

A form maps keys to coefficients, none of them zero. Forms are shared, so nothing changes one in place.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import pairwise, starmap
from typing import Any

import numpy as np
import scipy.sparse
from flint import fmpq, fmpq_mat

from exactmtp.adapters.cvxpy.dense_forms import is_dense
from exactmtp.base.limits import ticking
from exactmtp.base.numbers import ONE, ZERO
from exactmtp.base.refusals import unsupported
from exactmtp.linalg.matrix import Sparse

CONSTANT = -1  # the key of a form's constant; columns count from 0, and nonlinear terms follow them

_FLINT_ADVANTAGE = 20  # multiplications in a dense product that cost as much as one in a Python loop


def dense(value: Any) -> Any:
    return value.toarray() if hasattr(value, "toarray") else np.asarray(value)


def exact(values: Any, factor: fmpq = ONE) -> list[fmpq]:
    """`factor` times each double, in column-major order. Equal doubles are converted once.

    >>> exact([[0.5, 3], [0.5, 0]])
    [1/2, 1/2, 3, 0]
    """
    doubles = dense(values).ravel(order="F")
    if np.iscomplexobj(doubles):
        raise unsupported("a complex number", "state the real and imaginary parts separately")
    if not np.isfinite(doubles).all():
        instead = "fix the data, as only a right-hand side or a variable bound may be infinite"
        raise unsupported("a constant that is NaN or infinite", instead)
    distinct, places = np.unique(doubles.astype(float), return_inverse=True)
    numbers = list(starmap(fmpq, map(float.as_integer_ratio, ticking(distinct.tolist()))))
    if factor != 1:
        numbers = [factor * number for number in ticking(numbers)]
    return list(map(numbers.__getitem__, places.tolist()))


def exact_rows(matrix: Any, factor: fmpq = ONE) -> list[Sparse]:
    """The rows of a dense or sparse matrix, times a factor that is not zero."""
    rows = scipy.sparse.csr_array(matrix, copy=True)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    keys = rows.indices.tolist()
    entries = exact(rows.data, factor)
    spans = ticking(pairwise(rows.indptr.tolist()))
    return [dict(zip(keys[start:end], entries[start:end])) for start, end in spans]


def constant_form(number: fmpq) -> Sparse:
    return {CONSTANT: number} if number else {}


def without_constant(form: Sparse) -> Sparse:
    if is_dense(form):
        return form.with_rest(without_constant(form.rest))
    if CONSTANT not in form:
        return form
    slopes = dict(form)
    del slopes[CONSTANT]
    return slopes


def times(form: Sparse, factor: fmpq) -> Sparse:
    if factor == ONE:
        return form
    if is_dense(form) and factor:
        return form.with_rest(times(form.rest, factor), factor)
    return {key: factor if a is ONE else factor * a for key, a in form.items()} if factor else {}


def negated(forms: Sequence[Sparse]) -> list[Sparse]:
    """Negate each form. Shared coefficient objects stay shared, which saves memory and conversions.

    >>> negated([{0: ONE}, {1: ONE}])
    [{0: -1}, {1: -1}]
    """
    if any(is_dense(form) for form in forms):
        return [times(form, -ONE) for form in forms]
    distinct = {id(a): a for form in forms for a in form.values()}
    opposites = {key: -a for key, a in distinct.items()}
    return [{key: opposites[id(a)] for key, a in form.items()} for form in forms]


def total(forms: Iterable[Sparse]) -> Sparse:
    """The sum, in time proportional to the entries.

    >>> total([{0: fmpq(1), 1: fmpq(2)}, {0: fmpq(-1)}])
    {1: 2}
    """
    result: Sparse = {}
    dense = None
    for form in forms:
        if is_dense(form):
            dense, form = (form, form.rest) if dense is None else (dense, dict(form.items()))
        if not result or result.keys().isdisjoint(form):
            result.update(form)
            continue
        sums = [(key, result[key] + form[key]) for key in result.keys() & form.keys()]
        result.update(form)
        for key, a in sums:
            if a:
                result[key] = a
            else:
                del result[key]
    if dense is None:
        return result
    if dense.source.key_set.isdisjoint(result):
        return dense.with_rest(result)
    return total([dict(dense.with_rest({}).items()), result])


def value_at(form: Sparse, point: Sequence[fmpq]) -> fmpq:
    return sum((a if key == CONSTANT else a * point[key] for key, a in form.items()), ZERO)


def product(rows: Sequence[Sparse], forms: Sequence[Sparse]) -> list[Sparse]:
    """A matrix times a vector of forms.

    >>> product([{0: fmpq(2), 1: fmpq(3)}], [{7: ONE}, {7: ONE, CONSTANT: ONE}])
    [{7: 5, -1: 3}]
    """
    keys = [key for form in forms for key in form]
    distinct = sorted(set(keys))
    if len(distinct) == len(keys) and all(list(form.values()) == [ONE] for form in forms):
        # Plain variables, the usual case, need no arithmetic.
        return [dict(zip(map(keys.__getitem__, row), row.values())) for row in ticking(rows)]
    sizes = [len(form) for form in forms]
    sparse_work = sum(sum(map(sizes.__getitem__, row)) for row in rows)
    dense_work = len(rows) * len(forms) * len(distinct) // _FLINT_ADVANTAGE
    conversions = len(rows) * len(forms) + (len(rows) + len(forms)) * len(distinct)
    if sparse_work <= dense_work + conversions:
        return [total(times(forms[k], a) for k, a in row.items()) for row in ticking(rows)]
    images = _as_matrix(rows, range(len(forms))) * _as_matrix(forms, distinct)
    return [{key: a for key, a in zip(distinct, image) if a} for image in images.tolist()]


def _as_matrix(forms: Sequence[Sparse], keys: Sequence[int]) -> fmpq_mat:
    return fmpq_mat(len(forms), len(keys), [form.get(key, ZERO) for form in forms for key in keys])
