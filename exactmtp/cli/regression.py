"""fuzz, replay, corpus and batch. They import the testing tools only when they run."""

from __future__ import annotations

import logging
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

import exactmtp
from exactmtp import testing
from exactmtp.base.errors import InputError
from exactmtp.base.extras import require
from exactmtp.base.limits import tick
from exactmtp.base.numbers import approximate, extended, printable
from exactmtp.cli.command import Answer, Decorator, Exit, answering, options
from exactmtp.cli.overwriting import require_apart
from exactmtp.formats.text import blaming, write_text
from exactmtp.reports.layout import Report, Table

_CONNECT_SECONDS = 10  # so that a wrong address for the scheduler is soon reported
_SAMPLE_SECONDS = 10  # for a sample case of a family, in a batch that has no time limit

Records = Sequence[dict[str, Any]]


def solver_options(seconds: float | None) -> Decorator:
    default = "none" if seconds is None else f"{seconds:g}"
    return options(
        click.option(
            "--solver", metavar="NAME", help="The solver to test: a name such as highs, or MODULE:FUNCTION."
        ),
        click.option(
            "--command",
            metavar="'CMD {model} {solution}'",
            help="A program to test instead. It is run without a shell.",
        ),
        click.option(
            "--time-limit",
            "seconds",
            type=click.FloatRange(0, 1e6, min_open=True),
            default=seconds,
            metavar="S",
            help=f"Seconds for each model (default {default}).",
        ),
        click.option(
            "--tolerance",
            default="1e-4",
            metavar="T",
            help="Errors smaller than T are not failures (default 1e-4).",
        ),
    )


def _solver(solver: str | None, command: str | None) -> Any:
    if solver is not None and command is not None:
        raise InputError("give --solver or --command, not both")
    return solver if command is None else testing.Command(command)


def required_solver(solver: str | None, command: str | None) -> Any:
    if solver is None and command is None:
        raise InputError("give --solver NAME or --command 'CMD {model} {solution}'")
    return _solver(solver, command)


def _tally(outcomes: dict[str, int]) -> str:
    return ", ".join(
        f"{count} {outcome.replace('_', ' ')}" for outcome, count in Counter(outcomes).most_common()
    )


@click.command()
@solver_options(10.0)
@click.option("--seed", default=0, metavar="N", help="The same seed gives the same models (default 0).")
@click.option(
    "--cases", type=click.IntRange(0), default=200, metavar="N", help="How many models to try (default 200)."
)
@click.option(
    "--family",
    "families",
    multiple=True,
    metavar="NAME",
    help="Generate only this family of models. May be repeated.",
)
@click.option("--integers", is_flag=True, help="Generate models with integer variables.")
@click.option(
    "--problems", metavar="MODULE:FUNCTION", help="Generate the models with your own function of a seed."
)
@click.option(
    "--out", default="fuzz-failures", metavar="DIR", help="Where to save failures (default fuzz-failures)."
)
@answering
def fuzz(solver: str | None, command: str | None, seconds: float, **settings: Any) -> Answer:
    """Look for a small model on which a solver is wrong.

    The models are generated at random, and each answer is judged exactly. Give --solver or --command.
    """
    from exactmtp.testing.failures import describe

    report = testing.fuzz(required_solver(solver, command), time_limit=seconds, **settings)
    failures = [describe(failure) for failure in report.failures]

    def lines() -> Iterator[str]:
        found = "undecided" if report.verdict == "undecided" else f"{len(failures)} kind(s) of failure"
        yield f"{found} in {report.cases} cases: {_tally(report.outcomes)}"
        yield from (f"note: {note}" for note in report.notes)
        for failure in failures:
            yield f"\n{_heading(failure)}"
            yield from (f"  {printable(str(failure[key]))}" for key in ("reason", "command"))

    status = {"passed": Exit.PROVED, "failed": Exit.REFUTED, "undecided": Exit.UNDECIDED}[report.verdict]
    return Answer(status, (report._asdict() | {"verdict": report.verdict, "failures": failures}).copy, lines)


def _heading(failure: dict[str, object]) -> str:
    heading = "{outcome} in {cases} case(s), "
    heading += "shrunk to " if failure["repeats"] else "not seen again, with "
    heading += "{rows} row(s) and {columns} column(s)"
    if failure["earlier"]:
        heading += ", after {earlier} earlier model(s)"
    return heading.format(**failure)


@click.command()
@click.argument("models", metavar="MODEL...", nargs=-1, required=True)
@solver_options(10.0)
@answering
def replay(
    models: tuple[str, ...], solver: str | None, command: str | None, seconds: float, tolerance: str
) -> Answer:
    """Judge a solver on models in order, in one process.

    This reproduces a failure that depends on state from earlier solves. Give --solver or --command.
    """
    from exactmtp.testing.suitability import NOTHING_JUDGED, judged_nothing
    from exactmtp.testing.trials import Bench

    chosen = required_solver(solver, command)
    problems = [exactmtp.read(model, integers=True) for model in models]
    records = []
    with Bench(chosen, seconds, tolerance) as bench:
        for model, problem in zip(models, problems):
            tick(printable(model))
            trial = bench(problem)
            records.append({"model": model, "outcome": trial.outcome, "reason": trial.reason})
    is_undecided = judged_nothing(record["outcome"] for record in records)
    return _summary(records, NOTHING_JUDGED if is_undecided else None)


def _summary(records: Records, nothing_judged: str | None = None) -> Answer:
    """The answer for these records. `nothing_judged` is the note to add if no answer could be judged."""
    from exactmtp.testing.trials import FAULTS

    outcomes = Counter(record["outcome"] for record in records)
    gravest = [
        (FAULTS, Exit.REFUTED),
        (("error",), Exit.FAILED),
        (("bad_input", "nonconvex"), Exit.BAD_INPUT),
        (("undecided",), Exit.UNDECIDED),
    ]
    otherwise = Exit.PROVED if nothing_judged is None else Exit.UNDECIDED
    status = next((status for kinds, status in gravest if outcomes.keys() & set(kinds)), otherwise)
    notes = [] if nothing_judged is None else [nothing_judged]

    def lines() -> Report:
        rows = [
            (
                printable(r["model"]),
                r["outcome"],
                approximate(extended(r["objective"])) if "objective" in r else printable(r["reason"]),
            )
            for r in records
        ]
        yield Table(f"{len(records)} model(s), {_tally(outcomes)}", rows)
        yield from (f"undecided: {note}" for note in notes)

    return Answer(status, {"results": records, "outcomes": outcomes, "notes": notes}.copy, lines)


@click.command()
@click.argument("names", metavar="[NAME]...", nargs=-1)
@click.option("--integers", is_flag=True, help="Use the models that have integer variables.")
@click.option("--export", metavar="DIR", help="Write the models to DIR as MPS files.")
@solver_options(10.0)
@answering
def corpus(
    names: tuple[str, ...],
    integers: bool,
    export: str | None,
    solver: str | None,
    command: str | None,
    seconds: float,
    tolerance: str,
) -> Answer:
    """List the built-in hard models, or test a solver on them.

    The models are small but numerically hard. Give NAMEs to use only some, and --solver or --command to
    test a solver.
    """
    from exactmtp.testing.suitability import judged_nothing, what_might_suit
    from exactmtp.testing.trials import Bench

    if names:
        cases = [case for case in testing.corpus() + testing.corpus(integers=True) if case.name in names]
    else:
        cases = testing.corpus(integers=integers)
    if unknown := set(names) - {case.name for case in cases}:
        raise InputError(f"the corpus has no case {min(unknown)!r}")
    chosen = _solver(solver, command)
    if chosen is not None:
        records = []
        with Bench(chosen, seconds, tolerance) as bench:
            for case in (case for case in cases if case.kind != "other"):
                tick(case.name)
                trial = bench(case.exact_problem)
                records.append({"model": case.name, "outcome": trial.outcome, "reason": trial.reason})
            if judged_nothing(record["outcome"] for record in records):
                return _summary(records, what_might_suit(bench))
        return _summary(records)
    if export is not None:
        cases = [case for case in cases if case.kind != "other"]
        targets = [str(Path(export, f"{case.name}.mps")) for case in cases]
        require_apart([str(case.path) for case in cases], [("--export", target) for target in targets])
        with blaming(export):
            Path(export).mkdir(parents=True, exist_ok=True)
        for case, target in zip(cases, targets):
            exactmtp.write(case.problem, target)
    listed = [
        {"name": c.name, "kind": c.kind, "status": c.answer.status, "traps": c.traps, "model": str(c.path)}
        for c in cases
    ]
    rows = [list(entry.values())[:4] for entry in listed]
    title = f"{len(cases)} cases" + (f", written to {export}" if export else "")
    return Answer(Exit.PROVED, {"cases": listed}.copy, lambda: [Table(title, rows)])


@click.command()
@click.argument("places", metavar="FOLDER|MODEL...", nargs=-1, required=True)
@solver_options(None)
@click.option(
    "--jobs", type=click.IntRange(1, 4096), default=1, metavar="N", help="Run N models at a time (default 1)."
)
@click.option(
    "--scheduler", metavar="ADDRESS", help="Run on a Dask cluster whose workers see the same files."
)
@click.option(
    "--jsonl", metavar="FILE", help="Append each result to FILE, and skip the models that it already covers."
)
@click.option("--junit", metavar="FILE", help="Write the results as JUnit XML.")
@answering
def batch(
    places: tuple[str, ...],
    solver: str | None,
    command: str | None,
    seconds: float | None,
    scheduler: str | None,
    jsonl: str | None,
    junit: str | None,
    **settings: Any,
) -> Answer:
    """Solve many models, or judge a solver on them.

    Each model runs in its own process. Without --solver or --command, the models are solved exactly.
    """
    from tqdm import tqdm

    from exactmtp.testing.batches import model_files
    from exactmtp.testing.junit import junit_text
    from exactmtp.testing.suitability import NOTHING_JUDGED, judged_nothing, what_might_suit
    from exactmtp.testing.trials import Bench

    chosen = _solver(solver, command)
    models = model_files(places)
    executor = None
    outputs = {"--jsonl": jsonl, "--junit": junit}
    require_apart(models, [(option, path) for option, path in outputs.items() if path is not None])
    with ExitStack() as stack:
        if scheduler is not None:
            executor = _cluster_executor(scheduler, stack)
            models = [str(Path(model).resolve()) for model in models]  # the workers' folder may differ
        bar = stack.enter_context(
            tqdm(total=len(models), unit="model", leave=False, disable=not sys.stderr.isatty())
        )
        records = testing.batch(
            models,
            solver=chosen,
            executor=executor,
            time_limit=seconds,
            journal=jsonl,
            on_result=lambda _: bar.update(),
            **settings,
        )
    if junit is not None:
        write_text(junit, junit_text(records))
    outcomes = {record["outcome"] for record in records}
    if chosen is None or not judged_nothing(outcomes):
        return _summary(records)
    # Other families are tried only if the solver declined, and runs on this machine.
    if scheduler is not None or outcomes.isdisjoint(("unsupported", "gave_up")):
        return _summary(records, NOTHING_JUDGED)
    with Bench(chosen, seconds or _SAMPLE_SECONDS, settings["tolerance"]) as bench:
        return _summary(records, what_might_suit(bench))


def _cluster_executor(scheduler: str, stack: ExitStack) -> Any:
    """An executor on the Dask cluster at this address. The connection lasts as long as `stack`."""
    distributed = require("distributed", "cluster")
    # Dask logs a lost connection with tracebacks. The records say what was lost.
    logging.disable(logging.CRITICAL)
    stack.callback(logging.disable, logging.NOTSET)
    try:
        client = stack.enter_context(distributed.Client(scheduler, timeout=_CONNECT_SECONDS))
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
    return client.get_executor(pure=False)
