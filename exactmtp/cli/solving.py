"""solve, certify, check and convert. Each imports what only it needs, since a short run is mostly imports."""

from __future__ import annotations

import functools
import warnings
from dataclasses import replace
from typing import Any

import click

import exactmtp
from exactmtp.base import limits
from exactmtp.base.numbers import Extended, approximate, rational
from exactmtp.cli.command import Answer, Exit, answering, model_argument, noting, options, time_limit_option
from exactmtp.cli.documents import nearby_document, result_document, verdict_document
from exactmtp.cli.overwriting import InputOption
from exactmtp.cli.streams import say
from exactmtp.formats.lost_sense import SenseWarning
from exactmtp.formats.numerals import Reading
from exactmtp.model.certificate import Bounds, Certificate, Nearby, Optimal, Tree, main_proof

proof_options = options(
    click.option("--certificate", metavar="FILE", help="Save the proof, for 'exactmtp check'."),
    click.option("--vipr", metavar="FILE", help="Save a linear model's proof in the VIPR format."),
    click.option("--coq", metavar="FILE", help="Save the proof as a Coq theorem."),
    time_limit_option,
)


def _save_certificate(proof: Certificate | None, path: str | None) -> None:
    if path and proof is None:
        say("warning: nothing was proved, so no certificate is written")
    elif path and proof is not None:
        limits.announce("saving the proof")
        exactmtp.write_certificate(proof, path)


def _refuse_early(problem: exactmtp.Problem, coq: str | None) -> None:
    if coq:
        from exactmtp.formats.coq.writer import require_exportable

        require_exportable(problem)


def _export(
    kind: str, problem: exactmtp.Problem, proof: Certificate | None, path: str | None, status: Exit
) -> Exit:
    """Save a "theorem" or a "VIPR proof", and give the run's status. A refusal does not lose the answer."""
    if not path:
        return status
    if proof is None:
        warnings.warn(f"nothing was proved, so no {kind} is written", exactmtp.InputWarning, stacklevel=1)
        return status
    limits.announce(f"saving the {kind}")
    write = exactmtp.write_coq if kind == "theorem" else exactmtp.write_vipr
    try:
        write(problem, proof, path)
    except exactmtp.InputError as refusal:
        warnings.warn(f"no {kind} is written: {refusal}", exactmtp.InputWarning, stacklevel=1)
        return Exit.BAD_INPUT if status == Exit.PROVED else status
    return status


@click.command()
@model_argument
@click.option(
    "--method",
    type=click.Choice(["auto", "exact", "descent", "fortified"]),
    default="auto",
    help="auto (default) starts from a floating-point solver's result, and exact uses no floating point. "
    "descent and fortified are Rockafellar's descent algorithms.",
)
@click.option("--dual", is_flag=True, help="Run descent or fortified on the dual problem.")
@click.option("--eps", metavar="E", help="Stop once the bounds on the optimum differ by at most E.")
@proof_options
@answering
def solve(
    model: str,
    method: str,
    dual: bool,
    eps: str | None,
    certificate: str | None,
    vipr: str | None,
    coq: str | None,
    **reading: Any,
) -> Answer:
    """Solve a model exactly, with a checked proof.

    MODEL is an MPS, QPS, LP, DIMACS or JSON file.
    For an infeasible LP or QP the answer has an IIS, and for an unbounded one a ray.
    """
    from exactmtp.solvers.solve import solve as solve_problem  # the public call loads all of `certify` too

    problem = exactmtp.read(model, integers=True, **reading)
    _refuse_early(problem, coq)
    limits.announce("solving")
    result = solve_problem(problem, method=method, dual=dual, eps=eps)
    proof = result.certificate
    if result.status == "undecided" and result.nearby is not None:
        proof = result.nearby.certificate
    _save_certificate(proof, certificate)
    status = {"undecided": Exit.UNDECIDED, "nonconvex": Exit.BAD_INPUT}.get(result.status, Exit.PROVED)
    status = _export("VIPR proof", result.problem, proof, vipr, status)
    status = _export("theorem", result.problem, proof, coq, status)
    return Answer(status, lambda: result_document(result), result.report)


@click.command()
@model_argument
@click.argument("solutions", metavar="SOLUTION...", nargs=-1, required=True)
@click.option("--eps", metavar="E", help="Relative tolerance on the objective value (default 1e-6).")
@click.option("--feastol", metavar="T", help="Relative tolerance on constraints and bounds (default 1e-6).")
@click.option(
    "--dual-tol", metavar="T", help="Relative tolerance on dual values (default 1e-3, or --feastol if given)."
)
@click.option("--abs-eps", metavar="E", help="Absolute tolerance on the objective value, in place of --eps.")
@click.option(
    "--abs-feastol", metavar="T", help="Absolute tolerance on constraints and bounds, in place of --feastol."
)
@click.option("--data-tol", metavar="D", help="Relative change allowed in the model's data (default 1e-12).")
@click.option("--mip-gap", metavar="G", help="Relative MIP gap (default 1e-4, or the solver's if larger).")
@click.option("--no-duals", is_flag=True, help="Ignore dual values and reduced costs.")
@click.option("--no-solve", is_flag=True, help="Solve nothing; use only the vectors in SOLUTION.")
@click.option(
    "--proof", cls=InputOption, metavar="FILE", help="Solve nothing; decide from this certificate alone."
)
@click.option("--quick", is_flag=True, help="Do not solve exactly just to fill in the JSON or a saved proof.")
@proof_options
@functools.partial(answering, undecided_key="verdict")
def certify(
    model: str,
    solutions: tuple[str, ...],
    no_duals: bool,
    no_solve: bool,
    proof: str | None,
    quick: bool,
    certificate: str | None,
    vipr: str | None,
    coq: str | None,
    **reading: Any,
) -> Answer:
    """Decide whether a solver's answer to a model is right.

    The verdict is exact, within_tolerance, refuted or undecided. Several SOLUTION files, such as values and
    a basis, are read together as one answer.
    """
    from exactmtp.certification.certify import certify as certify_claim
    from exactmtp.certification.tolerances import OPTIONS
    from exactmtp.formats.solutions.reader import read_claim

    tolerances = {name: reading.pop(name) for name in OPTIONS}
    with noting(SenseWarning) as doubts:
        problem = exactmtp.read(model, integers=True, **reading)
        claim = read_claim(problem, *solutions, numbers=reading["numbers"])
    _refuse_early(problem, coq)
    limits.announce("judging the claim")
    is_saved = bool(certificate or vipr or coq)
    verdict = certify_claim(
        problem,
        claim,
        duals=not no_duals,
        solve=not no_solve,
        proof=proof,
        effort="exact" if is_saved and not quick else "usual",  # to save a proof about the model itself
        **tolerances,
    )
    if quick and verdict.details is not None:
        verdict = replace(verdict, details=verdict.details.without_solves(verdict.proved))
    if doubts and not verdict:
        verdict = replace(verdict, reason="; ".join([verdict.reason, *doubts]))
    _save_certificate(verdict.certificate, certificate)
    status = {"undecided": Exit.UNDECIDED, "refuted": Exit.REFUTED}.get(verdict.verdict, Exit.PROVED)
    if vipr:
        # For a continuous model, `result` is about the model as written even if the verdict is not.
        exported = verdict.certificate if problem.integers else verdict.result.certificate
        status = _export("VIPR proof", problem, exported or verdict.certificate, vipr, status)
    if coq:
        status = _export("theorem", problem, verdict.certificate, coq, status)
    # The JSON may take an exact solve, so it is made while the time limit still holds.
    document = verdict_document(verdict) if click.get_current_context().params["as_json"] else {}
    return Answer(status, document.copy, verdict.report)


@click.command()
@model_argument
@click.argument("certificate")
@click.option(
    "--data-tol", metavar="D", help="Reject a proof about a nearby model whose relative change exceeds D."
)
@time_limit_option
@answering
def check(model: str, certificate: str, data_tol: str | None, **reading: Any) -> Answer:
    """Verify a saved certificate against a model.

    Nothing is solved. The exit status is 0 if CERTIFICATE is valid for MODEL, and 1 if it is not.
    """
    problem = exactmtp.read(model, integers=True, **reading)
    proof = exactmtp.read_certificate(certificate)
    limits.tick("checking")
    answer = exactmtp.check(problem, proof, data_tol=data_tol)
    if not answer:
        document = {"valid": False, "reason": answer.reason}
        return Answer(Exit.REFUTED, document.copy, lambda: [f"invalid: {answer.reason}"])
    if isinstance(proof, Nearby):
        return _valid_nearby(problem, replace(proof, change=rational(answer.change)))
    return _valid(main_proof(proof))


def _valid_tree(tree: Tree) -> Answer:
    from exactmtp.reports.results import by_branching, tree_status

    status = tree_status(tree)
    claim = "bounds" if status == "undecided" else status
    values = {"optimal": {"objective": tree.lower}, "bounds": {"lower": tree.lower, "upper": tree.upper}}
    return _valid_claim(claim, values.get(claim, {}), [by_branching(tree)])


def _valid(proof: Certificate) -> Answer:
    from exactmtp.formats.certificates import claim_name

    if isinstance(proof, Tree):
        return _valid_tree(proof)
    values: dict[str, Extended] = {}
    if isinstance(proof, Optimal):
        values = {"objective": proof.objective}
    elif isinstance(proof, Bounds):
        values = {"lower": proof.lower, "upper": proof.upper}
    return _valid_claim(claim_name(proof), values, [])


def _valid_claim(claim: str, values: dict[str, Extended], remarks: list[str]) -> Answer:
    def document() -> dict[str, Any]:
        return {"valid": True, "claim": claim} | {key: str(value) for key, value in values.items()}

    def report() -> list[str]:
        figures = [f"{key} {approximate(value)}" for key, value in values.items()]
        return [", ".join([f"valid: {claim}", *figures, *remarks])]

    return Answer(Exit.PROVED, document, report)


def _valid_nearby(problem: exactmtp.Problem, proof: Nearby) -> Answer:
    inner = proof.certificate
    if isinstance(inner, Optimal):
        optimum = f"is {approximate(inner.objective)}"
    else:
        optimum = f"lies in [{approximate(inner.lower)}, {approximate(inner.upper)}]"
    lines = [
        "valid for a nearby model only: this proves nothing about the model as written",
        f"the largest relative change is {approximate(proof.change, 2)}; that model's optimum {optimum}",
    ]
    summary = {"valid": True, "claim": "nearby", "change": str(proof.change)}
    return Answer(Exit.PROVED, lambda: summary | {"nearby": nearby_document(problem, proof)}, lines.copy)


def written(problem: exactmtp.Problem, output: str, numbers: Reading) -> Answer:
    exactmtp.write(problem, output, numbers=numbers)
    columns = len(problem.column_names)
    rows = len(problem.row_names)
    document = {"output": output, "columns": columns, "rows": rows}
    return Answer(Exit.PROVED, document.copy, lambda: [f"wrote {output}: {columns} columns, {rows} rows"])


output_option = click.option(
    "-o", "--output", required=True, metavar="FILE", help="The file to write. Its extension sets the format."
)


@click.command()
@model_argument
@output_option
@click.option(
    "--separable", is_flag=True, help="Rewrite a quadratic objective as a sum of squares (for a .json file)."
)
@answering
def convert(model: str, output: str, separable: bool, **reading: Any) -> Answer:
    """Write a model in another file format.

    Every number is kept exactly. With --numbers double, fractions become the nearest doubles instead, so
    that any solver can read the file.
    """
    problem = exactmtp.read(model, integers=not separable, **reading)
    return written(exactmtp.separable(problem) if separable else problem, output, reading["numbers"])
