"""HiGHS through highspy."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import highspy
import scipy.sparse

from exactmtp.adapters.arrays import Arrays, upper_triangle, with_infinity
from exactmtp.adapters.claims import noted, solver_claim, values_alone
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.stopping import of_options, of_solver
from exactmtp.base.errors import InputError, InputWarning
from exactmtp.base.limits import tick
from exactmtp.base.numbers import rational
from exactmtp.base.refusals import MODEL, OBJECTIVE, unsupported, variable_named
from exactmtp.certification.verdict import Verdict
from exactmtp.formats.models import read
from exactmtp.linalg.user_input import finite_numbers, numbers, sparse_rows
from exactmtp.model.claim import Claim, Status
from exactmtp.model.from_arrays import assemble, symmetric
from exactmtp.model.lowering import as_stated
from exactmtp.model.problem import Problem, type_name
from exactmtp.model.semicontinuous import with_semicontinuous
from exactmtp.reports import notes

_STATUSES: dict[str, Status] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible_or_unbounded",
}
# An implicit integer is a continuous variable, which the constraints are promised to make an integer.
_SEMICONTINUOUS = ("kSemiContinuous", "kSemiInteger")
_KINDS_OF_VARIABLE = ("kContinuous", "kInteger", "kImplicitInteger", *_SEMICONTINUOUS)
_LAYOUTS: dict[str, Any] = {
    "kColwise": scipy.sparse.csc_matrix,
    "kRowwise": scipy.sparse.csr_matrix,
    "kRowwisePartitioned": scipy.sparse.csr_matrix,
    "kTriangular": scipy.sparse.csc_matrix,
    "kSquare": scipy.sparse.csc_matrix,
}


def certify(highs: Any, model: Any = None, **options: Any) -> Verdict:
    """Certify the answer of HiGHS.

    Args:
        highs: A `highspy.Highs` after its run.
        model: The model that HiGHS was given: the path of a file, a `HighsLp`, a `HighsModel` or a `Problem`.
            HiGHS drops tiny entries as it loads a model. Without `model`, that altered copy is judged, and
            the verdict says so.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> exactmtp.write(problem, "model.mps")
        >>> highs = highspy.Highs()
        >>> _ = highs.setOptionValue("output_flag", False)
        >>> _ = highs.readModel("model.mps")
        >>> _ = highs.run()
        >>> certify(highs, "model.mps").verdict
        'exact'
    """
    return certify_answer(partial(read_answer, highs, model), options)


def read_answer(highs: Any, model: Any = None) -> tuple[Problem, Claim]:
    _require_one_objective(highs)
    is_own_copy = model is None
    if is_own_copy:
        warnings.warn(notes.HIGHS_OWN_COPY, InputWarning, stacklevel=4)  # at the line that called `certify`
        model = highs.getModel()
    is_file = isinstance(model, str | os.PathLike)
    if is_file:
        problem = read(model, numbers="double", integers=True)
    elif isinstance(model, Problem):
        problem = model
    elif isinstance(model, highspy.HighsLp | highspy.HighsModel):
        _, infinity = highs.getOptionValue("infinite_bound")
        problem = _problem(model, infinity)
    else:
        raise unsupported(f"a {type_name(model)}", "pass a path, a HighsLp or a HighsModel", MODEL)
    _, solves_relaxation = highs.getOptionValue("solve_relaxation")
    is_relaxed = solves_relaxation and bool(problem.integers)
    if is_relaxed:
        problem = as_stated(problem)[0].relaxed()
    claim = of_solver(highs).applied_to(_claim(highs), bool(problem.integers))
    if is_file and claim.y is not None and highs.getNumRow() != len(problem.row_names):  # it drops free rows
        claim = replace(claim, y=dict(zip(highs.getLp().row_names_, claim.y)))
    claim = noted(claim, notes.HIGHS_OWN_COPY, is_own_copy)
    return problem, noted(claim, notes.HIGHS_RELAXED, is_relaxed)


def problem_of(highs: Any) -> Problem:
    """The model that a `Highs` holds, in which HiGHS has already dropped tiny entries and huge bounds."""
    _require_one_objective(highs)
    return _problem(highs.getModel())


def _require_one_objective(highs: Any) -> None:
    if hasattr(highs, "getNumLinearObjectives") and highs.getNumLinearObjectives():
        raise unsupported(
            "addLinearObjective", "set one objective, with minimize, maximize or changeColCost", OBJECTIVE
        )


def _problem(model: Any, infinity: float = math.inf) -> Problem:
    lp, hessian = (model.lp_, model.hessian_) if hasattr(model, "lp_") else (model, None)
    kinds = [kind.name for kind in lp.integrality_]
    n, m = lp.num_col_, lp.num_row_
    if len(kinds) not in (0, n):
        raise InputError(f"integrality_ has {len(kinds)} entries where {n} are needed")
    sign = -1 if lp.sense_ == highspy.ObjSense.kMaximize else 1
    rows, _ = sparse_rows(_matrix(lp.a_matrix_, (m, n), "the matrix"), "the matrix")
    tick()
    block = "r", rows, numbers(lp.row_lower_, "row_lower_", m), numbers(lp.row_upper_, "row_upper_", m)
    slopes = [sign * slope for slope in finite_numbers(lp.col_cost_, "col_cost_", n)]
    lower = numbers(lp.col_lower_, "col_lower_", n)
    upper = numbers(lp.col_upper_, "col_upper_", n)
    tick()
    problem = with_infinity(assemble(slopes, lower, upper, [block]), infinity)
    column_names = _names(lp.col_names_, problem.column_names)
    for name, kind in zip(column_names, kinds):
        if kind not in _KINDS_OF_VARIABLE:
            raise unsupported(f"the type {kind}", "use kContinuous or kInteger", variable_named(name))
    Q = sign * _hessian(hessian, n) if hessian is not None and hessian.dim_ else None
    problem = replace(
        problem,
        column_names=column_names,
        row_names=_names(lp.row_names_, problem.row_names),
        constant=sign * rational(lp.offset_),
        quadratic=symmetric(Q, "the Hessian", n),
        sense="min" if sign > 0 else "max",
        integers=frozenset(j for j, kind in enumerate(kinds) if kind in ("kInteger", "kSemiInteger")),
    )
    return with_semicontinuous(problem, [j for j, kind in enumerate(kinds) if kind in _SEMICONTINUOUS])


def _matrix(stored: Any, shape: tuple[int, int], what: str) -> Any:
    layout = _LAYOUTS.get(stored.format_.name)
    if layout is None:
        raise unsupported(f"the format {stored.format_.name}", "store it by columns", what)
    if not len(stored.value_):
        return layout(shape)
    try:
        matrix = layout((stored.value_, stored.index_, stored.start_), shape)
        matrix.check_format()
    except ValueError as error:
        raise InputError(f"{what} does not have {shape[0]} rows and {shape[1]} columns: {error}") from None
    return matrix


def _hessian(stored: Any, width: int) -> Any:
    Q = _matrix(stored, (width, width), "the Hessian")
    if stored.format_ == highspy.HessianFormat.kSquare:
        return Q
    if scipy.sparse.triu(Q, 1).count_nonzero():
        found = "an entry above the diagonal in the format kTriangular"
        raise unsupported(found, "give the lower triangle, or use kSquare", "the Hessian")
    return upper_triangle(Q.T)


def _names(given: Sequence[str], numbered: Sequence[str]) -> Sequence[str]:
    """The user's names where there are any, unless they repeat."""
    names = [name or fallback for name, fallback in zip(given, numbered)]
    return names if len(set(names)) == len(numbered) else numbered


def _claim(highs: Any) -> Claim:
    solution = highs.getSolution()
    word = highs.getModelStatus().name
    if word == "kNotset" and solution.value_valid:  # setSolution clears the status
        return values_alone(solution.col_value, notes.HIGHS_SET_BY_HAND)
    status = _STATUSES.get(word, "unknown")
    x = solution.col_value if solution.value_valid or status == "optimal" else None
    y, reduced = (solution.row_dual, solution.col_dual) if solution.dual_valid else (None, None)
    claim = solver_claim(status, x=x, y=y, reduced_costs=reduced, objective=highs.getObjectiveValue())
    if highs.getInfo().mip_node_count >= 0:  # after branching, any basis or ray is that of some relaxation
        return claim
    if claim.x is not None:
        return noted(claim, notes.NO_BASIS, highs.getBasis().valid)
    claim = noted(claim, notes.NO_FARKAS_VECTOR, _has(highs, "getDualRayExist"))
    return noted(claim, notes.NO_RAY, _has(highs, "getPrimalRayExist"))


def _has(highs: Any, question: str) -> bool:
    """Whether HiGHS holds a ray. Old versions cannot tell without solving again, so the answer is no."""
    return hasattr(highs, question) and bool(getattr(highs, question)()[1])


def run(problem: Problem, **settings: Any) -> Claim:
    """Solve `problem` with HiGHS, and return its `Claim`. `settings` are HiGHS's options.

    Examples:
        >>> import exactmtp
        >>> problem = exactmtp.from_dict({"columns": {"a": {"lower": 2, "upper": 5, "cost": "3*x"}}})
        >>> claim = exactmtp.adapters.highspy.run(problem)
        >>> claim.status, round(float(claim.x[0]), 3)
        ('optimal', 2.0)
    """
    arrays = Arrays.of(problem, linear=bool(problem.integers), integers=True)
    model: Any = highspy.HighsModel()
    lp = model.lp_
    hessian = model.hessian_
    P = scipy.sparse.tril(arrays.P, format="csc")
    lp.num_row_, lp.num_col_ = arrays.A.shape
    if problem.integers:
        lp.integrality_ = [highspy.HighsVarType(kind) for kind in arrays.integrality]
    lp.col_cost_ = arrays.c
    lp.col_lower_ = arrays.lower
    lp.col_upper_ = arrays.upper
    lp.row_lower_, lp.row_upper_ = arrays.row_lower, arrays.row_upper
    for target, source in (lp.a_matrix_, arrays.A), (hessian, P):
        target.start_ = source.indptr
        target.index_ = source.indices
        target.value_ = source.data
    hessian.dim_ = lp.num_col_ if P.nnz else 0
    highs: Any = highspy.Highs()
    for name, value in ({"output_flag": False} | settings).items():
        highs.setOptionValue(name, value)
    if highs.passModel(model) == highspy.HighsStatus.kError:
        return Claim("unknown")
    highs.run()
    # HiGHS clears objective_bound as it branches, so only the settings have it.
    return arrays.claim(of_options(settings).applied_to(_claim(highs), bool(problem.integers)))
