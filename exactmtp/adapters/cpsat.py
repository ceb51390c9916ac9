"""OR-Tools' CP-SAT, for models whose constraints are linear or Boolean, or are enforced by literals."""

from __future__ import annotations

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from flint import fmpq

from exactmtp.adapters.builder import Builder
from exactmtp.adapters.claims import noted, solver_claim
from exactmtp.adapters.judging import certify_answer
from exactmtp.adapters.protocol_buffers import refuse_other_fields
from exactmtp.adapters.stopping import Stopping
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.numbers import INF, NEG_INF, ONE, Extended, rational
from exactmtp.base.refusals import (
    MODEL,
    OBJECTIVE,
    USE_BINARIES,
    USE_ONE_OBJECTIVE,
    constraint_named,
    located,
    unsupported,
    variable_named,
)
from exactmtp.certification.verdict import Verdict
from exactmtp.model.claim import Claim, Status
from exactmtp.model.constructs import Affine, Condition, Extremum, Implication, Logic, Union
from exactmtp.model.problem import Problem
from exactmtp.reports import notes

_STATUSES: dict[str, Status] = {"OPTIMAL": "optimal", "INFEASIBLE": "infeasible"}
# The fields that we read, and those that only steer the search. Any other is refused.
_OF_A_MODEL = {
    *("name", "variables", "constraints", "objective", "floating_point_objective", "assumptions"),
    *("search_strategy", "solution_hint", "symmetry"),
}
_OF_AN_INTEGER_OBJECTIVE = {"vars", "coeffs", "offset", "scaling_factor", "domain", "scaling_was_exact"}
_OF_A_FLOAT_OBJECTIVE = {"vars", "coeffs", "offset", "maximize"}
_KINDS = ("linear", "lin_max", "bool_or", "bool_and", "bool_xor", "at_most_one", "exactly_one")
_LARGEST = 2**63 - 1  # the ends of the 64-bit integers stand for no bound
_USUAL_ABSOLUTE_GAP = 1e-4


def certify(model: Any, solver: Any = None, **options: Any) -> Verdict:
    """Certify the answer of OR-Tools' CP-SAT.

    Args:
        model: A `CpModel`, unchanged since the solve.
        solver: The `CpSolver` that solved it.
        **options: The options of `exactmtp.certify`.

    Examples:
        >>> from ortools.sat.python import cp_model
        >>> model, solver = cp_model.CpModel(), cp_model.CpSolver()
        >>> x = model.new_int_var(0, 4, "x")
        >>> _ = model.add(x != 4)
        >>> model.maximize(3 * x)
        >>> status = solver.solve(model)
        >>> certify(model, solver).value
        Fraction(9, 1)
    """
    return certify_answer(partial(read_answer, model, solver), options)


def read_answer(model: Any, solver: Any) -> tuple[Problem, Claim]:
    problem = problem_of(model)
    if not hasattr(type(solver), "response_proto"):
        raise InputError("a CP-SAT model needs the CpSolver that solved it: certify(model, solver)")
    return problem, _claim(solver, len(problem.own_columns))


def problem_of(model: Any) -> Problem:
    """The model with its assumptions. Without names, variable 3 is called x3 and constraint 3 is c3."""
    stored = _stored(model)
    refuse_other_fields(stored, _OF_A_MODEL, MODEL)
    is_max = stored.floating_point_objective.maximize or stored.objective.scaling_factor < 0
    builder = Builder("max" if is_max else "min", name=stored.name)
    for j, variable in enumerate(stored.variables):
        _add_variable(builder, j, variable)
    for k, constraint in enumerate(stored.constraints):
        name = constraint.name or f"c{k}"
        _refuse_other_kinds(constraint, constraint_named(name))
        with located(constraint_named(name)):
            _add_constraint(builder, name, constraint)
    for literal in _literals(builder, stored.assumptions):
        name = stored.variables[literal.column].name or f"x{literal.column}"
        builder.constructs.append(Logic(f"assumption on {name}", "and", True, [literal]))
    _add_objective(builder, stored)
    return builder.problem()


def _messages() -> Any:
    return require("ortools.sat.cp_model_pb2", "ortools")


def _stored(model: Any) -> Any:
    """The model's protocol buffer, read from an exported file. The in-memory view cannot list its fields."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.pb")
        if not model.export_to_file(str(path)):
            raise InputError(f"CP-SAT could not write its model to {path}")
        return _messages().CpModelProto.FromString(path.read_bytes())


def _intervals(domain: Sequence[int]) -> list[tuple[Extended, Extended]]:
    """A domain lists the two ends of each of its intervals in turn."""
    if len(domain) % 2 or list(domain) != sorted(domain):
        raise InputError("a domain must list the ends of its intervals in pairs, and in order")
    return [
        (NEG_INF if lower <= -_LARGEST else fmpq(lower), INF if upper >= _LARGEST else fmpq(upper))
        for lower, upper in zip(domain[::2], domain[1::2])
    ]


def _literals(builder: Builder, references: Iterable[int]) -> list[Condition]:
    """The negation of variable j is stored as -j - 1."""
    return [Condition(builder.place(max(j, -j - 1)), int(j >= 0)) for j in references]


def _sum(builder: Builder, stored: Any, constant: int = 0) -> Affine:
    if len(stored.vars) != len(stored.coeffs):
        raise InputError("a linear expression must have one coefficient for each of its variables")
    return Affine(builder.form(zip(stored.vars, stored.coeffs)), fmpq(constant))


def _add_variable(builder: Builder, j: int, variable: Any) -> None:
    name = variable.name or f"x{j}"
    refuse_other_fields(variable, ("name", "domain"), variable_named(name))
    with located(variable_named(name)):
        intervals = _intervals(variable.domain)
        if not intervals:
            raise InputError("its domain is empty, which CP-SAT does not allow")
    builder.add_column(j, name, intervals[0][0], intervals[-1][1], integer=True)
    if len(intervals) > 1:
        builder.constructs.append(Union(f"domain of {name}", {j: ONE}, intervals))


def _refuse_other_kinds(constraint: Any, place: str) -> None:
    kind = constraint.WhichOneof("constraint")
    if kind is not None and kind not in _KINDS:
        raise unsupported(f"the kind {kind}", USE_BINARIES, place)
    refuse_other_fields(constraint, ("name", "enforcement_literal", *_KINDS), place)


def _add_constraint(builder: Builder, name: str, constraint: Any) -> None:
    kind = constraint.WhichOneof("constraint")  # None if the constraint has been cleared
    when = _literals(builder, constraint.enforcement_literal)
    if kind == "linear":
        _confine(builder, name, _sum(builder, constraint.linear), _intervals(constraint.linear.domain), when)
    elif kind == "lin_max":
        _add_maximum(builder, name, constraint.lin_max, when)
    elif kind is not None:
        _add_boolean(builder, name, kind, _literals(builder, getattr(constraint, kind).literals), when)


def _confine(
    builder: Builder,
    name: str,
    form: Affine,
    intervals: Sequence[tuple[Extended, Extended]],
    when: Sequence[Condition] = (),
) -> None:
    """Require the form to lie in one of the intervals whenever all the conditions in `when` hold."""
    shifted = [(lower - form.constant, upper - form.constant) for lower, upper in intervals]
    if len(shifted) != 1:
        builder.constructs.append(Union(name, form.terms, shifted, when))
    elif when:
        builder.constructs.append(Implication(name, when, form.terms, *shifted[0]))
    else:
        builder.add_row(name, form.terms.items(), *shifted[0])


def _add_boolean(
    builder: Builder, name: str, kind: str, literals: list[Condition], when: list[Condition]
) -> None:
    # An enforced clause is just a longer clause, which needs no indicator.
    not_enforced = [Condition(column, 1 - value) for column, value in when]
    if kind == "bool_or":
        builder.constructs.append(Logic(name, "or", True, literals + not_enforced))
    elif kind == "bool_and":
        builder.constructs += [Logic(name, "or", True, [literal, *not_enforced]) for literal in literals]
    elif kind == "bool_xor" and not when:
        builder.constructs.append(Logic(name, "xor", True, literals))
    else:
        counts = {
            "at_most_one": [(0, 1)],
            "exactly_one": [(1, 1)],
            "bool_xor": [(odd, odd) for odd in range(1, len(literals) + 1, 2)],
        }
        intervals = [(fmpq(least), fmpq(most)) for least, most in counts[kind]]
        terms = builder.form((column, 1 if value else -1) for column, value in literals)
        negated = sum(not value for _, value in literals)
        _confine(builder, name, Affine(terms, fmpq(negated)), intervals, when)


def _add_maximum(builder: Builder, name: str, stored: Any, when: list[Condition]) -> None:
    """CP-SAT also stores a minimum and an absolute value in this form."""
    target, *operands = (_sum(builder, part, part.offset) for part in [stored.target, *stored.exprs])
    if not operands:  # nothing equals the greatest of no values
        _confine(builder, name, target, [], when)
    elif not when:
        builder.constructs.append(Extremum(name, "max", target, operands))
    else:
        greatest = Affine.of(builder.add_helper(name, partial(_greatest, operands)))
        builder.constructs.append(Extremum(name, "max", greatest, operands))
        _confine(builder, name, target.plus(greatest, -1), _intervals([0, 0]), when)


def _greatest(operands: Sequence[Affine], x: Sequence[fmpq]) -> fmpq:
    return max(operand.at(x) for operand in operands)


def _add_objective(builder: Builder, stored: Any) -> None:
    if stored.HasField("floating_point_objective"):
        if stored.HasField("objective"):
            raise unsupported("an integer objective beside a floating one", USE_ONE_OBJECTIVE, MODEL)
        objective = stored.floating_point_objective
        refuse_other_fields(objective, _OF_A_FLOAT_OBJECTIVE, OBJECTIVE)
        builder.add_objective(_sum(builder, objective).terms.items(), objective.offset)
        return
    # The value is scale · (sum + offset), where a scale of 0 stands for 1. The domain is that of the sum.
    objective = stored.objective
    refuse_other_fields(objective, _OF_AN_INTEGER_OBJECTIVE, OBJECTIVE)
    scale = rational(objective.scaling_factor or 1, "the scale of the objective")
    offset = rational(objective.offset, "the constant of the objective")
    form = _sum(builder, objective)
    builder.add_objective([(j, scale * a) for j, a in form.terms.items()], scale * offset)
    if objective.domain:
        _confine(builder, "domain of the objective", form, _intervals(objective.domain))


def _claim(solver: Any, width: int) -> Claim:
    try:
        response = solver.response_proto
    except RuntimeError:  # it has not solved anything
        return Claim("unknown")
    word = _messages().CpSolverStatus.Name(int(response.status))
    status = _STATUSES.get(word, "unknown")
    claim = Claim(status)
    if word in ("OPTIMAL", "FEASIBLE"):
        if len(response.solution) != width:
            raise InputError("the solver's variables are not the model's; solve the model as it is now")
        claim = solver_claim(status, x=list(response.solution), objective=response.objective_value)
    if solver.parameters.fix_variables_to_their_hinted_value:
        return noted(replace(claim, status="unknown"), notes.CPSAT_FIXED_HINTS)
    return _with_gap(claim, solver.parameters, abs(response.objective_value))


def _with_gap(claim: Claim, parameters: Any, size: float) -> Claim:
    """Convert CP-SAT's gap, which is relative to max(1, |value|), to ours, which is relative to |value|."""
    relative, absolute = parameters.relative_gap_limit, parameters.absolute_gap_limit
    floor = max(relative, absolute if absolute > _USUAL_ABSOLUTE_GAP else 0)  # always allowed
    if claim.status == "optimal" and floor and not size:
        return noted(replace(claim, status="unknown"), notes.CPSAT_GAP_AT_ZERO)
    return Stopping(max(relative, floor / size) if size else 0).applied_to(claim, has_integers=True)
