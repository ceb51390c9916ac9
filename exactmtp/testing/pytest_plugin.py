"""The pytest plug-in: a test that takes `corpus_case` runs once for each chosen case of the corpus."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any

import pytest

import exactmtp.testing as testing


def pytest_configure(config: pytest.Config) -> None:
    marker = (
        'exactmtp(kinds=("lp", "qp"), known_failures={name: reason}): choose and mark cases for `corpus_case`'
    )
    config.addinivalue_line("markers", marker)


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    if "corpus_case" in metafunc.fixturenames:
        marker = metafunc.definition.get_closest_marker("exactmtp")
        metafunc.parametrize("corpus_case", _cases(*marker.args, **marker.kwargs) if marker else _cases())


def _cases(kinds: Collection[str] = ("lp", "qp"), known_failures: Collection[str] = ()) -> list[Any]:
    """A known failure that passes fails the test, so that the list cannot go stale."""
    cases = testing.corpus() + testing.corpus(integers=True)
    unknown = set(known_failures) - {case.name for case in cases}
    if unknown:
        raise pytest.UsageError(f"the corpus has no case {min(unknown)!r}")
    reasons = (
        known_failures if isinstance(known_failures, Mapping) else dict.fromkeys(known_failures, "known")
    )
    marks = {name: pytest.mark.xfail(reason=reason, strict=True) for name, reason in reasons.items()}
    return [
        pytest.param(case, id=case.name, marks=marks.get(case.name, ()))
        for case in cases
        if case.kind in kinds
    ]


@pytest.fixture
def assert_certified() -> Any:
    """`exactmtp.testing.assert_certified`, without an import."""
    return testing.assert_certified
