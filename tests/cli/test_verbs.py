from pathlib import Path

import pytest

MODEL = "Maximize\n 2 x + 3 y + 1\nSubject To\n wood: 2 x + y <= 3\n time: x + 2 y <= 2\nEnd\n"


@pytest.fixture(autouse=True)
def model(run):
    Path("m.lp").write_text(MODEL)


def test_solve_then_check_against_the_users_file(run):
    solved = run("solve", "m.lp", "--json", "--certificate", "c.json")
    assert (solved.exit_code, solved.document) == (
        0,
        {
            "status": "optimal",
            "objective": "14/3",
            "x": {"x": "4/3", "y": "1/3"},
            "y": {"wood": "1/3", "time": "4/3"},
        },
    )
    assert run("check", "m.lp", "c.json", "--json").document == {
        "valid": True,
        "claim": "optimal",
        "objective": "14/3",
    }
    Path("m.lp").write_text(MODEL.replace("<= 3", "<= 3.000000000000000000000000000001"))
    checked = run("check", "m.lp", "c.json", "--json")
    assert (checked.exit_code, checked.document["valid"]) == (1, False)


def test_infeasible_and_unbounded_are_successes(run, root):
    infeasible = run("solve", root / "corpus/reports/osqp-255.mps", "--json")
    assert (infeasible.exit_code, infeasible.document) == (
        0,
        {
            "status": "infeasible",
            "y": {"r1": "-1", "r2": "1"},
            "conflict": {"rows": ["r1", "r2"], "columns": []},
            "conflict_miss": "1/10000",
            "conflict_changes": {
                "rows": {"r1": {"upper": "1/10000"}, "r2": {"lower": "-1/10000"}},
                "columns": {},
            },
        },
    )
    unbounded = run("solve", root / "corpus/reports/scipy-11617.mps", "--json")
    assert (unbounded.exit_code, unbounded.document["ray"]) == (0, {"x2": "1", "x3": "1"})


@pytest.mark.parametrize(
    ("text", "status", "verdict"),
    [
        ("x 4/3\ny 1/3\n", 0, "exact"),
        ("x 1.3333333\ny 0.3333333\n", 0, "within_tolerance"),
        ("x 2\n", 1, "refuted"),
    ],
)
def test_certify_puts_the_verdict_first(run, text, status, verdict):
    Path("a.sol").write_text(text)
    report = run("certify", "m.lp", "a.sol", "--certificate", "c.json")
    assert (report.exit_code, report.stdout.split(":")[0]) == (status, verdict)
    assert "4.66666666667 (14/3)" in report.stdout
    assert run("check", "m.lp", "c.json").exit_code == 0
    assert {"verdict", "reason", "violation", "gap"} <= set(
        run("certify", "m.lp", "a.sol", "--json").document
    )


def test_undecided_exits_3(run):
    Path("a.sol").write_text("x 4/3\ny 1/3\n")
    assert run("certify", "m.lp", "a.sol", "--no-solve").exit_code == 3
    limited = run("solve", "m.lp", "--time-limit", 0, "--json")
    assert (limited.exit_code, limited.document["status"]) == (3, "undecided")


def test_bad_input_exits_2_with_file_line_and_cause(run):
    Path("bad.mps").write_text("NAME\nROWS\n N obj\nCOLUMNS\n x obj 2abc\nENDATA\n")
    failed = run("solve", "bad.mps", "--json")
    assert failed.exit_code == 2
    assert "bad.mps:5: '2abc' is not a number" in failed.stderr
    assert run("solve", "missing.mps").exit_code == 2
    assert run("solve", "m.lp", "--certificate", "no/such/folder/c.json").exit_code == 2


def test_convert_keeps_the_answer_and_vipr_is_written(run):
    assert run("convert", "m.lp", "-o", "m.mps.gz").exit_code == 0
    assert run("solve", "m.mps.gz", "--json", "--vipr", "p.vipr").document["objective"] == "14/3"
    assert "RTP range 11/3 11/3" in Path("p.vipr").read_text()


def test_long_fractions_stay_off_the_screen(run):
    Path("m.lp").write_text(MODEL.replace("<= 3", "<= 3." + "1234567" * 1000))
    assert max(map(len, run("solve", "m.lp").stdout.splitlines())) < 80
    assert len(run("solve", "m.lp", "--json").document["objective"]) > 10_000
