"""A plug-in for runs without some optional tools: what fails for lack of one is skipped."""

import re

import pytest

_MISSING = re.compile(
    r"(?:ModuleNotFoundError: No module named '|[eE]rror: this needs )(?!exactmtp|tests)(\w+)"
)


def _skipped_if_a_tool_is_missing(report):
    if report.failed and (missing := _MISSING.search(report.longreprtext)):
        report.outcome = "skipped"
        report.longrepr = (report.fspath, 0, f"{missing[1]} is not installed")
    return report


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _skipped_if_a_tool_is_missing((yield))


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _skipped_if_a_tool_is_missing((yield))
