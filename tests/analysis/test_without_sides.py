"""Leaving out the ranges of sides, and the progress of those that are asked for."""

import json

from click.testing import CliRunner

import exactmtp
from exactmtp.base import limits
from exactmtp.cli.sensitivity import sensitivity as command

PROBLEM = exactmtp.from_dict(
    {
        "columns": {"a": {"lower": 0, "cost": "3*x"}},
        "rows": {
            "need": {"coefficients": {"a": 1}, "lower": 2},
            "cap": {"coefficients": {"a": 1}, "upper": 5},
        },
    }
)


def test_sides_that_are_left_out_are_not_called_undecided():
    report = exactmtp.sensitivity(PROBLEM, sides=False, time_limit=600)
    assert report.status == "optimal"
    assert report.rows == {"need": {"price": (3, 3)}, "cap": {"price": (0, 0)}}
    assert "side may change" not in str(report)
    assert "undecided" not in str(report)


def test_the_command_leaves_them_out(tmp_path):
    exactmtp.write(PROBLEM, tmp_path / "model.mps")
    run = CliRunner().invoke(command, [str(tmp_path / "model.mps"), "--no-sides", "--json"])
    assert json.loads(run.stdout)["rows"]["need"] == {"price": ["3", "3"]}


def test_progress_counts_the_sides():
    stages = []
    with limits.progress(stages.append):
        str(exactmtp.sensitivity(PROBLEM))
    assert [stage for stage in stages if "right-hand side" in stage] == [
        f"right-hand side ranging: {done} of 2" for done in (0, 1)
    ]
