"""HiGHS reads the file for a hint while the command starts. Only a process of its own does that."""

import json
import subprocess
import sys

import pytest

import exactmtp
from tests.support.instances import planted_lp

PADDING = "".join(f"\\ line {k} of a comment that makes the file worth a head start\n" for k in range(200))


def solved(path):
    command = [sys.executable, "-m", "exactmtp", "solve", str(path), "--json"]
    return json.loads(subprocess.run(command, capture_output=True, timeout=60).stdout)


def test_the_answer_is_the_same(tmp_path):
    problem, _ = planted_lp(0, 40, 80)
    exactmtp.write(problem, tmp_path / "planted.mps")
    assert solved(tmp_path / "planted.mps")["objective"] == str(exactmtp.solve(problem).objective)


@pytest.mark.parametrize(
    ("rows", "status"),
    [
        ("1e-30 x <= 1", "optimal"),  # HiGHS drops the entry, and finds no optimum
        ("x <= 1\n x >= 1.0000000000001", "infeasible"),  # HiGHS finds one
        ("x <= 1/3", "optimal"),  # HiGHS cannot read it
    ],
)
def test_a_wrong_hint_costs_only_time(tmp_path, rows, status):
    (tmp_path / "m.lp").write_text(f"{PADDING}max\n x\nst\n {rows}\nend\n")
    assert solved(tmp_path / "m.lp")["status"] == status
