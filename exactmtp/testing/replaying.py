"""Reproduces a failure in a new process, after as few and as small earlier models as it needs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from exactmtp.base.limits import tick
from exactmtp.model.problem import Problem
from exactmtp.testing import edits
from exactmtp.testing.shrinking import BINARY_ROUNDINGS, Shrinker
from exactmtp.testing.trials import Bench, Trial

_ATTEMPTS = 500  # to shrink one failure
_SLOW_ATTEMPTS = 2  # the same for a time-out, where each may take the whole limit


class Episode(NamedTuple):
    """A failure, `trial`, with the models that a new process must solve `earlier` to reproduce it."""

    earlier: Sequence[Problem]
    trial: Trial


def replayed(bench: Bench, earlier: Sequence[Problem], problem: Problem, like: Trial) -> Episode | None:
    """The episode, if a new process that is given these models fails on the last in the same way."""
    bench.restart()
    models = [bench(model).problem for model in earlier]
    trial = bench(problem)
    return Episode(models, trial) if trial.kind == like.kind else None


def after_history(bench: Bench, history: Sequence[Problem], trial: Trial) -> Episode | None:
    """The failure after the last 1, 2, 4, ... models of `history`, or None if it never comes back."""
    length = 1
    while True:
        tick(f"running a failure again after {min(length, len(history)):,} earlier case(s)")
        episode = replayed(bench, history[-length:], trial.problem, trial)
        if episode is not None or length >= len(history):
            return episode
        length *= 2


def shrunk(bench: Bench, episode: Episode) -> Episode:
    """The smallest episode found. It has been seen to fail in a new process."""
    attempts = _SLOW_ATTEMPTS if episode.trial.outcome == "timeout" else _ATTEMPTS
    if not episode.earlier:
        # Most solvers keep no state, so one process for all attempts is tried first.
        small = _shrunk_in_one_process(bench, episode.trial, attempts)
        confirmed = episode if small is episode.trial else replayed(bench, [], small.problem, small)
        if confirmed is not None:
            return confirmed
    return _EpisodeShrinker(bench, episode, attempts).run()


def _announce(trial: Trial, problem: Problem) -> None:
    tick(f"shrinking a {trial.outcome.replace('_', ' ')}: {len(problem.costs)} rows and columns")


def _shrunk_in_one_process(bench: Bench, trial: Trial, attempts: int) -> Trial:
    def retry(problem: Problem) -> Trial | None:
        _announce(trial, problem)
        attempt = bench(problem)
        return attempt if attempt.kind == trial.kind else None

    return Shrinker(trial, retry, BINARY_ROUNDINGS, attempts).run()


class _EpisodeShrinker:
    """Drops earlier models, and then edits the rest together. Each attempt has a new process."""

    def __init__(self, bench: Bench, episode: Episode, attempts: int) -> None:
        self._bench = bench
        self._best = episode
        self._attempts = attempts

    def run(self) -> Episode:
        self._drop_earlier()
        Shrinker(self._best.trial, self._retry, BINARY_ROUNDINGS, self._attempts).run()
        self._drop_earlier()
        return self._best

    def _drop_earlier(self) -> None:
        """Halves, then quarters and so on, down to single models."""
        size = len(self._best.earlier)
        attempts_left = self._attempts
        while size:
            start = 0
            while start < len(self._best.earlier) and attempts_left:
                attempts_left -= 1
                earlier, trial = self._best
                if not self._accepts([*earlier[:start], *earlier[start + size :]], trial.problem):
                    start += size
            size //= 2

    def _retry(self, candidate: Problem) -> Trial | None:
        earlier, trial = self._best
        edited = [edits.in_step(model, trial.problem, candidate) for model in earlier]
        return self._best.trial if self._accepts(edited, candidate) else None

    def _accepts(self, earlier: Sequence[Problem], problem: Problem) -> bool:
        _announce(self._best.trial, problem)
        episode = replayed(self._bench, earlier, problem, self._best.trial)
        self._best = episode or self._best
        return episode is not None
