"""Finding and rounding the fractions in a model to be written, since only exact solvers read them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from flint import fmpq

from exactmtp.base.errors import InputError
from exactmtp.base.numbers import Infinity, approximate, parse, to_float
from exactmtp.formats.numerals import is_decimal
from exactmtp.formats.plain import Plain
from exactmtp.functions.cost import linear_cost
from exactmtp.linalg.matrix import Matrix
from exactmtp.model.lowering import as_stated, with_constructs
from exactmtp.model.problem import Problem


def first_fraction(problem: Problem) -> fmpq | None:
    """A number that would have to be written as p/q in an MPS or LP file, if there is one."""
    fractions: list[fmpq] = []
    base, constructs = as_stated(problem)
    _with_fractions_changed([Plain.of(base, "a file"), base.matrix, constructs], fractions.append)
    return fractions[0] if fractions else None


def without_fractions(problem: Problem, format: str) -> Problem:
    """Replace each number that has no exact decimal by the shortest decimal of the nearest double."""
    base, constructs = as_stated(problem)
    program: Plain = _with_fractions_changed(Plain.of(base, format), _nearest_double)
    slopes = program.slopes + [fmpq(0)] * len(base.row_names)
    rounded = base.changed(
        costs=[linear_cost(*sides, base.sign * slope) for sides, slope in zip(program.sides, slopes)],
        constant=base.sign * program.constant,
        matrix=_with_fractions_changed(base.matrix, _nearest_double),
        quadratic=_with_fractions_changed(base.quadratic, _nearest_double),
    )
    return with_constructs(rounded, _with_fractions_changed(constructs, _nearest_double))


def _nearest_double(number: fmpq) -> fmpq:
    double = to_float(number)
    decimal = parse(repr(double))
    if isinstance(decimal, Infinity) or not double:
        raise InputError(f"{approximate(number)} is beyond the range of doubles; rescale the model")
    return decimal


def _with_fractions_changed(data: Any, change: Callable[[fmpq], Any]) -> Any:
    """A copy of nested records, lists, dicts and matrices, with `change` applied to each fraction."""
    if isinstance(data, fmpq):
        return data if is_decimal(data) else change(data)
    if isinstance(data, Matrix):
        return Matrix(len(data.rows), _with_fractions_changed(data.columns, change))
    if isinstance(data, Mapping):
        return {key: _with_fractions_changed(value, change) for key, value in data.items()}
    if isinstance(data, list | tuple):
        parts = [_with_fractions_changed(part, change) for part in data]
        return data._make(parts) if hasattr(data, "_make") else type(data)(parts)
    return data
