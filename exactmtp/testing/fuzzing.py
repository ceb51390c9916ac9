"""`fuzz`: generated problems against a solver, with each kind of failure shrunk and saved."""

from __future__ import annotations

import itertools
import os
import shlex
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from exactmtp.api.models import from_model
from exactmtp.base.errors import InputError
from exactmtp.base.limits import tick
from exactmtp.base.numbers import Number
from exactmtp.model.from_arrays import qp_problem
from exactmtp.model.problem import Problem
from exactmtp.testing.default_families import default_families
from exactmtp.testing.failures import Failure, saved
from exactmtp.testing.generators import FAMILIES, INTEGER_FAMILIES, generate
from exactmtp.testing.replaying import Episode, after_history, replayed, shrunk
from exactmtp.testing.sequences import SEQUENCE_FAMILIES, sequence
from exactmtp.testing.subjects import Solver, has_name, imported
from exactmtp.testing.suitability import judged_nothing, what_might_suit
from exactmtp.testing.trials import FAULTS, TOLERANCE, Bench, Trial
from exactmtp.testing.versions import versions

TIME_LIMIT = 10.0  # seconds for one case

_MOST_TIMEOUTS = 3  # a solver that keeps hanging would spend the whole limit on every case
_MOST_REPLAYS = 3  # failures of one kind that are tried after their history, which may be the whole run
_SEED_STRIDE = 1_000_000  # between the first seeds that two runs give to the user's generator
_SEED_LIMIT = 2**32  # NumPy's `seed` takes no more

_KEEPS_STATE = "a failure shows only after earlier cases, so the solver keeps state; its command replays them"
_BY_CHANCE = "a failure did not show again in a new process, even after the same cases, so it is not shrunk"
_NAMELESS = "the commands cannot import this solver; define it at the top of a module, and name it there"


class Report(NamedTuple):
    """What `fuzz` found.

    Attributes:
        cases: How many problems the solver was given.
        outcomes: How many of them had each outcome, such as "correct" or "poor_value".
        failures: One shrunk `Failure` of each kind.
        notes: Remarks on the run, such as why it stopped early.
    """

    cases: int
    outcomes: dict[str, int]
    failures: list[Failure]
    notes: list[str]

    @property
    def verdict(self) -> str:
        """One of "failed", "passed", and "undecided" for a run in which no answer was judged."""
        if self.failures:
            return "failed"
        return "undecided" if judged_nothing(self.outcomes) else "passed"


class _Seen(NamedTuple):
    """A case that failed. `position` is the number of cases before it."""

    family: str
    position: int
    trial: Trial


class _Group(NamedTuple):
    """Failures that count as one: `cases` of them, of which `original` was shrunk to `episode`."""

    original: _Seen
    episode: Episode
    cases: int
    repeats: bool = True


def fuzz(
    solver: Solver,
    *,
    seed: int = 0,
    cases: int = 200,
    families: Sequence[str] | None = None,
    integers: bool = False,
    problems: Callable[[int], Any] | str | None = None,
    out: str | os.PathLike[str] | None = None,
    time_limit: float = TIME_LIMIT,
    tolerance: Number = TOLERANCE,
) -> Report:
    """Run a solver on generated problems, and shrink one failure of each kind.

    Each failure is run again in a new process. If it shows only after earlier cases, those are kept with it.

    Args:
        solver: The name of a solver, a `Command`, or a function that takes a `Problem`. The function returns
            the values of an optimal x, a status, a `Claim`, or None to give up.
        seed: The same seed gives the same problems.
        cases: How many problems to generate.
        families: The names of the families to draw from. By default, families that suit the solver are
            chosen.
        integers: Whether to add all of `INTEGER_FAMILIES` to `families`.
        problems: Your own generator, in place of the families. It is a function, or its name as
            MODULE:FUNCTION, that makes a `Problem` or a modelling tool's model from an integer seed.
        out: The folder in which failures are saved. By default nothing is saved.
        time_limit: The seconds that the solver has for each problem.
        tolerance: The relative error up to which a wrong answer is not a failure.

    Returns:
        A `Report`, with the `verdict`, the counts of `outcomes` and the `failures`.

    Examples:
        >>> report = fuzz(lambda problem: "infeasible", cases=3, families=["cycling"])
        >>> report.verdict, report.outcomes, len(report.failures)
        ('failed', {'wrong_status': 3}, 1)
    """
    outcomes: Counter[str] = Counter()
    history: list[Problem] = []
    failed: list[_Seen] = []
    notes = []
    named = [*(families or ()), *(INTEGER_FAMILIES if integers else ())]
    known = FAMILIES + INTEGER_FAMILIES + SEQUENCE_FAMILIES
    if unknown := [family for family in named if family not in known]:
        raise InputError(f"the family must be one of {', '.join(known)}, not {unknown[0]!r}")
    if named and problems is not None:
        raise InputError("your own problems take the place of the families, so give only one of the two")
    chosen = named or ([] if problems else default_families(solver, time_limit))
    with Bench(solver, time_limit, tolerance) as bench:
        if not named and problems is None and not _takes_qps(bench):
            chosen.remove("singular-qp")
            notes.append(
                "it did not solve a trivial QP, so it was given none; name the family singular-qp to try them"
            )
        bench.restart()  # so that `history` is all that the solver's process has seen
        source = _generated(chosen, seed) if problems is None else _own(problems, seed)
        for position, (family, problem) in zip(range(cases), source):
            tick(f"case {position + 1:,} of {cases:,}")
            trial = bench(problem)
            history.append(trial.problem)
            outcomes[trial.outcome] += 1
            if trial.outcome in FAULTS:
                failed.append(_Seen(family, position, trial))
            if outcomes["timeout"] >= _MOST_TIMEOUTS:
                notes.append(f"stopped after {_MOST_TIMEOUTS} time-outs")
                break
        groups = _one_of_each_kind(bench, failed, history)
        if judged_nothing(outcomes):
            notes.append(what_might_suit(bench))
    failures = []
    for number, group in enumerate(groups, 1):
        failure = _failure(group)
        if out is not None:
            place = Path(out, f"seed{seed}-{number}-{failure.outcome}")
            settings = f"--time-limit {time_limit:g} --tolerance {shlex.quote(str(tolerance))}"
            arguments = f"{bench.subject.arguments} {settings}"
            original = group.original.trial.problem
            failure = saved(failure, group.episode.trial, original, place, arguments, versions(bench.subject))
        failures.append(failure)
    if any(failure.earlier for failure in failures):
        notes.append(_KEEPS_STATE)
    if not all(failure.repeats for failure in failures):
        notes.append(_BY_CHANCE)
    if failures and out is not None and not has_name(solver):
        notes.append(_NAMELESS)
    return Report(outcomes.total(), dict(outcomes), failures, notes)


def _generated(families: Sequence[str], seed: int) -> Iterator[tuple[str, Problem]]:
    """The families take turns. A turn is one model, or a whole sequence."""
    for turn, family in enumerate(itertools.cycle(families)):
        if family in SEQUENCE_FAMILIES:
            yield from ((family, problem) for problem in sequence(family, f"{seed} {turn}"))
        else:
            yield family, generate(family, f"{seed} {turn}").problem


def _own(problems: Callable[[int], Any] | str, seed: int) -> Iterator[tuple[str, Problem]]:
    """The user's models, each with the text of the call that generates it."""
    make = imported(*problems.split(":", 1)) if isinstance(problems, str) and ":" in problems else problems
    if not callable(make):
        raise InputError(f"the problems must be a function of a seed, or MODULE:FUNCTION, not {problems!r}")
    for count in itertools.count(seed * _SEED_STRIDE):
        own_seed = count % _SEED_LIMIT
        call = f"{getattr(make, '__name__', 'problems')}({own_seed})"
        try:
            problem = from_model(make(own_seed))
        except Exception as error:  # whatever the user's function raises
            raise InputError(f"{call} gave no model: {type(error).__name__}: {error}") from error
        yield call, problem


def _takes_qps(bench: Bench) -> bool:
    """Whether the solver finds the optimum x = 1 of a trivial QP. One that ignores Q returns 4."""
    trial = bench(qp_problem([[2]], [-2], [[1]], [4], lb=[0]))
    return trial.outcome in ("correct", "tolerance", "wrong_duals")  # only the point matters here


def _signature(trial: Trial) -> tuple[object, ...]:
    """A key that is equal for failures of the same kind."""
    return trial.kind, trial.problem.quadratic is None or trial.outcome == "timeout"


def _one_of_each_kind(bench: Bench, failed: list[_Seen], history: list[Problem]) -> list[_Group]:
    """One failure of each kind, shrunk. Kinds that then turn out alike are counted together."""
    by_kind: dict[tuple[object, ...], list[_Seen]] = {}
    for number, seen in enumerate(failed, 1):
        tick(f"running failure {number:,} of {len(failed):,} again in a new process")
        fails_alone = replayed(bench, [], seen.trial.problem, seen.trial) is not None
        by_kind.setdefault((fails_alone, *_signature(seen.trial)), []).append(seen)
    groups: dict[tuple[object, ...], _Group] = {}
    for (is_alone, *_), members in by_kind.items():
        members.sort(key=lambda member: len(member.trial.problem.costs))
        group = _alone(bench, members) if is_alone else _in_sequence(bench, members, history)
        kind = (group.repeats, bool(group.episode.earlier), *_signature(group.episode.trial))
        if kind in groups:
            group = groups[kind]._replace(cases=groups[kind].cases + group.cases)
        groups[kind] = group
    return list(groups.values())


def _alone(bench: Bench, members: list[_Seen]) -> _Group:
    return _Group(members[0], shrunk(bench, Episode([], members[0].trial)), len(members))


def _in_sequence(bench: Bench, members: list[_Seen], history: list[Problem]) -> _Group:
    for member in members[:_MOST_REPLAYS]:
        episode = after_history(bench, history[: member.position], member.trial)
        if episode is not None:
            return _Group(member, shrunk(bench, episode), len(members))
    return _Group(members[0], Episode([], members[0].trial), len(members), repeats=False)


def _failure(group: _Group) -> Failure:
    earlier, trial = group.episode
    return Failure(
        trial.outcome,
        trial.reason,
        group.cases,
        group.original.family,
        trial.problem,
        earlier=tuple(earlier),
        repeats=group.repeats,
    )
